"""The part of an attack that pictures show: the places where several classes meet."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats, Ints
from advlab.datasets import Dataset

_ROUNDING = 1e-8  # of a point's mass


@dataclass(frozen=True, eq=False)
class Meetings:
    """Each of the rows `members[k]` sends the mass `masses[k]` to `centers[k]`."""

    members: list[list[int]]
    masses: Floats
    centers: Floats


def meetings(solution: Solution) -> Meetings:
    """The groups of two or more points, without those whose mass is only a solver's rounding."""
    lightest = np.where(solution.groups >= 0, solution.weights[solution.groups], np.inf).min(axis=1)
    shared = ((solution.groups >= 0).sum(axis=1) > 1) & (solution.masses > _ROUNDING * lightest)
    if not shared.any():
        return Meetings([], np.zeros(0), np.zeros((0, solution.X.shape[1])))
    part = replace(solution, groups=solution.groups[shared], masses=solution.masses[shared])
    members = [[row for row in group if row >= 0] for group in part.groups.tolist()]
    return Meetings(members, part.masses, part.centers)


def class_positions(data: Dataset) -> Ints:
    """For each point, the position of its label in `data.classes`."""
    position = {label: k for k, label in enumerate(data.classes)}
    return np.array([position[label] for label in data.y.tolist()], dtype=np.int64)


def showcase(data: Dataset, found: Meetings) -> list[int]:
    """Every meeting, in an order that shows each set of classes once before any twice, larger sets first."""
    positions = class_positions(data).tolist()
    sets = [frozenset(positions[row] for row in rows) for rows in found.members]
    seen: Counter[frozenset[int]] = Counter()
    common = Counter(sets)
    ranks = {}
    for k in np.argsort(-found.masses, kind="stable").tolist():
        ranks[k] = (seen[sets[k]], -len(sets[k]), -common[sets[k]])
        seen[sets[k]] += 1
    return sorted(ranks, key=ranks.__getitem__)


def row_names(data: Dataset) -> np.ndarray:
    """What each point is called on the pages and in the downloads: its ID, or else its place from 1."""
    return np.arange(1, len(data.y) + 1) if data.row_names is None else data.row_names
