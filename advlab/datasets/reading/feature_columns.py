"""Which columns hold features, when the user does not say."""

from collections.abc import Sequence

from advlab.datasets.reading import identifiers, vocabulary
from advlab.datasets.reading.columns import Column
from advlab.datasets.reading.one_hot import Group
from advlab.datasets.reading.options import quoted
from advlab.datasets.reading.result import Reading

_ID = "a row number or ID"
_CODE = "a code of letters and digits"
_TRUTHS = "True or False, which count as 1 and 0 if you keep them"


def default(
    columns: Sequence[Column],
    label: Column,
    taken: set[Column],
    keep: Sequence[Column],
    groups: Sequence[Group],
    has_header: bool,
    reading: Reading,
) -> list[Column]:
    """Every column of numbers that is not `taken`, and does not just number, date or split the rows."""
    siblings = [
        column
        for group in groups
        if label in group.columns and (group.stem or group.merged)
        for column in group.columns
        if column not in taken
    ]
    taken, keep = taken | {*siblings}, [column for column in keep if column not in taken]
    free = [column for column in columns if column not in taken and column not in keep]
    reasons = {c: _reason(c, label, columns, has_header) for c in free if c.is_numeric or c.is_true_or_false}
    truths = [column for column, reason in reasons.items() if reason == _TRUTHS]
    vectors = [column for column in free if column.entries]
    alone = all(reasons.values()) and not (vectors or keep)
    if alone and not truths:  # 1, 2, 3 or dates as the only numbers must be meant as a feature
        last_resort = [c for c in reasons if reasons[c] != _CODE and not _is_named_id(c)]
        reasons |= dict.fromkeys([c for c in last_resort if reasons[c] != _ID] or last_resort, "")
    elif alone or any(group.columns[0].is_true_or_false for group in groups):
        reasons |= dict.fromkeys(truths, "")
    reasons |= {column: f"one-hot together with the label {quoted(label.name)}" for column in siblings}
    for reason in filter(None, dict.fromkeys(reasons.values())):
        names = [column.name for column in reasons if reasons[column] == reason and column not in keep]
        reading.doubt(f"Left out as {reason}: {{}}.", "keep", names)
    others = [column for column in free if column not in reasons and not column.entries]
    reading.note("Left out as text, not numbers", [quoted(c.name) for c in others if not c.is_empty])
    reading.note("Left out as empty", [quoted(column.name) for column in others if column.is_empty])

    kept = [column for column, reason in reasons.items() if not reason]
    suspects = {
        "it may be the label in numbers": [column for column in kept if _repeats_label(column, label)],
        "it may only count the rows": [
            c for c in kept if identifiers.cycles(c) or identifiers.rises(c, label)
        ],
        "it may only split the rows for training": [c for c in kept if identifiers.could_be_split(c)],
        "it may be a date": [c for c in kept if c.is_numeric and identifiers.could_be_date(c, columns)],
    }
    for suspicion, found in suspects.items() if len(kept) + len(vectors) + len(keep) > 1 else ():
        reading.doubt(f"Kept as a feature, though {suspicion}: {{}}.", "leave_out", [c.name for c in found])
    if kept or keep or len(vectors) > 1:
        guess = "Read as lists of numbers, with one feature for each entry: {}."
        reading.doubt(guess, "leave_out", [column.name for column in vectors])
    features = {*kept, *vectors, *keep}
    return [column for column in columns if column in features]


def _reason(column: Column, label: Column, columns: Sequence[Column], has_header: bool) -> str:
    """Why a column of numbers, or of True and False, is no feature. Empty if it is one."""
    title = column.cells.title
    if identifiers.is_split(column):
        return "a split into training and test rows"
    if not column.is_numeric:
        return _TRUTHS
    if identifiers.is_code(column):
        return _CODE
    if identifiers.is_date(column, columns):
        return "a date"
    if identifiers.is_identifier(column, columns, has_header):
        return _ID
    if identifiers.counts_within(column, label):
        return "a row number within each class"
    if identifiers.cycles(column) and vocabulary.is_counter_name(title):
        return "a counter that starts again"
    only_rises = identifiers.rises(column, label) and not identifiers.could_be_sorted_by(
        column, label, columns
    )
    return _ID if only_rises else ""


def _is_named_id(column: Column) -> bool:
    return bool(vocabulary.is_id_name(column.cells.title)) or vocabulary.is_serial_name(column.cells.title)


def _repeats_label(column: Column, label: Column) -> bool:
    # Codes are given in the order of first appearance, so equal partitions have equal codes.
    telling = 1 < label.distinct == column.distinct <= len(label.cells.codes) / 10
    return telling and bool((column.cells.codes == label.cells.codes).all())
