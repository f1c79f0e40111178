from collections import Counter

import numpy as np
import pytest

import advlab
from advlab.adversarial.column_generation import dual_bounds, pricing_turns
from advlab.adversarial.conflicts import graph
from tests.adversarial import brute, cases


def check_exact(X, y, eps, weights, norm, order):
    groups, masses = brute.all_groups(X, y, eps, norm, order), brute.normalised(weights, len(X))
    solution = advlab.solve(X, y, eps, norm=norm, order=order, weights=weights)
    assert solution.converged
    assert solution.gap <= 1e-9
    assert solution.risk == pytest.approx(brute.optimal_risk(groups, masses), abs=1e-7)
    # A point without weight has no part in the problem, so its potential must not spoil any group.
    brute.check_proofs(solution, groups, masses)
    brute.check_centers(solution, X, eps, norm)
    return groups


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("kind", cases.KINDS)
def test_solving_counting_and_listing_agree_with_brute_force(kind, norm):
    for seed, order in enumerate([None, None, None, None, 3, 3, 2, 1]):
        X, y, eps, weights = kind(np.random.default_rng(seed))
        groups = check_exact(X, y, eps, weights, norm, order)
        assert advlab.count_interactions(X, y, eps, norm=norm, order=order) == Counter(map(len, groups))
        listed = advlab.list_interactions(X, y, eps, norm=norm, order=order)
        members = [tuple(sorted(i for i in row if i >= 0)) for row in listed.groups.tolist()]
        assert dict(zip(members, listed.radii, strict=True)) == pytest.approx(groups, rel=1e-7, abs=0)


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("order", [None, 3])
def test_the_paths_for_large_and_hard_problems_agree_with_brute_force(monkeypatch, norm, order):
    monkeypatch.setattr(graph, "_ALWAYS_A_TABLE", 0)
    monkeypatch.setattr(graph, "_TABLE_CELLS_AN_ENTRY", 0)
    monkeypatch.setattr(pricing_turns, "_BUDGET", 20)
    monkeypatch.setattr(pricing_turns, "_DEAR", 0)
    monkeypatch.setattr(pricing_turns, "_DEAR_A_NEIGHBOUR", 0)
    monkeypatch.setattr(pricing_turns, "_FEWEST_EXCHANGES", 20)
    monkeypatch.setattr(dual_bounds, "_LEAST_WORK", 300)
    for seed in range(6):
        rng = np.random.default_rng(seed)
        X, y = rng.standard_normal((26, 3)), rng.integers(6, size=26)
        check_exact(X, y, 1.1 if norm == "l2" else 0.8, rng.random(26), norm, order)


def test_three_points_can_meet_in_pairs_but_not_together():
    triangle = [[0, 0], [1, 0], [0.5, 0.75**0.5]]
    assert advlab.solve(triangle, ["a", "b", "c"], 0.55).risk == pytest.approx(1 / 2)
    assert advlab.solve(triangle, ["a", "b", "c"], 0.55, norm="linf").risk == pytest.approx(2 / 3)
    assert advlab.solve(triangle, ["a", "b", "c"], 3**-0.5).risk == pytest.approx(2 / 3)


@pytest.mark.parametrize("scale", [1e-300, 1e-150, 1e150, 1e300])
def test_the_unit_of_length_does_not_matter(scale):
    X, y, eps, _ = cases.many_features(np.random.default_rng(2))
    assert advlab.solve(X * scale, y, eps * scale).risk == pytest.approx(advlab.solve(X, y, eps).risk)


def test_later_changes_to_the_input_do_not_reach_the_solution():
    X, y, eps, _ = cases.plain(np.random.default_rng(0))
    solution = advlab.solve(X, y, eps)
    X *= 100
    y[:] = 0
    advlab.verify(solution)
    assert solution.risk > 0
