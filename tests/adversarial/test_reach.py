import importlib
import io
import pickle
from dataclasses import replace

import numpy as np
import pytest

import advlab
from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.adversarial.models.evasion import fooling_radii
from advlab.adversarial.models.ordinary import MODELS
from advlab.adversarial.models.pgd import STRENGTHS, under_pgd
from advlab.adversarial.models.training import start_training
from advlab.adversarial.problem import make_problem
from advlab.adversarial.separation import closest_pair, first_meeting
from advlab.core.progress import Monitor

IRIS = advlab.datasets.load("iris")
NORMS = ["l2", "linf"]


@pytest.mark.parametrize(
    ("reach", "norm", "risk"),
    [
        ([1, 1, 0.5, 0.25], "l2", 0.04),
        ([1, 1, 0.5, 0.25], "linf", 0.053333),
        ([1, 1, 1, 0], "l2", 0.026667),
        ([1, 1, 1, 0], "linf", 0.026667),
    ],
)
def test_known_values(reach, norm, risk):
    assert advlab.solve(IRIS.X, IRIS.y, 0.5, norm=norm, reach=reach).risk == pytest.approx(risk, abs=1e-6)


def table(movable, size=90, classes=4, seed=0):
    """With two fixed features in the middle, and rows that differ in nothing else."""
    rng = np.random.default_rng(seed)
    reach = np.insert(rng.choice([0.5, 1, 30], movable), [1, 1], 0) if movable else np.zeros(2)
    X = rng.normal(size=(size, len(reach))).round(1) * reach / max(movable, 1) ** 0.5
    X[::3] = X[1::3]
    X[:, reach == 0] = rng.integers(2, size=(size, 2)) * 1e-9
    return X, rng.integers(classes, size=size), reach


def cell_by_cell(X, y, reach):
    cells = np.unique(X[:, reach == 0], axis=0, return_inverse=True)[1].ravel()
    inner = X[:, reach > 0] / reach[reach > 0] if reach.any() else np.zeros((len(X), 1))
    return [(inner[cells == cell], y[cells == cell], np.mean(cells == cell)) for cell in np.unique(cells)]


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("movable", [0, 1, 2, 5, 60])
def test_each_set_of_fixed_values_is_a_problem_of_its_own(movable, classes, norm):
    X, y, reach = table(movable, classes=classes)
    eps, parts, options = (
        0.7 if norm == "l2" or movable < 9 else 0.25,
        cell_by_cell(X, y, reach),
        {"norm": norm, "reach": reach},
    )
    found = advlab.solve(X, y, eps, **options)
    assert (
        0 < found.risk == pytest.approx(sum(w * advlab.solve(A, b, eps, norm=norm).risk for A, b, w in parts))
    )
    loss = advlab.cross_entropy(X, y, eps, **options)
    assert loss.loss == pytest.approx(
        sum(w * advlab.cross_entropy(A, b, eps, norm).loss for A, b, w in parts), abs=3e-6
    )
    counts = [advlab.count_interactions(A, b, eps, norm=norm) for A, b, _ in parts]
    whole = {order: sum(each.get(order, 0) for each in counts) for order in set().union(*counts)}
    assert advlab.count_interactions(X, y, eps, **options) == whole
    listed = advlab.list_interactions(X, y, eps, **options)
    assert listed.counts() == whole and np.array_equal(listed.reach, reach)
    assert advlab.sweep(X, y, [eps, 0, 2 * eps], **options)[0].risk == pytest.approx(found.risk)
    blurred = advlab.solve(X, y, eps, method="sinkhorn", eta=0.05, **options)
    assert blurred.risk - 1e-9 <= found.risk <= blurred.risk + blurred.gap + 1e-9
    for result in (advlab.least_effort(found), loss, blurred):
        advlab.save(result, file := io.BytesIO())
        advlab.verify(result := advlab.load(io.BytesIO(file.getvalue())))
        assert np.array_equal(result.X, X) and np.array_equal(result.reach, reach)
        moves = advlab.attacked(result)[0] - X[result.groups[result.groups >= 0]]
        assert not moves[:, reach == 0].any()
        assert norm_of_moves(norm, reach).lengths(moves).max() <= eps * (1 + 1e-8)
    moved, labels, weights = advlab.attacked(found)
    answers = pickle.loads(pickle.dumps(advlab.RobustClassifier(eps, **options).fit(X, y))).predict_proba(
        moved
    )
    assert 1 - weights @ answers[np.arange(len(labels)), labels] == pytest.approx(found.risk)


@pytest.mark.parametrize("movable", [3, 60])
def test_the_first_meeting_keeps_to_the_fixed_features(movable):
    X, y, reach = table(movable, 600)
    X[:, 0] += np.arange(len(X)) / 999
    first = first_meeting(X, y, "l2", reach=reach)
    assert first == pytest.approx(min(first_meeting(A, b, "l2") for A, b, _ in cell_by_cell(X, y, reach)))
    pair = closest_pair(X, y, "l2", None, reach, first)
    assert advlab.solve(X[pair], y[pair], first, reach=reach).risk == 0.5
    assert first_meeting(np.eye(2), np.arange(2), "l2", reach=np.array([1.0, 0])) is None


def test_a_proof_for_one_attacker_is_none_for_another():
    free, reach = advlab.solve(IRIS.X, IRIS.y, 0.5), np.array([1.0, 1, 1, 0])
    held = advlab.solve(IRIS.X, IRIS.y, 0.5, reach=reach, start=free)
    assert held.risk == pytest.approx(4 / 150) and advlab.solve(
        IRIS.X, IRIS.y, 0.5, start=held
    ).risk == pytest.approx(free.risk)
    with pytest.raises(ValueError, match="differ in a fixed feature"):
        advlab.verify(replace(free, reach=reach))
    with pytest.raises(ValueError, match="fit in one ball"):
        advlab.verify(replace(held, reach=None))


