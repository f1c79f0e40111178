"""Thirty visitors on one server, one of them on a hard MNIST setting.

Run `python -m benchmarks.room`; it takes about a minute. The visitors share the machine with the server.
An update lasts from letting a control go until the page has run, the final frame has arrived, and the curves
are drawn with what is known. They fill in afterwards, unless `--curve-steps` makes visitors wait for that.
The last row times the same updates until their first frame, which may be provisional.
"""

import argparse
import asyncio
import contextlib
import os
import random
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Awaitable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from advlab.engine import workers
from advlab.ui.navigation import PAGES
from benchmarks.tab import Tab
from tests.browser.driver import Server, serve

VISITORS = 30
SECONDS = 40.0
ARRIVAL_SECONDS = 5.0
PAUSE_SECONDS = (1.0, 4.0)  # between one visitor's actions
DRAG_STEP_SECONDS = 0.06
STAYING = 0.5  # the chance that a visitor drags on another page, and does not return to Attack yet
ELSEWHERE = "Drag on another page"
TARGET_SECONDS = 1.0
PATIENCE_SECONDS = 30.0  # an update that is still open this long after the end counts as late and unfinished
DATA_SETS = {"gaussians": "Gaussians", "iris": "Iris", "glass": "Glass", "mnist": "MNIST", "draw": "Draw"}
OTHER_PAGES = [page for page in PAGES[1:] if page.sidebar != "none"]
HARD = {"data": "mnist", "n": 500, "eps": 5}
HARD_MNIST_FROM = {"ℓ2": 4.0, "ℓ∞": 0.498}  # only the one visitor goes beyond these


@dataclass
class Record:
    """Seconds by kind of update, and the server's memory and processor time."""

    delays: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    first_results: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    unfinished: int = 0
    hard_answers: int = 0
    memory: list[int] = field(default_factory=list)  # resident bytes, twice a second
    server_seconds: float = 0.0

    async def time(self, tab: Tab, kind: str, update: Awaitable[None]) -> None:
        started = time.monotonic()
        try:
            await update
        finally:
            self.delays[kind].append(time.monotonic() - started)
            self.first_results.append(tab.first_result or self.delays[kind][-1])


class Student:
    """Acts at random, from a seed. Typed values, seeds and drawings are in nobody else's cache."""

    def __init__(self, tab: Tab, record: Record, seed: int, roams: bool) -> None:
        self._tab, self._time, self._random = tab, partial(record.time, tab), random.Random(seed)
        self._roams = roams

    async def attend(self, until: float) -> None:
        await asyncio.sleep(self._random.uniform(0, ARRIVAL_SECONDS))
        await self._time("Open the app", self._tab.open(data=self._random.choice(list(DATA_SETS))))
        shares = {
            self._drag: 9,
            self._truncate: 3,
            self._type: 2,
            self._own: 3,
            self._switch: 3,
            self._roam: 3 * self._roams,
        }
        while (pause := self._random.uniform(*PAUSE_SECONDS)) < until - time.monotonic():
            await asyncio.sleep(pause)
            if not self._tab.page:
                await self._random.choices(list(shares), list(shares.values()))[0]()
            elif self._tab.values and self._random.random() < STAYING:
                await self._drag(ELSEWHERE)
            else:
                await self._time("Return to Attack", self._tab.go_to(""))

    @property
    def _steps(self) -> list[float]:
        scene = self._tab.scene
        limited = scene["imageShape"] and scene["controls"][0]["name"] == "eps"
        return [step for step in scene["steps"] if not limited or step <= HARD_MNIST_FROM[scene["norm"]]]

    async def _drag(self, kind: str = "Drag ε") -> None:
        steps, name = self._steps, self._tab.scene["controls"][0]["name"]
        here = min(range(len(steps)), key=lambda k: abs(steps[k] - self._tab.values[name]))
        there = self._random.choice([k for k in range(len(steps)) if k != here])
        for k in np.linspace(here, there, 10).round().astype(int)[1:-1]:
            await self._tab.hold(**{name: steps[k]})
            await asyncio.sleep(DRAG_STEP_SECONDS)
        await self._time(kind, self._tab.release(**{name: steps[there]}))

    async def _truncate(self) -> None:
        order = self._random.randint(2, max(2, self._tab.scene["classCount"]))
        await self._time("Change the order", self._tab.release(order=order))

    async def _type(self) -> None:
        await self._time(
            "Type an ε", self._tab.release(eps=round(self._random.uniform(0, self._steps[-1]), 4))
        )

    async def _own(self) -> None:
        tab = self._tab
        if tab.scene["maxPoints"]:
            rows = [
                [*point, label] for point, label in zip(tab.scene["points"], tab.scene["labels"], strict=True)
            ]
            added = [self._random.uniform(-3, 3), self._random.uniform(-3, 3), self._random.randrange(3)]
            await self._time("Draw a point", tab.release(points=[*rows, added]))
        else:
            await self._time(
                "Change the seed", tab.set_widget("Seed", double_value=self._random.randrange(10**6))
            )

    async def _roam(self) -> None:
        page = self._random.choice(OTHER_PAGES)
        await self._time(f"Open {page.title}", self._tab.go_to(page.name))

    async def _switch(self) -> None:
        if self._random.random() < 0.3:
            norm = {"data": [self._random.choice(self._tab.widgets["Distance"].options).content]}
            update = self._tab.set_widget("Distance", string_array_value=norm)
        else:
            update = self._tab.set_widget(
                "Data set", string_value=self._random.choice(list(DATA_SETS.values()))
            )
        await self._time("Change the data or the norm", update)


