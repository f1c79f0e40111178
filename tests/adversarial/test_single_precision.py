"""float32 input gives what the same decimals, or the same 255ths, give in float64."""

import numpy as np
import pandas as pd
import pytest

import advlab
from advlab.adversarial import analysis
from advlab.cli import main
from tests.core.test_precision import Tensor

f32 = np.float32
IRIS = advlab.datasets.load("iris")
LEVELS = np.random.default_rng(0).integers(0, 5, (90, 3)) * 8 + [3, 100, 201]
CASES = {
    "decimals": (IRIS.X, IRIS.X.astype(f32), IRIS.y, 0.35),
    "divided": (LEVELS / 255, LEVELS.astype(f32) / 255, np.arange(90) % 3, 8 / 255),
    "multiplied": (LEVELS / 255, LEVELS.astype(f32) * f32(1 / 255), np.arange(90) % 3, 4 / 255),
}
each_case = pytest.mark.parametrize(("X", "single", "y", "eps"), CASES.values(), ids=CASES)


@pytest.mark.parametrize(
    "hold",
    [
        np.asarray,
        lambda X: X.astype(np.float16),
        lambda X: [list(row) for row in X],
        lambda X: pd.DataFrame(IRIS.X).astype({0: f32, 2: "Float32", 3: np.float16}),
        Tensor,
    ],
)
def test_iris_keeps_its_ties_however_it_is_held(hold):
    X = hold(IRIS.X.astype(f32))
    assert advlab.solve(X, IRIS.y, 0.2, norm="linf").risk == pytest.approx(0.08)
    model = advlab.RobustClassifier(0.2, "linf").fit(X, IRIS.y)
    assert model.risk_ == pytest.approx(0.08)
    assert np.array_equal(model.predict_proba(X), model.predict_proba(IRIS.X))


@each_case
@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_every_solver_and_count(X, single, y, eps, norm):
    def results(X, eps):
        solution, loss = advlab.solve(X, y, eps, norm=norm), advlab.cross_entropy(X, y, eps, norm)
        return [
            solution.risk,
            advlab.solve(X, y, eps, norm=norm, method="sinkhorn", eta=0.1).risk,
            advlab.least_effort(solution).effort,
            loss.loss,
            advlab.attacked(loss)[0].tolist(),
            analysis.mass_by_order(solution),
            advlab.count_interactions(X, y, eps, norm=norm),
            advlab.list_interactions(X, y, 0.4, norm=norm).counts(eps),
            [each.risk for each in advlab.sweep(X, y, np.array([eps, 2 * eps]), norm=norm)],
        ]

    assert results(single, f32(eps)) == results(X, eps)


@each_case
def test_the_classifier_answers_alike_on_the_edges_of_the_balls(X, single, y, eps):
    model, reference = (advlab.RobustClassifier(*each) for each in [(f32(eps), "linf"), (eps, "linf")])
    model.fit(single, y), reference.fit(X, y)
    assert np.array_equal(model.potentials_, reference.potentials_)
    exact = np.rint((X + eps) * 5100) / 5100
    expected = reference.predict_proba(exact)
    assert np.array_equal(model.predict_proba(single + f32(eps)), expected)
    assert np.array_equal([model.predict_proba(row)[0] for row in exact.astype(f32)[:, None]], expected)


@each_case
def test_a_saved_solution_holds_what_was_solved_and_verifies(X, single, y, eps, tmp_path):
    advlab.save(advlab.solve(single, y, Tensor(f32(eps)), norm="linf"), tmp_path / "s.npz")
    solution = advlab.load(tmp_path / "s.npz")
    assert np.array_equal(solution.X, X) and solution.eps == eps
    assert main(["verify", str(tmp_path / "s.npz")]) == 0
    assert advlab.solve(single, y, eps, norm="linf", start=solution).risk == pytest.approx(solution.risk)


def test_other_data_is_solved_at_its_exact_values():
    X = np.random.default_rng(0).normal(size=(40, 3)).astype(f32)
    assert np.array_equal(advlab.solve(X, np.arange(40) % 2, 0.5).X, X)
    assert advlab.solve(f32([[0], [np.nextafter(f32(1), f32(2))]]), [0, 1], f32(0.5)).risk == 0


def test_masses_that_must_match_exactly_still_do():
    cost = [[1, np.inf], [1, np.inf], [np.inf, 2]]
    marginals = f32([0.1, 0.6, 0.3]), f32([0.7, 0.3])
    assert advlab.multimarginal.solve(cost, marginals).value == pytest.approx(1.3, abs=1e-12)
