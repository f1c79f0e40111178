"""Dense cost tensors and plans: their size limit, contractions and rounding."""

import contextlib
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from advlab.core import checks
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import TooLarge
from advlab.core.jit import kernel
from advlab.core.memory import require_memory
from advlab.core.simd import smaller

MAX_ENTRIES = 50_000_000
_BYTES_PER_ENTRY = 64  # the costs, the kernel, the best plan, the next one and its rounding

# Missing mass below this is the noise of arithmetic, and spreading it would only fill a sparse plan.
NOISE = 1e-12


def check_size(shape: Sequence[int]) -> None:
    """Refuse a tensor of this shape if it is too large. Call it before allocating."""
    entries = math.prod(int(length) for length in shape)
    if entries > MAX_ENTRIES:
        raise TooLarge(
            f"a tensor of shape {tuple(shape)} is too large: it has {entries:,} entries, and the limit "
            f"is {MAX_ENTRIES:,}. Use fewer points"
        )
    require_memory(
        _BYTES_PER_ENTRY * entries, f"solving a tensor of shape {tuple(shape)}", "Use fewer points"
    )


def cost_tensor(name: str, value: Any, forbidden: float = math.inf) -> Floats:
    """Checked costs, `forbidden` or small enough to square and sum. They may share `value`'s memory."""
    if isinstance(value, list | tuple) and value:
        check_size((len(value), *getattr(value[0], "shape", ())))
    check_size(getattr(value, "shape", ()))
    marked = np.zeros((), bool)
    with contextlib.suppress(TypeError, ValueError):  # `real_array` names the fault
        array = np.asanyarray(value)
        if array.dtype.kind == "f" and not np.ma.is_masked(array):
            marked = np.isinf(array)
    if marked.any():
        if (array == -forbidden).any():
            raise ValueError(
                f"{name} contains {-forbidden}; the only infinity allowed is {forbidden}, to forbid"
            )
        value = np.where(marked, 0.0, array)
    cost = checks.real_array(name, value)
    magnitude = max(float(cost.max()), -float(cost.min()))
    if magnitude > 1e100 or 0 < magnitude < 1e-100:
        raise ValueError(f"{name} reaches {magnitude:g}; rescale it to between 1e-100 and 1e100")
    if marked.any():
        cost[marked] = forbidden
    return cost if cost.flags.writeable else cost.copy()  # Numba would compile anew for a read-only array


def sample_entries(shape: Sequence[int]) -> tuple[Ints, ...]:
    """An index of a thousand entries, the same every time."""
    return np.unravel_index(np.random.default_rng(0).integers(math.prod(shape), size=1000), shape)


def typical_size(reduced: Floats, costs: Floats) -> float:
    """A low quantile of the reduced costs above noise, so that forbidden routes set no scale."""
    sizes = reduced[reduced > 1e-13 * np.abs(costs)]
    return float(np.quantile(sizes, 0.1, method="lower")) if len(sizes) else 0.0


def point_rows(name: str, value: Any) -> Floats:
    """Checked points, one a row. A flat array holds points on a line."""
    points = checks.real_array(name, value)
    if points.ndim not in (1, 2):
        raise ValueError(f"{name} must have one row for each point, but its shape is {points.shape}")
    return points.reshape(len(points), -1)


def outer(vectors: Sequence[Floats], operation: np.ufunc = np.multiply) -> Floats:
    """The tensor of all products (or sums) with one entry from each vector."""
    return functools.reduce(operation.outer, vectors, np.full((), float(operation.identity)))


def contract(tensor: Floats, vectors: Sequence[Floats]) -> Floats:
    """Sum out the leading axes, weighting each by its vector. The result is flat."""
    rest = tensor.ravel()
    for vector in vectors:
        rest = vector @ rest.reshape(len(vector), -1)
    return rest


@kernel
def line_minima(matrix: Floats, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """The least of matrix − rows − columns in each row and in each column."""
    by_row, by_column = np.empty(len(rows)), np.empty(len(columns))
    for j in range(len(columns)):
        by_column[j] = np.inf
    for i in range(len(rows)):
        line, offset, least = matrix[i], rows[i], np.inf
        for j in range(len(columns)):
            reduced = line[j] - offset - columns[j]
            least = smaller(least, reduced)
            by_column[j] = smaller(by_column[j], reduced)
        by_row[i] = least
    return by_row, by_column


def shrink(
    marginal: Callable[[list[Floats], int], Floats], targets: Sequence[Floats]
) -> tuple[list[Floats], list[Floats]]:
    """The rounding of Altschuler, Weed and Rigollet, for any number of marginals and any storage.

    `marginal(scalings, axis)` is a marginal of the plan with each axis scaled. The result is
    `(scalings, filler)`: the scaled plan plus `outer(filler)` has the target marginals.
    """
    scalings: list[Floats] = [np.ones(len(target)) for target in targets]
    for axis, target in enumerate(targets):
        have = marginal(scalings, axis)
        scalings[axis] = np.divide(target, have, out=np.ones(len(target)), where=have > target)
    missing = [np.maximum(target - marginal(scalings, axis), 0) for axis, target in enumerate(targets)]
    if min(part.sum() for part in missing) <= NOISE:
        return scalings, [np.zeros(len(target)) for target in targets]
    return scalings, [missing[0], *(part / part.sum() for part in missing[1:])]


def round_plan(plan: Floats, targets: Sequence[Floats]) -> Floats:
    """Give a C-ordered `plan` the target marginals in place. It moves by at most twice their ℓ1 violation."""

    def marginal(scalings: list[Floats], axis: int) -> Floats:
        rest = contract(plan, scalings[:axis]).reshape(plan.shape[axis], -1)
        return scalings[axis] * (rest @ outer(scalings[axis + 1 :]).ravel())

    scalings, filler = shrink(marginal, targets)
    rows, missing = (outer(vectors[:-1]).ravel() for vectors in (scalings, filler))
    _scale_and_fill(plan.reshape(len(rows), -1), rows, scalings[-1], missing, filler[-1])
    return plan


@kernel
def _scale_and_fill(matrix: Floats, u: Floats, v: Floats, row_filler: Floats, column_filler: Floats) -> None:
    for i in range(len(u)):
        line, factor, missing = matrix[i], u[i], row_filler[i]
        for j in range(len(v)):
            line[j] = factor * v[j] * line[j] + missing * column_filler[j]


def read_only(array: Floats) -> Floats:
    """The same array, locked, for an immutable result. The caller must own it."""
    array.setflags(write=False)
    return array
