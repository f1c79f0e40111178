import re

from playwright.sync_api import expect

from tests.browser.axe import serious_findings
from tests.browser.driver import PHONE
from tests.browser.live import EPS, ORDER, Live


def button(app, name):
    return app.page.get_by_role("button", name=name, exact=True).filter(visible=True)


def test_a_student_predicts_explores_and_shares_a_step(app):
    app.open("lessons")
    button(app, "Start lesson 1").click()
    app.expect_query(lesson="two-points", step=1, show=None)
    app.settle()
    live = Live(app)
    expect(live.headline).to_have_text("2 points in 2 classes, ε = 0.3 in ℓ2")
    expect(live.slider(EPS)).to_be_hidden()
    setup = app.main.locator(".lesson-body p").first.inner_text()
    app.main.get_by_text("None", exact=True).click()
    app.settle()
    button(app, "Reveal").press("Enter")
    expect(app.main.locator(".result")).to_have_text(re.compile(r"Answer: None\s*You predicted it"))
    expect(app.main.locator(".lesson-body p").first).to_have_text(setup)
    live.expect_risk(0, 0.3)

    expect(live.slider(ORDER)).to_be_hidden()  # two classes have no order to choose
    assert serious_findings(app.page, ".lessons") == []
    live.drag(EPS, 30)
    live.expect_risk(0.5, 0.6)
    app.expect_query(lesson="two-points", step=1, show="answer", eps=0.6)
    app.page.reload()
    live.expect_risk(0.5, 0.6)

    button(app, "Next step").press("Enter")
    app.expect_query(step=2, show=None, eps=None)
    app.settle()
    app.page.keyboard.press("Enter")  # the focus has stayed on the button
    live.expect_risk(0, 0.4)
    app.page.go_back()
    expect(button(app, "Reveal")).to_be_visible()

    app.go_to("Classifier")
    app.expect_query(data="two-points", eps=0.4, lesson=None)
    expect(app.main.get_by_text("it keeps 2 safe")).to_be_visible()


def test_the_classifier_page_and_an_exercise_on_a_phone(visit):
    app = visit(size=PHONE, dark=True).open("classifier", data="triangle", eps=0.54)
    expect(app.main.get_by_text("tosses a coin for 3")).to_be_visible()
    expect(app.main.locator(".js-plotly-plot")).to_have_count(6)
    assert app.main.evaluate("main => main.scrollWidth <= main.clientWidth")

    chart = app.main.locator("[slot=classifier]")
    chart.scroll_into_view_if_needed()
    a, b, _ = (point.bounding_box() for point in chart.locator(".scatterlayer .point").all())
    app.page.mouse.move(*((a[at] + b[at] + a[size]) / 2 for at, size in (("x", "width"), ("y", "height"))))
    expect(chart.locator(".hovertext")).to_contain_text(re.compile("[AB]: 50%[AB]: 50%"))

    live = Live(app)
    expect(live.note).to_contain_text("Dotted lines")
    live.root.get_by_text("Cross-entropy", exact=True).click()
    expect(live.note).to_contain_text("soft labels")
    expect(live.note).not_to_contain_text("Dotted lines")

    app.open("lessons", lesson="exercises", step=4)
    expect(app.main.get_by_role("heading", name="Exercises")).to_be_in_viewport()
    expect(app.main.get_by_text("It does not hold yet.")).to_be_in_viewport()
    assert serious_findings(app.page, ".lessons") == []
