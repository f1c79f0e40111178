"""The points that the comparison uses, and the split into training and held-out points."""

from dataclasses import replace

import numpy as np

from advlab.core.arrays import Bools, Ints
from advlab.datasets import Dataset
from advlab.datasets.subsets import take
from advlab.engine.disk.keys import derived
from advlab.plots.common.meetings import class_positions, row_names
from advlab.studies.problem import Settings, digest

MAX_POINTS = 1_500
MAX_VALUES = 800_000  # points times features
MAX_CLASSES = 50
HELD_OUT_SHARE = 0.3


def manageable(problem: Settings) -> Settings:
    """The untruncated problem, on as many points as the models can be trained and attacked on in seconds."""
    data = _take(problem.data, manageable_rows(problem.data))
    key = problem.data_key if data is problem.data else derived(problem.data_key, digest(data))
    return replace(problem, data=data, data_key=key, order=None)


def part(problem: Settings, chosen: Bools, name: str) -> Settings:
    """`name` and the problem must determine `chosen`."""
    data = _take(problem.data, np.flatnonzero(chosen))
    return replace(problem, data=data, data_key=derived(problem.data_key, f"{problem.data_key} {name}"))


def held_out(data: Dataset) -> Bools:
    """A fixed random share of each class, rounded so that every class keeps a training point."""
    labels = class_positions(data)
    return turns(labels) < np.rint(HELD_OUT_SHARE * np.bincount(labels))[labels]


def _take(data: Dataset, rows: Ints) -> Dataset:
    """The points keep their numbers."""
    taken = take(data, rows, np.unique(class_positions(data)[rows]).tolist())
    return data if taken is data else replace(taken, row_names=row_names(data)[rows])


def manageable_rows(data: Dataset) -> Ints:
    labels = class_positions(data)
    rows = np.arange(len(labels)) if data.weights is None else np.flatnonzero(data.weights > 0)
    largest = np.argsort(-np.bincount(labels[rows]), kind="stable")[:MAX_CLASSES]
    rows = rows[np.isin(labels[rows], largest)]
    places = turns(labels[rows])
    most = min(MAX_POINTS, MAX_VALUES // data.X.shape[1])
    # Each class gives the same share of its points, and at least one, so the classes keep their balance.
    quotas = np.maximum(np.bincount(labels[rows]) * min(most, len(rows)) // len(rows), 1)
    return rows[places < quotas[labels[rows]]]


def turns(labels: Ints) -> Ints:
    """Each point's place in a fixed random order of its class."""
    order = np.lexsort((np.random.default_rng(0).random(len(labels)), labels))
    places = np.empty(len(labels), np.int64)
    places[order] = np.arange(len(labels)) - np.searchsorted(labels[order], labels[order])
    return places
