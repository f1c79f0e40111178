"""From any masses on groups to an attack that uses each point's weight exactly."""

import numpy as np

from advlab.core.arrays import Floats, Ints
from advlab.core.jit import kernel

_NEGLIGIBLE = 1e-12  # of a point's weight


def coverage(groups: Ints, masses: Floats, size: int) -> Floats:
    """The mass of each point's groups."""
    return np.bincount(groups.ravel() + 1, np.repeat(masses, groups.shape[1]), size + 1)[1:].astype(float)


def group_sums(groups: Ints, values: Floats) -> Floats:
    return np.append(values, 0.0)[groups] @ np.ones(groups.shape[1])


def alone(points: Ints, width: int) -> Ints:
    """Each point as a group of one."""
    return np.where(np.arange(width) == 0, points[:, None], -1).astype(np.int32)


def packed(groups: Ints) -> Ints:
    """Members in rising order, the padding last, and no column of padding alone."""
    groups = np.sort(np.asarray(groups, np.int32).view(np.uint32), axis=1).view(np.int32)
    return np.ascontiguousarray(groups[:, : max(1, int((groups >= 0).any(axis=0).sum()))])


def exact_attack(
    groups: Ints,
    masses: Floats,
    weights: Floats,
    next_copy: Ints | None = None,
    rounding: float = _NEGLIGIBLE,
) -> tuple[Ints, Floats]:
    """Points that are covered too often leave groups, and what is not covered stays where it is.

    Each point splits at most one group, so a vertex of the linear program ends with at most n groups.
    Where a point has run out, its `next_copy` stands in. Less than `rounding` of its weight is no group.
    """
    used = np.flatnonzero(masses > 0)
    # Small groups are served first, so that the attack has no higher order than it needs. Of one size the
    # heaviest comes last, where a heavy point's rounding error does not split a light one.
    used = used[np.lexsort((masses[used], (groups[used] >= 0).sum(axis=1)))]
    pieces = np.full((len(used) + len(weights), groups.shape[1]), -1, np.int32)
    piece_masses = np.zeros(len(pieces))
    left, copies = weights.copy(), np.full(len(weights), -1) if next_copy is None else next_copy
    count = _serve(
        groups[used].astype(np.int32), masses[used], weights * rounding, left, copies, pieces, piece_masses
    )
    rest = np.flatnonzero(left > weights * rounding)
    pieces = np.vstack([pieces[:count], alone(rest, groups.shape[1])])
    return merged(packed(pieces), np.append(piece_masses[:count], left[rest]))


def merged(groups: Ints, masses: Floats) -> tuple[Ints, Floats]:
    """Each of the packed groups once, with its masses summed."""
    if not len(groups):
        return groups, masses
    order = np.lexsort(groups.T[::-1])
    groups, masses = groups[order], masses[order]
    firsts = np.flatnonzero(np.append(True, (groups[1:] != groups[:-1]).any(axis=1)))
    return groups[firsts], np.add.reduceat(masses, firsts)


@kernel
def _serve(
    groups: Ints,
    masses: Floats,
    negligible: Floats,
    left: Floats,
    next_copy: Ints,
    pieces: Ints,
    piece_masses: Floats,
) -> int:
    count, current = 0, np.arange(len(left))
    for row in range(len(groups)):
        mass = masses[row]
        while mass > 0:
            size, share, noise = 0, mass, np.inf
            for member in groups[row]:
                point = current[member] if member >= 0 else -1
                while point >= 0 and left[point] <= negligible[point]:
                    point = current[member] = next_copy[point]
                if point >= 0:
                    share, noise = min(share, left[point]), min(noise, negligible[point])
                    size += 1
            if size < 2 or share <= noise:
                break
            size = 0
            for member in groups[row]:
                point = current[member] if member >= 0 else -1
                if point >= 0:
                    left[point] -= share
                    pieces[count, size] = point
                    size += 1
            piece_masses[count] = share
            count += 1
            mass -= share
    return count
