"""How far apart the classes lie, and which feature keeps them apart."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist

from advlab.adversarial.enumeration.textbook import list_groups
from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.geometry.reach import cells_of, divided
from advlab.adversarial.interactions import list_interactions
from advlab.adversarial.problem import make_problem
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import Stopped, TooLarge
from advlab.core.progress import Callback, Monitor

FIRST_SAMPLE, _GROWTH = 200, 8
_BELOW = 1 - 1e-8  # clear of the solver's tolerance, so that pairs which tie with the best are not listed

_PAIRS, _MOST_VALUES = 2000, 2**20
# What is left of a typical distance without the feature. Iris leaves 0.4 or more without its petal length.
_LITTLE, _NEXT_TO_NOTHING = 0.25, 0.05
DOMINANCE = (
    "The feature “{}” supplies nearly all of the distance between classes, so the others hardly count. "
    "Leave it out if it is an ID or a code, or else scale the features."
)


def first_meeting(
    X: Floats,
    y: NDArray,
    norm: str,
    weights: Floats | None = None,
    time_limit: float | None = None,
    reach: Floats | None = None,
    callback: Callback | None = None,
) -> float | None:
    """The least ε with a risk above 0: half the least distance between points of different classes.

    None if no two classes can ever meet, or if `time_limit`, `callback` or the memory ends the search.
    Each of a few growing samples is searched only for pairs that beat the best of the one before.
    """
    labels, rows = _labels(y), np.arange(len(y)) if weights is None else np.flatnonzero(weights > 0)
    rows, cells = np.random.default_rng(0).permutation(rows), cells_of(X, reach)
    alike = np.zeros(len(y), np.int64) if cells is None else cells
    by_cell = rows[np.argsort(alike[rows], kind="stable")]
    rivals = np.flatnonzero((np.diff(alike[by_cell]) == 0) & (np.diff(labels[by_cell]) != 0))
    if not len(rivals):
        return None
    pair = by_cell[rivals[0] : rivals[0] + 2]  # every sample then has two points that can meet
    rows, inner = np.append(pair, rows[~np.isin(rows, pair)]), divided(X, reach)
    if len(rows) > FIRST_SAMPLE:
        list_interactions([[0], [1]], [0, 1], 1, norm=norm)  # compiles, which no time limit counts
    clock, size, first = Monitor(None, time_limit), FIRST_SAMPLE, rows[:FIRST_SAMPLE]
    unit, apart = _unit(inner[first]), (pdist(labels[first, None]) > 0) & (pdist(alike[first, None]) == 0)
    best = float(pdist(inner[first] / unit, NORMS[norm].metric)[apart].min()) / 2 * unit
    try:
        while best > 0 and size < len(rows):
            size *= _GROWTH
            sample = slice(None) if size >= len(rows) == len(y) else rows[:size]
            left = None if time_limit is None else clock.seconds_left
            listed = list_interactions(
                X[sample],
                labels[sample],
                best * _BELOW,
                norm=norm,
                order=2,
                reach=reach,
                time_limit=left,
                callback=callback,
            )
            best = float(listed.radii[(listed.groups >= 0).sum(axis=1) == 2].min(initial=best))
    except (Stopped, TooLarge):
        return None
    return best


def closest_pair(
    X: Floats, y: NDArray, norm: str, weights: Floats | None, reach: Floats | None, eps: float
) -> list[int]:
    """Two rows of different classes that can meet at `eps`, which is their `first_meeting`."""
    rows = np.arange(len(y)) if weights is None else np.flatnonzero(weights > 0)
    if len(rows) <= FIRST_SAMPLE:  # which needs no compiled kernel
        groups = list_groups(make_problem(X[rows], y[rows], eps, norm, 2, reach=reach), len(rows) ** 2)
    else:
        groups = list_interactions(X[rows], y[rows], eps, norm=norm, order=2, reach=reach).groups
    return sorted(rows[groups[-1][groups[-1] >= 0]].tolist())


def dominant_feature(X: Floats, y: NDArray, norm: str, reach: Floats | None = None) -> int | None:
    """The column that supplies nearly all of the distance between classes, judged on a sample of pairs."""
    columns, X = np.arange(X.shape[1]) if reach is None else np.flatnonzero(reach), divided(X, reach)
    if X.shape[1] < 2 or len(y) < 2:
        return None
    labels, random = _labels(y), np.random.default_rng(0)
    count = max(50, min(_PAIRS, _MOST_VALUES // X.shape[1]))
    by_class, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    if len(sizes) < 2:
        return None
    first = random.integers(len(y), size=count)
    size, start = sizes[labels[first]], (np.cumsum(sizes) - sizes)[labels[first]]
    stranger = by_class[(start + random.integers(size, len(y))) % len(y)]
    sibling = by_class[start + random.integers(size)]
    between, within = (np.abs(X[first] / 2 - X[second] / 2) for second in (stranger, sibling))
    if np.count_nonzero(between.any(axis=0)) < 2:
        return None
    column = int(np.median(between, axis=0).argmax())
    left = _left_without(column, between, norm)
    # Round clouds side by side also differ mostly in one feature, but too large a scale stretches each class.
    stretched = left <= _LITTLE and _left_without(column, within, norm) <= _LITTLE
    return int(columns[column]) if stretched or left <= _NEXT_TO_NOTHING else None


def dominance_notice(
    X: Floats, y: NDArray, feature_names: Sequence[str], norm: str, reach: Floats | None = None
) -> str | None:
    """What to tell someone whose data has a `dominant_feature`."""
    column = dominant_feature(X, y, norm, reach)
    return None if column is None else DOMINANCE.format(feature_names[column])


def _left_without(column: int, differences: Floats, norm: str) -> float:
    """The median share of a pair's distance that the other features would give alone."""
    differences = differences[differences.any(axis=1)]
    if not len(differences):
        return 1.0
    differences /= differences.max(axis=1, keepdims=True)
    whole = NORMS[norm].lengths(differences)
    differences[:, column] = 0
    return float(np.median(NORMS[norm].lengths(differences) / whole))


def _labels(y: NDArray) -> Ints:
    return np.unique(y, return_inverse=True)[1].ravel()


def _unit(X: Floats) -> float:
    """A power of two to divide by, which is exact and keeps squares in range."""
    return math.ldexp(0.5, math.frexp(float(max(X.max(), -X.min())))[1])
