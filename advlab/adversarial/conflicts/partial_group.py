"""A group that grows one point at a time, with the candidates that might still join it.

Both kinds of pricing and the enumeration grow one. Level k describes the first k + 1 members.
"""

from typing import NamedTuple

import numpy as np

from advlab.adversarial.conflicts.asking import ask
from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.geometry.balls import enclose, reach
from advlab.adversarial.geometry.distances import scaled_difference, squared_distance
from advlab.adversarial.geometry.norms import ASKED, EUCLIDEAN
from advlab.core.arrays import Floats, Index, Ints
from advlab.core.jit import inner_kernel, inner_vector_kernel


class PartialGroup(NamedTuple):
    members: Ints
    rows: Floats  # rows[slots[k]] holds the squared distances from member k to every vertex
    slots: Ints
    loaded: Ints  # the vertex whose distances fill each row, where the graph has no table
    candidates: Ints
    pulls: Floats
    counts: Ints
    alphas: Floats
    radii: Floats  # squared
    center: Floats  # from the first member, where distances are measured on demand
    among: Floats  # squared distances among the members
    support: Ints
    work: Floats


def new_partial_group(graph: Graph, most: int = 0) -> PartialGroup:
    width, stored = graph.width, 0 if len(graph.X) else len(graph.points)
    most = int(np.diff(graph.starts).max(initial=most)) + 1
    return PartialGroup(
        members=np.zeros(width, np.int32),
        rows=graph.table if len(graph.table) else np.full((width, stored), np.inf),
        slots=np.arange(width),
        loaded=np.full(width, -1),
        candidates=np.empty((width, most), np.uint32),
        pulls=np.zeros((width, most)),
        counts=np.zeros(width, np.int64),
        alphas=np.zeros((width, width)),
        radii=np.zeros(width),
        center=np.zeros(graph.X.shape[1]),
        among=np.zeros((width, width)),
        support=np.empty(width, np.int64),
        work=np.empty((width + 2, width + 1)),
    )


@inner_kernel
def load_row(graph: Graph, partial: PartialGroup, level: Index, vertex: Index) -> Index:
    """Make `vertex` the member at `level`. This row holds its squared distances, inf without a conflict."""
    partial.members[level] = vertex
    if len(graph.table):
        partial.slots[level] = vertex
        return vertex
    row, before = partial.rows[level], partial.loaded[level]
    if before != vertex and not len(graph.X):
        if before >= 0:
            for k in range(graph.starts[before], graph.starts[before + 1]):
                row[graph.neighbours[k]] = np.inf
        for k in range(graph.starts[vertex], graph.starts[vertex + 1]):
            row[graph.neighbours[k]] = graph.squared[k]
        partial.loaded[level] = vertex
    return level


@inner_kernel
def distance(graph: Graph, row: Floats, member: Index, vertex: Index) -> float:
    """The squared distance from the member whose row this is, or inf without a conflict."""
    if not len(graph.X):
        return row[vertex]
    if graph.labels[member] == graph.labels[vertex]:
        return np.inf
    a, b, cutoff = graph.points[member], graph.points[vertex], 4 * graph.limit
    squared = squared_distance(graph.X, a, b, graph.scale, graph.ball_test == EUCLIDEAN, cutoff)
    return squared if squared <= cutoff else np.inf


@inner_kernel
def begin(graph: Graph, partial: PartialGroup, root: Index, candidates: Ints) -> None:
    """Start over from one point, with these of its neighbours as candidates."""
    row = partial.rows[load_row(graph, partial, np.int64(0), root)]
    partial.alphas[0, 0] = 1.0
    partial.counts[0] = len(candidates)
    for k in range(len(candidates)):
        partial.candidates[0, k] = candidates[k]
        partial.pulls[0, k] = distance(graph, row, root, np.uint32(candidates[k]))


