"""Counting and storing every group of a conflict graph, on all cores and within a limit."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.enumeration.walk import Walk, estimate_count
from advlab.adversarial.problem import Problem
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import Stopped, TooLarge
from advlab.core.memory import require_memory
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces, thread_count

MAX_GROUPS = 50_000_000
_QUICK_TO_COUNT = 300_000
_ESTIMATES = 30
_ODDS = 1e6
ADVICE = "Lower ε or the truncation order, or use fewer points."


class Listing(NamedTuple):
    """For each order from 2 up, a table of the graph's vertices, and squared radii if they were asked for."""

    tables: list[Ints]
    radii: list[Floats]


def list_groups(
    problem: Problem,
    graph: Graph,
    monitor: Monitor,
    most: int,
    *,
    bytes_an_entry: int,
    with_radii: bool = False,
) -> Listing:
    """Counts first, so that a refusal costs no memory. The caller needs `bytes_an_entry` for each member."""
    walks = _count_within(problem, graph, monitor, most)
    by_root = np.sum([walk.by_root for walk in walks], axis=0)
    counts = by_root.sum(axis=0)
    entries = counts * np.arange(len(counts))
    require_memory(bytes_an_entry * int(entries.sum()), f"listing {counts.sum():,} groups", ADVICE)

    members, radii = np.empty(entries.sum(), np.int32), np.empty(counts.sum() if with_radii else 0)
    member_starts, radius_starts = np.cumsum(entries) - entries, np.cumsum(counts) - counts
    # Each root has its own stretch of each table, so the list does not depend on the number of threads.
    firsts = np.cumsum(by_root, axis=0) - by_root
    if not run_pieces(
        [walk.store(firsts, member_starts, radius_starts, members, radii) for walk in walks], monitor
    ):
        raise Stopped("stopped before every group was listed")
    orders = np.flatnonzero(counts).tolist()
    return Listing(
        [members[member_starts[k] :][: entries[k]].reshape(-1, k) for k in orders],
        [radii[radius_starts[k] :][: counts[k]] for k in orders],
    )


def count_groups(
    graph: Graph, limits: Floats, monitor: Monitor, most: float = math.inf, places: Floats | None = None
) -> list[Walk]:
    """Walks that have counted every group, or more than `most` between them."""
    shares = thread_count()
    walks = [
        Walk(graph, np.arange(share, len(graph.points), shares), limits, places) for share in range(shares)
    ]

    def count(walk: Walk) -> Iterator[None]:
        for _ in walk.count():
            if _total(walks) > most:
                return
            yield

    if not run_pieces([count(walk) for walk in walks], monitor):
        raise Stopped("stopped before every group was counted")
    return walks


def _count_within(problem: Problem, graph: Graph, monitor: Monitor, most: int) -> list[Walk]:
    limits, room = np.array([graph.limit]), most - len(problem.X)
    walks = count_groups(graph, limits, monitor, min(room, _QUICK_TO_COUNT))
    if _QUICK_TO_COUNT < _total(walks) <= room:
        # The estimates are independent and unbiased. By Markov's inequality for their product, a list that
        # is within the limit is refused here less than once in _ODDS times.
        random = np.random.default_rng(0)
        estimates: list[float] = []
        while len(estimates) < _ESTIMATES and not monitor.should_stop():
            estimates.append(estimate_count(graph, random))
            if math.prod(estimate / room for estimate in estimates) > _ODDS:
                rounded = float(f"{np.mean(estimates):.0e}")
                raise TooLarge(
                    f"At ε = {problem.eps:g} there are an estimated {rounded:,.0f} groups, "
                    f"and at most {most:,} can be listed. {ADVICE}"
                )
        walks = count_groups(graph, limits, monitor, room)
    if _total(walks) > room:
        raise TooLarge(f"At ε = {problem.eps:g} there are more than {most:,} groups to list. {ADVICE}")
    return walks


def _total(walks: list[Walk]) -> int:
    return sum(int(walk.counts.sum()) for walk in walks)
