"""Input checks. Each returns the cleaned value or raises a ValueError that names the cause."""

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np
import scipy.sparse

from advlab.core.arrays import Floats
from advlab.core.precision import widen


def real_array(name: str, value: Any, ndim: int | None = None) -> Floats:
    """A non-empty, finite, C-ordered float64 array, as `widen` reads it. It may share memory with `value`."""
    if scipy.sparse.issparse(value):
        raise ValueError(f"{name} is a sparse matrix; pass {name}.toarray()")
    unmasked(name, value)
    try:
        array = widen(value)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a rectangular array of real numbers: {error}") from None
    if array.size == 0:
        raise ValueError(f"{name} is empty: its shape is {array.shape}")
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), but its shape is {array.shape}")
    if not (math.isfinite(array.min()) and math.isfinite(array.max())):
        where = tuple(int(i) for i in np.argwhere(~np.isfinite(array))[0])
        kind = "NaN" if np.isnan(array[where]) else "infinity"
        raise ValueError(f"{name} contains {kind} at index {list(where)}")
    return array


def unmasked(name: str, value: Any) -> None:
    """NumPy's conversions drop a mask, also those of the rows in a list."""
    rows = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(row, np.ma.MaskedArray) and np.ma.is_masked(row) for row in rows):
        raise ValueError(f"{name} has masked (missing) entries")


def probabilities(name: str, value: Any, length: int | None = None) -> Floats:
    """Non-negative masses, scaled to sum to 1."""
    masses = real_array(name, value, ndim=1)
    if length is not None and len(masses) != length:
        raise ValueError(f"{name} has length {len(masses)}, but {length} entries are needed")
    if masses.min() < 0:
        raise ValueError(f"{name} has a negative entry at index {int(masses.argmin())}")
    if masses.max() == 0:
        raise ValueError(f"{name} must not be all zero")
    masses = masses / masses.max()  # the sum of huge masses could overflow
    return masses / masses.sum()


def non_negative(name: str, value: Any) -> float:
    """A finite number that is at least 0."""
    if hasattr(value, "__array__") and np.ndim(value) == 0:
        array = np.asarray(value)
        value = (widen(array) if array.dtype.kind == "f" else array).item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, not {'NaN' if math.isnan(number) else 'infinity'}")
    if number < 0:
        raise ValueError(f"{name} must not be negative, but is {number:g}")
    return number


def positive(name: str, value: Any) -> float:
    """A finite number above 0."""
    number = non_negative(name, value)
    if number == 0:
        raise ValueError(f"{name} must be positive, but is 0")
    return number


def whole_number(name: str, value: Any, minimum: int = 1) -> int:
    """An integer that is at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[Any]) -> Any:
    """One of `choices`."""
    if not (value is None or isinstance(value, str)) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value
