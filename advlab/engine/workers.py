"""Runs tasks in other processes, so that they leave the server's interpreter lock to the visitors.

The job's thread stays in charge: the task checks in with it, and so pauses and stops as it would in the
server. A worker has one task at a time, and its death fails that one alone.
"""

import contextlib
import os
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from advlab.core.memory import free_bytes
from advlab.core.progress import HEARTBEAT_SECONDS
from advlab.core.threads import allowed_cores, on_cores, thread_count
from advlab.engine.child import Ask, Child
from advlab.engine.pipe import Unsendable
from advlab.engine.task import Progress, Result, Task

T = TypeVar("T")

_SPARE, _MOST = 1, 8  # a paused task keeps its worker
_WORKER_BYTES = 500_000_000
_SERVER_BYTES = 1_000_000_000  # that the server may still grow by
_STARTING_SECONDS = 900.0  # it compiles for itself if Numba's cache cannot be written
_THIS_MACHINE = ("127.0.0.1", "localhost", "::1")


def wanted(address: str | None) -> int:
    """As many as ADVLAB_WORKERS says. Otherwise none for a server that only this machine can reach."""
    if (chosen := os.environ.get("ADVLAB_WORKERS", "")).isdecimal():
        return int(chosen)
    if address in _THIS_MACHINE:
        return 0
    return int(max(0, min(allowed_cores() + _SPARE, _MOST, (free_bytes() - _SERVER_BYTES) / _WORKER_BYTES)))


class Workers:
    def __init__(self) -> None:
        self.idle: list[Child] = []
        self._prepare: Callable[[], object] = lambda: None
        self._lock = threading.Lock()

    def hire(self, count: int, prepare: Callable[[], object]) -> None:
        """Start workers, each of which calls `prepare` before it counts as idle."""
        self._prepare = prepare
        for _ in range(count):
            self._hire()

    def perform(
        self,
        task: Task[T],
        allowance: float,
        earlier: Result[T] | None,
        check_in: Callable[[Progress], bool],
        spare: int = 0,
    ) -> Result[T]:
        """`task.perform`, in a worker if more than `spare` are idle and it can be sent, or else here."""
        if child := self._take(spare):
            latest = Progress()

            def answer(news: Progress) -> bool:
                nonlocal latest
                latest = replace(news, partial=latest.partial) if news.partial is ... else news
                return check_in(latest)

            try:
                with contextlib.suppress(Unsendable):
                    return child.call(partial(_perform, task, allowance, earlier, thread_count()), answer)
            finally:
                self._give_back(child)
        return task.perform(allowance, earlier, check_in)

    def _hire(self) -> None:
        prepare = self._prepare
        with contextlib.suppress(OSError):  # the server then works by itself
            child = Child()
            child.call(lambda _: prepare(), timeout=_STARTING_SECONDS)
            self._give_back(child)

    def _take(self, spare: int) -> Child | None:
        while True:
            with self._lock:
                child = self.idle.pop() if len(self.idle) > spare else None
            if child is None or child.alive:
                return child
            self._give_back(child)

    def _give_back(self, child: Child) -> None:
        if child.alive:
            with self._lock:
                self.idle.append(child)
        else:
            child.close()
            threading.Thread(target=self._hire, daemon=True).start()


def _perform(task: Task[T], allowance: float, earlier: Result[T] | None, cores: int, ask: Ask) -> Result[T]:
    asked, stop = time.monotonic(), False
    sent: Any = None

    def check_in(progress: Progress) -> bool:
        nonlocal asked, stop, sent
        if not stop and time.monotonic() - asked >= HEARTBEAT_SECONDS / 2:
            stop = ask(replace(progress, partial=...) if progress.partial is sent else progress)
            asked, sent = time.monotonic(), progress.partial
        return stop

    with on_cores(cores):
        return task.perform(allowance, earlier, check_in)
