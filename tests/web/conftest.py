"""A real `tieset serve` on a free loopback port, and Debian's Chromium to visit it."""

import os
import re
import shutil
import signal
import subprocess
import sys

import pytest

PATIENCE = 60  # seconds; only a failure waits that long


class Server:
    def __init__(self, folder, *arguments):
        self.folder, self.arguments, self.port = folder, arguments, 0
        self.library, self.log = folder / "library.sqlite", folder / "server.log"
        self.start()

    def start(self):
        private = {"XDG_DATA_HOME": str(self.folder), "TIESET_LIBRARY": str(self.library)}
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTEST", "TIESET"))}
        command = [sys.executable, "-m", "tieset", "serve", "--no-browser", f"--port={self.port}"]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*command, *map(str, self.arguments)],
                cwd=self.folder,
                env=inherited | private,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        announced = re.search(r"http://127.0.0.1:(\d+)/\S*", self.process.stdout.readline())
        assert announced, self.log.read_text()
        self.url, self.port = announced[0], int(announced[1])

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait(PATIENCE)


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    pytest.importorskip("nicegui", reason="the workbench needs the extra 'web'")
    server = Server(tmp_path_factory.mktemp("workbench"))
    yield server
    server.stop()


@pytest.fixture
def server(shared_server):
    logged = shared_server.log.stat().st_size
    yield shared_server
    assert "Traceback" not in shared_server.log.read_text()[logged:]


@pytest.fixture
def own_server(tmp_path):
    """Starts a server with other arguments."""
    pytest.importorskip("nicegui", reason="the workbench needs the extra 'web'")
    started = []

    def start(*arguments):
        started.append(Server(tmp_path, *arguments))
        return started[-1]

    yield start
    for each in started:
        each.stop()


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("the browser tests need `chromium` on the PATH")
    playwright.expect.set_options(timeout=1000 * PATIENCE)
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium)
        # One context for all, whose cache spares each test the loading of the scripts.
        context = launched.new_context(viewport={"width": 1280, "height": 720})
        context.set_default_timeout(1000 * PATIENCE)
        yield context
        launched.close()


@pytest.fixture
def tab(browser):
    """Opens tabs. A script error, or a request to another host, fails the test."""
    from tests.web.user import User

    faults = []

    def watch(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            faults.append(request.url)

    def open_tab(url):
        page = browser.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", watch)
        page.goto(url)
        return User(page).connected()

    yield open_tab
    for page in browser.pages:
        page.close()
    assert not faults


@pytest.fixture
def user(tab, server):
    return tab(server.url)
