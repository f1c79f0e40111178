"""Pricing for the least-effort attack: the tight groups whose prices exceed their spread."""

from collections.abc import Iterator

import numpy as np

from advlab.adversarial.attack import alone, group_sums
from advlab.adversarial.conflicts.graph import Graph, pieces_of
from advlab.adversarial.conflicts.partial_group import PartialGroup
from advlab.adversarial.refinements.exchanges import exchange
from advlab.adversarial.refinements.tight_search import Place, Task, advance, new_place, tie_breaks
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.errors import Stopped
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces, thread_count

Columns = tuple[Ints, Floats]  # groups and their costs
_LISTED_A_ROOT, _MOST_LISTED = 100, 4_000_000
_FIRST_BUDGET = 20_000  # of search work, for each root
_MOST_CLASSES = 32  # for tangents, whose table has a column a class
_ROOM = 2**14


def gains(columns: Columns, prices: Floats) -> Floats:
    return group_sums(columns[0], prices[:-1]) + prices[-1] - columns[1]


def joined(*columns: Columns) -> Columns:
    return np.vstack([groups for groups, _ in columns]), np.concatenate([costs for _, costs in columns])


class TightPricing:
    """Roots with few tight groups have them listed once. The others are searched anew for all prices.

    Prices, costs and `tie_break` are in multiples of `unit`. The last price is one that every group gets.
    """

    def __init__(
        self,
        graph: Graph,
        potentials: Floats,
        slack: float,
        keys: Ints,
        tie_break: float,
        unit: float,
        monitor: Monitor,
    ) -> None:
        self._graph, self._unit, self._monitor = graph, unit, monitor
        self._threads = [new_place(graph, _ROOM) for _ in range(thread_count())]
        size = len(potentials)
        ranking = np.lexsort((graph.labels, -potentials))
        self._task = Task(
            potentials=potentials,
            tight=1 - slack,
            ranks=np.argsort(ranking),
            keys=keys,
            tie_break=tie_break * unit,
            tangents=np.empty((0, 0)),
            prices=np.empty(0),
            best=np.full(size, -np.inf),
            budget=min(_LISTED_A_ROOT, _MOST_LISTED // size),
            finished=np.zeros(size, bool),
            taken=np.zeros(1, int),
        )
        roots = ranking[potentials[ranking] * graph.width >= 1 - slack]
        groups, costs = self._search(self._task, roots)
        whole = self._task.finished[groups[:, 0]]
        singles = alone(np.flatnonzero(potentials >= 1 - slack), graph.width)
        self.singles: Columns = singles, tie_break * tie_breaks(singles, keys)
        self.listed = joined(self.singles, (groups[whole], costs[whole]))
        self.open_roots = roots[~self._task.finished[roots]]
        self._budget = _FIRST_BUDGET

    def fit_tangents(self, X: Floats, groups: Ints, masses: Floats) -> None:
        """‖v‖² ≥ 2 Δ·v − ‖Δ‖² for any Δ. Between two classes, take the mean v of this attack's pairs."""
        labels = self._graph.labels
        classes = int(labels.max()) + 1
        if classes > _MOST_CLASSES:
            return
        met = np.zeros((len(X) + 1, classes + 1))
        group_labels = np.append(labels, -1)[groups]
        np.add.at(met, (groups[:, :, None], group_labels[:, None, :]), masses[:, None, None])
        members = [np.flatnonzero(labels == label) for label in range(classes)]
        sums = np.array([met[rows, :-1].T @ X[rows] for rows in members])
        totals = np.array([met[rows, :-1].sum(axis=0) for rows in members])
        shifts = (sums - sums.swapaxes(0, 1)) / np.maximum(totals + totals.T, 1e-300)[:, :, None] * 2
        tangents = np.empty((len(X), classes))
        for rows, shift in zip(members, shifts, strict=True):
            rounding = 1e-15 * np.abs(X[rows]) @ np.abs(shift.T)
            tangents[rows] = 2 * X[rows] @ shift.T - (shift**2).sum(axis=1) / 2 - rounding
        self._task = self._task._replace(tangents=tangents)

    def run(self, prices: Floats, threshold: float) -> tuple[Columns, bool]:
        """Some groups that gain more than `threshold`, and whether every root's best is among them."""
        groups, costs = self.listed
        gained = gains(self.listed, prices)
        wanted = np.flatnonzero(gained > threshold)
        wanted = wanted[_best_few(groups[wanted, 0], gained[wanted])]
        best = np.full(len(prices) - 1, (threshold - prices[-1]) * self._unit)
        task = self._task._replace(prices=prices[:-1] * self._unit, best=best, budget=self._budget)
        columns = joined((groups[wanted], costs[wanted]), self._search(task, self.open_roots))
        return columns, bool(task.finished[self.open_roots].all())

    def exchange(self, seeds: Ints, prices: Floats, threshold: float) -> Columns:
        """Some groups that differ from a seed by one point, and gain more than `threshold`."""
        task, least = (
            self._task._replace(prices=prices[:-1] * self._unit),
            (threshold - prices[-1]) * self._unit,
        )
        found = []
        for piece in pieces_of(self._graph, seeds[:, 0]):
            if self._monitor.should_stop():
                raise Stopped
            found.append(exchange(self._graph, self._threads[0][0], task, seeds[piece], least))
        groups, costs = joined(*found)
        return groups, costs / self._unit

    def search_deeper(self) -> None:
        self._budget *= 4

    def _search(self, task: Task, roots: Ints) -> Columns:
        found: list[Columns] = []

        def work(partial: PartialGroup, place: Place) -> Iterator[None]:
            state, busy = place.state[0], True
            state["level"], state["subset"] = -1, 0
            while busy:
                state["written"] = 0
                busy = advance(self._graph, partial, task, place, roots)
                found.append(
                    (place.groups[: state["written"]].copy(), place.costs[: state["written"]].copy())
                )
                if busy:
                    yield

        task.taken[0] = 0
        if self._monitor.should_stop() or not run_pieces(
            [work(*thread) for thread in self._threads], self._monitor
        ):
            raise Stopped
        groups, costs = joined(*found)
        order = np.argsort(groups[:, 0], kind="stable")  # the same, whichever thread had a root
        return groups[order], costs[order] / self._unit


def _best_few(roots: Ints, gains: Floats, few: int = 5) -> Bools:
    order = np.lexsort((-gains, roots))
    chosen = np.ones(len(roots), bool)
    chosen[order[few:]] = roots[order[few:]] != roots[order[:-few]]
    return chosen
