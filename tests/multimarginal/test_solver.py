import itertools

import numpy as np
import ot
import pytest
from scipy.optimize import linprog
from scipy.spatial.distance import cdist
from scipy.special import kl_div, logsumexp
from sklearn.exceptions import ConvergenceWarning

from advlab.core.errors import TooLarge
from advlab.datasets.transport import pixel_positions, random_squares
from advlab.multimarginal import barycenter, solve
from advlab.multimarginal.barycenters import barycenter_cost

METHODS = ["lp", "sinkhorn", "accelerated"]


def random_problem(shape, seed=0):
    rng = np.random.default_rng(seed)
    return rng.random(shape), [rng.dirichlet(np.ones(n)) for n in shape]


def marginals_of(plan):
    return [np.moveaxis(plan, axis, 0).reshape(n, -1).sum(axis=1) for axis, n in enumerate(plan.shape)]


def spread(vectors):
    return sum(np.ix_(*vectors))


def full_lp(cost, marginals):
    rows = [(index == i).ravel() for index in np.indices(cost.shape) for i in range(index.max() + 1)]
    return linprog(cost.ravel(), A_eq=rows, b_eq=np.concatenate(marginals)).fun


def assert_proven(solution, cost, marginals):
    cost = np.asarray(cost, float)
    slack = 1e-11 * np.abs(cost).max()
    assert solution.plan.min() >= 0
    np.testing.assert_allclose(
        np.concatenate(marginals_of(solution.plan)), np.concatenate(marginals), 0, 1e-12
    )
    assert (solution.plan * cost).sum() == pytest.approx(solution.value, abs=slack)
    assert (spread(solution.potentials) - cost).max() <= slack
    worth = np.concatenate(solution.potentials) @ np.concatenate(marginals)
    assert worth == pytest.approx(solution.value - solution.gap, abs=slack)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(6,), (7, 40), (4, 6, 5), (1, 5, 3), (3, 2, 4, 3), (2,) * 7])
def test_brackets_the_full_linear_program(shape, method):
    cost, marginals = random_problem(shape)
    accuracy = 1e-9 if method == "lp" else 1e-3
    solution = solve(cost, marginals, method, accuracy)
    assert_proven(solution, cost, marginals)
    assert solution.converged and solution.gap <= accuracy
    optimum = full_lp(cost, marginals)
    assert all(step.lower - 1e-9 <= optimum <= step.upper + 1e-9 for step in solution.history)


def test_two_marginals_agree_with_pot():
    cost, (a, b) = random_problem((90, 120))
    assert solve(cost, [a, b]).value == pytest.approx(ot.emd2(a, b, cost), abs=1e-13)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("eta", [0.1, 0.004])
def test_entropic_plan_agrees_with_pot(method, eta):
    cost, (a, b) = random_problem((30, 50))
    expected = ot.sinkhorn(a, b, cost, eta, stopThr=1e-12, numItermax=100_000)
    np.testing.assert_allclose(solve(cost, [a, b], method, eta=eta, tol=1e-10).plan, expected, atol=2e-8)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("shape", [(6, 9), (4, 5, 6), (3, 9, 33), (2, 3, 5, 34)])
