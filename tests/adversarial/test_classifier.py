import itertools

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.model_selection import cross_val_score
from sklearn.utils.estimator_checks import parametrize_with_checks

import advlab
from advlab import RobustClassifier, datasets
from advlab.adversarial.problem import SLACK
from advlab.adversarial.rule import Rule

NORMS = ("l2", "linf")


@parametrize_with_checks([RobustClassifier(), RobustClassifier(eps=0.2, norm="linf")])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_a_small_budget_needs_no_allowance_for_a_poor_score():
    data = datasets.load("iris")
    assert cross_val_score(RobustClassifier(0.1), data.X, data.y).mean() > 0.9


def least_probabilities(model, X, y, weights=None):
    """What a hostile search leaves of each point's own label: the rim, the inside and the meeting points."""
    rng = np.random.default_rng(0)
    columns = np.searchsorted(model.classes_, y)
    directions = np.vstack([rng.normal(size=(24, X.shape[1])), np.eye(X.shape[1]), -np.eye(X.shape[1])])
    directions = np.vstack([directions, np.sign(directions)])
    directions /= np.linalg.norm(directions, 2 if model.norm == "l2" else np.inf, axis=1, keepdims=True)
    least = np.ones(len(X))
    for length in (0, 0.5, 1, 1 + SLACK / 2):
        moved = X[:, None] + length * model.eps * directions
        found = model.predict_proba(moved.reshape(-1, X.shape[1])).reshape(*moved.shape[:2], -1)
        least = np.minimum(least, found[np.arange(len(X)), :, columns].min(axis=1))
    attack = advlab.solve(X, y, model.eps, norm=model.norm, weights=weights)
    for group, found in zip(attack.groups, model.predict_proba(attack.centers), strict=True):
        rows = group[group >= 0]
        least[rows] = np.minimum(least[rows], found[columns[rows]])
    return least, attack


def assert_meets_the_bound(X, y, eps, norm, weights=None):
    model = RobustClassifier(eps, norm).fit(X, y, sample_weight=weights)
    least, attack = least_probabilities(model, X, y, weights)
    assert attack.weights @ (1 - least) == pytest.approx(attack.risk, abs=1e-8)
    assert model.risk_ == pytest.approx(attack.risk, abs=1e-8)
    assert (least >= model.potentials_ - 1e-8).all()
    return model


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize(
    ("name", "eps"),
    [
        *[("gaussians", eps) for eps in (0, 1.5, 2.6, 9)],
        *[("iris", eps) for eps in (0.1, 0.25, 0.5, 1.3)],  # on a grid of 0.1, so full of ties
        ("glass", 0.4),
        ("two-points", 0.5),
        ("triangle", 0.5),
        ("triangle", 3**-0.5),
        ("six-points", 1.05),
    ],
)
def test_worst_case_error_is_the_bound(name, eps, norm):
    data = datasets.load(name, per_class=25)
    assert_meets_the_bound(data.X, data.y, eps, norm)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("eps", [0, 0.5, 0.5**0.5, 1])
def test_ties_duplicates_weights_and_text_labels(eps, norm):
    rng = np.random.default_rng(1)
    X = rng.integers(0, 4, (40, 2)).astype(float)
    y = rng.choice(["cat", "dog", "<b>", "é"], 40)
    model = assert_meets_the_bound(X, y, eps, norm, rng.integers(0, 5, 40) * 0.37)
    assert set(model.predict(X)) <= set(y)


def test_every_cell_of_the_square_balls_keeps_the_promise():
    """Squares on a grid cut the plane into few cells, so this worst case is exact and needs no solver."""
    rng = np.random.default_rng(2)
    X, y = rng.integers(0, 7, (30, 2)).astype(float), rng.integers(0, 4, 30)
    model = RobustClassifier(1, "linf").fit(X, y)
    moves = np.array(list(itertools.product(np.linspace(-1, 1, 9), repeat=2)))
    least = [model.predict_proba(point + moves)[:, label].min() for point, label in zip(X, y, strict=True)]
    assert 1 - np.mean(least) == pytest.approx(model.risk_)
    assert model.risk_ > 0.3


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
@pytest.mark.parametrize(("stretch", "risk"), [(0, 0.5), (0.9 * SLACK, 0.5), (1.1 * SLACK, 0)])
def test_the_slack_is_the_solvers(norm, unit, stretch, risk):
    X = np.array([[-1.0, 0], [1, 0]]) * (1 + stretch) * unit
    assert assert_meets_the_bound(X, np.array([0, 1]), unit, norm).risk_ == risk


def test_only_the_probabilities_meet_the_bound_on_a_triangle():
    data = datasets.load("triangle")
    model = RobustClassifier(0.54).fit(data.X, data.y)
    midpoints = (data.X + np.roll(data.X, -1, axis=0)) / 2
    assert model.potentials_ == pytest.approx([0.5] * 3)
    assert model.predict_proba(midpoints) == pytest.approx(np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]]) / 2)
    labels = model.predict(midpoints)
    assert sum(labels[k] == labels[k - 1] == k for k in range(3)) <= 1  # an error of 2/3 at least


def test_the_nearest_class_gets_what_no_ball_claims():
    model = RobustClassifier(0.1).fit([[0], [4], [9]], ["a", "b", "c"], sample_weight=[1, 1, 0])
    assert model.predict_proba([[-50], [2], [9]]).tolist() == [[1, 0, 0], [0.5, 0.5, 0], [0, 1, 0]]


def test_the_order_of_the_rows_has_no_effect():
    data = datasets.load("gaussians")
    rows = np.random.default_rng(0).permutation(len(data.y))
    shuffled = RobustClassifier(2).fit(data.X[rows], data.y[rows])
    assert (shuffled.potentials_ == RobustClassifier(2).fit(data.X, data.y).potentials_[rows]).all()


def test_a_stopped_fit_warns_and_keeps_its_own_promise():
    data = datasets.load("gaussians", per_class=10)
    with pytest.warns(ConvergenceWarning, match="time_limit"):
        model = RobustClassifier(2, time_limit=0).fit(data.X, data.y)
    least, attack = least_probabilities(model, data.X, data.y)
    assert model.risk_ < attack.risk <= 1 - least.mean() <= model.risk_ + model.gap_ + 1e-9


@pytest.mark.parametrize(
    ("options", "weights", "message"),
    [
        ({"eps": -1}, None, "eps must not be negative"),
        ({"norm": "l1"}, None, "norm must be one of"),
        ({}, [1, -1], "sample_weight has a negative entry"),
        ({}, [1], "sample_weight has length 1"),
    ],
)
def test_bad_input_is_named_and_leaves_nothing_fitted(options, weights, message):
    model = RobustClassifier(**options)
    with pytest.raises(ValueError, match=message):
        model.fit([[0], [1]], [0, 1], sample_weight=weights)
    with pytest.raises(NotFittedError):
        model.predict([[0]])


def test_truncated_potentials_are_refused():
    data = datasets.load("triangle")
    with pytest.raises(ValueError, match="untruncated"):
        Rule(advlab.solve(data.X, data.y, 1, order=2), data.y, 3)
