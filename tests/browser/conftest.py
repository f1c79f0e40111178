"""One real server and one Chromium for each test worker, and a fresh visitor for each test."""

import os

import pytest

from tests.browser.driver import App, find_chromium, launch_chromium, serve


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        reason = "Chromium is not installed: put chromium on PATH, or name it in ADVLAB_CHROMIUM"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with launch_chromium() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """Started in an empty folder, as an installed copy would be."""
    with serve(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Makes visitors: `visit(dark=True)`, `visit(size=PHONE)`. None may meet an error or the network."""
    apps = []

    def new(**options):
        apps.append(App(browser, server.url, **options))
        return apps[-1]

    yield new
    for app in apps:
        app.close()
    assert [problem for app in apps for problem in app.problems] == []


@pytest.fixture(scope="session")
def tab(browser, server):
    return App(browser, server.url)


@pytest.fixture
def app(tab):
    """A new visitor in a used tab, which halves the cost of a page. For routes or init scripts, `visit()`."""
    yield tab
    assert tab.start_afresh() == []