async def _work_hard(tab: Tab, record: Record) -> None:
    """Always has a long solve under way."""
    await tab.open(**HARD)
    while True:
        record.hard_answers += 1
        await (tab.release(eps=tab.values["eps"] + 0.1) if tab.frame.get("converged", True) else tab.go_on())


async def _watch_memory(server: Server, record: Record) -> None:
    began = _use(server)[1]
    while True:
        memory, seconds = _use(server)
        record.memory.append(memory)
        record.server_seconds = seconds - began
        await asyncio.sleep(0.5)


async def _until_idle(server: Server) -> None:
    """Until the server has loaded the rest of its kernels, and started its workers."""
    before = -1.0
    while abs((now := _use(server)[1]) - before) > 0.05:
        before = now
        await asyncio.sleep(0.5)


def _use(server: Server) -> tuple[int, float]:
    """The resident bytes and the processor seconds of the server and its workers."""
    process, memory, seconds = psutil.Process(server.pid), 0, 0.0
    for each in (process, *process.children()):
        with contextlib.suppress(psutil.NoSuchProcess):
            memory, seconds = memory + each.memory_info().rss, seconds + sum(each.cpu_times()[:2])
    return memory, seconds


async def hold_class(
    server: Server, visitors: int, seconds: float, seed: int = 0, roam: bool = True, curve_steps: int = 0
) -> Record:
    # The lecturer opens the pages before the class does, which loads the solvers.
    lecturer = Tab(server.url)
    await lecturer.open(data="two-points")
    for page in OTHER_PAGES:
        await lecturer.go_to(page.name)
    await lecturer.close()
    await _until_idle(server)

    record, tabs = Record(), [Tab(server.url, curve_steps) for _ in range(visitors)]
    until = time.monotonic() + seconds
    endless = [
        asyncio.create_task(job) for job in (_work_hard(tabs[0], record), _watch_memory(server, record))
    ]
    students = [
        Student(tab, record, seed * visitors + k, roam).attend(until) for k, tab in enumerate(tabs[1:])
    ]
    ends = await asyncio.gather(
        *(asyncio.wait_for(student, seconds + PATIENCE_SECONDS) for student in students),
        return_exceptions=True,
    )
    for task in endless:
        task.cancel()
    ends += await asyncio.gather(*endless, return_exceptions=True)
    for tab in tabs:
        record.errors += tab.errors
        with contextlib.suppress(OSError):
            await tab.close()
    failures = [end for end in ends if isinstance(end, Exception)]
    record.unfinished = sum(isinstance(failure, TimeoutError) for failure in failures)
    record.errors += [repr(failure) for failure in failures if not isinstance(failure, TimeoutError)]
    record.errors += ["a traceback in the server's log"] * server.log.read_text().count("Traceback")
    return record


def table(record: Record) -> str:
    rows = dict(sorted(record.delays.items()))
    elsewhere = {f"Open {page.title}" for page in OTHER_PAGES} | {ELSEWHERE}
    rows["**On the Attack page**"] = [delay for kind in rows.keys() - elsewhere for delay in rows[kind]]
    rows["**All**"] = [delay for delays in record.delays.values() for delay in delays]
    rows["All, until the first frame"] = record.first_results
    lines = [f"| Update | Count | Median | 95% | Worst | Within {TARGET_SECONDS:g} s |", "|---|" + "--:|" * 5]
    for kind, delays in rows.items():
        times = " | ".join(f"{delay:.2f} s" for delay in np.percentile(delays, [50, 95, 100]))
        lines.append(
            f"| {kind} | {len(delays)} | {times} | {np.mean(np.array(delays) <= TARGET_SECONDS):.1%} |"
        )
    peaks = [part.max() for part in np.array_split(record.memory, 6)]
    summary = (
        f"Errors: {len(record.errors)}. Unfinished at the end: {record.unfinished}. "
        f"Peak memory of the server and its workers: {max(record.memory) / 1e9:.2f} GB "
        f"(in each sixth of the time: {', '.join(f'{peak / 1e9:.2f}' for peak in peaks)}). "
        f"Their processor time: {record.server_seconds:.0f} s. "
        f"Answers to the hard visitor: {record.hard_answers}."
    )
    return "\n".join([*lines, "", summary, *(f"- {error}" for error in sorted(set(record.errors)))])


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.room", description=__doc__)
    parser.add_argument("--visitors", type=int, default=VISITORS)
    parser.add_argument("--seconds", type=float, default=SECONDS)
    parser.add_argument("--seed", type=int, default=0, help="of the visitors' actions")
    parser.add_argument("--attack-only", action="store_true", help="nobody opens another page")
    parser.add_argument("--curve-steps", type=int, default=0, help="that a curve needs before an update ends")
    parser.add_argument(
        "--workers",
        type=int,
        default=workers.wanted("0.0.0.0"),
        help="default: as for a server open to a room",
    )
    parser.add_argument(
        "--prepared",
        type=Path,
        metavar="FOLDER",
        help="start from a copy of the results that `ADVLAB_CACHE=FOLDER advlab prepare` has made",
    )
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        if options.prepared:
            shutil.copytree(options.prepared, Path(folder) / "results")
        env = {"ADVLAB_CACHE": str(Path(folder) / "results"), "ADVLAB_WORKERS": str(options.workers)}
        with serve(folder, os.environ | env) as server:
            behaviour = options.seed, not options.attack_only, options.curve_steps
            print(table(asyncio.run(hold_class(server, options.visitors, options.seconds, *behaviour))))


if __name__ == "__main__":
    main(sys.argv[1:])
