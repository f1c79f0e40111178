"""What `advlab bound` chooses and says by itself."""

import json

import numpy as np
import pytest

import advlab
from advlab.cli import main


@pytest.fixture
def bound(capsys):
    def command(*words):
        status = main(["bound", *map(str, words), "--json"])
        out, err = capsys.readouterr()
        assert status == 0, err
        return json.loads(out), err

    return command


@pytest.mark.parametrize(("norm", "first"), [("l2", 0.111804), ("linf", 0.1)])
def test_without_eps_ten_round_budgets_span_the_curve(bound, norm, first):
    rows, err = bound("iris", "--norm", norm)
    budgets = [row["eps"] for row in rows]
    assert len(budgets) == 10 and budgets == sorted(set(budgets)) == [round(eps, 2) for eps in budgets]
    assert 0 < rows[0]["risk"] < 0.05 and rows[-1]["risk"] > 0.95 * 2 / 3
    assert len({round(row["risk"], 6) for row in rows}) >= 8
    assert f"meet at eps {first}." in err and "at most 5 s for each" in err


def test_the_stated_time_limit_reaches_the_solver(bound):
    rows, err = bound("gaussians", "--time-limit", 0)
    assert "at most 0 s" in err and rows[5]["status"] == "bracket, not finished"


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_budgets_follow_the_units_of_the_data(bound, tmp_path, unit):
    np.savez(tmp_path / "two.npz", X=np.array([[0.5], [1.5]]) * unit, y=[0, 1])
    rows, _ = bound(tmp_path / "two.npz")
    assert (rows[0]["risk"], rows[-1]["risk"]) == (0, 0.5)
    assert 0.2 * unit < rows[0]["eps"] < rows[-1]["eps"] < unit


def test_chosen_budgets_that_are_too_large_are_left_out(bound, monkeypatch):
    monkeypatch.setattr("advlab.cli.budgets._SAMPLE", 12)
    monkeypatch.setattr("advlab.adversarial.conflicts.pairs._FEW_CONFLICTS", 0)
    monkeypatch.setattr("advlab.adversarial.conflicts.pairs.MOST_CONFLICTS", 2000)
    rows, err = bound("iris", "--loss", "cross-entropy")
    assert 0 < len(rows) < 10 and "The larger budgets are left out" in err


def test_a_bound_of_zero_says_where_the_first_classes_meet(bound):
    (row,), err = bound("iris", "--eps", "8/255")
    assert (row["eps"], row["risk"]) == (8 / 255, 0) and "first classes meet at eps 0.111804." in err
    (row,), err = bound("iris", "--eps", 0.111804)
    assert row["risk"] > 0 and "meet" not in err
    assert bound("iris", "--eps", 0.111803)[0][0]["risk"] == 0


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_the_features_are_named_and_so_is_one_that_dominates(bound, tmp_path, norm):
    iris, path = advlab.datasets.load("iris"), tmp_path / "flowers.csv"
    mass = np.random.default_rng(0).normal(4000, 800, 150)
    table = np.column_stack([iris.X[:, 2:], mass, iris.y])
    np.savetxt(path, table, "%g", ",", header="length,width,mass,class", comments="")
    options = (path, "--eps", 1, "--norm", norm)
    err = bound(*options)[1]
    assert "features: length, width, mass\n" in err and "“mass” supplies nearly all" in err
    assert "supplies" not in bound(*options, "--scaling", "standardise")[1]
    err = bound(*options, "--features", "length", "width")[1]
    assert "features: length, width\n" in err and "supplies" not in err


def test_budgets_cover_a_curve_that_rises_over_several_decades(bound, tmp_path):
    gaps = np.geomspace(1, 1e5, 40)
    starts = np.cumsum(4 * gaps)
    np.savez(tmp_path / "pairs.npz", X=np.r_[starts, starts + gaps][:, None], y=np.repeat([0, 1], 40))
    assert np.diff([row["risk"] for row in bound(tmp_path / "pairs.npz")[0]]).max() <= 0.15


def test_a_solve_that_may_take_hours_says_so_before_it_starts(capsys, monkeypatch, tmp_path):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("advlab.adversarial.losses.sweep", interrupt)
    X = np.random.default_rng(0).normal(size=(15_000, 5))
    np.savez(tmp_path / "dense.npz", X=X, y=np.arange(len(X)) % 3)
    for more, warned in [((), True), (("--time-limit", "5"), False), (("--order", "2"), False)]:
        main(["bound", str(tmp_path / "dense.npz"), "--eps", "3", "0.5", "2", *more])
        err = capsys.readouterr().err
        assert ("From eps 2 on" in err and "Set --time-limit" in err) == warned
