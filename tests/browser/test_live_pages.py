"""What every live page has in common."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.axe import serious_findings
from tests.browser.driver import PROJECTOR
from tests.browser.live import EPS, ORDER, Live

# Each page's main pictures, and the one of them that the order changes.
PICTURES = {
    "": ([".stage"], ".stage"),
    "barycenter": ([".stage", "#confusion", "#sets"], ".stage"),
    "interactions": (["#counts", "#masses", "#orders"], "#orders"),
    "truncation": (["#truncation", "#orders"], "#orders"),
    "solvers": (["#seconds", "#iteration"], "#iteration"),
    "classifier": (["#classifier", "#models"], None),
}
# A link, and a step of the slider with its ε.
DATA = {
    "gaussians": ({"n": "8", "classes": "0,1,3,4"}, 28, 2.8),
    "mnist": ({"data": "mnist", "n": "6", "classes": "4,7,9"}, 45, 4.5),
}


def look(live, selectors):
    """The sentence and the pictures' pixels, once nothing is stale."""
    live.app.settle()
    expect(live.root.locator("#panels :is([data-stale=true], [data-empty=true])")).to_have_count(0)
    pictures = [live.root.locator(selector).screenshot(animations="disabled") for selector in selectors]
    return [live.root.locator("header").inner_text(), *pictures]


# Only the stage draws images in the browser. The other pages' figures of them are tested without one.
@pytest.mark.parametrize(
    ("page", "data"), [*((page, "gaussians") for page in PICTURES), ("", "mnist"), ("barycenter", "mnist")]
)
def test_sentence_and_pictures_follow_a_held_thumb(app, page, data):
    (link, step, eps), (pictures, by_order) = DATA[data], PICTURES[page]
    live = Live(app.open(page, **link))
    before, sentence = look(live, pictures), live.sentence.inner_text()
    live.hold(EPS)
    live.slide(EPS, step)
    expect(live.headline).to_contain_text(f"at ε = {eps}")
    assert all(old != new for old, new in zip(before, look(live, pictures), strict=True))
    assert live.sentence.inner_text() != sentence
    assert serious_findings(app.page, ".st-key-live") == []
    assert app.query == link
    live.mouse.up()
    app.expect_query(eps=eps)

    pictures = [by_order] if by_order else []
    before = look(live, pictures)
    live.hold(ORDER)
    live.slide(ORDER, 1)
    assert all(old != new for old, new in zip(before, look(live, pictures), strict=True))
    assert "order" not in app.query
    live.mouse.up()
    app.expect_query(order=1)


def test_the_controls_have_one_place_and_the_keyboard_reaches_them(visit):
    live, places = Live(visit(dark=True)), []
    for page in PICTURES:
        live.app.open(page, data="triangle", eps=0.6)
        parts = (live.button("Play"), live.slider(EPS), live.field, live.slider(ORDER))
        places.append([part.bounding_box() for part in parts])
        stage = live.root.locator(".stage").bounding_box()
        assert stage["y"] + stage["height"] <= PROJECTOR[1]
        assert serious_findings(live.page, ".st-key-live") == []
        parts[0].focus()
        for part, tabs in zip(parts[1:], (2, 1, 2), strict=True):  # a slider's help comes before it
            for _ in range(tabs):
                live.page.keyboard.press("Tab")
            expect(part).to_be_focused()
        live.page.keyboard.press("ArrowLeft")
        live.app.expect_query(order=2)
        expect(live.app.settle().page.locator(".live #order")).to_be_focused()
    assert all(place == places[0] for place in places)


