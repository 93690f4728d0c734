"""Checks on every request, and headers on every answer."""

from urllib.parse import SplitResult, urlsplit

import streamlit as st
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_HEADERS = {
    # The browser itself refuses any request from the page to another host.
    "Content-Security-Policy": "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'self'",
    "Referrer-Policy": "no-referrer",  # a study's link is its password
}


class Guard:
    """Refuses a Host header that is not allowed, and a websocket that a page of another origin opens.

    A web page elsewhere could reach loopback by DNS rebinding. Streamlit refuses a foreign origin too, but first asks
    an outside service for this machine's address.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app, self.hosts = app, st.get_option("server.allowedHosts")
        self.origins = {_parts(it.strip()).hostname for it in st.get_option("server.corsAllowedOrigins")} - {None}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "lifespan" or self._admits(scope):
            await self.app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await WebSocketClose(1008)(scope, receive, send)
        else:
            await PlainTextResponse("This SVEM Lab answers only at localhost.", 403)(scope, receive, send)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", ""), headers.get("origin")
        if self.hosts and _parts(f"//{host}").hostname not in self.hosts:
            return False
        if scope["type"] != "websocket" or origin is None:
            return True
        parts = _parts(origin)
        return parts.scheme in ("http", "https") and (parts.netloc == host or parts.hostname in self.origins)


def _parts(url: str) -> SplitResult:
    try:
        return urlsplit(url)
    except ValueError:
        return urlsplit("")
