"""One pass over the entropic plans exp((fᵢ + gⱼ − λₖCₖᵢⱼ)/η), which are never stored."""

import math

import numpy as np

from advlab.core.arrays import Floats
from advlab.core.jit import vector_kernel
from advlab.core.simd import exp, larger

MASS, COST, SQUARE = 0, 1, 2


@vector_kernel
def sweep(
    costs: Floats, weights: Floats, f: Floats, g: Floats, eta: float, rows: Floats, match: bool, sums: Floats
) -> float:
    """Fill `sums[power, k, j]` with Σᵢ πₖᵢⱼ Cₖᵢⱼ^power for the plans π, scaled to a total mass of 1.

    With `match`, `f` is first changed so that the row sums are `rows`; otherwise `rows` receives them.
    Returns η log of the mass before scaling.
    """
    agents, n, m = costs.shape
    inverse, block, flat = 1 / eta, np.empty((agents, m)), sums.reshape(-1)
    for j in range(len(flat)):
        flat[j] = 0.0
    highest = -np.inf  # the rows so far are measured against this exponent
    for i in range(n):
        peak, total = -np.inf, 0.0
        for k in range(agents):
            line, cells, weight = costs[k, i], block[k], weights[k]
            for j in range(m):
                cells[j] = g[j] - weight * line[j]
                peak = larger(peak, cells[j])
        cells = block.reshape(-1)
        for j in range(len(cells)):
            cells[j] = exp((cells[j] - peak) * inverse)
            total += cells[j]
        if match:
            f[i] = eta * (math.log(rows[i]) - math.log(total)) - peak
            factor = rows[i] / total
        else:
            rows[i] = level = f[i] + peak + eta * math.log(total)
            if level > highest:
                shrink, highest = math.exp((highest - level) * inverse), level
                for j in range(len(flat)):
                    flat[j] *= shrink
            factor = exp((level - highest) * inverse) / total
        for k in range(agents):
            line, cells = costs[k, i], block[k]
            mass, cost, square = sums[MASS, k], sums[COST, k], sums[SQUARE, k]
            for j in range(m):
                share = factor * cells[j]
                mass[j] += share
                cost[j] += share * line[j]
                square[j] += share * line[j] * line[j]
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
def entropic_plans(costs: Floats, weights: Floats, g: Floats, eta: float) -> Floats:
    """The plans up to a factor for each row. Entries too small to matter are zero."""
    agents, n, m = costs.shape
    plans = np.empty(costs.shape)
    for i in range(n):
        peak = -np.inf
        for k in range(agents):
            line, cells, weight = costs[k, i], plans[k, i], weights[k]
            for j in range(m):
                cells[j] = g[j] - weight * line[j]
                peak = larger(peak, cells[j])
        for k in range(agents):
            cells = plans[k, i]
            for j in range(m):
                share = exp((cells[j] - peak) * (1 / eta))
                cells[j] = share if share > 1e-30 else 0.0
    return plans
