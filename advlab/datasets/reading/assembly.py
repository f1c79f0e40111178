"""The last step for every kind of file: checking the cells, and making the data set."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from advlab.core.arrays import Bools, Floats, Ints
from advlab.datasets.dataset import Dataset
from advlab.datasets.reading import labels
from advlab.datasets.reading.columns import Column, locate
from advlab.datasets.reading.options import Doubt, Options, counted, listed, quoted, rows_listed
from advlab.datasets.reading.reach import given_amounts, uniqueness_notice, with_reach
from advlab.datasets.reading.result import Reading
from advlab.datasets.scaling import rescale

_MOST_DETAILS = 50
_MOST_LEFT_OUT = 3


@dataclass(frozen=True, eq=False)
class Parts:
    """What a file holds, with NaN for each cell that is no number. `cell(row, feature)` is its text.

    `about_scale` is a notice that holds only as long as no scaling is chosen. `amounts` are the reach of the
    features that have one.
    """

    X: Floats
    feature_names: Sequence[str]
    cell: Callable[[int, int], str]
    label: Column
    weights: Column | None
    row_numbers: Ints
    overlong: Bools | None = None
    image_shape: tuple[int, ...] | None = None
    about_scale: str = ""
    amounts: Mapping[str, float] = field(default_factory=dict)
    categories: tuple[tuple[str, ...], ...] = ()
    left_out: tuple[str, ...] = ()
    row_names: np.ndarray | None = None


def assemble(name: str, parts: Parts, reading: Reading) -> Dataset:
    keep = _sound_rows(parts, reading)
    rows = parts.row_numbers[keep]
    y = labels.classes(parts.label, keep, rows, reading)
    weights = None if parts.weights is None else parts.weights.values[keep]
    if weights is not None and not weights.any():
        raise ValueError("the weights are all zero")
    classes, counts = np.unique(y, return_counts=True)
    if len(classes) == 1:
        reading.note("There is only one class, so no attack can cause an error.")
    elif (single := classes[counts == 1]).size and counts.max() > 2:
        reading.note(f"Only one point has the label {listed([quoted(label) for label in single])}.")
    data = Dataset(
        name=name,
        X=parts.X if keep.all() else parts.X[keep],
        y=y,
        classes=tuple(classes.tolist()),
        class_names=tuple(map(str, classes.tolist())),
        class_slots=tuple(range(len(classes))),
        feature_names=tuple(parts.feature_names),
        image_shape=parts.image_shape,
        weights=weights,
        source_rows=rows,
        row_names=np.flatnonzero(keep) + 1 if parts.row_names is None else parts.row_names[keep],
        left_out=parts.left_out,
        categories=parts.categories,
    )
    data = with_reach(_scaled(data, parts.about_scale, reading), parts.amounts)
    if notice := uniqueness_notice(data):
        reading.note(notice)
    return data


def named_amounts(names: Sequence[str], options: Options) -> dict[str, float]:
    """The options' reach for features that are no columns of a table."""
    return given_amounts(options, lambda name, option: names[locate(names, [name], option)[0]])


def _scaled(data: Dataset, about_scale: str, reading: Reading) -> Dataset:
    scaled = rescale(data, reading.options.scaling)
    if scaled is data and about_scale:
        reading.note(about_scale)
    if data.image_shape and not scaled.image_shape:
        reading.note("Standardised pixels no longer run from 0 to 1, so they are a table and not pictures.")
    elif scaled.image_shape and scaled.X.min() < 0:
        reading.doubt(
            f"The array has the shape of images, but runs from {data.X.min():.3g} to {data.X.max():.3g}, "
            "as normalised pixels do. It was read as a table, with no pictures, and the budget is in those "
            "units. For a budget such as 8/255, save the pixels as they were before normalising.",
            "scaling",
        )
        return replace(data, image_shape=None)
    return scaled


def _sound_rows(parts: Parts, reading: Reading) -> Bools:
    label, weights = parts.label, parts.weights
    no_label = labels.missing(label)[label.cells.codes]
    no_weight = np.zeros_like(no_label) if weights is None else ~(weights.values >= 0)
    overlong = np.zeros_like(no_label) if parts.overlong is None else parts.overlong
    bad = no_label | no_weight | overlong | ~np.isfinite(parts.X).all(axis=1)

    def fault(row: int) -> str:
        if overlong[row]:
            return f"row {parts.row_numbers[row]} has more cells than the table has columns"
        if (features := np.flatnonzero(~np.isfinite(parts.X[row]))).size:
            column, wanted = parts.feature_names[features[0]], "finite number"
            text = parts.cell(row, features[0])
        elif weights is not None and no_weight[row]:
            column, text, wanted = weights.name, weights.cells.text(row), "weight of 0 or more"
        else:
            column, text, wanted = label.name, label.cells.text(row), "label"
        problem = f"holds {quoted(text)}, which is not a {wanted}" if text else "is empty"
        place = column if re.fullmatch(r"column \d+", column) else f"column {quoted(column)}"
        return f"row {parts.row_numbers[row]}, {place} {problem}"

    if bad.any():
        rows = np.flatnonzero(bad)
        if bad.all() or not reading.options.drop_bad_rows:
            columns, left = _worst_features(parts, no_label | no_weight | overlong)
            kept = [f"keeps {count:,} of {len(bad):,} rows" for count in (len(bad) - len(rows), left)]
            if bad.all():
                cause = f"no row is complete: {fault(rows[0])}"
                raise Doubt(cause, "leave_out", (), columns, kept) if columns else ValueError(cause)
            more = f" ({len(rows):,} of {len(bad):,} rows have such cells)" if len(rows) > 1 else ""
            details = [fault(row) for row in rows[:_MOST_DETAILS]]
            raise Doubt(fault(rows[0]) + more, "drop_bad_rows", details, columns, kept)
        numbers = rows_listed(parts.row_numbers[rows].tolist())
        reading.note(f"Dropped {counted(len(rows), 'row')} with missing or unreadable cells: {numbers}.")
    return ~bad


def _worst_features(parts: Parts, lost_anyway: Bools) -> tuple[list[str], int]:
    """The few features whose absence would save the most rows, and how many rows would then be complete."""
    holes = ~np.isfinite(parts.X)
    remaining = holes.sum(axis=1)
    worst = np.argsort(-holes.sum(axis=0), kind="stable")[: min(_MOST_LEFT_OUT, holes.shape[1] - 1)]
    kept = [np.count_nonzero((remaining == 0) & ~lost_anyway)]
    for feature in worst:
        remaining -= holes[:, feature]
        kept.append(np.count_nonzero((remaining == 0) & ~lost_anyway))
    count = int(np.argmax(kept))
    return [parts.feature_names[feature] for feature in sorted(worst[:count])], int(kept[count])
