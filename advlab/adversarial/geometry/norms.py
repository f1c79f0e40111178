"""One class a norm. A new one needs a `symbol`, a `shape`, the abstract methods and a name in `NORMS`."""

import math
from abc import ABC, abstractmethod
from typing import Any, final

import numpy as np

from advlab.adversarial.geometry import distances
from advlab.core.arrays import Floats, Ints

# How the kernels decide whether a group fits: when all its pairs do, by its Euclidean ball, or by asking.
PAIRWISE, EUCLIDEAN, ASKED = 0, 1, 2
# The balls that `plane_sweeps` can move through the plane.
DISC, SQUARE = 0, 1


class Norm(ABC):
    """Lengths are multiplied by `scale` before they are squared, so that the squares stay in range."""

    symbol: str
    shape: str  # of its ball, in a word
    p: float | None = None  # the Minkowski exponent, if it has one
    ball_test = ASKED
    planar_ball: int | None = None  # without one, groups in the plane are counted by visiting them

    @abstractmethod
    def lengths(self, vectors: Floats) -> Floats:
        """Of each row."""

    @abstractmethod
    def support_points(self, directions: Floats) -> Floats:
        """For each row, the unit ball's farthest point in that direction."""

    @abstractmethod
    def center(self, points: Floats) -> Floats:
        """Of the smallest ball around three or more rows. The proofs need its radius right to 1e-10."""

    @property
    def metric(self) -> Any:
        """For SciPy's `cdist`."""
        return self._distance

    def _distance(self, a: Floats, b: Floats) -> float:
        return float(self.lengths((a - b)[None])[0])

    def distances(self, A: Floats, B: Floats) -> Floats:
        from scipy.spatial.distance import cdist  # a slow import, which a solve does not need

        return cdist(A, B, self.metric)

    def allowed(self, moves: Floats) -> Floats:
        """Without the parts that no budget allows."""
        return moves

    def dual_lengths(self, slopes: Floats) -> Floats:
        """The most that a move of length 1 gains on each slope."""
        return np.einsum("ij,ij->i", self.support_points(slopes), slopes)

    def unit(self, vectors: Floats) -> Floats:
        lengths = self.lengths(vectors)[:, None]
        return self.allowed(vectors) / np.where(lengths > 0, lengths, 1)

    def project(self, moves: Floats, eps: float) -> Floats:
        """Moves of length `eps` at most, near to these."""
        lengths = self.lengths(moves)[:, None]
        return self.allowed(moves) * quotient(np.minimum(lengths, eps), lengths, 0.0)

    def squared_radii(self, X: Floats, groups: Ints, scale: float) -> Floats:
        """Of each group's smallest enclosing ball."""
        members, squared = np.where(groups >= 0, groups, groups[:, :1]), np.zeros(len(groups))
        centers = self.center_offsets(X, groups, scale)
        for column in members.T:
            squared = np.maximum(squared, self.lengths((X[column] - X[groups[:, 0]] - centers) * scale) ** 2)
        return squared

    def center_offsets(self, X: Floats, groups: Ints, scale: float) -> Floats:
        """Each ball's centre minus its group's first point. Offsets keep their digits far from the origin."""
        sizes = (groups >= 0).sum(axis=1)
        centers = (X[groups[np.arange(len(groups)), sizes - 1]] - X[groups[:, 0]]) / 2
        for k in np.flatnonzero(sizes > 2):
            centers[k] = self.center((X[groups[k, : sizes[k]]] - X[groups[k, 0]]) * scale) / scale
        return centers


class _Compiled(Norm):
    """A norm that the kernels measure themselves."""

    p: float

    def lengths(self, vectors: Floats) -> Floats:
        return minkowski_lengths(vectors, self.p)

    def dual_lengths(self, slopes: Floats) -> Floats:
        return minkowski_lengths(slopes, 1 / (1 - 1 / self.p))

    def center(self, points: Floats) -> Floats:
        return points[0] + self.center_offsets(points, np.arange(len(points))[None], 1.0)[0]

    def squared_radii(self, X: Floats, groups: Ints, scale: float) -> Floats:
        return distances.measure_groups(X, groups, scale, self.ball_test == EUCLIDEAN)[0]


@final
class L2(_Compiled):
    symbol, shape, metric, p, ball_test, planar_ball = "ℓ2", "round", "euclidean", 2, EUCLIDEAN, DISC

    def support_points(self, directions: Floats) -> Floats:
        return self.unit(directions)

    def center_offsets(self, X: Floats, groups: Ints, scale: float) -> Floats:
        alphas = distances.measure_groups(X, groups, scale, True)[1]
        centers = np.zeros((len(groups), X.shape[1]))
        for column in range(1, groups.shape[1]):
            rows = np.flatnonzero(groups[:, column] >= 0)
            centers[rows] += alphas[rows, column, None] * (X[groups[rows, column]] - X[groups[rows, 0]])
        return centers


@final
class LInfinity(_Compiled):
    symbol, shape, metric, p, ball_test, planar_ball = "ℓ∞", "square", "chebyshev", math.inf, PAIRWISE, SQUARE

    def support_points(self, directions: Floats) -> Floats:
        return np.sign(directions)

    def project(self, moves: Floats, eps: float) -> Floats:
        return moves.clip(-eps, eps)

    def center_offsets(self, X: Floats, groups: Ints, scale: float) -> Floats:
        low, high = np.zeros((2, len(groups), X.shape[1]))
        for column in range(1, groups.shape[1]):
            rows = np.flatnonzero(groups[:, column] >= 0)
            offsets = X[groups[rows, column]] - X[groups[rows, 0]]
            low[rows], high[rows] = np.minimum(low[rows], offsets), np.maximum(high[rows], offsets)
        return (low + high) / 2


NORMS: dict[str, Norm] = {"l2": L2(), "linf": LInfinity()}


def minkowski_lengths(vectors: Floats, p: float) -> Floats:
    """Each row's p-norm, also where the powers are out of range."""
    if p == 2:
        squares = np.einsum("ij,ij->i", vectors, vectors)
        safe = 1e25 if squares.dtype == np.float32 else 1e200
        extreme = ~((squares > 1 / safe) & (squares < safe))
        if not vectors[extreme].any():
            return np.sqrt(squares)
    largest = np.abs(vectors).max(axis=1, initial=0.0)
    if p == math.inf:
        return largest
    return largest * np.linalg.norm(quotient(vectors, largest[:, None], 0.0), p, axis=1)


def quotient(above: Floats, below: Floats, otherwise: float) -> Floats:
    with np.errstate(over="ignore"):
        return np.divide(
            above, below, out=np.full_like(above, otherwise, np.result_type(above, 1.0)), where=below > 0
        )
