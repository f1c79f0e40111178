"""The float64 values that single-precision numbers stand for.

Real data sits on ties, and float32 breaks them: its 0.3 and 0.1 are more than 0.2 apart. A wider slack would
join points that are apart, so the numbers are read again instead, where a whole column bears the reading out.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from advlab.core.arrays import Floats

_BLOCK = 1 << 16  # values handled at once
_LEVELS = 8  # this many different values do not lie near a grid by chance
_BY_CHANCE = 0.02
_LARGEST_ON_GRID = 100  # beyond it, rounding errors are no longer small beside a step


def widen(array: Any) -> Floats:
    """`array` in float64 and C order, with float32 and float16 values as the decimals or 255ths they mean.

    A column that is neither keeps its exact values, as does every other type. `array` is anything that NumPy
    converts, also a data frame or a list of mixed types. The result may share memory with it.
    """
    return _widen(array, None)


def widen_beside(array: Any, known: Floats) -> Floats:
    """Like `widen` for new rows of the table `known`, which decides what the columns are, not the batch."""
    return _widen(array, known)


def _widen(array: Any, known: Floats | None) -> Floats:
    given = np.asarray(array)
    if given.dtype.kind in "cmM":
        raise TypeError(f"got {given.dtype}")
    wide = np.asarray(given, np.float64, order="C")
    if wide.size == 0:
        return wide
    sizes = _float_sizes(array if isinstance(array, list | tuple) or hasattr(array, "columns") else given)
    for kind in (np.float16, np.float32):
        narrow = sizes == np.dtype(kind).itemsize
        if np.all(narrow):
            _restore(given.astype(kind, copy=False), wide, known)
        elif np.any(narrow):
            wide = np.where(narrow, _widen(np.where(narrow, wide, 0).astype(kind), known), wide)
    return wide


def _float_sizes(value: Any) -> Any:
    """The bytes of each float as the caller holds it, since NumPy converts mixed types to the widest."""
    for name in ("iter_columns", "itercolumns"):  # Polars and Arrow
        if hasattr(type(value), name):
            return np.array([np.max(_float_sizes(column)) for column in getattr(value, name)()])
    if hasattr(value, "iloc") and value.ndim == 2:
        if set(value.dtypes) == {np.dtype(np.float64)}:
            return 8
        return np.stack(np.broadcast_arrays(*(_float_sizes(column) for _, column in value.items())), axis=-1)
    if not isinstance(value, list | tuple):
        value = np.asarray(value)
        if value.dtype != object or value.ndim == 0:
            return value.itemsize if value.dtype.kind == "f" else 8
    if set(map(type, value)) <= {float, int, bool}:
        return 8
    parts = [_float_sizes(part) for part in value]
    if all(isinstance(part, int) for part in parts) and len(set(parts)) == 1:
        return parts[0]
    return np.array([np.broadcast_to(part, np.shape(value[0])) for part in parts], np.int8)


def _restore(narrow: NDArray, wide: Floats, known: Floats | None) -> None:
    """Change `wide`, a copy of `narrow`, in place."""
    single = narrow.itemsize == 4
    # 510ths are pixels, also those shifted by a half.
    grids = [partial(_near_grid, steps=510), partial(_near_grid, steps=100)] if single else [_255ths]
    rows = len(narrow) if narrow.ndim and known is None else 1
    with np.errstate(all="ignore"):
        if not any(_restore_all(narrow.ravel(), wide.ravel(), grid) for grid in (_whole, *grids)):
            _restore_columns(narrow.reshape(rows, -1), wide.reshape(rows, -1), cautious=known is None)
        if known is not None:
            as_given = (known.astype(np.float32) == known).all(axis=0) & (known * 16 % 1 != 0).any(axis=0)
            wide[:, as_given] = narrow[:, as_given]


def _restore_all(narrow: NDArray, wide: Floats, reading: Callable[[NDArray], Floats]) -> bool:
    blocks = [slice(start, start + _BLOCK) for start in range(0, len(narrow), _BLOCK)]
    levels = np.empty(0)
    for done, block in enumerate(blocks):
        values, fits = _read(narrow[block], reading)
        if not fits.all():
            wide[: done * _BLOCK] = narrow[: done * _BLOCK]
            return False
        wide[block] = values
        if len(levels) < _LEVELS:
            levels = np.union1d(levels, values)
    if len(levels) < _LEVELS:
        wide[:] = narrow
    return len(levels) >= _LEVELS


def _restore_columns(narrow: NDArray, wide: Floats, cautious: bool) -> None:
    """Each column gets the first reading that fits all of it. If `cautious`, a long one not by chance."""
    short, *long = (5, 6, 7) if narrow.itemsize == 4 else (2, 3)
    readings: list[tuple[Callable[[NDArray], Floats], int | None]]
    readings = [(partial(_decimals, digits=short), None), (_255ths, None), (_short_binary, None)]
    readings += [(partial(_decimals, digits=digits), digits if cautious else None) for digits in long]
    rows, columns = narrow.shape
    # A few values rule most readings out.
    sample = (
        np.vstack([narrow[:: -(-rows // 8)], narrow.max(axis=0), narrow.min(axis=0)]) if rows > 16 else None
    )
    width = max(1, _BLOCK // rows)
    for start in range(0, columns, width):
        pending = np.arange(start, min(columns, start + width))
        for reading, digits in readings:
            tried = pending if sample is None else pending[_read(sample[:, pending], reading)[1].all(axis=0)]
            if len(tried):
                values, fits = _read(narrow[:, tried], reading)
                whole = fits.all(axis=0)
                if digits:
                    whole &= _chance(narrow[:, tried], digits) < _BY_CHANCE
                wide[:, tried[whole]] = values[:, whole]
                pending = np.setdiff1d(pending, tried[whole], assume_unique=True)


def _chance(narrow: NDArray, digits: int) -> Floats:
    """For each column, how likely it is that as many different values fit so many digits by accident."""
    values = np.sort(np.abs(narrow), axis=0)
    shares = np.spacing(values) / 10 ** (np.floor(np.log10(values, dtype=np.float64)) + 1 - digits)
    return np.prod(shares, axis=0, where=(shares < 1) & (np.diff(values, axis=0, prepend=0) > 0))


def _read(narrow: NDArray, reading: Callable[[NDArray], Floats]) -> tuple[Floats, NDArray[np.bool_]]:
    """A reading gives NaN where it does not fit. Values that are missing or infinite fit any."""
    values = reading(narrow)
    fits = ~np.isnan(values)
    if not fits.all():
        odd = ~np.isfinite(narrow)
        values[odd] = narrow[odd]
        fits |= odd
    return values, fits


def _near_grid(narrow: NDArray, steps: int) -> Floats:
    """Multiples of 1 / `steps`, give or take the rounding of a few operations. No small number becomes 0."""
    values = np.rint(np.multiply(narrow, steps, dtype=np.float64)) / steps
    size = np.abs(narrow)
    fits = np.abs(values - narrow) <= np.maximum(size, 1) * 2.0**-22
    values[~(fits & (size <= _LARGEST_ON_GRID) & ((values != 0) | (size == 0)))] = np.nan
    return values


def _255ths(narrow: NDArray) -> Floats:
    """k / 255 and k · (1 / 255) round differently."""
    counts = np.rint(narrow.astype(np.float64) * 255)
    kind = narrow.dtype.type
    fits = ((counts / 255).astype(kind) == narrow) | (counts.astype(kind) * kind(1 / 255) == narrow)
    return np.where(fits & (np.abs(narrow) <= (8 if narrow.itemsize == 4 else 1)), counts / 255, np.nan)


def _decimals(narrow: NDArray, digits: int) -> Floats:
    """Decimals of so many significant digits that round to these values. Whole numbers may be longer."""
    wide = narrow.astype(np.float64)
    places = digits - 1 - np.floor(np.log10(np.abs(wide) + (wide == 0)))
    up, down = 10 ** np.maximum(places, 0), 10 ** np.maximum(-places, 0)  # exact, where 0.1 is not
    values = np.rint(wide * up / down) * down / up
    return np.where(values.astype(narrow.dtype) == narrow, values, _whole(narrow))


def _whole(narrow: NDArray) -> Floats:
    exact = (narrow == np.rint(narrow)) & (np.abs(narrow) <= 2.0 ** (np.finfo(narrow.dtype).nmant + 1))
    return np.where(exact, narrow, np.nan).astype(np.float64)


def _short_binary(narrow: NDArray) -> Floats:
    """Values such as k / 4096 were never rounded, though some are also what a long decimal rounds to."""
    wide = narrow.astype(np.float64)
    return np.where(np.frexp(wide)[0] * 4.0 ** (2 * narrow.itemsize) % 1 == 0, wide, np.nan)