def test_iterates_are_those_of_the_paper(shape, method):
    (cost, r), eta, count = random_problem(shape), 0.05, 30

    def shares(beta):
        logs = spread(beta) - cost / eta
        return marginals_of(np.exp(logs - logsumexp(logs)))

    def dual(beta):
        return logsumexp(spread(beta) - cost / eta) - np.concatenate(beta) @ np.concatenate(r)

    def match(beta, axis):
        return [x + np.log(r[k] / shares(beta)[k]) * (k == axis) for k, x in enumerate(beta)]

    beta = estimate = [np.zeros(n) for n in shape]
    theta, axis = 1.0, 0
    for _ in range(count):
        if method == "accelerated":
            mixed = [(1 - theta) * x + theta * y for x, y in zip(beta, estimate, strict=True)]
            moves = [(want - have) / len(shape) for want, have in zip(r, shares(mixed), strict=True)]
            estimate = [x + move / theta for x, move in zip(estimate, moves, strict=True)]
            beta = min(beta, match([x + move for x, move in zip(mixed, moves, strict=True)], axis), key=dual)
            theta *= (np.sqrt(theta**2 + 4) - theta) / 2
        axis = np.argmax([kl_div(want, have).sum() for want, have in zip(r, shares(beta), strict=True)])
        beta = match(beta, axis)

    with pytest.warns(ConvergenceWarning, match="max_iterations=30"):
        step = 1 / len(shape) if method == "accelerated" else None
        last = solve(cost, r, method, eta=eta, tol=1e-13, step=step, max_iterations=count).history[-1]
    expected = np.abs(np.concatenate(shares(beta)) - np.concatenate(r)).sum()
    assert (last.iteration, last.error) == (count, pytest.approx(expected, rel=1e-3))


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("eta", [1, 0.05])
def test_masses_of_very_different_sizes_agree_with_pot(method, eta):
    cost, (a, b) = random_problem((30, 50))
    a, b = (r**6 / (r**6).sum() for r in (a, b))
    expected = ot.sinkhorn(a, b, cost, eta, stopThr=1e-12)
    np.testing.assert_allclose(solve(cost, [a, b], method, eta=eta, tol=1e-10).plan, expected, atol=2e-8)


def test_the_scaled_step_reaches_the_same_plan_in_far_fewer_iterations():
    cost, r = (
        barycenter_cost([pixel_positions(5)] * 3, np.full(3, 1 / 3)),
        random_squares(5, 0).reshape(3, -1),
    )
    greedy, accelerated = (solve(cost, r, method, eta=0.02) for method in ("sinkhorn", "accelerated"))
    assert np.abs(greedy.plan - accelerated.plan).sum() < 1e-4
    assert 3 * accelerated.history[-1].iteration < greedy.history[-1].iteration


def test_a_callback_sees_the_bounds_close_and_does_not_change_the_plan():
    (cost, r), seen = random_problem((6, 7, 8)), []
    watched = solve(cost, r, "sinkhorn", eta=0.005, callback=seen.append)
    assert len({step.upper for step in seen}) > 3
    np.testing.assert_allclose(watched.plan, solve(cost, r, "sinkhorn", eta=0.005).plan, atol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "accelerated", "step": 0.1}, "step needs a fixed eta"),
        ({"method": "accelerated", "eta": 1, "step": 0}, "step must be positive"),
        ({"method": "sinkhorn", "eta": 1, "step": 0.1}, "step is for method='accelerated'"),
    ],
)
def test_a_step_that_would_be_ignored_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        solve(*random_problem((2, 3)), **options)


@pytest.mark.parametrize("step", [1e-300, 1e3, 1e300])
def test_a_hopeless_step_falls_back_on_the_greedy_one(step):
    cost, r = random_problem((4, 5, 6))
    solution = solve(cost, r, "accelerated", eta=0.05, step=step, max_iterations=2000)
    np.testing.assert_allclose(solution.plan, solve(cost, r, "sinkhorn", eta=0.05).plan, atol=1e-5)


