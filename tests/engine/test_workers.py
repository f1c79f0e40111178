import math
import os
import threading

import pytest

import advlab
from advlab.core.threads import on_cores, thread_count
from advlab.engine import workers
from advlab.engine.child import ChildDied
from advlab.engine.engine import explain
from advlab.engine.task import Task
from advlab.engine.work import Work, engine
from advlab.engine.workers import Workers
from advlab.live import frames
from advlab.live.views.attack import AttackView
from advlab.live.views.classifier import ClassifierView
from advlab.live.views.interactions import InteractionsView
from advlab.live.views.solvers import SolversView
from advlab.live.views.training import TrainingView
from advlab.live.views.truncation import TruncationView
from advlab.studies import kernels, solving
from tests.live.watching import problem_of

EASY = problem_of(advlab.datasets.load("gaussians"))
HARD = problem_of(advlab.datasets.load("mnist", per_class=200)).at(eps=5.5)


def test_a_worker_solves_stops_refuses_and_dies_alone(monkeypatch):
    kernels.EXACT.compile()
    pool = workers.Workers()
    pool.hire(2, lambda: None)
    monkeypatch.setattr(pool, "_hire", lambda: None)
    other, first = hired = list(pool.idle)

    def perform(task, check_in=lambda _: False, spare=0):
        return pool.perform(task, 600.0, None, check_in, spare)

    try:
        where = Task("where", lambda _: os.getpid())
        assert (perform(where).value, perform(where, spare=2).value) == (first.process.pid, os.getpid())
        with on_cores(3):
            assert perform(Task("cores", lambda _: thread_count())).value == 3
        assert perform(solving.solve(EASY)).value.risk == pytest.approx(73 / 180)
        stopped = perform(solving.solve(HARD), lambda _: True)
        assert not stopped.finished and stopped.value.X is HARD.data.X
        with pytest.raises(ValueError, match="eps must not be negative"):
            perform(solving.solve(EASY.at(eps=-1)))
        with pytest.raises(ChildDied) as death:
            perform(solving.solve(HARD), lambda _: first.process.kill())
        assert explain(death.value) == "The process that was working on this was ended by signal 9."
        assert perform(where).value == other.process.pid
        other.process.kill()
        other.process.wait()
        assert perform(where).value == os.getpid()  # one that died idle costs nobody a result
    finally:
        for child in hired:
            child.close()


@pytest.mark.parametrize(
    ("cores", "gigabytes", "count"), [(2, math.inf, 3), (1, 20, 2), (64, 200, 8), (64, 2.2, 2), (4, 0.5, 0)]
)
def test_their_number_follows_the_processor_quota_and_the_memory(monkeypatch, cores, gigabytes, count):
    monkeypatch.delenv("ADVLAB_WORKERS", raising=False)
    monkeypatch.setattr(workers, "allowed_cores", lambda: cores)
    monkeypatch.setattr(workers, "free_bytes", lambda: gigabytes * 1e9)
    assert (workers.wanted("0.0.0.0"), workers.wanted("127.0.0.1")) == (count, 0)
    monkeypatch.setenv("ADVLAB_WORKERS", "5")
    assert workers.wanted("127.0.0.1") == 5


@pytest.mark.slow
def test_every_views_tasks_can_run_in_a_worker(monkeypatch, empty_cache):
    here, perform = [], Task.perform
    workers = Workers()
    workers.hire(1, int)
    lock = threading.Lock()

    def apart(task, allowance, earlier, check_in, spare):
        with lock:
            return workers.perform(task, allowance, earlier, check_in)

    monkeypatch.setattr(engine.workers, "perform", apart)
    monkeypatch.setattr(
        Task, "perform", lambda task, *given: here.append(task.label) or perform(task, *given)
    )
    problem = problem_of(advlab.datasets.load("iris", per_class=5), (0.5, 1))
    try:
        for kind in (AttackView, InteractionsView, TruncationView, SolversView, ClassifierView, TrainingView):
            view = kind(problem)
            at = view.position({"steps": 4})
            with Work("visitor", 60) as work:
                assert '"error":"' not in frames.frame_of(view, at, work)
                frames.overview_of(view, at, work)
    finally:
        workers.idle.pop().close()
    assert here == []
