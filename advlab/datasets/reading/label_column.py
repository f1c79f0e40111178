"""Which column holds the classes."""

import re
from collections.abc import Sequence

from advlab.datasets.reading import identifiers, vocabulary
from advlab.datasets.reading.columns import Column
from advlab.datasets.reading.layout import Layout
from advlab.datasets.reading.one_hot import Group
from advlab.datasets.reading.options import MOST_CHOICES, Doubt, listed, quoted
from advlab.datasets.reading.result import Reading

_FEW = 20
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}[ -][^\W\d]{3,9}[ -]\d{2,4}$|\d{1,2}:\d\d")


def guess(columns: Sequence[Column], groups: Sequence[Group], table: Layout, reading: Reading) -> Column:
    """The one column that the names or the contents single out. Raises a Doubt if there is none."""
    empty = [quoted(column.name) for column in columns if column.is_empty]
    columns = [column for column in columns if not column.is_empty]
    named = [c for c in columns if vocabulary.is_label_name(c.cells.title) and not _is_measurement(c)]
    columns = [c for c in columns if c in named or not _is_no_label(c, columns, table.has_header)]
    clues = _Clues(columns, groups)
    # The same text in every row is rather a remark than the only class, if classes stand just before it.
    after_classes = columns[-1:] if len(columns) > 2 and columns[-2] in clues.classlike else []
    if remarks := [c for c in after_classes if c.is_text and c.distinct == 1 and c not in named]:
        clues = _Clues(columns[:-1], groups)
    by_name = clues.by_name(named, table.label_last)
    candidates = by_name or clues.by_contents()
    if len(candidates) == 1 and candidates[0] not in clues.doubtful:
        taken = f"{quoted(candidates[0].name)} was taken for the label, but {{}} could be the label too."
        rivals = [] if by_name else clues.runners_up(candidates[0]) + remarks
        reading.doubt(taken, "label", [c.name for c in rivals])
        return candidates[0]
    if candidates:
        raise clues.question(candidates)
    cause = "the label column cannot be told: no column at either end looks like classes"
    cause += f", and there is nothing in {listed(empty)}" if empty else ""
    choices = [column.name for column in (*clues.binary, *clues.coded)]
    raise Doubt(cause, "label", choices=list(dict.fromkeys(choices))[:MOST_CHOICES])


