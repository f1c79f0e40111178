"""What happens to a task: it is looked up, given turns, run here or in a worker, and kept."""

import math
import threading
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from advlab.core.errors import ShortOfMemory
from advlab.core.threads import allowed_cores, on_cores
from advlab.engine.cache import Cache
from advlab.engine.child import ChildDied
from advlab.engine.disk.results import Disk, results_folder
from advlab.engine.kernels import Compiler
from advlab.engine.scheduler import Job, Kind, Scheduler
from advlab.engine.task import Result, Task, best
from advlab.engine.workers import Workers

T = TypeVar("T")

MEMORY_BYTES = 300_000_000
ARRAY_BYTES = 180_000_000  # the most that one array counts for, so that the largest upload still fits
PASSING = (MemoryError, ShortOfMemory, OSError)  # failures after which the same task may well succeed


class Results:
    """The best result for each key, in memory and maybe on a `disk`. Thread safe."""

    def __init__(self, disk: Disk | None = None) -> None:
        self.memory, self.disk = Cache(MEMORY_BYTES, ARRAY_BYTES), disk
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Result[Any] | None:
        held: Result[Any] | None = self.memory.get(key)
        if self.disk is None or (held and held.finished):
            return held
        found = self.disk.get(key, finished_only=held is not None)  # another process may have finished it
        return self._hold(key, found) if found else held

    def keep(self, key: Hashable, result: Result[T], better: Callable[[T, T], T]) -> Result[T]:
        kept = self._hold(key, result, better)
        if self.disk:
            self.disk.put(key, kept, better)
        return kept

    def _hold(self, key: Hashable, result: Result[T], *better: Callable[[T, T], T]) -> Result[T]:
        with self._lock:
            self.memory.put(key, kept := best(self.memory.get(key), result, *better))
        return kept


class Engine:
    def __init__(self) -> None:
        self.results, self.scheduler = Results(), Scheduler()
        self.compiler, self.workers = Compiler(), Workers()

    def keep_on_disk(self) -> None:
        """From now on, public results outlast this process, unless ADVLAB_CACHE is "off"."""
        if folder := results_folder():
            self.results.disk = Disk(folder)

    def flush(self, seconds: float | None = None) -> None:
        if self.results.disk:
            self.results.disk.flush(seconds)

    def hire(self, count: int, prepare: Callable[[], object]) -> None:
        self.scheduler.cores = allowed_cores()
        self.workers.hire(count, prepare)

    def submit(
        self, task: Task[T], allowance: float, visitor: str, kind: Kind
    ) -> AbstractContextManager[Job]:
        """The job that brings the task to its `allowance`. Its future gives a `Result`."""
        allowance = allowance if task.finished else math.inf

        def work(job: Job) -> Result[T]:
            earlier = self.results.get(task.key)
            if earlier and earlier.seconds >= allowance:
                return earlier
            with on_cores(job.cores):
                # A paused task keeps its worker, so looking ahead leaves one for those who wait.
                result = self.workers.perform(task, allowance, earlier, job.check_in, spare=job.background)
            return result if job.cancelled else self.results.keep(task.key, result, task.better)

        after = self.compiler.want(task.kernels) if task.kernels else None
        return self.scheduler.submit((task.key, allowance), work, visitor, kind, task.heavy, after)


def explain(error: Exception) -> str:
    """What a visitor is told of a failure."""
    if isinstance(error, ValueError | ChildDied):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Try fewer points or a smaller ε."
    return "Something went wrong on this page. The server's log has the details."
