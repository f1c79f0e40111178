"""Keeps one browser supplied with frames: first the one it asks for, then those it may ask for next.

The feed runs on the server's event loop, and only decides what to send. Views run in other threads.
"""

import asyncio
import contextlib
import math
import time
from collections.abc import Awaitable, Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from advlab.engine.engine import PASSING
from advlab.engine.scheduler import Job
from advlab.engine.task import Task
from advlab.engine.work import Watch, Work, engine, status
from advlab.live import frames
from advlab.live.channels import Channel
from advlab.live.requests import Request
from advlab.live.view import Position, View, encode
from advlab.studies import solving

PATIENCE_SECONDS = 0.2  # a frame may outlive its request this long, or a quick hand would never see one
REST_SECONDS = 0.1  # a crowded server begins a frame only where the hand has rested this long
PREFETCH_SECONDS = 1.0  # the first allowance of a frame that nobody has asked for yet
FIRST_LOOK_SECONDS = 0.08  # the wait for optional work, before a frame goes out without it
NEXT_LOOK_SECONDS = 0.4
REPORT_SECONDS = 0.25
RETRY_SECONDS = 2.0, 8.0, 30.0  # after a failure that may pass
OVERVIEW_SECONDS = 0.3, 2.0  # the least and the longest pause between two overviews
OVERVIEW_SHARE = 0.2  # of the time goes to drawing them
CROWDED_PAUSES = 5  # a crowded server waits this many times longer between pictures of unfinished work
AHEAD_A_SECOND = 250  # frames that nobody has asked for yet, for all visitors together

T = TypeVar("T")

_threads = ThreadPoolExecutor(1000, "advlab-view")  # they mostly wait, and start only as they are needed


