"""The marginals of the tensor B(β) = exp(Σ β − cost/η), at any η and without an exponential an entry.

B is stored at an anchor and rescaled to reach a nearby β. When β has drifted too far, the anchor moves.
Entries that are negligible beside the largest one of each of their slices are not stored, so a small η makes
the tensor sparse. The entries have single precision, which is like changing the costs by 1e-7 η, and all sums
have double precision. The proofs rely on none of this: they are checked against the whole cost tensor.
"""

import math
from typing import NamedTuple

import numpy as np

from advlab.core.arrays import Floats, Ints
from advlab.core.jit import inner_kernel, kernel, vector_kernel
from advlab.core.simd import exp, larger, smaller
from advlab.core.tensors import line_minima
from advlab.multimarginal.problem import Problem

_NEGLIGIBLE = 25.0
LARGEST_DRIFT = 10.0
# Single precision spans e^-87 to e^88. The largest entry is stored near the top.
_HIGHEST_EXPONENT, _LOWEST_EXPONENT = 85.0, -85.0

ETA, LOG_UNIT, STORED = 0, 1, 2


class Point(NamedTuple):
    """A dual point β, with the joined marginals of B(β)/‖B(β)‖ and, in an array of one, log ‖B(β)‖."""

    beta: Floats
    shares: Floats
    log_total: Floats


class Side(NamedTuple):
    """The rows, or the columns, of the tensor seen as a matrix."""

    points: Ints  # (axes, lines): where each line's points are in β
    scalings: Floats
    products: Floats  # the stored matrix times the other side's scalings


class Gibbs(NamedTuple):
    cost: Floats
    offsets: Ints
    rows: Side
    columns: Side
    anchor: Floats
    numbers: Floats  # at ETA, LOG_UNIT and STORED
    # Row i is values[starts[i]:starts[i + 1]]. A row that is stored whole does not use `indices`.
    starts: Ints
    indices: Ints
    values: Floats


def allocate(problem: Problem) -> Gibbs:
    """Room for a dense tensor. The system provides only the pages that get used."""

    def side(shape: tuple[int, ...], offsets: Ints) -> Side:
        lines = math.prod(shape)
        points = np.indices(shape, np.uint32).reshape(len(shape), lines) + offsets[:, None].astype(np.uint32)
        return Side(points, np.zeros(lines), np.zeros(lines))

    split, size = problem.split, problem.cost.size
    return Gibbs(
        problem.matrix,
        problem.offsets,
        side(problem.shape[:split], problem.offsets[:split]),
        side(problem.shape[split:], problem.offsets[split:-1]),
        anchor=np.zeros(problem.offsets[-1]),
        numbers=np.zeros(3),
        starts=np.zeros(len(problem.matrix) + 1, np.int64),
        indices=np.empty(size + 1, np.uint32),
        values=np.empty(size + 1, np.float32),
    )


@kernel
def evaluate(gibbs: Gibbs, point: Point) -> None:
    """Bring the rest of `point` up to date with its β."""
    offsets, anchor, beta, shares = gibbs.offsets, gibbs.anchor, point.beta, point.shares
    drift = log_scale = 0.0
    for axis in range(len(offsets) - 1):
        now, then = beta[offsets[axis] : offsets[axis + 1]], anchor[offsets[axis] : offsets[axis + 1]]
        low, high, factors = np.inf, -np.inf, shares[offsets[axis] : offsets[axis + 1]]
        for i in range(len(now)):
            low, high = smaller(low, now[i] - then[i]), larger(high, now[i] - then[i])
        for i in range(len(now)):
            factors[i] = exp(now[i] - then[i] - high)
        drift += high - low
        log_scale += high
    if drift > LARGEST_DRIFT or gibbs.numbers[STORED] == 0:
        _move_anchor(gibbs, beta)
        log_scale = 0.0
        shares.fill(1.0)
    total = rescaled_marginals(gibbs, shares, shares)
    for i in range(len(shares)):
        shares[i] /= total
    point.log_total[0] = math.log(total) + log_scale + gibbs.numbers[LOG_UNIT]


@kernel
def rescaled_marginals(gibbs: Gibbs, factors: Floats, masses: Floats) -> float:
    """Write the marginals of the stored tensor, with each slice scaled, to `masses`. Returns their total."""
    rows, columns = gibbs.rows, gibbs.columns
    # A Sinkhorn step changes one side only, so one of the two products is usually still right.
    if _rescale(columns, factors):
        _multiply(gibbs.starts, gibbs.indices, gibbs.values, columns.scalings, rows.products)
    if _rescale(rows, factors):
        _multiply_transposed(gibbs.starts, gibbs.indices, gibbs.values, rows.scalings, columns.products)
    masses.fill(0.0)
    _add_marginals(rows, masses)
    return _add_marginals(columns, masses)


@vector_kernel
def stored_cost(gibbs: Gibbs) -> float:
    """The cost of the tensor whose marginals were taken last."""
    starts, indices, values = gibbs.starts, gibbs.indices, gibbs.values
    rows, columns, total = gibbs.rows.scalings, gibbs.columns.scalings, 0.0
    for i in range(len(rows)):
        line, start, end, part = gibbs.cost[i], np.uint64(starts[i]), np.uint64(starts[i + 1]), 0.0
        if end - start == len(columns):
            for j in range(end - start):
                part += values[start + j] * columns[j] * line[j]
        else:
            for k in range(start, end):
                part += values[k] * columns[indices[k]] * line[indices[k]]
        total += rows[i] * part
    return total


