"""`advlab.solve`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from advlab.adversarial.exact import solve_exactly
from advlab.adversarial.problem import Problem, check_time_limit, make_problem
from advlab.adversarial.solution import Solution
from advlab.adversarial.warmup import compile_kernels
from advlab.core import checks
from advlab.core.progress import Callback, Monitor

METHODS = ("lp", "sinkhorn")


def solve(
    X: ArrayLike,
    y: Any,
    eps: float,
    *,
    norm: str = "l2",
    order: int | None = None,
    method: str = "lp",
    weights: ArrayLike | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
    start: Solution | None = None,
) -> Solution:
    """The optimal attack of budget `eps` on points `X` (n, d) with labels `y`, and the error that it forces."""
    problem = make_problem(X, y, eps, norm, order, weights)
    checks.one_of("method", method, METHODS)
    time_limit = check_time_limit(time_limit)
    _check_start(problem, start)
    compile_kernels()
    return solve_exactly(problem, Monitor(callback, time_limit), start)


def _check_start(problem: Problem, start: Any) -> None:
    if start is None:
        return
    if not isinstance(start, Solution):
        raise ValueError(f"start must be a Solution, not {type(start).__name__}")
    same_points = start.X is problem.X or np.array_equal(start.X, problem.X)
    if not same_points or start.y.tolist() != problem.y.tolist():
        raise ValueError("start is a solution for other points or labels")
