"""The groups that a master problem weighs."""

import numpy as np

from advlab.adversarial.attack import coverage, group_sums
from advlab.core.arrays import Bools, Floats, Ints


class Pool:
    """Distinct groups of `size` points, with their masses. It stays shuffled, which coordinate steps need."""

    def __init__(self, size: int, width: int) -> None:
        self.groups: Ints = np.empty((0, width), np.int32)
        self.masses: Floats = np.empty(0)
        random = np.random.default_rng(0)
        self._keys = np.append(random.integers(2**63, size=size, dtype=np.uint64), np.uint64(0))

    @property
    def used(self) -> Ints:
        return self.groups[self.masses > 0]

    def coverage(self) -> Floats:
        return coverage(self.used, self.masses[self.masses > 0], len(self._keys) - 1)

    def add(self, groups: Ints, masses: Floats | float = 0.0) -> Ints:
        """Returns where each group stood among the old ones followed by these."""
        masses = np.append(self.masses, np.broadcast_to(masses, len(groups)))
        groups = np.vstack([self.groups, groups])
        # A sum of keys is the same for the same members in any order, and as good as never otherwise.
        keys = self._keys[groups] @ np.ones(groups.shape[1], np.uint64)
        _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
        self.groups, self.masses = groups[firsts], np.bincount(places, masses, len(firsts)).astype(float)
        return firsts

    def within(self, potentials: Floats, slack: float) -> Bools:
        """The groups that have mass, or whose potentials sum to more than 1 - slack."""
        return (self.masses > 0) | (group_sums(self.groups, potentials) > 1 - slack)

    def keep(self, kept: Bools | Ints) -> None:
        self.groups, self.masses = self.groups[kept], self.masses[kept]
