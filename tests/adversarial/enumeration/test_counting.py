import math
from collections import Counter
from functools import partial

import numpy as np
import pytest

import advlab
from advlab.adversarial.enumeration import counting
from advlab.adversarial.geometry.norms import L2, NORMS
from tests.adversarial import brute, cases, known

both_norms = pytest.mark.parametrize("norm", NORMS)


def swept(X, y, eps, **options):
    def sweep(*arguments):
        counts = counting.count_by_sweep(*arguments)
        assert counts is not None
        return counts

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("advlab.adversarial.interactions.count_by_order", sweep)
        return advlab.count_interactions(X, y, eps, **options)


def walked(X, y, eps, **options):
    """A third feature keeps the sweep away."""
    return advlab.count_interactions(np.pad(X, [(0, 0), (0, 2)]), y, eps, **options)


def grid(rng):
    return rng.integers(6, size=(45, 2)) * 0.1 + 5.1, np.sqrt(np.arange(27)) * 0.05


def far_grid(rng):
    """Rounding moves these points by about as much as the slack."""
    X, budgets = grid(rng)
    return X + 1e6, budgets


def near_duplicates(rng):
    X, budgets = grid(rng)
    X = X[rng.integers(12, size=len(X))]
    return X + np.spacing(X) * rng.integers(-2, 3, size=X.shape), budgets[1:]


def rings(rng):
    angles = rng.integers(24, size=45) * np.pi / 12
    X = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.integers(3, size=(45, 1))
    return X, [0, *np.sin(np.arange(1, 7) * np.pi / 12), 1.5, 2]


def along_the_sweep(rng):
    """A grid whose rows are level in the direction that the first attempt takes."""
    turn = np.array([[np.cos(1), np.sin(1)], [-np.sin(1), np.cos(1)]])
    return rng.integers(5, size=(45, 2)) @ turn, np.sqrt(np.arange(1, 20)) / 2


def line(rng):
    return rng.integers(20, size=(45, 1)) * 0.1, np.arange(12) * 0.05


def scales(rng):
    X = rng.normal(size=(45, 2)) * 10.0 ** rng.choice([-300, -150, -8, 0, 150, 300], size=(45, 1))
    return X, [0, 1e-300, 1e-150, 1e-8, 1, 1e150, 1e300]


@both_norms
@pytest.mark.parametrize("kind", [grid, far_grid, near_duplicates, rings, along_the_sweep, line, scales])
def test_the_sweep_counts_ties_as_the_walk_does(kind, norm):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        X, budgets = kind(rng)
        y, options = rng.integers(5, size=len(X)), {"norm": norm, "order": [None, None, 3][seed % 3]}
        assert swept(X, y, budgets, **options) == walked(X, y, budgets, **options)


@both_norms
@pytest.mark.parametrize("kind", cases.KINDS)
def test_the_sweep_matches_brute_force(kind, norm):
    for seed, features in enumerate([2, 2, 1]):
        X, y, eps, _ = kind(np.random.default_rng(seed))
        X, eps = X[:10, :features], eps if X.shape[1] < 10 else eps / 5
        groups = brute.all_groups(X, y, eps, norm)
        assert swept(X, y[:10], eps, norm=norm) == Counter(map(len, groups))


def test_the_sweep_matches_the_reference():
    wanted = {}
    for row in known.rows("counts"):
        if row["data"].startswith("gaussians"):
            key = row["data"], row["norm"], float(row["eps"])
            wanted.setdefault(key, {})[int(row["order"])] = int(row["count"])
    assert len(wanted) >= 8
    for (data, norm, eps), counts in wanted.items():
        assert swept(*known.points(data), eps, norm=norm) == counts


def test_a_tie_with_the_edge_of_the_slack_falls_to_one_side():
    angles = np.arange(12) * np.pi / 6
    X, y = np.column_stack([np.cos(angles), np.sin(angles)]), np.arange(12)
    edge = 1 / (1 + brute.SLACK)
    assert swept(X, y, edge) in walked(X, y, [edge * (1 - 1e-10), edge * (1 + 1e-10)])


