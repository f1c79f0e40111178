"""Every step of every lesson, run through the page."""

import json
import re

import pytest
from streamlit.testing.v1 import AppTest

from advlab.core import resources
from advlab.live.lessons.text import as_html
from advlab.studies.lessons import files
from advlab.ui.server import startup
from tests.live.watching import lesson_screen

LESSONS = {lesson.name: lesson for lesson in map(files.read_lesson, sorted(files.BUILT_IN.iterdir()))}
STEPS = [
    (name, k + 1) for name, lesson in LESSONS.items() for k, step in enumerate(lesson.steps) if step.answer
]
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
    assert [failure.value for failure in (*app.run().exception, *app.error)] == []
    return app


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(files.FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_each_step_sets_the_controls_and_its_claims_hold(name, number):
    step = LESSONS[name].steps[number - 1]
    assert step.claims and step.correct and files.PLACEHOLDER.search(step.answer) and not step.slips
    app = opened(lesson=name, step=str(number))
    assert app.session_state["controls"] == step.controls
    assert not {"answer", "correct"} & lesson_screen(app).keys() and lesson_screen(app)["label"] == "Reveal"
    screen = lesson_screen(opened(lesson=name, step=str(number), show="answer"))
    assert screen["warnings"] == []  # a claim that fails is one
    assert step.choices[screen["correct"]] == step.correct
    pattern = r"[\d.,]+%?".join(map(re.escape, files.PLACEHOLDER.split(as_html(step.answer))[::2]))
    assert re.fullmatch(pattern, screen["answer"]) and "<code>" not in screen["text"] + screen["answer"]


def test_a_stated_width_is_the_difference_of_the_ends_in_the_figure():
    screen = lesson_screen(opened(lesson="entropy", step="2", show="answer"))
    ends = [float(note["text"][:-1]) for note in screen["picture"]["figure"]["layout"]["annotations"]]
    widths = [f"{high - low:.1f}%" for low, high in zip(ends[::2], ends[1::2], strict=True)]
    assert re.findall(r"[\d.]+%", screen["answer"]) == widths


def test_each_order_has_its_own_colour():
    lines = lesson_screen(opened(lesson="truncation", step="3", show="answer"))["picture"]["figure"]["data"]
    assert len({line["line"]["color"] for line in lines}) == 4


def test_a_teachers_lesson_follows_ours(folder):
    (folder / "mine.toml").write_text(OWN)
    assert lesson_screen(opened())["lessons"][len(LESSONS)]["title"] == "Mine"
    screen = lesson_screen(opened(lesson="mine", show="answer"))
    assert "It is 33.3%." in screen["answer"] and (screen["warnings"], screen["label"]) == ([], "Finish")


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
        ("controls = {", 'picture = "by-hand"\ncontrols = { data = "iris",', "By hand takes up to 12 points"),
    ],
)
def test_a_step_that_is_wrong_or_too_large_says_so(folder, old, new, message):
    (folder / "mine.toml").write_text(OWN.replace(old, new))
    assert message in " ".join(lesson_screen(opened(lesson="mine", show="answer"))["warnings"])


@pytest.mark.parametrize(
    ("old", "new", "cure", "opens"),
    [
        ("{{error}}", "{error}", "write {{error}}, with double braces", True),
        ("{{error}}", "{{error:.1%}}", "write {{error}}, since each number has its own format", True),
        ("How much?", r"$\frac{1}{3}$?", r"\frac has lost its backslash; put the text in '''", True),
        ("How much?", r"$a \neq b$?", r"\neq has lost its backslash", True),
        ("How much?", r"$\sum$?", "put the text in '''", False),
        ("[2, 0, 1]", "[2, 0]", "point 2 is [2, 0]; points must be rows of x, y and class", False),
        ("[[steps]]", "[steps]", "begin each step with [[steps]]", False),
        ("error = 1/3", "error == 1/3", "write a single =", False),
        (
            "claims =",
            "exercise = { goals = [{ eps = 1 }] }\nclaims =",
            "each goal needs an eps, and an error",
            False,
        ),
    ],
)
def test_a_slip_is_named_with_its_file_step_and_cure_and_harms_no_other_file(folder, old, new, cure, opens):
    (folder / "bad.toml").write_text(OWN.replace(old, new))
    (folder / "mine.toml").write_text(OWN)
    screen = lesson_screen(opened())
    (warning,) = screen["warnings"]
    assert warning.startswith("bad.toml") and "step 1" in warning and cure in warning
    assert len(screen["lessons"]) == len(LESSONS) + 1 + opens


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script> <img src=x onerror=alert(1)>",
        "[a](javascript:alert(1)) ![b](javascript:alert(1))",
        r"$\text{</math><img src=x onerror=alert(1)>}$ $\href{javascript:alert(1)}{x}$",
        r'$\style{" onclick="alert(1)}{x}$ $\frac{<script>$',
    ],
)
def test_text_stays_text(text):
    tags = " ".join(re.findall(r"<[^>]*>", as_html(text)))
    assert not re.search("script|onerror|onclick|<img", tags), json.dumps(tags)


def test_a_formula_keeps_a_numbers_percent_sign_and_its_rows():
    assert "<mi>x</mi>" in as_html("$33.3% = x$")
    assert as_html(r"$$\begin{aligned} a &= b \\ c &= d \end{aligned}$$").count("<mtr>") == 2


def test_links_that_make_no_sense_fall_back():
    assert "`lesson=*x*`: it must be one of two-points, " in opened(lesson="*x*").toast[0].value
    app = opened(lesson="two-points", step="99", show="answer", eps="-3", order="x")
    assert "step 1 of 3" in lesson_screen(app)["position"]
    assert app.session_state["controls"] == LESSONS["two-points"].steps[0].controls
