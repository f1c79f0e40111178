"""The master for groups of two: a maximum flow, whose minimum cut gives the potentials.

Two classes are the two sides. More classes stand on both sides, each with half its weight (the bipartite
double cover). Conflicts are generated as columns are: only a pair that crosses the cut can raise the flow.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from advlab.adversarial.attack import merged, packed
from advlab.adversarial.bracket import Attack, Bracket
from advlab.adversarial.conflicts.pairs import Conflicts, Finder
from advlab.core.arrays import Floats, Ints
from advlab.core.jit import inner_kernel, kernel
from advlab.core.threads import run_pieces

_NEGLIGIBLE = 1e-13  # of a point's weight
_SAMPLED = 12  # new conflicts a row in each round: more make the flow slower, and fewer need more rounds
_LISTED_A_POINT, _MOST_LISTED, _LISTED_AFTER_A_STOP = 64, 2_000_000, 500_000
_MOST_ARCS = 16_000_000  # past these, the arcs without flow are forgotten
_UNREACHED = -1


class _Network(NamedTuple):
    """Arcs run from left to right without a capacity, and are sorted by their tails."""

    weights: Floats
    supply: Floats
    demand: Floats
    starts: Ints
    tails: Ints
    heads: Ints
    flows: Floats
    left_levels: Ints
    right_levels: Ints


class PairFlow:
    """The optimal attack of order 2. Its potentials prove a bound only where no larger group is allowed."""

    def __init__(self, bracket: Bracket, finder: Finder) -> None:
        self._bracket, self._finder, self._monitor = bracket, finder, bracket.monitor
        weights, labels = bracket.problem.weights, bracket.problem.labels
        self._points = np.flatnonzero(weights > 0)
        left = labels == labels[self._points[0]]
        self._two_classes = np.count_nonzero(np.bincount(labels[self._points])) == 2
        sides = (weights * left, weights * ~left) if self._two_classes else (weights / 2, weights / 2)
        self._sides = [np.flatnonzero(side) for side in sides]
        none, levels = np.empty(0, np.int32), np.full((2, len(weights)), _UNREACHED, np.int32)
        arcs = np.empty(0, np.int64), none, none, np.empty(0)
        self._network = _Network(weights, sides[0], sides[1], *arcs, levels[0], levels[1])
        self.potentials: Floats = np.zeros(len(weights))

    def list_if_few(self) -> Conflicts:
        """With more than two classes, listing few conflicts once is quicker than sampling them both ways."""
        most = min(_LISTED_A_POINT * len(self._points), _MOST_LISTED)
        if self._two_classes or self._finder.estimate(self._points) > most:
            return Conflicts()
        return self._finder.among(self._points, 2 * most)

    def run(self, known: Conflicts, enough: Callable[[], bool] = bool) -> None:
        """Begin with the `known` conflicts, and go on until the flow is maximal or there is `enough`."""
        most = _LISTED_AFTER_A_STOP if self._monitor.should_stop() else 2 * _MOST_LISTED
        if (
            len(known) > min(2 * _LISTED_A_POINT * len(self._points), most)
            and not self._monitor.should_stop()
        ):
            known = Conflicts()  # a sample is quicker
        first, second = known.pairs(most)
        # The rows that may have conflicts which are not arcs.
        unsure = np.full(len(self.potentials), not known.complete or len(first) < len(known))
        if len(first):
            self._add(np.append(first, second), np.append(second, first))
            if not self._maximise():
                return
        while not enough():
            network, (left, right) = self._network, self._sides
            rows = left[network.left_levels[left] != _UNREACHED] if len(network.starts) else left
            columns = right[network.right_levels[right] == _UNREACHED]
            found, capped = self._finder.sample(rows[unsure[rows]], columns, _SAMPLED)
            tails, heads = found.pairs()
            if found.complete:
                self._offer_cut(np.setdiff1d(rows, tails), columns)
                if len(columns) == len(right):
                    unsure[np.setdiff1d(rows, capped)] = False
            self._bracket.record()
            if not len(tails):
                return
            if len(network.tails) > _MOST_ARCS:
                used, unsure[:] = network.flows > 0, True
                self._network = network._replace(
                    tails=network.tails[used], heads=network.heads[used], flows=network.flows[used]
                )
            self._add(tails, heads)
            if not self._maximise() or self._bracket.closed:
                return

    @property
    def attack(self) -> Attack:
        network = self._network
        used = np.flatnonzero(network.flows > 0)
        return merged(
            packed(np.column_stack([network.tails[used], network.heads[used]])), network.flows[used]
        )

    def _add(self, tails: Ints, heads: Ints) -> None:
        network = self._network
        if self._two_classes:
            labels = self._bracket.problem.labels
            wanted = np.flatnonzero(labels[tails] == labels[self._points[0]])
            tails, heads = tails[wanted], heads[wanted]
        arcs = np.append(network.tails, tails), np.append(network.heads, heads)
        starts, tails, heads, flows = _sort_arcs(*arcs, network.flows, len(network.weights))
        self._network = network._replace(starts=starts, tails=tails, heads=heads, flows=flows)

    def _maximise(self) -> bool:
        def phases() -> Iterator[None]:
            while _augment(self._network):
                yield

        finished = run_pieces([phases()], self._monitor)
        self._bracket.offer_attack(*self.attack, preferred=True)
        return finished

    def _offer_cut(self, rows: Ints, columns: Ints) -> None:
        """No conflict joins one of `rows` to one of `columns`."""
        share = 1.0 if self._two_classes else 0.5
        self.potentials = share * np.bincount(np.append(rows, columns), minlength=len(self.potentials))
        if self._two_classes or self._bracket.problem.width == 2:
            self._bracket.offer_potentials(self._points, self.potentials[self._points])


@kernel
def _sort_arcs(tails: Ints, heads: Ints, flows: Floats, size: int) -> tuple[Ints, Ints, Ints, Floats]:
    """A counting sort. The arcs past the end of `flows` are new."""
    starts = np.zeros(size + 2, np.int64)
    for tail in tails:
        starts[tail + 2] += 1
    for point in range(size):
        starts[point + 2] += starts[point + 1]
    new_tails, new_heads, new_flows = np.empty_like(tails), np.empty_like(heads), np.zeros(len(tails))
    for arc in range(len(tails)):
        place = starts[tails[arc] + 1]
        starts[tails[arc] + 1] += 1
        new_tails[place], new_heads[place] = tails[arc], heads[arc]
        if arc < len(flows):
            new_flows[place] = flows[arc]
    return starts, new_tails, new_heads, new_flows


@kernel
def _augment(network: _Network) -> bool:
    """One phase of Dinic's method. If it finds no path, the points with a level are one side of the cut."""
    size = len(network.weights)
    back, next_back = np.full(size, -1, np.int64), np.empty(len(network.flows), np.int64)
    for arc in range(len(network.flows)):
        if network.flows[arc] > 0:
            next_back[arc], back[network.heads[arc]] = back[network.heads[arc]], arc
    queue = np.empty(size, np.int64)
    roots, reachable = _find_levels(network, back, next_back, queue)
    if reachable:
        cursors, path = network.starts.copy(), np.empty(2 * size + 2, np.int64)
        for root in queue[:roots]:
            _push(network, root, cursors, back, next_back, path)
    return reachable


