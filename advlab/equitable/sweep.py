"""One pass over the entropic plans exp((fᵢ + gⱼ − λₖCₖᵢⱼ)/η), which are never stored."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from advlab.core.arrays import Floats
from advlab.core.jit import vector_kernel
from advlab.core.simd import LOWEST_EXPONENT, exp, larger
from advlab.core.threads import thread_count

MASS, COST, SQUARE = 0, 1, 2

_ENTRIES_PER_THREAD = 400_000  # starting a thread costs about as much as a quarter of these


def sweep(
    costs: Floats, weights: Floats, f: Floats, g: Floats, eta: float, rows: Floats, match: bool, sums: Floats
) -> float:
    """Fill `sums[power, k, j]` with Σᵢ πₖᵢⱼ Cₖᵢⱼ^power for the plans π, scaled to a total mass of 1.

    With `match`, `f` is first changed so that the row sums are `rows`; otherwise `rows` receives them.
    Returns η log of the mass before scaling.
    """
    count = min(costs.size // _ENTRIES_PER_THREAD, len(f))
    if count < 2 or (count := min(count, thread_count())) < 2:
        return _sweep_rows(costs, 0, weights, f, g, eta, rows, match, sums)
    parts = [slice(len(f) * k // count, len(f) * (k + 1) // count) for k in range(count)]
    partial_sums = np.empty((count, *sums.shape))

    def work(k: int) -> float:
        part = parts[k]
        return _sweep_rows(costs, part.start, weights, f[part], g, eta, rows[part], match, partial_sums[k])

    with ThreadPoolExecutor(count - 1, "advlab") as pool:
        others = pool.map(work, range(1, count))
        levels = np.array([work(0), *others])
    if match:
        partial_sums.sum(axis=0, out=sums)
        return 0.0
    # Each part has scaled its own mass to 1.
    shares = np.exp(np.maximum((levels - levels.max()) / eta, LOWEST_EXPONENT))
    total = shares.sum()
    for part, share in zip(parts, shares / total, strict=True):
        rows[part] *= share
    np.einsum("p,p...->...", shares / total, partial_sums, out=sums)
    return float(levels.max() + eta * math.log(total))


@vector_kernel
def _sweep_rows(
    costs: Floats,
    first: int,
    weights: Floats,
    f: Floats,
    g: Floats,
    eta: float,
    rows: Floats,
    match: bool,
    sums: Floats,
) -> float:
    """`sweep` for the `len(f)` rows from `first` on."""
    agents, n, m = len(weights), len(f), len(g)
    inverse, block, flat = 1 / eta, np.empty((agents, m)), sums.reshape(-1)
    for j in range(len(flat)):
        flat[j] = 0.0
    highest = -np.inf  # the rows so far are measured against this exponent
    for i in range(n):
        peak, total = -np.inf, 0.0
        for k in range(agents):
            line, cells, weight = costs[k, first + i], block[k], weights[k]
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
            line, cells = costs[k, first + i], block[k]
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
