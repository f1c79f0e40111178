"""One problem to solve, as plain values that need no Streamlit."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from advlab.datasets import Dataset
from advlab.studies.grids import Grid

DRAW = "draw"
UPLOAD = "upload"
MAX_EPS = 1e100
HEAVY_POINTS = 2_500
_DENOMINATORS = (*range(3, 17), 255, *range(17, 1001))  # 255 is early, or 15/255 would read 1/17


@dataclass(frozen=True, eq=False)
class Settings:
    """One problem. `order` is None unless it truncates. `source` is the value of the `data` control.

    `data_key` is a digest of all that `data` holds, so a result cached under it is found only by
    someone who has the same data.
    """

    source: str
    data: Dataset
    data_key: str
    norm: str
    eps: float
    order: int | None
    grid: Grid

    @property
    def key(self) -> Hashable:
        """Identifies the problem, for a job's key."""
        return self.data_key, self.norm, self.eps, self.order

    @property
    def options(self) -> dict[str, Any]:
        """What the library's solvers and counts take beside the points and ε."""
        return {"norm": self.norm, "order": self.order, "reach": self.data.reach}

    @property
    def heavy(self) -> bool:
        """Whether a solve takes so much memory that few should be under way at once."""
        return len(self.data.y) > HEAVY_POINTS

    def at(self, **values: Any) -> "Settings":
        """The same data with another `eps` or `order`."""
        order = values.pop("order", self.order)
        truncates = order is not None and order < len(self.data.classes)
        return replace(self, order=order if truncates else None, **values)


def digest(data: Dataset) -> str:
    names = (data.name, data.classes, data.class_names, data.class_slots, data.feature_names)
    extras = (data.left_out, data.categories, None if data.row_names is None else data.row_names.tolist())
    hasher = hashlib.sha256(repr((names, extras, data.image_shape, data.X.shape, data.y.tolist())).encode())
    for array in (data.X, data.weights, data.source_rows, data.reach, data.origin, data.unit):
        hasher.update(b"|")
        if array is not None and array.size:
            hasher.update(np.ascontiguousarray(array, dtype=np.float64).data)
    return hasher.hexdigest()


def eps_text(eps: float) -> str:
    """A budget as people write it. One that has no short decimal stays a fraction, such as 8/3 or 8/255."""
    short = f"{eps:.12g}"
    for bottom in _DENOMINATORS if float(short) != eps and eps < 1e6 else ():
        if (top := round(eps * bottom)) / bottom == eps:
            return f"{top}/{bottom}"
    return short
