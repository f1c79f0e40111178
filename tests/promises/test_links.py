"""The releases' addresses and link parameters keep their meaning."""

from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

import advlab
from tests.live.watching import given_values, lesson_screen
from tests.promises.record import LATER, SAMPLES

(SHELL,) = (path for path in Path(advlab.__file__).parent.glob("ui/**/shell.py"))
PAGES = {
    *("", "barycenter", "interactions", "truncation", "solvers", "classifier", "lessons", "your_data"),
    *("training", "multimarginal", "equitable", "semidiscrete"),
}


@pytest.fixture
def visit(monkeypatch):
    """Opens a link as a new visitor. Only the browser's choice of page is stood in for."""
    navigation = st.navigation

    def open_link(link):
        url = urlsplit(link)

        def navigate(sections, **options):
            pages = {page.url_path: page for section in sections.values() for page in section}
            assert pages.keys() >= PAGES
            navigation(sections, **options)
            pages[url.path[1:]]._can_be_called = True
            return pages[url.path[1:]]

        monkeypatch.setattr(st, "navigation", navigate)
        app = AppTest.from_file(str(SHELL), default_timeout=300)
        app.query_params.update(parse_qs(url.query))
        assert not app.run().exception
        return app

    return open_link


@pytest.mark.parametrize(
    ("link", "values"),
    [
        (
            "/?data=mnist&classes=3,7,8&n=4&seed=5&norm=linf&eps=0.25&order=2&view=2,3&layers=balls&picture=map",
            {"data": "mnist", "classes": (3, 7, 8), "n": 4, "seed": 5, "norm": "linf", "eps": 0.25}
            | {"order": 2, "view": (2, 3), "layers": ("balls",), "picture": "map"},
        ),
        ("/?data=iris&eps=8/255", {"eps": 8 / 255}),
        ("/?n=3&spread=0.5&layers=none", {"data": "gaussians", "norm": "l2", "spread": 0.5, "layers": ()}),
        *(
            (f"/?data={name}", {"data": name})
            for name in ("iris", "glass", "moons", "circles", "xor", "two-points", "triangle", "six-points")
        ),
    ],
)
def test_the_shared_parameters(visit, link, values):
    controls = visit(link).session_state["controls"]
    assert {name: getattr(controls, name) for name in values} == values


@pytest.mark.parametrize(
    ("link", "values"),
    [
        ("/truncation?data=mnist&n=1&bound=false&higher=true", {"bound": False, "higher": True}),
        ("/solvers?data=triangle&eta=0.3&tol=0.01", {"tab": "Race", "eta": "0.3", "tol": "0.01"}),
        ("/solvers?data=triangle&tab=Sharp+and+blurred", {"tab": "Sharp and blurred"}),
        ("/solvers?data=triangle&tab=Every+budget&etas=1&etas=0.5", {"etas": ["1", "0.5"]}),
        ("/classifier?data=triangle&tab=cross-entropy", {"tab": "cross-entropy"}),
        (
            "/training?data=triangle&steps=600&training=ordinary&strength=very+weak&width=8&start=3&test=weak",
            {"steps": 600, "training": "ordinary", "strength": "very weak", "width": 8, "start": 3}
            | {"test": "weak"},
        ),
    ],
)
def test_a_pages_own_parameters(visit, link, values):
    state = given_values(visit(link))
    assert {name: state[name] for name in values} == values


def test_a_lessons_step_and_answer(visit):
    links = [
        "/lessons",
        *(f"/lessons?lesson=duality{more}" for more in ("", "&step=2", "&step=2&show=answer")),
    ]
    screens = {str(lesson_screen(visit(link))) for link in links}
    assert len(screens) == len(links)


def test_a_lesson_file_with_a_network_opens(visit, monkeypatch, tmp_path):
    text = (LATER / "lesson.toml").read_text(encoding="utf-8")
    (tmp_path / "mine.toml").write_text(text.replace('question = "', 'question = "Mine: '), encoding="utf-8")
    monkeypatch.setenv("ADVLAB_LESSONS", str(tmp_path))
    app = visit("/lessons?lesson=mine")
    assert not app.error and not app.warning
    assert "Mine: " in lesson_screen(app)["question"] and not lesson_screen(app)["warnings"]


def test_a_drawing(visit, monkeypatch):
    made, check = [], advlab.datasets.Dataset.__post_init__
    monkeypatch.setattr(
        advlab.datasets.Dataset, "__post_init__", lambda data: (made.append(data), check(data))
    )
    link = (SAMPLES / "drawing-link.txt").read_text().strip()
    assert link.endswith(visit(link).session_state["controls"].points)
    drawn = ([[0.1, -2], [1.1, -2], [40, 7.5], [-6, 1e6]], [0, 3, 9, 0])
    assert drawn in [(data.X.tolist(), data.y.tolist()) for data in made]
