import math

import numpy as np
import ot
import pytest
from scipy import stats
from scipy.spatial.distance import cdist
from scipy.special import softmax
from sklearn.exceptions import ConvergenceWarning

from advlab.core.progress import Monitor
from advlab.semidiscrete import bisection, knapsack_volume, solve
from advlab.semidiscrete.knapsack import exact_volume
from advlab.semidiscrete.problem import Problem
from advlab.semidiscrete.rates import measure_rates
from advlab.semidiscrete.solver import REGULARIZERS, checked_model

ATOMS = np.random.default_rng(0).random((6, 2))
MASSES = np.arange(1, 7) / 21


def square(rng, size):
    return rng.random((size, 2))


def table_1(name, count, q=1.5):
    """The noise's distribution function by equation 33, from the paper's generating function at λ = 1."""
    shift = math.sqrt(count - 1)
    generator = {
        "entropic": lambda s: np.exp(np.minimum(s - 1, 500)),
        "chi2": lambda s: s / 2 + 1 / 2,
        "tsallis": lambda s: np.maximum(s * (q - 1) / q + 1 / q, 1e-30) ** (1 / (q - 1)),
        "hyperbolic": lambda s: np.sinh(s - (math.sqrt(2) - 1 - math.asinh(1))),
        "chebyshev": lambda s: count / 2 * (1 + (s - shift) / np.sqrt(1 + (s - shift) ** 2)),
    }[name]
    return lambda s: np.clip(1 - generator(-s) / count, 0, 1)


def problem_for(regularizer, count, strength=1.0, q=1.5):
    model = checked_model(regularizer, strength, q, count, np.arange(count))
    return Problem(np.random.default_rng(0).uniform(-1, 1, (count, 2)), np.full(count, 1 / count), model)


def test_bisection_agrees_with_softmax_and_with_projection_by_sorting():
    u = 4 * np.random.default_rng(0).normal(size=(50, 7))
    np.testing.assert_allclose(bisection(u, stats.expon()), softmax(u, axis=1), atol=1e-11)
    np.testing.assert_allclose(
        bisection(u, stats.uniform(0, 14)), ot.utils.proj_simplex(u.T / 14).T, atol=1e-11
    )


def test_bisection_takes_one_distribution_for_each_option():
    eta, u = np.array([0.2, 0.3, 0.5]), np.array([0.4, 0.0, -1.0])
    np.testing.assert_allclose(
        bisection(u, stats.expon(loc=np.log(eta))), softmax(u + np.log(eta)), atol=1e-11
    )


@pytest.mark.parametrize(
    ("name", "q"), [*((name, 1.5) for name in REGULARIZERS if name), ("tsallis", 0.5), ("tsallis", 3)]
)
@pytest.mark.parametrize("count", [2, 5, 60, 130])
def test_each_oracle_agrees_with_bisection_and_with_its_noise(name, q, count):
    rng = np.random.default_rng(0)
    costs = rng.random((40, count)) * np.logspace(-2, 3, 40)[:, None]
    costs[::5, 1] = costs[::5, 0]
    noise, zero = table_1(name, count, q), np.zeros(count)
    values, p = problem_for(name, count, q=q).objective(costs, zero)
    np.testing.assert_allclose(p, bisection(-costs, noise), atol=1e-7)
    table_values, table_p = problem_for(noise, count).objective(costs, zero)
    np.testing.assert_allclose(table_p, p, atol=3e-4)
    np.testing.assert_allclose(table_values, values, rtol=1e-3, atol=2e-3)


