"""Results on disk by their task's key. They are written behind the scenes, and read on demand."""

import contextlib
import hashlib
import logging
import os
import queue
import threading
import weakref
from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path
from typing import Any

import platformdirs
from numpy.typing import NDArray

from advlab.core.files import folder_from
from advlab.engine.disk.keys import disk_name
from advlab.engine.disk.packing import pack, unpack
from advlab.engine.disk.store import Store
from advlab.engine.task import Result, best

MAX_BYTES = 1_000_000_000
_SHARED_BYTES = 100_000  # a read-only array of this size, such as a data set's points, is stored once
_FINISHED, _UNFINISHED = "1", "0"  # the last digit of a name
_MOST_WAITING = 1000  # writes; a disk that cannot keep up must not fill the memory

_log = logging.getLogger(__name__)


def results_folder() -> Path | None:
    """The folder that ADVLAB_CACHE names, or else one in the user's cache folder. None if it says "off"."""
    if os.environ.get("ADVLAB_CACHE") == "off":
        return None
    return folder_from("ADVLAB_CACHE") or platformdirs.user_cache_path("advlab", appauthor=False) / "results"


class Disk:
    """Thread safe. It ignores keys that are not public, and values that have no plain form.

    A finished result has a file of its own, so no process can write an unfinished one over it.
    """

    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        self.store = Store(folder, max_bytes)
        self._arrays = weakref.WeakValueDictionary[str, NDArray]()
        self._names: dict[int, str] = {}  # of the shared arrays that are alive, by identity
        self._chores: queue.Queue[Callable[[], object]] = queue.Queue(_MOST_WAITING)
        threading.Thread(target=self._do_chores, name="advlab-disk", daemon=True).start()

    def get(self, key: Hashable, finished_only: bool = False) -> Result[Any] | None:
        if (name := disk_name(key)) is None:
            return None
        return self._read(name + _FINISHED) or (None if finished_only else self._read(name + _UNFINISHED))

    def put(self, key: Hashable, result: Result[Any], better: Callable[[Any, Any], Any]) -> None:
        if name := disk_name(key):
            self._later(partial(self._write, name, result, better))

    def flush(self, seconds: float | None = None) -> None:
        """Wait until what has been put is written."""
        done = threading.Event()
        with contextlib.suppress(queue.Full):
            self._chores.put(done.set, timeout=seconds)
            done.wait(seconds)

    def _later(self, chore: Callable[[], object]) -> None:
        with contextlib.suppress(queue.Full):
            self._chores.put_nowait(chore)

    def _do_chores(self) -> None:
        while True:
            try:
                self._chores.get()()
            except Exception as error:
                _log.debug("A result was not kept on disk: %r", error)

    def _read(self, name: str) -> Result[Any] | None:
        if (content := self.store.read(name)) is None:
            return None
        try:
            result = Result(*unpack(content, self._shared))
        except Exception:
            self.store.remove(name)
            return None
        self._later(partial(self.store.touch, name))
        return result

    def _write(self, name: str, result: Result[Any], better: Callable[[Any, Any], Any]) -> None:
        kept = best(self._read(name + _UNFINISHED), result, better)
        ending = _FINISHED if kept.finished else _UNFINISHED
        self.store.write(name + ending, pack([kept.value, kept.seconds], self._share))

    def _share(self, array: NDArray) -> str | None:
        if array.flags.writeable or array.nbytes < _SHARED_BYTES:
            return None
        if (name := self._names.get(id(array))) is None:
            name = hashlib.sha256(pack(array)).hexdigest()
            self._remember(name, array)
        if not self.store.touch(name):
            self.store.write(name, pack(array))
        return name

    def _shared(self, name: str) -> NDArray:
        if (array := self._arrays.get(name)) is None:
            array = unpack(self.store.read(name) or b"")
            self._remember(name, array)
        self._later(partial(self.store.touch, name))
        return array

    def _remember(self, name: str, array: NDArray) -> None:
        self._arrays[name], self._names[id(array)] = array, name
        weakref.finalize(array, self._names.pop, id(array), None)
