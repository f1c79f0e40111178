"""Algorithm 1: every group that fits, with the radius at which it appears. Counting stores none of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from advlab.adversarial.conflicts.graph import build_graph
from advlab.adversarial.conflicts.pairs import find_conflicts
from advlab.adversarial.enumeration.counting import (
    compile_counting,
    count_among_copies,
    count_by_order,
    is_quicker_alone,
)
from advlab.adversarial.enumeration.listing import MAX_GROUPS, list_groups
from advlab.adversarial.enumeration.walk import Walk
from advlab.adversarial.problem import SLACK, Problem, check_budgets, check_time_limit, make_problem
from advlab.core import checks
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Callback, Monitor


@dataclass(frozen=True, eq=False)
class Interactions:
    """`groups` (m, k) holds rows of X, padded with -1, by rising order. `radii` (m,) is each one's ε."""

    groups: Ints
    radii: Floats
    eps: float
    reach: Floats | None = None

    def counts(self, eps: float | None = None) -> dict[int, int]:
        """{order: count} at `eps`, which may be anything up to the ε of the list."""
        listed = eps is None or (isinstance(eps, np.floating) and float(eps) == self.eps)
        eps = self.eps if listed else checks.non_negative("eps", eps)
        if eps > self.eps:
            raise ValueError(f"the groups were listed up to ε = {self.eps:g}, so eps cannot be {eps:g}")
        fits = (self.radii <= eps * (1 + SLACK)) | (eps == self.eps)
        at_least = [np.count_nonzero(fits & (column >= 0)) for column in self.groups.T]
        return _by_order((-np.diff(at_least, append=0)).tolist())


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
    reach: ArrayLike | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> dict[int, int] | list[dict[int, int]]:
    """{order: number of groups that fit in an ε-ball}, without the orders that have none.

    With one or two features, groups are counted without being visited, so their number does not matter.
    The counts are Python integers, exact at any size.

    Parameters
    ----------
    X, y, norm, order, reach : As in `solve`.
    eps : In the units of X. For a sequence, one pass gives a list of counts.
    time_limit, callback : A count is exact or absent: if these end the work, it raises `advlab.Stopped`.

    References
    ----------
    García Trillos, Jacobs, Kim and Werenski, "An Optimal Transport Approach for Computing Adversarial
    Training Lower Bounds in Multiclass Classification", arXiv:2401.09191, Algorithm 1.
    """
    several = np.iterable(eps) and not isinstance(eps, str)
    budgets = check_budgets(eps if several else [eps])
    problem = make_problem(X, y, max(budgets, default=0.0), norm, order, reach=reach)
    time_limit = check_time_limit(time_limit)
    compile_counting(problem)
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
    reach: ArrayLike | None = None,
    max_groups: int = MAX_GROUPS,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Interactions:
    """Every group of at most `order` points that fits in an ε-ball, single points included.

    Parameters
    ----------
    X, y, eps, norm, order, reach, time_limit, callback : As in `count_interactions`, for one ε.
    max_groups : Past this many it raises `advlab.TooLarge`, before any group is stored.
    """
    problem = make_problem(X, y, eps, norm, order, reach=reach)
    max_groups, time_limit = checks.whole_number("max_groups", max_groups), check_time_limit(time_limit)
    Walk.compile()
    monitor = Monitor(callback, time_limit)
    graph = build_graph(problem, find_conflicts(problem, monitor), monitor)
    listing = list_groups(problem, graph, monitor, max_groups, bytes_an_entry=16, with_radii=True)
    size = len(problem.X)
    radii = np.concatenate([np.zeros(size), *listing.radii])
    np.sqrt(radii, out=radii)
    radii /= problem.scale
    groups = np.full((len(radii), len(listing.tables) + 1), -1, np.int32)
    groups[:size, 0] = np.arange(size)
    for table in listing.tables:
        groups[size : size + len(table), : table.shape[1]] = graph.points.astype(np.int32)[table]
        size += len(table)
    return Interactions(groups, radii, problem.eps, problem.reach)


def _count_at(problem: Problem, budgets: list[float], monitor: Monitor) -> dict[float, dict[int, int]]:
    """At the last of the rising `budgets`, and at the others if one pass serves them too."""
    limits = np.array([(budget * problem.scale * (1 + SLACK)) ** 2 for budget in budgets])
    counts = count_among_copies(problem, limits, monitor)
    if counts is None:
        graph = build_graph(problem, find_conflicts(problem, monitor), monitor)
        if len(budgets) > 1 and is_quicker_alone(problem, graph):
            budgets, limits = budgets[-1:], limits[-1:]
        counts = count_by_order(problem, graph, limits, monitor)
    return {budget: _by_order([len(problem.X), *row]) for budget, row in zip(budgets, counts, strict=True)}


def _by_order(counts: list[int]) -> dict[int, int]:
    return {order: count for order, count in enumerate(counts, start=1) if count}
