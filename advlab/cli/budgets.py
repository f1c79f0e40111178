"""Round values of ε that show a data set's whole curve of risk."""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from advlab.adversarial.exact import solve_exactly
from advlab.adversarial.least_budget import most_risk
from advlab.adversarial.problem import Problem, make_problem
from advlab.adversarial.separation import first_meeting
from advlab.adversarial.warmup import compile_kernels
from advlab.core.progress import Monitor

_SAMPLE = 200  # points, on which the curve is sketched
_SECONDS = 0.5  # for one solve of the sketch
_SHARP = 0.01  # a bracket this narrow will do for the sketch
_LEVEL = 0.97  # the share of its ceiling at which the risk has levelled off
_FINEST = 1 / 50  # of the range: a jump in the curve must not draw all of the budgets to itself


def suggest_budgets(problem: Problem, first: float | None, count: int = 10) -> list[float]:
    """Up to `count` rising budgets from `first`, the `first_meeting` if known, to where the risk levels off.

    They lie closer where the risk rises faster. That is judged on a sample, so it is a guide and no bound.
    """
    if len(np.unique(problem.labels[problem.weights > 0])) < 2:
        raise ValueError("there is only one class, so the risk is 0 at every budget")
    sample = _sample(problem)
    offsets = sample.X - (sample.X.min(axis=0) / 2 + sample.X.max(axis=0) / 2)
    radius = float(sample.geometry.lengths(offsets).max())  # of a ball that holds every point
    if radius == 0:
        return [0.0]
    if first is None:
        first = first_meeting(sample.given, sample.y, sample.norm, reach=sample.reach) or 0.0
    compile_kernels()
    share = functools.cache(functools.partial(_share_of_risk, sample))
    top = _plateau(share, first, radius)
    if top - first <= 1e-3 * top:  # the curve is one step
        first, top = top / 2, top * 1.5
    span = top - first
    budgets = [_roundest(first, first + min(first / 2, span / 10)), _roundest(top, top + span / 10)]

    def length(ends: tuple[float, float]) -> float:
        return (ends[1] - ends[0]) / span + share(ends[1]) - share(ends[0])

    while len(budgets) < count:
        gaps = [(a, b) for a, b in itertools.pairwise(budgets) if b - a > _FINEST * span or b > 3 * a > 0]
        if not gaps:
            break
        low, high = max(gaps, key=length)
        # A gap of several decades is halved on a logarithmic scale.
        quarters = (np.geomspace if high > 10 * low > 0 else np.linspace)(low, high, 5).tolist()
        budgets = sorted([*budgets, _roundest(quarters[1], quarters[3])])
    return budgets


def _sample(problem: Problem) -> Problem:
    """A few points, in which each class keeps its mass. They come cell by cell, or few could meet."""
    rows = np.random.default_rng(0).permutation(np.flatnonzero(problem.weights > 0))
    if problem.cells is not None:
        cells, kinds = problem.cells[rows], problem.kinds[rows]
        classes = np.bincount(cells[np.unique(kinds, return_index=True)[1]])
        rows = rows[np.lexsort((cells, -classes[cells]))]
    masses = np.bincount(problem.labels, problem.weights)
    picks = [rows[problem.labels[rows] == k][: math.ceil(_SAMPLE * mass)] for k, mass in enumerate(masses)]
    rows = np.concatenate(picks)
    y, weights = problem.labels[rows], problem.weights[rows]
    weights = weights / np.bincount(y, weights)[y] * masses[y]
    return make_problem(problem.given[rows], y, 0, problem.norm, None, weights, problem.reach)


def _share_of_risk(sample: Problem, eps: float) -> float:
    """The risk at `eps`, as a share of the most that it can be."""
    ceiling = most_risk(sample)
    sharp = Monitor(lambda step: step.upper - step.lower <= _SHARP * ceiling, _SECONDS)
    found = solve_exactly(replace(sample, eps=eps), sharp)
    return min(1.0, (found.risk + found.gap / 2) / ceiling) if ceiling else 1.0


def _plateau(share: Callable[[float], float], first: float, radius: float) -> float:
    """Where the risk levels off, by bisection."""
    low, high = first, max(first, radius)
    while high - low > max((high - first) / 16, 1e-4 * high, 1e-12 * radius):
        middle = low / 2 + high / 2
        low, high = (low, middle) if share(middle) >= _LEVEL else (middle, high)
    return high


def _roundest(low: float, high: float) -> float:
    """The number from `low` to `high` with the fewest digits, and of those the nearest to the middle."""
    if high > 0:
        top = math.floor(math.log10(high))
        for power, factor in itertools.product(range(top, max(top - 12, -300), -1), (5, 1)):
            step = factor * 10.0**power
            value = float(f"{round((low / 2 + high / 2) / step) * step:.12g}")
            if low * (1 - 1e-12) <= value <= high * (1 + 1e-12):
                return value
    return high
