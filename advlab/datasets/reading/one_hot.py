"""Columns of 0 and 1 that together spell one category."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from advlab.datasets.reading import vocabulary
from advlab.datasets.reading.columns import Column, column_of

_STEM = re.compile(r"[^\W\d_]+(?=[\W\d_])")
_FEWEST_ROWS = 8  # in fewer, columns without a common name add up to 1 by chance


@dataclass(frozen=True, eq=False)
class Group:
    """Neighbouring columns. `stem` is the word that all their names start with, if there is one."""

    columns: list[Column]
    stem: str

    @property
    def names_labels(self) -> bool:
        return vocabulary.is_label_name(self.stem) or vocabulary.is_likely_label_name(self.stem)

    @cached_property
    def ones(self) -> np.ndarray:
        return sum((column.as_numbers.values for column in self.columns), start=np.zeros(()))

    @cached_property
    def merged(self) -> Column | None:
        """One column that names the marked one, if nearly every row has a single 1. Others are empty."""
        if (self.ones == 1).mean() < (0.9 if self.names_labels else 1):
            return None
        names = [column.name for column in self.columns]
        shared = re.match(r".*[\W_]|\D*(?=\d|$)|", names[0][: vocabulary.shared_length(names)])
        cut = shared.end() if shared and self.stem else 0
        texts = np.full(len(self.ones), "", dtype=object)
        for column in self.columns:
            texts[(column.as_numbers.values == 1) & (self.ones == 1)] = column.name[cut:] or column.name
        return column_of(f"{names[0]}..{names[-1]}", texts)


def find_groups(columns: Sequence[Column]) -> list[Group]:
    """Indicators with a common name, as pandas.get_dummies writes, and one-hot columns at either end."""
    groups = []
    for stem, run in itertools.groupby(columns, _stem):
        group = Group(list(run), stem)
        if stem and len(group.columns) > 1 and (group.names_labels or not (group.ones > 1).any()):
            groups.append(group)
    if columns and len(columns[0].cells.codes) >= _FEWEST_ROWS:
        for end in (_one_hot_start(columns[::-1])[::-1], _one_hot_start(columns)):
            if end and not any(group.merged and {*end} & {*group.columns} for group in groups):
                groups = [group for group in groups if not {*end} & {*group.columns}]
                groups.append(Group(end, ""))
    return groups


def _is_indicator(column: Column) -> bool:
    return column.is_indicator and not vocabulary.is_label_name(column.cells.title)


def _stem(column: Column) -> str:
    match = _STEM.match(column.cells.title)
    is_feature = match and match[0] != "y" and vocabulary.is_feature_name(match[0])
    return match[0] if match and not is_feature and _is_indicator(column) else ""


def _one_hot_start(columns: Sequence[Column]) -> list[Column]:
    """The first columns, as far as it takes for each row to hold exactly one 1."""
    ones = np.zeros(len(columns[0].cells.codes))
    for count, column in enumerate(itertools.takewhile(_is_indicator, columns), 1):
        ones += column.as_numbers.values
        if not (ones <= 1).all():
            break
        if ones.all():
            return list(columns[:count]) if column.distinct == 2 else []
    return []
