"""Starts the workbench."""

import errno
import socket
import warnings
import webbrowser
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from threading import Thread
from urllib.parse import urlencode

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui
from platformdirs import user_data_path

from tieset.errors import InputError, TiesetWarning
from tieset.web import page
from tieset.web.guard import Guard, is_loopback
from tieset.web.jobs import Workers
from tieset.web.opening import Opened
from tieset.web.session import Bench
from tieset.web.store import Store

DEFAULT_PORT = 8642
_SHORTEST_TOKEN = 16


def serve(
    opening: Opened | None,
    *,
    host: str,
    port: int | None,
    token: str | None,
    names: Sequence[str],
    browser: bool,
    library: str | None,
    limits: tuple[float | None, float | None],
) -> None:
    """Serve until Ctrl-C. `opening` is what to begin with."""
    if token is None and not is_loopback(host):
        raise InputError(
            f"listening on {host} lets other machines in, so it needs a secret: set TIESET_TOKEN, "
            "or give --token."
        )
    if token is not None and len(token) < _SHORTEST_TOKEN:
        raise InputError(f"the token must have at least {_SHORTEST_TOKEN} characters.")
    store = Store(user_data_path("tieset") / "workbench.sqlite")
    with closing(_listening(host, port)) as listener, closing(Workers(*limits)) as workers:
        bench = Bench(store, workers, library)
        if opening:
            bench.first_work = (
                store.find(opening.text) or bench.new_work(opening.text, opening.title).id
            )
        address = _address(host, listener.getsockname()[1], token)
        app.on_startup(lambda: _announce(address, browser))
        warnings.simplefilter("ignore", TiesetWarning)  # the page shows them
        guarded = Guard(_application(bench), [host, socket.gethostname(), *names], token)
        settings = uvicorn.Config(
            guarded, log_level="warning", ws="wsproto", timeout_graceful_shutdown=2
        )
        uvicorn.Server(settings).run([listener])


def _application(bench: Bench) -> FastAPI:
    @ui.page("/", response_timeout=60)
    def index(work: str = "", screen: str = "") -> None:
        page.show(bench, work, screen)

    application = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    ui.run_with(
        application,
        title="Tieset",
        favicon=Path(__file__).with_name("icon.svg"),
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=20,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return application


def _listening(host: str, port: int | None) -> socket.socket:
    """At the port that was asked for; else at the usual one, or any if that is taken."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, DEFAULT_PORT if port is None else port), family=family)
    except (OSError, OverflowError) as error:
        if port is None and getattr(error, "errno", None) == errno.EADDRINUSE:
            return _listening(host, 0)
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise InputError(
            f"cannot listen there: {cause}. Choose another --port or --host."
        ) from None


def _address(host: str, port: int, token: str | None) -> str:
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    query = "?" + urlencode({"token": token}) if token else ""
    return f"http://{f'[{name}]' if ':' in name else name}:{port}/{query}"


def _announce(address: str, browser: bool) -> None:
    print(f"The Tieset workbench is at {address} (Ctrl-C stops it).", flush=True)
    if browser:
        Thread(target=webbrowser.open, args=[address], daemon=True).start()
