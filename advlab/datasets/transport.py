"""The random problems in the experiments of the three transport papers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from advlab.core.arrays import Floats

METRICS = {
    "Distance": ("euclidean", 1.0),
    "Squared distance": ("euclidean", 2.0),
    "ℓ1 distance to the power 1.5": ("cityblock", 1.5),
}


def random_squares(side: int, seed: int, count: int = 3) -> Floats:
    """Images of a bright square, a tenth of the area, on a dim background (Lin, Ho, Cuturi and Jordan)."""
    rng = np.random.default_rng(seed)
    images = rng.uniform(0, 1, (count, side, side))
    width = max(1, round(side * 0.1**0.5))
    for image in images:
        top, left = rng.integers(side - width + 1, size=2)
        image[top : top + width, left : left + width] = rng.uniform(0, 50, (width, width))
    return images


def pixel_positions(side: int) -> Floats:
    """The (row, column) of each pixel of a square image, in the order of `image.ravel()`."""
    return np.indices((side, side), dtype=np.float64).reshape(2, -1).T


def two_gaussians(points: int, seed: int | np.random.Generator) -> tuple[Floats, Floats]:
    """A wide cloud of sources and a narrow one of targets (Huang, Ma and Lai, equation 90)."""
    rng = np.random.default_rng(seed)
    sources = rng.multivariate_normal([1, 1], [[10, 1], [1, 10]], points, method="cholesky")
    return sources, rng.multivariate_normal([2, 2], [[1, -0.2], [-0.2, 1]], points, method="cholesky")


def metric_costs(sources: Floats, targets: Floats) -> Floats:
    """One cost matrix for each of `METRICS`: the three agents of Huang, Ma and Lai's Figure 3."""
    return np.stack([cdist(sources, targets, metric) ** power for metric, power in METRICS.values()])


def gaussian_costs(agents: int, points: int, seed: int) -> Floats:
    """Squared distances between `two_gaussians`, with noise of variance 10 for each agent."""
    rng = np.random.default_rng(seed)
    base = cdist(*two_gaussians(points, rng), "sqeuclidean")
    return np.abs(base + rng.normal(0, 10**0.5, (agents, points, points)))


def hypercube_costs(agents: int, points: int, seed: int) -> Floats:
    """Squared distances from a ten-dimensional cube to four fragments of it. Each agent sees noisy points."""
    rng = np.random.default_rng(seed)
    clouds = rng.uniform(-1, 1, (2, points, 10))
    clouds[1, :, :2] += 2 * np.sign(clouds[1, :, :2])
    return np.stack([cdist(*(clouds + rng.normal(size=clouds.shape)), "sqeuclidean") for _ in range(agents)])


class Source(NamedTuple):
    """A distribution in the plane: how to sample it, and its density up to a factor."""

    sample: Callable[[np.random.Generator, int], Floats]
    density: Callable[[Floats], Floats]


def _ring(rng: np.random.Generator, size: int) -> Floats:
    radius, angle = np.sqrt(rng.uniform(0.25, 1, size)), rng.uniform(0, 2 * np.pi, size)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


SOURCES = {
    "Square": Source(
        lambda rng, size: rng.uniform(-1, 1, (size, 2)), lambda X: 1.0 * (abs(X).max(axis=1) <= 1)
    ),
    "Gaussian": Source(
        lambda rng, size: rng.normal(0, 0.45, (size, 2)), lambda X: np.exp(-(X**2).sum(1) / 0.405)
    ),
    "Ring": Source(_ring, lambda X: 1.0 * (abs(np.hypot(*X.T) - 0.75) <= 0.25)),
}
