"""A posted course, opened from disk. It has four of the lessons and one small explorer."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from advlab.cli import main
from advlab.live.course import folder, site
from advlab.studies.lessons import files
from tests.browser.axe import serious_findings
from tests.browser.driver import PHONE, App
from tests.browser.live import EPS, Live
from tests.browser.test_by_hand import button, put_mass


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    lessons, out = files.find_lessons()[0], tmp_path_factory.mktemp("a course")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(site, "EXPLORERS", {"triangle": "Triangle"})
        chosen = {name: lessons[name] for name in ("two-points", "program", "entropy", "exercises")}
        folder.write(out, site.build(chosen, lambda *_: None))
    return out


@pytest.fixture
def student(browser, course):
    apps = []

    def new(address="index.html", **options):
        apps.append(App(browser, course.as_uri(), **options))
        apps[-1].page.goto(f"{course.as_uri()}/{address}")
        return apps[-1]

    yield new
    for app in apps:
        app.close()
        assert app.problems == []


def test_a_lesson_plays_and_a_double_click_skips_nothing(student):
    app = student(size=PHONE)
    button(app, "Start lesson 3").click()
    expect(app.page.get_by_role("heading", name="What η costs")).to_be_in_viewport()
    button(app, "Reveal").dblclick()
    expect(app.page.locator(".answer")).to_contain_text("the exact error is 40.5%")
    expect(app.page.locator(".live-chart .bars")).to_be_attached()

    app = student("index.html?lesson=two-points&step=1&show=answer")
    live = Live(app)
    live.expect_risk(0, 0.3)
    live.drag(EPS, 30)
    app.page.wait_for_url("**eps=0.6")
    app.page.reload()
    live.expect_risk(0.5, 0.6)
    button(app, "Next step").press("Enter")
    expect(live.headline).to_have_text("2 points in 2 classes, ε = 0.4 in ℓ2")
    app.page.keyboard.press("Enter")
    live.expect_risk(0, 0.4)
    app.page.go_back()
    expect(button(app, "Reveal")).to_be_visible()


def test_an_exercise_survives_and_its_link_is_marked(student, tmp_path, capsys):
    app = student("index.html?lesson=exercises&step=1")
    verdict = app.page.locator(".lesson-verdict")
    put_mass(app, "AB", "1/4")
    expect(verdict).to_contain_text("Your attack forces 1/4. More is possible.")
    app.page.get_by_label("Mass on AB").fill("1/2")
    app.page.wait_for_url("**ab1_2*")
    (tmp_path / "links.txt").write_text(app.page.url)
    for name in ("Next step", "Back"):
        button(app, name).click()
        expect(verdict).to_contain_text("It holds." if name == "Back" else "does not hold yet")
    app.page.reload()
    expect(verdict).to_contain_text("It holds.")
    assert main(["check", str(tmp_path / "links.txt")]) == 0
    assert "exercises,1,holds" in capsys.readouterr().out


def test_an_explorers_address_holds_its_state_and_its_numbers_are_text(student):
    app = student("triangle.html?eps=0.6&show=barycenter&hide=all")
    expect(Live(app).headline).to_contain_text("1 meeting point forces 66.6% error at ε = 0.6")
    expect(app.page.get_by_role("alert")).to_contain_text("holds nothing for hide=all")
    app.page.get_by_text("The numbers as text").press("Enter")
    expect(app.page.get_by_role("row", name="1 (A), 2 (B), 3 (C) 0.333")).to_be_visible()
    Live(app).slider(EPS).press("End")
    app.page.wait_for_url("**?eps=1&show=barycenter")
    app.page.get_by_role("link", name="All lessons").click()
    expect(button(app, "Start lesson 1")).to_be_visible()


def test_it_works_under_a_path_in_a_platforms_sandboxed_frame(student, course):
    frames = ("triangle.html?eps=0.6&hide=controls,answer", "index.html?lesson=exercises")
    frame = '<iframe sandbox="allow-scripts" src="{}" width=1200 height=600></iframe>'
    (course / "slide.html").write_text("".join(map(frame.format, frames)))
    handler = partial(SimpleHTTPRequestHandler, directory=course.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        app = student("glossary.html")
        app.url = f"http://127.0.0.1:{server.server_port}/{quote(course.name)}"
        app.page.goto(f"{app.url}/slide.html")
        question, lesson = (app.page.frame_locator("iframe").nth(k) for k in range(2))
        expect(question.locator("#headline")).to_have_text("3 points in 3 classes, ε = 0.6 in ℓ2")
        expect(question.get_by_role("slider")).to_have_count(0)
        assert "%" not in question.locator("body").inner_text()
        lesson.get_by_role("navigation", name="Steps").get_by_role("button", name="4").click()
        expect(lesson.get_by_text("step 4 of 10")).to_be_visible()
        expect(lesson.get_by_text("Nothing can be stored here")).to_be_visible()
        server.shutdown()


@pytest.mark.parametrize("dark", [False, True])
def test_axe_finds_nothing_serious(student, dark):
    app, found = student(dark=dark), []
    places = {
        "index.html": ".lesson-cards",
        "index.html?lesson=two-points": "#legend button",
        "index.html?lesson=two-points&step=3&show=answer": "[data-state=exact]",
        "index.html?lesson=program&step=3&show=answer": ".entering",
        "index.html?lesson=entropy&show=answer": ".bars",
        "index.html?lesson=exercises&step=4": ".bracket",
        "triangle.html?show=barycenter&order=2": "[data-state=truncated]",
        "by-hand.html": ".formula",
        "glossary.html": "math",
    }
    for address, ready in places.items():
        app.page.goto(f"{app.url}/{address}")
        app.page.locator(ready).first.wait_for(state="attached")
        found += serious_findings(app.page)
    assert found == []
