"""The Attack page. The risks were found by listing every group, or by a separate column generation."""

import re

from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import PHONE, PROJECTOR
from tests.browser.live import EPS, ORDER, TRAVEL, Live, first_percentage

# Title, opening ε and its risk; a step of the slider, its ε, and its risk untruncated and at order 2.
REFERENCE = (
    ("Gaussians", 1.5, 0.40555556, 20, 2, 0.55555556, 0.49166667),
    ("Iris", 0.5, 0.18666667, 50, 2.5, 0.60666667, 0.5),
    ("Glass", 0.4, 0.31775701, 12, 0.6, 0.37383178, 0.35514019),
    ("MNIST", 3.5, 0.2235, 40, 4, 0.45118979, 0.41),
)


def test_both_sliders_give_the_reference_risk_on_each_data_set(app):
    live = Live(app.open())
    for title, opening, opening_risk, step, eps, risk, truncated_risk in REFERENCE:
        app.choose("Data set", title)
        live.expect_risk(opening_risk, opening)
        live.drag(EPS, step)
        app.expect_query(eps=eps)
        finish(live)
        live.expect_risk(risk, eps)
        live.drag(ORDER, 2)
        live.expect_risk(truncated_risk, eps, "Truncated")
        app.expect_query(eps=eps, order=2)


def finish(live):
    """A slow machine may need more than the first few seconds."""
    while live.app.settle() and live.button("Go on").is_visible():
        live.button("Go on").click()


def test_picture_headline_and_marker_follow_a_held_thumb(app):
    live = Live(app.open())
    marker = live.root.locator("#curve .marker")
    pictures, places = [live.pixels()], [float(marker.get_attribute("cx"))]
    live.hold(EPS)
    for step, eps, risk in ((20, 2, 0.55555556), (25, 2.5, 0.64444444)):
        live.slide(EPS, step)
        live.expect_risk(risk, eps)
        pictures.append(live.pixels())
        places.append(float(marker.get_attribute("cx")))
    assert places[0] < places[1] < places[2]
    assert app.query == {}
    live.mouse.up()
    app.expect_query(eps=2.5)

    height = float(marker.get_attribute("cy"))
    live.hold(ORDER)
    live.slide(ORDER, 2)
    live.expect_risk(0.5, 2.5, "Truncated")
    assert len({*pictures, live.pixels()}) == 4
    assert float(marker.get_attribute("cy")) > height
    assert "order" not in app.query
    live.mouse.up()
    app.expect_query(order=2)

    app.page.go_back()
    live.expect_risk(0.64444444, 2.5)


def test_a_truncated_headline_says_what_it_leaves_out(app):
    live = Live(app.open(data="triangle", eps=0.6))
    slider = live.slider(EPS).bounding_box()
    for order, limit, forced in ((1, "no points", 0), (2, "at most 2 points", 50)):
        live.drag(ORDER, order)
        expect(live.caveat).to_have_text(f"The attacker is held back: {limit} may meet.")
        expect(live.sentence).to_have_text(
            f"It forces {forced}% error. Without the limit, the least error is 66.6666%."
        )
        assert live.slider(EPS).bounding_box() == slider
    app.fill("Exact ε", 0.54)
    expect(live.sentence).to_have_text("It forces 50% error. Here the limit makes no difference.")
    # The curve holds its value up to the jump, and has no slope anywhere.
    line = live.root.locator("#curve > .line")
    expect(line).to_have_attribute("d", re.compile(r"^M[\d. ]+(H[\d.]+V[\d.]+){50,}$"))


def test_eps_can_be_typed_stepped_and_played(app):
    live = Live(app.open(data="triangle"))
    app.fill("Exact ε", "0,5774")
    live.expect_risk(2 / 3, 0.5774)
    live.slider(EPS).press("ArrowLeft")
    live.expect_risk(0.5, 0.56)
    app.expect_query(eps=0.56)

    app.fill("Exact ε", "-1")
    expect(live.field).to_have_attribute("aria-invalid", "true")
    live.button("Play").click()
    live.expect_risk(2 / 3, 1)
    app.expect_query(eps=1)

    live.button("Play").click()
    expect(live.field).to_have_value(re.compile(r"^0\.\d"))
    live.button("Pause").click()
    app.settle()
    app.expect_query(eps=live.field.input_value())


def test_zoom_and_layers_survive_and_the_points_travel(app):
    live = Live(app.open(data="six-points", norm="linf"))
    assert live.painted_height() > 0.7
    seen = [live.pixels()]
    live.root.get_by_role("checkbox", name="ε-balls").check()
    app.expect_query(layers="moves,atoms,balls")
    seen.append(live.pixels())
    live.button("Zoom in").click()
    seen.append(zoomed := live.pixels())

    for step, eps in ((30, 1.5), (16, 0.8)):
        live.drag(EPS, step)
        app.expect_query(eps=eps)
    app.settle()
    assert live.pixels() == zoomed

    live.button("Move").click()
    expect(live.slider(TRAVEL)).to_have_attribute("aria-valuetext", "100% of the way")
    assert len({*seen, live.pixels()}) == 4