def test_a_figure_keeps_its_zoom_and_what_follows_on_release_looks_stale(app):
    live = Live(app.open("classifier", data="six-points"))
    chart, below = app.page.locator("[slot=classifier]"), app.page.locator(".st-key-on_release")
    window = "chart => chart._fullLayout.xaxis.range"
    whole = chart.evaluate(window)
    chart.hover()
    chart.locator("[data-title='Zoom in']").click()
    zoomed = chart.evaluate(window)
    assert zoomed[1] - zoomed[0] < 0.6 * (whole[1] - whole[0])
    live.hold(EPS)
    live.slide(EPS, 30)
    expect(live.headline).to_contain_text("at ε = 1.5")
    assert chart.evaluate(window) == pytest.approx(zoomed)
    expect(below).not_to_have_css("opacity", "1")
    expect(below).to_contain_text("Ordinary models at ε = 0.8")
    live.mouse.up()
    expect(below).to_contain_text("Ordinary models at ε = 1.5")
    expect(below).to_have_css("opacity", "1")
    assert chart.evaluate(window) == pytest.approx(zoomed)


def pixels_apart(*screenshots):
    """Plotly leaves out points within a straight stretch of a line, which changes its smoothing a little."""
    first, second = (np.array(Image.open(io.BytesIO(each)).convert("L"), int) for each in screenshots)
    return np.count_nonzero(abs(first - second) > 40)


@pytest.mark.parametrize(
    ("page", "link", "slider"),
    [("truncation", {"eps": 2}, EPS), ("classifier", {"eps": 2}, EPS), ("training", {"steps": 20}, "Steps")],
)
def test_marks_that_move_without_a_redraw_look_as_a_redraw_would(visit, page, link, slider):
    app = visit(reduced_motion="reduce").open(page, **DATA["gaussians"][0], **link)
    charts = app.page.locator("[slot=orders], [slot=classifier], [slot=network], [slot=error]").all()
    app.page.evaluate(
        """() => {
            const { react } = Plotly;
            const margin = { l: 50, r: 10, t: 74, b: 50, autoexpand: false }; // Plotly's own waver by a pixel
            Plotly.react = (chart, data, layout, config) => {
                const redraw = () => react(chart, data, { ...layout, margin }, config);
                return window.redraws ? redraws.push(redraw) : redraw();
            };
        }"""
    )
    app.press(slider, "ArrowRight")
    app.page.evaluate("window.redraws = []")
    before = [chart.screenshot() for chart in charts]
    app.press(slider, "ArrowRight")
    moved = [chart.screenshot() for chart in charts]
    app.page.evaluate("Promise.all(redraws.map((redraw) => redraw())).then(() => {})")
    for old, new, chart in zip(before, moved, charts, strict=True):
        assert pixels_apart(new, chart.screenshot()) < min(30, pixels_apart(old, new) / 3)


def test_the_race_keeps_its_zoom_when_its_axis_would_grow(app):
    live = Live(app.open("solvers", **DATA["gaussians"][0], eps=0.8))
    chart, window = app.page.locator("[slot=iteration]"), "chart => chart._fullLayout.xaxis.range"
    first = chart.evaluate(window)
    chart.hover()
    chart.locator("[data-title='Zoom in']").click()
    zoomed = chart.evaluate(window)
    live.app.fill("Exact ε", 2.8)
    assert chart.evaluate(window) == pytest.approx(zoomed)
    chart.hover()
    chart.locator("[data-title='Reset axes']").click()
    assert chart.evaluate(window)[1] > first[1]


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_marks_glide_unless_the_visitor_prefers_calm(visit, motion):
    live = Live(visit(reduced_motion=motion).open("truncation", data="triangle", eps=0.4))
    chart = live.page.locator("[slot=orders]")
    expect(chart.locator(".bars")).to_be_attached()
    chart.evaluate("chart => chart.addEventListener('transitionrun', () => (window.glided = true))")
    live.app.press(EPS, "End")
    expect(live.headline).to_contain_text("at ε = 1")
    assert live.page.evaluate("Boolean(window.glided)") == (motion != "reduce")


def test_the_bound_for_new_data_is_given_for_a_sample_only(app):
    footnote = Live(app.open()).root.locator("#footnote")
    # 180 KL(73/180 ‖ p) = log 20 at p = 0.3187.
    expect(footnote).to_contain_text("at least 31.8%, with 95% confidence, if these points are independent")
    for name in ("draw", "six-points"):
        app.open(data=name, eps=2)
        expect(footnote).to_be_empty()
