import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

import advlab
from advlab.adversarial.entropic.gibbs import Gibbs
from tests.adversarial import brute, cases, known

LP_RISK = 0.40555556  # gaussians-30 at ε = 1.5


def sinkhorn(**options):
    return advlab.solve(*known.points("gaussians-30"), 1.5, order=3, method="sinkhorn", **options)


@pytest.mark.parametrize(("eta", "risk"), [(0.1, 0.380), (0.01, 0.405), (1e-4, 0.405)])
def test_the_risk_rises_to_the_exact_one_as_eta_falls(eta, risk):
    solution = sinkhorn(eta=eta, tol=1e-3)
    assert solution.converged
    assert solution.history[-1].error <= 1e-3
    assert solution.risk == pytest.approx(risk, abs=1e-3)
    assert solution.risk - 1e-8 <= LP_RISK <= solution.risk + solution.gap + 1e-8
    advlab.verify(solution)


@pytest.mark.parametrize("eta", [0.05, 1e-4])
@pytest.mark.parametrize("kind", cases.KINDS)
def test_both_proofs_hold_against_brute_force(kind, eta):
    for seed, (norm, order) in enumerate([("l2", None), ("linf", 3)]):
        X, y, eps, weights = kind(np.random.default_rng(seed))
        solution = advlab.solve(
            X, y, eps, norm=norm, order=order, weights=weights, method="sinkhorn", eta=eta
        )
        assert solution.converged
        groups = brute.all_groups(X, y, eps, norm, order)
        brute.check_proofs(solution, groups, brute.normalised(weights, len(X)))
        brute.check_centers(solution, X, eps, norm)


@pytest.mark.parametrize("accuracy", [0.2, 0.02, 0.002])
@pytest.mark.parametrize("kind", [cases.plain, cases.uneven_weights, cases.zero_weights])
def test_theorem_13_the_result_is_within_the_accuracy(kind, accuracy):
    for seed in range(4):
        X, y, eps, weights = kind(np.random.default_rng(seed))
        optimum = brute.optimal_risk(brute.all_groups(X, y, eps, order=3), brute.normalised(weights, len(X)))
        solution = advlab.solve(X, y, eps, order=3, weights=weights, method="sinkhorn", accuracy=accuracy)
        assert solution.converged
        assert solution.gap <= accuracy
        assert optimum - accuracy <= solution.risk <= optimum + 1e-9


@pytest.mark.parametrize("steps", [0, 3, 30])
@pytest.mark.parametrize("seed", range(5))
def test_theorem_12_rounding_moves_at_most_the_order_times_the_error(seed, steps):
    rng, order = np.random.default_rng(seed), 3
    labels, weights = np.repeat(np.arange(4), 3), rng.dirichlet(np.ones(12))
    groups = brute.all_groups(rng.standard_normal((12, 2)), labels, 1.2, order=order)
    tables = [np.array([group for group in groups if len(group) == k], np.int32) for k in (2, 3)]
    gibbs = Gibbs(tables, labels, weights, negligible=1e-200)
    gibbs.points.potentials[:] = rng.uniform(-0.3, 0.3, 12)
    list(gibbs.absorb(0.3))
    list(gibbs.scale(0.0, steps))

    rows = [[i] for i in range(12)] + [row for table in tables for row in table.tolist()]
    incidence = np.array([[i in row for row in rows] for i in range(12)], float)
    before = np.exp((gibbs.points.potentials @ incidence - 1) / 0.3)
    after = np.concatenate(gibbs.rounded(weights)[::-1])
    assert after.min() >= 0
    np.testing.assert_allclose(incidence @ after, weights, atol=1e-15)
    assert np.abs(after - before).sum() <= order * np.abs(incidence @ before - weights).sum() + 1e-12


@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"callback": lambda step: step.iteration > 20}])
def test_an_unconverged_run_warns_and_keeps_its_proofs(stop):
    with pytest.warns(ConvergenceWarning, match="before it converged"):
        solution = sinkhorn(eta=1e-3, tol=1e-8, **stop)
    assert not solution.converged
    assert solution.risk <= LP_RISK <= solution.risk + solution.gap
    advlab.verify(solution)


@pytest.mark.parametrize("light", [slice(None, None, 7), slice(30), slice(20, 160)])
@pytest.mark.parametrize("tiny", [1e-8, 1e-9, 1e-10, 1e-12, 1e-16, 1e-30, 1e-300])
def test_tiny_weights_take_about_as_many_steps_as_none(tiny, light):
    data, weights = advlab.datasets.load("gaussians"), np.ones(180)
    weights[light] = tiny
    options = {"weights": weights, "method": "sinkhorn", "callback": lambda step: step.iteration > 5000}
    solution = advlab.solve(data.X, data.y, 1.5, **options)
    assert solution.converged
    weights[light] = 0
    assert solution.risk == pytest.approx(advlab.solve(data.X, data.y, 1.5, **options).risk, abs=1e-3)
    advlab.verify(solution)
