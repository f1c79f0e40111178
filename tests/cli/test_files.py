"""What `advlab bound` says about files that need an answer, and that its advice works."""

import json
import re
import shlex

import pytest

from advlab.cli import main
from tests.datasets.files import PETS, SAMPLES


@pytest.fixture
def bound(capsys):
    def run(source, *flags, eps=("--eps", "0.5")):
        status = main(["bound", str(source), *eps, "--json", *flags])
        out, err = capsys.readouterr()
        return None if status else json.loads(out)[0]["risk"], err

    return run


def test_the_label_is_asked_for(bound):
    risk, err = bound(SAMPLES / "one_table.csv.zip")
    assert (
        risk is None
        and '"side" and "passed" could each hold the classes; use --label side or --label passed' in err
    )
    assert bound(SAMPLES / "one_table.csv.zip", "--label", "passed")[0] == pytest.approx(0.2)


def test_bad_cells_come_with_both_cures_and_their_cost(bound, tmp_path):
    path = tmp_path / "holes.csv"
    path.write_text("v,w (cm),kind\n0.5,1,a\n1.5,lost,b\n8.5,3,a\n5.5,4,b\n")
    _, err = bound(path)
    advice = re.search(r"--drop-bad-rows \(keeps 3 of 4 rows\) or (.*) \(keeps 4 of 4 rows\)", err)
    assert bound(path, *shlex.split(advice[1]))[0] == pytest.approx(0.25)
    assert bound(path, "--drop-bad-rows")[0] == 0


@pytest.mark.parametrize(
    ("command", "expected", "said"),
    [
        (
            "split_folders.zip",
            None,
            'names of the files in "test" and "train"; use --sheet test or --sheet train',
        ),
        ("single_precision.npz --norm linf --eps 0.15", 0.125, ""),
        ("label_of_other_split.mat --label yval", 0.208333, '"Xval" was read as points'),
        ("two_structs.mat", 0.291667, "use --label test.y"),
        ("several_yes_no_columns.csv --leave-out has_card online", 0.291667, ""),
        ("header_without_label_name.csv --features width", 0.375, "use --no-header"),
        ("vectors_as_text.csv", 0.166667, "use --leave-out embedding"),
        ("split_flag.csv", 0.291667, "use --keep is_train"),
        ("restarting_counter.csv", 0.291667, "use --keep trial"),
        ("rising_numbers_with_gaps.csv", 0.291667, "use --keep record"),
        ("rising_numbers_with_gaps.csv --keep record", 0, "features: record, width, height"),
        ("comment_after_value.arff", 0.291667, ""),
        ("spaces_between_values.arff", 0.291667, ""),
        ("merged_labels.xlsx", 0.291667, ""),
        ("nested_struct.mat", 0.291667, ""),
        ("one_matrix.npz", 0.291667, 'in column "column 3"'),
        ("arrays_with_ids.npz", 0.291667, '"embeddings" was read as points, and "category" as labels'),
        ("time_series.ts", None, "the .ts format"),
        ("idx_pair.zip", None, "an IDX file, as MNIST's are; get MNIST itself with advlab fetch"),
        ("several_labels.libsvm", None, "rows with several labels"),
    ],
)
def test_doubtful_files(bound, command, expected, said):
    name, *flags = command.split()
    risk, err = bound(SAMPLES / "doubtful" / name, *flags, eps=() if "--eps" in flags else ("--eps", "0.45"))
    assert risk == pytest.approx(expected, abs=1e-6) and said in err


def test_a_guessed_label_names_the_flags_for_the_others(bound):
    _, err = bound(SAMPLES / "doubtful" / "several_yes_no_columns.csv")
    assert '"took_loan" and "has_card" could be the label too' in err
    assert "use --label took_loan or --label has_card" in err


def test_a_folder_of_pictures(bound, tmp_path):
    for name, content in PETS.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    risk, err = bound(tmp_path, "--norm", "linf")
    assert risk == pytest.approx(0.5) and "6 points, 240 features, 2 classes" in err
