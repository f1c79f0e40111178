"""The one way that advlab compiles a function."""

import contextlib
import functools
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):
    """A damaged file, or a disk that takes no more, costs a compilation and not the solve."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a cut file can raise anything
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._forget()  # the index is written first, and may now name a file of older code

    def _forget(self) -> None:
        with contextlib.suppress(OSError):
            self.flush()


@functools.cache
def _imported_source_checksum(module: str) -> int:
    """Changes with the source of every advlab module that this one takes a function or class from."""
    origins = {str(getattr(value, "__module__", "")) for value in vars(sys.modules[module]).values()}
    checksum = 0
    for origin in sorted((origins | {__name__}) - {module}):
        if origin.startswith("advlab."):
            source = Path(str(sys.modules[origin].__file__)).read_bytes()
            checksum = zlib.crc32(source, checksum ^ _imported_source_checksum(origin))
    return checksum


def _compile(function: Function, *, reorder: bool, inner: bool) -> Function:
    # Numba's cache watches only a kernel's own file, yet it holds the code of the kernels that it calls.
    # Nor does it watch the options below, so this file counts among the imported ones.
    function.__qualname__ += f"_{_imported_source_checksum(function.__module__):x}"
    # Never parallel=True: Numba's fallback threading layer aborts when two threads enter it.
    options: dict[str, Any] = {"nogil": True, "no_cpython_wrapper": inner, "no_cfunc_wrapper": inner}
    # If one of these four is left unset, a kernel inherits it from whichever caller compiles it first.
    fastmath = {"reassoc", "contract", "nsz"} if reorder else False
    options |= {"fastmath": fastmath, "error_model": "numpy", "_nrt": not inner, "forceinline": inner}
    compiled = numba.njit(**options)(function)
    with contextlib.suppress(RuntimeError):  # no cache folder is writable
        compiled._cache = _ForgivingCache(function)  # what `cache=True` does, with Numba's own class
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the result on disk where that is possible.

    The arithmetic is done as written, even where the kernel is inlined in a `vector_kernel`.
    """
    return _compile(function, reorder=False, inner=False)


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered so that they vectorise. Infinities keep their meaning."""
    return _compile(function, reorder=True, inner=False)


def inner_kernel(function: Function) -> Function:
    """For hot helpers that only other kernels call and that allocate nothing.

    Without reference counting, passing an array costs nothing; with it, a search spends half its time there.
    """
    return _compile(function, reorder=False, inner=True)


def inner_vector_kernel(function: Function) -> Function:
    """An `inner_kernel` whose sums may be reordered."""
    return _compile(function, reorder=True, inner=True)
