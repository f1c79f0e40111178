import functools

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial.distance import cdist
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC

import advlab
from advlab import datasets
from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.models.evasion import fooling_radii, kept_by_model, kept_by_rule
from advlab.adversarial.models.ordinary import HIDDEN_UNITS, MLP_STEPS, MODELS, PENALTY
from advlab.adversarial.rule import Rule
from advlab.core.progress import Monitor

DATA = {
    "gaussians": datasets.load("gaussians", per_class=10),
    "moons": datasets.load("moons", per_class=20),
    "mnist": datasets.load("mnist", classes=[0, 1, 2], per_class=10),
}


@functools.cache
def trained(name, source):
    data = DATA[source]
    return MODELS[name](data.X, data.y, np.ones(len(data.y)), Monitor())


@functools.cache
def radii_of(name, source, norm):
    return fooling_radii(trained(name, source), DATA[source].X, DATA[source].y, NORMS[norm], Monitor())


def disc(norm):
    """A dense net over the unit ball of the plane."""
    angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    rim /= np.linalg.norm(rim, 2 if norm == "l2" else np.inf, axis=1, keepdims=True)
    return np.vstack([rim * length for length in np.linspace(0, 1, 5)])


WEAK_PENALTY = {"alpha": 1 / PENALTY} if "alpha" in LogisticRegression().get_params() else {"C": PENALTY}


