"""The two addresses that the live picture adds to the server."""

import asyncio
from collections.abc import Callable

from starlette import status
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from advlab.live import assets, channels
from advlab.live.requests import Request as FrameRequest
from advlab.live.requests import read_request
from advlab.ui import internals, loading


def routes(base_path: str) -> list[BaseRoute]:
    """`base_path` is Streamlit's `server.baseUrlPath`."""
    prefix = f"/{base_path.strip('/')}".rstrip("/")
    return [
        Route(prefix + "/live/scripts/{version}/{name:path}", _script),
        WebSocketRoute(prefix + "/live/frames/{token}", _frames),
    ]


async def _script(request: Request) -> Response:
    name = request.path_params["name"]
    if name == "by-hand.html":
        from advlab.live.by_hand import page  # it brings in the data sets

        return Response(await asyncio.to_thread(page.file), media_type="text/html")
    text = await asyncio.to_thread(assets.plotly_js) if name == assets.PLOTLY else assets.SCRIPTS.get(name)
    if text is None:
        return Response(status_code=status.HTTP_404_NOT_FOUND)
    return Response(
        text, media_type="text/javascript", headers={"Cache-Control": "max-age=31536000, immutable"}
    )


async def _frames(socket: WebSocket) -> None:
    channel = channels.find(socket.path_params["token"])
    origin, host = socket.headers.get("origin"), socket.headers.get("host")
    if channel is None or not await asyncio.to_thread(internals.is_origin_allowed, origin, host):
        await socket.close(status.WS_1008_POLICY_VIOLATION)
        return
    await socket.accept()
    from advlab.live.feed import Feed  # it brings in the solvers, which the server listens without

    async def send(message: str) -> None:
        await socket.send_text(message)
        if message.startswith('{"kind":"frame"'):
            loading.go_on()

    feed = Feed(channel, send)
    # Whichever ends first ends the other, so a closed tab's solves are abandoned at once.
    tasks = [asyncio.create_task(feed.run()), asyncio.create_task(_listen(socket, feed.ask))]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
    await asyncio.wait(tasks)
    for task in tasks:
        try:
            task.result()
        except* (WebSocketDisconnect, RuntimeError, asyncio.CancelledError):
            pass  # each means that the browser has gone


async def _listen(socket: WebSocket, ask: Callable[[FrameRequest], None]) -> None:
    try:
        async for text in socket.iter_text():
            ask(read_request(text))
    except (ValueError, KeyError):  # KeyError is Starlette's answer to a binary message
        await socket.close(status.WS_1003_UNSUPPORTED_DATA)
