"""The augmented Lagrangian method (of multipliers) on a pool of groups, with Hildreth's coordinate steps.

A point's price rises while its weight is not covered and falls while it is covered too often. The prices move
smoothly, unlike the simplex method's duals, so the groups that they ask for are close to the optimum's.
"""

from collections.abc import Iterator

import numpy as np

from advlab.adversarial.pool import Pool
from advlab.core.arrays import Floats, Ints
from advlab.core.jit import kernel
from advlab.core.simd import larger, smaller

_ENTRIES_A_PIECE = 2**24
_PASSES_A_CHOICE, _IDLE = 25, 0.03  # a group without mass that lacks this much sits those passes out
_PENALTIES = 1e-3, 100.0
_LEAN = 1.5  # towards moving the prices: more closes the upper bound sooner, and the lower one later


class AugmentedLagrangian(Pool):
    """`prices` is `anchor + penalty * (weights - coverage)`; cut to [0, 1], it estimates the potentials."""

    def __init__(self, weights: Floats, width: int, anchor: Floats, penalty: float) -> None:
        super().__init__(len(weights), width)
        self.weights = weights
        self._anchor = anchor.copy()
        self.penalty = penalty
        self.prices = anchor + penalty * weights
        self._travel = np.empty(0), np.empty(0)

    @property
    def potentials(self) -> Floats:
        return np.clip(self.prices, 0.0, 1.0)

    @property
    def shares(self) -> Floats:
        """What a unit of each group's mass takes of its lightest member."""
        return 1 / np.append(self.weights, np.inf)[self.groups].min(axis=1)

    def add(self, groups: Ints, masses: Floats | float = 0.0) -> Ints:
        origins = super().add(groups, masses)
        self.set_penalty(self.penalty)
        return origins

    def set_penalty(self, penalty: float) -> None:
        self.penalty, self.prices = penalty, self._anchor + penalty * (self.weights - self.coverage())

    def forget(self, slack: float) -> None:
        self.keep(self.within(self.potentials, slack))

    def balance(self, passes: int, *, averaged: bool = False, bonus: float = 0.0) -> Iterator[None]:
        """Go through the pool this many times, in short pieces.

        The iterates circle the optimum, so a long run had better end on its `averaged` point. A `bonus` makes
        the cost concave: a group that takes all of a member is that much cheaper, so few groups remain.
        """
        masses, anchor = self.masses.copy(), self._anchor.copy()
        mass_sums, anchor_sums = np.zeros(len(masses)), np.zeros(len(anchor))
        rates = self.shares if bonus else masses
        piece = max(1, _ENTRIES_A_PIECE // (self.groups.size + len(anchor)))
        for done in range(0, passes, _PASSES_A_CHOICE):
            rows, starts, members = _restless(self.groups, self.masses, self.prices)
            moving, their_rates, sums = self.masses[rows], rates[rows], mass_sums[rows]
            for left in range(min(_PASSES_A_CHOICE, passes - done), 0, -piece):
                state = moving, self.prices, self._anchor, self.penalty
                _balance(starts, members, *state, min(piece, left), bonus, their_rates, sums, anchor_sums)
                self.masses[rows], mass_sums[rows] = moving, sums
                yield
        if averaged:
            self.masses, self._anchor = mass_sums / passes, anchor_sums / passes
            self.set_penalty(self.penalty)
        self._travel = np.abs(self.masses - masses), np.abs(self._anchor - anchor)

    def adapt_penalty(self) -> None:
        """Favour the masses or the prices, whichever had farther to go, as PDLP's primal weight does."""
        masses, prices = (float(np.sqrt(np.square(travel).sum())) for travel in self._travel)
        factor = np.clip(np.sqrt(_LEAN * (prices + 1e-300) / (self.penalty * masses + 1e-300)), 0.5, 2)
        self.set_penalty(float(np.clip(self.penalty * factor, *_PENALTIES)))


@kernel
def _restless(groups: Ints, masses: Floats, prices: Floats) -> tuple[Ints, Ints, Ints]:
    """The rows that may soon move, by size; where each size starts; and their members, without padding."""
    width, sizes = groups.shape[1], np.empty(len(groups), np.int64)
    starts, entries = np.zeros(width + 3, np.int64), 0
    for row in range(len(groups)):
        size, total = 0, 0.0
        while size < width and groups[row, size] >= 0:
            total += smaller(larger(prices[np.uint32(groups[row, size])], 0.0), 1.0)
            size += 1
        sizes[row] = size = size * ((total > 1 - _IDLE) | (masses[row] > 0))
        starts[size + 2] += size > 0
        entries += size
    for size in range(width + 1):
        starts[size + 2] += starts[size + 1]
    rows, members, at = np.empty(starts[-1], np.int64), np.empty(entries, np.uint32), 0
    for row in range(len(groups)):
        if sizes[row]:
            rows[starts[sizes[row] + 1]] = row
            starts[sizes[row] + 1] += 1
    for row in rows:
        for k in range(sizes[row]):
            members[at], at = groups[row, k], at + 1
    return rows, starts, members


@kernel
def _balance(
    starts: Ints,
    members: Ints,
    masses: Floats,
    prices: Floats,
    anchor: Floats,
    penalty: float,
    passes: int,
    bonus: float,
    rates: Floats,
    mass_sums: Floats,
    anchor_sums: Floats,
) -> None:
    """The groups come by size, so that no branch here is hard to foresee."""
    for _ in range(passes):
        at = np.uint64(0)
        for size in range(1, len(starts) - 2):
            step, count = 1 / (penalty * size), np.uint64(size)
            for row in range(np.uint64(starts[size]), np.uint64(starts[size + 1])):
                total = bonus * smaller(rates[row] * masses[row], 1.0) - 1
                for k in range(at, at + count):
                    total += smaller(larger(prices[members[k]], 0.0), 1.0)
                change = larger(total * step, -masses[row])
                masses[row] += change
                mass_sums[row] += masses[row]
                for k in range(at, at + count):
                    prices[members[k]] -= change * penalty
                at += count
        for point in range(len(prices)):
            potential = smaller(larger(prices[point], 0.0), 1.0)
            prices[point] += potential - anchor[point]
            anchor[point] = potential
            anchor_sums[point] += potential
