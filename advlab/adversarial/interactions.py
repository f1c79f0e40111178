"""Algorithm 1: every group that fits, with the radius at which it appears. Counting stores none of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from advlab.adversarial.conflicts import find_conflicts
from advlab.adversarial.graph import Graph, build_graph
from advlab.adversarial.problem import SLACK, Problem, check_budgets, check_time_limit, make_problem
from advlab.adversarial.walk import Walk
from advlab.core import checks
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import Stopped, TooLarge
from advlab.core.memory import free_bytes
from advlab.core.progress import Callback, Monitor
from advlab.core.threads import run_pieces, thread_count

MAX_GROUPS = 50_000_000


@dataclass(frozen=True, eq=False)
class Interactions:
    """`groups` (m, k) holds rows of X, padded with -1, by rising order. `radii` (m,) is the ε that each needs."""

    groups: Ints
    radii: Floats
    eps: float

    def counts(self, eps: float | None = None) -> dict[int, int]:
        """{order: count} at `eps`, which may be anything up to the ε of the list."""
        eps = self.eps if eps is None else checks.non_negative("eps", eps)
        if eps > self.eps:
            raise ValueError(f"the groups were listed up to ε = {self.eps:g}, so eps cannot be {eps:g}")
        fits = (self.radii <= eps * (1 + SLACK)) | (eps == self.eps)
        at_least = [np.count_nonzero(fits & (column >= 0)) for column in self.groups.T]
        return _by_order(-np.diff(at_least, append=0))


class Listing(NamedTuple):
    """For each order from 2 up, a table of the graph's vertices, and squared radii if they were asked for."""

    tables: list[Ints]
    radii: list[Floats]


