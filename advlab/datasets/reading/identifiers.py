"""Columns that name or count the rows, and measure nothing."""

import re
from collections.abc import Sequence

import numpy as np

from advlab.core.arrays import Floats
from advlab.datasets.reading import numerals, vocabulary
from advlab.datasets.reading.columns import Column

_MANY_ROWS = 20
_FEW_COLUMNS = 50
_RECENT_DAYS = 30_000, 49_500  # 1982 to 2035, as a spreadsheet counts
_LIVING_DAYS = 10_000, 55_000  # 1927 to 2050
_CODE = re.compile(r"(?!USD|EUR|GBP|CHF)[A-Z].*\d.*|\d+[A-Z]+\d\w*|\d{4,}[A-Z]|\d+(-\d+){2,}")


def is_identifier(column: Column, columns: Sequence[Column], has_header: bool) -> bool:
    title, rows = column.cells.title, len(column.cells.codes)
    if vocabulary.is_id_name(title):
        return column.is_text or column.whole_numbers is not None
    if vocabulary.is_feature_name(title):
        return False
    is_first, unique = column is columns[0], column.distinct == rows
    if column.is_text and not column.is_numeric:  # numbers with unreadable cells among them are no IDs
        return unique and (rows > _MANY_ROWS or (has_header and is_first and not title))
    numbers = column.whole_numbers
    if numbers is None:
        return False
    # Each year or day exactly once numbers the rows, but each age exactly once is still an age.
    if vocabulary.is_quantity_name(title) and not (unique and vocabulary.is_time_name(title)):
        return False
    nearly_unique = unique or (rows >= _MANY_ROWS and len(numbers) >= 0.8 * rows)
    if vocabulary.is_serial_name(title):
        return True
    named = has_header and (title or is_first) and vocabulary.is_row_number_name(title)
    if named and (unique or _restarts(column.values) or (nearly_unique and is_first)):
        return True
    if not nearly_unique:
        return False
    steps = np.diff(numbers)
    if unique and np.ptp(numbers) == rows - 1:  # consecutive, perhaps shuffled
        return rows >= 8 or (rows >= 3 and is_first and len(columns) > 2 and bool((steps == 1).all()))
    if rows < _MANY_ROWS:
        return False
    if _counts(column.values) and not vocabulary.is_time_name(title):
        return True
    if unique and is_first and not has_header:
        alike = [c for c in columns[1:3] if c.is_numeric and c.span[0] <= np.median(numbers) <= c.span[1]]
        return bool((steps > 0).all() or (numbers.min() >= 1000 and len(alike) < 2))
    leads = is_first or (column is columns[1] and is_identifier(columns[0], columns, has_header))
    return leads and vocabulary.is_placeholder_name(title) and _dwarfs(column, numbers, columns)


def counts_within(column: Column, label: Column) -> bool:
    """Whether the column numbers the rows of each class from 0 or 1."""
    rows = len(column.cells.codes)
    if column.whole_numbers is None or not 5 <= 0.8 * rows / max(label.distinct, 1) <= column.distinct:
        return False
    if _names_a_measure(column.cells.title):
        return False
    values = column.values
    order = np.lexsort((values, label.cells.codes))
    values, starts = values[order], np.diff(label.cells.codes[order], prepend=-1) != 0
    follows = np.diff(values, prepend=np.nan)[~starts] == 1
    return bool(np.isin(values[starts], (0, 1)).mean() > 0.5 and follows.mean() >= 0.9)


def is_code(column: Column) -> bool:
    """Whether long whole numbers mix with the likes of "PC 17599", too many of them to be slips."""
    numbers, texts = column.whole_numbers, column.cells.texts
    if numbers is None or vocabulary.is_quantity_name(column.cells.title) or np.median(numbers) < 100:
        return False
    failed = np.flatnonzero(np.isnan(column.numbers)).tolist()
    words = [texts[code] for code in failed if not numerals.is_missing(texts[code])]
    codes = sum(bool(_CODE.fullmatch(word[:100])) for word in words)
    return codes >= max(3, 0.8 * len(words), 0.05 * column.distinct)


