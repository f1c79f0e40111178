"""The values that the ε slider offers, and the one that it opens on."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.geometry.reach import cells_of, divided
from advlab.datasets import Dataset

STEPS = 60  # at most, for a range taken from the data
SAMPLE = 400


@dataclass(frozen=True)
class Grid:
    """Ascending `values` from 0, not always evenly spaced, and the `default` among them."""

    values: tuple[float, ...]
    default: float

    def including(self, eps: float) -> tuple[float, ...]:
        """The values, and a typed `eps` in its place."""
        return tuple(sorted({*self.values, eps}))

    def spread(self, count: int) -> tuple[float, ...]:
        """About `count` values at a regular stride, both ends included: the ε values for a curve."""
        stride = max(1, round((len(self.values) - 1) / max(count - 1, 1)))
        return tuple(sorted({*self.values[::stride], self.values[-1]}))


def _steps(start: float, stop: float, step: float) -> tuple[float, ...]:
    return tuple(float(f"{start + k * step:.12g}") for k in range(round((stop - start) / step) + 1))


def _even(top: float, step: float, default: float) -> Grid:
    return Grid(_steps(0, top, step), default)


_BUILT_IN = {
    ("gaussians", "l2"): _even(5.5, 0.1, 1.5),
    ("gaussians", "linf"): _even(5, 0.1, 1),
    ("iris", "l2"): _even(3, 0.05, 0.5),
    ("iris", "linf"): _even(2.5, 0.05, 0.3),
    ("glass", "l2"): _even(3, 0.05, 0.4),
    ("glass", "linf"): _even(2.5, 0.05, 0.2),
    ("mnist", "l2"): _even(7, 0.1, 3.5),
    # Nearly every pair of digits has a pixel that is black in one and white in the other.
    ("mnist", "linf"): Grid((*_steps(0, 0.4, 0.1), 0.45, 0.48, *_steps(0.49, 0.5, 0.001)), 0.497),
    ("cifar10", "l2"): _even(10, 0.2, 5),
    ("cifar10", "linf"): _even(0.5, 0.01, 0.25),
    ("two-points", "l2"): _even(1, 0.02, 0.5),
    ("two-points", "linf"): _even(1, 0.02, 0.5),
    ("triangle", "l2"): _even(1, 0.02, 0.54),
    ("triangle", "linf"): _even(1, 0.02, 0.5),
    ("six-points", "l2"): _even(2.5, 0.05, 0.8),
    ("six-points", "linf"): _even(2.5, 0.05, 0.8),
}


def grid_for(source: str, data: Dataset, norm: str) -> Grid:
    """A range chosen for a built-in `source`, or else one measured on the data."""
    return (data.reach is None and _BUILT_IN.get((source, norm))) or measured(data, norm)


def measured(data: Dataset, norm: str) -> Grid:
    """Ends where nearly all points fit in one ball, and opens where most can reach another class."""
    if len(data.y) == 0:
        return _even(5, 0.1, 1)
    rows = np.random.default_rng(0).permutation(len(data.y))[:SAMPLE]
    X, y, cells = divided(data.X[rows], data.reach), data.y[rows], cells_of(data.X[rows], data.reach)
    rivals = (y[:, None] != y) & (True if cells is None else cells[:, None] == cells)
    power = int(np.frexp(np.abs(X).max())[1])  # divided out, so that squares neither overflow nor vanish
    X, metric = np.ldexp(X, -power), NORMS[norm].metric
    radii = np.ldexp(cdist(X, X.mean(axis=0, keepdims=True), metric), power)
    nearest = np.ldexp(np.where(rivals, cdist(X, X, metric) / 2, np.inf).min(axis=1), power)
    nearest = nearest[np.isfinite(nearest) & (nearest > 0)]
    radius = float(np.quantile(radii, 0.95)) or float(radii.max()) or 1.0
    opening = float(np.quantile(nearest, 0.6)) if len(nearest) else radius / 4
    top = max(1.1 * radius, 1.5 * opening)
    step = _round_step(top / STEPS)
    values = _steps(0, math.ceil(top / step / 5) * 5 * step, step)
    if opening < 3 * step:  # classes that overlap closely need finer steps near 0
        fine = _round_step(opening / 5)
        values = tuple(sorted({*values, *_steps(0, 10 * fine, fine)}))
    return Grid(values, next(value for value in values if value >= opening))


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
