"""Quick tests that rule out most pairs of points, and never one that is within 2ε."""

from collections.abc import Iterator

import numpy as np

from advlab.adversarial.problem import SLACK, Problem, inverse_power_of_two
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.jit import kernel

_BOX_FEATURES = 24
_MOST_FEATURES_FOR_A_BOX = 6  # in more dimensions, a Euclidean ball fills little of its box
_VALUES_A_PIECE = 2**20


class BoxScreen:
    """Compares the features that vary most, one by one."""

    uses_every_core = False

    def __init__(self, problem: Problem, points: Ints, widest_features: Ints) -> None:
        self._features = np.ascontiguousarray(problem.X[np.ix_(points, widest_features[:_BOX_FEATURES])].T)
        self._diameter = diameter(problem)

    def prepare(self) -> Iterator[None]:
        yield from ()

    def near(self, rows: range, columns: range) -> Bools:
        near = np.ones((len(rows), len(columns)), bool)
        _rule_out(self._features, rows.start, columns.start, self._diameter, near)
        return near


class ProductScreen:
    """Estimates Euclidean distances by a float32 matrix product, with a margin for its rounding."""

    uses_every_core = True

    def __init__(self, problem: Problem, points: Ints) -> None:
        self._problem, self._points = problem, points
        self._vectors = np.empty((len(points), problem.X.shape[1]), np.float32)
        self._thresholds = np.empty(len(points), np.float32)

    def prepare(self) -> Iterator[None]:
        X = self._problem.X
        lowest, highest = X.min(axis=0), X.max(axis=0)
        middle = lowest / 2 + highest / 2
        scale = inverse_power_of_two(float((highest / 2 - lowest / 2).max()))
        rounding = (X.shape[1] + 16) * 2.0**-23
        allowed = min(diameter(self._problem) * scale, 1e15) ** 2 * (1 + rounding) + 1e-30
        step = max(1, _VALUES_A_PIECE // X.shape[1])
        for first in range(0, len(self._points), step):
            piece = slice(first, first + step)
            centred = X[self._points[piece]]
            centred -= middle
            centred *= scale
            self._vectors[piece] = centred
            lengths = np.einsum("ij,ij->i", centred, centred)
            self._thresholds[piece] = lengths * (1 - rounding) / 2 - allowed / 4
            yield

    def near(self, rows: range, columns: range) -> Bools:
        left, right = slice(rows.start, rows.stop), slice(columns.start, columns.stop)
        products = self._vectors[left] @ self._vectors[right].T
        products -= self._thresholds[right]
        return products >= self._thresholds[left, None]


def diameter(problem: Problem) -> float:
    """No two points of a group are farther apart than this."""
    return 2 * problem.eps * (1 + 2 * SLACK)


def choose_screen(problem: Problem, points: Ints, widest_features: Ints) -> BoxScreen | ProductScreen:
    if problem.norm == "l2" and problem.X.shape[1] > _MOST_FEATURES_FOR_A_BOX:
        return ProductScreen(problem, points)
    return BoxScreen(problem, points, widest_features)


@kernel
def _rule_out(features: Floats, first_row: int, first_column: int, diameter: float, near: Bools) -> None:
    for i in range(len(near)):
        row = near[i]
        for f in range(len(features)):
            value, others = features[f, first_row + i], features[f, first_column:]
            for j in range(len(row)):
                row[j] &= abs(others[j] - value) <= diameter