class _Clues:
    """A table's columns by what they look like. One-hot columns count as the one column that they spell."""

    def __init__(self, columns: list[Column], groups: Sequence[Group]) -> None:
        stand_in = {column: group.merged or column for group in groups for column in group.columns}
        self.stems = {group.merged: group.stem for group in groups if group.merged}
        # Indicators are features as often as labels, so only a name such as label_a settles it.
        self.doubtful = set(stand_in.values()) - {g.merged for g in groups if g.names_labels}
        self.columns = columns = list(dict.fromkeys(stand_in.get(column, column) for column in columns))
        self.ends = [*columns[:1], *columns[1:][-1:]]
        self.texts = [
            c for c in columns if c in self.stems or (c.is_text and not _DATE.match(max(c.cells.texts)))
        ]
        self.repeating = [column for column in self.texts if _repeats(column)]
        self.coded = [column for column in columns if column not in self.stems and _looks_coded(column)]
        self.binary = [c for c in self.coded if len(c.finite) == 2 and c not in self.doubtful]
        self.classlike = [column for column in (*self.repeating, *self.coded) if _repeats(column)]
        self.outcomes = [
            c for c in self.classlike if vocabulary.is_outcome_name(c.cells.title) and c not in self.doubtful
        ]
        self.has_x = len(columns) > 2 and any(column.cells.title.casefold() == "x" for column in columns)

    def title(self, column: Column) -> str:
        return self.stems.get(column, column.cells.title)

    def by_name(self, named: list[Column], label_last: bool) -> list[Column]:
        named = named or [column for column, stem in self.stems.items() if vocabulary.is_label_name(stem)]
        likely = [
            column
            for column in self.classlike
            if vocabulary.is_likely_label_name(self.title(column))
            and not (self.has_x and column.cells.title.casefold() == "y")
        ]
        # Dummies of a feature called "type" do not rival a column with a label's name.
        likely = [column for column in likely if column not in self.stems] or likely
        found = named or _unique([*likely, *(self.columns[-1:] if label_last else [])])
        if len(found) != 1 or found[0] is self.columns[-1]:
            return found
        title = self.title(found[0])
        rivals = [column for column in self.outcomes if column.distinct == 2]
        if named:  # "class" is also what passengers travel in, and what pupils sit in
            is_ambiguous = vocabulary.letters(title) == "class" and found[0] is not self.columns[0]
            rivals = rivals if is_ambiguous else []
        elif vocabulary.is_grouping_name(title):
            rivals = self.outcomes + [c for c in self._rivals_of(found[0]) if c in self.binary]
        return _unique(found + rivals)

    def by_contents(self) -> list[Column]:
        coded_ends = [column for column in self.coded if column in self.ends]
        if any(column in self.ends for column in self.repeating):
            found = self.repeating + self._rivals_of(self.repeating[0])
        else:  # text in the middle may well be a feature
            if (
                len(coded_ends) == 2
                and self._blends_in(coded_ends[0])
                and self._is_lone_binary(coded_ends[1])
            ):
                coded_ends = coded_ends[1:]
            found = [column for column in self.repeating + coded_ends if _repeats(column)]
        found = (
            found
            or [column for column in self.texts if column.distinct <= _FEW and column in self.ends]
            or coded_ends
            or [c for c in self.ends if c.distinct == 1 and (c.is_text or c.whole_numbers is not None)]
        )
        settled = found == self.columns[-1:] == self.outcomes[-1:]  # earlier outcomes are then risk factors
        return found if settled else _unique(found + self.outcomes)

    def runners_up(self, label: Column) -> list[Column]:
        """The columns that look as much like classes, and lost only by their place in the table."""
        most = label.distinct if label.is_numeric else 2 * (label.distinct == 2)
        rivals = [
            column
            for column in self.classlike
            if column is not label
            and (column.distinct <= most or identifiers.could_be_split(label))
            and column not in self.doubtful
            and not vocabulary.is_feature_name(column.cells.title)
        ]
        return rivals if label.distinct == 2 or len(rivals) <= MOST_CHOICES else []

    def _rivals_of(self, text: Column) -> list[Column]:
        """Numbers at an end of the table that could be the classes as well as a column of text could."""
        first, last = self.ends[0], self.ends[-1]
        rivals = [first] if self._is_lone_binary(first) and first.span[1] == 1 else []
        if last in self.coded and (last in self.binary or not self._blends_in(last)):
            rivals.append(last)
        return [
            column
            for column in rivals
            if _repeats(column)
            and column not in self.doubtful
            and not vocabulary.is_feature_name(column.cells.title)
            and not vocabulary.is_quantity_name(column.cells.title)
            and not identifiers.counts_within(column, text)
        ]

    def _is_lone_binary(self, column: Column) -> bool:
        return column in self.binary and not self._blends_in(column)

    def _blends_in(self, column: Column) -> bool:
        """Whether most other numbers are whole and cover much the same range, as scores on one scale do."""
        others = [other for other in self.columns if other.is_numeric and other not in self.ends]
        low, high = column.span
        alike = sum(
            2 * (min(high, other.span[1]) - max(low, other.span[0]))
            >= max(high, other.span[1]) - min(low, other.span[0])
            for other in others
            if other.whole_numbers is not None
        )
        return 2 * alike > len(others)

    def question(self, candidates: list[Column]) -> Doubt:
        ends = [column for column in self.ends[::-1] if column in candidates]
        named = [column for column in candidates if vocabulary.is_label_name(column.cells.title)]
        fewest_first = sorted(candidates, key=lambda column: column.distinct)
        ranked = _unique([*named, *self.outcomes, *ends, *fewest_first[:5], *self.binary, *fewest_first])
        shown = sorted(ranked[:MOST_CHOICES], key=self.columns.index)
        names = listed([self._described(column) for column in shown + ranked[len(shown) :]], MOST_CHOICES)
        verb = "could each hold" if len(ranked) > 1 else "could be a feature, or hold"
        choices = [column.name for column in shown]
        return Doubt(f"the label column cannot be told: {names} {verb} the classes", "label", choices=choices)

    def _described(self, column: Column) -> str:
        if column in self.stems:
            return f"{quoted(column.name, 100)} (one-hot)"
        if not vocabulary.is_placeholder_name(column.cells.title):
            return quoted(column.name)
        examples = [quoted(text, 12)[1:-1] for text in column.cells.texts[:2]]
        return f"{quoted(column.name)} ({', '.join(examples)}{', …' if column.distinct > 2 else ''})"


def _is_no_label(column: Column, columns: Sequence[Column], has_header: bool) -> bool:
    title = column.cells.title
    return (
        identifiers.is_identifier(column, columns, has_header)
        or identifiers.is_date(column, columns)
        or (
            identifiers.is_split(column) and vocabulary.letters(title) != "test"
        )  # a medical one is an outcome
        or (identifiers.cycles(column) and vocabulary.is_counter_name(title))
        or bool(column.entries and not _repeats(column))
    )


def _unique(columns: list[Column]) -> list[Column]:
    return list(dict.fromkeys(columns))


def _repeats(column: Column) -> bool:
    return 2 <= column.distinct <= 0.6 * len(column.cells.codes)


def _looks_coded(column: Column) -> bool:
    """Whether the column could hold class numbers: a few whole numbers, or a run of them from 0 or 1."""
    numbers = column.whole_numbers
    if numbers is None or len(numbers) < 2:
        return bool(column.unit) and _repeats(column) and column.distinct <= _FEW  # such as doses
    low, high = column.span
    return len(numbers) <= _FEW or (low in (0, 1) and high - low < 1.1 * len(numbers))


def _is_measurement(column: Column) -> bool:
    return column.is_numeric and column.whole_numbers is None and column.distinct > _FEW
