"""A least-recently-used cache that is bounded in bytes."""

import sys
import threading
import types
from collections import Counter, OrderedDict
from collections.abc import Hashable
from typing import Any

import numpy as np

_OPAQUE = (type, types.ModuleType, types.FunctionType, types.MethodType)


def footprint(value: Any) -> tuple[int, dict[int, int]]:
    """The bytes in a value's Python objects, and those in each of its array buffers by identity."""
    own, buffers = 0, {}
    seen, pending = set(), [value]
    while pending:
        item = pending.pop()
        if id(item) in seen or isinstance(item, _OPAQUE):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            while isinstance(item.base, np.ndarray):
                item = item.base
            buffers[id(item)] = item.nbytes
            continue
        own += sys.getsizeof(item)
        if isinstance(item, dict):
            pending.extend([*item.keys(), *item.values()])
        elif isinstance(item, list | tuple | set | frozenset):
            pending.extend(item)
        elif isinstance(getattr(item, "__dict__", None), dict):
            pending.append(item.__dict__)
    return own, buffers


class Cache:
    """Thread safe. An array that many entries share, such as a data set's points, is counted once."""

    def __init__(self, max_bytes: int, most_an_array: int = sys.maxsize) -> None:
        self.max_bytes, self._most_an_array = max_bytes, most_an_array
        self.bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int, dict[int, int]]] = OrderedDict()
        self._holders: Counter[int] = Counter()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        return None

    def put(self, key: Hashable, value: Any) -> None:
        """Keep `value`, unless it alone is larger than the cache."""
        own, buffers = footprint(value)
        own += footprint(key)[0]
        buffers = {buffer: min(size, self._most_an_array) for buffer, size in buffers.items()}
        with self._lock:
            if key in self._entries:
                self._drop(key)
            if own + sum(buffers.values()) > self.max_bytes:
                return
            self._entries[key] = (value, own, buffers)
            self.bytes += own + sum(size for buffer, size in buffers.items() if buffer not in self._holders)
            self._holders.update(buffers.keys())
            while self.bytes > self.max_bytes:
                self._drop(next(iter(self._entries)))

    def _drop(self, key: Hashable) -> None:
        _, own, buffers = self._entries.pop(key)
        self.bytes -= own
        for buffer, size in buffers.items():
            self._holders[buffer] -= 1
            if not self._holders[buffer]:
                del self._holders[buffer]
                self.bytes -= size
