"""Exact pricing where the conflicts are too many to store: they are found anew for each batch of roots."""

import math
from collections.abc import Sequence

import numpy as np

from advlab.adversarial.column_generation import planar_pricing
from advlab.adversarial.column_generation.branch_and_bound import Task, new_thread
from advlab.adversarial.column_generation.exact_pricing import ExactPricing, Findings
from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.conflicts.pairs import MOST_CONFLICTS, Conflicts, Finder
from advlab.adversarial.geometry.norms import EUCLIDEAN
from advlab.adversarial.problem import Problem
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces

_PAIRS_A_BATCH = 2**20
_WORK_A_CONFLICT = 10
_FEW_POINTS = 1200  # their conflicts are always stored
_MOST_PLANAR = 50  # conflicts a point, past which the search over centres is the quicker one


def is_planar(problem: Problem) -> bool:
    in_the_plane = problem.ball_test == EUCLIDEAN and problem.X.shape[1] == 2 and problem.cells is None
    return in_the_plane and problem.classes <= planar_pricing.MOST_CLASSES


def storable_conflicts(problem: Problem, finder: Finder, points: Ints) -> Conflicts:
    """All conflicts among `points`. They are not complete after a stop, or if they had better be streamed."""
    most = _MOST_PLANAR * len(points) if is_planar(problem) else MOST_CONFLICTS
    if len(points) > _FEW_POINTS and finder.estimate(points) > most:
        return Conflicts()
    return finder.among(points)


def pricing_for(problem: Problem, graph: Graph, finder: Finder | None) -> ExactPricing:
    """A `finder` is needed unless the graph holds every conflict."""
    if finder is None:
        return ExactPricing(graph)
    return (PlanarPricing if is_planar(problem) else StreamedPricing)(graph, finder)


class StreamedPricing(ExactPricing):
    """`graph` gives the vertices and their coordinates. Its neighbours are not used."""

    def __init__(self, graph: Graph, finder: Finder) -> None:
        super().__init__(graph)
        self._finder, self._vertices = finder, np.zeros(len(graph.X), np.int32)
        self._vertices[graph.points] = np.arange(len(graph.points))

    def _run(
        self, task: Task, roots: Ints, batches: Sequence[Ints], most_work: float, monitor: Monitor
    ) -> Findings:
        graph, work = self._graph, 0
        if not len(roots):
            return Findings.of(task, work)
        ranks = np.zeros(len(task.potentials), np.int64)
        ranks[roots] = np.arange(len(roots))
        waiting = np.sort(ranks[np.concatenate(batches)])
        waiting = waiting[task.ceilings[roots[waiting]] > task.best[roots[waiting]]]
        size = max(8, _PAIRS_A_BATCH // max(len(roots), 1))
        while len(waiting) and work <= most_work and not monitor.should_stop():
            batch, waiting = waiting[:size], waiting[size:]
            conflicts = self._finder.between(graph.points[roots[batch]], graph.points[roots[batch[0] :]])
            if not conflicts.complete:
                if size == 1 and not monitor.should_stop():
                    raise MemoryError("one point's conflicts do not fit")
                waiting, size = np.append(batch, waiting), max(size // 4, 1)
                continue
            first, second = (ranks[self._vertices[side]] for side in conflicts.pairs())
            keys = np.sort((first * len(roots) + second)[first < second])
            starts = np.searchsorted(keys, np.append(batch, len(roots)) * len(roots))
            task.firsts[roots[batch]], task.counts[roots[batch]] = starts[:-1], np.diff(starts)
            if (most := int(np.diff(starts).max())) >= self._threads[0][0].candidates.shape[1]:
                self._threads = [new_thread(graph, 2 * most) for _ in self._threads]
            lighter = task._replace(lighter=roots[keys % len(roots)].astype(np.int32))
            shares = [roots[batch[k::16]] for k in range(16)]
            work += self._branch(lighter, shares, most_work - work, monitor) + _WORK_A_CONFLICT * len(first)
            size = min(4 * size, math.ceil(size * _PAIRS_A_BATCH / (len(first) + 1)))
        return Findings.of(task, work)


class PlanarPricing(StreamedPricing):
    """Searches over centres, and streams only what that leaves unsettled."""

    def __init__(self, graph: Graph, finder: Finder) -> None:
        super().__init__(graph, finder)
        self._random = np.random.default_rng(0)

    def run(
        self, potentials: Floats, threshold: float, budget: int, monitor: Monitor, tolerance: float = 0.0
    ) -> Findings:
        search = planar_pricing.new_box_search(self._graph, potentials, threshold, tolerance)
        if not run_pieces([planar_pricing.carry_out(search)], monitor):
            return Findings(search.groups[:0], potentials * self._graph.width, False, 0)
        # A heavy group that meets in an unsettled box has all its members among that box's points.
        unsettled = np.isinf(search.ceilings)
        found = super().run(potentials * unsettled, threshold, budget, monitor)
        groups = np.vstack([planar_pricing.groups_of(search, self._random), found.groups])
        return Findings(
            groups, np.where(unsettled, found.ceilings, search.ceilings), found.complete, found.work
        )