def test_marks_explain_themselves_to_mouse_and_keyboard(app):
    live = Live(app.open(data="two-points"))
    for across in range(45, 60, 2):
        live.mouse.move(*live.spot(across / 100, 0.48))
        if live.pixels() and live.tip.is_visible():
            break
    expect(live.tip).to_contain_text("A and B each bring 50% of the data here")
    live.canvas.press("n")
    expect(live.tip).to_have_text("Row 1, class A, at (-0.5, 0)It moves to meet B. Click for the rows.")


def test_any_two_features_can_replace_pca(app):
    live = Live(app.open(data="iris"))
    expect(live.note).to_contain_text("The solve used all 4 features")
    before = live.pixels()
    live.root.get_by_label("Horizontal axis").select_option(index=3)
    live.root.get_by_label("Vertical axis").select_option(index=3)
    app.expect_query(view="2,3")
    app.settle()
    live.expect_risk(0.18666667, 0.5)
    assert live.pixels() != before


def test_gallery_shows_originals_changes_and_their_common_image(app, tmp_path):
    live = Live(app.open(data="mnist", classes="3,7", eps=4))
    live.expect_risk(0.095, 4)
    card = live.root.locator(".meeting").first
    three, seven, size, _ = (card.locator(".member > span").nth(k).inner_text() for k in (0, 2, 1, 3))
    assert {three, seven} == {"3", "7"}
    assert 0 < float(size) <= 4

    def images():
        tiles = card.get_by_role("img", name=re.compile("original|become"))
        return tiles.evaluate_all("tiles => tiles.map(tile => tile.toDataURL())")

    assert len(set(images())) == 3
    live.slider(TRAVEL).press("End")
    expect(live.root.locator("#travel-value")).to_have_text("100%")
    assert len(set(images())) == 1

    live.button("Next").click()
    expect(live.note).to_contain_text("Groups 13 to")
    for name in ("Save", "Save the curve", "Map", "Save"):
        if name == "Map":
            live.button(name).click()
            app.expect_query(picture="map")
            continue
        with app.page.expect_download() as download:
            live.button(name).click()
        with Image.open(download.value.path()) as slide:
            below_title = slide.crop((0, 300, slide.width, slide.height))
            assert slide.size == (1920, 1080)
            assert below_title.getcolors(20) is None
            for left in (0, 1720):
                assert len(below_title.crop((left, 0, left + 200, 700)).getcolors(10**6)) > 1


def test_a_hard_setting_is_pending_then_a_bracket_that_can_go_on(app):
    live = Live(app.open(data="mnist", n=200, eps=0))
    live.field.fill("5.25")
    live.field.press("Enter")
    expect(live.headline).to_have_text("Solving at ε = 5.25…")
    expect(live.root.locator("#waiting")).to_be_visible()
    expect(live.sentence).to_contain_text("Not finished. The exact error lies between")
    lower, upper = map(float, re.findall(r"([\d.]+)%", live.sentence.inner_text()))
    assert first_percentage(live.headline) == lower < upper <= 90
    live.button("Go on").click()
    expect(live.sentence).to_contain_text(re.compile(r"\(\d+ s\)"))
    live.slider(EPS).press("Home")
    live.expect_risk(0, 0)


def test_a_wait_that_no_job_reports_still_shows(visit):
    app = visit()
    held = []
    app.page.route(re.compile(r"/(BidiComponent|Html|Progress)\.[^/]*js$"), lambda route: held.append(route))
    app.page.goto(app.url)
    notice = """() => {
        const style = getComputedStyle(document.querySelector("#root"), "::after");
        return style.content.includes("Working") && style.visibility === "visible";
    }"""
    app.page.locator(".st-key-progress").wait_for(state="attached")
    app.page.wait_for_function(notice)
    for route in held:
        route.continue_()
    app.page.unroute_all()
    Live(app).expect_risk(0.40555556, 1.5)
    assert not app.settle().page.evaluate(notice)


def test_it_fits_a_projector_and_a_phone(visit):
    live = Live(visit(dark=True).open(data="glass"))
    download = live.page.locator(".st-key-downloads")
    for part in (live.headline, download, *map(live.root.locator, ("#premise", ".stage", "#hint"))):
        box = part.bounding_box()
        assert box["y"] + box["height"] <= PROJECTOR[1]
    live.page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    live.app.settle()
    for part in (live.headline, live.slider(EPS), live.field, live.canvas, live.slider(ORDER)):
        box = part.bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= PHONE[0] and box["y"] + box["height"] <= PHONE[1]


def test_a_typed_fraction_and_where_the_first_classes_meet(app):
    live = Live(app.open(data="two-points", eps="4/255"))
    live.expect_risk(0, "4/255")
    app.fill("Exact ε", "8 / 255").expect_query(eps="8/255")
    live.expect_risk(0, "8/255")
    expect(live.sentence).to_contain_text("The closest pair, rows 1 and 2, meets at ε ≈ 0.5.")
