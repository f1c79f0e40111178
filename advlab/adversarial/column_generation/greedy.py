"""The kernels of heuristic pricing: grow seeds into maximal groups, heaviest candidate first."""

import numpy as np

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.conflicts.partial_group import PartialGroup, begin, join, narrow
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
    root = np.int64(seed[0])
    begin(graph, partial, root, graph.neighbours[graph.starts[root] : graph.starts[root + 1]])
    size, seeded = np.int64(1), 1
    while size < graph.width:
        if seeded < len(seed) and seed[seeded] >= 0:
            joined = join(graph, partial, size, np.int64(seed[seeded]))
            seeded += 1
        else:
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


@kernel
def grow_seeds(
    graph: Graph,
    partial: PartialGroup,
    seeds: Ints,
    taboos: Ints,
    thrifts: Floats,
    prices: Floats,
    threshold: float,
    penalty: float,
    groups: Ints,
    masses: Floats,
) -> int:
    """Write the grown groups that weigh more than `threshold`, and return their number.

    A group that weighs more than 1 gets mass at once, which lowers its members' prices by `penalty` times
    that mass. Later seeds then turn to other points. A seed's members that do not fit are passed over.
    """
    found = 0
    members = partial.members
    for row in range(len(seeds)):
        size = _grow(graph, partial, seeds[row], prices, thrifts[row], np.int64(taboos[row]))
        total = 0.0
        for k in range(size):
            total += min(max(prices[members[k]], 0.0), 1.0)
        if total > threshold:
            drop = max(total - 1, 0.0) / size
            for k in range(groups.shape[1]):
                groups[found, k] = members[k] if k < size else -1
            for k in range(size):
                prices[members[k]] -= drop
            masses[found] = drop / penalty
            found += 1
    return found
