"""The least-effort attack and the cross-entropy, each beside the exact solve. It takes about two minutes."""

import importlib.util
import time
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

import advlab
from advlab.adversarial.refinements.cross_entropy import compile_cross_entropy
from advlab.adversarial.refinements.effort import compile_least_effort
from advlab.core.arrays import Floats, Ints
from advlab.studies.grids import grid_for
from benchmarks import baselines
from benchmarks.measuring import agree, duration, header, load, require, row

# Data, ε, and the loss where it is known.
LOSSES = (("gaussians-30", 2, 1.012127), ("mnist-100", 4, None))
# Clarabel's defaults first, and then shorter steps, until one finishes.
SETTINGS: tuple[dict[str, Any], ...] = ({}, {"max_step_fraction": 0.9}, {"max_step_fraction": 0.7})
LOW_EPS = 2


def timed(work: Callable[..., Any], *arguments: Any, repeats: int = 1) -> tuple[Any, float]:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        value = work(*arguments)
        times.append(time.perf_counter() - began)
    return value, float(np.median(times))


def regrouped(before: advlab.Solution, after: advlab.Solution) -> float:
    """The share of the data that does not stay in the same group."""
    old, new = (
        {tuple(group[group >= 0]): mass for group, mass in zip(attack.groups, attack.masses, strict=True)}
        for attack in (before, after)
    )
    return 1 - sum(len(group) * min(mass, new.get(group, 0.0)) for group, mass in old.items())


def slide(name: str) -> None:
    """Every position of the app's slider, each solved cold."""
    data = advlab.datasets.load(name)
    budgets = np.array(grid_for(name, data, "l2").values)
    plain, solving = zip(*(timed(advlab.solve, data.X, data.y, e, repeats=3) for e in budgets), strict=True)
    shortest, shortening = zip(
        *(timed(advlab.least_effort, first, repeats=3) for first in plain), strict=True
    )
    require(all(found.least_effort for found in shortest), f"a search on {name} did not finish")
    for count in np.count_nonzero(budgets <= LOW_EPS), len(budgets):
        solves, searches = np.array(solving[:count]), np.array(shortening[:count])
        moved = [
            np.mean([regrouped(*step) for step in pairwise(found[:count])]) for found in (plain, shortest)
        ]
        extra = [a.effort / b.effort - 1 for a, b in zip(plain[:count], shortest, strict=False) if b.effort]
        row(
            f"{name}, ε to {budgets[count - 1]:g}",
            *map(duration, (solves.mean(), searches.mean(), searches.max())),
            f"{searches.sum() / solves.sum():.1f}×",
            *(f"{share:.0%}" for share in (*moved, np.mean(extra))),
        )


def conic_loss(X: Floats, y: Ints, eps: float, settings: dict[str, Any]) -> float | None:
    """List every group, and hand the classifier's program to Clarabel. None if that does not finish."""
    cvxpy = importlib.import_module("cvxpy")
    by_group, probabilities = baselines.incidence(baselines.list_groups(X, y, eps)).T, cvxpy.Variable(len(X))
    program = cvxpy.Problem(
        cvxpy.Minimize(-cvxpy.sum(cvxpy.log(probabilities))), [by_group @ probabilities <= 1]
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            program.solve(solver="CLARABEL", time_limit=60, **settings)
    except cvxpy.SolverError:
        return None
    return program.value / len(X) if program.status == "optimal" else None


def beside_clarabel(X: Floats, y: Ints, eps: float, loss: float, seconds: float) -> tuple[str, str, str]:
    if importlib.util.find_spec("cvxpy") is None:
        return "needs advlab[bench]", "", ""
    conic_loss(X[::20], y[::20], eps, {})  # so that no import is timed
    for settings in SETTINGS:
        value, theirs = timed(conic_loss, X, y, eps, settings)
        if value is not None:
            agree(loss, value, 2e-6)
            named = ", ".join(f"{name} = {setting}" for name, setting in settings.items())
            return duration(theirs), named or "defaults", f"{theirs / seconds:.0f}×"
    return "did not finish", f"{len(SETTINGS)} tried", ""


def main() -> None:
    compile_least_effort()
    compile_cross_entropy()
    times = "Mean solve", "Mean least effort", "Slowest", "Ratio"
    header("Slider", *times, "Regrouped by a step", "With least effort", "The solve's extra effort")
    for name in "gaussians", "iris", "glass":
        slide(name)
    print()
    header(
        "Case", "Cross-entropy", "Time", "0-1 solve", "Ratio", "Listing and Clarabel", "Settings", "Speed-up"
    )
    for name, eps, known in LOSSES:
        X, y = load(name)
        result, seconds = timed(advlab.cross_entropy, X, y, eps, repeats=7)
        require(result.converged, f"the cross-entropy of {name} left a gap of {result.gap:g}")
        agree(result.loss, known or result.loss)
        exact = timed(advlab.solve, X, y, eps, repeats=7)[1]
        ours = f"{result.loss:.6f}", duration(seconds), duration(exact), f"{seconds / exact:.1f}×"
        row(f"{name}, ℓ2, ε = {eps:g}", *ours, *beside_clarabel(X, y, eps, result.loss, seconds))
