"""`advlab.solve`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from advlab.adversarial.entropic.sinkhorn import choose_parameters, solve_entropic
from advlab.adversarial.enumeration.listing import MAX_GROUPS
from advlab.adversarial.exact import solve_exactly
from advlab.adversarial.problem import Problem, check_time_limit, make_problem
from advlab.adversarial.solution import Solution
from advlab.adversarial.warmup import compile_kernels
from advlab.core import checks
from advlab.core.progress import Callback, Monitor, warn_unconverged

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
    reach: ArrayLike | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
    start: Solution | None = None,
    eta: float | None = None,
    tol: float | None = None,
    accuracy: float | None = None,
    max_groups: int = MAX_GROUPS,
) -> Solution:
    """The optimal attack on labelled points, and the error that it forces on any classifier.

    A group is a set of points with distinct labels that fit in one ε-ball, and meet at its centre:
    risk = 1 - min Σ w_G, over masses w ≥ 0 on groups that add up to each point's weight.

    Parameters
    ----------
    X, y : (n, d) finite numbers, and n hashable labels.
    eps, norm : How far a point may move, in the units of X, under "l2" or "linf".
    order : The most points in a group. Truncating can only lower the risk.
    method : "lp" is exact, and never lists the groups. "sinkhorn" lists `max_groups` at most.
    weights : (n,) masses, scaled to sum to 1. Equal by default.
    reach : (d,) how far each feature moves for each unit of `eps`. At 0 it is fixed. All 1 by default.
    time_limit, callback : The solve ends after so many seconds, or once `callback(step)` is true.
    start : A solution for the same points and labels, at any ε and order, for "lp" to begin from.
    eta, tol, accuracy : Sinkhorn's entropy (0.01) and the marginals' ℓ1 error at which it stops (1e-3);
        or instead the gap to reach. It warns when it does not converge.

    Returns
    -------
    A `Solution`. The optimal risk, a share of the mass, is proven to lie in [risk, risk + gap].

    References
    ----------
    García Trillos, Jacobs, Kim and Werenski, "An Optimal Transport Approach for Computing Adversarial
    Training Lower Bounds in Multiclass Classification", arXiv:2401.09191.
    """
    problem = make_problem(X, y, eps, norm, order, weights, reach)
    checks.one_of("method", method, METHODS)
    time_limit, max_groups = check_time_limit(time_limit), checks.whole_number("max_groups", max_groups)
    start = _checked_start(problem, X, start)
    if method == "lp":
        if not (eta is None and tol is None and accuracy is None):
            raise ValueError("eta, tol and accuracy belong to method='sinkhorn'; method='lp' is exact")
        compile_kernels()
        return solve_exactly(problem, Monitor(callback, time_limit), start)
    parameters = choose_parameters(problem, eta, tol, accuracy)
    compile_kernels(sinkhorn=True)
    solution = solve_entropic(problem, parameters, max_groups, Monitor(callback, time_limit))
    if not solution.converged:
        warn_unconverged(unconverged_message(solution))
    return solution


def unconverged_message(solution: Solution) -> str:
    return (
        f"Sinkhorn stopped before it converged at ε = {solution.eps:g}, after "
        f"{solution.history[-1].iteration:,} iterations. Its bounds still hold, {solution.gap:.3g} apart. "
        "Allow more time, or raise eta, tol or accuracy."
    )


def _checked_start(problem: Problem, X: ArrayLike, start: Any) -> Solution | None:
    if start is None:
        return None
    if not isinstance(start, Solution):
        raise ValueError(f"start must be a Solution, not {type(start).__name__}")
    if start.y.tolist() == problem.y.tolist():
        if start.X is problem.given or np.array_equal(start.X, problem.given):
            return start
        # Stored solutions may hold float32 points at their exact values. Those proofs do not carry over.
        if np.array_equal(start.X, np.asarray(X, np.float64)):
            return None
    raise ValueError("start is a solution for other points or labels")