@kernel
def add_stored(gibbs: Gibbs, matrix: Floats) -> None:
    """Add the tensor whose marginals were taken last to `matrix`."""
    starts, indices, values = gibbs.starts, gibbs.indices, gibbs.values
    rows, columns = gibbs.rows.scalings, gibbs.columns.scalings
    for i in range(len(rows)):
        line, start, end, factor = matrix[i], np.uint64(starts[i]), np.uint64(starts[i + 1]), rows[i]
        if end - start == len(columns):
            for j in range(end - start):
                line[j] += factor * values[start + j] * columns[j]
        else:
            for k in range(start, end):
                line[indices[k]] += factor * values[k] * columns[indices[k]]


@kernel
def _move_anchor(gibbs: Gibbs, beta: Floats) -> None:
    eta, width = gibbs.numbers[ETA], gibbs.cost.shape[1]
    row_sums, column_sums = _potentials(gibbs.rows, beta, eta), _potentials(gibbs.columns, beta, eta)
    by_row, by_column = line_minima(gibbs.cost, row_sums, column_sums)
    row_limits = _limits(gibbs.rows, by_row, len(beta), eta)
    column_limits = _limits(gibbs.columns, by_column, len(beta), eta)
    least, loosest = np.inf, -np.inf
    for j in range(width):
        least, loosest = smaller(least, by_column[j]), larger(loosest, column_limits[j])

    stored, inverse, exponents = 0, 1 / eta, np.empty(width + 1)
    for i in range(len(row_sums)):
        line, offset, limit = gibbs.cost[i], row_sums[i], row_limits[i]
        values, indices = gibbs.values[stored:], gibbs.indices[stored:]
        count = 0
        if by_row[i] <= larger(limit, loosest):
            for j in range(width):
                count += line[j] - offset - column_sums[j] <= larger(limit, column_limits[j])
        if 4 * count > width:
            count = width
            for j in range(width):
                exponents[j] = line[j] - offset - column_sums[j]
        elif count > 0:
            place = np.uint64(0)
            for j in range(width):
                reduced = line[j] - offset - column_sums[j]
                exponents[place], indices[place] = reduced, j
                place += np.uint64(reduced <= larger(limit, column_limits[j]))
        for k in range(count):
            values[k] = exp(larger((least - exponents[k]) * inverse + _HIGHEST_EXPONENT, _LOWEST_EXPONENT))
        stored += count
        gibbs.starts[i + 1] = stored
    for i in range(len(beta)):
        gibbs.anchor[i] = beta[i]
    gibbs.rows.scalings[0] = gibbs.columns.scalings[0] = np.nan  # both products are out of date
    gibbs.numbers[LOG_UNIT], gibbs.numbers[STORED] = -least * inverse - _HIGHEST_EXPONENT, stored


@kernel
def _potentials(side: Side, beta: Floats, eta: float) -> Floats:
    sums = np.zeros(len(side.scalings))
    for axis in range(len(side.points)):
        for i in range(len(sums)):
            sums[i] += eta * beta[side.points[axis, i]]
    return sums


@kernel
def _limits(side: Side, minima: Floats, points: int, eta: float) -> Floats:
    """For each line, the reduced cost beyond which an entry is negligible to all of the line's points."""
    least, limits = np.empty(points), np.empty(len(minima))
    least.fill(np.inf)
    limits.fill(-np.inf)
    for axis in range(len(side.points)):
        members = side.points[axis]
        for i in range(len(minima)):
            least[members[i]] = smaller(least[members[i]], minima[i])
        for i in range(len(minima)):
            limits[i] = larger(limits[i], least[members[i]] + _NEGLIGIBLE * eta)
    return limits


@inner_kernel
def _rescale(side: Side, factors: Floats) -> bool:
    """Set each line's scaling to the product of its points' factors, and return whether any has changed."""
    points, scalings, changed = side.points, side.scalings, False
    for i in range(len(scalings)):
        product = 1.0
        for axis in range(len(points)):
            product *= factors[points[axis, i]]
        changed |= product != scalings[i]
        scalings[i] = product
    return changed


@inner_kernel
def _add_marginals(side: Side, shares: Floats) -> float:
    points, scalings, products = side
    total = 0.0
    for i in range(len(scalings)):
        if products[i] > 0:
            mass = scalings[i] * products[i]
            total += mass
            for axis in range(len(points)):
                shares[points[axis, i]] += mass
    return total


@vector_kernel
def _multiply(starts: Ints, indices: Ints, values: Floats, vector: Floats, result: Floats) -> None:
    for i in range(len(result)):
        start, end, total = np.uint64(starts[i]), np.uint64(starts[i + 1]), 0.0
        if end - start == len(vector):
            for j in range(end - start):
                total += values[start + j] * vector[j]
        else:
            for k in range(start, end):
                total += values[k] * vector[indices[k]]
        result[i] = total


@vector_kernel
def _multiply_transposed(starts: Ints, indices: Ints, values: Floats, vector: Floats, result: Floats) -> None:
    result.fill(0.0)
    for i in range(len(vector)):
        start, end, factor = np.uint64(starts[i]), np.uint64(starts[i + 1]), vector[i]
        if end - start == len(result):
            for j in range(end - start):
                result[j] += values[start + j] * factor
        else:
            for k in range(start, end):
                result[indices[k]] += values[k] * factor
