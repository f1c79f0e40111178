import io
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import advlab
from advlab.adversarial.conflicts import graph
from advlab.adversarial.conflicts import pairs as conflicts
from advlab.adversarial.refinements import effort_loop, tight_pricing
from advlab.core.columns import RestrictedProgram
from tests.adversarial import brute, cases, known


def spread(X, group, unit):
    points = np.array(X, float)[list(group)]
    points = (points - points[0]) / unit
    return ((points - points.mean(axis=0)) ** 2).sum()


def check_least(solution, X, y, eps, weights, norm, order):
    groups, masses = brute.all_groups(X, y, eps, norm, order), brute.normalised(weights, len(X))
    shortest, unit = advlab.least_effort(solution), eps or 1
    assert shortest.least_effort
    assert shortest.risk >= solution.risk
    assert shortest.converged == solution.converged
    assert shortest.potentials is solution.potentials
    brute.check_proofs(shortest, groups, masses)
    least = linprog(
        [spread(X, group, unit) for group in groups],
        A_eq=[[i in group for group in groups] for i in range(len(X))],
        b_eq=1e4 * masses,
        A_ub=np.ones((1, len(groups))),
        b_ub=[1e4 * (1 - solution.risk) + 1e-9],
    )
    assert shortest.effort / unit**2 == pytest.approx(least.fun / 1e4, rel=1e-6, abs=1e-10)
    return shortest


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("kind", cases.KINDS)
def test_the_effort_is_that_of_brute_force(monkeypatch, kind, norm, listed):
    if not listed:
        monkeypatch.setattr(tight_pricing, "_LISTED_A_ROOT", 0)
    for seed, order in enumerate([None, 3, 2] if listed else [3, None, None]):
        X, y, eps, weights = kind(np.random.default_rng(seed))
        solution = advlab.solve(X, y, eps, norm=norm, order=order, weights=weights)
        assert check_least(solution, X, y, eps, weights, norm, order).risk == solution.risk


@pytest.mark.parametrize("most_classes", [0, 32])
@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_the_paths_for_large_problems_agree_with_brute_force(monkeypatch, norm, most_classes):
    monkeypatch.setattr(graph, "_ALWAYS_A_TABLE", 0)
    monkeypatch.setattr(graph, "_TABLE_CELLS_AN_ENTRY", 0)
    for name, value in {
        "LISTED_A_ROOT": 2,
        "FIRST_BUDGET": 20,
        "ROOM": 3,
        "MOST_CLASSES": most_classes,
    }.items():
        monkeypatch.setattr(tight_pricing, f"_{name}", value)
    for seed in range(3):
        rng = np.random.default_rng(seed)
        y, weights = rng.integers(5, size=20), rng.random(20)
        X = rng.standard_normal((20, 2)) + rng.standard_normal((5, 2))[y]
        check_least(advlab.solve(X, y, 1.6, norm=norm, weights=weights), X, y, 1.6, weights, norm, None)


@pytest.mark.parametrize("kind", [cases.plain, cases.duplicates, cases.uneven_weights, cases.zero_weights])
def test_a_bracket_and_sinkhorn_are_shortened_and_lose_no_risk(kind):
    for seed in range(3):
        X, y, eps, weights = kind(np.random.default_rng(seed))
        entropic = advlab.solve(X, y, eps, weights=weights, method="sinkhorn", eta=0.2)
        stopped = advlab.solve(X, y, eps, weights=weights, callback=lambda step: step.lower > 0)
        for solution in entropic, stopped:
            advlab.verify(check_least(solution, X, y, eps, weights, "l2", None))


@pytest.mark.parametrize("row", known.rows("refined"), ids=lambda row: "-".join(list(row.values())[:4]))
def test_the_reference_efforts(row):
    order = int(row["order"]) if row["order"] else None
    solution = advlab.solve(*known.points(row["data"]), float(row["eps"]), norm=row["norm"], order=order)
    shortest = advlab.least_effort(solution)
    assert shortest.effort == pytest.approx(float(row["least_effort"]), rel=1e-6)
    assert (shortest.risk, shortest.gap, shortest.least_effort) == (solution.risk, solution.gap, True)
    advlab.verify(shortest)


def test_hundreds_of_millions_of_tight_groups_are_not_listed():
    shortest = advlab.least_effort(advlab.solve(*known.points("gaussians-30"), 5))
    assert shortest.least_effort
    advlab.verify(shortest)


@pytest.mark.parametrize("eps", [0.3, 0.5, 1.5, 2.5])
def test_ties_are_broken_alike_whatever_the_path(eps):
    X, y = known.points("iris")
    starts = None, advlab.solve(X, y, eps * 0.8), advlab.solve(X, y, eps * 1.3)
    first, *others = (advlab.least_effort(advlab.solve(X, y, eps, start=start)) for start in starts)
    for other in others:
        np.testing.assert_array_equal(other.groups, first.groups)
        np.testing.assert_allclose(other.masses, first.masses, rtol=1e-9)


