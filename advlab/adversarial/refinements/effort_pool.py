"""The augmented Lagrangian method for the least effort, on a pool of groups.

As in the exact solver, its prices move smoothly where the simplex method's jump, so it gathers the optimum's
groups in a few rounds. Here the groups have costs, and the prices no range.
"""

from collections.abc import Iterator

import numpy as np

from advlab.adversarial.attack import coverage
from advlab.adversarial.pool import Pool
from advlab.adversarial.refinements.tight_pricing import Columns, gains
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.jit import kernel

_ENTRIES_A_PIECE = 2**21
_FIRST_SHARE = 0.7  # of what a point pays in the first attack


class EffortPool(Pool):
    """`limits` holds each point's weight and, last, the most that all masses may sum to. So does `prices`."""

    def __init__(self, limits: Floats, columns: Columns, masses: Floats) -> None:
        super().__init__(len(limits) - 1, columns[0].shape[1])
        self._limits, (self.groups, self.costs), self.masses = limits, columns, masses.copy()
        shares = masses * self.costs / (self.groups >= 0).sum(axis=1)
        paid = coverage(self.groups, shares, len(limits) - 1)
        self.prices = np.append(paid / np.maximum(limits[:-1], 1e-300) * _FIRST_SHARE, 0.0)

    def uncovered(self) -> Floats:
        return self._limits - np.append(self.coverage(), self.masses.sum())

    def add_columns(self, columns: Columns) -> None:
        self.costs = np.append(self.costs, columns[1])[self.add(columns[0])]

    def best(self, count: int, slack: float) -> Ints:
        """The places of the groups that have mass, and of up to `count` others that lose at most `slack`."""
        losses = -gains((self.groups, self.costs), self.prices)
        others = np.flatnonzero((self.masses == 0) & (losses < slack))
        if len(others) > count:
            others = others[np.argpartition(losses[others], count)[:count]]
        return np.append(np.flatnonzero(self.masses), others)

    def keep(self, kept: Bools | Ints) -> None:
        super().keep(kept)
        self.costs = self.costs[kept]

    def balance(self, passes: int, penalty: float) -> Iterator[None]:
        """Go through the pool this many times, in short pieces."""
        lean = penalty / len(self._limits)  # every group is in the last row
        moving = self.prices + np.append(np.full(len(self._limits) - 1, penalty), lean) * self.uncovered()
        step = max(1, _ENTRIES_A_PIECE // (self.groups.size + len(moving)))
        for done in range(0, passes, step):
            columns = self.groups, self.costs, self.masses
            _balance(*columns, moving, self.prices, penalty, lean, min(step, passes - done))
            yield


@kernel
def _balance(
    groups: Ints,
    costs: Floats,
    masses: Floats,
    moving: Floats,
    prices: Floats,
    penalty: float,
    lean: float,
    passes: int,
) -> None:
    """Hildreth's coordinate steps. `moving` is `prices` plus the penalty on what is not covered."""
    width, last = groups.shape[1], len(prices) - 1
    for _ in range(passes):
        for _ in range(2):
            total = moving[last]
            for row in range(len(groups)):
                size, gain = 0, min(total, 0.0) - costs[row]
                while size < width and groups[row, size] >= 0:
                    gain += moving[np.uint32(groups[row, size])]
                    size += 1
                if gain > 0 or masses[row] > 0:
                    change = max(gain / (penalty * size + lean), -masses[row])
                    masses[row] += change
                    total -= change * lean
                    for k in range(size):
                        moving[np.uint32(groups[row, k])] -= change * penalty
            moving[last] = total
        for point in range(len(prices)):
            price = moving[point] if point < last else min(moving[point], 0.0)
            moving[point] += price - prices[point]
            prices[point] = price
