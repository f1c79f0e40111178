"""The summaries of an attack, and Proposition 1."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import advlab
from advlab.adversarial import analysis


def crowd(seed, classes=5):
    random = np.random.default_rng(seed)
    y = np.repeat(list("edcbafg"[:classes]), 4)
    return random.standard_normal((len(y), 2)), y, random.random(len(y))


def solve(name, eps, **options):
    data = advlab.datasets.load(name)
    return advlab.solve(data.X, data.y, eps, **options)


def test_a_triple_gives_way_to_three_pairs():
    assert analysis.mass_by_order(solve("six-points", 0.8)) == pytest.approx({1: 0.5, 3: 0.5})
    assert analysis.mass_by_order(solve("six-points", 1.05)) == pytest.approx({2: 1.0})


def test_class_sets_and_confusion_by_hand():
    solution = advlab.solve([[0], [1], [9], [20]], ["a", "b", "a", 7], 0.5, weights=[2, 3, 1, 4])
    sets = analysis.class_sets(solution)
    assert list(sets)[:2] == [{"a", "b"}, {7}]
    assert {"".join(sorted(map(str, labels))): mass for labels, mass in sets.items()} == pytest.approx(
        {"ab": 0.2, "7": 0.4, "a": 0.1, "b": 0.1}
    )
    expected = [[0.4, 0, 0], [0, 0.2, 0.1], [0, 0.1, 0.2]]
    np.testing.assert_allclose(analysis.confusion(solution, [7, "b", "a"]), expected, atol=1e-9)
    for classes in (["a", "b"], ["a", "b", 7, 7]):
        with pytest.raises(ValueError, match="each label"):
            analysis.confusion(solution, classes)


@pytest.mark.parametrize("method", ["lp", "sinkhorn"])
def test_every_summary_adds_up_to_the_risk(method):
    X, y, weights = crowd(0)
    solution = advlab.solve(X, y, 0.7, weights=weights, method=method)
    matrix, shares = analysis.confusion(solution, "abcde"), analysis.mass_by_order(solution)
    np.testing.assert_allclose(matrix.sum(axis=1), [solution.weights[y == label].sum() for label in "abcde"])
    errors = [(len(labels) - 1) * mass for labels, mass in analysis.class_sets(solution).items()]
    assert errors == sorted(errors, reverse=True)
    by_order = sum(share * (1 - 1 / order) for order, share in shares.items())
    assert [1 - matrix.trace(), sum(errors), by_order] == pytest.approx([solution.risk] * 3)


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("seed", range(6))
def test_proposition_1_and_the_lossless_order(seed, norm):
    X, y, weights = crowd(seed)
    eps, options = 0.3 + 0.25 * seed, {"norm": norm, "weights": weights}
    whole = advlab.solve(X, y, eps, **options)
    risks = {order: advlab.solve(X, y, eps, order=order, **options).risk for order in range(1, 6)}
    for order, risk in risks.items():
        loss = sum(
            share / k * (k / order - 1) for k, share in analysis.mass_by_order(whole).items() if k > order
        )
        assert analysis.truncation_bound(whole, order) == pytest.approx(whole.risk - loss)
        assert whole.risk - loss - 1e-8 <= risk <= whole.risk + 1e-8
    smallest = min(order for order, risk in risks.items() if risk > whole.risk - 1e-8)
    assert list(analysis.lossless_order(whole)) == [smallest]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_bound_is_the_risk_of_an_attack_that_verifies(order):
    X, y, weights = crowd(1)
    whole = advlab.solve(X, y, 1.2, weights=weights)
    assert analysis.group_orders(whole).max() > 3
    groups, masses = [], []
    for group, mass in zip(whole.groups, whole.masses, strict=True):
        members = group[group >= 0].tolist()
        size = min(order, len(members))
        for part in itertools.combinations(members, size):
            groups.append([*part, *[-1] * (order - size)])
            masses.append(mass / math.comb(len(members) - 1, size - 1))
    risk = analysis.truncation_bound(whole, order)
    attack = {"groups": np.array(groups, np.int32), "masses": np.array(masses)}
    advlab.verify(
        replace(whole, order=order, risk=risk, gap=whole.risk + whole.gap - risk, converged=False, **attack)
    )


def test_the_bound_is_tight_on_the_triangle():
    assert analysis.truncation_bound(solve("triangle", 0.6), 2) == pytest.approx(0.5)
    assert solve("triangle", 0.6, order=2).risk == pytest.approx(0.5)


@pytest.mark.parametrize(("eps", "order"), [(0, 1), (0.55, 2), (0.6, 3)])
def test_the_lossless_order_of_the_triangle(eps, order):
    assert list(analysis.lossless_order(solve("triangle", eps))) == [order]


def test_unfinished_solves_leave_the_lossless_order_open():
    whole = solve("gaussians", 1.5)
    assert list(analysis.lossless_order(whole)) == [2]
    hurried = analysis.lossless_order(whole, lambda order: solve("gaussians", 1.5, order=order, time_limit=0))
    assert hurried == range(2, analysis.group_orders(whole).max() + 1) and len(hurried) > 1
    assert analysis.lossless_order(solve("gaussians", 1.5, time_limit=0)) == range(1, 7)
