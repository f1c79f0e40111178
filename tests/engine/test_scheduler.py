import contextlib
import threading
import time
from concurrent.futures import Future

import pytest

from advlab.engine import scheduler as module
from advlab.engine.scheduler import Scheduler
from advlab.engine.task import Progress

PATIENCE = 20


def stopped(job):
    return job.check_in(Progress(seconds=job.seconds))


def endless(job):
    while not stopped(job):
        time.sleep(0.002)
    return "stopped"


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.fixture(autouse=True)
def short_clock(monkeypatch):
    for name in ("QUICK_SECONDS", "TURN_SECONDS", "GRACE_SECONDS"):
        monkeypatch.setattr(module, name, 0.03)


def test_identical_requests_are_worked_once_and_outlive_the_first_visitor():
    scheduler, release, calls = Scheduler(2), threading.Event(), []

    def work(job):
        calls.append(job)
        release.wait(PATIENCE)
        return stopped(job)

    with contextlib.ExitStack() as second_visit:
        with scheduler.submit("key", work, "first"):
            job = second_visit.enter_context(scheduler.submit("key", work, "second"))
        time.sleep(2 * module.GRACE_SECONDS)
        release.set()
        assert job.future.result(PATIENCE) is False
    assert len(calls) == 1


def test_abandoned_work_stops():
    with Scheduler(2).submit("key", endless, "visitor") as job:
        until(lambda: job.seconds > 0)
    assert job.future.result(PATIENCE) == "stopped"


@pytest.mark.parametrize("cores", [1, 2])
def test_many_hard_jobs_of_one_visitor_starve_nobody(cores):
    scheduler = Scheduler(cores)
    with contextlib.ExitStack() as stack:
        hogs = [stack.enter_context(scheduler.submit(k, endless, "hog")) for k in range(6)]
        until(lambda: all(job.slow for job in hogs))
        assert sum(job.running for job in hogs) <= 2
        with scheduler.submit("quick", lambda _: 42, "student") as quick:
            assert quick.future.result(PATIENCE) == 42
        with scheduler.submit("hard", endless, "student") as hard:
            until(lambda: hard.seconds > 5 * module.QUICK_SECONDS)


def test_a_light_pages_job_overtakes_a_hard_pages(monkeypatch):
    monkeypatch.setattr(module, "QUICK_SECONDS", 2 * PATIENCE)
    scheduler = Scheduler(2)
    with scheduler.submit("hard", endless, "first", "serial") as hard:
        with scheduler.submit("light", lambda _: 42, "second", "serial") as light:
            assert light.future.result(PATIENCE) == 42
        assert not hard.future.done()


def test_background_work_yields_the_core(monkeypatch):
    monkeypatch.setattr(module, "QUICK_SECONDS", PATIENCE)
    scheduler = Scheduler(1)
    with scheduler.submit("ahead", endless, "first", "background") as ahead:
        assert ahead.running
        with scheduler.submit("asked", endless, "second") as asked:
            assert asked.running and not ahead.running
        assert ahead.running


def test_only_a_few_heavy_jobs_hold_memory():
    scheduler = Scheduler(16)
    with contextlib.ExitStack() as stack:
        jobs = [stack.enter_context(scheduler.submit(k, endless, str(k), heavy=True)) for k in range(8)]
        assert sum(job.started for job in jobs) == module.MAX_HEAVY


def test_a_failure_reaches_the_visitor_and_is_tried_afresh():
    scheduler = Scheduler(1)
    with scheduler.submit("key", lambda _: int("x"), "visitor") as job, pytest.raises(ValueError):
        job.future.result(PATIENCE)
    with scheduler.submit("key", lambda _: 1, "visitor") as job:
        assert job.future.result(PATIENCE) == 1


def test_looking_ahead_and_a_hard_solve_take_turns_on_one_core():
    scheduler = Scheduler(2)
    with contextlib.ExitStack() as stack:
        hard = stack.enter_context(scheduler.submit("hard", endless, "hog", heavy=True))
        ahead = [stack.enter_context(scheduler.submit(k, endless, str(k), "background")) for k in range(9)]
        until(lambda: all(job.slow for job in ahead))
        assert hard.seconds > sum(job.seconds for job in ahead) / 4


