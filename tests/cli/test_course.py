from pathlib import Path

import pytest

from advlab.cli import main
from advlab.live.course import site
from advlab.studies.lessons import files
from tests.ui.sections.test_lessons import OWN


@pytest.fixture
def build(tmp_path, monkeypatch, capsys):
    """A course of one lesson and one small explorer."""
    (tmp_path / "none").mkdir()
    (tmp_path / "lessons").mkdir()
    monkeypatch.setattr(files, "BUILT_IN", tmp_path / "none")
    monkeypatch.setattr(site, "EXPLORERS", {"two-points": "Two points"})

    def run(lesson=OWN):
        (tmp_path / "lessons" / "mine.toml").write_text(lesson)
        status = main(["course", "--out", str(tmp_path / "site"), "--lessons", str(tmp_path / "lessons")])
        return status, capsys.readouterr().err

    return run


def held(folder):
    return {path: path.is_file() and path.read_bytes() for path in (folder / "site").rglob("*")}


def test_a_new_build_replaces_ours_and_keeps_the_rest(build, tmp_path):
    assert build()[0] == 0
    (tmp_path / "site/data/notes.js").write_text("mine")
    before = held(tmp_path)
    assert build(OWN.replace("It is", "It comes to"))[0] == 0
    after = held(tmp_path)
    assert len(after) == len(before) and after[tmp_path / "site/data/notes.js"] == b"mine"
    everything = b"".join(filter(None, after.values()))
    assert b"It comes to 33.3%" in everything and b"It is 33.3%" not in everything


@pytest.mark.parametrize("built", [False, True])
def test_a_file_that_is_not_ours_is_never_overwritten(build, tmp_path, built):
    build() if built else (tmp_path / "site").mkdir()
    (tmp_path / "site/index.html").write_text("mine")
    before, (status, said) = held(tmp_path), build()
    assert status == 1 and ("has been changed" if built else "was not written by advlab") in said
    assert held(tmp_path) == before


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1/3", "1/2", "mine.toml, step 1: The numbers contradict"),
        ("{{error}}", "{error}", "mine.toml, step 1: {error}"),
    ],
)
def test_a_faulty_lesson_leaves_the_earlier_site(build, tmp_path, old, new, words):
    build()
    before, (status, said) = held(tmp_path), build(OWN.replace(old, new))
    assert status == 1 and words in said and held(tmp_path) == before


def test_a_file_that_cannot_be_replaced_leaves_the_earlier_site(build, tmp_path, monkeypatch):
    build()
    before, replace = held(tmp_path), Path.replace

    def failing(path, target):
        if path.name == "index.html":
            raise PermissionError(13, "It is open in another program", str(path))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    assert build(OWN.replace("It is", "It comes to"))[0] == 1 and held(tmp_path) == before


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_stop_while_writing_leaves_the_earlier_site(build, tmp_path, monkeypatch, failure):
    build()
    before, write, count = held(tmp_path), Path.write_bytes, iter(range(99))

    def failing(path, content):
        if next(count):
            raise failure
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", failing)
    assert build(OWN.replace("It is", "It comes to"))[0] != 0 and held(tmp_path) == before
