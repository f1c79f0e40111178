"""The pages that work hardest, in Chromium, on an idle server that has no results yet.

Run `python -m benchmarks.pages [PART ...]`. `--app FOLDER` measures another checkout's server.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, WebSocket

from benchmarks.earlier import ROOT
from benchmarks.measuring import duration, header, row
from tests.browser.driver import PATIENCE_MS, App, Server, launch_chromium, serve

IDLE_SECONDS, IDLE_SHARE = 2.0, 0.03
FILLED = [(page, data) for page in ("interactions", "truncation") for data in ("gaussians", "iris", "glass")]

# From the next click until the map and its points have been painted, as a preview or by Plotly.
FIRST_PICTURE = """() => {
    const previewed = () => [...document.querySelectorAll(".st-key-live *")].some(
        (host) => host.shadowRoot?.querySelector(".preview"));
    document.addEventListener("click", (click) => {
        const look = () => document.querySelector('.live-chart[slot="classifier"] .point') || previewed()
            ? setTimeout(() => (window.firstPicture = performance.now() - click.timeStamp))
            : requestAnimationFrame(look);
        look();
    }, { once: true, capture: true });
}"""


class Visit:
    """One visitor, and the latest frame that they were sent for each step of the long slider."""

    def __init__(self, browser: Browser, server: Server) -> None:
        self.app, self._server = App(browser, server.url), psutil.Process(server.pid)
        self.scene: dict[str, Any] = {}
        self.frames: dict[float, dict[str, Any]] = {}
        self.app.page.on("websocket", self._listen)

    @property
    def server_seconds(self) -> float:
        return sum(sum(each.cpu_times()[:2]) for each in (self._server, *self._server.children()))

    def until_idle(self) -> None:
        before = -1.0
        while abs((now := self.server_seconds) - before) > IDLE_SHARE * IDLE_SECONDS:
            before = now
            self.app.page.wait_for_timeout(1000 * IDLE_SECONDS)

    def _listen(self, line: WebSocket) -> None:
        if "/live/" in line.url:
            line.on("framereceived", self._note)

    def _note(self, text: str | bytes) -> None:
        message = json.loads(text) | {"arrived": time.monotonic()}
        if message["kind"] == "scene":
            self.scene, self.frames = message, {}
        elif message["kind"] == "frame":
            main, *others = (each for each in self.scene["controls"] if each["name"] in self.scene["axes"])
            if all(message[each["name"]] == each["default"] for each in others):
                self.frames[message[main["name"]]] = message


def classifier(visit: Visit) -> None:
    """By a click on Attack, so the browser has not loaded Plotly either."""
    page = visit.app.page
    page.evaluate(FIRST_PICTURE)
    began, used = time.monotonic(), visit.server_seconds
    page.locator('a[href*="/classifier"]').filter(visible=True).first.click()
    page.wait_for_function("window.firstPicture", timeout=PATIENCE_MS)
    row("Classifier, the first picture", duration(page.evaluate("firstPicture") / 1000), "", "")
    page.locator('.live-chart[slot="classifier"] .point').first.wait_for(timeout=PATIENCE_MS)
    row("Classifier, the picture by Plotly", duration(time.monotonic() - began), "", "")
    page.get_by_text("It is one random split").wait_for(timeout=PATIENCE_MS)
    row(
        "Classifier, down to its last table",
        duration(time.monotonic() - began),
        duration(visit.server_seconds - used),
        "",
    )


def training(visit: Visit) -> None:
    """A link to the last step, from its scene to its final frame."""
    used = visit.server_seconds
    visit.app.open("training", steps=600)
    seconds = visit.frames[600]["arrived"] - visit.scene["arrived"]
    row("Training, 600 steps", duration(seconds), duration(visit.server_seconds - used), "")


def curves(visit: Visit) -> None:
    for page, data in FILLED:
        used = visit.server_seconds
        visit.app.open(page, data=data)
        visit.until_idle()
        frames, steps = visit.frames.values(), len(visit.scene["steps"])
        done = sum(frame["final"] and not (frame.get("provisional") or "error" in frame) for frame in frames)
        seconds = max(frame["arrived"] for frame in frames) - visit.scene["arrived"]
        row(
            f"{page.capitalize()} on {data}, the whole slider",
            duration(seconds),
            duration(visit.server_seconds - used),
            f"{steps - done} of {steps}",
        )


PARTS = {part.__name__: part for part in (classifier, training, curves)}


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pages", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--app", type=Path, default=ROOT, help="the checkout to measure")
    options = parser.parse_args(arguments)
    env = os.environ | {"PYTHONPATH": str(options.app.resolve()), "ADVLAB_CACHE": "off"}
    header("Wait", "Time", "The server's processor time", "Steps left unfinished")
    with launch_chromium() as browser:
        for name in options.parts or PARTS:
            with tempfile.TemporaryDirectory() as folder, serve(folder, env) as server:
                visit = Visit(browser, server)
                visit.app.open()
                visit.until_idle()  # the libraries and the kernels are loaded
                PARTS[name](visit)
                visit.app.close()


if __name__ == "__main__":
    main(sys.argv[1:])
