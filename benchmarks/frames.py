"""How long after a move of the long slider each live page shows that frame, on the default data.

Run `python -m benchmarks.frames [PAGE ...]`. It needs the `test` extra and Chromium.

The mouse drags over the slider's first 30 steps and back, which is up to ε = 3, on each page's first tab.
The steps beyond take minutes to solve ahead.
"""

import json
import sys
import tempfile
import time
from collections.abc import Sequence

import numpy as np
import psutil
from playwright.sync_api import Browser, WebSocket

from advlab.ui.navigation import PAGES
from tests.browser.driver import App, Server, launch_chromium, serve
from tests.browser.live import THUMB_PIXELS

LIVE_PAGES = [page.name for page in PAGES if page.sidebar == "live"]
STEPS = 30
AHEAD_SECONDS, PATIENCE_SECONDS = 15.0, 180.0
IDLE_PERCENT = 10

# The headline and the pictures are drawn in one animation frame, and a timer set in it fires after the paint.
# Element Timing says when that frame was presented. It ignores shadow trees, so a dot outside stands in.
WATCH = """(root) => {
    Object.assign(window, { painted: [], presented: [] });
    let moved = null;
    let dot = null;
    const note = (event) => { moved = event.timeStamp; };
    root.querySelector("#main").addEventListener("input", note);
    root.querySelector("#exact").addEventListener("change", note);
    new MutationObserver(() => {
        if (moved === null || root.dataset.state === "pending") return;
        const since = moved;
        moved = null;
        dot?.remove();
        dot = Object.assign(document.createElement("p"), { textContent: "." });
        dot.style = "position: fixed; left: 0; top: 0; z-index: 9999999";
        dot.setAttribute("elementtiming", since);
        document.body.append(dot);
        setTimeout(() => painted.push(performance.now() - since));
    }).observe(root.querySelector("#headline"), { childList: true });
    new PerformanceObserver((list) => {
        for (const entry of list.getEntries()) presented.push(entry.renderTime - entry.identifier);
    }).observe({ type: "element" });
}"""


class Supply:
    """Listens to the frames that reach a visitor."""

    def __init__(self, app: App, server: psutil.Process) -> None:
        self._app, self._server = app, server
        self._steps: list[float] = []
        self._played, self._others = "", dict[str, object]()
        self._ready: set[float] = set()
        app.page.on("websocket", self._listen)

    def solve_ahead(self) -> None:
        """Leave the server to it for a while, and then ask for each step that is still missing."""
        page, deadline = self._app.page, time.monotonic() + AHEAD_SECONDS
        self._server.cpu_percent()
        while time.monotonic() < deadline:
            page.wait_for_timeout(1000)
            if self._server.cpu_percent() < IDLE_PERCENT:
                break
        for index, step in enumerate(self._steps[: STEPS + 1]):
            if step not in self._ready:
                page.locator("#main").fill(str(index))
            while step not in self._ready:
                assert time.monotonic() < deadline + PATIENCE_SECONDS, f"step {step} was never solved"
                page.wait_for_timeout(50)
        page.locator("#main").fill("0")
        self._app.settle()

    def _listen(self, line: WebSocket) -> None:
        if "/live/" in line.url:
            line.on("framereceived", self._note)

    def _note(self, text: str | bytes) -> None:
        message = json.loads(text)
        if message["kind"] == "scene":
            main, *others = message["controls"]
            self._steps, self._played = message["steps"], main["name"]
            self._others = {
                each["name"]: each["default"] for each in others if each["name"] in message["axes"]
            }
        on_the_way = all(message.get(name) == value for name, value in self._others.items())
        if message["kind"] == "frame" and on_the_way and not message.get("provisional"):
            self._ready.add(message[self._played])


def drag(app: App) -> None:
    """Out from the first step and back. Each move waits for the frame of the one before."""
    slider = app.page.locator("#main")
    last, box = int(slider.get_attribute("max") or 0), slider.bounding_box()
    assert box is not None
    far = min(STEPS, last)
    for moves, step in enumerate([*range(far), *range(far, -1, -1)]):
        across = THUMB_PIXELS / 2 + (box["width"] - THUMB_PIXELS) * step / last
        app.page.mouse.move(box["x"] + across, box["y"] + box["height"] / 2)
        if not moves:
            app.page.mouse.down()
        app.page.wait_for_function("moves => painted.length >= moves", arg=moves)
    app.page.mouse.up()


def type_in(app: App) -> None:
    """Values between the steps, each of which the server must solve first."""
    for eps in np.arange(0.13, 3, 0.25):
        app.fill("Exact ε", f"{eps:.2f}")


def measure(browser: Browser, server: Server, page: str) -> None:
    app, process = App(browser, server.url), psutil.Process(server.pid)
    supply = Supply(app, process)
    app.open("" if page == "attack" else page)
    supply.solve_ahead()
    app.page.locator(".live").evaluate(WATCH)
    moves = {"dragged, solved ahead": drag}
    if page == "attack":
        moves["typed, solved on request"] = type_in
    for name, move in moves.items():
        process.cpu_percent()
        move(app)
        busy = process.cpu_percent()
        painted, presented = app.settle().page.evaluate("[painted.splice(0), presented.splice(0)]")
        delays = [*np.percentile(painted, [50, 95, 100]), np.median(presented)]
        times = " | ".join(f"{delay:.0f} ms" for delay in delays)
        print(f"| {page.capitalize()}, {name} | {len(painted)} | {times} | {busy:.0f}% |", flush=True)
    app.close()


def main(pages: Sequence[str] = LIVE_PAGES) -> None:
    with tempfile.TemporaryDirectory() as folder, serve(folder) as server, launch_chromium() as browser:
        print("| Move | Frames | Painted, median | 95% | Worst | Presented, median | Server, of a core |")
        print("|---|--:|--:|--:|--:|--:|--:|")
        for page in pages:
            measure(browser, server, page)


if __name__ == "__main__":
    main(sys.argv[1:] or LIVE_PAGES)
