"""Exact pricing: the groups whose potentials sum to more than a threshold. Run whole, it is the proof."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from advlab.adversarial.column_generation.branch_and_bound import Place, Task, advance, new_thread
from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.conflicts.partial_group import PartialGroup
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces, thread_count

UNLIMITED = 2**62
_KEPT = 6  # groups a root, in a search with a margin


@dataclass(frozen=True)
class Findings:
    """`groups` exceed the threshold. No group under root v weighs more than `ceilings[v]`."""

    groups: Ints
    ceilings: Floats
    complete: bool
    work: int


class ExactPricing:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._threads = [new_thread(graph) for _ in range(min(thread_count(), 2 + len(graph.points) // 50))]

    def run(
        self,
        potentials: Floats,
        threshold: float,
        budget: int,
        monitor: Monitor,
        tolerance: float = 0.0,
        margin: float = 0.0,
    ) -> Findings:
        """The heaviest group above `threshold` under each root, as far as `budget` work a root finds it.

        Groups within `tolerance` above the threshold may be passed over. The ceilings still cover them.
        With a `margin`, each root gives several groups, down to that far below the threshold.
        """
        ranking = np.argsort(-potentials, kind="stable")
        return self._run(potentials, threshold, margin, ranking, slice(None), budget, math.inf, monitor)

    def run_part(
        self,
        potentials: Floats,
        threshold: float,
        ranking: Ints,
        part: slice,
        most_work: float,
        monitor: Monitor,
    ) -> Findings | None:
        """A complete search under the roots `ranking[part]`, or None. Potentials fall along `ranking`."""
        findings = self._run(potentials, threshold, 0.0, ranking, part, UNLIMITED, most_work, monitor)
        return findings if findings.complete and findings.work <= most_work else None

    def _run(
        self,
        potentials: Floats,
        threshold: float,
        margin: float,
        ranking: Ints,
        part: slice,
        budget: int,
        most_work: float,
        monitor: Monitor,
    ) -> Findings:
        size, width, kept = len(potentials), self._graph.width, _KEPT if margin else 1
        ranking, ranks = ranking[: np.count_nonzero(potentials > 0)], np.full(size, -1, np.int32)
        ranks[ranking] = np.arange(len(ranking))
        weights, groups = np.full((size, kept), threshold - margin), np.empty((size, kept, width), np.int32)
        task = Task(potentials, ranking, ranks, budget, weights, groups, potentials * width, np.zeros(1, int))
        work = self._search(task, ranking[part].copy(), most_work, monitor)
        heaviest = np.maximum(weights.max(axis=1), threshold)
        complete = bool((task.ceilings <= heaviest)[ranking[part]].all())
        return Findings(
            groups[weights > threshold - margin], np.maximum(task.ceilings, heaviest), complete, work
        )

    def _search(self, task: Task, roots: Ints, most_work: float, monitor: Monitor) -> int:
        return self._branch(self._graph, task, roots, most_work, monitor)

    def _branch(self, graph: Graph, task: Task, roots: Ints, most_work: float, monitor: Monitor) -> int:
        states = [place.state[0] for _, place in self._threads]

        def done() -> int:
            return sum(int(state["past_work"] + state["root_work"]) for state in states)

        def work(partial: PartialGroup, place: Place) -> Iterator[None]:
            while advance(graph, partial, task, place, roots) and done() <= most_work:
                yield

        task.taken[0] = 0
        for state in states:
            state["level"], state["root_work"], state["past_work"] = -1, 0, 0
        run_pieces([work(*thread) for thread in self._threads], monitor)
        return done()
