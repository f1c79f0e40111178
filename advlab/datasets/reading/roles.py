"""Which column holds the labels, and which hold features."""

import re
from collections.abc import Sequence

import numpy as np

from advlab.datasets.reading import vocabulary
from advlab.datasets.reading.columns import Column
from advlab.datasets.reading.options import Question, listed, quoted

_FEW = 20
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}[ -][^\W\d]{3,9}[ -]\d{2,4}$|\d{1,2}:\d\d")


def guess_label(columns: Sequence[Column], has_header: bool) -> Column:
    """The one column that the names or the contents single out. Raises a Question if there is none."""
    empty = [quoted(column.name) for column in columns if column.is_empty]
    columns = [column for column in columns if not column.is_empty]
    named = [c for c in columns if vocabulary.is_label_name(c.cells.title) and not _is_measurement(c)]
    if len(named) == 1:
        return named[0]
    columns = [c for c in columns if c in named or not is_identifier(c, columns, has_header)]
    ends = [*columns[:1], *columns[1:][-1:]]
    texts = [column for column in columns if column.is_text and not _DATE.match(max(column.cells.texts))]
    repeating = [column for column in texts if _repeats(column)]
    coded = [column for column in columns if _looks_coded(column)]
    coded_ends = [column for column in coded if column in ends]
    likely = [
        c for c in (*repeating, *coded) if vocabulary.is_likely_label_name(c.cells.title) and _repeats(c)
    ]
    if any(column.cells.title.casefold() == "x" for column in columns) and len(columns) > 2:
        likely = [column for column in likely if column.cells.title.casefold() != "y"]
    # Text at either end of the table outranks numbers, but text in the middle may well be a feature.
    by_contents = repeating if any(column in ends for column in repeating) else repeating + coded_ends
    tiers = (
        named,
        likely,
        [column for column in by_contents if _repeats(column)],
        [column for column in texts if column.distinct <= _FEW and column in ends],
        coded_ends,
        [
            column
            for column in ends
            if column.distinct == 1 and (column.is_text or column.whole_numbers is not None)
        ],
    )
    candidates = next(filter(None, tiers), [])
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        names = listed([quoted(column.name) for column in columns if column in candidates])
        raise Question(f"the label column cannot be told: {names} could each hold the classes", "label")
    cause = "the label column cannot be told: no column at either end looks like classes"
    raise Question(f"{cause}, and there is nothing in {listed(empty)}" if empty else cause, "label")


def default_features(
    columns: Sequence[Column], taken: Sequence[Column], has_header: bool, notices: list[str]
) -> list[Column]:
    """Every column of numbers that is not `taken` and does not merely identify the rows."""
    free = [column for column in columns if column not in taken]
    numeric = [column for column in free if column.is_numeric]
    identifiers = [column for column in numeric if is_identifier(column, columns, has_header)]
    if len(identifiers) == len(numeric):  # 1, 2, 3 as the only numbers must be meant as a feature
        identifiers = [column for column in identifiers if vocabulary.is_id_name(column.cells.title)]
    reasons = {
        "a row number or ID": identifiers,
        "text, not numbers": [column for column in free if column.is_text and not column.is_numeric],
        "empty": [column for column in free if column.is_empty],
    }
    for reason, left_out in reasons.items():
        if left_out:
            notices.append(f"Left out as {reason}: {listed([quoted(column.name) for column in left_out])}.")
    return [column for column in numeric if column not in identifiers]


def is_identifier(column: Column, columns: Sequence[Column], has_header: bool) -> bool:
    title, rows = column.cells.title, len(column.cells.codes)
    if vocabulary.is_id_name(title):
        return column.is_text or column.whole_numbers is not None
    if column.distinct < rows or vocabulary.is_feature_name(title):
        return False
    is_first = column is columns[0]
    if column.is_text and not column.is_numeric:  # numbers with unreadable cells among them are no IDs
        return rows > _FEW or (has_header and is_first and not title)
    numbers = column.whole_numbers
    if numbers is None:
        return False
    if has_header and (title or is_first) and vocabulary.is_row_number_name(title):
        return True
    steps = np.diff(numbers)
    if np.ptp(numbers) == rows - 1:  # consecutive, perhaps shuffled
        return rows >= 8 or (rows >= 3 and is_first and len(columns) > 2 and bool((steps == 1).all()))
    return is_first and not has_header and rows >= _FEW and bool((steps > 0).all() or numbers.min() >= 1000)


def _repeats(column: Column) -> bool:
    return 2 <= column.distinct <= 0.6 * len(column.cells.codes)


def _looks_coded(column: Column) -> bool:
    """Whether the column could hold class numbers: a few whole numbers, or a run of them from 0 or 1."""
    numbers = column.whole_numbers
    if numbers is None or len(numbers) < 2:
        return bool(column.unit) and _repeats(column) and column.distinct <= _FEW  # such as doses
    return len(numbers) <= _FEW or bool(numbers.min() in (0, 1) and np.ptp(numbers) < 1.1 * len(numbers))


def _is_measurement(column: Column) -> bool:
    return column.is_numeric and column.whole_numbers is None and column.distinct > _FEW
