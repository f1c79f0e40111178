"""The schedule of dual bounds, on a clock that moves with the work of pricing alone."""

import math

import numpy as np
import pytest

import advlab
from advlab.adversarial.bracket import Bracket
from advlab.adversarial.column_generation import dual_bounds
from advlab.adversarial.column_generation.exact_pricing import ExactPricing
from advlab.adversarial.conflicts.graph import build_graph
from advlab.adversarial.conflicts.pairs import find_conflicts
from advlab.adversarial.problem import make_problem
from advlab.core.progress import Monitor
from tests.adversarial import known

WORK_A_SECOND = 1e5


class Bench:
    def __init__(self, optimum, time_limit=None):
        problem, self.now = make_problem(optimum.X, optimum.y, optimum.eps, "l2", None), 0.0
        graph = build_graph(problem, find_conflicts(problem, Monitor()), Monitor())
        self.bracket = Bracket(problem, Monitor(None, time_limit, clock=lambda: self.now))
        self._pricing, self._potentials = ExactPricing(graph), optimum.potentials[graph.points]
        self.schedule = dual_bounds.BoundSchedule(graph, self, self.bracket)

    def run_part(self, potentials, threshold, ranking, part, most_work, monitor):
        findings = self._pricing.run_part(potentials, threshold, ranking, part, most_work, monitor)
        self.now += (findings.work if findings else most_work) / WORK_A_SECOND
        return findings

    def prove(self):
        self.schedule.prove_next(self._potentials, 1 + 1e-9)
        return self.bracket.upper


@pytest.fixture
def optimum(monkeypatch):
    solution = advlab.solve(*known.points("mnist-40"), 5.0)
    monkeypatch.setattr(dual_bounds, "_LEAST_WORK", 3e4)
    monkeypatch.setattr(dual_bounds, "_WORK_A_NEIGHBOUR", 0)
    return solution


def test_bounds_tighten_until_nothing_is_conceded(optimum):
    bench, uppers = Bench(optimum), []
    while not bench.schedule.tight and len(uppers) < 20:
        uppers.append(bench.prove())
    assert len(set(uppers)) > 2
    assert np.diff(uppers).max() <= 0
    assert uppers[-1] == pytest.approx(optimum.risk, abs=1e-8)


def test_a_proof_waits_until_the_hunt_has_had_as_much_work(optimum):
    bench = Bench(optimum)
    assert not bench.schedule.is_due(2.9e4) and bench.schedule.is_due(3e4)
    bench.prove()
    assert not bench.schedule.is_due(8.9e4) and bench.schedule.is_due(9e4)


def test_the_last_proof_is_due_by_the_clock_and_ends_within_the_limit(optimum):
    bench = Bench(optimum, time_limit=20)
    before = bench.prove()
    bench.now = 6.0
    assert not bench.schedule.is_due(math.inf), "an ordinary proof would run into the last one's time"
    bench.now = 7.0
    assert bench.schedule.is_due(0)
    assert optimum.risk - 1e-9 <= bench.prove() < before
    assert bench.now < 20
    bench.now = 19.999
    assert not bench.schedule.is_due(math.inf)
