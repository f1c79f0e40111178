"""The choices of `oracles.choose` for many samples at once.

A loop over a few atoms is too short to vectorise. Here every inner loop runs over the samples instead: the
arrays have one row for each atom and one column, or lane, for each sample.
"""

import math

import numpy as np

from advlab.core.arrays import Floats
from advlab.core.jit import vector_kernel
from advlab.core.simd import exp, larger, smaller
from advlab.semidiscrete.oracles import CHI2, ENTROPIC, HARD, HYPERBOLIC, TOLERANCE, TSALLIS, Model

LANES = 64

_MOST_ATOMS = 32
_MOST_SWING = 1.2


def suits(model: Model, atoms: int) -> bool:
    known = model.kind in (HARD, ENTROPIC, CHI2, HYPERBOLIC) or (model.kind == TSALLIS and model.q == 1.5)
    return known and atoms <= _MOST_ATOMS


@vector_kernel
def choices(model: Model, costs: Floats, potentials: Floats) -> Floats:
    count = len(potentials)
    result, work = np.empty(costs.shape), np.empty((2 * count + 3, LANES))
    for start in range(0, len(costs), LANES):
        p, part = (
            _choose(model, costs[start : start + LANES], potentials, work),
            result[start : start + LANES],
        )
        for i in range(count):
            for t in range(len(part)):
                part[t, i] = p[i, t]
    return result


@vector_kernel
def descend(
    model: Model, costs: Floats, masses: Floats, steps: Floats, potentials: Floats, totals: Floats
) -> bool:
    """Algorithm 1, except that the steps of `LANES` samples all start from the same potentials.

    Where cells are thin, such a batch overshoots and the next one swings back. The batches' surpluses then
    vary more than independent samples explain. In that case nothing is changed, and the result is False.
    """
    count = len(masses)
    work, moved, sums = np.empty((2 * count + 3, LANES)), potentials.copy(), np.zeros((2, count))
    swing = noise = 0.0
    for start in range(0, len(costs), LANES):
        p, width = _choose(model, costs[start : start + LANES], moved, work), min(LANES, len(costs) - start)
        for i in range(count):
            surplus, due = 0.0, masses[i]
            for t in range(width):
                surplus += p[i, t] - due
                noise += (p[i, t] - due) * (p[i, t] - due)
            swing += surplus * surplus
            moved[i] -= steps[i] * surplus
            sums[0, i] += width * moved[i]
            sums[1, i] += width * due + surplus
    if swing > _MOST_SWING * noise:
        return False
    for i in range(count):
        potentials[i] = moved[i]
        totals[0, i] += sums[0, i]
        totals[1, i] += sums[1, i]
    return True


@vector_kernel
def _choose(model: Model, costs: Floats, potentials: Floats, work: Floats) -> Floats:
    """The probabilities, as a part of `work`. Spare lanes hold a tie."""
    count, lanes = len(potentials), work.shape[1]
    u, p, lane = work[:count], work[count : 2 * count], work[-1]
    lane.fill(-np.inf)
    for i in range(count):
        potential = potentials[i]
        for t in range(len(costs)):
            u[i, t] = potential - costs[t, i]
        for t in range(len(costs), lanes):
            u[i, t] = 0.0
        for t in range(lanes):
            lane[t] = larger(lane[t], u[i, t])
    if model.kind == HARD:
        for i in range(count):
            for t in range(lanes):
                best = u[i, t] == lane[t]
                p[i, t], lane[t] = best, np.inf if best else lane[t]  # the first of equals takes all
        return p
    inverse = 1 / model.strength
    for i in range(count):
        for t in range(lanes):
            u[i, t] = larger((u[i, t] - lane[t]) * inverse, -1e100)
    if model.kind == ENTROPIC:
        _exponentials(u, p)
    elif model.kind == CHI2:
        _by_sorting(u, p, lane, work[-2])
    else:
        if model.kind == HYPERBOLIC:
            _exponentials(u, p)
            u, p = p, u
        _by_newton(model.kind, u, p, lane, work[-2], work[-3])
    lane.fill(0.0)
    for i in range(count):
        for t in range(lanes):
            lane[t] += p[i, t]
    for t in range(lanes):
        lane[t] = 1 / lane[t]
    for i in range(count):
        for t in range(lanes):
            p[i, t] *= lane[t]
    return p


@vector_kernel
def _exponentials(u: Floats, p: Floats) -> None:
    for i in range(len(u)):
        for t in range(u.shape[1]):
            p[i, t] = exp(u[i, t])


@vector_kernel
def _by_sorting(u: Floats, p: Floats, level: Floats, budget: Floats) -> None:
    """Proposition D.1. An insertion sort that never stops early makes the same moves in every lane."""
    count, lanes = u.shape
    for i in range(count):
        for t in range(lanes):
            p[i, t] = u[i, t]
        for k in range(i, 0, -1):
            upper, lower = p[k - 1], p[k]
            for t in range(lanes):
                upper[t], lower[t] = larger(upper[t], lower[t]), smaller(upper[t], lower[t])
    level.fill(np.inf)
    budget.fill(2.0 * count)
    for i in range(count):
        share = 1 / (i + 1)
        for t in range(lanes):
            budget[t] -= p[i, t]
            level[t] = smaller(level[t], budget[t] * share)
    for i in range(count):
        for t in range(lanes):
            p[i, t] = larger(u[i, t] + level[t], 0.0)


@vector_kernel
def _by_newton(kind: int, u: Floats, p: Floats, level: Floats, total: Floats, slope: Floats) -> None:
    """Both F are convex, so Newton's method falls straight from the level at which the best atom has all.

    For Tsallis, N·pᵢ = (uᵢ/3 + level)₊². For the hyperbolic model, `u` and `level` hold exponentials.
    """
    count, lanes = u.shape
    level.fill(math.sqrt(count) if kind == TSALLIS else count + math.sqrt(count * count + 1))
    for _ in range(100):
        total.fill(0.0)
        slope.fill(0.0)
        for i in range(count):
            if kind == TSALLIS:
                for t in range(lanes):
                    base = larger(u[i, t] * (1 / 3) + level[t], 0.0)
                    p[i, t] = base * base
                    total[t] += base * base
                    slope[t] += 2 * base
            else:
                for t in range(lanes):
                    grown = larger(u[i, t] * level[t], 1.0)
                    mass = (grown - 1 / grown) / 2
                    p[i, t] = mass
                    total[t] += mass
                    slope[t] += grown - mass if mass > 0 else 0.0
        worst = 0.0
        for t in range(lanes):
            worst = larger(worst, abs(total[t] - count))
            move = (count - total[t]) / slope[t]
            level[t] = level[t] + move if kind == TSALLIS else level[t] * exp(move)
        if worst < TOLERANCE * count:
            return
