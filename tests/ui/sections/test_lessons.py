"""Every step of every lesson, run through the page."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from advlab.core import resources
from advlab.studies.lessons import files
from advlab.ui.server import startup

LESSONS = {lesson.name: lesson for lesson in map(files.read_lesson, sorted(files.BUILT_IN.iterdir()))}
STEPS = [(name, k + 1) for name, lesson in LESSONS.items() for k in range(len(lesson.steps))]
OWN = """
format = 1
title = "Mine"
[[steps]]
controls = { points = [[0, 0, 0], [2, 0, 1], [9, 9, 1]], eps = 1 }
question = "How much?"
answer = "It is {{error}}."
numbers = { error = "risk" }
claims = ["error = 1/3"]
"""


def opened(**query):
    app = AppTest.from_file(str(startup.SHELL), default_timeout=180)
    app.switch_page(str(resources.PAGES / "lessons.py"))
    app.query_params.update(query)
    return checked(app.run())


def checked(app):
    assert [failure.value for failure in (*app.exception, *app.error)] == []
    return app


def press(app, label):
    return checked(next(button for button in app.button if button.label == label).click().run())


def words(elements):
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(files.FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_each_step_sets_the_controls_and_its_claims_hold(name, number):
    step = LESSONS[name].steps[number - 1]
    assert step.claims and step.correct and files.PLACEHOLDER.search(step.answer)
    app = opened(lesson=name, step=str(number))
    assert app.session_state["controls"] == step.controls
    assert not app.success and not app.info
    app.radio[0].set_value(step.correct).run()
    press(app, "Reveal")
    assert words(app.warning) == ""  # a claim that fails shows as a warning
    assert step.correct in words(app.success)
    pattern = r"[\d.,]+%?".join(map(re.escape, files.PLACEHOLDER.split(step.answer)[::2]))
    assert any(re.fullmatch(pattern, text.value) for text in app.markdown)


def test_a_teachers_lesson_follows_the_nine(folder):
    (folder / "mine.toml").write_text(OWN)
    app = press(press(opened(), "Start lesson 10"), "Reveal")
    assert "It is 33.3%." in words(app.markdown)
    assert not app.warning
    assert len(press(app, "Finish").subheader) == 10


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1/3", "1/2", "It claims error = 1/2, but error is 0.333333"),
        ('"risk"', '{ measure = "risk", data = "iris", classes = [7] }', "numbered from 0 to 2"),
        ('"risk"', '{ measure = "risk", data = "iris", n = 51 }', "at most 50 points a class"),
        ('"risk"', '{ measure = "risk", data = "gaussians", n = 500 }', "at most 2,000 points"),
        (
            '"risk"',
            '{ measure = "given_up", order = 1 }',
            "number 'error': a classifier needs the untruncated",
        ),
        ('"risk"', '{ measure = "unsplit_risk", data = "gaussians", eps = 3 }', "5,000"),
        ('"risk"', '{ measure = "network_error", data = "iris", classes = [0] }', "two classes or more"),
        ('"risk"', '{ measure = "network_error", data = "gaussians", n = 300 }', "takes whole; lower n"),
    ],
)
def test_a_step_that_is_wrong_or_too_large_says_so(folder, old, new, message):
    (folder / "mine.toml").write_text(OWN.replace(old, new))
    app = opened(lesson="mine", show="answer")
    assert message in words(app.warning)
    press(app, "Finish")


def test_a_faulty_file_is_named_and_harms_no_other(folder):
    (folder / "bad.toml").write_text("format = ")
    (folder / "mine.toml").write_text(OWN)
    app = opened()
    assert "bad.toml is left out: it is not valid TOML" in words(app.warning)
    assert len(app.subheader) == 10


def test_links_that_make_no_sense_fall_back():
    assert "`lesson=*x*`: it must be one of two-points, " in words(opened(lesson="*x*").toast)
    app = opened(lesson="two-points", step="99", show="answer", eps="-3", order="x")
    assert "step 1 of 3" in words(app.caption)
    assert app.session_state["controls"] == LESSONS["two-points"].steps[0].controls


def test_a_wrong_prediction_is_shown_beside_the_answer():
    app = opened(lesson="two-points")
    app.radio[0].set_value("50%").run()
    assert "You predicted: 50%" in words(press(app, "Reveal").info)
    assert press(app, "Back").radio[0].value == "50%"
