from playwright.sync_api import expect

from tests.browser.axe import serious_findings
from tests.browser.driver import PHONE, PROJECTOR


def part(app, name):
    return app.page.locator(f"[data-part={name}]")


def button(app, name):
    return app.page.get_by_role("button", name=name, exact=True)


def put_mass(app, names, mass):
    for name in names:
        part(app, "picks").get_by_role("button", name=name, exact=True).press("Enter")
    button(app, "Add group").press("Enter")
    app.page.keyboard.type(mass)


def test_a_proof_by_keyboard_travels_in_the_link_and_in_the_file(app, tmp_path):
    app.open("by-hand")
    expect(part(app, "headline")).to_have_text("No classifier can get below an error of 1/2")
    box = app.page.locator(".by-hand .screen").bounding_box()
    assert box["y"] + box["height"] <= PROJECTOR[1]
    button(app, "Group AB").hover()
    expect(part(app, "caption")).to_contain_text("AB fits in the dashed ball")
    expect(app.page.locator("li.marked")).to_contain_text("g(A) + g(B)")

    button(app, "Group AB").press("Enter")  # it stays marked, and is the first group of one's own
    button(app, "Your turn").press("Enter")
    expect(part(app, "headline")).not_to_contain_text("1/2")
    for pair in ("", "AC"):
        put_mass(app, pair, "1/6")
    put_mass(app, "BC", "1/3")
    expect(part(app, "attack-verdict")).to_contain_text("B is overspent")
    app.page.get_by_label("Mass on BC").fill("1/6")
    for name in "ABC":
        app.page.get_by_label(f"Potential of {name}").fill("1/2")
    expect(part(app, "lead")).to_contain_text("The proof is complete")
    assert serious_findings(app.page, ".st-key-by_hand") == []
    app.page.wait_for_url("**C1_2*")
    app.page.reload()
    expect(part(app, "lead")).to_contain_text("The proof is complete")

    with app.page.expect_download() as download:
        button(app, "Download").click()
    download.value.save_as(tmp_path / "by-hand.html")
    app.page.goto((tmp_path / "by-hand.html").as_uri())
    expect(part(app, "lead")).to_contain_text("The proof is complete")


def test_it_takes_the_visitors_points_follows_the_hand_and_steps_on_a_phone(visit):
    app = visit(size=PHONE, dark=True).open(data="iris")
    app.page.get_by_test_id("stExpandSidebarButton").click()
    app.go_to("By hand")
    expect(part(app, "notice")).to_contain_text("flattened to the plane")
    button(app, "Take 12 of its points").click()
    expect(app.page.locator(".handle")).to_have_count(12)
    part(app, "examples").select_option("pentagon")
    button(app, "Exact solver").click()
    expect(part(app, "lead")).to_contain_text("Nobody moves")
    button(app, "To the end").click()
    expect(part(app, "next")).to_contain_text("forces more than 1/2")
    for tab in ("The program", "Your turn", "Sinkhorn"):
        button(app, tab).click()
        assert serious_findings(app.page, ".st-key-by_hand") == []
    button(app, "Show the optimum").click()
    button(app, "To the end").click()
    expect(part(app, "lead")).to_contain_text("Rounding")
    button(app, "Reset").click()
    button(app, "Step").click()  # A is in three groups of mass exp(−10), and has 1/5
    expect(part(app, "lead")).to_contain_text("η ln(0.2 / 0.000136) = +0.729")
    assert part(app, "panel").evaluate("panel => panel.scrollWidth <= panel.clientWidth")
    assert app.main.evaluate("main => main.scrollWidth <= main.clientWidth")

    app.page.locator(".handle").first.hover()
    app.page.mouse.down()
    plane = part(app, "plane").bounding_box()
    app.page.mouse.move(plane["x"] + plane["width"] - 20, plane["y"] + 5, steps=3)
    expect(part(app, "headline")).to_contain_text("2/5")  # before the button is let go
