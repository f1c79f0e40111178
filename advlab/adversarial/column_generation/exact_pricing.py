"""Exact pricing: the groups whose potentials sum to more than a threshold. Run whole, it is the proof."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from advlab.adversarial.column_generation.branch_and_bound import (
    WORK_A_PIECE,
    Place,
    Task,
    advance,
    list_lighter,
    new_thread,
)
from advlab.adversarial.conflicts.graph import Graph, pieces_of
from advlab.adversarial.conflicts.partial_group import PartialGroup
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces, thread_count

UNLIMITED = 2**62
_FEW_ROOTS = 200


@dataclass(frozen=True)
class Findings:
    """`groups` exceed the threshold. No group under root v weighs more than `ceilings[v]`."""

    groups: Ints
    ceilings: Floats
    complete: bool
    work: int

    @classmethod
    def of(cls, task: Task, work: int) -> "Findings":
        return cls(
            task.groups[task.groups[:, 0] >= 0], task.ceilings, bool((task.ceilings <= task.best).all()), work
        )


class ExactPricing:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._lighter = np.empty(len(graph.neighbours), np.int32)
        self._threads = [new_thread(graph) for _ in range(min(thread_count(), 2 + len(graph.points) // 50))]

    def run(
        self, potentials: Floats, threshold: float, budget: int, monitor: Monitor, tolerance: float = 0.0
    ) -> Findings:
        """The heaviest group above `threshold` under each root, as far as `budget` work a root finds it.

        Groups within `tolerance` of the threshold may be passed over. The ceilings still cover them.
        """
        roots = np.argsort(-potentials, kind="stable")[: np.count_nonzero(potentials > 0)]
        shares = len(self._threads) * (8 if len(roots) > _FEW_ROOTS else 1)
        batches = [roots[k::shares].copy() for k in range(shares)]
        return self._run(self._task(potentials, threshold, budget), roots, batches, math.inf, monitor)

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
        task, roots = (
            self._task(potentials, threshold, UNLIMITED),
            ranking[: np.count_nonzero(potentials > 0)],
        )
        wanted = roots[part].copy()
        batches = np.array_split(wanted, min(len(wanted), _FEW_ROOTS) or 1)
        findings = self._run(task, roots, batches, most_work, monitor)
        finished = findings.work <= most_work and (task.ceilings[wanted] <= task.best[wanted]).all()
        return findings if finished else None

    def _task(self, potentials: Floats, threshold: float, budget: int) -> Task:
        graph, size = self._graph, len(potentials)
        return Task(
            potentials=potentials,
            lighter=self._lighter,
            firsts=graph.starts.copy(),
            counts=np.zeros(size, np.int64),
            budget=budget,
            best=np.full(size, threshold),
            ceilings=potentials * graph.width,
            groups=np.full((size, graph.width), -1, np.int32),
        )

    def _run(
        self, task: Task, roots: Ints, batches: Sequence[Ints], most_work: float, monitor: Monitor
    ) -> Findings:
        ready = run_pieces([self._sort_neighbours(task, roots)], monitor)
        return Findings.of(task, self._branch(task, batches, most_work, monitor) if ready else 0)

    def _branch(self, task: Task, batches: Sequence[Ints], most_work: float, monitor: Monitor) -> int:
        waiting = iter(batches)

        def work(partial: PartialGroup, place: Place) -> Iterator[None]:
            pause, state = WORK_A_PIECE, place.state[0]
            for batch in waiting:
                state["next_root"], state["level"] = 0, -1
                while advance(self._graph, partial, task, place, batch):
                    yield
                    if self._work_done() > most_work:
                        return
                if state["past_work"] > pause:
                    pause = state["past_work"] + WORK_A_PIECE
                    yield

        for _, place in self._threads:
            place.state["root_work"] = place.state["past_work"] = 0
        run_pieces([work(*thread) for thread in self._threads], monitor)
        return self._work_done()

    def _work_done(self) -> int:
        return sum(
            int(place.state[0]["past_work"] + place.state[0]["root_work"]) for _, place in self._threads
        )

    def _sort_neighbours(self, task: Task, roots: Ints) -> Iterator[None]:
        reached = np.zeros(len(task.potentials), bool)
        for piece in pieces_of(self._graph, roots):
            list_lighter(self._graph, roots[piece], task.lighter, task.counts, reached)
            yield
