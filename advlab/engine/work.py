"""The one way to ask for work, from a page, a live view, `advlab prepare` or an export."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from advlab.engine.disk.keys import MEMORY_ONLY
from advlab.engine.engine import Engine
from advlab.engine.scheduler import Job, Kind
from advlab.engine.task import Result, Task

T = TypeVar("T")
Watch = Callable[[Task[Any], Job], object]

WATCH_SECONDS = 0.1
LONG_RUN_SECONDS = 1.0  # a run of requests that has lasted this long should not hold up others' single ones

engine = Engine()


class Abandoned(BaseException):
    """Ends a study whose result nobody wants any more. It passes through handlers of failures."""


class _Unknown(Exception):
    pass


@dataclass(frozen=True)
class Pending:
    """Stands for optional work that is still running."""


class Work:
    """One visitor's requests, with `seconds` of processor time for each task that more time improves.

    It blocks, so use it in a thread of its own and never on the event loop. `watch` is called ten times a
    second meanwhile. `background` work is for results that nobody waits for yet.

    It also keeps account of what it has handed out since `begin`. `spent` is the least allowance behind an
    unfinished result, and is infinite if all are finished. `provisional` says that optional work outlasted
    the `patience`. That work goes on until the block ends.
    """

    def __init__(
        self,
        visitor: str,
        seconds: float = 0.0,
        *,
        patience: float = math.inf,
        background: bool = False,
        watch: Watch = lambda *_: None,
    ) -> None:
        self.visitor, self.seconds, self.patience = visitor, seconds, patience
        self._background, self._watch = background, watch
        self._claims: dict[Hashable, tuple[Job, contextlib.ExitStack]] = {}
        self._news, self._lock = threading.Event(), threading.Lock()
        self._abandoned = self._known_only = False
        self.began = time.monotonic()
        self.begin()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """From any thread. A wait that is under way raises `Abandoned`."""
        with self._lock:
            self._abandoned, claims, self._claims = True, self._claims, {}
        self._news.set()
        for _job, claim in claims.values():
            claim.close()

    def begin(self) -> None:
        self.spent, self.provisional = math.inf, False
        self._gaps: dict[Hashable, Hashable] = {}
        self._patient_until: float | None = None

    @property
    def gaps(self) -> Hashable:
        """What was missing or unfinished. With the settings, it is the key of a picture of the results."""
        return self.spent, *self._gaps.items()

    def get(self, task: Task[T], share: float = 1.0, *, urgent: bool = False) -> T:
        """The task's value: finished, or the best that a `share` of the seconds gives.

        An `urgent` task is the last and brief step of an answer, so it does not queue behind solves.
        """
        found = self._result(task, share, None, urgent)
        assert isinstance(found, Result)
        return found.value

    def optional(self, task: Task[T], share: float = 1.0) -> T | Pending:
        """Like `get` while the patience lasts. After that, an earlier unfinished value, or `Pending`."""
        self._patient_until = self._patient_until or time.monotonic() + self.patience
        found = self._result(task, share, self._patient_until, False)
        return found if isinstance(found, Pending) else found.value

    def peek(self, key: Hashable) -> Any:
        """A finished value that is in memory or on disk, or None."""
        found = engine.results.get(key)
        return found.value if found and found.finished else None

    def known(self, study: Callable[..., T], *given: Any) -> T | None:
        """`study(*given, work)` from what is kept, finished or not; None if that is too little."""
        probe = Work(self.visitor)
        probe._known_only, probe._gaps = True, self._gaps
        try:
            value = study(*given, probe)
        except _Unknown:
            return None
        self.spent = min(self.spent, 0.0 if probe.provisional else probe.spent)
        return value

    def _result(
        self, task: Task[T], share: float, deadline: float | None, urgent: bool
    ) -> Result[T] | Pending:
        """Only optional work has a `deadline`."""
        found, allowance = engine.results.get(task.key), share * self.seconds
        if found is None and self._known_only:
            self._gaps[task.key], self.provisional = None, True
            if deadline is None:
                raise _Unknown
            return Pending()
        if found is None or found.seconds < allowance:
            job, claim = self._claim(task, allowance, urgent)
            if self._wait(task, job, deadline or math.inf):
                self._claims.pop(task.key, None)
                claim.close()
                found = job.future.result()
            else:
                self._gaps[task.key, MEMORY_ONLY], self.provisional = None, True
                if found is None:
                    return Pending()
        if not found.finished:
            self._gaps[task.key], self.spent = found.seconds, min(self.spent, found.seconds / share)
        return found

    def _claim(self, task: Task[Any], allowance: float, urgent: bool) -> tuple[Job, contextlib.ExitStack]:
        serial = time.monotonic() - self.began > LONG_RUN_SECONDS
        kind: Kind = "urgent" if urgent else "serial" if serial else "quick"
        with self._lock:
            if self._abandoned:
                raise Abandoned
            if task.key not in self._claims:
                claim = contextlib.ExitStack()
                request = engine.submit(
                    task, allowance, self.visitor, "background" if self._background else kind
                )
                job = claim.enter_context(request)
                job.future.add_done_callback(lambda _: self._news.set())
                self._claims[task.key] = job, claim
            return self._claims[task.key]

    def _wait(self, task: Task[Any], job: Job, deadline: float) -> bool:
        while True:
            self._news.clear()
            done, left = job.future.done(), deadline - time.monotonic()
            if self._abandoned:  # its job may have been stopped halfway
                raise Abandoned
            if done or left <= 0:
                return done
            if not self._news.wait(min(WATCH_SECONDS, left)):
                self._watch(task, job)


def status(task: Task[Any], job: Job) -> str:
    """What is being done, or what it waits for, in words."""
    if job.blocked:
        return "Preparing the solver, which takes up to a minute after an install"
    detail = task.describe(job.progress) if job.started else "waiting for a turn"
    return f"{task.label}: {detail}" if detail else task.label
