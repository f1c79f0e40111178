"""The classifier that a solution's potentials define, and the proof that it meets the bound.

Every training point claims its potential for its class throughout its ball. Balls that overlap form a group,
and a group's potentials sum to 1 at most, so all claims can be met at once.
"""

from itertools import pairwise

import numpy as np
from scipy.spatial.distance import cdist

from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.geometry.reach import cells_of, divided
from advlab.adversarial.problem import SLACK, inverse_power_of_two
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats, Ints

CERTAIN = 1e-6  # a potential this near to 0 or 1 is 0 or 1, apart from the solver's noise
_PAIRS_A_BLOCK, _LEAST_BLOCK = 2**19, 32


class Rule:
    """Class probabilities for any point. `labels` numbers the class of each of the solution's points."""

    _reach: Floats | None = None  # also of those that were pickled without one

    def __init__(self, solution: Solution, labels: Ints, classes: int) -> None:
        if solution.order is not None and solution.order < len(np.unique(labels)):
            raise ValueError("a classifier needs untruncated potentials: solve with order=None")
        rows = np.flatnonzero(solution.weights > 0)
        rows = rows[np.argsort(labels[rows], kind="stable")]
        self._present, self._starts = np.unique(labels[rows], return_index=True)
        # A power of two changes no digit, and keeps the squares of huge or tiny lengths in range.
        self._reach, inner = solution.reach, divided(solution.X[rows], solution.reach)
        self._scale = inverse_power_of_two(float(np.abs(inner).max()) or 1.0)
        self._points = inner * self._scale
        self._given = None if solution.reach is None else solution.X[rows]
        self._radius = solution.eps * self._scale * (1 + SLACK)
        self._potentials = solution.potentials[rows]
        self._metric = NORMS[solution.norm].metric
        self.classes = classes

    @property
    def points(self) -> Floats:
        return self._points / self._scale if self._reach is None else self._given  # type: ignore[return-value]

    def probabilities(self, X: Floats) -> Floats:
        """(len(X), classes). What no ball claims goes to the nearest class, or evenly to the nearest ones.

        Only points with the same fixed features count. Where there are none, all do, and claim nothing.
        """
        count, inner = len(self._points), divided(X, self._reach)
        cells = None if self._reach is None else cells_of(np.vstack([self.points, X]), self._reach)
        result = np.zeros((len(X), self.classes))
        step = max(_LEAST_BLOCK, _PAIRS_A_BLOCK // count)
        classes = [slice(*ends) for ends in pairwise([*self._starts, count])]
        for top in range(0, len(X), step):
            # A row for each training point, since NumPy is quickest down the columns.
            with np.errstate(over="ignore"):
                distances = cdist(self._points, inner[top : top + step] * self._scale, self._metric)
            inside = distances <= self._radius
            if cells is not None:
                same = cells[:count, None] == cells[count + top : count + top + step]
                inside &= same
                distances[~same & same.any(axis=0)] = np.inf
            claims = np.array([(inside[rows] * self._potentials[rows, None]).max(axis=0) for rows in classes])
            by_class = np.array([distances[rows].min(axis=0) for rows in classes])
            nearest = by_class == by_class.min(axis=0)
            claims += np.maximum(1 - claims.sum(axis=0), 0) * nearest / nearest.sum(axis=0)
            result[top : top + step, self._present] = (claims / claims.sum(axis=0)).T
        return result
