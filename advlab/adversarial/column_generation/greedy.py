"""The kernels of heuristic pricing: grow seeds into maximal groups, heaviest candidate first."""

import numpy as np

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.conflicts.partial_group import (
    PartialGroup,
    begin,
    join,
    keep_conflicts,
    keep_within_reach,
    load_row,
    narrow,
)
from advlab.adversarial.geometry.norms import EUCLIDEAN
from advlab.core.arrays import Floats, Index, Ints
from advlab.core.jit import inner_kernel, kernel


@inner_kernel
def _choose(
    graph: Graph, partial: PartialGroup, level: Index, prices: Floats, thrift: float, taboo: Index
) -> int:
    """The position of the best candidate. `thrift` is the charge for using up all the ball's spare radius."""
    candidates, pulls, radius = partial.candidates[level], partial.pulls[level], partial.radii[level]
    charge = (
        thrift / (4 * max(graph.limit - radius, 1e-9) * (graph.limit + 1e-9)) * (graph.ball_test == EUCLIDEAN)
    )
    chosen, most = -1, -np.inf
    for k in range(partial.counts[level]):
        outside = max(pulls[k] - 2 * radius, 0.0)
        score = prices[candidates[k]] - charge * outside * outside
        if score > most and candidates[k] != taboo:
            chosen, most = k, score
    return chosen


@inner_kernel
def _grow(
    graph: Graph, partial: PartialGroup, seed: Ints, prices: Floats, thrift: float, taboo: Index
) -> Index:
    """The size of the group that `partial` holds afterwards."""
    root, size = np.int64(seed[0]), np.int64(1)
    neighbours = graph.neighbours[graph.starts[root] : graph.starts[root + 1]]
    begin(graph, partial, root, neighbours[:0])
    for vertex in seed[1:]:
        if vertex >= 0 and size < graph.width and join(graph, partial, size, np.int64(vertex)):
            load_row(graph, partial, size, np.int64(vertex))
            size += 1
    if size == graph.width:
        return size
    candidates, count = partial.candidates[size - 1], len(neighbours)
    for k in range(count):
        candidates[k] = neighbours[k]
    for level in range(1, size):
        count = keep_conflicts(graph, partial, level, candidates[:count], candidates)
    keep_within_reach(graph, partial, size - 1, count)
    while size < graph.width:
        at = _choose(graph, partial, size - 1, prices, thrift, taboo)
        if at < 0:
            break
        joined = join(graph, partial, size, np.int64(partial.candidates[size - 1, at]))
        last = partial.counts[size - 1] = partial.counts[size - 1] - 1
        partial.candidates[size - 1, at] = partial.candidates[size - 1, last]
        partial.pulls[size - 1, at] = partial.pulls[size - 1, last]
        if joined:
            if size + 1 < graph.width:
                narrow(graph, partial, size, size * 0)
            size += 1
    return size


@inner_kernel
def _charge(group: Ints, prices: Floats, threshold: float) -> float:
    """Lower the members' prices until they sum to 1, and return by how much; or -1 below `threshold`."""
    size, total = 0, 0.0
    while size < len(group) and group[size] >= 0:
        size, total = size + 1, total + min(max(prices[group[size]], 0.0), 1.0)
    if total <= threshold:
        return -1.0
    drop = max(total - 1, 0.0) / max(size, 1)
    for member in group[:size]:
        prices[member] -= drop
    return drop


@kernel
def grow_seeds(
    graph: Graph,
    partial: PartialGroup,
    seeds: Ints,
    taboos: Ints,
    thrifts: Floats,
    prices: Floats,
    threshold: float,
) -> None:
    """Each seed becomes a group that weighs more than `threshold`, or else padding.

    Its members' prices fall at once, so later seeds turn to other points. Members that do not fit leave.
    """
    for row in range(len(seeds)):
        group = seeds[row]
        size = _grow(graph, partial, group, prices, thrifts[row], np.int64(taboos[row]))
        for k in range(len(group)):
            group[k] = partial.members[k] if k < size else -1
        if _charge(group, prices, threshold) < 0:
            group[0] = -1


@kernel
def charge_groups(groups: Ints, prices: Floats, drops: Floats) -> None:
    for row in range(len(groups)):
        drops[row] = _charge(groups[row], prices, -1.0)
