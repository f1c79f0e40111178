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
_LONGEST_STEP = 1e8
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
        limit = f"{most:.12g}" if f"{most:g}" == f"{risk:g}" else f"{most:g}"
        raise ValueError(f"no budget forces a risk of {risk:g}; the most that one can is {limit}.{percent}")
    if wanted <= 0:
        return 0.0
    compile_kernels()
    clock = Monitor(None, check_time_limit(time_limit))
    search, start = _Search(_first_guess(problem, wanted / most), 1 / len(problem.X)), None

    def settled(step: Step) -> bool:
        """Once the bracket is narrower than its distance from the risk, it also tells where to try next."""
        is_clear = step.upper - step.lower < max(step.lower - wanted, wanted - step.upper)
        return bool(callback and callback(step)) or is_clear

    while search.low < search.high * _BELOW:
        eps, left = search.next(), None if time_limit is None else clock.seconds_left
        start = solve_exactly(replace(problem, eps=eps), Monitor(settled, left), start)
        surplus = start.risk + start.gap / 2 - wanted
        if start.risk >= wanted:
            search.enough(eps, surplus, min(eps, _shrunk(problem, start, wanted)))
        elif max(step.lower for step in start.history) >= wanted:  # a stopped attack is thinned afterwards
            search.enough(eps, surplus, eps)
        elif start.converged or start.risk + start.gap < wanted:
            search.too_little(eps, -surplus)
        else:
            raise Stopped(f"stopped with the least budget between {search.low:.6g} and {search.high:.6g}")
    return search.high


class _Search:
    """The answer lies above `low` and up to `high`. Steps grow until both are known; then comes regula falsi.

    In the Illinois variant, since the risk is a staircase: an end that stays counts half as much each time.
    `stair` is the usual height of one of its steps.
    """

    def __init__(self, guess: float, stair: float) -> None:
        self.low, self.high = 0.0, np.inf
        self._guess, self._stair, self._factor = guess, stair, 1.1
        self._top, self._lack, self._surplus, self._was_enough = np.inf, 0.0, 0.0, False

    def enough(self, eps: float, surplus: float, least: float) -> None:
        self._lack /= 2 if self._was_enough else 1
        self.high, self._top, self._surplus, self._was_enough = least, eps, max(surplus, 0), True

    def too_little(self, eps: float, lack: float) -> None:
        self._surplus /= 1 if self._was_enough else 2
        self.low, self._lack, self._was_enough = eps, max(lack, 0), False

    def next(self) -> float:
        if self.low == 0 and self.high == np.inf:
            return self._guess
        if self.low == 0 or self.high == np.inf:
            self._factor = min(self._factor**2, _LONGEST_STEP)
            return self.low * self._factor or self.high / self._factor
        share = (self._lack + self._stair / 4) / (self._lack + self._surplus + self._stair / 2)
        eps = self.low * (self._top / self.low) ** min(max(share, 0.05), 0.95)
        return min(max(eps, self.low / _BELOW), self.high * _BELOW)


def most_risk(problem: Problem) -> float:
    """At any budget. Of a cell, a classifier keeps the heaviest class, and one point of each group."""
    cells = np.zeros(len(problem.X), np.int64) if problem.cells is None else problem.cells
    kinds, heaviest = problem.kinds, np.zeros(cells.max() + 1)
    np.maximum.at(heaviest, cells, np.bincount(kinds, problem.weights)[kinds])
    return max(
        0.0, 1 - float(np.maximum(heaviest, np.bincount(cells, problem.weights) / problem.width).sum())
    )


def _first_guess(problem: Problem, share: float) -> float:
    """Where that `share` of a sample of the points can reach another class. It is above 0."""
    rng = np.random.default_rng(0)
    rows, others = (rng.permutation(len(problem.X))[:count] for count in (_SAMPLE, _RIVALS))
    unit = float(np.abs(problem.X[others]).max()) or 1.0
    distances = problem.geometry.distances(problem.X[rows] / unit, problem.X[others] / unit)
    distances[problem.labels[rows, None] == problem.labels[others]] = np.inf
    if problem.cells is not None:
        distances[problem.cells[rows, None] != problem.cells[others]] = np.inf
    nearest = distances.min(axis=1)
    nearest = nearest[np.isfinite(nearest) & (nearest > 0)]
    return float(np.quantile(nearest, min(share, 1))) / 2 * unit if len(nearest) else unit


def _shrunk(problem: Problem, attack: Solution, wanted: float) -> float:
    """The least ε at which enough of the attack's groups still fit."""
    scale = replace(problem, eps=attack.eps).scale
    radii = np.sqrt(problem.geometry.squared_radii(problem.X, attack.groups, scale)) / scale
    rising = np.argsort(radii)
    forced = np.cumsum((attack.masses * ((attack.groups >= 0).sum(axis=1) - 1))[rising])
    return float(radii[rising[min(int(np.searchsorted(forced, wanted)), len(radii) - 1)]])
