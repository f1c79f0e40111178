"""Starts the app and uses it as a visitor would, for tests and benchmarks."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import Browser, Request, expect, sync_playwright

PROJECTOR = (1280, 720)
PHONE = (390, 844)
PATIENCE_MS = 180_000  # a first start compiles the solvers
LAUNCH = "import sys, advlab.launcher as a; sys.exit(a.launch(port=int(sys.argv[1]), headless=True))"

expect.set_options(timeout=60_000)


@dataclass
class Server:
    url: str
    pid: int
    log: Path


@contextlib.contextmanager
def serve(
    folder: str | Path,
    env: Mapping[str, str] | None = None,
    command: Sequence[str] = (sys.executable, "-c", LAUNCH),
    port: int = 0,
) -> Iterator[Server]:
    """Run the app in `folder` on a loopback `port`, or a free one, which is added to the `command`.

    Without an `env`, it keeps its results in that folder.
    """
    if not port:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    url, log = f"http://127.0.0.1:{port}", Path(folder) / "server.log"
    if env is None:
        env = os.environ | {"ADVLAB_CACHE": str(Path(folder) / "results")}
    with log.open("w") as output:
        command = [*command, str(port)]
        process = subprocess.Popen(command, cwd=folder, env=env, stdout=output, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not _answers(f"{url}/_stcore/health"):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield Server(url, process.pid, log)
    finally:
        process.kill()
        process.wait()


def _answers(url: str) -> bool:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with contextlib.suppress(OSError), direct.open(url, timeout=5):
        return True
    return False


def find_chromium() -> str | None:
    names = (os.environ.get("ADVLAB_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def launch_chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-gpu"])
        yield browser
        browser.close()


class App:
    """One visitor. `page` is the Playwright page."""

    def __init__(
        self,
        browser: Browser,
        url: str,
        *,
        size: tuple[int, int] = PROJECTOR,
        dark: bool = False,
        **options: Any,
    ) -> None:
        self.url = url
        self.problems: list[str] = []
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            color_scheme="dark" if dark else "light",
            **options,
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.problems.append(f"script error: {error}"))
        self.page.on("request", self._note_request)
        self.sidebar = self.page.get_by_test_id("stSidebar")
        self.main = self.page.get_by_test_id("stMain")

    def open(self, path: str = "", **query: object) -> Self:
        """Follow a link, such as `open("barycenter", data="iris", eps=0.5)`."""
        self.page.goto(f"{self.url}/{path}?{urlencode(query)}".removesuffix("?"))
        self.page.locator(".st-key-progress").wait_for(state="attached", timeout=PATIENCE_MS)
        return self.settle()

    def settle(self) -> Self:
        """Wait until the page has finished, and check that it did not fail."""
        self.page.evaluate("window.idleSince = undefined")
        self.page.wait_for_function(
            """() => {
                const idle = document.querySelector('[data-test-script-state="notRunning"]')
                    && !document.querySelector('[data-testid="stSkeleton"], .lessons:empty')
                    && [...document.querySelectorAll(".st-key-live *, .lesson-picture")].every((host) => {
                        const live = host.shadowRoot?.querySelector(".live");
                        return !live || live.dataset.working === "false";
                    });
                window.idleSince = idle ? (window.idleSince ?? performance.now()) : undefined;
                return idle && performance.now() - window.idleSince > 300;
            }""",
            polling=30,
            timeout=PATIENCE_MS,
        )
        assert self.page.get_by_test_id("stException").count() == 0
        failures = self.page.get_by_text("Something went wrong on this page")
        assert failures.or_(self.page.get_by_text("These settings cannot be used")).all_inner_texts() == []
        return self

    def go_to(self, title: str, section: str | None = None) -> Self:
        """Switch page through the navigation bar."""
        link = self.page.locator("a").filter(has=self.page.get_by_text(title, exact=True), visible=True)
        if section:
            self.page.get_by_test_id("stTopNavSection").filter(has_text=section, visible=True).first.click()
        link.first.click()
        expect(self.page).to_have_title(f"{title} · advlab")
        return self.settle()

    def expect_query(self, **wanted: object) -> None:
        """Wait until the URL has these values. None stands for a parameter that is absent."""
        self.page.wait_for_function(
            "all => all.every(([name, text]) => new URLSearchParams(location.search).get(name) === text)",
            arg=[[name, None if value is None else str(value)] for name, value in wanted.items()],
        )

    def choose(self, label: str, option: str) -> Self:
        """Pick an option of a select box."""
        self.page.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role("combobox").click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def fill(self, label: str, value: object) -> Self:
        """Type into a number or text field."""
        field = self.page.get_by_label(label, exact=True).and_(self.page.locator("input"))
        field.fill(str(value))
        field.press("Enter")
        return self.settle()

    def press(self, slider: str, key: str) -> Self:
        """Press a key, such as Home, End or ArrowRight, on a slider."""
        self.page.get_by_role("slider", name=slider).press(key)
        return self.settle()

    @property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def start_afresh(self) -> list[str]:
        """Forget all but the compiled scripts. Returns the problems so far."""
        self.page.evaluate("location.protocol === 'about:' || sessionStorage.clear()")
        self.page.goto("about:blank")
        self.page.mouse.up()
        self.page.mouse.move(0, 0)
        self.page.set_viewport_size({"width": PROJECTOR[0], "height": PROJECTOR[1]})
        tools = self.context.new_cdp_session(self.page)
        tools.send(
            "Storage.clearDataForOrigin", {"origin": self.url, "storageTypes": "cookies,local_storage"}
        )
        tools.send("Page.resetNavigationHistory")
        tools.detach()
        problems, self.problems = self.problems, []
        return problems

    def close(self) -> None:
        self.context.close()

    def _note_request(self, request: Request) -> None:
        if request.url.startswith("http") and not request.url.startswith(self.url):
            self.problems.append(f"request to another host: {request.url}")
