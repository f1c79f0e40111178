"""Which kind of pricing has its turn.

While exact pricing is cheap it runs in every round. Once it is *dear*, exchanges find the groups, and it runs
when they have had their share of the work or find nothing new: first with a concession, and then whole.
"""

import math

import numpy as np

from advlab.adversarial.bracket import Bracket
from advlab.adversarial.column_generation.augmented_lagrangian import AugmentedLagrangian
from advlab.adversarial.column_generation.dual_bounds import BoundSchedule
from advlab.adversarial.column_generation.exact_pricing import UNLIMITED, ExactPricing, Findings
from advlab.adversarial.column_generation.heuristic_pricing import HeuristicPricing
from advlab.adversarial.conflicts.graph import Graph
from advlab.core.arrays import Floats, Ints
from advlab.core.columns import TOLERANCE

THRESHOLD = 1 + 2 * TOLERANCE
NEARLY_TIGHT = 0.97  # a group this heavy may soon be wanted
_DEAR_MARGIN = 0.01  # more would spare later searches, but make this one dearer
_FEWEST_EXCHANGES, _EXHAUSTED = 4000, 0.01  # in a round, and the share of them that must give a new group
_HEURISTIC_SHARE = 0.3  # of a whole search's work, before the next
# In the search's units of work:
_BUDGET, _BUDGET_A_ROUND, _BUDGET_GROWTH = 30_000, 10**8, 8  # at first, for each root and for all
_DEAR, _DEAR_A_NEIGHBOUR = 3e6, 10  # a search that takes more than both
_WORK_A_NEIGHBOUR = 2  # of an exchange's seed


class PricingTurns:
    def __init__(self, graph: Graph, exact: ExactPricing, bracket: Bracket) -> None:
        self._graph, self._bracket, self._schedule = graph, bracket, BoundSchedule(graph, exact, bracket)
        self.exact, self.heuristic = exact, HeuristicPricing(graph, bracket.monitor)
        self._budget = min(_BUDGET, _BUDGET_A_ROUND // len(graph.points))
        self.dear = False
        self.other_work = 0.0  # since the last dear search
        self._whole_work = 0.0  # of the last one that conceded nothing

    def exchange(self, pool: AugmentedLagrangian, seeds: Ints, prices: Floats) -> None:
        """Add to the pool what exchanges make of these groups. Those that weigh over 1 lower the `prices`."""
        size, known = len(self._graph.points), len(pool.groups)
        count = max(size // 2, _FEWEST_EXCHANGES)
        pool.add(*self.heuristic.by_exchange(seeds, count, prices, NEARLY_TIGHT, pool.penalty))
        fruitful = len(pool.groups) - known >= _EXHAUSTED * count
        self.other_work += (
            _WORK_A_NEIGHBOUR * len(self._graph.neighbours) * count / size if fruitful else math.inf
        )

    def is_due(self) -> bool:
        if self.dear and self._whole_work:
            return self.other_work >= _HEURISTIC_SHARE * self._whole_work
        return not self.dear or self._schedule.is_due(self.other_work)

    def search(self, potentials: Floats, margin: float = 0.0) -> tuple[Ints, bool]:
        """Heavy groups, and whether the search for them was complete. The bracket gets what it proves."""
        self.other_work = 0.0
        if self.dear and not self._whole_work:
            found = self._schedule.prove_next(potentials, THRESHOLD)
            self._whole_work = self._schedule.proven_work * self._schedule.tight
            return np.vstack([np.empty((0, self._graph.width), np.int32), *found]), self._schedule.tight
        findings = self.price(
            potentials, *((UNLIMITED, _DEAR_MARGIN) if self.dear else (self._budget, margin))
        )
        self.dear |= findings.work > max(_DEAR, _DEAR_A_NEIGHBOUR * len(self._graph.neighbours))
        if findings.complete:
            self._whole_work = findings.work + 1
        else:
            self._budget, self._whole_work = min(self._budget * _BUDGET_GROWTH, UNLIMITED), 0.0
        return findings.groups, findings.complete

    def price(self, potentials: Floats, budget: int = UNLIMITED, margin: float = 0.0) -> Findings:
        bracket = self._bracket
        tolerance = 0.0 if budget == UNLIMITED else bracket.gap / 3
        findings = self.exact.run(potentials, THRESHOLD, budget, bracket.monitor, tolerance, margin)
        bracket.offer_priced(self._graph.points, potentials, findings.ceilings)
        return findings
