"""The paths for large data, forced on problems small enough for brute force."""

import numpy as np
import pytest

import advlab
from advlab.adversarial import exact
from advlab.adversarial.column_generation import flow, loop, planar_pricing, streamed_pricing, thinning
from advlab.adversarial.conflicts import pairs as conflicts
from advlab.adversarial.conflicts import tree
from advlab.core.threads import on_cores
from tests.adversarial import brute, cases, known
from tests.adversarial.test_properties import check_exact

KINDS = [cases.plain, cases.grid_ties, cases.duplicates, cases.co_circular, cases.collinear]
KINDS += [cases.uneven_weights, cases.zero_weights, cases.many_features, cases.shifted]


@pytest.fixture
def large(monkeypatch):
    """Nothing is stored, each point samples one conflict, a flow starts, and thinning ends."""
    monkeypatch.setattr(exact, "storable_conflicts", lambda *_: conflicts.Conflicts())
    monkeypatch.setattr(
        "advlab.adversarial.verification.storable_conflicts", lambda *_: conflicts.Conflicts()
    )
    monkeypatch.setattr(streamed_pricing, "_PAIRS_A_BATCH", 4)
    monkeypatch.setattr(conflicts, "_FIRST_BLOCK", 3)
    monkeypatch.setattr(exact, "_NEIGHBOURS", 1)
    monkeypatch.setattr(exact, "_FEW_POINTS", 0)
    monkeypatch.setattr(flow, "_FIRST_SAMPLED", 1)
    monkeypatch.setattr(flow, "_SAMPLED", 1)
    monkeypatch.setattr(tree, "_FEW_POINTS", 0)
    monkeypatch.setattr(flow, "_LISTED_A_POINT", 0)
    monkeypatch.setattr(loop, "_EASY", 0)


def in_the_plane(kind, rng):
    X, y, eps, weights = kind(rng)
    return np.resize(X.T, (2, len(X))).T, y, eps, weights


def check(X, y, eps, weights, norm, order, stop_after=None):
    groups, masses = brute.all_groups(X, y, eps, norm, order), brute.normalised(weights, len(X))
    calls = []

    def stop(step):
        calls.append(step)
        return stop_after is not None and len(calls) > stop_after

    solution = advlab.solve(X, y, eps, norm=norm, order=order, weights=weights, callback=stop)
    brute.check_proofs(solution, groups, masses)
    advlab.verify(solution)
    optimum = brute.optimal_risk(groups, masses)
    assert all(step.lower - 1e-7 <= optimum <= step.upper + 1e-7 for step in solution.history)
    if stop_after is None:
        assert solution.converged
        assert len(solution.groups) <= len(X)
    return len(calls)


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("kind", KINDS)
def test_streamed_solves_agree_with_brute_force(large, kind, norm):
    for seed, order in enumerate([None, 3, 2]):
        check(*kind(np.random.default_rng(seed)), norm, order)
        check(*in_the_plane(kind, np.random.default_rng(seed)), norm, order)


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("kind", KINDS)
def test_two_classes_agree_with_brute_force(kind, norm):
    for seed in range(3):
        X, y, eps, weights = kind(np.random.default_rng(seed))
        check(X, y % 2, eps, weights, norm, None)


def test_ties_that_the_plane_leaves_go_to_the_search_over_members(large, monkeypatch):
    monkeypatch.setattr(planar_pricing, "_DEPTH", 4)
    for seed in range(4):
        check(*in_the_plane(cases.grid_ties, np.random.default_rng(seed)), "l2", None)


@pytest.mark.parametrize(("features", "order"), [(2, None), (3, None), (3, 2), (40, None)])
def test_a_stop_at_any_moment_leaves_true_proofs(large, monkeypatch, features, order):
    monkeypatch.setattr("advlab.core.progress.HEARTBEAT_SECONDS", 0.0)
    rng = np.random.default_rng(features)
    X, y = rng.standard_normal((14, features)), rng.integers(4, size=14)
    problem = X, y, 0.72 * features**0.5, rng.integers(4, size=14), "l2", order
    moments = check(*problem)
    for stop_after in sorted({*range(8), *np.linspace(8, moments, 6, dtype=int)}):
        check(*problem, stop_after)


