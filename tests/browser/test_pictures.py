"""What makes the pictures of the attack and of its barycenter readable."""

import csv
import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import advlab
from advlab.adversarial import analysis
from advlab.plots.common.style import CLASS_COLORS
from tests.browser.live import EPS, Live

GAUSSIANS = advlab.datasets.load("gaussians")
# Notes the arcs and the labels' boxes that the last picture was painted with.
SPY = """
for (const name of ["arc", "roundRect", "clearRect"]) {
    const kind = name === "clearRect" ? CanvasRenderingContext2D : Path2D;
    const real = kind.prototype[name];
    kind.prototype[name] = function (...given) {
        if (name === "clearRect") window.painted = { arc: [], roundRect: [] };
        else window.painted?.[name].push(given.slice(0, 4));
        return real.apply(this, given);
    };
}
"""


@pytest.fixture(scope="module")
def solution():
    """The attack that the pages open with."""
    return advlab.least_effort(advlab.solve(GAUSSIANS.X, GAUSSIANS.y, 1.5))


def strong_classes(live):
    """The classes that have marks in nearly their full colour."""
    live.pixels()
    counts = live.canvas.evaluate(
        """(canvas, colors) => {
            const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            return colors.map((color) => {
                let count = 0;
                for (let k = 0; k < data.length; k += 4)
                    count += data[k + 3] > 230 && color.every((part, c) => Math.abs(data[k + c] - part) < 6);
                return count;
            });
        }""",
        [list(bytes.fromhex(color[1:])) for color in CLASS_COLORS[:6]],
    )
    return "".join(name for name, count in zip("ABCDEF", counts, strict=True) if count > 10)


def painted(live, shape):
    live.pixels()
    return np.array(live.page.evaluate("shape => window.painted[shape]", shape)).reshape(-1, 4)


def saved(live, button):
    with live.page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


def test_the_barycenter_has_the_librarys_numbers_and_labels_that_cover_no_atom(visit, solution):
    app = visit()
    app.page.add_init_script(SPY)
    live = Live(app.open("barycenter"))
    mixed = np.count_nonzero(analysis.group_orders(solution) > 1)
    expect(live.headline).to_have_text(f"{mixed} meeting points force 40.5% error at ε = 1.5")
    expect(live.sentence).to_contain_text(f"gathers 180 points in {len(solution.masses)} places")
    confusion = analysis.confusion(solution, GAUSSIANS.classes)
    cells = [float(text or 0) for text in live.root.locator("#confusion button").all_inner_texts()]
    assert cells == np.floor(600 * confusion.ravel() + 0.5 + 1e-6).tolist()
    errors = [(len(labels) - 1) * mass for labels, mass in analysis.class_sets(solution).items()]
    listed = re.findall(r"([\d.]+)%", live.root.locator("#sets").inner_text())
    assert [float(text) / 100 for text in listed] == pytest.approx([e for e in errors if e], abs=0.001)

    for _ in range(2):
        labels, (x, y, radius, _) = painted(live, "roundRect"), painted(live, "arc").T
        assert len(labels) >= 5
        for left, top, width, height in labels:
            gaps = np.hypot(x - x.clip(left, left + width), y - y.clip(top, top + height))
            assert (gaps >= radius).all()
        live.button("Zoom in").click()

    live.slider("From data to barycenter").press("Home")
    assert len(painted(live, "arc")) == 0 and strong_classes(live) == "ABCDEF"

    for name in ("Save", "Save the table", "Save the list"):
        slide = Image.open(io.BytesIO(saved(live, live.button(name))))
        assert slide.size == (1920, 1080) and slide.crop((0, 300, 1920, 1080)).getcolors(50) is None
    app.main.locator(".st-key-downloads button").filter(visible=True).first.click()
    table = saved(live, app.page.get_by_role("button", name="Groups (.csv)")).decode("utf-8-sig")
    assert len(list(csv.DictReader(io.StringIO(table)))) == len(solution.masses)


