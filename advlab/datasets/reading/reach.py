"""How far each column may move, in the file's own units and in words."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from advlab.core import checks
from advlab.core.arrays import Floats
from advlab.datasets.dataset import Dataset
from advlab.datasets.reading.options import listed, named, quoted

_MOST_NAMED = 8
_NEARLY_ALL = 0.9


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
    if not eps:
        return "that nothing moves"
    amounts = dict(zip(data.feature_names, amounts_of(data).tolist(), strict=True))
    moving = {name[:24]: f"±{float(f'{eps * amount:.3g}'):g}" for name, amount in amounts.items() if amount}
    fixed, count = (
        [name[:24] for name, amount in amounts.items() if not amount],
        int(np.count_nonzero(amounts_of(data))),
    )
    if count > 1 and len(set(moving.values())) == 1 and (not fixed or count > _MOST_NAMED):
        kind = "pixel" if data.image_shape else "other feature" if fixed else "feature"
        moves = f"up to {next(iter(moving.values()))} in any {kind}"
    else:
        parts = [f"{amount} {name}" for name, amount in moving.items()][:_MOST_NAMED]
        moves = f"up to {', '.join(parts)}" + f" and {count - len(parts):,} more" * (count > len(parts))
    moves += ", and less if several move" * bool(count > 1 and norm != "linf")
    held = f"{listed(fixed, 4)} {'is' if len(fixed) == 1 else 'are'} fixed"
    return "; ".join([moves] * bool(count) + [held] * bool(fixed))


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