@pytest.mark.filterwarnings("error::FutureWarning")
@pytest.mark.parametrize("source", ["gaussians", "moons"])
def test_the_models_answer_as_scikit_learns_do(source):
    X, y = DATA[source].X, DATA[source].y
    places = X.mean(axis=0) + np.random.default_rng(0).normal(size=(300, 2)) * X.std(axis=0)
    Z, asked = ((points - X.mean(axis=0)) / X.std(axis=0).max() for points in (X, places))
    references = {
        "logistic": LogisticRegression(solver="lbfgs", **WEAK_PENALTY),
        "neighbour": KNeighborsClassifier(1),
        "svm": OneVsRestClassifier(SVC(C=PENALTY, gamma=1 / Z.var(axis=0).sum())),
    }
    for name, reference in references.items():
        assert (trained(name, source).predict(places) == reference.fit(Z, y).predict(asked)).all()
    assert np.mean(trained("mlp", source).predict(X) == y) > 0.9


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("source", ["gaussians", "moons"])
def test_the_network_trains_as_scikit_learns_does(source):
    X, y = DATA[source].X, DATA[source].y
    Z, weights = (X - X.mean(axis=0)) / X.std(axis=0).max(), np.linspace(0.5, 1.5, len(y))
    steps = {"max_iter": MLP_STEPS, "n_iter_no_change": MLP_STEPS, "learning_rate_init": 0.03}
    reference = MLPClassifier((HIDDEN_UNITS,), random_state=0, **steps).fit(Z, y, weights)
    scores = MODELS["mlp"](X, y, weights, Monitor()).scores(X)
    assert softmax(scores, axis=1) == pytest.approx(reference.predict_proba(Z), abs=1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_answers_along_rays_as_it_does_anywhere(name):
    model, rng = trained(name, "gaussians"), np.random.default_rng(0)
    (starts, moves), shares = rng.normal(size=(2, 200, 2)) * 4, rng.random((200, 1))
    found = model.rays(starts).along(moves / model.unit).only(np.arange(50, 200)).scores(shares[50:])
    assert found == pytest.approx(model.scores(starts + shares * moves)[50:])


@pytest.mark.parametrize("name", MODELS)
def test_gradients_match_differences(name):
    model, places = trained(name, "gaussians"), np.random.default_rng(0).normal(size=(20, 2)) * 3
    rises = [model.scores(places + step) - model.scores(places - step) for step in 1e-6 * np.eye(2)]
    expected = np.column_stack([rise[:, 4] - rise[:, 1] for rise in rises]) / 2e-6
    found = model.rays(places).gradient(np.full(20, 1), np.full(20, 4)) / model.unit
    assert found == pytest.approx(expected, abs=1e-5)


def test_the_linear_attack_matches_a_linear_program():
    data, model = DATA["gaussians"], trained("logistic", "gaussians")
    offsets = model.scores(np.zeros((1, 2)))[0]
    slopes = (model.scores(np.eye(2)) - offsets).T
    box = [[1, 0, -1], [-1, 0, -1], [0, 1, -1], [0, -1, -1]]
    radii = radii_of("logistic", "gaussians", "linf")
    for x, own, radius in zip(data.X[::5], data.y[::5], radii[::5], strict=True):
        scores = slopes @ x + offsets
        shortest = [
            linprog(
                [0, 0, 1],
                [*box, [*(slopes[own] - slopes[rival]), 0]],
                [0, 0, 0, 0, scores[rival] - scores[own]],
                bounds=(None, None),
            ).fun
            for rival in set(range(6)) - {own}
        ]
        assert radius == pytest.approx(min(shortest), abs=1e-7)


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("name", MODELS)
def test_radii_agree_with_a_dense_net(name, norm):
    """A slightly larger ball holds a mistake, and a slightly smaller one holds none."""
    data, model = DATA["gaussians"], trained(name, "gaussians")
    for x, own, radius in zip(data.X, data.y, radii_of(name, "gaussians", norm), strict=True):
        assert (model.predict(x + 1.03 * radius * disc(norm)) != own).any()
        assert radius == 0 or (model.predict(x + 0.97 * radius * disc(norm)) == own).all()


def test_the_search_finds_the_known_radius_among_784_features():
    """A training point of the nearest-neighbour rule is safe for at least half the way to another class."""
    data = DATA["mnist"]
    half = np.where(data.y[:, None] != data.y, cdist(data.X, data.X), np.inf).min(axis=1) / 2
    ratios = radii_of("neighbour", "mnist", "l2") / half
    assert 1 - 1e-9 <= ratios.min() <= ratios.max() < 1.02


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("eps", [0, 1.5, 3, 9])
def test_the_meeting_points_alone_put_every_model_above_the_bound(eps, norm):
    data = DATA["gaussians"]
    attack = advlab.solve(data.X, data.y, eps, norm=norm)
    for name in MODELS:
        kept = kept_by_model(trained(name, "gaussians"), np.full(len(data.y), np.inf), data.y, attack)
        assert 1 - kept.mean() >= attack.risk - 1e-9
        for survives in (np.arange(len(kept)) % 3 > 0, np.zeros(len(kept), bool)):
            radii = np.where(survives, np.inf, 0)
            assert (kept_by_model(trained(name, "gaussians"), radii, data.y, attack) == kept * survives).all()


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_the_search_on_the_optimal_rule_is_sound_and_strong(norm):
    data, fresh = DATA["gaussians"], datasets.load("gaussians", per_class=10, seed=1)
    training = advlab.solve(data.X, data.y, 1.5, norm=norm)
    rule = Rule(training, data.y, 6)
    seen = kept_by_rule(rule, training, data.y, training, data.y, Monitor())
    assert 1 - seen.mean() == pytest.approx(training.risk, abs=1e-7)
    attack = advlab.solve(fresh.X, fresh.y, 1.5, norm=norm)
    found = kept_by_rule(rule, training, data.y, attack, fresh.y, Monitor())
    net = [
        rule.probabilities(x + 1.5 * disc(norm))[:, y].min() for x, y in zip(fresh.X, fresh.y, strict=True)
    ]
    assert found.mean() == pytest.approx(np.mean(net), abs=0.04)


def test_a_callback_stops_the_work():
    data, monitor = DATA["moons"], Monitor(time_limit=0)
    with pytest.raises(advlab.Stopped):
        MODELS["mlp"](data.X, data.y, np.ones(len(data.y)), monitor)
    with pytest.raises(advlab.Stopped):
        fooling_radii(trained("svm", "moons"), data.X, data.y, NORMS["l2"], monitor)
