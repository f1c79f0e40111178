"""Labelled points with the names that people know them by."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from advlab.core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Dataset:
    """Points `X` of shape (n, d) with labels `y` of shape (n,).

    `classes` lists the labels that occur, sorted; `class_names` and `class_slots` go with it. A slot is
    the class's position in the whole data set, so a class keeps its colour in every subset.
    `image_shape` is None unless each row is a flattened image with values from 0 to 1.
    `source_rows` is None unless the points were read from a file; it holds their row numbers there, from 1.
    `row_names` are then the file's IDs, or else the rows' places in its table. `left_out` are unused columns.
    `reach` is for `advlab.solve`, in the units of `X`. `categories` has the texts of each fixed text column,
    which holds their positions. A file's value is `origin + unit * X`.
    `X` and `y` are made read-only, so that any number of solutions can share them without a copy.
    """

    name: str
    X: Floats
    y: NDArray
    classes: tuple[Hashable, ...]
    class_names: tuple[str, ...]
    class_slots: tuple[int, ...]
    feature_names: tuple[str, ...]
    image_shape: tuple[int, ...] | None = None
    weights: Floats | None = None
    source_rows: Ints | None = None
    reach: Floats | None = None
    row_names: NDArray | None = None
    left_out: tuple[str, ...] = ()
    categories: tuple[tuple[str, ...], ...] = ()  # for each feature, or for none
    origin: Floats | None = None
    unit: Floats | None = None

    def unscale(self, points: ArrayLike) -> Floats:
        """Points like those of `X`, in the file's own units."""
        values = np.array(points, dtype=float)
        if values.shape[-1:] != self.X.shape[1:]:
            raise ValueError(
                f"points must have {self.X.shape[1]} features, but their shape is {values.shape}"
            )
        if self.origin is None or self.unit is None:
            return values
        # Scaling has cost the last digits, which would show as 147.99999999999997.
        size = np.maximum(np.abs(self.origin), self.unit)
        step = 10.0 ** np.clip(12 - np.ceil(np.log10(size)), -300, 300)
        return np.round((self.origin + self.unit * values) * step) / step + 0.0

    def __post_init__(self) -> None:
        for array in (self.X, self.X.base, self.y, self.y.base):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False
