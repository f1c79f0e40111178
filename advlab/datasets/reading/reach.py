"""How far each column may move, in the file's own units and in words."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from advlab.core import checks
from advlab.core.arrays import Floats
from advlab.datasets.dataset import Dataset
from advlab.datasets.reading.options import ColumnRef, Options, listed, named, quoted

T = TypeVar("T")
_MOST_NAMED = 8
_NEARLY_ALL = 0.9


def given_amounts(options: Options, find: Callable[[ColumnRef, str], T]) -> dict[T, float]:
    """Each column that is fixed or has a reach. `find` looks a column up for the option that names it."""
    given = [(name, "fixed", 0.0) for name in options.fixed or ()]
    given += [(name, "reach", amount) for name, amount in options.reach or ()]
    amounts: dict[T, float] = {}
    for name, option, amount in given:
        checked = checks.non_negative(f"the reach of {quoted(name)}", amount)
        if amounts.setdefault(find(name, option), checked) != checked:
            raise ValueError(f"column {quoted(name)} is named twice, with different amounts")
    return amounts


def with_reach(data: Dataset, amounts: Mapping[str, float]) -> Dataset:
    """`amounts` are by feature, in the file's units. One that is not named keeps one unit of the scaling."""
    if not amounts:
        return data
    reach = np.ones(data.X.shape[1])
    for name, amount in amounts.items():
        if name not in data.feature_names:
            raise ValueError(
                f"there is no feature called {quoted(name)}; there are {named(data.feature_names, 12)}"
            )
        column = data.feature_names.index(name)
        reach[column] = checks.non_negative(f"the reach of {quoted(name)}", amount) / _units(data)[column]
    return replace(data, reach=reach)


def amounts_of(data: Dataset) -> Floats:
    """How far each feature moves at ε = 1, in the file's units."""
    return _units(data) * (1 if data.reach is None else data.reach)


def meaning(data: Dataset, eps: float, norm: str) -> str:
    """Such as "up to ±10 glucose, ±2 BMI; age is fixed"."""
    amounts = amounts_of(data)
    count, names = int(np.count_nonzero(amounts)), [name[:24] for name in data.feature_names]
    if not (eps and count):
        return "that nothing moves"
    moving = {names[k]: f"±{float(f'{eps * amounts[k]:.3g}'):g}" for k in np.flatnonzero(amounts).tolist()}
    fixed = [names[k] for k in np.flatnonzero(amounts == 0).tolist()]
    ((usual, alike),) = Counter(moving.values()).most_common(1)
    parts = [f"{amount} {name}" for name, amount in moving.items()]
    if alike > 1 and (alike == len(set(names)) or (count > _MOST_NAMED > len(moving) - alike)):
        kind = "pixel" if data.image_shape else "feature" if alike == len(set(names)) else "other feature"
        parts = [*(part for part in parts if not part.startswith(f"{usual} ")), f"{usual} in any {kind}"]
    more = len(parts) - _MOST_NAMED
    moves = f"up to {', '.join(parts[:_MOST_NAMED])}" + f" and {more:,} more" * (more > 0)
    moves += ", and less if several move" * bool(count > 1 and norm != "linf")
    held = f"{listed(fixed, 4)} {'is' if len(fixed) == 1 else 'are'} fixed"
    return f"{moves}; {held}" if fixed else moves


def left_out_notice(data: Dataset, most: int = 3) -> str:
    """Leaving a column out hides it from the classifier too, which can only raise the bound."""
    verb = "is" if len(data.left_out) == 1 else "are"
    claim = "No classifier that sees only these columns beats the bound"
    return f"{claim}, but {named(data.left_out, most)} {verb} left out." if data.left_out else ""


def uniqueness_notice(data: Dataset) -> str | None:
    if data.reach is None or data.reach.all():
        return None
    counts = np.unique(data.X[:, data.reach == 0], axis=0, return_counts=True)[1]
    if (alone := int(np.count_nonzero(counts == 1))) < _NEARLY_ALL * len(data.y):
        return None
    return (
        f"The fixed columns alone tell {alone:,} of the {len(data.y):,} rows from all others. "
        "A classifier can learn those by heart, so the bound is near 0 for a dull reason. Fix fewer columns."
    )


def in_file_units(data: Dataset, points: Floats) -> list[np.ndarray]:
    """A column for each feature: numbers, or the texts of a text column."""
    columns = list(data.unscale(points).T)
    for at, texts in enumerate(data.categories):
        if texts:
            columns[at] = np.array(texts, dtype=object)[np.rint(columns[at]).astype(int)]
    return columns


def _units(data: Dataset) -> Floats:
    return np.ones(data.X.shape[1]) if data.unit is None else data.unit
