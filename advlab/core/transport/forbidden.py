"""Entries that a plan may not use (inf) or should not (far dearer than the rest): finding and pricing them.

The last axes of a cost tensor belong to the marginals. In equitable transport, one for the agents leads.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from advlab.core.arrays import Floats, Ints
from advlab.core.jit import kernel
from advlab.core.transport.tensors import NOISE

_EXPONENTS, _BIAS = 2048, 1022  # a float with the exponent field e lies below 2^(e − 1022)
_EMPTY_OCTAVES = 5  # between the ordinary costs and the prohibitive ones
_TAIL_OCTAVES = 10  # above the median, beyond which costs are prohibitive without such a gap


class NoPlan(ValueError):
    """Every plan uses a forbidden entry."""


class Levels(NamedTuple):
    """One agent's costs. All but `least` are measured from `least`, to within a factor of 2."""

    least: float
    near: float  # about one entry for each point is this cheap
    ordinary: float  # the last cost before a wide gap or a long tail
    finite: float
    prohibits: bool  # some cost lies beyond that
    forbids: bool


def cost_levels(cost: Floats, points: int) -> Levels:
    """Find the first wide gap above the `points` cheapest entries, which are the fewest that a plan needs."""
    least = float(cost.min())
    if least == math.inf:
        return Levels(least, least, 0.0, 0.0, True, True)
    counts = _count_exponents(cost.ravel(), least)
    ties, forbids, counts[0], counts[-1] = int(counts[0]), bool(counts[-1]), 0, 0
    if not counts.any() or (ties >= points and (least != 0 or np.count_nonzero(counts) == 1)):
        counts[math.frexp(least or 1.0)[1] + _BIAS] += 1  # the allowed costs may be all alike
    octaves = np.flatnonzero(counts)
    totals, tops = np.cumsum(counts[octaves]), np.ldexp(1.0, octaves - _BIAS)
    gaps = np.flatnonzero((np.diff(octaves) > _EMPTY_OCTAVES) & (totals[:-1] + ties >= points))
    last = int(gaps[0]) if len(gaps) else len(octaves) - 1
    median = int(np.searchsorted(totals, max(totals[last] / 2, min(points, totals[last]))))
    last = median if octaves[last] - octaves[median] > _TAIL_OCTAVES else last
    near = tops[min(int(np.searchsorted(totals, points)), last)] / 2
    prohibits = forbids or last < len(octaves) - 1
    return Levels(least, float(near), float(tops[last]), float(tops[-1]), prohibits, forbids)


@kernel
def _count_exponents(cost: Floats, least: float) -> Ints:
    counts, block = np.zeros(_EXPONENTS, np.int64), np.empty(1024)
    bits = block.view(np.uint64)
    for start in range(0, len(cost), len(block)):
        part = cost[start : start + len(block)]
        for i in range(len(part)):
            block[i] = abs(part[i] - least)
        for i in range(len(part)):
            counts[bits[i] >> np.uint64(52)] += 1
    return counts


def loads(cost: Floats, plan: Floats) -> Floats:
    """⟨cost[k], plan[k]⟩ for each k, where a forbidden entry without mass costs nothing."""
    cost, plan = cost.reshape(len(cost), -1), plan.reshape(len(cost), -1)
    paid = np.einsum("ki,ki->k", cost, plan)
    return np.einsum("ki,ki->k", np.where(plan > 0, cost, 0.0), plan) if np.isnan(paid).any() else paid


def penalised(matrix: Floats) -> Floats:
    """A finite cost for each forbidden route, above that of any detour between two marginals."""
    allowed = matrix[np.isfinite(matrix)]
    span = np.ptp(allowed) or abs(allowed[0]) or 1.0
    return np.minimum(matrix, allowed.max() + sum(matrix.shape) * span)


def check_points(cost: Floats, names: Sequence[str], indices: Sequence[Ints]) -> None:
    """Refuse a point whose entries are all forbidden. `indices` number the points as the caller does."""
    if cost.max() < math.inf:
        return
    for axis, (name, index) in enumerate(zip(names, indices, strict=True), cost.ndim - len(names)):
        stranded = np.isinf(cost.min(axis=tuple(k for k in range(cost.ndim) if k != axis)))
        if stranded.any():
            point = f"{name}[{index[stranded.argmax()]}]"
            raise NoPlan(f"no plan is left: {point} has mass, but all of its entries are forbidden")


def check_stranded(mass: float) -> None:
    """Refuse a problem in which this much mass, at the least, must use forbidden entries."""
    if mass > NOISE:
        raise NoPlan(
            f"no plan is left: the forbidden entries leave {100 * mass:.3g}% of the mass without a route. "
            "Allow more entries, or give them a finite cost"
        )