def is_date(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it holds dates as numbers: a spreadsheet's days since 1900, 20240131, or Unix times."""
    if not column.is_numeric or column.span[0] < 10_000:
        return False
    if vocabulary.is_date_name(column.cells.title):
        return True
    return column.distinct > 3 and could_be_date(column, columns, _RECENT_DAYS)


def could_be_date(column: Column, columns: Sequence[Column], days: tuple[int, int] = _LIVING_DAYS) -> bool:
    """By its values, unless its name says otherwise."""
    (low, high), title = column.span, column.cells.title
    if low < days[0] or column.unit or _is_round(column):
        return False
    if sum(other.span[1] >= days[0] for other in columns[:_FEW_COLUMNS]) > 4:  # large numbers are usual here
        return False
    if vocabulary.is_time_name(title):
        return high <= days[1] or 1e9 <= low <= high <= 2e9
    spelt_out = 1900e4 < low <= high < 2100e4 and (column.finite % 1e4 < 1232).all()
    return not _names_a_measure(title) and bool(high <= days[1] or spelt_out)


def is_split(column: Column) -> bool:
    """Whether it says which rows are for training and which for testing."""
    if not 1 < column.distinct <= _MANY_ROWS:
        return False
    if column.is_text and not column.is_true_or_false:
        texts = column.cells.texts
        return all(map(vocabulary.hints_at_split, texts)) and any("train" in text.lower() for text in texts)
    if not vocabulary.is_split_name(column.cells.title):
        return False
    return column.is_indicator if vocabulary.part_name(column.cells.title) else not (column.finite % 1).any()


def could_be_split(column: Column) -> bool:
    """Such as `training`, which may as well say who had some."""
    is_few = column.distinct <= 5 and column.whole_numbers is not None
    return is_few and vocabulary.hints_at_split(column.cells.title)


def cycles(column: Column) -> bool:
    """Whether it counts 1, 2, 3 and then starts again, over and over."""
    rows = len(column.cells.codes)
    if rows < 8 or not 1 < column.distinct < rows or column.whole_numbers is None:
        return False
    values, steps = column.values, np.diff(column.values)
    in_step = (steps == 1) | ((values[1:] == column.span[0]) & (steps < 0))
    return bool(in_step.mean() >= 0.9) and not vocabulary.is_feature_name(column.cells.title)


def rises(column: Column, label: Column) -> bool:
    """Whether its whole numbers go only up, or only down, from each row of a class to the next."""
    rows = len(column.cells.codes)
    if rows - label.distinct < 8 or 2 * label.distinct * column.distinct < rows:
        return False
    if column.whole_numbers is None or vocabulary.is_feature_name(column.cells.title):
        return False
    order = np.argsort(label.cells.codes, kind="stable")
    steps = np.diff(column.values[order])[np.diff(label.cells.codes[order]) == 0]
    return bool(max((steps > 0).mean(), (steps < 0).mean()) >= 0.95)


def could_be_sorted_by(column: Column, label: Column, columns: Sequence[Column]) -> bool:
    """Whether it may rise as a measure does in a sorted table: by its name, or with another measure."""
    if vocabulary.is_quantity_name(column.cells.title) or _is_round(column):
        return True
    others = (c for c in columns[:_FEW_COLUMNS] if c is not column and c.is_numeric and c.distinct > 4)
    alike = [c for c in others if rises(c, label) or abs(np.corrcoef(column.values, c.values)[0, 1]) > 0.9]
    return any(not (is_identifier(c, columns, True) or is_date(c, columns)) for c in alike)


def _is_round(column: Column) -> bool:
    """As prices and scores are, but no dates or IDs."""
    return bool((column.finite % 5 == 0).mean() > 0.7)


def _names_a_measure(title: str) -> bool:
    return vocabulary.is_feature_name(title) or vocabulary.is_quantity_name(title)


def _counts(values: Floats) -> bool:
    """Row numbers, apart from a few repeats and gaps."""
    return bool((np.diff(np.sort(values)) == 1).mean() >= 0.9)


def _restarts(values: Floats) -> bool:
    """Row numbers of several tables that were joined."""
    follows = np.diff(values) == 1
    return len(values) >= 8 and follows.mean() >= 0.7 and bool(np.isin(values[1:][~follows], (0, 1)).all())


def _dwarfs(column: Column, numbers: Floats, columns: Sequence[Column]) -> bool:
    """Long numbers beside small ones. Prices and the like are told by their round figures."""
    if numbers.min() < 1000 or (numbers % 10 == 0).mean() > 0.5:
        return False
    later = columns[columns.index(column) + 1 :]
    return all(100 * (c.span[1] - c.span[0]) <= np.ptp(numbers) for c in later if c.is_numeric)
