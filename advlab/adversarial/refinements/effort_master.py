"""The restricted master of the least effort: its linear program on some of the groups."""

import numpy as np

from advlab.adversarial.attack import coverage
from advlab.adversarial.refinements.tight_pricing import Columns, gains
from advlab.core.arrays import Floats, Ints
from advlab.core.columns import TOLERANCE, RestrictedProgram
from advlab.core.memory import watch_memory
from advlab.core.progress import Monitor

TIE_BREAK = 3e-7  # of a group's mean spread: far above the simplex method's tolerance
_LARGE = 2500  # rows
_BYTES_A_ROW, _BYTES_A_NONZERO = 4000, 200
_ROUNDING = 1e-7


def point_keys(count: int) -> Ints:
    """Fixed random numbers, whose sum over a group names it and breaks its ties."""
    return np.random.default_rng(0).integers(2**48, size=count)


def _excess(columns: Columns, prices: Floats) -> float:
    """How far all prices must fall to leave no group a gain."""
    return float((gains(columns, prices) / (1 + (columns[0] >= 0).sum(axis=1))).max(initial=0.0))


class EffortMaster:
    """`limits` holds each point's weight and, last, the most that all masses may sum to.

    Given a `middle`, two more columns a row keep its price in a box around that, at the cost of missing the
    row's limit where the box binds. After `solve`, `masses` are an attack if they are `feasible`.
    """

    def __init__(self, limits: Floats, keys: Ints, columns: Columns, middle: Floats | None = None) -> None:
        watch_memory(_BYTES_A_ROW * len(limits), "the least-effort attack")
        self._limits, self._keys, self._known = limits, np.append(keys, 0), set[int]()
        self._middle, self.radius, rows = middle, 0.0, np.arange(len(limits))[:, None]
        duals = None if middle is None else middle - _excess(columns, middle)
        self._program = RestrictedProgram(limits, limits, large=len(limits) > _LARGE, duals=duals)
        self._box_columns = 0 if middle is None else 2 * len(limits) - 1
        if middle is not None:
            self._program.add(np.zeros(len(rows)), rows, -1.0)
            self._program.add(np.zeros(len(rows) - 1), rows[:-1])
        self._program.add(np.zeros(1), rows[-1:])  # the masses may sum to less
        self.groups, self.costs = columns[0][:0], np.empty(0)
        self.masses: Floats = np.empty(0)
        self.prices: Floats = np.empty(0)
        self.feasible = False
        self.add(columns)

    def add(self, columns: Columns) -> int:
        """The number of these that are new."""
        groups, costs = columns
        if not len(groups):
            return 0
        keys, firsts = np.unique(self._keys[groups].sum(axis=1), return_index=True)
        new = firsts[[key not in self._known for key in keys.tolist()]]
        self._known.update(keys.tolist())
        watch_memory(_BYTES_A_NONZERO * groups[new].size, "the least-effort attack")
        self._program.add(costs[new], np.hstack([groups[new], np.full((len(new), 1), len(self._limits) - 1)]))
        self.groups, self.costs = np.vstack([self.groups, groups[new]]), np.append(self.costs, costs[new])
        return len(new)

    def move_box(self, radius: float) -> None:
        self._middle, self.radius = self.prices, radius

    def solve(self, monitor: Monitor) -> bool:
        """False after a stop or a failure."""
        if self._middle is not None:
            # Some prices in the box must leave no group a gain, or the program is unbounded.
            depth = self.radius + _excess((self.groups, self.costs), self._middle)
            self._program.set_costs(np.append(depth - self._middle, self._middle[:-1] + self.radius))
        solved = self._program.solve(monitor)
        if solved is None:
            return False
        missed, self.masses, self.prices = (
            solved[0][: self._box_columns],
            solved[0][self._box_columns + 1 :],
            solved[1],
        )
        self.feasible = missed.max(initial=0.0) <= TOLERANCE
        return self._program.optimal or not self.feasible or self._nearly_optimal()

    def _nearly_optimal(self) -> bool:
        """Where tight groups are few the rows are dependent, and HiGHS can miss its tolerance by rounding."""
        excess = coverage(self.groups, np.maximum(self.masses, 0), len(self._limits) - 1) - self._limits[:-1]
        within = self.masses.sum() < self._limits[-1] + _ROUNDING
        return bool(
            within
            and np.abs(excess).max() < _ROUNDING
            and gains((self.groups, self.costs), self.prices).max() < _ROUNDING
        )
