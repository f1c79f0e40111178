"""What happens to a request on its way to Streamlit, and to the answer on its way back."""

import asyncio
import contextlib
import gzip
import socket

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from advlab.engine.cache import Cache
from advlab.ui import STATIC

MAX_BYTES = 50_000_000
_SUFFIXES = (".js", ".css", ".woff2")
_WAITING = b"<style>%b</style>" % (STATIC / "waiting.css").read_bytes()
# With these, the answer could be packed, partial or left out.
_SHORTCUTS = (b"accept-encoding", b"range", b"if-none-match", b"if-modified-since")


def no_delay(app: ASGIApp) -> ASGIApp:
    """Sends small replies at once. Nagle's algorithm would hold each back for about 40 ms.

    uvloop turns it off, but Windows has no uvloop, and asyncio does not recognise Streamlit's socket as TCP.
    """

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        # ASGI has no word for the socket. Uvicorn's `receive` is a method of what holds it.
        with contextlib.suppress(AttributeError, OSError):
            connection = receive.__self__.transport.get_extra_info("socket")  # type: ignore[attr-defined]
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await app(scope, receive, send)

    return serve


def remember_static_files(app: ASGIApp) -> ASGIApp:
    """Keeps a file in memory once the server has called it immutable, which also makes it public.

    A first visit asks for about eighty. Streamlit reads each through several hops between threads, and
    beside a running solve those add up to seconds.
    """
    files = Cache(MAX_BYTES)

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        wants_file = scope.get("method") == "GET" and scope["path"].endswith(_SUFFIXES)
        if not wants_file or "range" in (request := Headers(scope=scope)):
            return await app(scope, receive, send)
        path, packs = scope["path"], "gzip" in request.get("accept-encoding", "")
        if known := (packs and files.get((path, "gzip"))) or files.get(path):
            return await _response(*known)(scope, receive, send)
        status, headers, body = await _whole_answer(app, scope, receive)
        await _response(status, headers, body)(scope, receive, send)
        if status == 200 and "immutable" in headers.get("cache-control", "") and not files.get(path):
            headers = {name: headers[name] for name in ("content-type", "cache-control")}
            headers["vary"] = "Accept-Encoding"
            files.put(path, (status, headers, body))
            packed = await asyncio.to_thread(gzip.compress, body, 5)
            files.put((path, "gzip"), (status, headers | {"content-encoding": "gzip"}, packed))

    return serve


def announce_waiting(app: ASGIApp) -> ASGIApp:
    """Adds the style of the "Working…" notice to the head of each page that a browser opens.

    A style sent by a run takes effect only once the browser has fetched the script that shows it, and on a
    first visit that is the very wait to be announced.
    """

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        wants_page = scope.get("method") == "GET" and "text/html" in Headers(scope=scope).get("accept", "")
        if not wants_page or "/media/" in scope["path"]:  # a download may be large
            return await app(scope, receive, send)
        status, headers, body = await _whole_answer(app, scope, receive)
        if headers.get("content-type", "").startswith("text/html"):
            body = body.replace(b"</head>", _WAITING + b"</head>", 1)
        await _response(status, headers, body)(scope, receive, send)

    return serve


async def _whole_answer(app: ASGIApp, scope: Scope, receive: Receive) -> tuple[int, dict[str, str], bytes]:
    messages: list[Message] = []

    async def keep(message: Message) -> None:
        messages.append(message)

    asked = [(name, value) for name, value in scope["headers"] if name not in _SHORTCUTS]
    await app({**scope, "headers": asked}, receive, keep)
    start, *parts = messages
    return start["status"], dict(Headers(raw=start["headers"])), b"".join(part["body"] for part in parts)


def _response(status: int, headers: dict[str, str], body: bytes) -> Response:
    return Response(body, status, headers | {"content-length": str(len(body))})
