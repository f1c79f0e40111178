"""Running kernels on several cores while the calling thread listens for a stop."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import numpy as np

from advlab.core.arrays import Ints
from advlab.core.progress import HEARTBEAT_SECONDS, Monitor

Result = TypeVar("Result")

_MOST_THREADS = 8
_single: ContextVar[bool] = ContextVar("single_threaded", default=False)


@contextmanager
def single_threaded() -> Iterator[None]:
    """Keep this thread's solves to one core, for callers that run several side by side."""
    token = _single.set(True)
    try:
        yield
    finally:
        _single.reset(token)


def thread_count() -> int:
    if _single.get():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def stop_flag() -> Ints:
    """A cell that kernels read as they run: once it is non-zero, they return."""
    return np.zeros(1, np.int64)


def run_tasks(tasks: Sequence[Callable[[], Result]], monitor: Monitor, stop: Ints) -> list[Result]:
    """Run every task and return their results in order, raising `stop` when the monitor says so."""
    with ThreadPoolExecutor(min(thread_count(), len(tasks)), "advlab") as pool:
        futures = [pool.submit(task) for task in tasks]
        try:
            while wait(futures, HEARTBEAT_SECONDS).not_done:
                if monitor.should_stop():
                    stop[0] = 1
        except BaseException:  # Ctrl-C, or an error in the callback
            stop[0] = 1
            raise
        return [future.result() for future in futures]
