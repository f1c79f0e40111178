"""The Draw data set."""

from playwright.sync_api import expect

from advlab.studies import drawing
from tests.browser.driver import PHONE
from tests.browser.live import Live


def test_points_are_added_dragged_removed_and_travel_in_the_link(app, visit):
    live = Live(app.open(data="draw", points=drawing.encode([]), eps=1))
    expect(live.headline).to_have_text("Click in the picture to add points")
    left, near, right = live.spot(0.2, 0.5), live.spot(0.3, 0.5), live.spot(0.8, 0.5)
    live.mouse.click(*left)
    live.button("B").click()
    live.mouse.click(*right)
    expect(live.note).to_contain_text("2 of 200 points")
    live.expect_risk(0, 1)

    live.mouse.down()
    live.mouse.move(*near, steps=8)
    live.expect_risk(0.5, 1)
    live.mouse.up()
    app.settle()
    Live(visit().open(**app.query)).expect_risk(0.5, 1)
    app.page.bring_to_front()

    live.mouse.click(*near, button="right")
    expect(live.note).to_contain_text("1 of 200 points")
    live.expect_risk(0, 1)
    live.button("Erase").click()
    live.mouse.click(*left)
    expect(live.badge).to_have_text("Empty")
    for _ in range(3):
        live.button("Undo").click()
    app.settle()
    data = drawing.decode(app.query["points"])
    assert data.y.tolist() == [0, 1]
    assert data.X[1, 0] - data.X[0, 0] > 2


def test_a_drawing_starts_from_a_preset_and_is_edited_by_keyboard(app):
    live = Live(app.open(data="draw", eps=2))
    live.button("Zoom in").click()
    opening, points = live.pixels(), app.query["points"]
    app.sidebar.get_by_role("button", name="Start from a data set").filter(visible=True).first.click()
    app.page.get_by_role("menuitem", name="Six points").click()
    live.expect_risk(1 / 3, 0.8)
    app.fill("Exact ε", 1.05)
    live.expect_risk(1 / 2, 1.05)

    before = drawing.decode(app.query["points"]).X
    for key in ("n", "Shift+ArrowUp", "Shift+ArrowUp", "n", "Delete", "ArrowLeft", "Enter"):
        live.canvas.press(key)
    app.settle()
    after = drawing.decode(app.query["points"]).X
    assert after[0, 1] > before[0, 1]
    assert after[1:5].tolist() == before[2:].tolist()
    assert len(after) == 6

    edited = app.query["points"]
    live.button("Clear").click()
    app.settle().page.keyboard.press("Control+z")
    app.expect_query(points=edited)
    live.button("Clear").click()
    app.settle().go_to("Truncation").go_to("Attack")
    live.button("Undo").click()
    app.expect_query(points=edited)
    app.sidebar.get_by_role("button", name="Start from a data set").filter(visible=True).first.click()
    app.page.get_by_role("menuitem", name="Triangle").click()
    live.expect_risk(1 / 2, 0.54)
    app.page.keyboard.press("Control+z")
    app.expect_query(points=edited, eps=1.05)
    for _ in ("added", "removed", "moved again", "moved", "copied"):
        live.button("Undo").click()
    app.expect_query(points=points, eps=2)
    expect(live.button("Undo")).to_be_disabled()
    app.settle()
    assert live.pixels() == opening


def test_a_full_drawing_says_so_on_a_phone(visit):
    app = visit(size=PHONE, has_touch=True, is_mobile=True)
    rows = [(k % 20, k // 20, k % 3) for k in range(drawing.MAX_POINTS)]
    live = Live(app.open(data="draw", points=drawing.encode(rows), eps=0.5))
    expect(live.note).to_contain_text("Tap to add a point, drag to move it, choose Erase to remove it.")
    app.page.touchscreen.tap(*live.spot(0.03, 0.03))
    expect(live.note).to_contain_text("holds at most 200 points")
    assert app.query["points"] == drawing.encode(rows)
