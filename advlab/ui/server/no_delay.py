"""Sends small replies at once.

Nagle's algorithm holds each back for about 40 ms. uvloop turns it off, but Windows has no uvloop, and asyncio
does not recognise Streamlit's socket as TCP.
"""

import contextlib
import socket

from starlette.types import ASGIApp, Receive, Scope, Send


class NoDelay:
    """Middleware that sets TCP_NODELAY on each request's connection."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # ASGI has no word for the socket. Uvicorn's `receive` is a method of what holds it.
        with contextlib.suppress(AttributeError, OSError):
            connection = receive.__self__.transport.get_extra_info("socket")  # type: ignore[attr-defined]
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await self._app(scope, receive, send)
