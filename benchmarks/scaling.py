"""Time and memory as the number of points grows tenfold."""

import numpy as np

import advlab
from benchmarks.measuring import Points, cost, exact_risk, header, load, measure, row


def scattered(size: int) -> Points:
    """Ten classes at one point a unit of area, so that each point has about as many conflicts at any size."""
    random = np.random.default_rng(0)
    return random.uniform(0, size**0.5, (size, 2)), random.integers(10, size=size)


def main() -> None:
    header("Case", "Points", "Conflicts", "Time", "Peak memory")
    cases = [
        *(("Gaussians, ε = 1", load(f"gaussians-{count}"), 1) for count in (30, 300)),
        *(("MNIST, ε = 3", load(f"mnist-{count}"), 3) for count in (50, 500)),
        *(("Uniform in the plane, ε = 0.5", scattered(size), 0.5) for size in (2_000, 20_000, 200_000)),
    ]
    for name, points, eps in cases:
        conflicts = advlab.count_interactions(*points, eps, order=2).get(2, 0)
        row(
            name,
            f"{len(points[0]):,}",
            f"{conflicts:,}",
            *cost(measure(exact_risk, points, eps, repeats=3 if len(points[0]) < 100_000 else 1)),
        )
