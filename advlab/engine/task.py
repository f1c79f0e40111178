"""The one kind of work, what it is given, and what comes of it."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from advlab.core.progress import Callback, Step
from advlab.core.threads import processor_seconds
from advlab.engine.heap import give_back_memory
from advlab.engine.kernels import Kernels

T = TypeVar("T")


@dataclass(frozen=True)
class Result(Generic[T]):
    """`seconds` is the allowance behind an unfinished value, and is infinite for a finished one."""

    value: T
    seconds: float = math.inf

    @property
    def finished(self) -> bool:
        return self.seconds == math.inf


@dataclass(frozen=True)
class Progress:
    """How far a task is. `step` is its solver's latest, and `partial` a value so far.

    `seconds` is the processor time that it has taken.
    """

    fraction: float | None = None
    text: str = ""
    partial: Any = None
    step: Step | None = None
    seconds: float = 0.0


class Budget:
    """A running task's `allowance` of processor seconds, and its line to those who wait for it.

    `earlier` is its unfinished result from a smaller allowance. `check_in` hands on the progress, waits for
    the task's turn, and says whether to stop.
    """

    def __init__(
        self,
        allowance: float = math.inf,
        earlier: Result[Any] | None = None,
        check_in: Callable[[Progress], bool] = lambda _: False,
    ) -> None:
        self.allowance, self.earlier = allowance, earlier
        self._check_in, self._progress = check_in, Progress()
        self._began = processor_seconds()

    def stopped(self) -> bool:
        """Whether nobody wants the result any more. Call it often: this is where a task pauses."""
        return self._check_in(replace(self._progress, seconds=processor_seconds() - self._began))

    def callback(self, step: Step) -> bool:
        """For a solver that should run to its end."""
        self._progress = replace(self._progress, step=step)
        return self.stopped()

    def limit(self, seconds: float | None = None) -> Callback:
        """A `callback` that also stops after the allowance, or so many `seconds`, of processor time."""
        deadline = processor_seconds() + (self.allowance if seconds is None else seconds)
        return lambda step: self.callback(step) or processor_seconds() >= deadline

    def report(self, fraction: float | None = None, text: str = "", partial: Any = None) -> bool:
        """`stopped`, with news."""
        self._progress = Progress(fraction, text, partial)
        return self.stopped()


def _later(_: T, later: T) -> T:
    return later


@dataclass(frozen=True, eq=False)
class Task(Generic[T]):
    """Work whose value its `key` determines. Visitors share the value, so treat it as read-only.

    `run` is called in another thread or process, possibly more than once, and gets all its inputs from its
    closure. What it returns once stopped is thrown away, and what it raises is never kept.
    A task that more time improves has `finished` to judge a value, and `better` to choose between two
    unfinished ones, of which the second had the larger allowance. A `heavy` one takes much memory.
    `label` says what is being done, and `describe` how far it is.
    """

    key: Hashable
    run: Callable[[Budget], T]
    label: str = ""
    kernels: Kernels | None = None
    finished: Callable[[T], bool] | None = None
    better: Callable[[T, T], T] = _later
    heavy: bool = False
    describe: Callable[[Progress], str] = lambda progress: progress.text

    def perform(
        self, allowance: float, earlier: Result[T] | None, check_in: Callable[[Progress], bool]
    ) -> Result[T]:
        """Run it here."""
        if self.kernels:
            self.kernels.compile()
        value = self.run(Budget(allowance, earlier, check_in))
        give_back_memory()
        return Result(value) if self.finished is None or self.finished(value) else Result(value, allowance)


def best(kept: Result[T] | None, new: Result[T], better: Callable[[T, T], T] = _later) -> Result[T]:
    """Which of two results for one key is kept, in memory and on disk."""
    if kept is None or kept.finished or new.finished:
        return kept if kept and kept.finished else new
    less, more = sorted((kept, new), key=lambda result: result.seconds)
    return Result(better(less.value, more.value), more.seconds)
