"""Exact pricing where the conflicts are too many to store: they are found anew for each batch of roots."""

import math

import numpy as np

from advlab.adversarial.column_generation import planar_pricing
from advlab.adversarial.column_generation.branch_and_bound import Task, new_thread
from advlab.adversarial.column_generation.exact_pricing import ExactPricing, Findings
from advlab.adversarial.conflicts.graph import Graph, neighbour_lists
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

    def _search(self, task: Task, roots: Ints, most_work: float, monitor: Monitor) -> int:
        graph, work = self._graph, 0
        waiting = roots[task.ceilings[roots] > task.weights[roots, 0]]
        size = max(8, _PAIRS_A_BATCH // max(len(task.ranking), 1))
        while len(waiting) and work <= most_work and not monitor.should_stop():
            batch, waiting = waiting[:size], waiting[size:]
            lighter = task.ranking[task.ranks[batch[0]] :]
            conflicts = self._finder.between(graph.points[batch], graph.points[lighter])
            if not conflicts.complete:
                if size == 1 and not monitor.should_stop():
                    raise MemoryError("one point's conflicts do not fit")
                waiting, size = np.append(batch, waiting), max(size // 4, 1)
                continue
            starts, neighbours = neighbour_lists(self._vertices, len(graph.points), conflicts)
            if (most := int(np.diff(starts).max())) >= self._threads[0][0].candidates.shape[1]:
                self._threads = [new_thread(graph, 2 * most) for _ in self._threads]
            listed = graph._replace(starts=starts, neighbours=neighbours)
            work += self._branch(listed, task, batch, most_work - work, monitor)
            work += _WORK_A_CONFLICT * len(neighbours)
            size = min(4 * size, math.ceil(size * _PAIRS_A_BATCH / (len(neighbours) + 1)))
        return work


class PlanarPricing(StreamedPricing):
    """Searches over centres, and streams only what that leaves unsettled."""

    def __init__(self, graph: Graph, finder: Finder) -> None:
        super().__init__(graph, finder)
        self._random = np.random.default_rng(0)

    def run(
        self,
        potentials: Floats,
        threshold: float,
        budget: int,
        monitor: Monitor,
        tolerance: float = 0.0,
        margin: float = 0.0,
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
