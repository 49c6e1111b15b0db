"""Lets in only the browser that was given the address, and keeps the page to its own server."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "content-security-policy": POLICY,
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}
NO_TOKEN = "Open the address that `nest serve` printed, with its token."


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token
        # Browsers leave the usual port out.
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
        # Cookies know no ports, so two servers need two names.
        self.cookie = f"nest-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        refusal = self._refusal(request)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(HEADERS)
                if not refusal and "token" in request.query_params:
                    cookie = f"{self.cookie}={self.token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("set-cookie", cookie)
            await send(message)

        await (PlainTextResponse(refusal, 403) if refusal else self.app)(
            scope, receive, with_headers
        )

    def _refusal(self, request: HTTPConnection) -> str | None:
        headers = request.headers
        host = headers.get("host", "").lower()
        if host not in self.hosts:
            return f"This server answers to {LOOPBACK} alone."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return "This server answers its own page alone."
        token = request.query_params.get("token")
        # A page on another port of this computer would get the cookie sent for it.
        if token is None and headers.get("sec-fetch-site", "none") in ("none", "same-origin"):
            token = request.cookies.get(self.cookie)
        matches = secrets.compare_digest(ascii(token), ascii(self.token))
        return None if matches else NO_TOKEN
