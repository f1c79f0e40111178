"""Labelled points with the names that people know them by."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from advlab.core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Dataset:
    """Points `X` of shape (n, d) with labels `y` of shape (n,).

    `classes` lists the labels that occur, sorted; `class_names` and `class_slots` go with it. A slot is
    the class's position in the whole data set, so a class keeps its colour in every subset.
    `image_shape` is None unless each row is a flattened image with values from 0 to 1.
    `source_rows` is None unless the points were read from a file; it holds their row numbers there, from 1.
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

    def __post_init__(self) -> None:
        for array in (self.X, self.X.base, self.y, self.y.base):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False
