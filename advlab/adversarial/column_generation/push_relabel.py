"""The kernels of a maximum flow from left to right, over conflicts without a capacity.

A point's *level* is the number of shipments that must be rerouted before some supply reaches it. Unmet demand
pulls from the lowest level, as in Goldberg and Tarjan's push-relabel method with the arcs reversed. So the
search that sets the levels starts from the supply, and its last one marks the minimum cut.
"""

from typing import NamedTuple

import numpy as np

from advlab.core.arrays import Floats, Index, Ints
from advlab.core.jit import inner_kernel, kernel

UNREACHED = 2**30
_NEGLIGIBLE = 1e-13  # of a point's weight


class Network(NamedTuple):
    """Point v conflicts with `neighbours[starts[v]:starts[v + 1]]`. A shipment has a tail, head and flow."""

    weights: Floats
    supply: Floats
    demand: Floats
    starts: Ints
    neighbours: Ints
    tails: Ints
    heads: Ints
    flows: Floats  # 0 in a free place
    left_levels: Ints
    right_levels: Ints


@kernel
def add_conflicts(starts: Ints, neighbours: Ints, first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """The lists, with each new pair at the front of both its points'."""
    places = np.zeros(len(starts), np.int64)
    for k in range(len(first)):
        places[first[k]] += 1
        places[second[k]] += 1
    joined, at = np.empty(len(neighbours) + 2 * len(first), np.int32), 0
    for point in range(len(starts) - 1):
        places[point] = at = at + places[point]
        for k in range(starts[point], starts[point + 1]):
            joined[at], at = neighbours[k], at + 1
    places[-1] = at
    for k in range(len(first)):
        for point, other in ((first[k], second[k]), (second[k], first[k])):
            places[point] -= 1
            joined[places[point]] = other
    return places, joined


@inner_kernel
def _chain(owners: Ints, others: Ints, flows: Floats, firsts: Ints, nexts: Ints, latest: Ints) -> None:
    """Link the shipments of each of their `owners`, and merge those with the same other end."""
    for point in range(len(firsts)):
        firsts[point] = latest[point] = -1
    for shipment in range(len(flows)):
        if flows[shipment] > 0:
            nexts[shipment], firsts[owners[shipment]] = firsts[owners[shipment]], shipment
    for point in range(len(firsts)):
        shipment = firsts[point]
        while shipment >= 0:
            twin = latest[others[shipment]]
            if twin >= 0 and owners[twin] == point:
                flows[shipment], flows[twin] = flows[shipment] + flows[twin], 0.0
            latest[others[shipment]], shipment = shipment, nexts[shipment]


@inner_kernel
def _find_levels(network: Network, firsts: Ints, nexts: Ints, queue: Ints, active: Ints) -> int:
    """Breadth first from the supply. The points with a demand that it reaches are `active`."""
    left, right, count, reached, at = network.left_levels, network.right_levels, 0, 0, 0
    for point in range(len(left)):
        left[point] = right[point] = UNREACHED
        if network.supply[point] > 0:
            left[point], queue[count], count = 0, point, count + 1
    while at < count:
        tail, at = queue[at], at + 1
        for k in range(np.uint64(network.starts[tail]), np.uint64(network.starts[tail + 1])):
            head = np.uint32(network.neighbours[k])
            if right[head] == UNREACHED:
                right[head], shipment, active[reached] = left[tail], firsts[head], head
                reached += network.demand[head] > 0
                while shipment >= 0:
                    other, shipment = network.tails[shipment], nexts[shipment]
                    if left[other] == UNREACHED:
                        left[other], queue[count], count = left[tail] + 1, other, count + 1
    return reached


@inner_kernel
def _less(amount: float, taken: float, weight: float) -> float:
    """What rounding leaves would only make slivers of groups."""
    return amount - taken if amount - taken > _NEGLIGIBLE * weight else 0.0


@inner_kernel
def _lower_shipment(network: Network, tail: Index, firsts: Ints, nexts: Ints, cursors: Ints) -> int:
    """One of the tail's that goes a level down. Without one the tail's level rises, and the answer is -1."""
    right, shipment = network.right_levels, cursors[tail]
    while shipment >= 0:
        if network.flows[shipment] > 0 and right[network.heads[shipment]] < network.left_levels[tail]:
            cursors[tail] = shipment
            return shipment
        shipment = nexts[shipment]
    lowest = UNREACHED - 1
    cursors[tail] = shipment = firsts[tail]
    while shipment >= 0:
        if network.flows[shipment] > 0:
            lowest = min(lowest, right[network.heads[shipment]])
        shipment = nexts[shipment]
    network.left_levels[tail] = lowest + 1
    return -1


@kernel
def pull(network: Network, most_work: int) -> bool:
    """Set the true levels, and pull until they are stale. False if no demand was within reach."""
    weights, supply, demand, starts, neighbours, tails, heads, flows, left, right = network
    size = len(weights)
    firsts, nexts = np.empty(size, np.int32), np.empty(len(flows), np.int32)
    spare, active = np.empty(size, np.int32), np.empty(size + 1, np.int32)
    _chain(heads, tails, flows, firsts, nexts, spare)
    waiting = _find_levels(network, firsts, nexts, spare, active)
    if not waiting:
        return False
    _chain(tails, heads, flows, firsts, nexts, spare)
    cursors, free = firsts.copy(), np.flatnonzero(flows == 0)
    at = used = work = 0
    while waiting and work < most_work and used < len(free):
        head, lowest = active[at], UNREACHED
        at, waiting, k = (at + 1) % (size + 1), waiting - 1, starts[head]
        while k < starts[head + 1] and demand[head] > 0 and used < len(free):
            tail, shipment = np.uint32(neighbours[k]), -1
            if left[tail] <= right[head] and supply[tail] == 0:
                shipment = _lower_shipment(network, tail, firsts, nexts, cursors)
            if left[tail] > right[head]:
                lowest, k = min(lowest, left[tail]), k + 1
                continue
            if supply[tail] > 0:
                amount = min(supply[tail], demand[head])
                supply[tail] = _less(supply[tail], amount, weights[tail])
            elif shipment >= 0:
                loser, amount = heads[shipment], min(flows[shipment], demand[head])
                flows[shipment] = _less(flows[shipment], amount, min(weights[tail], weights[loser]))
                if demand[loser] == 0:
                    active[(at + waiting) % (size + 1)], waiting = loser, waiting + 1
                demand[loser] += amount
            else:
                continue
            if shipment < 0 or flows[shipment] > 0:
                shipment, used = free[used], used + 1
                tails[shipment], nexts[shipment], firsts[tail] = tail, firsts[tail], shipment
            heads[shipment], flows[shipment] = head, amount
            demand[head], work = _less(demand[head], amount, weights[head]), work + 5
        work += k - starts[head] + 5
        if demand[head] > 0 and lowest < UNREACHED:
            right[head] = lowest
            active[(at + waiting) % (size + 1)], waiting = head, waiting + 1
    return True


@kernel
def cancel_cycles(ends: Ints, flows: Floats, parents: Ints, edges: Ints, first: int, last: int) -> None:
    """Add these edges of a bipartite graph to a forest. Where one closes a cycle, shift flow around it.

    Every node keeps its total, and the edges that are not in the forest end without flow.
    """
    for edge in range(first, last):
        root, node = ends[edge, 0], ends[edge, 1]
        child, child_edge, at = -1, -1, root
        while at >= 0:  # turn the tree over
            above, above_edge = parents[at], edges[at]
            parents[at], edges[at] = child, child_edge
            child, child_edge, at = at, above_edge, above
        amount, weakest, at, falling = flows[edge], -1, node, False
        while parents[at] >= 0:
            if falling and flows[edges[at]] < amount:
                amount, weakest = flows[edges[at]], at
            at, falling = parents[at], not falling
        if at == root:
            flows[edge] -= amount
            at = node
            while parents[at] >= 0:
                flows[edges[at]] += amount
                at, amount = parents[at], -amount
            if weakest < 0:
                continue
            parents[weakest] = -1
        parents[root], edges[root] = node, edge
