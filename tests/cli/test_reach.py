"""A reach in a file's own units, from the reader to the downloads."""

import io
import json

import numpy as np
import pytest

import advlab
from advlab.cli import main
from advlab.datasets.reading.reach import meaning, with_reach
from advlab.export import tables

pytestmark = pytest.mark.filterwarnings("ignore::advlab.datasets.ReadWarning")
CSV = """id,glucose,bmi,sex,smokes,outcome
p7,100,20.1,f,True,no
p8,118,22.3,f,True,yes
p9,100,30.5,m,False,no
p10,118,30.7,f,False,yes
"""


def read(**options):
    return advlab.datasets.read(io.BytesIO(CSV.encode()), "outcome", **options)


@pytest.mark.parametrize("scaling", ["none", "standardise", "0-1"])
def test_the_reach_and_the_tables_are_in_the_files_units_whatever_the_scaling(scaling):
    data = read(reach={"glucose": 10, "BMI": 2}, fixed=["sex", "smokes"], scaling=scaling)
    assert meaning(data, 1, "linf") == "up to ±10 glucose, ±2 bmi; sex and smokes are fixed"
    assert data.unscale(data.X)[:, :2].tolist() == [[100, 20.1], [118, 22.3], [100, 30.5], [118, 30.7]]
    assert advlab.least_budget(data.X, data.y, 0.25, "linf", reach=data.reach) == pytest.approx(0.9)
    solution = advlab.solve(data.X, data.y, 50, norm="linf", reach=data.reach)
    moves = tables.attack_table(data, solution).query("`group size` == 2")
    assert moves[["row", "to glucose", "to bmi", "to sex"]].round(12).to_numpy().tolist() == [
        ["p7", 109, 21.2, "f"],
        ["p8", 109, 21.2, "f"],
    ]
    assert moves["distance"].tolist() == pytest.approx([0.9, 0.9])


def test_a_column_that_is_not_named_keeps_one_unit_and_the_default_is_as_it_was():
    plain, scaled = read(), read(fixed="bmi", scaling="standardise")
    assert (plain.reach, plain.feature_names, plain.left_out) == (
        None,
        ("glucose", "bmi"),
        ("id", "sex", "smokes"),
    )
    assert (
        scaled.reach.tolist() == [1, 0] and meaning(scaled, 0.5, "l2") == "up to ±4.5 glucose; bmi is fixed"
    )


def test_the_columns_of_an_array_keep_their_numbers_and_are_named_when_left_out():
    np.savez(file := io.BytesIO(), X=np.arange(16.0).reshape(4, 4), y=np.array([0, 1, 0, 1], ">i4"))
    for options in ({"leave_out": ["1", "4"]}, {"features": ["2"]}):
        data = advlab.datasets.read(io.BytesIO(file.getvalue()), fixed="3", **options)
        assert (data.feature_names, data.reach.tolist(), data.left_out) == (
            ("x2", "x3"),
            [1, 0],
            ("x1", "x4"),
        )


def test_rows_without_an_id_count_from_the_first_one_of_data():
    data = advlab.datasets.read(io.BytesIO(b"v,kind\n1.5,a\n,b\n2.5,b\n"), drop_bad_rows=True)
    assert (data.row_names.tolist(), data.source_rows.tolist()) == ([1, 3], [2, 4])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reach": {"sex": 1}}, "can only be fixed"),
        ({"reach": {"bmi": -1}}, 'reach of "bmi"'),
        ({"reach": {"bmi": np.inf}}, 'reach of "bmi"'),
        ({"reach": {"bmi": 1}, "fixed": ["bmi"]}, "named twice"),
        ({"fixed": ["outcome"]}, "only one of"),
        ({"fixed": ["weight"]}, 'no column "weight"'),
        ({"fixed": ["bmi"], "leave_out": ["bmi"]}, "is left out"),
        ({"reach": [1, 2]}, "for each column"),
    ],
)
def test_bad_choices_are_named(options, words):
    with pytest.raises(ValueError, match=words):
        read(**options)


def test_the_command_says_what_is_left_out_and_what_is_dull(tmp_path, capsys):
    (path := tmp_path / "mine.csv").write_text(CSV)

    def bound(*flags):
        status = main(["bound", str(path), "--label", "outcome", "--json", *flags])
        out, err = capsys.readouterr()
        return json.loads(out)[0] if status == 0 else None, err

    row, said = bound("--eps", "10")
    assert row["risk"] == 0.5 and "sees only these columns" in said and "--fixed sex smokes" in said
    assert row["left_out"] == ["id", "sex", "smokes"]
    row, said = bound("--risk", "0.25", "--norm", "linf", "--reach", "glucose=10", "3=2", "--fixed", "sex")
    assert (row["eps"], row["risk"]) == (0.9, 0.25) and "up to ±9 glucose, ±1.8 bmi; sex is fixed" in said
    assert "dull reason" in bound("--eps", "1", "--fixed", "id")[1]
    assert "the most that one can is 0.25" in bound("--risk", "0.4", "--fixed", "sex")[1]


def test_a_built_in_set_takes_a_reach_and_its_proof_names_it(tmp_path, capsys):
    assert main(["bound", "iris", "--eps", "0.5", "--fixed", "4", "--save", str(tmp_path / "s.npz")]) == 0
    assert "0.026666" in capsys.readouterr().out
    assert main(["verify", str(tmp_path / "s.npz")]) == 0
    assert "eps 0.5, reach 1 1 1 0." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--fixed 1 --reach 1=2", "named twice"),
        ("--reach 1=2 1=0", "named twice"),
        ("--fixed 9", "with --fixed"),
    ],
)
def test_a_built_in_set_refuses_what_a_file_does(flags, words, capsys):
    assert main(["bound", "iris", "--eps", "0.5", *flags.split()]) == 1
    assert words in capsys.readouterr().err


def test_chosen_budgets_reach_the_most_risk_that_the_fixed_columns_leave(tmp_path, capsys):
    """The rows of one site are 100 times farther apart than the classes of different sites."""
    rng, site = np.random.default_rng(0), np.arange(600) // 2
    np.savez(tmp_path / "sites.npz", X=np.c_[100 * rng.normal(size=600), site], y=np.arange(600) % 2)
    assert main(["bound", str(tmp_path / "sites.npz"), "--fixed", "2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[-1]["risk"] > 0.45


def test_of_many_columns_those_with_their_own_reach_are_named():
    glass = with_reach(advlab.datasets.load("glass"), {"Fe": 0.1})
    assert meaning(glass, 2, "linf") == "up to ±0.2 Fe, ±2 in any other feature"
