"""The search for groups whose potentials sum to more than a threshold. Run to the end, it is the proof.

Each group is looked for under its heaviest point, its *root*, depth first and heaviest first. A branch ends
when the best remaining point of each unused class cannot lift it above the best group so far.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from advlab.adversarial.balls import reach
from advlab.adversarial.graph import Graph, pieces_of
from advlab.adversarial.trail import Trail, begin, join, load_row, narrow, new_trail
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.jit import inner_kernel, kernel
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces, thread_count

UNLIMITED = 2**62
_WORK_A_PIECE = 2_000_000  # work counts the candidates looked at
_WORK_A_NODE = 20


class _Task(NamedTuple):
    """What the threads share. Each writes only the entries of its own roots."""

    potentials: Floats
    starts: Ints
    lighter: Ints  # each vertex's lighter neighbours, heaviest first
    counts: Ints
    budget: int
    best: Floats
    ceilings: Floats
    groups: Ints


class _Place(NamedTuple):
    """Where one thread stands, so that it can pause."""

    state: Ints  # the next root's position, the level, the work on this root, the mark, all work
    cursors: Ints
    sums: Floats
    promises: Floats  # the most that the candidates from each position on can add
    classes: Ints  # how many classes they have
    class_best: Floats
    class_marks: Ints


@dataclass(frozen=True)
class Findings:
    """`groups` exceed the threshold. No group under root v weighs more than `ceilings[v]`."""

    groups: Ints
    ceilings: Floats
    complete: bool
    work: int


class Search:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._lighter = np.empty(len(graph.neighbours), np.int32)
        self._threads = [_new_thread(graph) for _ in range(thread_count())]

    def run(self, potentials: Floats, threshold: float, budget: int, monitor: Monitor) -> Findings:
        """The heaviest group above `threshold` under each root, as far as `budget` work a root finds it."""
        graph, size = self._graph, len(potentials)
        roots = np.argsort(-potentials, kind="stable")[: np.count_nonzero(potentials > 0)]
        task = _Task(
            potentials=potentials,
            starts=graph.starts,
            lighter=self._lighter,
            counts=np.zeros(size, np.int64),
            budget=budget,
            best=np.full(size, threshold),
            ceilings=potentials * graph.width,
            groups=np.full((size, graph.width), -1, np.int32),
        )
        shares = len(self._threads)
        if run_pieces([self._sort_neighbours(task, roots)], monitor):
            run_pieces([self._work(task, roots[k::shares].copy(), k) for k in range(shares)], monitor)
        return Findings(
            groups=task.groups[task.groups[:, 0] >= 0],
            ceilings=task.ceilings,
            complete=bool((task.ceilings <= task.best).all()),
            work=sum(int(place.state[4]) for _, place in self._threads),
        )

    def _sort_neighbours(self, task: _Task, roots: Ints) -> Iterator[None]:
        reached = np.zeros(len(task.potentials), bool)
        for piece in pieces_of(self._graph, roots):
            _list_lighter(self._graph, roots[piece], task.lighter, task.counts, reached)
            yield

    def _work(self, task: _Task, roots: Ints, thread: int) -> Iterator[None]:
        trail, place = self._threads[thread]
        place.state[[0, 1, 4]] = 0, -1, 0
        while _advance(self._graph, trail, task, place, roots):
            yield


def _new_thread(graph: Graph) -> tuple[Trail, _Place]:
    trail = new_trail(graph)
    classes = int(graph.labels.max(initial=0)) + 1
    place = _Place(
        state=np.zeros(5, np.int64),
        cursors=np.zeros(graph.width, np.int64),
        sums=np.zeros(graph.width),
        promises=np.zeros(trail.pulls.shape),
        classes=np.zeros(trail.pulls.shape, np.int32),
        class_best=np.zeros(classes),
        class_marks=np.zeros(classes, np.int64),
    )
    return trail, place


@kernel
def _list_lighter(graph: Graph, roots: Ints, lighter: Ints, counts: Ints, reached: Bools) -> None:
    starts, neighbours = graph.starts, graph.neighbours
    for vertex in roots:
        for k in range(starts[vertex], starts[vertex + 1]):
            other = neighbours[k]
            lighter[starts[other] + counts[other]] = vertex
            counts[other] += reached[other]
        reached[vertex] = True


@inner_kernel
def _open_level(graph: Graph, trail: Trail, place: _Place, potentials: Floats, level: int) -> None:
    place.state[3] += 1
    mark, total, classes = place.state[3], 0.0, 0
    for k in range(trail.counts[level] - 1, -1, -1):
        vertex = trail.candidates[level, k]
        label = np.uint32(graph.labels[vertex])
        seen = place.class_marks[label] == mark
        total += potentials[vertex] - place.class_best[label] * seen
        classes += not seen
        place.class_marks[label], place.class_best[label] = mark, potentials[vertex]
        place.promises[level, k], place.classes[level, k] = total, classes
    place.cursors[level] = 0


@inner_kernel
def _might_add(
    graph: Graph, trail: Trail, place: _Place, potentials: Floats, level: int, at: int, needed: float
) -> bool:
    """Whether the candidates after position `at` might add more than `needed` once that one has joined.

    Most branches end here, before any ball is solved: weight is only shifted to the newcomer.
    """
    room = min(graph.width - level - 2, place.classes[level, at] - 1)
    candidates, pulls = trail.candidates[level], trail.pulls[level]
    row = trail.rows[load_row(graph, trail, level + 1, np.int64(candidates[at]))]
    share, most = 0.0, np.inf
    if graph.curved:
        radius, pull = trail.radii[level], pulls[at]
        if pull > 2 * radius:
            share = (pull - 2 * radius) / (2 * (pull - radius))
            radius = pull * pull / (4 * (pull - radius))
        most = reach(graph.limit, radius)
    place.state[3] += 1
    mark = place.state[3]
    for k in range(np.uint64(at + 1), np.uint64(trail.counts[level])):
        vertex = candidates[k]
        if room * potentials[vertex] <= needed:
            return False
        if row[vertex] < np.inf and (1 - share) * pulls[k] + share * row[vertex] <= most:
            label = np.uint32(graph.labels[vertex])
            if place.class_marks[label] != mark:
                place.class_marks[label] = mark
                needed -= potentials[vertex]
                room -= 1
                if needed < 0:
                    return True
    return False


@inner_kernel
def _promise(graph: Graph, trail: Trail, place: _Place, potentials: Floats, level: int, at: int) -> float:
    """The most that a group at this level can weigh with candidates from position `at` on."""
    if at >= trail.counts[level]:
        return place.sums[level]
    by_order = (graph.width - level - 1) * potentials[trail.candidates[level, at]]
    return place.sums[level] + min(place.promises[level, at], by_order)


@inner_kernel
def _descend(graph: Graph, trail: Trail, task: _Task, place: _Place, roots: Ints) -> bool:
    potentials, state = task.potentials, place.state
    level, spent, pause = state[1], state[2], state[2] + _WORK_A_PIECE
    root = np.int64(trail.members[0])
    while spent < pause:
        if level < 0:
            if state[0] == len(roots):
                return False
            root = roots[state[0]]
            state[0] += 1
            first = task.starts[root]
            begin(graph, trail, root, task.lighter[first : first + task.counts[root]])
            level, pause, spent = 0, pause - spent, task.counts[root] + _WORK_A_NODE
            _open_level(graph, trail, place, potentials, level)
            place.sums[0] = potentials[root]
        at, best = place.cursors[level], task.best[root]
        if at >= trail.counts[level] or _promise(graph, trail, place, potentials, level, at) <= best:
            level -= 1
            if level < 0:
                task.ceilings[root] = max(best, potentials[root])
                state[4] += spent
            continue
        if spent > task.budget:
            unfinished = place.cursors[0] - (level > 0)
            task.ceilings[root] = max(best, _promise(graph, trail, place, potentials, level * 0, unfinished))
            state[4] += spent
            level = -1
            continue
        place.cursors[level] += 1
        spent += trail.counts[level] - at + _WORK_A_NODE
        vertex = np.int64(trail.candidates[level, at])
        total = place.sums[level] + potentials[vertex]
        if total <= best and not _might_add(graph, trail, place, potentials, level, at, best - total):
            continue
        if not join(graph, trail, level + 1, vertex):
            continue
        if total > best:
            task.best[root] = total
            for k in range(graph.width):
                task.groups[root, k] = trail.members[k] if k <= level + 1 else -1
        if level + 2 < graph.width and narrow(graph, trail, level + 1, at + 1):
            level += 1
            _open_level(graph, trail, place, potentials, level)
            place.sums[level] = total
    state[1], state[2] = level, spent
    return True


@kernel
def _advance(graph: Graph, trail: Trail, task: _Task, place: _Place, roots: Ints) -> bool:
    """One piece of work. False once every root is done."""
    return _descend(graph, trail, task, place, roots)
