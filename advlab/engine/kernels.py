"""Gets compiled kernels ready in the background, once for the whole server: first those that are awaited."""

import contextlib
import functools
import os
import pkgutil
import threading
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from advlab.engine.child import Child

_NICENESS = 2  # below the server, but not starved by a busy machine while someone waits
_MOST_SECONDS = 900.0


@dataclass(frozen=True)
class Kernels:
    """Those that a call of `function`, given as "module:name", compiles after their `base`.

    Sets that share a kernel must share a `lane`, since two processes must not write it to the cache at once.
    """

    lane: str
    function: str
    arguments: tuple[Any, ...] = ()
    base: "Kernels | None" = None

    @functools.cache  # noqa: B019  (there are a few, which live for ever)
    def compile(self) -> None:
        """In this process, or load them from disk."""
        if self.base:
            self.base.compile()
        pkgutil.resolve_name(self.function)(*self.arguments)

    def load(self) -> bool:
        """False, and no compiling, if one is not on disk."""
        with contextlib.suppress(_NotOnDisk), _no_compiling():
            self.compile()
            return True
        return False


class Compiler:
    """Each lane has a thread, which lives while any of its kernels are wanted.

    With `in_children`, other processes fill Numba's cache, so that this one keeps its interpreter lock.
    """

    def __init__(self) -> None:
        self.in_children = False
        self._ready: defaultdict[Kernels, Future[None]] = defaultdict(Future)
        self._wanted: dict[str, dict[Kernels, bool]] = {}  # by lane, and whether each is urgent
        self._lock = threading.Lock()

    def want(self, kernels: Kernels, urgent: bool = True) -> Future[None]:
        if kernels.base:
            self.want(kernels.base, urgent)
        with self._lock:
            if not self._ready[kernels].done():
                if kernels.lane not in self._wanted:
                    self._wanted[kernels.lane] = {}
                    threading.Thread(target=self._work, args=(kernels.lane,), daemon=True).start()
                lane = self._wanted[kernels.lane]
                lane[kernels] = urgent or lane.get(kernels, False)
            return self._ready[kernels]

    def is_pending(self, kernels: Kernels) -> bool:
        """Whether they may be a minute in coming."""
        with self._lock:
            return self.in_children and not self._ready[kernels].done()

    def _next(self, lane: str) -> Kernels | None:
        with self._lock:
            wanted = self._wanted[lane]
            if left := [kernels for kernels in wanted if not self._ready[kernels].done()]:
                return max(left, key=wanted.__getitem__)
            del self._wanted[lane]
            return None

    def _work(self, lane: str) -> None:
        with contextlib.ExitStack() as children:
            child = None
            while kernels := self._next(lane):
                try:
                    if self.in_children and not kernels.load():
                        with contextlib.suppress(OSError):
                            child = child if child and child.alive else children.enter_context(Child())
                            child.call(functools.partial(_compile_gently, kernels), timeout=_MOST_SECONDS)
                    kernels.compile()  # here after all, if the child died or the cache cannot be written
                except Exception as error:
                    self._ready[kernels].set_exception(error)
                else:
                    self._ready[kernels].set_result(None)


def _compile_gently(kernels: Kernels, _ask: object) -> None:
    if hasattr(os, "nice"):
        os.nice(max(_NICENESS - os.nice(0), 0))
    kernels.compile()


class _NotOnDisk(BaseException):
    """Passes through Numba's handlers of `Exception`."""


@contextlib.contextmanager
def _no_compiling() -> Iterator[None]:
    """In this thread. Numba announces a compilation only once it has searched its cache."""
    from numba.core import event

    thread = threading.current_thread()

    class Refusal(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if threading.current_thread() is thread:
                raise _NotOnDisk

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Refusal()):
        yield
