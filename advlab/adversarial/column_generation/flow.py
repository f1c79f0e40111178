"""The master for groups of two: a maximum flow, whose minimum cut gives the potentials.

Two classes are the two sides. More classes stand on both sides, each with half its weight (the bipartite
double cover). Conflicts are generated as columns are: only a pair that crosses the cut can raise the flow.
"""

from collections.abc import Callable, Iterator

import numpy as np

from advlab.adversarial.attack import merged, packed
from advlab.adversarial.bracket import Bracket
from advlab.adversarial.column_generation.push_relabel import (
    UNREACHED,
    Network,
    add_conflicts,
    cancel_cycles,
    pull,
)
from advlab.adversarial.conflicts.pairs import Conflicts, Finder
from advlab.core.arrays import Floats, Ints
from advlab.core.threads import run_pieces

_FIRST_SAMPLED, _SAMPLED = 6, 24  # new conflicts a point: more make the flow slower, fewer need more rounds
_LISTED_A_POINT, _MOST_LISTED, _LISTED_AFTER_A_STOP = 64, 2_000_000, 500_000
_MOST_ARCS = 32_000_000  # past these, the conflicts are forgotten, and found again where they are wanted
_EDGES_A_PIECE = 2**15


class PairFlow:
    """The optimal attack of order 2. Its potentials prove a bound only where no larger group is allowed."""

    def __init__(self, bracket: Bracket, finder: Finder) -> None:
        self._bracket, self._finder, self._monitor = bracket, finder, bracket.monitor
        weights, labels = bracket.problem.weights, bracket.problem.labels
        self._points, size = np.flatnonzero(weights > 0), len(weights)
        left = labels == labels[self._points[0]]
        self._two_classes = np.count_nonzero(np.bincount(labels[self._points])) == 2
        supply, demand = (
            (weights * left, weights * ~left) if self._two_classes else (weights / 2, weights / 2)
        )
        self._left, self._right = supply > 0, demand > 0
        lists = np.zeros(size + 1, np.int64), np.empty(0, np.int32)
        shipments = np.empty(0, np.int32), np.empty(0, np.int32)
        levels = np.zeros(size, np.int32), np.full(size, UNREACHED, np.int32)
        self._network = Network(weights, supply, demand, *lists, *shipments, np.empty(0), *levels)
        self._unsure = np.ones(size, bool)  # the points that may have conflicts which the network lacks
        self._apart = np.zeros(size, bool), np.zeros(size, bool)  # no conflict joins these two sets
        self.potentials: Floats = np.zeros(size)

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
        self._unsure[:] = not known.complete or len(first) < len(known)
        going = not len(first) or self._maximise(first, second)
        while going and not enough():
            first, second = self._crossing_conflicts()
            self._bracket.record()
            going = len(first) > 0 and self._maximise(first, second) and not self._bracket.closed
        self._cancel_cycles()

    def _crossing_conflicts(self) -> tuple[Ints, Ints]:
        """Some that cross the cut. Only the points that the last cut did not keep apart are compared."""
        network, (old_rows, old_columns) = self._network, self._apart
        rows = self._left & (network.left_levels < UNREACHED)
        columns = self._right & (network.right_levels >= UNREACHED)
        wanted, found = _SAMPLED if len(network.neighbours) else _FIRST_SAMPLED, Conflicts(complete=True)
        for side, some, others in (rows, old_rows, columns & ~old_columns), (columns, True, rows & ~old_rows):
            asked = side & some & self._unsure
            sets = np.flatnonzero(asked), np.flatnonzero(others & self._unsure)
            part, capped = self._finder.sample(*sets, wanted)
            if part.complete and np.array_equal(others, self._left) and side is columns:
                self._unsure[asked], self._unsure[capped] = False, True
            side[part.pairs()[0]] = False
            found = Conflicts(found.blocks + part.blocks, found.complete and part.complete)
        if found.complete:
            self._apart = rows, columns
            self.potentials = (1.0 if self._two_classes else 0.5) * (rows.astype(int) + columns)
            if self._two_classes or self._bracket.problem.width == 2:
                self._bracket.offer_potentials(self._points, self.potentials[self._points])
        return found.pairs()

    def _maximise(self, first: Ints, second: Ints) -> bool:
        """With these conflicts added."""
        network = self._network
        starts, neighbours = network.starts, network.neighbours
        if len(neighbours) > _MOST_ARCS:
            used, self._unsure[:] = network.flows > 0, True
            first, second = np.append(first, network.tails[used]), np.append(second, network.heads[used])
            starts, neighbours = 0 * starts, neighbours[:0]
        starts, neighbours = add_conflicts(starts, neighbours, first, second)
        self._network = network._replace(starts=starts, neighbours=neighbours)

        def phases() -> Iterator[None]:
            # Pulling then takes about as long as finding the levels.
            while pull(self._with_room(), len(neighbours) // 4 + 3 * len(starts)):
                yield

        finished = run_pieces([phases()], self._monitor)
        network = self._network
        used = network.flows > 0
        pairs = np.column_stack([network.tails[used], network.heads[used]])
        self._bracket.offer_attack(pairs, network.flows[used], preferred=True)
        return finished

    def _with_room(self) -> Network:
        network = self._network
        missing = len(self._points) + int(np.count_nonzero(network.flows)) - len(network.flows)
        if missing > len(self._points) // 2:
            shipments = {
                name: np.pad(getattr(network, name), (0, missing)) for name in ("tails", "heads", "flows")
            }
            self._network = network._replace(**shipments)
        return self._network

    def _cancel_cycles(self) -> None:
        """A flow on a forest is a vertex. What a side has left over goes to one more node of the other."""
        network, size = self._network, len(self.potentials)
        points, ground = np.arange(size), np.full(size, 2 * size)
        ends = np.column_stack(
            [np.r_[points, ground + 1, network.tails], np.r_[ground, points + size, network.heads + size]]
        )
        flows = np.r_[network.supply, network.demand, network.flows]
        shipped = np.count_nonzero(flows[: 2 * size])
        ends, flows = ends[flows > 0], flows[flows > 0]
        if len(flows) > np.count_nonzero(self._left) + np.count_nonzero(self._right):
            parents, edges = np.full((2, 2 * size + 2), -1, np.int32)
            for first in range(0, len(flows), _EDGES_A_PIECE):
                if self._monitor.should_stop():
                    return
                cancel_cycles(ends, flows, parents, edges, first, min(first + _EDGES_A_PIECE, len(flows)))
        used = shipped + np.flatnonzero(flows[shipped:] > 0)
        self._bracket.offer_attack(*merged(packed(ends[used] % size), flows[used]), preferred=True)
