"""One pass over the entropic plans exp((fᵢ + gⱼ − λₖCₖᵢⱼ)/η), which are never stored."""

import math

import numpy as np

from advlab.core.arrays import Floats
from advlab.core.jit import vector_kernel
from advlab.core.simd import exp, larger, smaller

MASS, COST, SQUARE = 0, 1, 2

_ROWS = 4  # added to the sums together, because storing a sum costs more than adding to it


@vector_kernel
def sweep(
    costs: Floats, weights: Floats, f: Floats, g: Floats, eta: float, rows: Floats, match: bool, sums: Floats
) -> float:
    """Fill `sums[power, k, j]` with Σᵢ πₖᵢⱼ Cₖᵢⱼ^power for the plans π, scaled to a total mass of 1.

    With `match`, `f` is first changed so that the row sums are `rows`; otherwise `rows` receives them.
    Returns η log of the mass before scaling.
    """
    agents, n, m = costs.shape
    inverse, block, flat = 1 / eta, np.zeros((_ROWS, agents * m)), sums.reshape(-1)
    factors = np.zeros(_ROWS)
    flat.fill(0.0)
    highest = -np.inf  # the rows so far are measured against this exponent
    for i in range(n):
        place = i % _ROWS
        # While f nearly fits the row, it keeps the exponentials in range and spares a search for the peak.
        peak, total = -f[i], _exponentials(costs, i, weights, g, -f[i], inverse, block[place])
        if not 1e-15 < total < 1e15:
            peak = _peak(costs, i, weights, g)
            total = _exponentials(costs, i, weights, g, peak, inverse, block[place])
        if match:
            f[i] = eta * (math.log(rows[i]) - math.log(total)) - peak
            factors[place] = rows[i] / total
        else:
            rows[i] = level = f[i] + peak + eta * math.log(total)
            if level > highest:
                shrink, highest = math.exp((highest - level) * inverse), level
                for j in range(len(flat)):
                    flat[j] *= shrink
                for earlier in range(place):
                    factors[earlier] *= shrink
            factors[place] = exp((level - highest) * inverse) / total
        if place == _ROWS - 1 or i == n - 1:
            _add_rows(costs, i - place, block, factors, sums)
            factors.fill(0.0)
    if match:
        return 0.0
    total = 0.0
    for i in range(n):
        rows[i] = exp((rows[i] - highest) * inverse)
        total += rows[i]
    for i in range(n):
        rows[i] /= total
    for j in range(len(flat)):
        flat[j] /= total
    return highest + eta * math.log(total)


@vector_kernel
def _peak(costs: Floats, i: int, weights: Floats, g: Floats) -> float:
    peak = -np.inf
    for k in range(len(weights)):
        for j in range(len(g)):
            peak = larger(peak, g[j] - weights[k] * costs[k, i, j])
    return peak


@vector_kernel
def _exponentials(
    costs: Floats, i: int, weights: Floats, g: Floats, peak: float, inverse: float, cells: Floats
) -> float:
    """Write all agents' row i of exp((g − λC − peak)/η), capped to stay finite. Returns the sum."""
    m, total = len(g), 0.0
    for k in range(len(weights)):
        line, part, weight = costs[k, i], cells[k * m :], weights[k]
        for j in range(m):
            part[j] = cell = exp(smaller((g[j] - weight * line[j] - peak) * inverse, 100.0))
            total += cell
    return total


@vector_kernel
def _add_rows(costs: Floats, first: int, block: Floats, factors: Floats, sums: Floats) -> None:
    """Add the scaled rows of `block`, which start at row `first`. Those beyond the end have no factor."""
    agents, n, m = costs.shape
    f0, f1, f2, f3 = factors[0], factors[1], factors[2], factors[3]
    for k in range(agents):
        c0, c1 = costs[k, first], costs[k, min(first + 1, n - 1)]
        c2, c3 = costs[k, min(first + 2, n - 1)], costs[k, min(first + 3, n - 1)]
        e0, e1, e2, e3 = block[0, k * m :], block[1, k * m :], block[2, k * m :], block[3, k * m :]
        mass, cost, square = sums[MASS, k], sums[COST, k], sums[SQUARE, k]
        for j in range(m):
            p0, p1, p2, p3 = f0 * e0[j], f1 * e1[j], f2 * e2[j], f3 * e3[j]
            x0, x1, x2, x3 = c0[j], c1[j], c2[j], c3[j]
            mass[j] += p0 + p1 + p2 + p3
            cost[j] += p0 * x0 + p1 * x1 + p2 * x2 + p3 * x3
            square[j] += p0 * x0 * x0 + p1 * x1 * x1 + p2 * x2 * x2 + p3 * x3 * x3


def entropic_plans(costs: Floats, weights: Floats, g: Floats, eta: float) -> Floats:
    """The plans up to a factor for each row. Entries too small to matter are zero."""
    plans = np.empty(costs.shape)  # NumPy asks for large pages, and Numba does not
    _fill_plans(costs, weights, g, eta, plans)
    return plans


@vector_kernel
def _fill_plans(costs: Floats, weights: Floats, g: Floats, eta: float, plans: Floats) -> None:
    agents, n, m = costs.shape
    cells = np.empty(agents * m)
    for i in range(n):
        _exponentials(costs, i, weights, g, _peak(costs, i, weights, g), 1 / eta, cells)
        for k in range(agents):
            line, part = plans[k, i], cells[k * m :]
            for j in range(m):
                line[j] = part[j] if part[j] > 1e-30 else 0.0
