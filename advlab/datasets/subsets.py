"""Choosing classes and points."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from advlab.core.arrays import Ints
from advlab.core.checks import whole_number
from advlab.datasets.dataset import Dataset


def subset(
    data: Dataset,
    *,
    classes: Iterable[Hashable] | None = None,
    per_class: int | None = None,
    seed: int | None = None,
) -> Dataset:
    """Part of a data set, in its original order.

    Parameters
    ----------
    classes : The labels or names to keep; by default all.
    per_class, seed : At most this many points of each class: the first ones, or a random choice if there
        is a `seed`. A class's choice does not depend on the other classes, and grows with `per_class`.
    """
    positions = _class_positions(data, classes)
    if per_class is not None:
        per_class = whole_number("per_class", per_class)
    if seed is not None:
        seed = whole_number("seed", seed, minimum=0)
    rows = np.sort(np.concatenate([_rows_of_class(data, k, per_class, seed) for k in positions]))
    return take(data, rows, positions)


def take(data: Dataset, rows: Ints, positions: Sequence[int]) -> Dataset:
    """The given ascending rows, whose classes are at these `positions` of `data.classes`."""
    if len(rows) == len(data.y):
        return data
    return replace(
        data,
        X=data.X[rows],
        y=data.y[rows],
        classes=tuple(data.classes[k] for k in positions),
        class_names=tuple(data.class_names[k] for k in positions),
        class_slots=tuple(data.class_slots[k] for k in positions),
        weights=None if data.weights is None else data.weights[rows],
        source_rows=None if data.source_rows is None else data.source_rows[rows],
        row_names=None if data.row_names is None else data.row_names[rows],
    )


def _rows_of_class(data: Dataset, position: int, per_class: int | None, seed: int | None) -> Ints:
    rows: NDArray[Any] = np.flatnonzero(data.y == data.classes[position])
    if seed is not None:
        rows = np.random.default_rng([seed, data.class_slots[position]]).permutation(rows)
    return rows[:per_class]


def _class_positions(data: Dataset, wanted: Any) -> Sequence[int]:
    if wanted is None:
        return range(len(data.classes))
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = [wanted]
    # Later spellings win: a label itself, then a name, then a label as typed on a command line.
    known: dict[Any, int] = {}
    for spellings in (map(str, data.classes), data.class_names, data.classes):
        known |= {spelling: position for position, spelling in enumerate(spellings)}
    positions = set()
    for item in wanted:
        if not isinstance(item, Hashable) or item not in known:
            raise ValueError(f"{data.name} has no class {item!r}; its classes are {_list_classes(data)}")
        positions.add(known[item])
    if not positions:
        raise ValueError("classes is empty; name at least one class")
    return sorted(positions)


def _list_classes(data: Dataset, most: int = 12) -> str:
    pairs = zip(data.classes[:most], data.class_names, strict=False)
    shown = [name if str(label) == name else f"{label} ({name})" for label, name in pairs]
    return ", ".join(shown) + (", ..." if len(data.classes) > most else "")
