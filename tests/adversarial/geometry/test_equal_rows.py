"""Equal rows of one class cost no more than one, in everything but a list of the groups."""

import math

import numpy as np
import pytest

import advlab
from tests.adversarial import brute

RANDOM = np.random.default_rng(0)
X, Y = RANDOM.integers(5, size=(30_000, 2)), RANDOM.integers(3, size=30_000)
DISTINCT, COPIES = np.unique(np.column_stack([X, Y]), axis=0, return_counts=True)
POINTS, LABELS = DISTINCT[:, :2], DISTINCT[:, 2]


def test_cross_entropy():
    found, expected = (
        advlab.cross_entropy(X, Y, 0.75),
        advlab.cross_entropy(POINTS, LABELS, 0.75, weights=COPIES),
    )
    assert found.converged and found.loss == pytest.approx(expected.loss, abs=1e-6)
    assert len(found.groups) < 1.1 * len(X)
    advlab.verify(found)
    assert advlab.attacked(found)[2].sum() == pytest.approx(1)


def test_sinkhorn_has_the_optimum_that_it_has_on_rows_that_differ_slightly():
    few = {"y": Y[:150], "eps": 0.75, "method": "sinkhorn", "eta": 0.1, "tol": 1e-9}
    apart = advlab.solve(X[:150] + 1e-6 * RANDOM.random((150, 2)), **few)
    assert advlab.solve(X[:150], **few).risk == pytest.approx(apart.risk, abs=1e-7)
    found = advlab.solve(X, Y, 0.75, method="sinkhorn", accuracy=0.01)
    assert found.converged and found.risk == pytest.approx(advlab.solve(X, Y, 0.75).risk, abs=0.01)
    advlab.verify(found)


@pytest.mark.parametrize("time_limit", [None, 0])
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_copies_may_have_any_weights(time_limit):
    weights = RANDOM.choice([0, 1e-200, 1e-13, 1e-5, 1, 3], 600)
    options = {"weights": weights, "time_limit": time_limit}
    advlab.verify(advlab.cross_entropy(X[:600], Y[:600], 0.5, **options))
    advlab.verify(advlab.solve(X[:600], Y[:600], 0.5, method="sinkhorn", **options))


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_counts(norm):
    expected = []
    for eps in (0, 0.5, 0.75):
        counts = {}
        for group in brute.all_groups(POINTS, LABELS, eps, norm):
            counts[len(group)] = counts.get(len(group), 0) + math.prod(COPIES[list(group)].tolist())
        expected.append(counts)
    assert advlab.count_interactions(X, Y, [0, 0.5, 0.75], norm=norm) == expected


def test_counts_beyond_a_machine_integer():
    counts = advlab.count_interactions(np.zeros((10_000, 3)), np.arange(10_000) % 10, 1)
    assert counts == {order: math.comb(10, order) * 1000**order for order in range(1, 11)}


def test_least_effort_and_the_classifier():
    expected = advlab.least_effort(advlab.solve(POINTS, LABELS, 0.75, weights=COPIES))
    found = advlab.least_effort(advlab.solve(X, Y, 0.75))
    assert found.least_effort and found.effort == pytest.approx(expected.effort)
    assert advlab.RobustClassifier(0.75).fit(X, Y).risk_ == pytest.approx(expected.risk)
