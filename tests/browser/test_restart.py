"""Servers of their own, through the load benchmark's tabs: a first start, a restart and `advlab prepare`."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from benchmarks.tab import Tab
from tests import loops
from tests.browser.driver import LAUNCH, serve

# A server that can neither compile nor solve, so that all it shows must come from the disk.
WITHOUT_SOLVERS = (
    "import advlab; from advlab.engine import kernels; "
    "advlab.solve = advlab.least_effort = advlab.count_interactions = lambda *_, **__: 1 / 0; "
    f"kernels.Kernels.compile = lambda _: None; {LAUNCH}"
)

PREPARE_THREE_PAGES = """
import sys, advlab.cli
from advlab.ui import navigation
from advlab.studies import kernels
names = "attack", "interactions", "truncation"
navigation.PAGES = [page for page in navigation.PAGES if page.name in names]
kernels.ALL = [kernels.EFFORT, kernels.COUNTING]
sys.exit(advlab.cli.main(["prepare", "two-points"]))
"""


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def frames(server, *pages, **query):
    async def visit():
        tab, found = Tab(server.url, curve_steps=1), []
        await tab.open(**query)
        found.append(tab.frame)
        for page in pages:
            await tab.go_to(page)
            found.append(tab.frame)
        await tab.close()
        assert tab.errors == []
        return found

    return loops.run(visit())


def test_a_fresh_install_shows_the_attack_before_it_has_compiled_the_solver(tmp_path):
    kernels = tmp_path / "kernels"
    with serve(tmp_path, os.environ | {"NUMBA_CACHE_DIR": str(kernels)}) as server:
        (frame,) = frames(server)
        assert frame["risk"] == pytest.approx(73 / 180) and frame["leastEffort"]
        assert not list(kernels.rglob("*tight_search*.nbc"))
        compilers = until(psutil.Process(server.pid).children)
    until(lambda: all(map(has_ended, compilers)))  # with their server, even a killed one


def test_a_prepared_set_needs_no_solver_and_a_drawing_leaves_nothing_on_disk(tmp_path):
    results = tmp_path / "results"
    env = os.environ | {"ADVLAB_CACHE": str(results)}
    done = subprocess.run(
        [sys.executable, "-c", PREPARE_THREE_PAGES], env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    with serve(tmp_path, env, (sys.executable, "-c", WITHOUT_SOLVERS)) as server:
        attack, counts, orders = frames(server, "interactions", "truncation", data="two-points")
        assert attack["risk"] == pytest.approx(0.5)
        assert "**1** group fits" in counts["title"] and "**order 2**" in orders["title"]
    before = set(results.iterdir())
    with serve(tmp_path, env) as server:
        frames(server, "interactions", data="draw")
        psutil.Process(server.pid).terminate()  # which finishes the writing
        psutil.Process(server.pid).wait()
    assert set(results.iterdir()) == before
