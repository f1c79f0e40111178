"""A solve with a reach beside one on the divided data, and `least_budget` beside one solve at its answer."""

from functools import partial

import numpy as np

import advlab
from advlab.core.arrays import Floats, Ints
from benchmarks import real_data
from benchmarks.measuring import duration, exact_risk, header, load, measure, row

CASES = (
    ("ring, 3 × 10,000", partial(real_data.ring, 10_000), 1.0, (1, 10, 10_000)),
    ("two classes, 50,000 × 6", partial(real_data.cube, 50_000), 0.1, (1, 10, 10_000)),
    ("mnist-100", partial(load, "mnist-100"), 4.0, (1, 10)),
)
RISKS = (
    ("iris", 0.1),
    ("glass", 0.3),
    ("gaussians-30", 0.5),
    ("gaussians-500", 0.3),
    ("mnist-100", 0.1),
    ("mnist-100", 0.4),
)


def risk_with(X: Floats, y: Ints, eps: float, reach: Floats) -> float:
    return advlab.solve(X, y, eps, reach=reach).risk


def main() -> None:
    header("Case", "Sets of fixed values", "Time", "On the divided data", "Ratio")
    for name, points, eps, counts in CASES:
        X, y = points()
        plain = measure(exact_risk, (X, y), eps, repeats=3)
        for count in counts:
            wider = np.column_stack([2 * X, np.random.default_rng(0).permutation(len(y)) % count])
            ours = measure(risk_with, (wider, y), eps, np.append(np.full(X.shape[1], 2.0), 0), repeats=3)
            times = duration(ours.seconds), duration(plain.seconds), f"{ours.seconds / plain.seconds:.2f}"
            row(f"{name}, ε = {eps:g}", f"{count:,}", *times)
    print()
    header("Data", "Risk", "Least budget", "Time", "In solves")
    for name, risk in RISKS:
        search = measure(advlab.least_budget, name, risk, repeats=3)
        one = measure(exact_risk, name, search.value, repeats=3)
        row(
            name, risk, f"{search.value:.5g}", duration(search.seconds), f"{search.seconds / one.seconds:.1f}"
        )
