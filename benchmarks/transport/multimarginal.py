"""Multimarginal transport: beside other solvers, its methods against each other, and three digits."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import ot

from advlab import datasets, multimarginal
from advlab.core.arrays import Floats
from advlab.datasets.transport import pixel_positions, random_squares
from advlab.multimarginal.barycenters import barycenter_cost
from benchmarks.transport import baselines
from benchmarks.transport.measuring import COMPARISON, Row, compare, duration, require, table, timed

TOL = 1e-6
ITERATIONS = ("sinkhorn", "accelerated")


def clouds(points: int) -> tuple[Floats, list[Floats]]:
    """Squared distances between two samples of the unit square, and random masses."""
    rng = np.random.default_rng(0)
    masses = rng.uniform(1, 2, (2, points))
    return ot.dist(*rng.random((2, points, 2))), [r / r.sum() for r in masses]


def squares(side: int) -> tuple[Floats, list[Floats]]:
    cost = barycenter_cost([pixel_positions(side)] * 3, np.full(3, 1 / 3))
    return cost, [image.ravel() / image.sum() for image in random_squares(side, 0)]


def exact_value(cost: Floats, r: list[Floats]) -> float:
    return multimarginal.solve(cost, r).value


def entropic_plan(cost: Floats, r: list[Floats], method: str, eta: float) -> Floats:
    # The solver aims at half of `tol`, and keeps the other half for smoothing the marginals.
    return multimarginal.solve(cost, r, method, eta=eta, tol=2 * TOL).plan


def pot_sinkhorn(cost: Floats, r: list[Floats], eta: float) -> Floats:
    """POT stops on the ℓ2 norm, which is the ℓ1 norm over √n when the error is spread evenly."""
    return ot.sinkhorn(*r, cost, eta, numItermax=100_000, stopThr=TOL / len(cost) ** 0.5)


def comparisons() -> Iterator[Row]:
    for points in (300, 2000):
        cost, r = clouds(points)
        ours, theirs = partial(exact_value, cost, r), partial(ot.emd2, *r, cost, numItermax=10**8)
        yield compare(f"`lp`, {points} × {points}", ours, "POT `emd2`", theirs, 1e-7)
    for points, eta, methods in (
        (1000, 0.05, ITERATIONS[:1]),
        (1000, 0.002, ITERATIONS),
        (300, 0.0005, ITERATIONS),
    ):
        cost, r = clouds(points)
        for method in methods:
            name, plan = (
                f"`{method}`, {points} × {points}, η = {eta}",
                partial(entropic_plan, cost, r, method, eta),
            )
            yield compare(name, plan, "POT `sinkhorn`", partial(pot_sinkhorn, cost, r, eta), 1e-3)
    cost, r = squares(6)
    program = partial(baselines.multimarginal_program, cost, r)
    yield compare("`lp`, three 6 × 6 images", partial(exact_value, cost, r), "SciPy `linprog`", program, 1e-6)
    cost, r = squares(10)
    for method, eta in itertools.product(ITERATIONS, (1.0, 0.1, 0.02)):
        plain = partial(baselines.three_way_sinkhorn, cost, r, eta, TOL, method == "accelerated")
        name, rival = (
            f"`{method}`, three 10 × 10 images, η = {eta:g}",
            "NumPy" + ", the paper's step" * (method == "accelerated"),
        )
        yield compare(name, partial(entropic_plan, cost, r, method, eta), rival, plain, 1e-3)


def ranking() -> Iterator[Row]:
    cost, r = squares(10)
    optimum = exact_value(cost, r)
    runs: list[tuple[str, str, dict[str, Any]]] = [
        ("lp", "the optimum", {}),
        *((method, "η = 0.1", {"eta": 0.1}) for method in ITERATIONS),
        ("accelerated", "η = 0.1, with the paper's step", {"eta": 0.1, "step": 1 / 3}),
        *((method, "a gap of 0.1%", {"accuracy": optimum / 1000}) for method in ITERATIONS),
    ]
    for method, goal, options in runs:
        seconds, found = timed(partial(multimarginal.solve, cost, r, method, **options))
        proven = found.value - found.gap - 1e-9 <= optimum <= found.value + 1e-9
        require(found.converged and proven, f"{method} has missed {goal}")
        yield f"`{method}`", goal, f"{found.history[-1].iteration:,}", duration(seconds), f"{found.gap:.1e}"


def digits() -> Iterator[Row]:
    data = datasets.load("mnist", per_class=1)
    for labels in ((1, 4, 7), (3, 5, 8), (0, 2, 8)):
        images = [data.X[data.y == label][0] for label in labels]
        seconds, found = timed(partial(multimarginal.barycenter, [pixel_positions(28)] * 3, images))
        require(found.transport.converged, f"the barycenter of {labels} has not converged")
        sizes = " × ".join(map(str, found.transport.plan.shape))
        yield ", ".join(map(str, labels)), sizes, duration(seconds), f"{found.transport.gap:.0e}"


def main() -> None:
    table("Multimarginal transport", COMPARISON, comparisons())
    table("Its methods on three 10 × 10 images", ("Method", "Goal", "Iterations", "Time", "Gap"), ranking())
    table("The exact barycenter of three MNIST digits", ("Digits", "Inked pixels", "Time", "Gap"), digits())
