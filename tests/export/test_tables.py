import csv
import io

import numpy as np
import pandas as pd
import pytest

import advlab
from advlab.export.tables import attack_table, csv_bytes, curve_table, points_table, with_settings
from tests.datasets.files import read, table

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "a;=1+1", "b\t=1+1"]


def through_csv(frame):
    return pd.read_csv(io.BytesIO(csv_bytes(frame)))


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_the_attack_can_be_checked_from_the_tables_alone(norm):
    data = advlab.datasets.load("gaussians", per_class=10)
    solution = advlab.solve(data.X, data.y, 2.2, norm=norm)
    moves = through_csv(attack_table(data, solution))
    points = through_csv(points_table(data, solution)).set_index("row")
    steps = moves[["to x", "to y"]].to_numpy() - points.loc[moves["row"], ["x", "y"]].to_numpy()
    np.testing.assert_allclose(
        moves["distance"], np.linalg.norm(steps, 2 if norm == "l2" else np.inf, axis=1)
    )
    assert 2 < moves["distance"].max() <= 2.2 * (1 + 1e-8)
    np.testing.assert_allclose(moves.groupby("row")["mass"].sum(), points["mass"])
    groups = moves.groupby("group")
    assert (groups["class"].nunique() == groups["group size"].first()).all()
    assert 1 - groups["mass"].first().sum() == pytest.approx(solution.risk)
    assert 1 - points["mass"] @ points["potential"] == pytest.approx(solution.risk)


def test_the_points_table_gives_the_cross_entropy_with_its_probabilities():
    data = advlab.datasets.load("iris")
    solution, result = advlab.solve(data.X, data.y, 0.5), advlab.cross_entropy(data.X, data.y, 0.5)
    points = through_csv(points_table(data, solution, result.probabilities))
    assert -points["mass"] @ np.log(points["probability"]) == pytest.approx(0.312079, abs=2e-6)
    assert "probability" not in points_table(data, solution)
    with pytest.raises(ValueError, match=r"probabilities must have shape \(150,\)"):
        points_table(data, solution, result.probabilities[:100])


def test_a_feature_cannot_take_another_columns_name():
    names = ["mass", "feature mass", "eps", "probability", "width"]
    data, _ = read(table(np.random.default_rng(0).random((4, 5)), ["a", "b"] * 2, [*names, "label"]))
    points = points_table(data, advlab.solve(data.X, data.y, 0.1), np.ones(4))
    points = with_settings(points, {"eps": 0.1, "truncation": None})
    assert list(points.columns) == [
        *("row", "class", "mass", "potential", "probability"),
        *("feature feature mass", "feature mass", "feature eps", "feature probability", "width", "eps"),
    ]


def test_rows_count_the_files_data_rows_and_not_its_lines():
    data, _ = read("Title\n\nv,kind\n0.5,a\n,a\n1.5,b\n", drop_bad_rows=True)
    assert sorted(attack_table(data, advlab.solve(data.X, data.y, 1))["row"]) == [1, 3]


def test_the_curve():
    data = advlab.datasets.load("triangle")
    solutions = [advlab.solve(data.X, data.y, 0.6, order=order) for order in (2, None)]
    rows = list(csv.DictReader(csv_bytes(curve_table(solutions)).decode("utf-8-sig").splitlines()))
    assert [(row["order"], row["status"]) for row in rows] == [
        ("2", "exact, truncated at order 2"),
        ("", "exact"),
    ]
    assert [float(row["risk"]) for row in rows] == pytest.approx([1 / 2, 2 / 3])


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_no_cell_is_a_formula_however_the_file_is_split(delimiter):
    X = -np.random.default_rng(0).random((12, 2))
    data, _ = read(table(X, FORMULAS * 2, ["=cmd()", "@x", "label"]))
    solution = advlab.solve(data.X, data.y, 0.3)
    square = pd.DataFrame(np.eye(6), index=FORMULAS, columns=FORMULAS)
    for frame in (attack_table(data, solution), points_table(data, solution), square, {"=a": FORMULAS}):
        text = csv_bytes(frame).decode("utf-8-sig")
        cells = [cell.strip() for row in csv.reader(text.splitlines(), delimiter=delimiter) for cell in row]
        assert [cell for cell in cells if cell.startswith(("=", "+", "@", "-A"))] == []
        assert "'=1+1" in text
    np.testing.assert_allclose(through_csv(points_table(data, solution)).iloc[:, -2:], X)


def test_a_table_that_would_not_fit_in_memory_is_refused(monkeypatch):
    data = advlab.datasets.load("mnist", per_class=3)
    solution = advlab.solve(data.X, data.y, 1)
    monkeypatch.setattr("advlab.core.memory.free_bytes", lambda: 100_000)
    with pytest.raises(advlab.TooLarge, match="listing the moves"):
        attack_table(data, solution)
    with pytest.raises(advlab.TooLarge, match="writing the table"):
        csv_bytes(points_table(data, solution))
