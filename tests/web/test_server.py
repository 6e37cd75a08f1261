"""Who the server answers. Every request here goes to a server that the test itself started."""

import http.client
from contextlib import closing

import pytest

pytestmark = pytest.mark.xdist_group("workbench")

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}
TOKEN = "a-token-for-this-test-only"


def ask(server, path="/", headers=None, method="GET"):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        connection.request(method, path, headers=headers or {})
        return connection.getresponse()


def test_its_own_pages_are_answered(server):
    own = {"Origin": f"http://127.0.0.1:{server.port}"}
    assert "frame-ancestors 'none'" in ask(server).getheader("Content-Security-Policy")
    assert ask(server, headers={"Host": f"localhost:{server.port}"}).status == 200
    assert ask(server, SOCKET, UPGRADE | own).status == 101


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "foreign.example"},
        {"Host": "localhost.foreign.example"},
        {"Host": "foreign.example", "Origin": "http://foreign.example"},
        {"Origin": "http://foreign.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_on_the_websocket_too(server, headers):
    assert ask(server, "/", headers).status == 403
    assert ask(server, SOCKET, UPGRADE | headers).status == 403


def test_uploads_have_a_limit(server):
    assert ask(server, "/", {"Content-Length": str(17 * 2**20)}, "POST").status == 413
    assert ask(server, "/", {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_a_token_is_needed_once_it_is_set(own_server):
    server = own_server("--token", TOKEN, "--allow-host", "bench.example")
    assert server.url.endswith(f"?token={TOKEN}")
    assert ask(server).status == ask(server, f"/?token={TOKEN}x").status == 401
    assert ask(server, SOCKET, UPGRADE).status == 403
    welcome = ask(server, f"/?token={TOKEN}&screen=life")
    assert welcome.getheader("Location") == "/?screen=life"
    cookie = {"Cookie": welcome.getheader("Set-Cookie").partition(";")[0]}
    assert ask(server, "/", cookie | {"Host": "bench.example"}).status == 200
    assert ask(server, "/", cookie | {"Host": "foreign.example"}).status == 403
    assert ask(server, SOCKET, UPGRADE | cookie).status == 101
    assert server.stop() == 0


def test_refusals_to_start(tieset, server):
    for arguments, message in [
        (["--host", "0.0.0.0"], "TIESET_TOKEN"),
        (["--token", "short"], "at least 16"),
        (["--port", server.port], "another --port"),
        (["missing.yaml"], "cannot be read"),
    ]:
        run = tieset("serve", "--no-browser", *arguments)
        assert run.status == 2 and message in run.err


def test_without_the_extra_it_says_how_to_get_it(tieset, monkeypatch):
    monkeypatch.setattr("tieset.cli.serve.find_spec", lambda name: None)
    run = tieset("serve")
    assert run.status == 2 and "tieset[web]" in run.err
