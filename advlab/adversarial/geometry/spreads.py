"""A group's spread: the squared Euclidean distances from its points to their mean, summed."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from advlab.adversarial.geometry.distances import measure_pairs
from advlab.core.arrays import Floats, Ints

_VALUES_A_PIECE = 2**24


def squared_distances(X: Floats, first: Ints, second: Ints, scale: float) -> Floats:
    rows = np.array(first, np.int32), np.array(second, np.int32)
    return measure_pairs(X, *rows, scale, True, np.inf)


def measure_spreads(X: Floats, groups: Ints, scale: float, spreads: Floats) -> Iterator[None]:
    """Add each group's spread to `spreads`, in short pieces. Lengths are multiplied by `scale`."""
    places = np.array(list(combinations(range(groups.shape[1]), 2)), int).reshape(-1, 2)
    step = max(1, _VALUES_A_PIECE // ((X.shape[1] + 16) * max(len(places), 1)))
    for at in range(0, len(groups), step):
        if at:
            yield
        piece = groups[at : at + step]
        rows, pairs = np.nonzero(piece[:, places[:, 1]] >= 0)
        squared = squared_distances(X, piece[rows, places[pairs, 0]], piece[rows, places[pairs, 1]], scale)
        spreads[at : at + step] += np.bincount(rows, squared, len(piece)) / (piece >= 0).sum(axis=1)


def spreads_of(X: Floats, groups: Ints, scale: float = 1.0) -> Floats:
    spreads = np.zeros(len(groups))
    for _ in measure_spreads(X, groups, scale, spreads):
        pass
    return spreads