def test_slow_jobs_without_a_slot_let_go_and_begin_again_later():
    scheduler, holding, release = Scheduler(2), set(), threading.Event()

    def work(job):
        holding.add(job)
        while not (stopped(job) or release.is_set()):
            time.sleep(0.002)
        holding.remove(job)
        return "stopped" if job.cancelled else "finished"

    with contextlib.ExitStack() as stack:
        jobs = [stack.enter_context(scheduler.submit(k, work, str(k))) for k in range(2 * module.MAX_SLOW)]
        until(lambda: all(job.slow for job in jobs) and len(holding) == module.MAX_SLOW)
        with scheduler.submit("quick", lambda _: 42, "student") as quick:
            assert quick.future.result(PATIENCE) == 42
        release.set()
        assert {job.future.result(PATIENCE) for job in jobs} == {"finished"}


def test_the_points_of_long_curves_leave_the_quick_turns_free(monkeypatch):
    monkeypatch.setattr(module, "QUICK_SECONDS", PATIENCE)
    scheduler = Scheduler(2)
    with contextlib.ExitStack() as stack:
        points = [stack.enter_context(scheduler.submit(k, endless, str(k), "serial")) for k in range(4)]
        assert sum(job.running for job in points) == 1
        assert stack.enter_context(scheduler.submit("drag", endless, "student")).running


def test_a_job_that_waits_for_its_kernels_takes_no_turn_and_no_time():
    scheduler, compiled = Scheduler(1), Future()
    with scheduler.submit("late", lambda job: job.seconds, "first", after=compiled) as late:
        with scheduler.submit("ready", lambda _: time.sleep(0.1), "second") as ready:
            ready.future.result(PATIENCE)
        assert late.blocked and not late.started and late.seconds == 0
        compiled.set_result(None)
        late.future.result(PATIENCE)


def test_a_long_job_gives_way_to_a_crowd_but_keeps_its_share(monkeypatch):
    monkeypatch.setattr(module, "LONG_SECONDS", 0.06)
    monkeypatch.setattr(module, "LONG_SHARE", 0.0)
    scheduler = Scheduler(2)
    with contextlib.ExitStack() as stack:
        hard = stack.enter_context(scheduler.submit("hard", endless, "patient"))
        until(lambda: hard.long)
        assert not scheduler.crowded
        monkeypatch.setattr(module, "QUICK_SECONDS", PATIENCE)
        monkeypatch.setattr(module, "LONG_SECONDS", PATIENCE)
        hard.seconds = 2 * PATIENCE
        until(lambda: hard.long)
        for visitor in "abc":
            stack.enter_context(scheduler.submit(visitor, endless, visitor))
        assert scheduler.crowded and not hard.running
        with scheduler.submit("picture", lambda _: "drawn", "d", "urgent") as picture:
            assert picture.future.result(PATIENCE) == "drawn"
        monkeypatch.setattr(module, "LONG_SHARE", 0.25)
        until(lambda: hard.running)


def test_a_job_gets_its_visitors_share_of_the_cores():
    scheduler = Scheduler(8)

    def cores(visitor, kind="quick"):
        with scheduler.submit(object(), lambda job: job.cores, visitor, kind) as job:
            return job.future.result(PATIENCE)

    with scheduler.submit("hard", endless, "first") as hard:
        until(lambda: hard.seconds > 4 * module.ACTIVE_SECONDS)
        assert (hard.cores, cores("second"), cores("third", "background")) == (8, 4, 1)


def test_a_visitors_look_ahead_waits_for_their_own_slow_job():
    scheduler = Scheduler(4)
    with scheduler.submit("ahead", endless, "visitor", "background") as ahead:
        with scheduler.submit("page", endless, "visitor") as page:
            until(lambda: page.slow and not ahead.running)
        until(lambda: ahead.running)
