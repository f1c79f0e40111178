"""`advlab prepare`, and its progress."""

import contextlib
import queue
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from advlab import datasets
from advlab.cli.terminal import INTERRUPTED, ProgressBar, say
from advlab.core.checks import one_of
from advlab.core.files import folder_from
from advlab.core.threads import allowed_cores
from advlab.engine.child import Child, ChildDied
from advlab.engine.disk.results import results_folder
from advlab.engine.work import engine
from advlab.studies import kernels
from advlab.ui.server import rehearsal

_MOST_WORKERS = 4  # each may take a gigabyte


def run(arguments: Namespace) -> int:
    known = datasets.catalogue()
    for name in arguments.names:
        one_of("SET", name, [name for name, entry in known.items() if entry.available])
    folder = _writable_folder()
    names = arguments.names or [name for name in known if name != "cifar10"]  # that takes the longest by far
    visits = [*rehearsal.visits_to_sets(names, arguments.norm)]
    visits += [] if arguments.names else rehearsal.other_visits()
    bar = _Bar()
    try:
        engine.compiler.in_children = True
        for stage in bar.follow(dict.fromkeys(map(engine.compiler.want, kernels.ALL), "Compiling")):
            stage.result()
        faults = _rehearse(visits, bar, arguments.quick)
    except KeyboardInterrupt:
        bar.clear()
        say("advlab: stopped. What is done is kept; run it again to go on.")
        return INTERRUPTED
    finally:
        bar.clear()
    for fault in faults:
        say(f"advlab: error: {fault}")
    megabytes = sum(path.stat().st_size for path in folder.glob("*.result")) / 1e6
    print(
        f"{len(visits) - len(faults)} of {len(visits)} pages are ready, with {megabytes:,.0f} MB in {folder}"
    )
    return int(bool(faults))


def _writable_folder() -> Path:
    folder_from("ADVLAB_CACHE")  # refuses a bad name
    if (folder := results_folder()) is None:
        raise ValueError('ADVLAB_CACHE is "off", so there is nowhere to keep results')
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ValueError(f"cannot write to {folder} ({error.strerror}); set ADVLAB_CACHE") from None
    return folder


def _rehearse(visits: list[rehearsal.Visit], bar: "_Bar", quick: bool) -> list[str]:
    """What is quick comes first, on every page. Returns the faults."""
    count, idle, faults = min(allowed_cores(), _MOST_WORKERS), queue.SimpleQueue[Child](), []

    def rehearse(visit: rehearsal.Visit) -> rehearsal.Visit | None:
        child = idle.get()
        try:
            return child.call(lambda _: rehearsal.rehearse(visit))
        finally:
            idle.put(child)

    with contextlib.ExitStack() as stack:
        pool = ThreadPoolExecutor(count)
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        for _ in range(count):
            idle.put(stack.enter_context(Child()))
        while visits:
            titles = {
                pool.submit(rehearse, each): "Slow steps: " * each.thorough + each.title for each in visits
            }
            visits = []
            for done in bar.follow(titles):
                try:
                    if (due := done.result()) and not quick:
                        visits.append(due)
                except ChildDied as death:
                    raise ValueError(f"{titles[done]}: {death} Run it again to go on.") from None
                except Exception as error:
                    faults.append(f"{titles[done]}: {error}")
    return faults


class _Bar(ProgressBar):
    def follow(self, titles: dict[Future[Any], str]) -> Iterator[Future[Any]]:
        """Each future as it ends."""
        left = list(titles)
        while left:
            self.advance(1 - len(left) / len(titles), titles[left[0]])
            done = wait(left, 0.5, FIRST_COMPLETED).done
            left = [future for future in left if future not in done]
            yield from done
