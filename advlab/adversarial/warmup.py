"""Compiles the kernels, or loads them from disk, before any clock starts."""

import threading

import numpy as np

from advlab.adversarial.attack import match_pairs
from advlab.adversarial.exact import solve_exactly
from advlab.adversarial.problem import make_problem
from advlab.core.progress import Monitor

_lock = threading.Lock()
_ready: set[str] = set()


def compile_kernels(sinkhorn: bool = False) -> None:
    """Returns at once after the first time."""
    if "lp" not in _ready:
        with _lock:
            triangle = make_problem([[0, 0], [1, 0], [0.5, 0.8]], [0, 1, 2], 0.52, "l2", None)
            solve_exactly(triangle, Monitor()).centers  # noqa: B018
            match_pairs(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0), np.empty(0))
            _ready.add("lp")
