"""The master problem of the cross-entropy: max Σ m_i log s_i − Σ λ_G over a pool, with s_i = Σ_{G ∋ i} λ_G.

This is a mixture's maximum likelihood. Its maximum has Σ λ = Σ m, and gives the probabilities q = m / s.
"""

from collections.abc import Iterator

import numpy as np

from advlab.adversarial.attack import alone
from advlab.adversarial.pool import Pool
from advlab.core.arrays import Floats, Ints
from advlab.core.jit import inner_kernel, kernel

_ENTRIES_A_PIECE = 2**21
_LIGHTEST = 1e-10  # of the mean weight; less would drown in the rounding of its groups' masses


class Mixture(Pool):
    """At first each point stays alone."""

    def __init__(self, weights: Floats, width: int) -> None:
        super().__init__(len(weights), width)
        self._weights = np.maximum(weights, _LIGHTEST * weights.mean())
        self.add(alone(np.arange(len(weights)), width), self._weights)

    @property
    def probabilities(self) -> Floats:
        return self._weights / np.maximum(self.coverage(), self._weights)

    def climb(self, most_steps: int, tolerance: float) -> Iterator[None]:
        """Until no group's probabilities miss what is optimal by more than `tolerance`, in short pieces."""
        piece = max(1, _ENTRIES_A_PIECE // self.groups.size)
        earlier, run = self.masses.copy(), 0
        for done in range(0, most_steps, piece):
            steps = min(piece, most_steps - done)
            run = _climb(self.groups, self.masses, earlier, self._weights, run, steps, tolerance)
            if run < 0:
                return
            yield


@inner_kernel
def _balance(groups: Ints, row: int, masses: Floats, weights: Floats, covered: Floats) -> float:
    """Move one group's mass towards where its probabilities sum to 1. Returns how far off they were."""
    size, total, slope, least = 0, 0.0, 0.0, -masses[row]
    while size < groups.shape[1] and groups[row, size] >= 0:
        point = np.uint32(groups[row, size])
        inverse = 1 / covered[point]
        total += weights[point] * inverse
        slope += weights[point] * inverse * inverse
        least = max(least, weights[point] - covered[point])  # no probability may pass 1
        size += 1
    if total <= 1 and masses[row] == 0:
        return 0.0
    change = max(total * (total - 1) / slope, least)  # Newton's step for 1 / total, which is nearly linear
    masses[row] += change
    for k in range(size):
        point = np.uint32(groups[row, k])
        covered[point] = max(covered[point] + change, weights[point])
    return abs(total - 1)


@inner_kernel
def _cover(groups: Ints, masses: Floats, weights: Floats, covered: Floats) -> bool:
    """Whether every point is still covered well enough to step from."""
    for point in range(len(covered)):
        covered[point] = 0.0
    for row in range(len(groups)):
        if masses[row] > 0:
            for k in range(groups.shape[1]):
                if groups[row, k] >= 0:
                    covered[np.uint32(groups[row, k])] += masses[row]
    enough = True
    for point in range(len(covered)):
        enough &= covered[point] > weights[point] / 2
        covered[point] = max(covered[point], weights[point] / 2)
    return enough


@kernel
def _climb(
    groups: Ints, masses: Floats, earlier: Floats, weights: Floats, run: int, steps: int, tolerance: float
) -> int:
    """Coordinate steps, there and back, with Nesterov's momentum. It restarts when a step turns against it.

    `run` counts the steps since the last restart. Returns that count, or -1 once within `tolerance`.
    """
    ahead, covered, count = np.empty(len(masses)), np.empty(len(weights)), len(masses)
    for _ in range(steps):
        momentum = run / (run + 3)
        for row in range(count):
            ahead[row] = max(masses[row] + momentum * (masses[row] - earlier[row]), 0.0)
            earlier[row] = masses[row]
        if not _cover(groups, ahead, weights, covered) and run:
            run = 0
            continue
        worst = agreement = 0.0
        for row in range(count):
            masses[row] = ahead[row]
        for turn in range(2 * count):
            worst = max(worst, _balance(groups, min(turn, 2 * count - 1 - turn), masses, weights, covered))
        if worst <= tolerance:
            return -1
        for row in range(count):
            agreement += (masses[row] - ahead[row]) * (masses[row] - earlier[row])
        run = run + 1 if agreement > 0 else 0
    return run
