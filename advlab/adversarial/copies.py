"""Hands an attack on merged rows back to their copies."""

import numpy as np

from advlab.adversarial.attack import coverage, exact_attack
from advlab.adversarial.conflicts.equal_rows import Merged
from advlab.adversarial.geometry.norms import quotient
from advlab.core.arrays import Floats, Ints


def share_among_copies(groups: Ints, masses: Floats, rows: Merged, weights: Floats) -> tuple[Ints, Floats]:
    """Each copy gets the share of its row's groups that it has of their `weights`. Other groups stay."""
    if (rows.next_copy < 0).all():
        return groups, masses
    shared = np.append(rows.next_copy >= 0, False)[groups].any(axis=1)
    covered = coverage(groups[shared], masses[shared], len(weights))[rows.first]
    covered *= quotient(weights, rows.problem.weights[rows.first], 0.0)
    pieces, piece_masses = exact_attack(groups[shared], masses[shared], covered, rows.next_copy)
    pieces = np.pad(pieces, [(0, 0), (0, groups.shape[1] - pieces.shape[1])], constant_values=-1)
    return np.vstack([groups[~shared], pieces]), np.append(masses[~shared], piece_masses)