@inner_kernel
def _find_levels(network: _Network, back: Ints, next_back: Ints, queue: Ints) -> tuple[int, bool]:
    """The number of roots, which open the queue, and whether a demand can be reached."""
    left, right, count, reachable = network.left_levels, network.right_levels, 0, False
    for point in range(len(left)):
        left[point] = right[point] = _UNREACHED
        if network.supply[point] > 0:
            left[point], queue[count] = 0, point
            count += 1
    roots, at = count, 0
    while at < count:
        tail, at = queue[at], at + 1
        for arc in range(network.starts[tail], network.starts[tail + 1]):
            head = network.heads[np.uint64(arc)]
            if right[np.uint32(head)] == _UNREACHED:
                right[head], reverse = left[tail], back[head]
                reachable |= network.demand[head] > 0
                while reverse >= 0:
                    other, reverse = network.tails[reverse], next_back[reverse]
                    if left[other] == _UNREACHED:
                        left[other], queue[count] = left[tail] + 1, other
                        count += 1
    return roots, reachable


@inner_kernel
def _less(amount: float, taken: float, weight: float) -> float:
    """What rounding leaves would only make slivers of groups."""
    return amount - taken if amount - taken > _NEGLIGIBLE * weight else 0.0


@inner_kernel
def _push(network: _Network, root: int, cursors: Ints, back: Ints, next_back: Ints, path: Ints) -> None:
    """Depth first along rising levels. `path` holds a forward arc and a reversed one in turn."""
    left, right, flows, weights = network.left_levels, network.right_levels, network.flows, network.weights
    tail, length = root, 0
    while network.supply[root] > 0:
        arc = cursors[tail]
        if arc == network.starts[tail + 1]:
            left[tail] = _UNREACHED
            if length == 0:
                return
            length -= 2
            tail = int(network.tails[path[length]])
            continue
        head = network.heads[arc]
        if right[head] != left[tail]:
            cursors[tail] += 1
        elif network.demand[head] > 0:
            amount = min(network.supply[root], network.demand[head])
            for k in range(1, length, 2):
                amount = min(amount, flows[path[k]])
            for k in range(0, length, 2):
                reverse = path[k + 1]
                flows[path[k]] += amount
                lighter = min(weights[network.tails[reverse]], weights[network.heads[reverse]])
                flows[reverse] = _less(flows[reverse], amount, lighter)
            flows[arc] += amount
            network.supply[root] = _less(network.supply[root], amount, weights[root])
            network.demand[head] = _less(network.demand[head], amount, weights[head])
            tail, length = root, 0
        elif back[head] < 0:
            right[head] = _UNREACHED
        elif flows[back[head]] > 0 and left[network.tails[back[head]]] == left[tail] + 1:
            reverse = back[head]
            path[length], path[length + 1] = arc, reverse
            tail, length = int(network.tails[reverse]), length + 2
        else:
            back[head] = next_back[back[head]]
