"""Pickles between a process and its own child. Large read-only arrays, such as points, cross only once."""

import io
import pickle
import threading
from collections.abc import Callable
from typing import IO, Any

import cloudpickle
import numpy as np
from numpy.typing import NDArray

MOST_BYTES = 50_000_000  # of one call, and of the arrays that a child keeps between calls
_SHARED_BYTES = 100_000
_HEADER = 8


class Unsendable(Exception):
    """Too large to be worth a copy, or not to be pickled at all."""


class Pipe:
    """Both ends keep the shared arrays by number. The end that `leads` says which, and for how long."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes], leads: bool = True) -> None:
        self._incoming, self._outgoing, self._leads = incoming, outgoing, leads
        self._shared: list[NDArray] = []
        self._writing = threading.Lock()

    def send(self, item: Any) -> None:
        self.write(self.pack(item))

    def pack(self, item: Any, may_forget: bool = False) -> bytes:
        """The message must be written next, since its arrays now count as shared."""
        full = may_forget and sum(array.nbytes for array in self._shared) > MOST_BYTES
        shared, buffer = [] if full else [*self._shared], io.BytesIO()
        buffer.write(bytes([full]))
        try:
            _Pickler(buffer, shared, self._leads).dump(item)
        except (pickle.PicklingError, TypeError) as error:
            raise Unsendable(str(error)) from error
        if self._leads and buffer.tell() > MOST_BYTES:
            raise Unsendable("it is too large")
        if self._leads:
            self._shared = shared
        return buffer.getvalue()

    def write(self, message: bytes) -> None:
        with self._writing:
            self._outgoing.write(len(message).to_bytes(_HEADER))
            self._outgoing.write(message)
            self._outgoing.flush()

    def receive(self) -> Any:
        message = io.BytesIO(self._read(int.from_bytes(self._read(_HEADER))))
        if message.read(1)[0]:
            self._shared.clear()
        return _Unpickler(message, self._shared).load()

    def _read(self, count: int) -> bytes:
        if len(content := self._incoming.read(count)) < count:
            raise EOFError
        return content


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: IO[bytes], shared: list[NDArray], leads: bool) -> None:
        super().__init__(file)
        self._shared, self._leads = shared, leads

    def reducer_override(self, item: Any) -> Any:
        if type(item) is not np.ndarray or item.flags.writeable or item.dtype.hasobject:
            return super().reducer_override(item)
        if item.size > 1 and not any(item.strides):
            return np.broadcast_to, (item.flat[0], item.shape)
        if number := next((k for k, array in enumerate(self._shared, 1) if array is item), 0):
            return _array, (number,)
        if self._leads and item.nbytes > MOST_BYTES:
            raise Unsendable("it is too large")
        if share := self._leads and item.nbytes >= _SHARED_BYTES:
            self._shared.append(item)
        return _array, (0, share, item.dtype.str, item.shape, item.tobytes())


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: IO[bytes], shared: list[NDArray]) -> None:
        super().__init__(file)
        self._shared = shared

    def find_class(self, module: str, name: str) -> Callable[..., Any]:
        found = super().find_class(module, name)
        return self._array if found is _array else found

    def _array(self, number: int, share: bool = False, *content: Any) -> NDArray:
        if number:
            return self._shared[number - 1]
        array = _array(*content)
        if share:
            self._shared.append(array)
        return array


def _array(dtype: str, shape: tuple[int, ...], content: bytes) -> NDArray:
    """Results share only a read-only array that owns its memory, and has NumPy's own dtype object."""
    array = np.frombuffer(content, dtype).reshape(shape).copy()
    array.flags.writeable = False
    return array
