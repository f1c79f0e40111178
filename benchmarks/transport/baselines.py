"""The same problems in NumPy and SciPy, written as someone who cares about speed would write them."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy.sparse
from scipy.optimize import linprog

from advlab.core.arrays import Floats


def multimarginal_program(cost: Floats, marginals: Sequence[Floats]) -> float:
    return linprog(cost.ravel(), A_eq=_marginal_rows(cost.shape, 0), b_eq=np.concatenate(marginals)).fun


def equitable_program(costs: Floats, a: Floats, b: Floats) -> float:
    """The last variable is the largest load."""
    loads = scipy.sparse.block_diag([cost.reshape(1, -1) for cost in costs])
    return linprog(
        np.append(np.zeros(costs.size), 1),
        A_ub=scipy.sparse.hstack([loads, -np.ones((len(costs), 1))]),
        b_ub=np.zeros(len(costs)),
        A_eq=scipy.sparse.hstack([_marginal_rows(costs.shape, 1), np.zeros((len(a) + len(b), 1))]),
        b_eq=np.concatenate([a, b]),
    ).fun


def _marginal_rows(shape: tuple[int, ...], first_axis: int) -> scipy.sparse.coo_array:
    ones, entries = np.ones(math.prod(shape)), np.arange(math.prod(shape))
    points = np.unravel_index(entries, shape)[first_axis:]
    return scipy.sparse.vstack([scipy.sparse.coo_array((ones, (index, entries))) for index in points])


def three_way_sinkhorn(
    cost: Floats, r: Sequence[Floats], eta: float, tol: float, accelerated: bool
) -> Floats:
    """Algorithm 1 or 4 with one stored kernel and two BLAS products a step. It fails at a small η."""
    kernel, targets = np.exp(-cost / eta), np.array(r)
    kernel[kernel < 1e-200] = 0  # subnormal numbers are slow
    size = len(kernel)

    def marginals(beta: Floats) -> Floats:
        u, v, w = scalings = np.exp(beta)
        pairs = (kernel.reshape(-1, size) @ w).reshape(size, size)
        last = np.outer(u, v).ravel() @ kernel.reshape(-1, size)
        return scalings * [pairs @ v, u @ pairs, last]

    def match(beta: Floats, have: Floats, axis: int) -> tuple[Floats, Floats]:
        beta = beta.copy()
        beta[axis] += np.log(targets[axis] / have[axis])
        return beta, marginals(beta)

    def dual(point: tuple[Floats, Floats]) -> float:
        return math.log(point[1][0].sum()) - float((point[0] * targets).sum())

    beta: Floats = np.zeros(targets.shape)
    have, estimate, theta, axis = marginals(beta), beta, 1.0, 0
    while np.abs(have - targets).sum() > tol:
        if accelerated:
            mixed = (1 - theta) * beta + theta * estimate
            there = marginals(mixed)
            move = (targets - there / there[0].sum()) / 3
            estimate = estimate + move / theta
            beta, have = min((beta, have), match(mixed + move, marginals(mixed + move), axis), key=dual)
            theta *= (math.sqrt(theta**2 + 4) - theta) / 2
        axis = int((have - targets + targets * np.log(targets / have)).sum(axis=1).argmax())
        beta, have = match(beta, have, axis)
    return np.einsum("ijk,i,j,k->ijk", kernel, *np.exp(beta))


def equitable_iteration(costs: Floats, method: str, eta: float, step: float, count: int) -> float:
    """The weighted load after `count` iterations between equal masses, with one exponential an entry."""
    agents, n, m = costs.shape

    def plans(f: Floats, g: Floats, weights: Floats) -> Floats:
        logs = costs * (-weights / eta)[:, None, None]
        logs += (f[:, None] + g) / eta
        np.exp(np.maximum(logs, -300, out=logs), out=logs)  # underflow is slow
        return logs

    def loads(plan: Floats) -> Floats:
        return np.einsum("kij,kij->k", plan, costs) / plan.sum()

    now = before = np.zeros(n), np.zeros(m), np.full(agents, 1 / agents)
    for t in range(1, count + 1):
        f, g, weights = now
        if method == "apga":
            f, g, ahead = (x + (t - 2) / (t + 1) * (x - old) for x, old in zip(now, before, strict=True))
            plan = plans(f, g, ahead)
            joint = plan.sum(axis=0)
            joint /= joint.sum()
            f, g = f + step * (1 / n - joint.sum(axis=1)), g + step * (1 / m - joint.sum(axis=0))
            slope = paid = loads(plan)
        else:
            plan = plans(f, g, weights)
            joint = plan.sum(axis=0)
            u = 1 / (n * joint.sum(axis=1))
            v = 1 / (m * (u @ joint))
            f, g, ahead = f + eta * np.log(u), g + eta * np.log(v), weights
            plan *= costs
            slope = paid = plan @ v @ u
            if method == "pame":
                ahead = onto_simplex(weights + 0.9 * (weights - before[2]))
                slope = loads(plans(f, g, ahead))
        before, now = now, (f, g, onto_simplex(ahead + step * slope))
    return float(weights @ paid)


def onto_simplex(points: Floats) -> Floats:
    """The projection along the last axis, by sorting."""
    sums = np.sort(points)[..., ::-1].cumsum(axis=-1)
    level = ((sums - 1) / np.arange(1, points.shape[-1] + 1)).max(axis=-1, keepdims=True)
    return np.maximum(points - level, 0)


def choices(regularizer: str, u: Floats) -> Floats:
    """Each row's probabilities for the utilities `u`, which are in units of the strength."""
    count = u.shape[1]
    if regularizer == "chi2":
        return onto_simplex(u / (2 * count))
    rising, low, high = _GENERATORS[regularizer](count)
    u = u - u.max(axis=1, keepdims=True)
    level, width = np.full((len(u), 1), (low + high) / 2), (high - low) / 4
    for _ in range(12):  # the rest of the error is far below the noise of sampling
        level += np.where(rising(u + level).sum(axis=1, keepdims=True) > 1, -width, width)
        width /= 2
    p = rising(u + level)
    return p / p.sum(axis=1, keepdims=True)


# For N atoms: an atom's probability at a given utility, and a bracket for the level of the best one.
_GENERATORS: dict[str, Callable[[int], tuple[Callable[[Floats], Floats], float, float]]] = {
    "tsallis": lambda n: (lambda s: np.maximum(1 + s / 3, 0) ** 2 / n, 0, 3 * (n**0.5 - 1)),
    "hyperbolic": lambda n: (lambda s: np.sinh(np.maximum(s, 0)) / n, math.asinh(1), math.asinh(n)),
    "chebyshev": lambda n: (lambda s: 0.5 + 0.5 * s / np.sqrt(1 + s * s), -(n**0.5), 4 * n**0.5),
}