def test_the_flow_forgets_idle_arcs_and_still_ends(large, monkeypatch):
    monkeypatch.setattr(flow, "_MOST_ARCS", 5)
    rng = np.random.default_rng(0)
    check_exact(rng.standard_normal((40, 2)), rng.integers(2, size=40), 0.5, rng.random(40), "l2", None)


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("decades", [0, 3, 12])
def test_uneven_weights_in_clumps_end_on_a_vertex(classes, decades):
    rng = np.random.default_rng(decades)
    X = rng.integers(4, size=(300, 2)) + 0.02 * rng.standard_normal((300, 2))
    y, weights = rng.integers(classes, size=300), 10 ** rng.uniform(-decades, 0, 300)
    solution = advlab.solve(X, y, 0.5, order=2, weights=weights)
    brute.check_proofs(solution, brute.all_groups(X, y, 0.5, "l2", 2), weights / weights.sum())
    assert solution.converged
    assert len(solution.groups) <= len(X)


def test_a_start_follows_its_points_into_spatial_order(monkeypatch):
    monkeypatch.setattr(tree, "_FEW_POINTS", 0)
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((200, 2)).round(1), rng.integers(3, size=200)
    first = advlab.solve(X, y, 0.2)
    again = advlab.solve(X, y, 0.2, start=first, time_limit=0)
    assert again.converged and again.risk == pytest.approx(first.risk)
    advlab.verify(again)


def test_equal_rows_cost_no_more_than_one():
    rng = np.random.default_rng(0)
    X, y = rng.integers(2, size=(20_000, 4)), rng.integers(3, size=20_000)
    distinct, counts = np.unique(np.column_stack([X, y]), axis=0, return_counts=True)
    groups = brute.all_groups(distinct[:, :4], distinct[:, 4], 0.5)
    solution = advlab.solve(X, y, 0.5)
    assert solution.risk == pytest.approx(brute.optimal_risk(groups, counts / len(X)))
    assert len(solution.groups) <= len(X)
    advlab.verify(solution)


def test_too_many_conflicts_need_a_time_limit_and_then_get_a_bracket(monkeypatch):
    X, y = np.random.default_rng(0).standard_normal((60, 3)), np.arange(60) % 3
    optimum = advlab.solve(X, y, 0.8).risk
    monkeypatch.setattr(conflicts, "MOST_CONFLICTS", 200)
    with pytest.raises(advlab.TooLarge, match="time_limit"):
        advlab.solve(X, y, 0.8)
    solution = advlab.solve(X, y, 0.8, time_limit=100)
    assert solution.risk == pytest.approx(optimum)
    advlab.verify(solution)


def test_verify_finds_the_heavy_copy_among_equal_rows():
    solution = advlab.solve([[0.0], [0.0], [0.0], [0.0]], [0, 0, 1, 1], 1.0)
    forged = solution.__class__(**{**vars(solution), "potentials": np.array([0.25, 0.75, 0.25, 0.75])})
    with pytest.raises(ValueError, match=r"the points \[1, 3\]"):
        advlab.verify(forged)


def test_a_crowded_plane_ends_on_few_groups():
    data = advlab.datasets.load("gaussians", per_class=500)
    solution = advlab.solve(data.X, data.y, 2.5)
    assert solution.converged
    assert solution.risk == pytest.approx(2015 / 3000)
    assert len(solution.groups) <= len(data.X)
    advlab.verify(solution)


@pytest.mark.parametrize(("name", "eps"), [("mnist-60", 4.8), ("gaussians-220", 0.8)])
def test_the_number_of_threads_changes_no_result(monkeypatch, name, eps):
    monkeypatch.setattr("advlab.adversarial.conflicts.graph._NEIGHBOURS_A_PIECE", 2**14)
    results = []
    for count in (1, 3):
        with on_cores(count):
            solution = advlab.solve(*known.points(name), eps)
            results.append(solution if name.startswith("mnist") else advlab.least_effort(solution))
    for field in ("groups", "masses", "potentials"):
        assert np.array_equal(*(getattr(result, field) for result in results))


def test_a_stopped_attack_is_thinned(monkeypatch):
    data = advlab.datasets.load("gaussians", per_class=500)

    def stopped():
        return advlab.solve(data.X, data.y, 3, callback=lambda step: step.upper - step.lower < 0.01)

    thinned = stopped()
    monkeypatch.setattr(thinning, "_ENTRIES_AFTER_A_STOP", 0)
    spread = stopped()
    assert not thinned.converged
    assert len(thinned.groups) < 2 * len(data.X) < len(spread.groups) / 2
    assert thinned.risk >= spread.risk - spread.gap / 10
    advlab.verify(thinned)
