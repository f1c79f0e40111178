"""The paper's own method, to be read beside it: list every group that fits, and solve one linear program.

García Trillos, Jacobs, Kim and Werenski, "An Optimal Transport Approach for Computing Adversarial Training
Lower Bounds in Multiclass Classification". It needs NumPy and HiGHS alone, and suits small problems.
"""

import numpy as np

from advlab.adversarial.geometry.norms import EUCLIDEAN, PAIRWISE
from advlab.adversarial.problem import Problem
from advlab.core.arrays import Floats, Ints
from advlab.core.columns import RestrictedProgram
from advlab.core.errors import TooLarge
from advlab.core.progress import Monitor


def list_groups(problem: Problem, most: int) -> Ints:
    """Each set of points with distinct labels that fits in one ε-ball, as a row padded with -1.

    Every part of a group is a group, so those of one order come from those of the order below.
    """
    X, labels = problem.X, problem.labels
    distances = np.array([problem.geometry.lengths(X - x) for x in X])
    near = (distances <= 2 * problem.limit**0.5 / problem.scale) & (labels[:, None] < labels)
    if problem.cells is not None:
        near &= problem.cells[:, None] == problem.cells
    orders = [np.arange(len(X))[:, None]]
    while len(orders) < problem.width:
        rows, newcomers = np.nonzero(near[orders[-1]].all(axis=1))
        if sum(map(len, orders)) + len(rows) > most:
            raise TooLarge(f"At ε = {problem.eps:g} there may be more than {most:,} groups.")
        groups = np.column_stack([orders[-1][rows], newcomers])
        if problem.ball_test != PAIRWISE and len(orders) > 1:  # under ℓ∞, pairs decide
            parts = set(map(tuple, orders[-1].tolist()))
            for left_out in range(len(orders)):
                groups = groups[[tuple(part) in parts for part in np.delete(groups, left_out, 1).tolist()]]
            if problem.ball_test == EUCLIDEAN:
                radii = circumscribe((X[groups] - X[groups[:, :1]]) * problem.scale)[1]
            else:
                radii = problem.geometry.squared_radii(X, groups, problem.scale)
            groups = groups[radii <= problem.limit]
        if not len(groups):
            break
        orders.append(groups)
    return np.vstack([np.pad(each, [(0, 0), (0, len(orders) - k)], constant_values=-1)
                      for k, each in enumerate(orders, 1)], dtype=np.int32)  # fmt: skip


def circumscribe(corners: Floats) -> tuple[Floats, Floats]:
    """The centres and squared radii of the balls through `corners` (m, k, d), of which the first is 0.

    Where a centre lies outside its corners, the smallest ball is that of a part. The radius is then that of
    a mixture of corners, which is never too large.
    """
    gram = corners[:, 1:] @ corners[:, 1:].mT
    shares = (np.linalg.pinv(gram, hermitian=True) @ gram.diagonal(0, 1, 2)[..., None])[..., 0] / 2
    shares = np.column_stack([1 - shares.sum(axis=1), shares]).clip(0)
    shares /= shares.sum(axis=1, keepdims=True)
    centers = np.einsum("mk,mkd->md", shares, corners)
    return centers, np.einsum("mk,mkd->m", shares, (corners - centers[:, None]) ** 2)


def cover(groups: Ints, weights: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """min Σ cost(G) w_G, where each point's groups carry its weight. Gives w ≥ 0, and the points' prices."""
    program = RestrictedProgram(weights / weights.mean(), weights / weights.mean())
    program.add(costs, groups)
    solved = program.solve(Monitor())
    if solved is None or not program.optimal:
        raise ArithmeticError("HiGHS did not find the optimum")
    return solved[0].clip(0) * weights.mean(), solved[1]


def solve_listed(groups: Ints, weights: Floats) -> tuple[Floats, Floats]:
    """Masses and potentials, which prove that 1 - Σ masses ≤ optimal risk ≤ 1 - weights @ potentials."""
    masses, prices = cover(groups, weights, np.ones(len(groups)))
    potentials = np.append(prices.clip(0), 0.0)  # the last is the padding's
    return masses, potentials[:-1] / max(1.0, potentials[groups].sum(axis=1).max())
