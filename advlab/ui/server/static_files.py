"""Serves the browser's scripts and fonts from memory.

A first visit asks for about eighty files. Streamlit reads each through several hops between threads, and
beside a running solve those add up to seconds.
"""

import asyncio
import gzip
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from advlab.engine.cache import Cache

MAX_BYTES = 50_000_000
_SUFFIXES = (".js", ".css", ".woff2")


@dataclass(frozen=True)
class _File:
    headers: dict[str, str]
    plain: bytes
    packed: bytes

    def response(self, request: Headers) -> Response:
        if "gzip" in request.get("accept-encoding", ""):
            return Response(self.packed, headers=self.headers | {"content-encoding": "gzip"})
        return Response(self.plain, headers=self.headers)


class RememberStaticFiles:
    """Middleware that keeps a file once the server has called it immutable, which also makes it public."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._files = Cache(MAX_BYTES)
        self._packing: set[str] = set()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        wants_file = scope.get("method") == "GET" and scope["path"].endswith(_SUFFIXES)
        if not wants_file or "range" in (request := Headers(scope=scope)):
            await self._app(scope, receive, send)
        elif file := self._files.get(scope["path"]):
            await file.response(request)(scope, receive, send)
        else:
            await self._pass_on_and_keep(scope, receive, send)

    async def _pass_on_and_keep(self, scope: Scope, receive: Receive, send: Send) -> None:
        path, messages = scope["path"], []

        async def listen(message: Message) -> None:
            messages.append(message)
            await send(message)

        await self._app(scope, receive, listen)
        if len(messages) < 2 or messages[0]["status"] != 200 or messages[-1].get("more_body"):
            return
        headers = MutableHeaders(raw=messages[0]["headers"])
        if "immutable" not in headers.get("cache-control", "") or path in self._packing:
            return
        body = b"".join(message["body"] for message in messages[1:])
        self._packing.add(path)
        try:
            if headers.get("content-encoding") == "gzip":
                plain, packed = gzip.decompress(body), body
            else:
                plain, packed = body, await asyncio.to_thread(gzip.compress, body, 5)
        finally:
            self._packing.discard(path)
        kept = {name: headers[name] for name in ("content-type", "cache-control")}
        self._files.put(path, _File(kept | {"vary": "Accept-Encoding"}, plain, packed))
