"""Who may talk to the server. Every request and websocket passes here first."""

import ipaddress
from collections.abc import Collection
from hashlib import sha256
from hmac import compare_digest
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_UPLOAD_BYTES = 16 * 2**20
_FORM_OVERHEAD = 2**16
_HEADERS = {
    # Vue compiles its templates in the page, which needs the two unsafe sources.
    "Content-Security-Policy": "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


class Guard:
    """Lets in requests for one of our names, from our own pages, with the token if there is one."""

    def __init__(self, app: ASGIApp, names: Collection[str], token: str | None) -> None:
        self.app, self.token = app, token
        self.names = {name.lower() for name in names}
        # Cookies ignore the port, so servers with different tokens need different names.
        digest = sha256(f"tieset {token}".encode()).hexdigest()
        self.cookie, self.proof = f"tieset_{digest[:8]}", digest[8:]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = None if scope["type"] == "lifespan" else self._answer(HTTPConnection(scope))
        if answer and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await (answer or self.app)(scope, receive, send_with_headers)

    def _answer(self, request: HTTPConnection) -> Response | None:
        """What to say in the application's place, if anything."""
        headers = request.headers
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            return PlainTextResponse("Unknown host name. --allow-host adds one.", 403)
        own = (None, f"http://{host}", f"https://{host}")
        followed_link = headers.get("sec-fetch-dest") == "document"
        foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not followed_link
        if foreign or headers.get("origin") not in own:
            return PlainTextResponse("Requests from other sites are refused.", 403)
        if self.token and _same(request.query_params.get("token", ""), self.token):
            welcome = RedirectResponse(f"/?{request.url.remove_query_params('token').query}", 303)
            welcome.set_cookie(self.cookie, self.proof, httponly=True, samesite="lax")
            return welcome
        if self.token and not _same(request.cookies.get(self.cookie, ""), self.proof):
            return PlainTextResponse("Open the address with ?token=… at its end.", 401)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > MAX_UPLOAD_BYTES + _FORM_OVERHEAD:
            return PlainTextResponse(f"Uploads may hold {MAX_UPLOAD_BYTES >> 20} MB.", 413)
        return None

    def _is_ours(self, host: str) -> bool:
        try:
            name = "" if "@" in host else urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        # Behind a token, the machine may be reached at any of its numeric addresses.
        return is_loopback(name) or name in self.names or bool(self.token and _address(name))


def _same(given: str, wanted: str) -> bool:
    return compare_digest(given.encode(errors="replace"), wanted.encode(errors="replace"))
