"""Tables at their real size. `python -m benchmarks.tables WORD` runs the cases with WORD in their name."""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

import advlab
from advlab.core.arrays import Floats, Ints
from benchmarks import baselines, real_data
from benchmarks.measuring import Points, agree, cost, duration, header, load, measure, row


class Outcome(NamedTuple):
    risk: float
    gap: float
    groups: int
    cores: float  # processor time over elapsed time


def outcome(X: Floats, y: Ints, eps: float, time_limit: float | None = None, spread: float = 0) -> Outcome:
    """The weights' logarithms are normal, with this standard deviation."""
    weights = np.random.default_rng(1).lognormal(0, spread, len(X))
    used, began = time.process_time(), time.perf_counter()
    solution = advlab.solve(X, y, eps, weights=weights, time_limit=time_limit)
    cores = (time.process_time() - used) / (time.perf_counter() - began)
    return Outcome(solution.risk, solution.gap, len(solution.groups), cores)


def digits(per_class: int) -> Points:
    X, y = load(f"mnist-{per_class}")
    chosen = np.isin(y.astype(int), (3, 7))
    return X[chosen], y[chosen]


Case = tuple[str, Callable[[], Points], float]
TWO_CLASSES: tuple[Case, ...] = (
    ("MNIST 3 and 7, 2,000 a class", partial(digits, 2000), 4),
    ("MNIST 3 and 7, 5,000 a class", partial(digits, 5000), 5),
    ("adult", real_data.adult, 0.25),
)
# With their time limits, and the spread of their weights.
LARGE: tuple[tuple[Case, *tuple[float, ...]], ...] = (
    (("clumps", real_data.clumps, 0.7), 20),
    (("clumps, uneven weights", real_data.clumps, 0.7), 20, 3),
    (("survey", real_data.survey, 0.5), 10),
    *((("gaussians-500", partial(load, "gaussians-500"), eps), 10) for eps in (1.5, 1.7, 2.5, 4, 4.5)),
    (("ring, 3 × 10,000", partial(real_data.ring, 10_000), 1.5), 20),
    (("ring, 3 × 10,000", partial(real_data.ring, 10_000), 2.5), 20),
    (("ring, 3 × 100,000", partial(real_data.ring, 100_000), 0.5), 20),
    (("ring, 4 × 75,000", partial(real_data.ring, 75_000, 4), 0.6), 40),
    *((("letter", real_data.letter, eps), 30) for eps in (2, 2.5, 3, 4)),
)


def available(case: Case, word: str) -> Iterator[tuple[str, Points, float]]:
    name, points, eps = f"{case[0]}, ε = {case[2]:g}", case[1], case[2]
    if word in name:
        try:
            yield name, points(), eps
        except (OSError, ValueError) as error:
            row(name, f"skipped: {error}")


def main(word: str = "") -> None:
    header("Two classes", "Risk", "Time", "Cores used", "SciPy", "Ratio")
    for case in TWO_CLASSES:
        for name, points, eps in available(case, word):
            ours, theirs = (
                measure(work, points, eps, repeats=5) for work in (outcome, baselines.matched_risk)
            )
            agree(ours.value.risk, theirs.value, 1e-9)
            times = duration(ours.seconds), f"{ours.value.cores:.1f}", duration(theirs.seconds)
            row(name, f"{theirs.value:.6f}", *times, f"{theirs.seconds / ours.seconds:.1f}×")
    print()
    header("Case", "Risk at least", "Gap", "Groups a point", "Time", "Peak memory", "Cores used")
    for case, *settings in LARGE:
        for name, points, eps in available(case, word):
            ours = measure(outcome, points, eps, *settings)
            risk, gap, groups, cores = ours.value
            shown = f"{np.floor(risk * 1e6 + 1e-3) / 1e6:.6f}", "exact" if gap <= 1e-9 else f"{gap:.2g}"
            row(name, *shown, f"{groups / len(points[0]):.2f}", *cost(ours), f"{cores:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
