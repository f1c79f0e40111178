"""A solver and a proof checker that try everything, and share no code with advlab."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

SLACK = 1e-9


def radius(points, norm):
    points = np.array(points, float)
    points -= points[0]
    if norm == "linf":
        return np.ptp(points, axis=0).max() / 2
    # The smallest ball is centred where some subset is equidistant, within that subset's affine hull.
    best = np.linalg.norm(points, axis=1).max()
    for size in range(2, min(len(points), points.shape[1] + 1) + 1):
        for first, *others in combinations(points, size):
            edges = np.array(others) - first
            center = first + np.linalg.lstsq(edges, (edges**2).sum(axis=1) / 2, rcond=1e-10)[0]
            best = min(best, np.linalg.norm(points - center, axis=1).max())
    return best


def all_groups(X, y, eps, norm="l2", order=None):
    """{rows: radius} of every group that fits."""
    groups = {(i,): 0.0 for i in range(len(X))}
    newest = list(groups)
    while newest and len(newest[0]) != order:
        longer = [(*group, j) for group in newest for j in range(group[-1] + 1, len(X))]
        newest = []
        for group in longer:
            distinct = len({y[i] for i in group}) == len(group)
            if distinct and all(part in groups for part in combinations(group, len(group) - 1)):
                size = radius(X[list(group)], norm)
                if size <= eps * (1 + SLACK):
                    groups[group] = size
                    newest.append(group)
    return groups


def normalised(weights, size):
    weights = np.ones(size) if weights is None else np.array(weights, float)
    return weights / weights.sum()


def optimal_risk(groups, weights):
    matrix = np.array([[i in group for group in groups] for i in range(len(weights))], float)
    return 1 - linprog(np.ones(len(groups)), A_eq=matrix, b_eq=weights).fun


def check_proofs(solution, groups, weights):
    covered = np.zeros(len(weights))
    for row, mass in zip(solution.groups.tolist(), solution.masses, strict=True):
        members = sorted(i for i in row if i >= 0)
        assert min(row[: len(members)]) >= 0, "the padding comes last"
        assert tuple(members) in groups
        assert mass >= 0
        covered[members] += mass
    np.testing.assert_allclose(covered, weights, rtol=0, atol=1e-11)
    assert 1 - solution.masses.sum() == pytest.approx(solution.risk, abs=1e-10)

    assert solution.gap >= 0
    assert solution.potentials.min() >= 0
    assert max(solution.potentials[list(group)].sum() for group in groups) <= 1 + 1e-12
    assert 1 - weights @ solution.potentials == pytest.approx(solution.risk + solution.gap, abs=1e-10)


def check_centers(solution, X, eps, norm):
    X = np.array(X, float)
    moves = np.where(solution.groups[..., None] >= 0, X[solution.groups] - solution.centers[:, None], 0)
    lengths = np.linalg.norm(moves, ord=2 if norm == "l2" else np.inf, axis=2)
    assert lengths.max() <= eps * (1 + 2 * SLACK) + 4 * np.spacing(np.abs(X).max())
