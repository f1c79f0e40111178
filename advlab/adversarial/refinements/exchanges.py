"""Heuristic pricing for the least-effort attack: groups that differ from a used one by one point."""

import numpy as np

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.conflicts.partial_group import PartialGroup, join, load_row
from advlab.adversarial.refinements.tight_search import Task, scatter
from advlab.core.arrays import Floats, Index, Ints
from advlab.core.jit import inner_kernel, kernel


@inner_kernel
def _find_newcomers(
    graph: Graph, partial: PartialGroup, task: Task, size: Index, gains: Floats, newcomers: Ints
) -> None:
    """For each member, the point that gains most in its place, as far as pairs tell; last, beside all."""
    members, rows, slots, own = partial.members, partial.rows, partial.slots, partial.work[0]
    pairs = weight = price = 0.0
    for k in range(size):
        own[k] = 0.0
        for other in range(size):
            own[k] += rows[slots[k], members[other]] if other != k else 0.0
        pairs, weight = pairs + own[k] / 2, weight + task.potentials[members[k]]
        price += task.prices[members[k]]
    share = 1 / size
    for host in range(min(size, 2)):
        for at in range(graph.starts[members[host]], graph.starts[members[host] + 1]):
            vertex = np.uint32(graph.neighbours[at])
            if host and rows[slots[0], vertex] < np.inf:
                continue
            total, apart, rival = 0.0, 0, 0
            for k in range(size):
                squared = rows[np.uint64(slots[k]), vertex]
                near = squared < np.inf
                total, apart, rival = (
                    total + (squared if near else 0.0),
                    apart + 1 - near,
                    rival if near else k,
                )
            if apart > 1:
                continue
            spare, prices = weight + task.potentials[vertex] - task.tight, price + task.prices[vertex]
            gain = prices - (pairs + total) / (size + 1)
            if not apart and size < graph.width and spare >= 0 and gain > gains[size]:
                gains[size], newcomers[size] = gain, vertex
            for k in range(rival, rival + 1 if apart else size):
                rest = total if apart else total - rows[slots[k], vertex]
                gain = prices - task.prices[members[k]] - (pairs - own[k] + rest) * share
                if gain > gains[k] and task.potentials[members[k]] <= spare and vertex != members[k]:
                    gains[k], newcomers[k] = gain, vertex


@inner_kernel
def _cost(graph: Graph, partial: PartialGroup, task: Task, group: Ints) -> float:
    """inf if the group does not fit."""
    load_row(graph, partial, np.int64(0), np.int64(group[0]))
    partial.alphas[0, 0], pairs, key, size = 1.0, 0.0, task.keys[group[0]], np.int64(1)
    while size < len(group) and group[size] >= 0:
        if not join(graph, partial, size, np.int64(group[size])):
            return np.inf
        load_row(graph, partial, size, np.int64(group[size]))
        for k in range(size):
            pairs += partial.among[size, k]
        key += task.keys[group[size]]
        size += 1
    return pairs / size + task.tie_break * scatter(key)


@kernel
def exchange(
    graph: Graph, partial: PartialGroup, task: Task, seeds: Ints, threshold: float
) -> tuple[Ints, Floats]:
    """Tight groups near the seeds that gain more than `threshold`, and their costs."""
    width, found = graph.width, 0
    groups, costs = np.empty((len(seeds) * (width + 1), width), np.int32), np.empty(len(seeds) * (width + 1))
    gains, newcomers = np.empty(width + 1), np.empty(width + 1, np.int32)
    for row in range(len(seeds)):
        size = np.int64(0)
        while size < width and seeds[row, size] >= 0:
            load_row(graph, partial, size, np.int64(seeds[row, size]))
            size += 1
        for place in range(size + 1):
            gains[place], newcomers[place] = threshold, -1
        _find_newcomers(graph, partial, task, size, gains, newcomers)
        for place in range(size + 1):
            if newcomers[place] >= 0:
                for k in range(width):
                    groups[found, k] = newcomers[place] if k == place else seeds[row, k]
                costs[found] = _cost(graph, partial, task, groups[found])
                found += costs[found] < np.inf
    return groups[:found], costs[:found]