@overload
def count_interactions(X: ArrayLike, y: Any, eps: float, **options: Any) -> dict[int, int]: ...
@overload
def count_interactions(
    X: ArrayLike, y: Any, eps: Sequence[float] | Floats, **options: Any
) -> list[dict[int, int]]: ...
def count_interactions(  # type: ignore[misc]
    X: ArrayLike,
    y: Any,
    eps: Any,
    *,
    norm: str = "l2",
    order: int | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> dict[int, int] | list[dict[int, int]]:
    """{order: number of groups that fit in an ε-ball}, without the orders that have none.

    For a sequence of ε, one pass gives a list of such counts. A count is exact or absent: if `time_limit` or
    `callback` ends the work, this raises `advlab.Stopped`.
    """
    several = np.iterable(eps) and not isinstance(eps, str)
    budgets = check_budgets(eps if several else [eps])
    problem = make_problem(X, y, max(budgets, default=0.0), norm, order)
    time_limit = check_time_limit(time_limit)
    Walk.compile()
    monitor = Monitor(callback, time_limit)
    counts: dict[float, dict[int, int]] = {}
    while left := sorted(set(budgets) - set(counts)):
        # Squared radii that are this far apart do not share one scale.
        together = [budget for budget in left if budget >= left[-1] * 1e-100 and (budget or not left[-1])]
        counts |= _count_at(replace(problem, eps=left[-1]), together, monitor)
    return [dict(counts[budget]) for budget in budgets] if several else counts[budgets[0]]


def list_interactions(
    X: ArrayLike,
    y: Any,
    eps: float,
    *,
    norm: str = "l2",
    order: int | None = None,
    max_groups: int = MAX_GROUPS,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Interactions:
    """Every group of at most `order` points that fits in an ε-ball, single points included.

    Raises `advlab.TooLarge`, before any group is stored, if there are more than `max_groups`, and
    `advlab.Stopped` if `time_limit` or `callback` ends the work.
    """
    problem = make_problem(X, y, eps, norm, order)
    max_groups, time_limit = checks.whole_number("max_groups", max_groups), check_time_limit(time_limit)
    Walk.compile()
    monitor = Monitor(callback, time_limit)
    graph = build_graph(problem, find_conflicts(problem, monitor), monitor)
    listing = list_groups(problem, graph, monitor, max_groups, with_radii=True)
    size = len(problem.X)
    radii = np.concatenate([np.zeros(size), *listing.radii])
    np.sqrt(radii, out=radii)
    radii /= problem.scale
    groups = np.full((len(radii), len(listing.tables) + 1), -1, np.int32)
    groups[:size, 0] = np.arange(size)
    for table in listing.tables:
        groups[size : size + len(table), : table.shape[1]] = graph.points.astype(np.int32)[table]
        size += len(table)
    return Interactions(groups, radii, problem.eps)


def list_groups(problem: Problem, graph: Graph, monitor: Monitor, most: int, *, with_radii: bool) -> Listing:
    """Counts first, so that the refusal costs no memory and the tables have their exact size."""
    room = most - len(problem.X)
    certain = _count_around_a_point(graph)
    walks = _count(graph, np.array([graph.limit]), monitor, room) if certain <= room else []
    counts = sum((walk.counts[:, 0] for walk in walks), np.zeros(graph.width + 1, np.int64))
    advice = "Lower ε or the truncation order, or use fewer points."
    if max(certain, counts.sum()) > room:
        raise TooLarge(f"At ε = {problem.eps:g} there are more than {most:,} groups to list. {advice}")
    entries = counts * np.arange(len(counts))
    needed = 4 * int(entries.sum()) + int(counts.sum()) * (16 + 8 * graph.width if with_radii else 16)
    if needed > 2**24 and needed > free_bytes():
        raise TooLarge(
            f"Listing {counts.sum():,} groups needs {needed / 1e9:.1f} GB, which is not free. {advice}"
        )

    members, radii = np.empty(entries.sum(), np.int32), np.empty(counts.sum() if with_radii else 0)
    member_starts, radius_starts = np.cumsum(entries) - entries, np.cumsum(counts) - counts
    # Each root has its own stretch of each table, so the list does not depend on the number of threads.
    by_root = sum(walk.by_root for walk in walks)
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


def _count_at(problem: Problem, budgets: list[float], monitor: Monitor) -> dict[float, dict[int, int]]:
    graph = build_graph(problem, find_conflicts(problem, monitor), monitor)
    limits = np.array([(budget * problem.scale * (1 + SLACK)) ** 2 for budget in budgets])
    counts = np.cumsum(np.sum([walk.counts for walk in _count(graph, limits, monitor)], axis=0), axis=1)
    counts[1] = len(problem.X)
    return {budget: _by_order(counts[1:, k]) for k, budget in enumerate(budgets)}


def _count(graph: Graph, limits: Floats, monitor: Monitor, most: float = math.inf) -> list[Walk]:
    """Walks that have counted every group, or more than `most` between them."""
    shares = thread_count()
    walks = [Walk(graph, np.arange(share, len(graph.points), shares), limits) for share in range(shares)]

    def count(walk: Walk) -> Iterator[None]:
        for _ in walk.count():
            if sum(int(other.counts.sum()) for other in walks) > most:
                return
            yield

    if not run_pieces([count(walk) for walk in walks], monitor):
        raise Stopped("stopped before every group was counted")
    return walks


def _count_around_a_point(graph: Graph) -> float:
    """A lower bound, in no time: any points of distinct classes within ε of one point form a group."""
    most = len(graph.neighbours) / 2
    for vertex in np.argsort(np.diff(graph.starts))[-20:]:
        stretch = slice(graph.starts[vertex], graph.starts[vertex + 1])
        neighbours = graph.neighbours[stretch]
        squared = graph.table[vertex, neighbours] if len(graph.table) else graph.squared[stretch]
        by_order = np.append([1.0, 1.0], np.zeros(graph.width - 1))
        for members in np.bincount(graph.labels[neighbours[squared <= graph.limit]]):
            by_order[1:] = np.minimum(by_order[1:] + members * by_order[:-1], 1e30)
        most = max(most, float(by_order[2:].sum()))
    return most


def _by_order(counts: Ints) -> dict[int, int]:
    return {order: count for order, count in enumerate(counts.tolist(), start=1) if count}
