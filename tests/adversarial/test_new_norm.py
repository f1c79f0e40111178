"""The recipe in CONTRIBUTING.md, followed for ℓ1."""

import io
import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import advlab
from advlab.adversarial.geometry.norms import NORMS, Norm
from advlab.cli import main
from advlab.live.views.attack import AttackView
from advlab.live.views.barycenter import BarycenterView
from advlab.live.views.classifier import ClassifierView
from advlab.live.views.interactions import InteractionsView
from tests.live.watching import problem_of, screen


class L1(Norm):
    symbol, shape = "ℓ1", "diamond"

    def lengths(self, vectors):
        return np.abs(vectors).sum(axis=1)

    def support_points(self, directions):
        return np.sign(directions) * np.eye(directions.shape[1])[np.abs(directions).argmax(axis=1)]

    def center(self, points):
        signs = np.array(list(itertools.product([-1, 1], repeat=points.shape[1])))
        rows = np.column_stack([-signs, -np.ones(len(signs))])
        cost = np.eye(points.shape[1] + 1)[-1]
        return linprog(cost, rows, -(points @ signs.T).max(axis=0), bounds=(None, None)).x[:-1]


@pytest.fixture(autouse=True)
def l1(monkeypatch):
    monkeypatch.setitem(NORMS, "l1", L1())


def cloud(features):
    return np.random.default_rng(3).normal(size=(16, features)), np.arange(16) % 4


@pytest.mark.parametrize("eps", [0.4, 0.8, 1.3])
def test_in_the_plane_it_is_the_square_turned(eps):
    X, y = cloud(2)
    turned = X @ [[1, 1], [1, -1]]
    found, known = advlab.solve(X, y, eps, norm="l1"), advlab.solve(turned, y, eps, norm="linf")
    assert found.converged and found.risk == pytest.approx(known.risk) and found.risk > 0
    assert advlab.count_interactions(X, y, eps, norm="l1") == advlab.count_interactions(
        turned, y, eps, norm="linf"
    )
    loss = advlab.cross_entropy(turned, y, eps, norm="linf").loss
    assert advlab.cross_entropy(X, y, eps, norm="l1").loss == pytest.approx(loss, abs=2e-6)
    blurred = advlab.solve(X, y, eps, norm="l1", method="sinkhorn", eta=0.05)
    assert blurred.risk - 1e-9 <= known.risk <= blurred.risk + blurred.gap + 1e-9


def test_pairs_do_not_decide_in_space():
    corners = [[0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]]  # 2 apart, and 1.5 from their centre
    risks = [advlab.solve(corners, range(4), eps, norm="l1").risk for eps in (0.99, 1, 1.49, 1.5)]
    assert risks == pytest.approx([0, 2 / 3, 2 / 3, 3 / 4])


def test_its_attack_is_allowed_saved_verified_and_met_by_the_classifier():
    X, y = cloud(3)
    solution, file = advlab.least_effort(advlab.solve(X, y, 1.5, norm="l1")), io.BytesIO()
    advlab.save(solution, file)
    advlab.verify(advlab.load(io.BytesIO(file.getvalue())))
    moved, labels, weights = advlab.attacked(solution)
    assert np.abs(moved - X[solution.groups[solution.groups >= 0]]).sum(axis=1).max() <= 1.5 + 1e-8
    answers = advlab.RobustClassifier(1.5, norm="l1").fit(X, y).predict_proba(moved)
    assert solution.least_effort and solution.risk > 0.3
    assert 1 - weights @ answers[np.arange(len(labels)), labels] == pytest.approx(solution.risk)


def test_the_command_takes_it(capsys):
    assert main(["bound", "two-points", "--norm", "l1", "--eps", "2"]) == 0
    assert "0.5000" in capsys.readouterr().out


@pytest.mark.parametrize("view", [AttackView, BarycenterView, InteractionsView, ClassifierView])
def test_the_pages_show_it(view):
    frame = screen(view(problem_of(advlab.datasets.load("two-points"), norm="l1")), eps=2.0).frame
    assert "error" not in frame and (frame.get("risk") == 0.5 or "50.0%" in str(frame))