@pytest.mark.parametrize("regularizer", REGULARIZERS)
@pytest.mark.parametrize("count", [1, 3, 32, 128])
def test_many_samples_at_once_choose_as_each_does_alone(regularizer, count):
    rng = np.random.default_rng(0)
    costs = rng.integers(6, size=(150, count)) * np.logspace(-9, 9, 150)[:, None]  # with many ties
    problem, zero, alone = problem_for(regularizer, count), np.zeros(count), []
    for row in costs:
        totals = np.zeros((2, count))
        problem.descend(row[None], zero, zero, totals, batches=False)
        alone.append(totals[1])
    np.testing.assert_allclose(problem.choices(costs, zero), alone, atol=1e-9)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_batches_do_not_spoil_thin_cells(monkeypatch):
    def error(seed):
        rng = np.random.default_rng(seed)
        atoms, masses = rng.normal(size=25), rng.random(25) ** 8
        solution = solve(lambda rng, size: rng.normal(size=size), atoms, masses, steps=30_000)
        return np.abs(solution.achieved - masses / masses.sum()).sum()

    batched = np.mean([error(seed) for seed in range(12)])
    monkeypatch.setattr("advlab.semidiscrete.sgd._SINGLE_STEPS", math.inf)
    assert batched < 1.3 * np.mean([error(seed) for seed in range(12)])


def test_on_a_line_the_cells_are_quantile_intervals():
    atoms, masses = np.array([0.1, 0.4, 0.5, 2.0]), np.array([0.3, 0.1, 0.4, 0.2])
    edges = np.append(0, np.cumsum(masses))
    expected = ((edges[1:] - atoms) ** 3 - (edges[:-1] - atoms) ** 3).sum() / 3
    solution = solve(lambda rng, size: rng.random(size), atoms, masses)
    assert solution.converged
    assert 0 < solution.standard_error < 0.003
    assert solution.value == pytest.approx(expected, abs=4 * solution.standard_error)
    np.testing.assert_array_equal(solution.assign(edges[:-1] + 0.01), np.eye(4))
    np.testing.assert_array_equal(solution.assign(edges[1:] - 0.01), np.eye(4))


@pytest.mark.parametrize(
    ("norm", "metric", "power"), [("l2", "euclidean", 2), ("l1", "cityblock", 1.5), ("linf", "chebyshev", 1)]
)
def test_entropic_transport_agrees_with_pot(norm, metric, power):
    points, a = square(np.random.default_rng(1), 200), np.full(200, 1 / 200)
    cost = cdist(points, ATOMS, metric) ** power
    plan = ot.sinkhorn(a, MASSES, cost, 0.1)
    solution = solve(
        lambda rng, size: rng.choice(points, size), ATOMS, MASSES, "entropic", norm=norm, power=power
    )
    np.testing.assert_allclose(solution.assign(points), 200 * plan, atol=0.01)
    expected = (plan * (cost + 0.1 * np.log(plan * 200 * 6))).sum()
    assert solution.value == pytest.approx(expected, abs=4 * solution.standard_error)


@pytest.mark.parametrize(
    "regularizer", [*REGULARIZERS, stats.norm()], ids=[*map(str, REGULARIZERS), "normal"]
)
@pytest.mark.parametrize("strength", [1e-12, 0.05, 100])
def test_every_atom_gets_its_mass(regularizer, strength):
    solution = solve(square, ATOMS, MASSES, regularizer, strength, steps=30_000)
    p = solution.assign(square(np.random.default_rng(5), 20_000))
    assert solution.converged and p.min() >= 0
    np.testing.assert_allclose(p.sum(axis=1), 1)
    np.testing.assert_allclose(p.mean(axis=0), MASSES, atol=0.015)
    np.testing.assert_allclose(solution.achieved, MASSES, atol=0.015)


@pytest.mark.parametrize(("name", "bound"), [("entropic", math.log(6)), ("chi2", 5)])
def test_smoothing_raises_the_value_by_no_more_than_proposition_3_3_allows(name, bound):
    rise = solve(square, ATOMS, MASSES, name, 0.01).value - solve(square, ATOMS, MASSES).value
    assert 0 < rise < 0.01 * bound


