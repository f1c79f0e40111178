"""A walk through every group of two or more points, each met once: under its lowest vertex, depth first."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advlab.adversarial.conflicts.graph import Graph, build_graph
from advlab.adversarial.conflicts.pairs import find_conflicts
from advlab.adversarial.conflicts.partial_group import PartialGroup, begin, join, narrow, new_partial_group
from advlab.adversarial.enumeration.covering import Cover, cover_candidates, new_cover
from advlab.adversarial.geometry.norms import EUCLIDEAN, PAIRWISE
from advlab.adversarial.problem import make_problem
from advlab.core.arrays import Floats, Ints
from advlab.core.jit import inner_kernel, kernel
from advlab.core.progress import Monitor

_WORK_A_PIECE = 2_000_000
_WORK_A_GROUP = 100
_PROBES = 1000
_STATE = np.dtype([("next_root", np.int64), ("level", np.int64)])


class _Ledger(NamedTuple):
    """While counting, `members` is empty. While storing, `by_root` holds each root's next line by order."""

    limits: Floats
    counts: Ints
    by_root: Ints
    member_starts: Ints
    radius_starts: Ints
    members: Ints
    radii: Floats


class Walk:
    """`counts[k, j]` is the number of groups of order k that first fit at the squared radius `limits[j]`.

    Given the vertices' `places`, it covers many groups at once. It then takes one limit, and can only count.
    """

    def __init__(self, graph: Graph, roots: Ints, limits: Floats, places: Floats | None = None) -> None:
        self._graph, self._roots, self._limits, self._cover = graph, roots, limits, new_cover(graph, places)
        self.counts = np.zeros((graph.width + 1, len(limits)), np.int64)
        self.by_root = np.zeros((len(graph.points), graph.width + 1), np.int64)

    def count(self) -> Iterator[None]:
        unused = np.empty(0, np.int64)
        return self._run(
            _Ledger(
                self._limits, self.counts, self.by_root, unused, unused, np.empty(0, np.int32), np.empty(0)
            )
        )

    def store(
        self, firsts: Ints, member_starts: Ints, radius_starts: Ints, members: Ints, radii: Floats
    ) -> Iterator[None]:
        """Each order's table has a start in `members`, and each root a first line in it."""
        counts = np.zeros_like(self.counts)
        return self._run(_Ledger(self._limits, counts, firsts, member_starts, radius_starts, members, radii))

    def _run(self, ledger: _Ledger) -> Iterator[None]:
        partial = new_partial_group(self._graph)
        state, cursors = np.array([(0, -1)], _STATE), np.zeros((2, self._graph.width), np.int64)
        while _advance(self._graph, partial, ledger, self._cover, self._roots, state, cursors):
            yield

    @staticmethod
    @functools.cache
    def compile() -> None:
        pair, monitor = make_problem([[0.0], [1.0]], [0, 1], 1.0, "l2", None), Monitor()
        graph = build_graph(pair, find_conflicts(pair, monitor), monitor)
        list(Walk(graph, np.arange(2), np.array([graph.limit])).count())
        estimate_count(graph, np.random.default_rng(0))


def estimate_count(graph: Graph, random: np.random.Generator) -> float:
    """Knuth's unbiased estimate of the number of groups, from random paths through the walk's tree."""
    return _probe(graph, new_partial_group(graph), random.random((_PROBES, graph.width)))


@kernel
def _probe(graph: Graph, partial: PartialGroup, draws: Floats) -> float:
    total = 0.0
    for draw in draws:
        root = np.int64(draw[0] * len(graph.points))
        begin(graph, partial, root, graph.neighbours[graph.starts[root] : graph.starts[root + 1]])
        groups = float(len(graph.points))
        for level in range(1, graph.width):
            count = partial.counts[level - 1]
            if count == 0 or not join(
                graph, partial, level, np.int64(partial.candidates[level - 1, int(draw[level] * count)])
            ):
                break
            groups *= count / (level + 1)  # any of its members could have come last
            total += groups
            narrow(graph, partial, level, level * 0)
    return total / len(draws)


@inner_kernel
def _enter(partial: PartialGroup, ledger: _Ledger, order: int, radius: float) -> None:
    ledger.counts[order, np.searchsorted(ledger.limits[:-1], radius)] += 1
    line = ledger.by_root[partial.members[0], order]
    ledger.by_root[partial.members[0], order] += 1
    if len(ledger.members):
        for k in range(order):
            ledger.members[ledger.member_starts[order] + line * order + k] = partial.members[k]
    if len(ledger.radii):
        ledger.radii[ledger.radius_starts[order] + line] = radius


@inner_kernel
def _descend(
    graph: Graph, partial: PartialGroup, ledger: _Ledger, cover: Cover, cursors: Ints, level: int
) -> None:
    """The two rows of `cursors` hold each level's next candidate, and the end of those to branch on."""
    cursors[0, level], cursors[1, level] = 0, cover_candidates(graph, partial, cover, level)
    for added in range(1, graph.width - level):
        ledger.counts[level + 1 + added, 0] += cover.ways[added]


@inner_kernel
def _walk(
    graph: Graph,
    partial: PartialGroup,
    ledger: _Ledger,
    cover: Cover,
    roots: Ints,
    state: NDArray,
    cursors: Ints,
) -> bool:
    level, work = state[0]["level"], 0
    needs_radii = len(ledger.limits) > 1 or len(ledger.radii) > 0
    while work < _WORK_A_PIECE:
        if level < 0:
            if state[0]["next_root"] == len(roots):
                return False
            root = roots[state[0]["next_root"]]
            state[0]["next_root"] += 1
            begin(graph, partial, root, graph.neighbours[graph.starts[root] : graph.starts[root + 1]])
            work += partial.counts[0]
            higher = 0
            for k in range(partial.counts[0]):
                partial.candidates[0, higher] = partial.candidates[0, k]
                partial.pulls[0, higher] = partial.pulls[0, k]
                higher += partial.candidates[0, k] > root
            level, partial.counts[0] = 0, higher
            _descend(graph, partial, ledger, cover, cursors, level)
        at = cursors[0, level]
        if at == cursors[1, level]:
            level -= 1
            continue
        cursors[0, level] += 1
        work += _WORK_A_GROUP
        vertex = np.int64(partial.candidates[level, at])
        extends = level + 2 < graph.width and at + 1 < partial.counts[level]
        within_the_ball = graph.ball_test == PAIRWISE or (
            graph.ball_test == EUCLIDEAN and partial.pulls[level, at] - partial.radii[level] <= graph.limit
        )
        if within_the_ball and not extends and not needs_radii:
            partial.members[level + 1] = vertex
            _enter(partial, ledger, level + 2, graph.limit)
        elif join(graph, partial, level + 1, vertex):
            _enter(partial, ledger, level + 2, partial.radii[level + 1])
            if extends:
                work += partial.counts[level] - at
                level += 1
                work += narrow(graph, partial, level, at + 1) * len(cover.center)
                _descend(graph, partial, ledger, cover, cursors, level)
    state[0]["level"] = level
    return True


@kernel
def _advance(
    graph: Graph,
    partial: PartialGroup,
    ledger: _Ledger,
    cover: Cover,
    roots: Ints,
    state: NDArray,
    cursors: Ints,
) -> bool:
    """One piece of work. False once every root is done."""
    return _walk(graph, partial, ledger, cover, roots, state, cursors)
