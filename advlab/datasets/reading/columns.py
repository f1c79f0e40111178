"""A table's columns, with their names and their cells as numbers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from advlab.core.arrays import Floats
from advlab.core.memory import require_memory
from advlab.datasets.reading import numerals
from advlab.datasets.reading.layout import Cells, Layout, typed_cells
from advlab.datasets.reading.options import ColumnRef, Doubt, listed, quoted
from advlab.datasets.reading.result import Reading


@dataclass(frozen=True, eq=False)
class Column:
    """`name` is unique in its table. `numbers` holds each of `cells.texts` as a number, or NaN."""

    name: str
    cells: Cells
    numbers: Floats
    unit: str = ""

    @property
    def values(self) -> Floats:
        return self.numbers[self.cells.codes]

    @cached_property
    def _kinds(self) -> tuple[int, int]:
        """How many cells hold a number, and how many hold other text."""
        counts = np.bincount(self.cells.codes)
        failed = np.flatnonzero(np.isnan(self.numbers))
        words = [code for code in failed.tolist() if not numerals.is_missing(self.cells.texts[code])]
        return int(counts.sum() - counts[failed].sum()), int(counts[words].sum())

    @property
    def is_empty(self) -> bool:
        return self._kinds == (0, 0)

    @property
    def is_numeric(self) -> bool:
        """A column of mixed cells is both numeric and text, so that its words are reported and not lost."""
        return not self.is_empty and 4 * self._kinds[0] >= self._kinds[1]

    @property
    def is_text(self) -> bool:
        return self._kinds[0] < 2 * self._kinds[1]

    @property
    def bookkeeping_negative(self) -> str | None:
        """The first negative number that is written like (5) or 5-."""
        negatives = (self.cells.texts[code] for code in np.flatnonzero(self.numbers < 0).tolist())
        return next((text for text in negatives if text[0] == "(" or text[-1] == "-"), None)

    @property
    def distinct(self) -> int:
        return len(self.cells.texts) - ("" in self.cells.texts)

    @cached_property
    def whole_numbers(self) -> Floats | None:
        """The different values in the order of their first row, if they are all whole numbers."""
        numbers = self.finite
        return numbers if self.is_numeric and not self.unit and (numbers % 1 == 0).all() else None

    @property
    def finite(self) -> Floats:
        return self.numbers[~np.isnan(self.numbers)]

    @cached_property
    def span(self) -> tuple[float, float]:
        """The least and the greatest number."""
        return float(self.finite.min(initial=np.inf)), float(self.finite.max(initial=-np.inf))

    @cached_property
    def is_true_or_false(self) -> bool:
        words = (text for text in self.cells.texts if not numerals.is_missing(text))
        return self.is_text and all(word.casefold() in numerals.TRUTHS for word in words)

    @property
    def as_numbers(self) -> "Column":
        """With True and False as 1 and 0."""
        if not self.is_true_or_false:
            return self
        numbers = [numerals.TRUTHS.get(text.casefold(), np.nan) for text in self.cells.texts]
        return replace(self, numbers=np.array(numbers))

    @cached_property
    def entries(self) -> list["Column"]:
        """One column for each entry, if nearly all cells are lists of numbers of one length."""
        texts = self.cells.texts
        if self.is_numeric or not any(map(numerals.entries, texts[:5])):
            return []
        require_memory(40 * sum(map(len, texts)), "reading the file")
        lists = [numerals.parse(numerals.entries(text), ".") for text in texts]
        length, count = Counter(filter(None, map(len, lists))).most_common(1)[0]
        if count < 0.9 * sum(not numerals.is_missing(text) for text in texts):
            return []
        numbers = np.array([row if len(row) == length else np.full(length, np.nan) for row in lists])
        return [Column(f"{self.name}[{k}]", self.cells, entry) for k, entry in enumerate(numbers.T)]

    @cached_property
    def is_indicator(self) -> bool:
        """Whether it holds only 0 and 1, or only True and False."""
        if self.is_true_or_false:
            return True
        return self.is_numeric and not self._kinds[1] and self.distinct <= 5 and {*self.finite} <= {0, 1}


def column_of(name: str, values: ArrayLike) -> Column:
    """A column that does not come from a table's text."""
    cells = typed_cells(0, np.asarray(values))
    return Column(name, cells, numerals.parse(cells.texts, "."))


