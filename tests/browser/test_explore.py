"""The Barycenter, Interactions, Truncation and Solvers pages in a browser."""

import csv
import io
import re

from playwright.sync_api import expect

from tests.browser.driver import PHONE
from tests.browser.live import EPS, Live


def traces(app, key):
    """{name: y values} of a chart's named traces, as Plotly has them in the browser."""
    chart = app.page.locator(f".js-plotly-plot[slot={key}]")
    expect(chart.locator(".trace").first).to_be_attached()
    return chart.evaluate("c => Object.fromEntries(c._fullData.map(t => [t.name, Array.from(t.y)]))")


def test_choosing_a_row_shows_its_groups_pictures(app):
    app.open("barycenter", data="mnist", classes="4,7,9", n=5, eps=5)
    app.main.get_by_text("Show me the rows").click()
    expect(app.page.locator("[class*=st-key-listed_]").first.locator(".annotation")).to_have_count(4)
    caption = app.main.get_by_text("of the data to one place").first
    before = caption.inner_text()
    table = app.page.get_by_test_id("stDataFrame")
    table.scroll_into_view_if_needed()
    corner = table.bounding_box()
    app.page.mouse.click(corner["x"] + 18, corner["y"] + 230, delay=50)
    expect(caption).not_to_have_text(before)


def test_a_click_on_a_meeting_point_shows_its_rows_and_their_moves(app):
    live = Live(app.open(data="two-points", eps=0.6))
    live.mouse.move(*live.spot(0.5, 0.5))
    live.canvas.press("n")
    live.canvas.press("Enter")
    expect(app.page.get_by_role("dialog")).to_contain_text(re.compile(r"where they meet.*\+0\.5.*-0\.5"))


def test_the_counts_follow_the_slider_and_can_be_downloaded(app):
    live = Live(app.open("interactions", data="six-points"))
    expect(live.headline).to_have_text("4 groups fit at ε = 0.8, and the attack uses 1")
    expect(live.note).to_have_text(re.compile("stays alone.$"))
    # The three outer points need a radius of 2.598, which is beyond the slider.
    assert [line[-1] for line in traces(app, "counts").values()] == [6, 12, 7]
    app.press(EPS, "End")
    expect(live.headline).to_contain_text("19 groups fit")
    app.page.get_by_test_id("stPopoverButton").filter(visible=True).click()
    with app.page.expect_download() as download:
        app.page.get_by_role("button", name="Counts (.csv)").click()
    rows = csv.DictReader(io.StringIO(download.value.path().read_text(encoding="utf-8-sig")))
    assert [row["count"] for row in rows if row["eps"] == "0.8"] == ["6", "3", "1"]


def test_truncation_on_a_dark_phone(visit):
    app = visit(dark=True, size=PHONE).open("truncation", data="triangle", eps=0.6)
    live = Live(app)
    expect(live.sentence).to_have_text("It takes order 3 to reach the full 66.6%. Order 2 proves 50.0%.")
    assert "Proposition 1, order 2" in traces(app, "truncation")
    live.root.get_by_role("checkbox", name="Proposition 1's bound").uncheck()
    app.expect_query(bound="false")
    assert list(traces(app.settle(), "truncation")) == ["untruncated", "order 2"]
    assert app.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    app.page.get_by_test_id("stPopoverButton").filter(visible=True).click()
    expect(app.page.get_by_role("button", name="Points (.csv)")).to_be_in_viewport(ratio=1)


def test_less_blur_comes_closer_and_the_tabs_share_it(app):
    live = Live(app.open("solvers", data="triangle", eps=0.6))
    expect(live.headline).to_have_text("The exact error at ε = 0.6 is 66.6%")
    app.press("Blur η", "Home")
    short = traces(app, "iteration")
    assert short["η = 0.0001"][-1] < 0.2 < short["η = 0.1"][-1] < short["η = 0.3"][-1]
    live.button("Sharp and blurred").click()
    expect(app.page.locator("#sentence")).to_contain_text("The LP's attack uses 1 group.")
    app.expect_query(eta="0.0001", tab="Sharp and blurred")
    live.button("Every budget").click()
    expect(live.note).to_have_text(re.compile("^Every point.*compilation.$"))
    ends = [line[-1] for line in traces(app, "risks").values()]
    assert ends[1] < ends[2] < ends[3] <= ends[0] + 1e-9
    app.page.go_back()
    expect(live.button("Sharp and blurred")).to_have_attribute("aria-pressed", "true")
