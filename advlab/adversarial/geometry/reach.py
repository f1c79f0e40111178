"""A reach for each feature: a move δ is measured as ‖δ / reach‖, and a feature of reach 0 is fixed.

The solvers work on the divided features, and let only points of one cell meet: those equal in the fixed ones.
"""

from typing import Any

import numpy as np

from advlab.adversarial.geometry.norms import NORMS, Norm
from advlab.core import checks
from advlab.core.arrays import Floats, Ints


def check_reach(reach: Any, features: int) -> Floats | None:
    if reach is None:
        return None
    values = checks.real_array("reach", reach, ndim=1).copy()
    if len(values) != features:
        raise ValueError(f"reach needs one number for each of the {features} features, and has {len(values)}")
    if values.min() < 0:
        raise ValueError(f"reach must not be negative, but is {values.min():g} at index {values.argmin()}")
    values.flags.writeable = False
    return values


def divided(X: Floats, reach: Floats | None) -> Floats:
    """The movable features in units of their reach; one column of zeros if there are none."""
    if reach is None:
        return X
    if not reach.any():
        return np.zeros((len(X), 1))
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(X[:, reach > 0] / reach[reach > 0])


def undivided(moves: Floats, reach: Floats | None) -> Floats:
    """Moves of the `divided` points, in the units of the given ones."""
    if reach is None:
        return moves
    whole = np.zeros((len(moves), len(reach)))
    whole[:, reach > 0] = moves[:, : np.count_nonzero(reach)] * reach[reach > 0]
    return whole


def cells_of(X: Floats, reach: Floats | None) -> Ints | None:
    """The same number for rows that agree in every fixed feature. None if all rows do."""
    if reach is None or reach.all() or not len(X):
        return None
    cells = np.zeros(len(X), np.int64)
    for column in X[:, reach == 0].T:
        values, codes = np.unique(column, return_inverse=True)
        if (int(cells.max()) + 1) * len(values) >= 2**62:
            cells = np.unique(cells, return_inverse=True)[1]
        cells = cells * len(values) + codes
    cells = np.unique(cells, return_inverse=True)[1]
    return cells if cells.any() else None


def norm_of_moves(norm: str, reach: Floats | None) -> Norm:
    """For those who move points in the given units, such as an attack on one model."""
    return NORMS[norm] if reach is None else _Reached(NORMS[norm], reach)


class _Reached(Norm):
    """It ignores what a move does to a fixed feature, and no move that it returns has such a part."""

    def __init__(self, norm: Norm, reach: Floats) -> None:
        self._norm, self._reach = norm, reach
        self.symbol, self.shape = norm.symbol, norm.shape

    def allowed(self, moves: Floats) -> Floats:
        return moves * (self._reach > 0)

    def lengths(self, vectors: Floats) -> Floats:
        return self._norm.lengths(divided(vectors, self._reach))

    def distances(self, A: Floats, B: Floats) -> Floats:
        return self._norm.distances(divided(A, self._reach), divided(B, self._reach))

    def support_points(self, directions: Floats) -> Floats:
        if not self._reach.any():
            return np.zeros_like(directions)
        slopes = (directions * self._reach)[:, self._reach > 0]
        return undivided(self._norm.support_points(slopes), self._reach)

    def project(self, moves: Floats, eps: float) -> Floats:
        return undivided(self._norm.project(divided(moves, self._reach), eps), self._reach)

    def center(self, points: Floats) -> Floats:
        middle = self._norm.center(divided(points - points[0], self._reach))
        return points[0] + undivided(middle[None], self._reach)[0]