def test_a_stop_at_any_moment_leaves_an_optimal_attack_that_says_so():
    solution = advlab.solve(*known.points("gaussians-30"), 3)
    steps = []
    least = advlab.least_effort(solution, callback=steps.append).effort
    assert all(step.lower <= least <= step.upper for step in steps)
    stopped = [advlab.least_effort(solution, time_limit=0)]
    for last in 0, steps[-1].iteration // 2:
        stopped.append(advlab.least_effort(solution, callback=lambda step, last=last: step.iteration >= last))
    for shortest in stopped:
        assert (shortest.least_effort, shortest.converged, shortest.risk) == (False, True, solution.risk)
        assert least <= shortest.effort * (1 + 1e-6) <= solution.effort * (1 + 2e-6)
        advlab.verify(shortest)


def test_the_simplex_methods_rounding_makes_no_groups(monkeypatch):
    solution = advlab.solve(*known.points("gaussians-30"), 1.5)
    clean, solve = advlab.least_effort(solution), RestrictedProgram.solve

    def rounded(*arguments):
        masses, prices = solve(*arguments)
        return masses * (1 - 1e-11), prices

    monkeypatch.setattr(RestrictedProgram, "solve", rounded)
    shortest = advlab.least_effort(solution)
    assert shortest.groups.tolist() == clean.groups.tolist()
    advlab.verify(shortest)


def test_a_long_search_improves_the_attack_on_its_way(monkeypatch):
    monkeypatch.setattr(effort_loop, "_FIRST_INTERIM_SECONDS", 0)
    monkeypatch.setattr(effort_loop.EffortProgram, "_finish", None)
    solution = advlab.solve(*known.points("gaussians-30"), 3)
    shortest = advlab.least_effort(solution, callback=lambda step: step.upper < solution.effort * 0.999)
    assert (shortest.least_effort, shortest.risk) == (False, solution.risk)
    assert shortest.effort < solution.effort * 0.999
    advlab.verify(shortest)


@pytest.mark.parametrize("kind", [cases.plain, cases.grid_ties, cases.uneven_weights])
def test_the_simplex_rounds_recover_from_poor_prices(monkeypatch, kind):
    for name, value in {"FEW_LISTED": 0, "MOST_ROUNDS": 0, "FIRST_BOX": 1e-5}.items():
        monkeypatch.setattr(effort_loop, f"_{name}", value)
    X, y, eps, weights = kind(np.random.default_rng(0))
    check_least(advlab.solve(X, y, eps, weights=weights), X, y, eps, weights, "l2", None)


def test_equal_rows_are_searched_as_one(monkeypatch):
    X, y, eps, _ = cases.plain(np.random.default_rng(0))
    once = advlab.least_effort(advlab.solve(X, y, eps))
    solution = advlab.solve(np.tile(X, (300, 1)), np.tile(y, 300), eps)
    monkeypatch.setattr(conflicts, "MOST_CONFLICTS", 1000)
    shortest = advlab.least_effort(solution)
    assert shortest.least_effort
    assert shortest.effort == pytest.approx(once.effort)
    advlab.verify(shortest)


def test_too_many_conflicts_leave_the_attack_as_it_is(monkeypatch):
    solution = advlab.solve(*known.points("iris"), 0.5)
    monkeypatch.setattr(conflicts, "_FEW_CONFLICTS", 0)
    monkeypatch.setattr(conflicts, "MOST_CONFLICTS", 5)
    shortest = advlab.least_effort(solution)
    assert not shortest.least_effort
    assert shortest.groups is solution.groups


@pytest.mark.parametrize(("scale", "eps"), [(1e-150, 1e-150), (1e150, 1e150), (1, 1e300)])
def test_the_unit_of_length_does_not_matter(scale, eps):
    X, y, _, _ = cases.plain(np.random.default_rng(0))
    usual = advlab.least_effort(advlab.solve(X, y, min(eps / scale, 100)))
    np.testing.assert_array_equal(advlab.least_effort(advlab.solve(X * scale, y, eps)).groups, usual.groups)


def test_the_flag_is_saved_and_older_pickles_lack_it():
    shortest, file = advlab.least_effort(advlab.solve(*known.points("iris"), 0.5)), io.BytesIO()
    advlab.save(shortest, file)
    assert advlab.load(file).least_effort
    file.seek(0)
    assert np.load(file)["format"] == 1
    older = replace(shortest)
    del older.__dict__["least_effort"]
    assert not pickle.loads(pickle.dumps(older)).least_effort


def test_only_a_solution_is_taken():
    with pytest.raises(ValueError, match="not float"):
        advlab.least_effort(0.5)


def test_a_shortage_of_memory_leaves_an_optimal_attack_that_says_so(monkeypatch):
    solution = advlab.solve(*known.points("gaussians-30"), 3)
    monkeypatch.setattr("advlab.core.memory._A_SMALL_ROUND", 0)
    monkeypatch.setattr("advlab.core.memory.free_bytes", lambda: 0)
    shortest = advlab.least_effort(solution)
    assert (shortest.least_effort, shortest.risk) == (False, solution.risk)
    advlab.verify(shortest)
