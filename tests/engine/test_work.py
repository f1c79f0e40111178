import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from advlab.core.errors import ShortOfMemory
from advlab.core.progress import Step
from advlab.engine.disk.keys import Public
from advlab.engine.disk.results import Disk
from advlab.engine.engine import Results
from advlab.engine.task import Budget, Result, Task, best
from advlab.engine.work import Abandoned, Pending, Work

PATIENCE = 20
STEP = Step(0, 0, 0, 1)

pytestmark = pytest.mark.usefixtures("empty_cache")


def improving(calls):
    """Finished from an allowance of 10."""

    def run(budget):
        calls.append((budget.allowance, budget.earlier))
        return budget.allowance

    return Task("improving", run, finished=lambda value: value >= 10)


def test_a_larger_allowance_goes_on_from_the_result_before():
    calls = []
    for seconds, value, spent in [(4, 4, 4), (2, 4, 4), (12, 12, math.inf), (50, 12, math.inf)]:
        with Work("visitor", seconds) as work:
            assert (work.get(improving(calls)), work.spent) == (value, spent)
    assert calls == [(4, None), (12, Result(4, 4))]


def test_an_allowance_counts_processor_time_and_not_waiting():
    stop = Budget(0.05).limit()
    time.sleep(0.1)
    assert not stop(STEP)
    end = time.thread_time() + 0.06
    while time.thread_time() < end:
        pass
    assert stop(STEP)


@pytest.mark.parametrize("failure", [MemoryError(), ShortOfMemory("no room"), ValueError("refused")])
def test_a_failure_is_never_kept(failure):
    outcomes = iter([failure, 42])

    def run(_):
        if isinstance(outcome := next(outcomes), Exception):
            raise outcome
        return outcome

    with Work("visitor") as work:
        with pytest.raises(type(failure)):
            work.get(Task("flaky", run))
        assert work.get(Task("flaky", run)) == 42


def test_a_finished_result_beats_any_other_in_either_order():
    exact, bracket = Result(5), Result(1, 1e6)
    assert best(exact, bracket, min) is best(bracket, exact, min) is best(None, exact) is exact


def test_a_bracket_in_memory_gives_way_to_an_exact_result_from_another_process(tmp_path):
    key, server, other = Public("iris"), Results(), Results(Disk(tmp_path))
    server.keep(key, Result("bracket", 4.0), min)
    other.keep(key, Result("exact"), min)
    other.disk.flush()
    server.disk = Disk(tmp_path)
    assert server.get(key) == Result("exact")


def test_optional_work_goes_on_between_looks():
    release, calls = threading.Event(), []
    task = Task("slow", lambda budget: (calls.append(budget.report(partial="half")), release.wait(PATIENCE)))
    with Work("visitor", patience=0.01) as work:
        for _ in range(2):
            work.begin()
            assert work.optional(task) == Pending() and work.provisional
        unfinished = work.gaps
        release.set()
        work.begin()
        assert work.get(task) == (None, True) and not work.provisional and work.gaps != unfinished
    assert calls == [False]


def test_asking_what_is_known_starts_nothing():
    calls = []
    with Work("visitor", 4.0) as work:
        assert work.known(lambda probe: probe.get(improving(calls))) is None and not calls
        missing = work.gaps
        work.get(improving(calls))
        work.begin()
        assert work.known(lambda probe: probe.get(improving(calls))) == 4 and work.gaps != missing


def test_leaving_the_block_ends_a_wait_and_keeps_nothing():
    begun, ended = threading.Event(), threading.Event()

    def run(budget):
        begun.set()
        while not budget.stopped():
            time.sleep(0.002)
        ended.set()
        return "half done"

    with ThreadPoolExecutor(1) as thread:
        with Work("visitor") as work:
            waiting = thread.submit(work.get, Task("endless", run))
            assert begun.wait(PATIENCE)
        assert isinstance(waiting.exception(PATIENCE), Abandoned)
    assert ended.wait(PATIENCE)
    with Work("visitor") as work:
        assert work.get(Task("endless", lambda _: "afresh")) == "afresh"
