"""Finding the table in a grid: its header, its rows, and what merely surrounds it."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from advlab.core.arrays import Bools, Ints
from advlab.core.precision import widen
from advlab.datasets.reading import numerals
from advlab.datasets.reading.options import quoted, rows_listed
from advlab.datasets.reading.result import Reading
from advlab.datasets.reading.vocabulary import (
    is_feature_name,
    is_label_name,
    is_likely_label_name,
    is_quantity_name,
    is_summary,
)

_HEAD_ROWS = 150
_HEAD_COLUMNS = 60
_INVISIBLE = " \t\n\xa0\u200b\u200e\u200f\u2060"


@dataclass(frozen=True, eq=False)
class Cells:
    """One column of the file: row `i` holds `texts[codes[i]]`. `title` is its header cell, if any."""

    position: int
    title: str
    codes: Ints
    texts: list[str]

    @property
    def filled(self) -> Bools:
        return np.array([bool(text) for text in self.texts], dtype=bool)[self.codes]

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def take(self, rows: Ints, title: str) -> "Cells":
        codes, used = pd.factorize(self.codes[rows])
        return Cells(
            self.position, title, codes.astype(np.int32), [self.texts[code] for code in used.tolist()]
        )


@dataclass(frozen=True, eq=False)
class Layout:
    """The table's columns, the file's number for each row, and the rows with more cells than the table.

    `label_last` says that the format marks the last column as the classes. Only text has a `delimiter`.
    Other formats store numbers without thousands marks, but for the columns at the positions `spelled`.
    """

    columns: list[Cells]
    row_numbers: Ints
    has_header: bool
    overlong: Bools | None = None
    label_last: bool = False
    delimiter: str | None = None
    spelled: Collection[int] = ()


def named_table(
    columns: Sequence[Cells], titles: Sequence[str], rows: Ints, label_last: bool = False
) -> Layout:
    """The table of a format that names its columns, and has nothing around them."""
    named = [
        replace(cells, title=" ".join(title.split())) for cells, title in zip(columns, titles, strict=True)
    ]
    return Layout(named, rows, True, label_last=label_last)


def find_table(
    grid: np.ndarray, reading: Reading, first_row: int = 1, delimiter: str | None = None
) -> Layout:
    """`grid` is a two-dimensional array of strings, which starts at row `first_row` of the file."""
    columns = [column_cells(position, cells) for position, cells in enumerate(grid.T)]
    columns = [column for column in columns if any(column.texts)]
    if not columns:
        raise ValueError("the file is empty")
    counts = np.sum([column.filled for column in columns], axis=0)
    rows = np.flatnonzero(counts)
    sampled = columns if len(columns) <= _HEAD_COLUMNS else columns[: _HEAD_COLUMNS - 5] + columns[-5:]
    head = [[column.text(row) for column in sampled] for row in rows[:_HEAD_ROWS]]
    head = [["0.5" if numerals.entries(cell) else cell for cell in row] for row in head]
    if not any(numerals.is_quantity(cell) for row in head[1:] for cell in row):
        head = [[str(numerals.TRUTHS.get(cell.casefold(), cell)) for cell in row] for row in head]
    name_row, start = _top(head, rows, reading.options.header)
    end = _bottom(columns, rows, counts, start)
    if start >= end:
        raise ValueError("the file has no row of numbers")
    for place, outside in (("above", rows[:start]), ("below", rows[end:])):
        skipped = [row for row in outside if name_row is None or row != rows[name_row]]
        if skipped:
            first = next(filter(None, (column.text(skipped[0]) for column in columns)))
            numbers = rows_listed([row + first_row for row in skipped])
            reading.note(f"Left out {place} the data: {numbers}, starting with {quoted(first)}.")
    body = rows[start:end]
    titles = ["" if name_row is None else " ".join(column.text(rows[name_row]).split()) for column in columns]
    columns = [column.take(body, title) for column, title in zip(columns, titles, strict=True)]
    columns = [column for column in columns if column.title or any(column.texts)]
    overlong = np.zeros(len(body), dtype=bool)
    while len(columns) > 2 and not columns[-1].title and columns[-1].filled.mean() < 0.5:
        overlong |= columns.pop().filled
    if name_row is not None:
        columns = _align_header(columns, reading)
    return Layout(columns, body + first_row, name_row is not None, overlong, delimiter=delimiter)


def column_cells(position: int, cells: np.ndarray) -> Cells:
    codes, raw = pd.factorize(cells)
    texts = [text.strip() for text in raw.tolist()]
    if not "".join(texts).isascii():
        texts = [unicodedata.normalize("NFC", text.strip(_INVISIBLE).replace("\xa0", " ")) for text in texts]
    if texts != raw.tolist():
        merged, unique = pd.factorize(np.array(texts, dtype=object))
        codes, texts = merged[codes], unique.tolist()
    return Cells(position, "", codes.astype(np.int32), texts)


def typed_cells(position: int, values: np.ndarray) -> Cells:
    """Of numbers or texts in an array. Each different value is spelled once."""
    distinct, codes = np.unique(widen(values) if values.dtype.kind == "f" else values, return_inverse=True)
    texts = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in distinct.tolist()]
    return column_cells(position, np.array(texts, dtype=object)[codes])


def _is_word(text: str) -> bool:
    return not (numerals.is_missing(text) or numerals.is_number(text))


def _top(head: list[list[str]], rows: Ints, header: bool | None) -> tuple[int | None, int]:
    """The positions in `head` of the column names and of the first row of data."""
    lower = [row for row in head if any(map(numerals.is_quantity, row))]
    lower = lower[len(lower) // 2 :]
    used = [k for k, cells in enumerate(zip(*lower, strict=True)) if 2 * sum(map(bool, cells)) >= len(cells)]
    numeric = [k for k in used if sum(numerals.is_quantity(row[k]) - _is_text(row[k]) for row in lower) > 0]
    if not numeric:
        raise ValueError(f"the file has no row of numbers{_lack_of_numbers(head)}")
    bare = [k for k in numeric if any(numerals.is_number(row[k]) for row in lower)]  # written without a unit

    def is_complete(row: list[str]) -> bool:
        numbers = all((numerals.is_number if k in bare else numerals.is_quantity)(row[k]) for k in numeric)
        return numbers and all(row[k] for k in used)

    # A cell that comes again in a complete row, such as a class, shows that its own row is data.
    complete = list(filter(is_complete, head))
    seen = {k: {row[k] for row in complete if _is_word(row[k])} for k in used if k not in numeric}

    def is_data(row: list[str]) -> bool:
        return is_complete(row) or any(row[k] in words for k, words in seen.items())

    def is_wide(row: list[str]) -> bool:
        return 2 * sum(bool(row[k]) for k in used) > len(used) or (len(used) == 2 and bool(row[used[1]]))

    def is_names(row: list[str]) -> bool:
        words = sum(bool(row[k]) and _is_word(row[k]) for k in numeric)
        if row[0].startswith("# ") and not all(row[k] for k in used):  # a comment that holds a comma
            return False
        return is_wide(row) and words > sum(numerals.is_number(row[k]) for k in numeric)

    def is_title(row: list[str]) -> bool:
        return not row[used[-1]] and _is_word(next(filter(None, row), "")) and not is_data(row)

    def is_aside(row: list[str]) -> bool:
        """A comment, or a row of units in which a dash stands for none."""
        return row[0].startswith("# ") or (bool(seen) and not any(map(numerals.is_number, row)))

    first_data = next((i for i, row in enumerate(head) if is_data(row)), len(head) - 1)
    named = [i for i in range(first_data) if is_names(head[i])]
    if named and header is not False:
        block = [i for i in named if rows[named[-1]] - rows[i] == named[-1] - i]  # no blank row between
        # Names outnumber units and the names of groups of columns; on a tie, the row above is a title.
        best = max(block, key=lambda i: (len({head[i][k] for k in used if _is_word(head[i][k])}), i))
        start = next((i for i in range(named[-1] + 1, first_data) if not is_aside(head[i])), first_data)
        return best, start
    start = next((i for i, row in enumerate(head) if not is_title(row)), 0)
    if header or (header is None and _names_with_numbers(head[start], head[start + 1 :], used)):
        return start, start + 1
    return None, start


def _lack_of_numbers(head: list[list[str]]) -> str:
    if any(numerals.UNSAVED in row for row in head):
        return ", only formulas with no saved value; open it in a spreadsheet program and save it again"
    if len(head) > 5 and len(head[0]) > 2 and all(map(all, head)):
        return "; categories have no distance, so turn them into numbers first, as pandas.get_dummies does"
    return ""


def _is_text(text: str) -> bool:
    return not numerals.is_missing(text) and not numerals.is_quantity(text)


def _names_with_numbers(row: list[str], below: list[list[str]], used: list[int]) -> bool:
    """Whether a row is a header like "2023, 2024, class", or the "0, 1, 2" that pandas writes."""
    new_words = [row[k] for k in used if _is_word(row[k]) and all(other[k] != row[k] for other in below)]
    if any(is_label_name(word) or is_likely_label_name(word) for word in new_words):
        return True
    digits = [row[k] for k in used if numerals.is_number(row[k])][:20]
    steps = np.diff(numerals.parse(digits, "."))
    if (
        new_words and len(steps) >= 4 and steps[0] != 0 and np.allclose(steps, steps[0], atol=0)
    ):  # wavelengths
        return True
    counts_up = len(digits) >= 3 and digits == [str(number) for number in range(len(digits))]
    whole = all(re.fullmatch(r"\d+|\D*", cell) for other in below for cell in other)
    return counts_up and (len(digits) >= 8 or not whole or not row[used[0]])


def _bottom(columns: Sequence[Cells], rows: Ints, counts: Ints, start: int) -> int:
    """Where the data ends, and footnotes or totals begin."""
    end = len(rows)
    while end > max(start, len(rows) - 20):
        row = rows[end - 1]
        words = [
            column.text(row)
            for column in columns
            if _is_word(column.text(row)) and np.count_nonzero(column.codes == column.codes[row]) == 1
        ]
        is_note = counts[row] == len(words) == 1 and bool(columns[0].text(row))
        if not (is_note or (end - start > 2 and any(map(is_summary, words)))):
            break
        end -= 1
    return end


def _could_be_classes(cells: Cells) -> bool:
    is_few = len(cells.texts) <= 0.6 * len(cells.codes)
    return is_few and all(_is_word(text) or re.fullmatch(r"[-+]?\d{0,2}(\.0)?", text) for text in cells.texts)


def _align_header(columns: list[Cells], reading: Reading) -> list[Cells]:
    """Without a name above row names, as R writes them, or above labels, each name stands too far left."""
    unnamed = next(k for k, column in enumerate(reversed(columns)) if column.title)
    first = columns[0]
    if unnamed == 1 and first.title:
        is_text = all(map(_is_word, first.texts))
        counts_rows = first.texts == [str(row + 1) for row in range(len(first.codes))]
        shifted = len(first.texts) == len(first.codes) > 2 and (counts_rows or is_text)
        if _could_be_classes(first) and not (is_label_name(first.title) or is_likely_label_name(first.title)):
            misnamed = is_quantity_name(first.title) or is_feature_name(first.title)
            shifted = (is_text and misnamed) or not _could_be_classes(columns[-1])
            unnamed_end = "first" if shifted else "last"
            reading.doubt(f"The header is one name short, and the {unnamed_end} column got none.", "header")
        if shifted:
            titles = ["", *(column.title for column in columns)]
            return [replace(column, title=title) for column, title in zip(columns, titles, strict=False)]
    if unnamed > 1:
        raise ValueError(
            f"the rows have {len(columns)} cells, but the header has only {len(columns) - unnamed} names; "
            "if the numbers have decimal commas, save the file with semicolons between the columns"
        )
    return columns