def interpret(layout: Layout, reading: Reading) -> list[Column]:
    table, delimiter = layout.columns, layout.delimiter
    spelled = [numerals.respelled(cells.texts) for cells in table]
    stripped = [numerals.without_unit(texts) or (texts, "") for texts in spelled]
    marks = [reading.options.decimal or numerals.evident_mark(texts) for texts, _ in stripped]
    usual = next((mark for mark, _ in Counter(filter(None, marks)).most_common()), None)
    columns, grouped, unsure = [], [], []
    for cells, name, (texts, unit), mark in zip(table, _unique_names(table), stripped, marks, strict=True):
        if mark is None and (example := numerals.ambiguous(texts)):
            typed = "." in example and delimiter is None and cells.position not in layout.spelled
            mark = "." if typed else _settle(example, texts, name, usual, delimiter)
            if mark not in example:
                grouped.append(f"{quoted(example)} in {quoted(name)}")
            elif delimiter == ";" and mark == "." and not usual:  # semicolons mostly go with decimal commas
                unsure.append(f"{quoted(example)} in {quoted(name)}")
        columns.append(Column(name, cells, numerals.parse(texts, mark or "."), unit))
    reading.note("Read as thousands, since other columns have another decimal mark", grouped)
    if unsure:
        guess = "Read with a decimal point, though the point could mark thousands"
        reading.doubt(f"{guess}: {listed(unsure)}.", "decimal")
    return columns


def _settle(example: str, texts: Sequence[str], name: str, usual: str | None, delimiter: str | None) -> str:
    """The decimal mark of a column whose numbers, such as 1,234, could be read both ways."""
    mark = "," if "," in example else "."
    if usual:
        return usual
    beside_hundreds = any(len(text) == 3 and text.isdigit() for text in texts)
    if not beside_hundreds if delimiter == ";" else mark == ".":
        return mark
    whole = example.replace(mark, "")
    raise Doubt(
        f"{quoted(example)} in column {quoted(name)} could be {example.replace(',', '.')} or {whole}",
        "decimal",
    )


def _unique_names(table: Sequence[Cells]) -> list[str]:
    names: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for cells in table:
        name = wanted = cells.title or f"column {cells.position + 1}"
        while name in names:
            repeats[wanted] += 1
            name = f"{wanted} ({repeats[wanted] + 1})"
        names[name] = None
    return list(names)


def locate(
    names: Sequence[str], wanted: Sequence[ColumnRef], option: str, numbers: Sequence[int] = ()
) -> list[int]:
    """Each column's position in `names`: by name, by Python index, or by its file number as text."""
    known: dict[ColumnRef, int] = {}
    for position, number in enumerate(numbers or range(1, len(names) + 1)):
        known |= {position: position, position - len(names): position, str(number): position}
    known |= {name.casefold(): position for position, name in reversed(list(enumerate(names)))}
    exact = {name: position for position, name in enumerate(names)}
    positions = []
    for ref in wanted:
        key = " ".join(ref.split()).casefold() if isinstance(ref, str) else ref
        if isinstance(ref, bool) or not isinstance(ref, str | int | np.integer) or key not in known:
            have = listed([quoted(name) for name in names], 12)
            raise Doubt(f"there is no column {quoted(ref)}; the columns are {have}", option)
        positions.append(exact.get(ref, known[key]) if isinstance(ref, str) else known[key])
    return list(dict.fromkeys(positions))
