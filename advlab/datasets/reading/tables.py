"""From a table's columns to its label, features and weights."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from advlab.datasets.reading import feature_columns, label_column, numerals, one_hot
from advlab.datasets.reading.assembly import Parts
from advlab.datasets.reading.columns import Column, interpret, locate
from advlab.datasets.reading.identifiers import is_identifier
from advlab.datasets.reading.layout import Layout
from advlab.datasets.reading.options import ColumnRef, Doubt, Options, counted, listed, quoted, rows_listed
from advlab.datasets.reading.reach import given_amounts
from advlab.datasets.reading.result import PREVIEW_COLUMNS, PREVIEW_ROWS, Profile, Reading

MOST_PROFILES = 200


@np.errstate(all="ignore")  # the guesses do sums on any numbers, also on the largest that there are
def read_parts(table: Layout, reading: Reading) -> Parts:
    columns = interpret(table, reading)
    reading.columns = [column.name for column in columns]
    reading.preview_rows = table.row_numbers[:PREVIEW_ROWS].tolist()
    for column in columns[: PREVIEW_COLUMNS - 2] + columns[-2:]:
        reading.preview[column.name] = [column.cells.text(row) for row in range(len(reading.preview_rows))]

    reading.profiles = {c.name: _profile(c, columns, table) for c in columns[:MOST_PROFILES]}
    label, features, weights, amounts = _roles(columns, table, reading)
    reading.features = [column.name for column in features]
    if not features:
        raise ValueError(
            f"there is no column of numbers to use as a feature beside the label {quoted(label.name)}"
        )
    units = [f"{quoted(column.unit)} in {quoted(column.name)}" for column in features if column.unit]
    reading.note("The numbers were read without their unit", units)
    signs = [f"{quoted(text)} in {quoted(c.name)}" for c in features if (text := c.bookkeeping_negative)]
    reading.note("Numbers like these were read as negative", signs)
    reading.note(
        "True and False were read as 1 and 0", [quoted(c.name) for c in features if c.is_true_or_false]
    )
    unwanted = set(reading.options.leave_out or ())
    entries = [entry for column in features for entry in column.entries or [column]]
    features = [entry for entry in entries if entry.name not in unwanted]
    if not features:
        raise ValueError("every feature is left out")
    reading.limits.check_shape(len(table.row_numbers), len(features))
    texts = [c.cells.texts if amounts.get(c.name) == 0 and c.is_text else () for c in features]
    features = [
        replace(c, numbers=np.arange(len(own), dtype=float)) if own else c.as_numbers
        for c, own in zip(features, texts, strict=True)
    ]
    used = {*reading.features, label.name, *reading.one_hot.get(label.name, ()), weights and weights.name}
    left_out = [column for column in columns if column.name not in used and not column.is_empty]
    ids = (
        c
        for c in left_out
        if c.distinct == len(table.row_numbers) and is_identifier(c, columns, table.has_header)
    )
    X = np.empty((len(table.row_numbers), len(features)))
    for first in range(0, len(features), 64):  # several columns at once, since X is stored by rows
        X[:, first : first + 64] = np.array([c.values for c in features[first : first + 64]]).T
    return Parts(
        X,
        [column.name for column in features],
        lambda row, feature: features[feature].cells.text(row),
        label,
        weights,
        table.row_numbers,
        table.overlong,
        amounts=amounts,
        categories=tuple(map(tuple, texts)) if any(texts) else (),
        left_out=(*(c.name for c in left_out), *(e.name for e in entries if e.name in unwanted)),
        row_names=next((np.array(c.cells.texts)[c.cells.codes] for c in ids), None),
    )


def _profile(column: Column, columns: list[Column], table: Layout) -> Profile:
    if column.is_empty:
        return Profile("empty", "")
    kind = (
        "ID" if is_identifier(column, columns, table.has_header) else "text" if column.is_text else "numbers"
    )
    if column.is_text:
        return Profile(kind, f"{counted(column.distinct, 'text')}, such as {column.cells.text(0)[:24]}")
    return Profile(kind, "{:,.8g} to {:,.8g}".format(*column.span), float(np.nanstd(column.values)))


def _roles(
    columns: list[Column], table: Layout, reading: Reading
) -> tuple[Column, list[Column], Column | None, dict[str, float]]:
    options = reading.options
    entries: dict[ColumnRef, Column] = {entry.name: entry for column in columns for entry in column.entries}

    numbers = [column.cells.position + 1 for column in columns]

    def find(wanted: Sequence[ColumnRef], option: str) -> list[Column]:
        whole = [ref for ref in wanted if ref not in entries]
        found = [columns[k] for k in locate(reading.columns, whole, option, numbers)] if whole else []
        return found + [entries[ref] for ref in wanted if ref in entries]

    unwanted = set(find(options.leave_out or (), "leave_out"))
    features = [column for column in find(options.features or (), "features") if column not in unwanted]
    if options.features and not features:
        raise ValueError("every feature is left out")
    weights = [] if options.weights is None else find([options.weights], "weights")
    _check_formulas(features or [column for column in columns if column not in unwanted], table, options)
    amounts = given_amounts(options, lambda name, option: find([name], option)[0])
    if texts := [c.name for c, amount in amounts.items() if amount and c.as_numbers.is_text]:
        raise ValueError(f"column {quoted(texts[0])} holds text, so it can only be fixed")
    if both := [column.name for column in amounts if column in unwanted]:
        raise ValueError(f"column {quoted(both[0])} is left out, so it cannot be fixed or have a reach")
    spoken_for = {*features, *weights, *unwanted, *amounts}
    free = [column for column in columns if column not in spoken_for]
    numbered = len(free) > 1 and is_identifier(free[0], columns, table.has_header)
    groups = one_hot.find_groups(free[1:] if numbered else free)
    reading.one_hot = {g.merged.name: [column.name for column in g.columns] for g in groups if g.merged}

    if options.label is None:
        label = free[0] if len(free) == 1 and spoken_for else label_column.guess(free, groups, table, reading)
    elif isinstance(options.label, str) and ".." in options.label and options.label not in reading.columns:
        known = (group for group in groups if group.merged and group.merged.name == options.label)
        group = next(known, None) or _one_hot_range(columns, find(options.label.split("..", 1), "label"))
        assert group.merged is not None
        label, groups = group.merged, [group, *groups]
    else:
        label = find([options.label], "label")[0]
    reading.label = label.name
    sources = next((group.columns for group in groups if group.merged is label), [label])
    if len(sources) > 1:
        reading.one_hot[label.name] = names = [column.name for column in sources]
        reading.note("Read as one label, since they are one-hot", [quoted(name) for name in names])
    for column in (*sources, *weights):
        if column in features or column in amounts or (weights and weights[0] in sources):
            raise ValueError(f"column {quoted(column.name)} can be only one of label, feature and weight")
    taken = {*sources, *weights, *unwanted}
    keep = [*find(options.keep or (), "keep"), *amounts]
    if features:
        features += [column for column in keep if column not in taken and column not in features]
    else:
        features = feature_columns.default(columns, label, taken, keep, groups, table.has_header, reading)
    by_name = {entry.name: amount for c, amount in amounts.items() for entry in c.entries or [c]}
    return label, list(dict.fromkeys(features)), weights[0] if weights else None, by_name


def _one_hot_range(columns: list[Column], ends: list[Column]) -> one_hot.Group:
    group = one_hot.Group(columns[columns.index(ends[0]) : columns.index(ends[-1]) + 1], "")
    if len(group.columns) < 2 or not all(c.is_indicator for c in group.columns) or group.merged is None:
        span = f"{quoted(ends[0].name)} to {quoted(ends[-1].name)}"
        raise Doubt(f"the columns from {span} are not one-hot: each row needs one 1, and else 0", "label")
    return group


def _check_formulas(columns: Sequence[Column], table: Layout, options: Options) -> None:
    """Say that cells are formulas without a value before they are taken for merely empty."""
    unsaved = [column for column in columns if numerals.UNSAVED in column.cells.texts]
    cure = "open the workbook in a spreadsheet program and save it again"
    if whole := [column.name for column in unsaved if column.is_empty]:
        cause = f"there are only formulas with no saved value in {listed(list(map(quoted, whole)))} ({cure})"
        raise Doubt(cause, "leave_out", choices=whole)
    if unsaved and not options.drop_bad_rows:
        hit = np.any([c.cells.codes == c.cells.texts.index(numerals.UNSAVED) for c in unsaved], axis=0)
        raise Doubt(
            f"{hit.sum():,} of {len(hit):,} rows have formulas with no saved value: "
            f"{rows_listed(table.row_numbers[hit].tolist())} ({cure})",
            "drop_bad_rows",
        )
