"""A posted course: its build, its first lesson, a moved point on By hand, and marking 200 hand-ins."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import Page

from advlab.studies import drawing
from advlab.studies.lessons import files
from benchmarks.measuring import duration, header, row
from tests.browser.driver import App, launch_chromium

# From a move of the pointer until its frame is painted. A message is handled only after that.
_TIMER = """() => {
    const request = requestAnimationFrame;
    window.spent = [];
    addEventListener("pointermove", () => (window.began = performance.now()), true);
    addEventListener("pointermove", () => (window.handling = performance.now() - began));
    window.requestAnimationFrame = (draw) => request(() => {
        const start = performance.now();
        draw();
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => spent.push(performance.now() - start + window.handling);
        port2.postMessage(0);
    });
}"""


def command(folder: Path, *arguments: object) -> str:
    began, code = time.perf_counter(), "import sys, advlab.cli; sys.exit(advlab.cli.main())"
    env = os.environ | {"ADVLAB_CACHE": str(folder / "results")}
    subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], env=env, check=True, capture_output=True
    )
    return duration(time.perf_counter() - began)


def repaints(page: Page, site: Path, tab: str, eta: float) -> list[float]:
    """Twelve points in six classes, with some 400 groups."""
    points = np.column_stack([np.random.default_rng(0).normal(size=(12, 2)).round(2), np.arange(12) % 6])
    query = {
        "data": "draw",
        "points": drawing.encode(points.tolist()),
        "eps": 1.3,
        "tab": tab,
        "step": "last",
        "eta": eta,
    }
    page.goto(f"{(site / 'by-hand.html').as_uri()}?{urlencode(query)}")
    page.locator(".handle").first.hover()
    box = page.locator(".handle").first.bounding_box()
    assert box
    page.mouse.down()
    page.wait_for_timeout(100)  # the press has its own frame
    page.evaluate(_TIMER)
    for turn in np.arange(100) / 8:
        page.mouse.move(box["x"] + 120 * np.cos(turn), box["y"] + 120 * np.sin(turn))
        page.wait_for_timeout(20)
    return page.evaluate("spent")


def main() -> None:
    header("What", "Measured")
    with tempfile.TemporaryDirectory() as name, launch_chromium() as browser:
        folder = Path(name)
        site, own = folder / "site", Path(shutil.copytree(files.BUILT_IN, folder / "lessons"))
        row("A build with no results on disk", command(folder, "course", "--out", site))
        edited = own / "9-truncation.toml"
        text = edited.read_text("utf-8")
        assert "eps = 2.5" in text
        edited.write_text(text.replace("eps = 2.5", "eps = 2.51"), "utf-8")
        row("After one lesson's ε is edited", command(folder, "course", "--out", site, "--lessons", own))
        row("Its size", f"{sum(path.stat().st_size for path in site.rglob('*.*')) / 1e6:.1f} MB")
        page, loaded = App(browser, site.as_uri()).page, list[int]()
        page.on("response", lambda got: loaded.append(len(got.body()) if got.url.startswith("file:") else 0))
        page.goto(f"{(site / 'index.html').as_uri()}?lesson=two-points")
        page.locator("#legend button").first.wait_for()
        row(
            "The first lesson, from disk",
            f"{page.evaluate('performance.now()'):.0f} ms, {sum(loaded) / 1e6:.2f} MB",
        )
        for tab, eta in (("program", 1), ("turn", 1), ("exact", 1), ("sinkhorn", 0.1), ("sinkhorn", 0.01)):
            median, most = np.percentile(repaints(page, site, tab, eta), [50, 95])
            blur = f" at η = {eta}" if tab == "sinkhorn" else ""
            row(f"A moved point on By hand, `{tab}`{blur}", f"{median:.1f} ms; 95% within {most:.1f} ms")
        rng = np.random.default_rng(0)
        drawings = (np.column_stack([rng.normal(size=(7, 2)), np.arange(7) % 6]).tolist() for _ in range(200))
        links = (
            f"https://example.org/?lesson=exercises&step=10&points={drawing.encode(each)}"
            for each in drawings
        )
        (folder / "links.txt").write_text("\n".join(links))
        row("Marking 200 drawings", command(folder, "check", folder / "links.txt"))
