"""An adversarial problem whose input has been checked."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from advlab.adversarial.geometry.norms import ASKED, EUCLIDEAN, NORMS, PAIRWISE, Norm
from advlab.adversarial.geometry.reach import cells_of, check_reach, divided, norm_of_moves, undivided
from advlab.core import checks
from advlab.core.arrays import Floats, Ints
from advlab.core.precision import widen

SLACK = 1e-9  # balls are closed, and this much larger: real data sits on ties


@dataclass(frozen=True, eq=False)
class Problem:
    """`labels` numbers the classes of `y` from 0. The arrays are read-only, so results can share them.

    With a `reach`, `X` holds the divided points, and only those of equal `cells` can meet.
    """

    X: Floats
    y: NDArray
    labels: Ints
    weights: Floats
    eps: float
    norm: str
    order: int | None
    given: Floats  # the points in the caller's units
    reach: Floats | None = None
    cells: Ints | None = None

    @property
    def moves(self) -> Norm:
        """Measures a move of the `given` points."""
        return norm_of_moves(self.norm, self.reach)

    @property
    def kinds(self) -> Ints:
        """Equal for rows of one class and cell."""
        if self.cells is None:
            return self.labels
        return np.unique(self.cells * self.classes + self.labels, return_inverse=True)[1].astype(np.int32)

    def centers(self, groups: Ints, offsets: Floats | None = None) -> Floats:
        """Where the groups meet, in the given units. `offsets` lead there from their first points in `X`."""
        offsets = self.geometry.center_offsets(self.X, groups, self.scale) if offsets is None else offsets
        centers = undivided(offsets, self.reach)
        centers += self.given[groups[:, 0]]
        return centers

    def subset(self, rows: Ints) -> "Problem":
        """These rows, in this order."""
        arrays = {name: getattr(self, name) for name in ("X", "y", "labels", "weights", "cells")}
        taken = {name: array[rows] for name, array in arrays.items() if array is not None}
        taken["X"].flags.writeable = False
        return replace(self, given=taken["X"] if self.given is self.X else self.given[rows], **taken)

    @property
    def classes(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def width(self) -> int:
        """No group has more points than this."""
        return min(self.classes, self.order or self.classes)

    @property
    def geometry(self) -> Norm:
        return NORMS[self.norm]

    @property
    def ball_test(self) -> int:
        """On a line, or without a budget, pairs decide."""
        test = self.geometry.ball_test
        return PAIRWISE if test == EUCLIDEAN and (self.eps == 0 or self.X.shape[1] == 1) else test

    @property
    def radius(self) -> float:
        return self.eps * (1 + SLACK)

    @property
    def scale(self) -> float:
        """Lengths are multiplied by this power of two, near 1/ε, so that their squares stay in range."""
        return inverse_power_of_two(self.eps)

    @cached_property
    def kernel_scale(self) -> float:
        """For a norm that they must ask, the kernels rule pairs out under ℓ∞, with a box around its ball."""
        if self.ball_test != ASKED:
            return self.scale
        axes = (np.eye(1, self.X.shape[1], k) for k in range(self.X.shape[1]))
        return self.scale / max(float(self.geometry.dual_lengths(axis)[0]) for axis in axes)

    @property
    def limit(self) -> float:
        """The largest squared radius that fits, after scaling."""
        return (self.eps * self.scale * (1 + SLACK)) ** 2


def inverse_power_of_two(length: float) -> float:
    return 2.0 ** min(1000, -math.frexp(length)[1]) if length else 2.0**1000


def make_problem(
    X: Any,
    y: Any,
    eps: Any,
    norm: Any,
    order: Any,
    weights: Any = None,
    reach: Any = None,
    *,
    stored: bool = False,
) -> Problem:
    """A `stored` solution may have None as a class, and still opens."""
    eps = checks.non_negative("eps", eps)
    norm = checks.one_of("norm", norm, NORMS)
    order = None if order is None else checks.whole_number("order", order)
    points = checks.real_array("X", X, ndim=2)
    y = label_array(y)
    if len(y) != len(points):
        raise ValueError(f"X and y differ in length: X has {len(points)} rows, y has {len(y)} labels")
    masses = checks.probabilities("weights", np.ones(len(y)) if weights is None else weights, len(y))
    points, reach = _frozen(points), check_reach(reach, points.shape[1])
    inner = divided(points, reach)
    inner.flags.writeable = False
    if reach is not None and not np.isfinite(inner).all():
        raise ValueError("reach has an entry so small that X divided by it overflows; use 0 to fix a feature")
    labelled = _frozen(y), number_classes(y, stored), _frozen(masses)
    return Problem(inner, *labelled, eps, norm, order, points, reach, cells_of(points, reach))


def check_budgets(eps_values: Any) -> list[float]:
    if isinstance(eps_values, str) or not np.iterable(eps_values):
        raise ValueError(f"eps_values must be a sequence of numbers, not {eps_values!r}")
    if hasattr(eps_values, "__array__") and np.asarray(eps_values).dtype.kind == "f":
        eps_values = widen(eps_values)  # pandas would hand out float32 values as Python's floats
    return [checks.non_negative("eps", eps) for eps in eps_values]


def check_time_limit(time_limit: Any) -> float | None:
    if time_limit is None or time_limit == math.inf:
        return None
    return checks.non_negative("time_limit", time_limit)


def _frozen(array: NDArray) -> NDArray:
    """A read-only array that no later change to the caller's data can reach."""
    owner = array if array.base is None else array.base
    if array.flags.writeable or not isinstance(owner, np.ndarray) or owner.flags.writeable:
        array = array.copy()
        array.flags.writeable = False
    return array


