"""`advlab.cross_entropy`."""

import functools
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from advlab.adversarial.column_generation.exact_pricing import ExactPricing, Findings
from advlab.adversarial.column_generation.heuristic_pricing import HeuristicPricing
from advlab.adversarial.conflicts.equal_rows import merge_equal_rows
from advlab.adversarial.conflicts.graph import Graph, build_graph
from advlab.adversarial.conflicts.pairs import find_conflicts
from advlab.adversarial.problem import Problem, check_time_limit, make_problem
from advlab.adversarial.refinements.loss_bracket import CLOSE, LossBracket
from advlab.adversarial.refinements.mixture import Mixture
from advlab.adversarial.solution import CrossEntropy
from advlab.adversarial.warmup import compile_kernels
from advlab.core.arrays import Floats
from advlab.core.errors import Stopped
from advlab.core.memory import watch_memory
from advlab.core.progress import Callback, Monitor
from advlab.core.threads import run_pieces

_THRESHOLD = 1 + CLOSE / 20
_PROMISING, _FORGOTTEN_SLACK = 0.97, 0.1
_BUDGET = 30_000  # of search work, for each root
_FIRST_STEPS, _MOST_STEPS = 10, 2000
_FIRST_CONCESSION = 0.5
_BYTES_AN_ENTRY = 32


def cross_entropy(
    X: ArrayLike,
    y: Any,
    eps: float,
    norm: str = "l2",
    order: int | None = None,
    weights: ArrayLike | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
    *,
    reach: ArrayLike | None = None,
) -> CrossEntropy:
    """The cross-entropy under attack that no classifier can beat on labelled points.

    With q_i the probability of point i's label that no move can take away, this is the least -Σ m_i log q_i
    such that Σ q_i ≤ 1 over every group. The groups are those of `solve`, and are never listed.

    Parameters
    ----------
    X, y : (n, d) finite numbers, and n hashable labels.
    eps, norm : How far a point may move, in the units of X, under "l2" or "linf".
    order : The most points in a group. Truncating can only lower the loss.
    weights : (n,) masses, scaled to sum to 1. Equal by default.
    reach : (d,) how far each feature moves for each unit of `eps`. At 0 it is fixed. All 1 by default.
    time_limit, callback : The solve ends after so many seconds, or once `callback(step)` is true.

    Returns
    -------
    A `CrossEntropy`. The optimal loss, in nats, is proven to lie in [loss, loss + gap].

    References
    ----------
    Bhagoji, Cullina, Sehwag and Mittal, "Lower Bounds on Cross-Entropy Loss in the Presence of Test-time
    Adversaries", arXiv:2104.08382. García Trillos and García Trillos, "Lower Bounds on Adversarial
    Robustness for Multiclass Classification with General Loss Functions", arXiv:2510.01969.
    """
    problem, time_limit = make_problem(X, y, eps, norm, order, weights, reach), check_time_limit(time_limit)
    compile_cross_entropy()
    return _solve(problem, Monitor(callback, time_limit))


@functools.cache
def compile_cross_entropy() -> None:
    """Compile the kernels, or load them from disk, before any clock starts."""
    compile_kernels()
    _solve(make_problem([[0, 0], [1, 0], [0.5, 0.8], [2, 0]], [0, 1, 2, 0], 0.52, "l2", None), Monitor())


def _solve(problem: Problem, monitor: Monitor) -> CrossEntropy:
    rows = merge_equal_rows(problem)
    bracket = LossBracket(rows.problem, monitor)
    with suppress(Stopped):
        if not bracket.closed and not monitor.should_stop():
            graph = build_graph(rows.problem, find_conflicts(rows.problem, monitor), monitor)
            bracket.offer_simple_probabilities(graph.points, graph.width)
            if not bracket.closed:
                _Generation(graph, bracket).run()
    return bracket.result(problem, rows)


class _Generation:
    """Column generation on the graph's vertices: the probabilities are the prices."""

    def __init__(self, graph: Graph, bracket: LossBracket) -> None:
        self._graph, self._bracket, self._monitor = graph, bracket, bracket.monitor
        self._pool = Mixture(bracket.problem.weights[graph.points], graph.width)
        self._heuristic, self._pricing = HeuristicPricing(graph, self._monitor), ExactPricing(graph)
        self._concession, self._proof_budget, self._work_to_proof = _FIRST_CONCESSION, _BUDGET, 0

    def run(self) -> None:
        pool, heuristic, bracket, size = self._pool, self._heuristic, self._bracket, len(self._graph.points)
        probabilities, steps, hard, growing = np.full(size, 0.5), _FIRST_STEPS, False, True
        while not bracket.closed and not self._monitor.should_stop():
            watch_memory(_BYTES_AN_ENTRY * (len(pool.groups) + 3 * size) * self._graph.width, "a round")
            if growing or hard:
                pool.add(heuristic.from_points(probabilities.copy(), _PROMISING, 1.0)[0])
            if hard:
                pool.add(heuristic.by_exchange(pool.used, size, probabilities.copy(), _THRESHOLD, 1.0)[0])
            run_pieces([pool.climb(steps, max(bracket.gap / 100, CLOSE / 10))], self._monitor)
            bracket.offer_attack(self._graph.points, pool.groups, pool.masses)
            probabilities = pool.probabilities
            pool.keep(pool.within(probabilities, _FORGOTTEN_SLACK))
            findings = self._price(probabilities, _THRESHOLD, _BUDGET)
            found, hard = findings.groups, not findings.complete
            self._work_to_proof -= findings.work
            if hard and self._work_to_proof <= 0:
                found = np.vstack([found, self._prove(probabilities).groups])
            known = len(pool.groups)
            pool.add(heuristic.from_groups(found, probabilities.copy(), -1.0, 1.0)[0])
            growing = len(pool.groups) - known > size / 10
            steps = steps if growing else min(2 * steps, _MOST_STEPS)
            bracket.record()

    def _prove(self, probabilities: Floats) -> Findings:
        """Where the search takes long, it first proves that no group weighs much more than 1."""
        threshold = max(1 + self._concession, _THRESHOLD)
        findings = self._price(probabilities, threshold, self._proof_budget)
        if findings.complete:
            self._concession = min(self._concession, self._bracket.gap) / 2
        else:
            self._proof_budget *= 4
        self._work_to_proof = findings.work // 2
        return findings

    def _price(self, probabilities: Floats, threshold: float, budget: int) -> Findings:
        findings = self._pricing.run(probabilities, threshold, budget, self._monitor)
        self._bracket.offer_priced(self._graph.points, probabilities, findings.ceilings)
        return findings
