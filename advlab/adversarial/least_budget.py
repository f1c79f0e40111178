"""`advlab.least_budget`."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from advlab.adversarial.exact import solve_exactly
from advlab.adversarial.problem import Problem, check_time_limit, make_problem
from advlab.adversarial.solution import Solution
from advlab.adversarial.warmup import compile_kernels
from advlab.core import checks
from advlab.core.errors import Stopped
from advlab.core.progress import Callback, Monitor, Step

_NOISE = 1e-10  # of a risk
_BELOW = 1 - 9e-5  # a little less than one part in 10,000
_SAMPLE, _RIVALS = 100, 2000


def least_budget(
    X: ArrayLike,
    y: Any,
    risk: float,
    norm: str = "l2",
    order: int | None = None,
    weights: ArrayLike | None = None,
    reach: ArrayLike | None = None,
    *,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> float:
    """The least ε at which an attack forces an error of `risk` on every classifier.

    Both sides are proven: at the ε returned the risk is at least `risk`, and at an ε that is smaller by one
    part in 10,000 it is less. A risk that no budget forces raises a ValueError with the most that one can.

    Parameters
    ----------
    X, y, norm, order, weights, reach : As in `solve`.
    risk : A share of the mass, such as 0.1.
    time_limit, callback : If these end the search, it raises `advlab.Stopped` with the range that is left.
    """
    problem = make_problem(X, y, 0, norm, order, weights, reach)
    wanted, most = checks.non_negative("risk", risk) - _NOISE, most_risk(problem)
    if wanted > most:
        percent = " Give the risk as a share, such as 0.1 for 10%." * (risk > 1)
        raise ValueError(
            f"no budget forces a risk of {risk:g}; the most that one can is {most:.6g}.{percent}"
        )
    if wanted <= 0:
        return 0.0
    compile_kernels()
    clock = Monitor(None, check_time_limit(time_limit))
    low, high, start, eps, factor = 0.0, np.inf, None, _first_guess(problem, wanted / most), 1.1

    def settled(step: Step) -> bool:
        return step.lower >= wanted or step.upper < wanted or bool(callback and callback(step))

    while True:
        left = None if time_limit is None else max(clock.seconds_left, 0.0)
        start = solve_exactly(replace(problem, eps=eps), Monitor(settled, left), start)
        if start.risk >= wanted:
            high = min(eps, _shrunk(problem, start, wanted))
        elif max(step.lower for step in start.history) >= wanted:  # a stopped attack is thinned afterwards
            high = eps
        elif start.converged or start.risk + start.gap < wanted:
            low = eps
        else:
            raise Stopped(f"stopped with the least budget between {low:.6g} and {high:.6g}")
        if low >= high * _BELOW:
            return high
        factor *= factor if low == 0 or high == np.inf else 1
        if high == np.inf:
            eps = low * factor or _first_guess(problem, 1.0) or 1.0
        else:
            eps = min(high * _BELOW, max(high / factor, 0) if low == 0 else (low * high) ** 0.5)


def most_risk(problem: Problem) -> float:
    """At any budget. Of a cell, a classifier keeps the heaviest class, and one point of each group."""
    cells = np.zeros(len(problem.X), np.int64) if problem.cells is None else problem.cells
    kinds, heaviest = problem.kinds, np.zeros(cells.max() + 1)
    np.maximum.at(heaviest, cells, np.bincount(kinds, problem.weights)[kinds])
    return max(
        0.0, 1 - float(np.maximum(heaviest, np.bincount(cells, problem.weights) / problem.width).sum())
    )


def _first_guess(problem: Problem, share: float) -> float:
    """Where that `share` of a sample of the points can reach another class."""
    rng = np.random.default_rng(0)
    rows, others = (rng.permutation(len(problem.X))[:count] for count in (_SAMPLE, _RIVALS))
    unit = float(np.abs(problem.X[others]).max()) or 1.0
    distances = problem.geometry.distances(problem.X[rows] / unit, problem.X[others] / unit)
    distances[problem.labels[rows, None] == problem.labels[others]] = np.inf
    if problem.cells is not None:
        distances[problem.cells[rows, None] != problem.cells[others]] = np.inf
    nearest = distances.min(axis=1)
    nearest = nearest[np.isfinite(nearest)]
    return float(np.quantile(nearest, min(share, 1))) / 2 * unit if len(nearest) else unit


def _shrunk(problem: Problem, attack: Solution, wanted: float) -> float:
    """The least ε at which enough of the attack's groups still fit."""
    scale = replace(problem, eps=attack.eps).scale
    radii = np.sqrt(problem.geometry.squared_radii(problem.X, attack.groups, scale)) / scale
    rising = np.argsort(radii)
    forced = np.cumsum((attack.masses * ((attack.groups >= 0).sum(axis=1) - 1))[rising])
    return float(radii[rising[min(int(np.searchsorted(forced, wanted)), len(radii) - 1)]])
