"""Heuristic pricing: quick ways to groups whose prices sum to more than a threshold. It proves nothing."""

from collections.abc import Iterator

import numpy as np

from advlab.adversarial.column_generation.greedy import grow_seeds
from advlab.adversarial.conflicts.graph import Graph, pieces_of
from advlab.adversarial.conflicts.partial_group import new_partial_group
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces

_MOST_THRIFT = 0.3


class HeuristicPricing:
    def __init__(self, graph: Graph, monitor: Monitor) -> None:
        self._graph, self._monitor = graph, monitor
        self._partial = new_partial_group(graph)
        self._random = np.random.default_rng(0)

    def from_points(self, prices: Floats, threshold: float, penalty: float) -> tuple[Ints, Floats]:
        """Grow a group from each point that has a price."""
        roots = self._random.permutation(np.flatnonzero(prices > 0))
        return self.from_groups(roots[:, None], prices, threshold, penalty)

    def by_exchange(
        self, groups: Ints, count: int, prices: Floats, threshold: float, penalty: float
    ) -> tuple[Ints, Floats]:
        """Take up to three members out of `count` of these groups, and grow them again another way."""
        seeds = groups[self._random.integers(len(groups), size=count)]
        seeds = np.take_along_axis(seeds, np.argsort(self._random.random(seeds.shape) + (seeds < 0)), axis=1)
        kept = np.maximum((seeds >= 0).sum(axis=1) - self._random.integers(1, 4, count), 1)
        taboos = seeds[np.arange(count), kept]
        seeds[np.arange(seeds.shape[1]) >= kept[:, None]] = -1
        return self.from_groups(seeds, prices, threshold, penalty, taboos)

    def from_groups(
        self, seeds: Ints, prices: Floats, threshold: float, penalty: float, taboos: Ints | None = None
    ) -> tuple[Ints, Floats]:
        """The grown seeds that weigh more than `threshold`, and their first masses. `prices` fall."""
        seeds = np.array(seeds, np.int32, order="C")
        banned = np.full(len(seeds), -1, np.int32) if taboos is None else taboos
        thrifts = self._random.random(len(seeds)) * _MOST_THRIFT
        groups, masses = np.empty((len(seeds), self._graph.width), np.int32), np.empty(len(seeds))
        found = 0

        def grow() -> Iterator[None]:
            nonlocal found
            for piece in pieces_of(self._graph, seeds[:, 0]):
                task = seeds[piece], banned[piece], thrifts[piece], prices, threshold, penalty
                found += grow_seeds(self._graph, self._partial, *task, groups[found:], masses[found:])
                yield

        run_pieces([grow()], self._monitor)
        return groups[:found], masses[:found]
