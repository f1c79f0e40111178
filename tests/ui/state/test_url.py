"""Links, through the real pages."""

import re
from urllib.parse import parse_qs, urlencode

import pytest
from streamlit.testing.v1 import AppTest

from advlab.core import resources
from advlab.studies import drawing
from advlab.ui.server import startup

POINTS = drawing.encode([(0, 0, 0), (1, 0, 1)])


def go(app, page):
    app.switch_page(str(resources.PAGES / f"{page}.py"))
    assert not app.run().exception
    return app


def opened(page, query):
    app = AppTest.from_file(str(startup.SHELL), default_timeout=180)
    app.query_params.update(parse_qs(query, keep_blank_values=True))
    return go(app, page)


def query_of(app):
    return parse_qs(urlencode(app.query_params, doseq=True))


def noticed(app):
    return [entry for toast in app.toast for entry in re.findall(r"^`(.*?)`:", toast.value, re.MULTILINE)]


@pytest.mark.parametrize(
    ("page", "used", "unused"),
    [
        ("attack", "data=iris&eps=1&view=0,3&order=2&seed=4", "epsilon=2&norm=l7&n=51&spread=1&picture=map"),
        ("attack", "data=iris", "classes=0,3&view=0,4&order=3&points=1.&eps="),
        ("attack", "data=triangle", "seed=1&view=0,1&page=2"),
        ("attack", "norm=linf", "data=upload&eps=3&n=5"),
        ("attack", f"data=draw&points={POINTS}", "n=3&classes=0"),
        ("truncation", "data=draw&points=2.00000000", "tab=Race"),
        ("truncation", "data=triangle&bound=false", "higher=yes&layers=balls"),
        ("solvers", "data=triangle&etas=1&etas=0.5&tol=0.01", "etas=7&eta=7"),
        ("training", "data=triangle&width=8", "order=2&steps=7"),
        ("lessons", "", "lesson=none&step=2"),
        ("lessons", "lesson=two-points", "step=99&show=all&eps=1"),
        ("lessons", "lesson=two-points&step=1&show=answer&eps=1", "norm=linf&view=0,1&order=x"),
        ("your_data", "", "data=iris"),
        ("equitable", "stops=3", "tab=Nothing&layout=0&agents=3"),
    ],
)
def test_each_value_that_is_not_used_is_named_and_leaves_the_url(page, used, unused):
    app = opened(page, f"{used}&{unused}")
    assert sorted(noticed(app)) == sorted(unused.split("&"))
    assert query_of(app) == parse_qs(used)
    assert noticed(app.run()) == noticed(opened(page, used)) == []


def test_a_default_needs_no_notice_and_a_repeated_name_does():
    app = opened("attack", "data=iris&n=50&classes=0,1,2&norm=l2&eps=1&eps=2")
    assert noticed(app) == ["eps=1"] and query_of(app) == {"data": ["iris"], "eps": ["2"]}


def test_a_cut_drawing_says_that_other_points_are_shown():
    (toast,) = opened("attack", f"data=draw&points={POINTS[:-12]}").toast
    assert "cut off or damaged. **The points shown are not those of the link.**" in toast.value


def test_a_drawing_ends_its_link():
    app = opened("truncation", f"points={POINTS}&data=draw&bound=false&x=1")
    assert list(app.query_params) == ["data", "bound", "points"]


def test_values_wait_on_their_page_while_another_is_open():
    app = opened("attack", "data=triangle&layers=balls")
    go(app, "equitable").slider[0].set_value(3).run()
    assert query_of(app) == {"stops": ["3"]}
    assert query_of(go(app, "truncation")) == {"data": ["triangle"]}
    assert query_of(go(app, "equitable")) == {"stops": ["3"]} and app.slider[0].value == 3
    assert query_of(go(app, "attack")) == {"data": ["triangle"], "layers": ["balls"]}
