"""The browser's arithmetic against the library, and against the paper's Algorithms 2 and 3."""

import numpy as np
import pytest

import advlab
from advlab.studies import drawing
from advlab.studies.grids import grid_for
from tests.live.by_hand.node import answers

KINDS = ("scattered", "ties", "duplicates", "in a line")


def case(kind, norm, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    count = rng.integers(1, 13)
    X, eps = rng.normal(size=(count, 2)).round(2), round(rng.uniform(0.2, 1.6), 2)
    if kind != "scattered":  # tenths are not exact, and 0.3, 0.4 and 0.5 make a right angle
        X, eps = rng.integers(0, 6, (count, 2)) / 10, rng.choice([0, 0.05, 0.1, 0.15, 0.2, 0.25])
    if kind == "duplicates":
        X = X[rng.integers(0, 1 + count // 2, count)]
    if kind == "in a line":
        X = (X[:, :1] * rng.choice([[1, 0], [1, 1], [0.6, 0.8]])).round(3)
    text = drawing.encode(np.column_stack([X + 0.0, rng.integers(0, rng.integers(2, 7), count)]))
    order = [None, None, 2, 3][seed % 4]
    return {"text": text, "eps": float(eps), "norm": norm, "order": order, "eta": [0.02, 0.1, 0.5][seed % 3]}


@pytest.mark.parametrize("norm", ["l2", "linf"])
@pytest.mark.parametrize("kind", KINDS)
def test_seeded_drawings(kind, norm):
    cases = [case(kind, norm, seed) for seed in range(60)]
    for given, found in zip(cases, answers(cases), strict=True):
        data, settings = (
            drawing.decode(given["text"]),
            {name: given[name] for name in ("eps", "norm", "order")},
        )
        listed = advlab.list_interactions(data.X, data.y, **settings).groups
        assert sorted(found["groups"]) == sorted(sorted(row[row >= 0].tolist()) for row in listed)
        assert found["error"] == pytest.approx(advlab.solve(data.X, data.y, **settings).risk, abs=1e-9)
        assert found["complete"] and found["text"] == given["text"]
        assert found["opening"] == pytest.approx(grid_for("draw", data, norm).default)
        table = np.array([[at in group for group in found["groups"]] for at in range(len(data.y))], float)
        check_algorithm_2(table, data.y, given["eta"], found["iterates"])
        check_algorithm_3(table, data.y, given["eta"], found)


def check_algorithm_2(table, labels, eta, iterates):
    mass, potentials = 1 / len(labels), np.zeros(len(labels))
    for iterate in iterates:
        spent = table @ np.exp((potentials @ table - 1) / eta)
        assert iterate["potentials"] == pytest.approx(potentials, abs=1e-9)
        assert iterate["off"] == pytest.approx(np.abs(spent - mass).sum(), abs=1e-9)
        divergences = np.bincount(labels, spent - mass + mass * np.log(mass / spent))
        if iterate is not iterates[-1]:  # the paper lets ties go either way
            assert divergences[iterate["worst"]] >= divergences.max() * (1 - 2e-6)
        potentials += (labels == iterate["worst"]) * eta * np.log(mass / spent)


def check_algorithm_3(table, labels, eta, found):
    mass, rounding = 1 / len(labels), found["rounding"]
    masses = np.exp((np.array(found["last"]) @ table - 1) / eta)
    assert masses.max() <= 1  # so the potentials prove the upper end
    for label in np.unique(labels):
        shares = np.where(labels == label, np.minimum(1, mass / (table @ masses)), 1)
        masses *= np.exp(np.log(shares) @ table)
    masses[: len(labels)] += mass - table @ masses
    assert rounding["rounded"] == pytest.approx(masses, abs=1e-9)
    assert rounding["lower"] - 1e-9 <= found["error"] <= rounding["upper"] + 1e-9