def test_new_fixed_values_get_the_class_nearest_in_the_others():
    model = advlab.RobustClassifier(0.1, reach=[1, 0]).fit([[0, 0], [9, 1]], ["a", "b"])
    assert model.predict([[9, 0], [0, 1], [1, 7], [8, 0.1]]).tolist() == ["a", "b", "a", "b"]


@pytest.mark.parametrize(
    ("reach", "words"),
    [
        ([1, 1, -1, 1], "negative"),
        ([1, np.nan, 1, 1], "NaN"),
        ([1, None, 1, 1], ""),
        ([np.inf, 1, 1, 1], "inf"),
        ([1, 1], "each of the 4"),
        ([1e-320, 1, 1, 1], "overflows"),
        (2, ""),
    ],
)
def test_a_bad_reach_is_named(reach, words):
    with pytest.raises(ValueError, match=f"reach.*{words}"):
        advlab.solve(IRIS.X, IRIS.y, 0.5, reach=reach)


@pytest.mark.parametrize("norm", NORMS)
def test_attacks_on_models_keep_to_the_reach(norm):
    X, labels, reach = IRIS.X, IRIS.y, np.array([2, 0.5, 0, 0])
    problem = make_problem(X, labels, 0.5, norm, None, None, reach)
    network = start_training(problem, STRENGTHS["weak"], 8).advanced(20, Monitor()).network
    moves = under_pgd(network, problem, STRENGTHS["strong"], Monitor()).places - X
    assert not moves[:, 2:].any() and problem.moves.lengths(moves).max() == pytest.approx(0.5)
    for name, fit in MODELS.items():
        model = fit(X, labels, problem.weights, Monitor())
        right = model.predict(X) == labels
        assert np.isinf(
            fooling_radii(model, X, labels, norm_of_moves(norm, 0 * reach), Monitor())[right]
        ).all()
        if name == "logistic":  # only the first feature moves, so trying both ends tells
            radii = fooling_radii(model, X, labels, norm_of_moves(norm, np.array([2.0, 0, 0, 0])), Monitor())
            fooled = [model.predict(X + np.array([step, 0, 0, 0])) != labels for step in (-3, 0, 3)]
            assert np.array_equal(radii <= 1.5, np.any(fooled, axis=0))


@pytest.mark.parametrize(
    ("name", "risk", "options"),
    [
        ("iris", 0.1, {}),
        ("iris", 0.1, {"norm": "linf"}),
        ("iris", 2 / 3, {}),
        ("iris", 1e-6, {"order": 2}),
        ("iris", 0.03, {"reach": [1, 1, 1, 0]}),
        ("gaussians", 0.55, {}),
        ("glass", 0.3, {"weights": np.arange(214.0)}),
    ],
)
def test_the_least_budget(name, risk, options):
    data = advlab.datasets.load(name)
    eps = advlab.least_budget(data.X, data.y, risk, **options)
    at, below = (advlab.solve(data.X, data.y, each, **options).risk for each in (eps, eps * (1 - 1e-4)))
    assert below < risk <= at + 1e-10


def test_the_least_budget_where_a_stopped_attack_is_thinned_below_the_risk():
    data = advlab.datasets.load("gaussians", per_class=30)
    eps = advlab.least_budget(data.X, data.y, 0.5)
    at, below = (advlab.solve(data.X, data.y, each).risk for each in (eps, eps * (1 - 1e-4)))
    assert below < 0.5 <= at + 1e-10


def test_the_least_budget_takes_ten_solves_on_average(monkeypatch):
    module, calls = importlib.import_module("advlab.adversarial.least_budget"), []
    real = module.solve_exactly
    monkeypatch.setattr(module, "solve_exactly", lambda *given: calls.append(0) or real(*given))
    cases = [(name, risk) for name in ("iris", "glass", "moons") for risk in (0.05, 0.1, 0.2, 0.3)]
    for name, risk in cases:
        data = advlab.datasets.load(name)
        advlab.least_budget(data.X, data.y, risk)
    assert len(calls) <= 10 * len(cases)


def test_the_ends_of_the_least_budget():
    assert (
        advlab.least_budget([[0], [0], [5]], [0, 1, 1], 1 / 3) == advlab.least_budget(IRIS.X, IRIS.y, 0) == 0
    )
    assert advlab.least_budget([[0], [0], [5], [6]], [0, 1, 1, 0], 0.5) == pytest.approx(0.5)
    assert advlab.least_budget([[0], [2e-90], [1], [2]], [0, 1, 1, 0], 0.25) == pytest.approx(1e-90, abs=0)
    for options, most in (({}, "0.666667"), ({"order": 2}, "0.5"), ({"reach": [1, 1, 1, 0]}, "0.04")):
        with pytest.raises(ValueError, match=f"the most that one can is {most}"):
            advlab.least_budget(IRIS.X, IRIS.y, 0.7, **options)
    with pytest.raises(ValueError, match=r"of 0\.666667; the most that one can is 0\.666666666667"):
        advlab.least_budget(IRIS.X, IRIS.y, 0.666667)
    with pytest.raises(advlab.Stopped, match="between"):
        advlab.least_budget(IRIS.X, IRIS.y, 0.1, time_limit=0)