def label_array(y: Any) -> NDArray:
    """One label a row, from a sequence or a column."""
    if np.ma.is_masked(y):
        raise ValueError(f"y has a missing label (masked) at index {int(np.ma.getmaskarray(y).argmax())}")
    if isinstance(y, str) or not (hasattr(y, "__array__") or np.iterable(y)):
        raise ValueError(f"y must be a sequence with one label for each row of X, not {y!r}")
    labels = np.asarray(y) if hasattr(y, "__array__") else np.fromiter(y, object)
    if labels.dtype == object and labels.ndim == 1:
        kinds = set(map(type, labels))
        if nested := any(issubclass(kind, list | np.ndarray) for kind in kinds):
            labels = np.fromiter(map(_unwrapped, labels, range(len(labels))), object)
            kinds = set(map(type, labels))
        # NumPy would turn 1 and "1" into one label, and tuples into rows.
        if (nested or not hasattr(y, "__array__")) and len(kinds) == 1 and np.isscalar(labels[0]):
            typed = np.array(labels.tolist())
            labels = typed if typed.tolist() == labels.tolist() else labels
    if labels.ndim == 2 and labels.shape[1] == 1:
        labels = labels[:, 0]
    if labels.ndim != 1:
        raise ValueError(f"y must hold one label for each row of X, but its shape is {labels.shape}")
    return labels


def _unwrapped(label: Any, index: int) -> Any:
    """The label in a list or an array of one."""
    if np.ma.is_masked(label):
        raise ValueError(f"y has a missing label (masked) at index {index}")
    if isinstance(label, np.ndarray) and label.size == 1:
        return label.item()
    return _unwrapped(label[0], index) if isinstance(label, list) and len(label) == 1 else label


def number_classes(y: NDArray, stored: bool = False) -> Ints:
    numbers: dict[Hashable, int] = {}
    try:
        labels = np.array([numbers.setdefault(label, len(numbers)) for label in y.tolist()], np.int32)
    except TypeError as error:
        raise ValueError(f"the labels in y must be hashable: {error}") from None
    for label, number in numbers.items():
        equals_itself = label == label  # false for NaN; pandas' NA answers NA
        # NumPy's NaT arrives here as None.
        if (
            not isinstance(equals_itself, bool | np.bool_)
            or not equals_itself
            or (label is None and not stored)
        ):
            name = "None" if label is None else "NaN"
            raise ValueError(f"y has a missing label ({name}) at index {int(np.argmax(labels == number))}")
    return labels