class _Pace:
    """Spaces out turns, so that known frames for a whole room do not crowd the event loop."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._next = seconds, 0.0

    async def turn(self) -> None:
        now = time.monotonic()
        start = max(now, self._next)
        self._next = start + self._seconds
        await asyncio.sleep(start - now)


_ahead = _Pace(1 / AHEAD_A_SECOND)


@dataclass
class _Scene:
    """What the browser has of a view. `sent` is the allowance behind each frame, and infinite if final."""

    view: View
    sent: dict[Hashable, float] = field(default_factory=dict)
    more_known: asyncio.Event = field(default_factory=asyncio.Event)


class Feed:
    def __init__(self, channel: Channel, send: Callable[[str], Awaitable[None]]) -> None:
        self._channel, self._send = channel, send
        self._asked = asyncio.Event()
        self._scene: _Scene | None = None
        self._overview: tuple[Hashable, asyncio.Task[None]] | None = None

    def ask(self, request: Request) -> None:
        self._latest = request
        self._asked.set()

    async def run(self) -> None:
        """Serve the latest request, until cancelled."""
        async with asyncio.TaskGroup() as tasks:
            while await self._asked.wait():
                request, view = await self._take_request()
                if (scene := await self._enter(request, view)) is None:
                    continue
                at, deadline = view.position(request.values), time.monotonic() + PATIENCE_SECONDS
                focus = tasks.create_task(self._focus(scene, at, request.seconds))
                ahead = tasks.create_task(self._prefetch(scene, at, focus))
                self._follow_overview(scene, at, tasks)
                if request.hidden or request.draft:
                    ahead.cancel()
                await self._asked.wait()
                ahead.cancel()
                await asyncio.wait([focus], timeout=max(deadline - time.monotonic(), 0))
                focus.cancel()

    async def _take_request(self) -> tuple[Request, View]:
        """The latest, once the page shows its scene. None may be dropped: the browser never repeats one."""
        while True:
            self._asked.clear()
            if (view := self._channel.view) and view.id == self._latest.scene:
                return self._latest, view
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(REST_SECONDS):
                    await self._asked.wait()

    async def _enter(self, request: Request, view: View) -> _Scene | None:
        if request.draft:
            try:
                view = await _apart(view.edited, request.draft, request.values)
            except ValueError:
                return None
        if self._scene is None or view.id != self._scene.view.id:
            self._scene = _Scene(view)
            if self._overview:
                self._overview[1].cancel()
                self._overview = None
            await self._send(view.message)
        return None if view.empty else self._scene

    async def _focus(self, scene: _Scene, at: Position, asked_seconds: float) -> None:
        view, seconds = scene.view, solving.FIRST_SECONDS
        if scene.sent.get(view.key(at)) == math.inf:
            return
        spent = await _apart(frames.spent_on, view, at)
        if spent is None and engine.scheduler.crowded:
            await asyncio.sleep(REST_SECONDS)
            if self._asked.is_set():
                return
        if spent is not None and spent < math.inf:
            seconds = max(seconds, min(asked_seconds, solving.extended(spent)))

        async def supply() -> None:
            if spent:  # what is known goes first
                await self._supply(scene, at, 0.0)
            await self._supply(scene, at, seconds)

        def failure(words: str) -> str:
            scene.sent.pop(view.key(at), None)  # so that it is worked out again whenever it is asked for
            return view.frame_message(at, final=True, error=words)

        await self._retry(scene, supply, failure)

    async def _prefetch(self, scene: _Scene, focus: Position, after: asyncio.Task[None]) -> None:
        await asyncio.wait([after])
        view, slider = scene.view, scene.view.main.name
        positions = {view.key(at): at for at in view.ahead(focus)}.values()
        # The first round only fills the slider. It leaves slow optional work, and all beyond a hard step.
        hard_from: dict[Hashable, Any] = {}
        for at in () if view.heavy else positions:
            if at[slider] < hard_from.get(line := view.key({**at, slider: None}), math.inf):
                if view.key(at) not in scene.sent:
                    with contextlib.suppress(*PASSING):
                        await self._supply(scene, at, PREFETCH_SECONDS, background=True, first_look=True)
                if 0 < scene.sent.get(view.key(at), PREFETCH_SECONDS) < math.inf:
                    hard_from[line] = at[slider]
        for seconds in (PREFETCH_SECONDS, solving.FIRST_SECONDS)[view.heavy :]:
            for at in positions:
                with contextlib.suppress(*PASSING):
                    await self._supply(scene, at, seconds, background=True)

    async def _supply(
        self,
        scene: _Scene,
        at: Position,
        seconds: float,
        *,
        background: bool = False,
        first_look: bool = False,
    ) -> None:
        """Send a frame with an allowance of `seconds` behind it, unless the browser has one.

        Where optional work is slow, provisional frames go first. For a `first_look`, one of those is enough.
        """
        key, shown = scene.view.key(at), None
        if scene.sent.get(key, -1.0) >= seconds:
            return
        options: dict[str, Any] = {"patience": _pause(FIRST_LOOK_SECONDS), "watch": self._reporter()}
        if background:
            options = {"patience": 2 * FIRST_LOOK_SECONDS if first_look else math.inf, "background": True}
            await _ahead.turn()
        with Work(self._channel.visitor, seconds, **options) as work:
            while shown is None or (work.provisional and not first_look):
                if (message := await _apart(frames.frame_of, scene.view, at, work)) != shown:
                    await self._show(scene, shown := message)
                    scene.more_known.set()
                    self._channel.pictured = scene.view.id
                scene.sent[key] = 0.0 if work.provisional else work.spent
                work.patience = _pause(NEXT_LOOK_SECONDS)

    def _follow_overview(self, scene: _Scene, at: Position, tasks: asyncio.TaskGroup) -> None:
        line = scene.view.line(at)
        if self._overview is None or self._overview[0] != repr(line):
            if self._overview:
                self._overview[1].cancel()
            keep = self._retry(
                scene,
                lambda: self._keep_overview(scene, at),
                lambda words: encode("overview", **line, note=words),
            )
            self._overview = repr(line), tasks.create_task(keep)

    async def _keep_overview(self, scene: _Scene, at: Position) -> None:
        shown = None
        if not scene.sent:  # the first frame goes first, if it is quick
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(scene.more_known.wait(), NEXT_LOOK_SECONDS)
        with Work(self._channel.visitor, PREFETCH_SECONDS, patience=FIRST_LOOK_SECONDS) as work:
            while True:
                scene.more_known.clear()
                started = time.monotonic()
                if (message := await _apart(frames.overview_of, scene.view, at, work)) is None:
                    return
                if message != shown:
                    await self._show(scene, shown := message)
                pause = 0 if work.provisional else (time.monotonic() - started) / OVERVIEW_SHARE
                work.patience = NEXT_LOOK_SECONDS
                await asyncio.sleep(min(max(pause, _pause(OVERVIEW_SECONDS[0])), OVERVIEW_SECONDS[1]))
                if not work.provisional:
                    await scene.more_known.wait()

    async def _retry(
        self, scene: _Scene, attempt: Callable[[], Awaitable[None]], message: Callable[[str], str]
    ) -> None:
        """Tell the browser of each failure in a `message`, and try again after one that may pass."""
        for pause in (*RETRY_SECONDS, None):
            try:
                return await attempt()
            except Exception as error:
                again = pause if isinstance(error, PASSING) else None
                await self._show(scene, message(frames.told(error) + (" Trying again." if again else "")))
            if not again:
                return
            await asyncio.sleep(again)

    async def _show(self, scene: _Scene, message: str) -> None:
        """The browser files all that arrives under its latest scene."""
        if scene is self._scene:
            await self._send(message)

    def _reporter(self) -> Watch:
        loop, started = asyncio.get_running_loop(), time.monotonic()
        due = started + REPORT_SECONDS

        async def report(text: str) -> None:
            with contextlib.suppress(Exception):  # a closed line is no failure of the view
                await self._send(encode("progress", text=text, seconds=round(time.monotonic() - started)))

        def watch(task: Task[Any], job: Job) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + REPORT_SECONDS
                asyncio.run_coroutine_threadsafe(report(status(task, job)), loop)

        return watch


async def _apart(function: Callable[..., T], *arguments: Any) -> T:
    return await asyncio.get_running_loop().run_in_executor(_threads, function, *arguments)


def _pause(seconds: float) -> float:
    return seconds * CROWDED_PAUSES if engine.scheduler.crowded else seconds