@both_norms
@pytest.mark.parametrize(("classes", "size"), [(6, 30), (25, 6), (150, 1)])
def test_counts_are_exact_at_any_size(classes, size, norm):
    """Two far clusters, each of which fits in one ball but only just, so that the ball has to move."""
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, classes * size)
    ring, y = np.column_stack([np.cos(angles), np.sin(angles)]), np.arange(len(angles)) % classes
    counts = advlab.count_interactions(np.vstack([ring, ring + 9]), np.tile(y, 2), 1.001, norm=norm)
    assert counts == {k: 2 * math.comb(classes, k) * size**k for k in range(1, classes + 1)}
    assert {type(count) for count in counts.values()} == {int}


@both_norms
@pytest.mark.parametrize("kind", [grid, far_grid, near_duplicates, rings, line, scales])
def test_covering_counts_ties_as_the_list_does(kind, norm):
    rng = np.random.default_rng(0)
    X, budgets = kind(rng)
    X, y = np.hstack([X, np.roll(X, 1, axis=0), X[:, :1]]), rng.integers(5, size=len(X))
    for eps in 2 * np.array(budgets):
        listed = advlab.list_interactions(X, y, eps, norm=norm).counts()
        assert advlab.count_interactions(X, y, eps, norm=norm) == listed


@pytest.mark.parametrize(("norm", "eps", "order"), [("l2", 1.5, None), ("l2", 2.5, 4), ("linf", 1.0, None)])
def test_covering_counts_glass_as_the_walk_does(norm, eps, order, monkeypatch):
    count = partial(advlab.count_interactions, *known.points("glass"), [0.5, eps], norm=norm, order=order)
    monkeypatch.setattr(counting, "_FEW_GROUPS", 0)
    covered = count()
    monkeypatch.setattr(counting, "_COVERED_FEATURES", 0)
    assert covered == count()


@both_norms
def test_a_cloud_in_one_ball_is_counted_without_a_visit_to_its_groups(norm):
    X, y = np.random.default_rng(0).random((300, 5)), np.arange(300) % 10
    counts = advlab.count_interactions(X, y, 3.0, norm=norm, time_limit=60)
    assert counts == {order: math.comb(10, order) * 30**order for order in range(1, 11)}


def test_the_way_with_less_work_is_taken(monkeypatch):
    data, sweep, sweeps = known.points("gaussians-30"), counting.count_by_sweep, []
    counting.compile_counting()
    monkeypatch.setattr(counting, "count_by_sweep", lambda *given: sweeps.append(1) or sweep(*given))
    advlab.count_interactions(*data, 0.5)
    advlab.count_interactions(*data, 5.5, order=2)
    assert not sweeps
    counts = advlab.count_interactions(*data, 5.5)
    assert len(sweeps) == 1
    monkeypatch.setattr(counting, "estimate_count", lambda graph, random: 0.0)
    assert advlab.count_interactions(*data, 5.5) == counts
    assert len(sweeps) == 2


def test_the_walk_counts_what_the_sweep_cannot(monkeypatch):
    data = known.points("gaussians-30")
    wanted = swept(*data, 2.5)
    monkeypatch.setattr(counting, "_ATTEMPTS", 0)
    assert advlab.count_interactions(*data, 2.5) == wanted
    monkeypatch.setitem(NORMS, "third", type("Third", (L2,), {"planar_ball": None})())
    monkeypatch.delattr(counting, "count_by_sweep")
    assert advlab.count_interactions(*data, 2.5, norm="third") == wanted


@both_norms
def test_a_stopped_sweep_gives_no_count(norm, monkeypatch):
    monkeypatch.setattr("advlab.core.progress.HEARTBEAT_SECONDS", 0)
    advance, pieces = counting.advance, []
    counting.compile_counting()
    monkeypatch.setattr(counting, "advance", lambda *given: pieces.append(1) or advance(*given))
    with pytest.raises(advlab.Stopped, match="every group was counted"):
        advlab.count_interactions(
            *known.points("gaussians-100"),
            np.linspace(3, 6, 300),
            norm=norm,
            callback=lambda step: bool(pieces),
        )


@both_norms
def test_remainders_give_the_same_counts(norm, monkeypatch):
    data, budgets = known.points("gaussians-30"), [1, 3, 5.5]
    wanted = swept(*data, budgets, norm=norm)
    monkeypatch.setattr(counting, "_BITS", 16)
    assert swept(*data, budgets, norm=norm) == wanted