@inner_kernel
def join(graph: Graph, partial: PartialGroup, level: Index, vertex: Index) -> bool:
    """Whether `vertex` fits with the members before `level`. If so, `partial` holds their new ball."""
    farthest = 0.0
    for k in range(level):
        squared = distance(graph, partial.rows[partial.slots[k]], partial.members[k], vertex)
        partial.among[k, level] = partial.among[level, k] = squared
        partial.alphas[level, k] = partial.alphas[level - 1, k]
        farthest = max(farthest, squared)
    partial.members[level] = vertex
    partial.alphas[level, level] = 0.0
    radius = max(partial.radii[level - 1], farthest / 4)
    if graph.ball_test == EUCLIDEAN and radius <= graph.limit:
        radius = enclose(
            partial.among, level + 1, partial.alphas[level], graph.limit, partial.support, partial.work
        )
    elif graph.ball_test == ASKED and radius <= graph.limit:
        radius = max(radius, ask(graph.answerer, partial.members, level, partial.radii))
    partial.radii[level] = radius
    return bool(radius <= graph.limit)


@inner_kernel
def _is_centred(graph: Graph) -> bool:
    """Where distances are measured on demand, one to the ball's centre serves for those to all members."""
    return len(graph.X) > 0 and graph.ball_test == EUCLIDEAN


@inner_kernel
def keep_conflicts(graph: Graph, partial: PartialGroup, level: Index, among: Ints, kept: Ints) -> int:
    """Those in conflict with the member at `level`, in order; or some more, for `keep_within_reach`."""
    member, count = np.int64(partial.members[level]), 0
    row = partial.rows[load_row(graph, partial, level, member)]
    for vertex in among:
        kept[np.uint64(count)] = vertex
        if _is_centred(graph):
            count += graph.labels[vertex] != graph.labels[member]
        else:
            count += distance(graph, row, member, vertex) < np.inf
    return count


@inner_kernel
def narrow(graph: Graph, partial: PartialGroup, level: Index, first: Index) -> int:
    """After a join, keep in order those earlier candidates from `first` on that might still fit."""
    before = partial.candidates[level - 1, first : partial.counts[level - 1]]
    count = keep_conflicts(graph, partial, level, before, partial.candidates[level])
    return keep_within_reach(graph, partial, level, count)


@inner_vector_kernel
def _pull_from_center(graph: Graph, partial: PartialGroup, level: Index, count: int) -> None:
    X, center, origin = graph.X, partial.center, graph.points[partial.members[0]]
    for f in range(len(center)):
        center[f] = 0.0
    for member in range(1, level + 1):
        alpha, row = partial.alphas[level, member], graph.points[partial.members[member]]
        for f in range(len(center) * (alpha > 0)):
            center[f] += alpha * scaled_difference(X[row, f], X[origin, f], graph.scale)
    for j in range(count):
        row, total = graph.points[partial.candidates[level, j]], partial.radii[level]
        for f in range(len(center)):
            total += (scaled_difference(X[row, f], X[origin, f], graph.scale) - center[f]) ** 2
        partial.pulls[level, j] = total


@inner_kernel
def keep_within_reach(graph: Graph, partial: PartialGroup, level: Index, count: int) -> int:
    """Of the first `count` candidates, drop those that are out of the ball's reach."""
    kept, pulls = partial.candidates[level], partial.pulls[level]
    if _is_centred(graph):
        _pull_from_center(graph, partial, level, count)
    elif graph.ball_test == EUCLIDEAN:
        for j in range(count):
            pulls[j] = 0.0
        for member in range(level + 1):
            alpha, row = partial.alphas[level, member], partial.rows[partial.slots[member]]
            for j in range(count * (alpha > 0)):
                pulls[j] += alpha * row[kept[j]]
    if graph.ball_test == EUCLIDEAN:
        most, adjacent, count = reach(graph.limit, partial.radii[level]), count, 0
        for j in range(adjacent):
            pull = pulls[j]
            kept[np.uint64(count)], pulls[np.uint64(count)] = kept[j], pull
            count += pull <= most
    partial.counts[level] = count
    return count
