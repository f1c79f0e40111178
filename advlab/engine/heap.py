"""Hands freed memory back to the system. glibc would keep each thread's peak for ever."""

import ctypes
import sys
import time

_PAUSE_SECONDS = 3.0

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
_due = 0.0


def give_back_memory() -> None:
    """Cheap enough to call after every task."""
    global _due
    if _trim and time.monotonic() >= _due:
        _due = time.monotonic() + _PAUSE_SECONDS
        _trim(0)