@pytest.mark.parametrize(("scale", "shift"), [(1e-6, 0), (1e6, 0), (1, 100)])
def test_the_step_suits_any_scale_and_shift(scale, shift):
    solution = solve(lambda rng, size: scale * square(rng, size), scale * ATOMS + shift, MASSES)
    np.testing.assert_allclose(solution.achieved, MASSES, atol=0.01)


def test_a_fixed_step_is_algorithm_1():
    potentials, total = np.zeros(6), np.zeros(6)
    for cost in cdist(square(np.random.default_rng(3), 3000), ATOMS, "sqeuclidean"):
        potentials += 0.01 * (MASSES - softmax((potentials - cost) / 0.1))
        total += potentials
    solution = solve(square, ATOMS, MASSES, "entropic", steps=3000, seed=3, step=0.01)
    np.testing.assert_allclose(solution.potentials, total / 3000, atol=1e-12)


@pytest.mark.parametrize("regularizer", REGULARIZERS)
def test_atoms_without_mass_change_nothing(regularizer):
    atoms, masses = np.array([[0, 0], [1, 0], [1, 1]], np.int8), np.array([1, 0, 3], np.float32)
    whole = solve(square, atoms, masses, regularizer, steps=2000)
    assert whole.value == solve(square, atoms[::2], masses[::2], regularizer, steps=2000).value
    assert np.isfinite(whole.potentials).all()
    assert whole.assign(atoms)[:, 1].max() == whole.achieved[1] == 0
    np.testing.assert_array_equal(
        solve(square, atoms, [0, 1, 0], regularizer, steps=9).assign([[5, 5]]), [[0, 1, 0]]
    )


def test_masses_that_hard_cells_cannot_match_are_reported():
    with pytest.warns(ConvergenceWarning, match="ties"):
        assert not solve(lambda rng, size: np.zeros((size, 2)), ATOMS, MASSES).converged


@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"callback": lambda step: step.iteration > 100}])
def test_a_stopped_solve_says_so(stop):
    with pytest.warns(ConvergenceWarning, match="stopped"):
        solution = solve(square, ATOMS, MASSES, steps=10**12, **stop)
    assert not solution.converged and math.isfinite(solution.value)


def test_knapsack_volume():
    assert exact_volume(np.ones(3), 1.0) == pytest.approx(1 / 6)
    assert exact_volume(np.ones(5), 2.0) == pytest.approx(stats.irwinhall(5).cdf(2))
    assert knapsack_volume([1, 2, 3], 2.5) == pytest.approx(exact_volume(np.arange(1.0, 4), 2.5), abs=0.005)
    assert knapsack_volume([1, 1], 3, steps=5000) > 0.99


@pytest.mark.parametrize("regularizer", [None, "entropic"])
def test_suboptimality_falls_at_least_at_the_papers_rate(regularizer):
    points = np.random.default_rng(0).normal(size=(2000, 2))
    rates = measure_rates(problem_for(regularizer, 10, 0.1), points, [1000, 100_000], 5, Monitor())
    assert 0 < rates.suboptimality[1] < rates.suboptimality[0] / (40 if regularizer else 10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sample": ATOMS}, "function"),
        ({"sample": lambda rng, size: rng.random((size, 3))}, "shape"),
        ({"sample": lambda rng, size: ATOMS}, "asked for"),
        ({"sample": lambda rng, size: np.full((size, 2), np.nan)}, "NaN"),
        ({"masses": [1, 1]}, "length"),
        ({"regularizer": "lasso"}, "regularizer"),
        ({"regularizer": np.sin}, r"\[0, 1\]"),
        ({"regularizer": lambda s: 0 * s + 0.5}, "rise from 0 to 1"),
        ({"regularizer": "chi2", "strength": 0}, "strength"),
        ({"steps": 0}, "steps"),
        ({"seed": -1}, "seed"),
        ({"norm": "l3"}, "norm"),
        ({"atoms": 1e60 * ATOMS}, "rescale"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        solve(**{"sample": square, "atoms": ATOMS, "masses": MASSES} | change)
