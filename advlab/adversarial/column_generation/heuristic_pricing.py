"""Heuristic pricing: quick ways to groups whose prices sum to more than a threshold. It proves nothing."""

from collections.abc import Iterator

import numpy as np

from advlab.adversarial.column_generation.greedy import charge_groups, grow_seeds
from advlab.adversarial.conflicts.graph import Graph, pieces_of
from advlab.adversarial.conflicts.partial_group import PartialGroup, new_partial_group
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces, thread_count

_MOST_THRIFT = 0.3
_NUDGED, _NEARBY = 0.6, 12  # the share of the members, and the rows that they may move
_SIDE_BY_SIDE = 8  # pieces that start from the same prices, so that the threads' number changes no result


class HeuristicPricing:
    def __init__(self, graph: Graph, monitor: Monitor) -> None:
        self._graph, self._monitor = graph, monitor
        self._partials: list[PartialGroup] = []
        self._random = np.random.default_rng(0)

    def from_points(self, prices: Floats, threshold: float, penalty: float) -> tuple[Ints, Floats]:
        """Grow a group from each point that has a price."""
        roots = self._random.permutation(np.flatnonzero(prices > 0))
        return self.from_groups(roots[:, None], prices, threshold, penalty)

    def by_exchange(
        self, groups: Ints, count: int, prices: Floats, threshold: float, penalty: float
    ) -> tuple[Ints, Floats]:
        """Take up to three members out of `count` of these groups, and grow them again another way."""
        seeds = self._shuffled(groups, count)
        kept = np.maximum((seeds >= 0).sum(axis=1) - self._random.integers(1, 4, len(seeds)), 1)
        taboos = seeds[np.arange(len(seeds)), kept]
        seeds[np.arange(seeds.shape[1]) >= kept[:, None]] = -1
        # The first member's neighbours are the candidates, so it had better have few.
        degrees = np.append(np.diff(self._graph.starts), np.inf)[seeds]
        seeds = np.take_along_axis(seeds, np.argsort(degrees), axis=1)
        return self.from_groups(seeds, prices, threshold, penalty, taboos)

    def by_nudging(self, groups: Ints, count: int, prices: Floats, penalty: float) -> tuple[Ints, Floats]:
        """Replace members of `count` of these groups by points of their class in rows nearby.

        In spatial order those lie near in space too, which a sample of the conflicts would seldom offer.
        """
        seeds, order = self._shuffled(groups, count), np.argsort(self._graph.labels, kind="stable")
        moving = (seeds >= 0) & (self._random.random(seeds.shape) < _NUDGED)
        steps = self._random.integers(-_NEARBY, _NEARBY + 1, (2, np.count_nonzero(moving)))
        first, second = order[np.clip(np.argsort(order)[seeds[moving]] + steps, 0, len(order) - 1)]
        seeds[moving] = np.where(prices[first] >= prices[second], first, second)
        return self.from_groups(seeds, prices, 1.0, penalty)

    def _shuffled(self, groups: Ints, count: int) -> Ints:
        """Random ones of the groups, each with its members in a random order."""
        seeds = groups[self._random.integers(len(groups) or 1, size=count if len(groups) else 0)]
        return np.take_along_axis(seeds, np.argsort(self._random.random(seeds.shape) + (seeds < 0)), axis=1)

    def from_groups(
        self, seeds: Ints, prices: Floats, threshold: float, penalty: float, taboos: Ints | None = None
    ) -> tuple[Ints, Floats]:
        """The grown seeds that weigh more than `threshold`, and their first masses. `prices` fall."""
        graph = self._graph
        groups, masses = (
            np.full((len(seeds), max(graph.width, seeds.shape[1])), -1, np.int32),
            np.empty(len(seeds)),
        )
        groups[:, : seeds.shape[1]] = seeds
        banned = np.full(len(seeds), -1, np.int32) if taboos is None else taboos
        thrifts, grown = self._random.random(len(seeds)) * _MOST_THRIFT, np.zeros(len(seeds), bool)

        def grow(partial: PartialGroup, waiting: Iterator[slice]) -> Iterator[None]:
            for piece in waiting:
                task = groups[piece], banned[piece], thrifts[piece], prices.copy(), threshold
                grow_seeds(graph, partial, *task)
                grown[piece] = groups[piece, 0] >= 0
                if len(pieces) > 1:
                    yield

        pieces = pieces_of(graph, groups[:, 0])
        for first in range(0, len(pieces), _SIDE_BY_SIDE):
            some = pieces[first : first + _SIDE_BY_SIDE]
            waiting, span = iter(some), slice(some[0].start, some[-1].stop)
            self._partials += [new_partial_group(graph) for _ in some[len(self._partials) : thread_count()]]
            finished = run_pieces([grow(partial, waiting) for partial in self._partials], self._monitor)
            groups[span][~grown[span]] = -1
            charge_groups(groups[span], prices, masses[span])
            if not finished:
                break
        return groups[grown, : graph.width], masses[grown] / penalty