def test_three_marginals_can_force_a_split_plan():
    cost = np.indices((2, 2, 2)).sum(axis=0) % 2
    best_matching = min(cost[0, j, k] + cost[1, 1 - j, 1 - k] for j, k in itertools.product((0, 1), repeat=2))
    solution = solve(cost, [[1, 1]] * 3)
    assert (solution.value, best_matching) == (0, 1)
    np.testing.assert_allclose(solution.plan, (1 - cost) / 4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dtype", [np.int32, np.float32])
def test_zero_masses_and_narrow_types(method, dtype):
    cost = np.random.default_rng(0).integers(-50, 50, (4, 5, 3)).astype(dtype)
    masses = [np.array(m, dtype) for m in ([0, 3, 1, 0], [1, 1, 0, 1, 1], [2, 1, 1])]
    solution, marginals = solve(cost, masses, method, 0.05), [m.astype(float) / 4 for m in masses]
    assert_proven(solution, cost, marginals)
    assert solution.value == pytest.approx(full_lp(cost, marginals), abs=0.05)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor", [1e-30, 1e30])
def test_the_unit_of_cost_does_not_matter(method, factor):
    cost, marginals = random_problem((5, 4, 6))
    scaled = solve(cost * factor, marginals, method)
    assert scaled.converged
    assert scaled.value / factor == pytest.approx(full_lp(cost, marginals), abs=1e-3)


@pytest.mark.parametrize("share", [0.25, 0.9])
def test_forbidden_entries_are_used_only_when_they_must_be(share):
    for seed in range(10):
        cost, marginals = random_problem((5, 4, 6), seed)
        forbidden = np.random.default_rng(seed + 10).random(cost.shape) < share
        solution = solve(np.where(forbidden, 1e10, cost), marginals)
        assert solution.converged
        assert solution.plan[forbidden].sum() == pytest.approx(full_lp(1.0 * forbidden, marginals), abs=1e-7)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("shape", [(40, 40), (5, 6, 7)])
def test_tiny_regularisation_still_gives_both_proofs(method, shape):
    cost, marginals = random_problem(shape)
    with pytest.warns(ConvergenceWarning, match="proven gap"):
        solution = solve(cost, marginals, method, eta=1e-9, max_iterations=200)
    assert not solution.converged
    assert_proven(solution, cost, marginals)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"callback": lambda step: step.iteration > 0}])
def test_a_stopped_solve_says_so_and_keeps_its_proofs(method, stop):
    cost, marginals = random_problem((12, 13, 14))
    with pytest.warns(ConvergenceWarning, match=next(iter(stop))):
        solution = solve(cost, marginals, method, **stop)
    assert not solution.converged
    assert_proven(solution, cost, marginals)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": np.full((2, 3), np.nan)}, "NaN"),
        ({"cost": np.ones((3, 2))}, "shape"),
        ({"marginals": [[1, -1], [1, 1, 1]]}, "negative"),
        ({"marginals": [[0, 0], [1, 1, 1]]}, "all zero"),
        ({"marginals": 3}, "sequence"),
        ({"method": "simplex"}, "method"),
        ({"accuracy": 0}, "accuracy"),
        ({"eta": 0.1}, "entropic"),
        ({"method": "sinkhorn", "tol": 0.1}, "eta"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        solve(**{"cost": np.ones((2, 3)), "marginals": [[1, 1], [1, 1, 1]]} | change)


def test_an_oversized_tensor_is_refused_before_it_is_allocated():
    with pytest.raises(TooLarge):
        solve(np.broadcast_to(np.float32(0), (10_000,) * 3), [np.ones(10_000)] * 3)
    with pytest.raises(TooLarge):
        barycenter([np.arange(10_000)] * 3)


@pytest.mark.parametrize("count", [8, 70])
def test_barycenter_on_a_line_averages_the_quantiles(count):
    clouds, weights = np.random.default_rng(0).normal(size=(3, count)), np.array([0.5, 0.3, 0.2])
    result = barycenter(clouds, weights=10 * weights)
    heavy = result.masses > 1e-12
    np.testing.assert_allclose(np.sort(result.points[heavy, 0]), weights @ np.sort(clouds), atol=1e-12)
    np.testing.assert_allclose(result.masses[heavy], 1 / count)


def test_barycenter_costs_the_weighted_wasserstein_distances():
    rng = np.random.default_rng(0)
    clouds, weights = [rng.normal(size=(n, 2)) for n in (5, 8, 6)], [0.2, 0.3, 0.5]
    masses = [np.append(rng.dirichlet(np.ones(len(cloud) - 1)), 0) for cloud in clouds]
    result = barycenter(clouds, masses, weights)
    distances = [
        ot.emd2(r, result.masses.copy(), cdist(cloud, result.points, "sqeuclidean"))
        for cloud, r in zip(clouds, masses, strict=True)
    ]
    assert result.transport.plan.shape == (4, 7, 5)
    assert result.transport.value == pytest.approx(np.dot(weights, distances) / 2, abs=1e-10)
