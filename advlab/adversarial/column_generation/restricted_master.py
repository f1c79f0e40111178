"""The restricted master: the attack's linear program on a pool of groups, with boxstep stabilisation.

Simplex duals of so degenerate a program jump about. Two extra columns a point keep each one in a box: staying
alone costs the box's top, and being covered too often earns its bottom. The box [0, 1] is the true program.
"""

import numpy as np

from advlab.adversarial.attack import coverage, group_sums
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.columns import RestrictedProgram
from advlab.core.progress import Monitor

_LARGE = 2500  # rows; past these, starting a slice of time costs more than the slice gains
_TIGHT, _TIED = 0.998, 1.5  # with more tight groups a point, they tie


def feasible_on(groups: Ints, potentials: Floats) -> Floats:
    """Scaled down until none of these groups weighs more than 1."""
    return potentials / group_sums(groups, potentials).max(initial=1.0)


class RestrictedMaster:
    def __init__(self, weights: Floats, groups: Ints, masses: Floats, potentials: Floats) -> None:
        """It starts from nearly optimal `masses` and `potentials`.

        Among many tied groups the dual method would wander, so a small program starts
        from a guessed basis instead.
        """
        self._size = size = len(weights)
        tight = (masses > 0) | (group_sums(groups, potentials) > _TIGHT)
        guessing = size <= _LARGE and np.count_nonzero(tight) > _TIED * size
        duals = None if guessing else feasible_on(groups, potentials)
        self._program = RestrictedProgram(weights, weights, large=size > _LARGE, duals=duals)
        self._program.add(np.ones(size), np.arange(size)[:, None])
        self._program.add(np.zeros(size), np.arange(size)[:, None], -1.0)
        self.groups = groups[:0]
        self.add(groups)
        if guessing:
            self._program.start_from(self._likely_basis(weights, masses, potentials))

    def _likely_basis(self, weights: Floats, masses: Floats, potentials: Floats) -> Bools:
        excess = coverage(self.groups, masses, self._size) - weights
        amounts = np.concatenate([np.maximum(-excess, 0), np.maximum(excess, 0), masses])
        slack = np.maximum(1 - group_sums(self.groups, potentials), 0)
        reduced_costs = np.concatenate([1 - potentials, potentials, slack])
        basic = np.zeros(len(amounts), bool)
        basic[np.argsort(10 * reduced_costs - amounts, kind="stable")[: self._size]] = True
        return basic

    def add(self, groups: Ints) -> None:
        self._program.add(np.ones(len(groups)), groups)
        self.groups = np.vstack([self.groups, groups])

    def stabilise(self, middle: Floats, radius: float) -> None:
        bottom = feasible_on(self.groups, np.maximum(middle - radius, 0))  # or the program is unbounded
        self._program.set_costs(np.append(np.minimum(middle + radius, 1), -bottom))

    def solve(self, most_iterations: int, monitor: Monitor) -> tuple[Floats, Floats] | None:
        """Masses and potentials, or None if the monitor, the iteration count or a failure came first."""
        solved = self._program.solve(monitor, most_iterations)
        if solved is None or not self._program.optimal:
            return None
        masses = solved[0][2 * self._size :]
        return np.where(masses > 1e-13, masses, 0.0), np.clip(solved[1], 0.0, 1.0)
