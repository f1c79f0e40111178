from pathlib import Path

import pytest

from advlab.core import resources
from advlab.studies import drawing
from advlab.studies.lessons import files
from advlab.studies.lessons.claims import parse_claim
from advlab.studies.lessons.measures import MEASURES

SAMPLE = Path(__file__).with_name("samples") / "lesson-format-1.toml"
TEXT = SAMPLE.read_text(encoding="utf-8")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(files.FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


def test_format_1_is_read():
    (step,) = files.read_lesson(SAMPLE).steps
    assert (step.controls.data, step.controls.eps, step.correct) == ("draw", 0.5, "One third")
    assert drawing.decode(step.controls.points).X.tolist() == [[-1, 0], [0, 0], [1, 0]]
    assert [number.controls.eps for number in step.numbers.values()] == [0.5, 0.4]


def test_the_manual_shows_the_sample_and_every_measure():
    manual = (resources.ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    assert TEXT in manual
    assert [name for name in (*MEASURES, *files.PICTURES) if f"`{name}`" not in manual] == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "", "must begin with format = 1"),
        ("format = 1", "format = true", "must begin with format = 1"),
        ("format = 1", "format = 2", "has format 2"),
        ("title =", "title", "not valid TOML.*line 2"),
        ('"A point in the middle"', "3", "title must be text"),
        ("summary", "sumary", "no key called 'sumary'"),
        ("[0, 0, 1]", "[0, 0]", "controls: point . is .0, 0.; points must be rows"),
        ("[[-1, 0, 0], [0, 0, 1], [1, 0, 0]]", "[]", "one or more rows"),
        ("eps = 0.5", "eps = -1", "step 1: eps cannot be -1"),
        ("eps = 0.5", "eps = nan", "step 1: eps cannot be nan"),
        ("eps = 0.5", "epsilon = 1", "no key called 'epsilon'"),
        ("eps = 0.5", "controls = 1", "no key called 'controls'"),
        ("eps = 0.5", 'data = "upload"', "cannot be upload"),
        ('"How much error can the attacker force?"', '" "', "question is missing"),
        ("The middle", "{{error}}", "only in the answer"),
        ('"Two thirds"', "2", "each of the choices must be text"),
        ('"Two thirds"', '"One third"', "two choices are the same"),
        ('correct = "One third"', 'correct = "All"', "not among the choices"),
        ('correct = "One third"', "", "correct is missing"),
        ("{{before}}", "{{after}}", "uses 'after'"),
        ('error = "risk"', 'error = "riks"', "number 'error': measure must be one of"),
        ('error = "risk"', 'error = "model_error"', "model must be one of"),
        ('error = "risk"', "error = 3", "must be a measure"),
        ("eps = 0.4 }", "eta = 0 }", "eta must be positive"),
        ("eps = 0.4 }", "size = 2 }", "risk takes no size"),
        ("1/3", "1/0", "neither one of this step's numbers"),
        ("1/3", "print(1)", "neither one of this step's numbers"),
        ("before < error", "error", "needs one of"),
        ('"attack"', '"film"', "picture must be one of"),
        ('"attack"', '"sinkhorn"', "needs a number with an eta"),
        ('picture = "attack"', "network = { depth = 3 }", "setting must be one of"),
        ('picture = "attack"', "network = { width = 63 }", "width cannot be 63"),
        ('picture = "attack"', "network = { start = true }", "start cannot be True"),
        ("eps = 0.4 }", "network = { width = 8 } }", "risk takes no network"),
        ('error = "risk"', 'error = { measure = "network_error", network = 1 }', "network must be a table"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    assert old in TEXT
    (tmp_path / "bad.toml").write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(ValueError, match=message):
        files.read_lesson(tmp_path / "bad.toml")


def test_a_teachers_folder_adds_and_replaces(folder):
    for name in ("10-late", "9-early", "two-points", "11-late", ".hidden"):
        (folder / f"{name}.toml").write_text(TEXT, encoding="utf-8-sig")
    (folder / "wide.toml").write_text(TEXT, encoding="utf-16")
    (folder / "folder.toml").mkdir()
    lessons, faults = files.find_lessons()
    assert list(lessons)[13:] == ["early", "late"]
    assert next(iter(lessons.values())).title == "A point in the middle"
    assert faults == [
        "11-late.toml is left out: an earlier file already has the name 'late'",
        "folder.toml is left out: it must be a file of at most 200 kB",
        "wide.toml is left out: it must be saved as UTF-8",
    ]


def test_a_missing_folder_leaves_ours(folder):
    folder.rmdir()
    lessons, faults = files.find_lessons()
    assert (len(lessons), faults) == (13, ["ADVLAB_LESSONS does not name a folder that can be read."])


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("a = 1/3", True),
        ("a = 0.333", False),
        ("33% < a <= 1 / 3 < b", True),
        ("a < 1/3", False),
        ("b > a > 1/3", False),
        ("a >= b", False),
    ],
)
def test_claims(text, holds):
    assert parse_claim(text, "ab").holds({"a": 1 / 3 + 1e-9, "b": 2}) is holds