def test_pointing_highlights_by_mouse_and_by_keyboard(app, solution):
    def classes_where(wanted):
        name = dict(zip(GAUSSIANS.classes, GAUSSIANS.class_names, strict=True))
        sets = ({name[label] for label in labels} for labels in analysis.class_sets(solution))
        found = set().union(*filter(wanted, sets))
        assert 0 < len(found) < 6
        return "".join(sorted(found))

    live, keys = Live(app.open("barycenter")), app.page.keyboard
    whole = live.pixels()
    assert strong_classes(live) == "ABCDEF"
    live.root.get_by_role("button", name="Order 4").hover()
    assert strong_classes(live) == classes_where(lambda names: len(names) == 4)
    live.root.get_by_role("button", name="of B is taken for C").hover()
    assert strong_classes(live) == classes_where({"B", "C"}.issubset)
    live.headline.hover()
    assert live.pixels() == whole

    live.button("Save the table").focus()
    for key in ("Tab", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowRight", "ArrowLeft"):
        keys.press(key)
    expect(live.root.get_by_role("button", name="of D is taken for A")).to_be_focused()
    assert strong_classes(live) == classes_where({"A", "D"}.issubset)
    keys.press("Enter")
    keys.press("Tab")
    assert live.root.locator("#confusion :focus").count() == 0  # the table is one stop
    live.slider(EPS).press("ArrowLeft")
    expect(live.headline).to_contain_text("at ε = 1.4")
    assert not {"C", "F"} & set(strong_classes(live))
    keys.press("Escape")
    assert strong_classes(live) == "ABCDEF"

    app.go_to("Attack")
    live.button("Save").focus()
    for key in ("Shift+Tab", "ArrowRight", "ArrowRight"):
        keys.press(key)
    assert strong_classes(live) == "C"


def test_many_moves_become_bundles_with_the_detail_on_hover_and_zoom(visit):
    app = visit()
    app.page.add_init_script(SPY)
    live = Live(app.open(n=300, eps=1.5, order=2))
    remark = live.root.locator("#remark")
    expect(remark).to_contain_text(re.compile(r"^[\d,]+ moves, averaged into bundles"))
    rings = len(painted(live, "arc"))
    assert 6 <= rings <= 30
    live.canvas.press("n")
    expect(live.tip).to_contain_text(re.compile(r"^A bundle of \d+ groups[A-F] and [A-F] each bring"))
    assert len(strong_classes(live)) == 2
    live.canvas.blur()
    for _ in range(3):
        live.button("Zoom in").click()
    expect(remark).to_have_text(re.compile(r"^A sample of 200 of the \d+ moves in view.$"))
    assert len(painted(live, "arc")) == 100
    for _ in range(2):
        live.button("Zoom in").click()
    expect(remark).to_have_text("The moves that begin or end in view are drawn.")


def test_glass_opens_on_its_moves_and_widens_when_they_spread(app):
    live = Live(app.open(data="glass"))
    remark = live.root.locator("#remark")
    expect(remark).to_contain_text("Zoomed in on the moves")
    opening = live.pixels()
    app.fill("Exact ε", 2)
    expect(remark).to_be_empty()
    app.fill("Exact ε", 0.4)
    assert live.pixels() != opening
    live.button("Fit moves").click()
    expect(remark).to_contain_text("Zoomed in on the moves")
    chosen = live.pixels()
    app.fill("Exact ε", 2).fill("Exact ε", 0.4)
    assert live.pixels() == chosen
    app.open(classes="0,2,3,4", n=45, norm="linf")
    expect(remark).to_contain_text("Zoomed in on the moves")
    app.fill("Exact ε", 2.7)
    expect(remark).not_to_contain_text("out of view")


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_atoms_glide_under_a_real_number_unless_the_visitor_prefers_calm(visit, motion):
    app = visit(reduced_motion=motion)
    app.page.add_init_script(SPY)
    live = Live(app.open("barycenter", data="triangle", eps=0.56))
    before = painted(live, "arc")[:, :2]
    app.page.evaluate(
        "() => { const now = (window.began = performance.now()); performance.now = () => now; }"
    )
    live.slider(EPS).press("ArrowRight")
    expect(live.headline).to_have_text("1 meeting point forces 66.6% error at ε = 0.58")
    app.page.evaluate("() => { performance.now = () => window.began + 50; }")
    app.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    midway = np.array(app.page.evaluate("window.painted.arc"))[:, :2]
    app.page.evaluate("delete performance.now")
    assert np.ptp(painted(live, "arc")[:, :2], axis=0).max() == 0
    spread = np.ptp(midway, axis=0).max()
    assert spread == 0 if motion == "reduce" else 0 < spread < np.ptp(before, axis=0).max()


def test_atoms_of_images_are_images_by_set_of_classes(app):
    live = Live(app.open("barycenter", data="mnist", classes="3,4,5,7,9", n=8, eps=4.5))
    expect(live.canvas).to_be_hidden()
    sets = live.root.locator("#gallery .set")
    shares = [float(text[:-1]) for text in sets.locator("h3 > span").all_inner_texts()]
    assert len(shares) > 4 and shares == sorted(shares, reverse=True)
    assert live.headline.inner_text().startswith(f"{sets.get_by_role('img').count()} meeting points")

    names = sets.locator("h3 > b").all_inner_texts()
    live.button("5").hover()
    lit = live.root.locator("#gallery .set:not(.dimmed) h3 > b")
    expect(lit).to_have_text([name for name in names if "5" in name])
    live.button("Map").click()
    app.expect_query(picture="map")
    expect(live.canvas).to_be_visible()
