"""Running kernels on several cores while the calling thread listens for a stop."""

import functools
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import dropwhile

from advlab.core.progress import HEARTBEAT_SECONDS, Monitor

_DONE = object()
_FEW_CORES = 8
_share: ContextVar[int | None] = ContextVar("share_of_cores", default=None)


class _Helpers(threading.local):
    def __init__(self) -> None:
        self.seconds = [0.0]  # in a list, so that the helper threads can add to it


_helpers = _Helpers()


def processor_seconds() -> float:
    """The processor time of this thread, and of the threads that have helped it."""
    return time.thread_time() + _helpers.seconds[0]


def helper_meter() -> Callable[[], None]:
    """For one helper of this thread to call between pieces of work, so that `processor_seconds` has them."""
    total, last = _helpers.seconds, None

    def charge() -> None:
        nonlocal last
        now = time.thread_time()
        total[0] += 0.0 if last is None else now - last
        last = now

    return charge


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Keep this thread's solves to so many cores, for callers that run several side by side."""
    token = _share.set(count)
    try:
        yield
    finally:
        _share.reset(token)


single_threaded = functools.partial(on_cores, 1)


def thread_count() -> int:
    if share := _share.get():
        return share
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return allowed_cores() if (cores or 1) > _FEW_CORES else cores or 1


@functools.cache
def allowed_cores() -> int:
    """A container may see all of a large host's cores, and be allowed only a few."""
    import joblib  # a slow import

    return int(joblib.cpu_count())


def run_pieces(workers: Sequence[Iterator[None]], monitor: Monitor) -> bool:
    """Run generators that yield after each short piece of work. False if the monitor stopped them first."""
    # Most work ends within its first piece, and then needs no threads.
    busy = list(dropwhile(lambda worker: next(worker, _DONE) is _DONE, workers))
    if len(busy) < 2 or thread_count() == 1:
        return not any(monitor.should_stop() for worker in busy for _ in worker)
    stop, asking = threading.Event(), threading.Lock()

    def should_stop() -> bool:
        with asking:  # a callback that pauses the solve pauses the helpers too
            return monitor.should_stop()

    def is_stopped_early(worker: Iterator[None], charge: Callable[[], None]) -> bool:
        charge()
        for _ in worker:
            charge()
            with asking:
                if stop.is_set():
                    return True
        return False

    with ThreadPoolExecutor(len(busy), "advlab") as pool:
        futures = [pool.submit(is_stopped_early, worker, helper_meter()) for worker in busy]
        try:
            while wait(futures, HEARTBEAT_SECONDS).not_done and not should_stop():
                pass
        finally:  # also on Ctrl-C, or an error in the callback
            stop.set()
        stopped_early = [future.result() for future in futures]
    return not any(stopped_early)
