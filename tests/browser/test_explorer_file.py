"""The live picture as a file: from disk, in a notebook's iframe, and from the app's Download menu."""

import io
import re

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from PIL import Image
from playwright.sync_api import expect

import advlab
from advlab.studies import drawing
from advlab.studies.parameters import Controls
from tests.browser.driver import PHONE, App
from tests.browser.live import EPS, ORDER, Live
from tests.browser.test_your_data import download, open_downloads
from tests.datasets.files import table


@pytest.fixture
def open_file(browser, tmp_path):
    """Opens a page from disk, with the network off. It may ask for nothing, and log no error."""
    apps = []

    def new(html, **options):
        path = tmp_path / f"{len(apps)}.html"
        path.write_bytes(html)
        apps.append(app := App(browser, path.as_uri(), offline=True, **options))
        app.page.on("console", lambda line: line.type == "error" and app.problems.append(line.text))
        app.page.goto(app.url)
        return Live(app)

    yield new
    for app in apps:
        app.close()
    assert [problem for app in apps for problem in app.problems] == []


def test_the_sliders_play_the_layers_and_both_views_work_from_disk(open_file):
    data = advlab.datasets.load("gaussians", per_class=5)
    steps = [0, 0.5, 1, 1.5, 2, 3]
    live = open_file(advlab.explorer(data, eps_values=steps).html)

    def risk(eps, order=None):
        return advlab.solve(data.X, data.y, eps, order=order).risk

    live.expect_risk(risk(1.5), 1.5)
    expect(live.page.locator("#opening")).to_be_hidden()
    assert live.root.locator("#curve .dots").get_attribute("d").count("M") == len(steps)
    layers = live.root.locator("#map-key input:checked").evaluate_all("all => all.map((box) => box.name)")
    assert tuple(layers) == Controls.layers
    before = live.pixels()
    live.root.locator("input[name=balls]").check()
    assert live.pixels() != before

    live.hold(EPS)
    live.slide(EPS, 4)
    live.expect_risk(risk(2), 2)
    live.mouse.up()
    live.drag(ORDER, 2)
    live.expect_risk(risk(2, 2), 2, "Truncated")
    live.button("Play").click()
    live.expect_risk(risk(3, 2), 3, "Truncated")

    live.page.get_by_role("button", name="Barycenter").click()
    expect(live.headline).to_contain_text("meeting points force 50.0% error at ε = 3")
    expect(live.root.locator("#confusion")).to_be_visible()
    live.page.get_by_role("button", name="Attack", exact=True).click()
    expect(live.root.locator("input[name=balls]")).to_be_checked()

    live.field.fill("0.7")
    live.field.press("Enter")
    assert "one of the slider's steps" in live.field.evaluate("field => field.validationMessage")
    assert Image.open(io.BytesIO(download(live.app, "Save").read_bytes())).size == (1920, 1080)


def test_brackets_and_what_is_left_out_are_said(open_file):
    live = open_file(advlab.explorer(advlab.datasets.load("iris"), time_limit=0).html, dark=True, size=PHONE)
    expect(live.badge).to_have_text("Bracket")
    expect(live.sentence).to_contain_text("lies between")
    expect(live.button("Go on")).to_be_hidden()
    expect(live.root.locator("#axes")).to_be_hidden()
    live.page.get_by_role("button", name=re.compile(r"9 frames, \d brackets, 174 left out")).click()
    for words in ("holds the data", "Left out for lack of time: ε = 0.05 to 0.45, 0.55 to 2.95", "Brackets"):
        expect(live.page.locator("#about").get_by_text(words)).to_be_visible()
    assert live.page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]
    expect(live.page.locator("body")).to_have_css("background-color", "rgb(17, 20, 28)")


def test_images_get_the_gallery(open_file):
    data = advlab.datasets.load("mnist", per_class=15, classes=[3, 8])
    live = open_file(advlab.explorer(data, eps_values=[6]).html)
    live.expect_risk(0.5, 6)
    expect(live.root.locator("#gallery .meeting")).to_have_count(12)
    expect(live.button("Next")).to_be_disabled()
    shown = live.root.locator("#gallery canvas").first.evaluate(
        "tile => [...tile.getContext('2d').getImageData(0, 0, 28, 28).data.filter((_, k) => k % 4 === 0)]"
    )
    assert shown in np.rint(255 * data.X).tolist()
    live.page.get_by_role("button", name="Barycenter").click()
    expect(live.root.locator("#gallery .set canvas")).to_have_count(15)
    live.button("Map").click()
    expect(live.canvas).to_be_visible()


def test_labels_and_file_names_stay_text(open_file, tmp_path):
    labels = ["</script><img src=x>", "<!--<script> $frames", '"><b>&amp; **a**']
    path = tmp_path / "<b>$name &lt;.csv"
    path.write_bytes(table(np.random.default_rng(0).random((6, 2)), labels * 2, ["<i>", "</style>", "class"]))
    live = open_file(advlab.explorer(advlab.datasets.read(path), eps_values=[1]).html)
    for label in labels:
        expect(live.root.locator("#legend").get_by_text(label, exact=True)).to_be_visible()
    assert live.page.title() == f"{path.name} · advlab"
    expect(live.page.locator("#subject b")).to_have_text(path.name)
    assert live.page.locator("img").count() == 0


def test_it_shows_itself_in_a_notebook(open_file, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    code = "import advlab\nadvlab.explorer(advlab.datasets.load('triangle'), eps_values=[0.5, 0.6])"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    client = NotebookClient(notebook, kernel_name="python3", timeout=300)
    client.create_kernel_manager().ip = "127.0.0.1"
    output = client.execute(cleanup_kc=True).cells[0].outputs[-1].data
    assert output["text/plain"].startswith("<advlab explorer: 9 frames, no brackets")

    page = open_file(f"<meta charset=utf-8>{output['text/html'] * 2}".encode()).page
    first, second = (page.locator("iframe").nth(k).content_frame for k in range(2))
    expect(first.locator("#headline")).to_contain_text("50.0% error at ε = 0.5")
    first.get_by_role("slider", name=EPS).press("End")
    expect(first.locator("#headline")).to_contain_text("66.6% error at ε = 0.6")
    expect(second.locator("#headline")).to_contain_text("ε = 0.5")
    assert first.locator("body").evaluate("origin") == "null"


def test_the_app_makes_it_on_request_and_a_drawing_is_fixed_in_it(app, open_file):
    points = drawing.encode([(0, 0, 0), (1, 0, 1)])
    open_downloads(app.open(data="draw", points=points, eps=0.123))
    app.page.get_by_role("tab", name="Live picture").click()
    expect(app.page.get_by_text("The file holds the data")).to_be_visible()
    app.page.get_by_role("button", name="Make the file").click()
    live = open_file(download(app, "Explorer (.html)").read_bytes())
    live.expect_risk(0, 0.123)  # as it was seen
    expect(live.button("Erase")).to_be_hidden()
