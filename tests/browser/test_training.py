import csv
import re

import pytest
from playwright.sync_api import expect

from tests.browser.live import EPS, Live, first_percentage

SMALL = {"n": 8, "width": 16}


def regions(app):
    return app.page.locator(".live-chart[slot=network] .imagelayer image").get_attribute("href")


def downloaded(app, table):
    app.page.get_by_test_id("stPopoverButton").filter(visible=True).click()
    with app.settle().page.expect_download() as download:
        app.page.get_by_role("button", name=f"{table} (.csv)").filter(visible=True).click()
    app.page.keyboard.press("Escape")
    return download.value.path().read_text(encoding="utf-8-sig")


def test_a_visitor_trains_by_keyboard_and_a_link_repeats_the_run(app):
    live = Live(app.open("training", **SMALL))
    expect(live.headline).to_contain_text("Untrained")
    untrained, keys = regions(app), app.page.keyboard
    links = app.page.get_by_test_id("stTopNavLink").filter(visible=True)
    assert len({round(link.bounding_box()["y"]) for link in links.all()}) == 1
    expect(app.page.get_by_test_id("stTopNavSection").filter(visible=True).first).to_contain_text("More")

    live.button("Play").focus()
    keys.press("Tab")
    keys.press("Enter")
    expect(live.headline).to_contain_text("After 1 adversarial step,")
    live.button("Play").press("Enter")
    expect(live.headline).to_contain_text(re.compile(r"After \d\d+ adversarial steps"))
    rows = list(csv.DictReader(downloaded(app, "Training").splitlines()))  # the menu ends Play
    expect(live.button("Play")).to_be_visible()
    assert rows[-1]["step"] == live.field.input_value()
    expect(live.badge).to_have_text("Lower estimate")
    app.expect_query(steps=live.field.input_value())
    assert regions(app) != untrained

    live.button("Ordinary").press("Enter")
    app.press("Test attack", "Home")
    expect(live.caveat).to_contain_text("the test attack was too weak")
    assert first_percentage(live.headline) < first_percentage(live.caveat) <= first_percentage(live.sentence)
    app.expect_query(training="ordinary", test="none")
    title = live.headline.inner_text()
    app.page.reload()
    expect(live.headline).to_have_text(title)

    live.hold(EPS)
    live.slide(EPS, 1)
    expect(live.headline).to_contain_text("at ε = 0")
    assert "eps" not in app.query
    live.mouse.up()
    app.expect_query(eps=0)
    app.page.go_back()
    expect(live.headline).to_have_text(title)
    assert downloaded(app, "Training").splitlines()[0].startswith("training,step,clean_error")

    live.button("Reset").press("Enter")
    expect(live.headline).to_contain_text("Untrained")
    app.expect_query(steps=None)
    assert regions(app.settle()) == untrained


def test_the_classifier_page_ranks_points_and_gives_soft_labels(app):
    live = Live(app.open("classifier", data="triangle", eps=0.54))
    live.button("Cross-entropy").press("Enter")
    expect(live.headline).to_contain_text("below 0.693 nats")
    expect(app.page.locator("[slot=ranking] .scatterlayer .point")).to_have_count(3)
    app.expect_query(tab="cross-entropy")
    rows = csv.DictReader(downloaded(app.settle(), "Points").splitlines())
    assert [float(row["probability"]) for row in rows] == pytest.approx([0.5] * 3, abs=1e-4)


def test_a_lesson_presets_the_network_and_leaves_the_page_its_own(app):
    live = Live(app.open("lessons", lesson="weak-attacks", step=2, show="answer"))
    expect(live.headline).to_contain_text("After 600")
    expect(live.badge).to_have_text("Refuted")
    stated = app.main.locator(".lesson-body").inner_text()
    assert f"only {first_percentage(live.headline):.1f}%" in stated
    app.press("Test attack", "ArrowLeft")
    app.expect_query(lesson="weak-attacks", step=2, test="very weak", steps=None)
    live = Live(app.go_to("Training"))
    expect(live.headline).to_contain_text("Untrained")
    app.expect_query(test=None)
