"""`tieset serve`: the workbench in the browser."""

import os
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from tieset.budget import DEFAULT_SECONDS
from tieset.cli.common import LibraryUrl
from tieset.cli.signatures import argument, option
from tieset.errors import InputError

_OTHERS, _BUDGET = "Serving other machines", "Budget of each calculation"


def command(
    files: Annotated[
        list[Path] | None,
        argument("A model to open. It is copied, and never written to."),
    ] = None,
    port: Annotated[int | None, option("8642 by default; 0 is any free one.", metavar="N")] = None,
    no_browser: Annotated[bool, option("Only print the address.", "--no-browser")] = False,
    library: LibraryUrl = None,
    host: Annotated[
        str, option("Listen on this address; needs a token.", panel=_OTHERS, metavar="ADDRESS")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        option(
            "The secret that visitors need; or set TIESET_TOKEN.", panel=_OTHERS, metavar="TEXT"
        ),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        option("A further name by which it is reached.", panel=_OTHERS, metavar="NAME"),
    ] = None,
    max_seconds: Annotated[
        float | None, option(f"{DEFAULT_SECONDS:g} by default.", panel=_BUDGET, metavar="S")
    ] = None,
    max_memory: Annotated[
        float | None, option("4096 by default, or half the RAM.", panel=_BUDGET, metavar="MB")
    ] = None,
) -> None:
    """Open the workbench in the browser."""
    if find_spec("nicegui") is None:
        raise InputError(
            "the workbench needs the extra 'web': run `pip install 'tieset[web]'`, or "
            "`make serve` in a checkout."
        )
    from tieset.web.opening import open_paths
    from tieset.web.server import serve

    with suppress(KeyboardInterrupt):  # the usual way to stop
        serve(
            open_paths(files, library) if files else None,
            host=host,
            port=port,
            token=token or os.environ.get("TIESET_TOKEN") or None,
            names=allow_host or (),
            browser=not no_browser,
            library=library,
            limits=(max_seconds, max_memory),
        )
