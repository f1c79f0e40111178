"""Column generation: an augmented Lagrangian gathers the right groups, and HiGHS finds the exact vertex."""

import itertools

import numpy as np

from advlab.adversarial.attack import packed
from advlab.adversarial.bracket import EXACT, Attack, Bracket
from advlab.adversarial.column_generation.augmented_lagrangian import AugmentedLagrangian
from advlab.adversarial.column_generation.dual_bounds import BoundSchedule
from advlab.adversarial.column_generation.exact_pricing import UNLIMITED, ExactPricing, Findings
from advlab.adversarial.column_generation.heuristic_pricing import HeuristicPricing
from advlab.adversarial.column_generation.restricted_master import RestrictedMaster
from advlab.adversarial.column_generation.thinning import best_vertex, thinner_pools
from advlab.adversarial.conflicts.graph import Graph
from advlab.core.arrays import Floats, Ints
from advlab.core.columns import TOLERANCE
from advlab.core.memory import require_memory, watch_memory
from advlab.core.threads import run_pieces

THRESHOLD = 1 + 2 * TOLERANCE
_FIRST_PENALTY, _LAST_PENALTY, _PENALTY_DECAY = 0.5, 0.05, 0.8
_FIRST_ROUNDS = 3  # the penalty adapts only after these, and where pricing is complete
_PASSES, _MOST_PASSES, _PASSES_GROWTH = 50, 2000, 1.4
_COMPLETE_POOL = 0.03  # once pricing adds less than this share, the pool needs balancing more than groups
_PROMISING = 0.9  # a group this heavy may soon be wanted
_FORGOTTEN_SLACK = 0.3
_MASTER_SLACK = 0.03
_FINISHING_GAP = 2e-4
_QUICK_FALL = 30  # of the gap in three rounds: it may then close without the simplex method
_FIRST_BOX = 0.01
_EASY, _FEASIBLE = 1500, 2500  # points, up to which the simplex method is quick from anywhere, or bearable
_SPREAD = 1.5  # groups a point: with more, the attack is far from a vertex
_BYTES_AN_ENTRY, _BYTES_A_ROW, _BYTES_A_NONZERO = 32, 4000, 200
_BUDGET, _BUDGET_A_ROUND = 30_000, 10**8  # of search work, for each root and for all
_PATIENCE = 40  # rounds before the simplex method has a try, whatever the gap
_FRUITFUL, _REST = 0.1, 4  # greedy growth that adds fewer groups a point than this rests for so many rounds
_WORK_A_NEIGHBOUR = 6  # what greedy growth costs, in the search's units


class ColumnGeneration:
    """Works on the graph's vertices, with weights scaled to a mean of 1."""

    def __init__(self, graph: Graph, pricing: ExactPricing, bracket: Bracket) -> None:
        self._graph, self._bracket, self._monitor = graph, bracket, bracket.monitor
        weights = bracket.problem.weights[graph.points]
        self._unit = float(weights.mean())
        self._weights = weights / self._unit
        self._rows = np.append(graph.points, -1).astype(np.int32)
        self._heuristic, self._pricing = HeuristicPricing(graph, self._monitor), pricing
        self._schedule = BoundSchedule(graph, pricing, bracket)
        self._rounds = self._next_growth = self._hunting_work = 0
        self._hard, self._passes = False, _PASSES
        self._pool = AugmentedLagrangian(
            self._weights, graph.width, np.full(len(weights), 0.5), _FIRST_PENALTY
        )

    def resume(self, attack: Attack, potentials: Floats) -> None:
        """Begin from an earlier solution. Its groups are only seeds, so they need not fit any more."""
        potentials = np.clip(potentials[self._graph.points], 0.0, 1.0)
        if self._price(potentials, _BUDGET).complete and self._bracket.closed:
            return
        vertices = np.full(len(self._bracket.problem.X) + 1, -1, np.int32)
        vertices[self._graph.points] = np.arange(len(potentials))
        seeds = packed(vertices[attack[0]])
        usable = seeds[:, 0] >= 0
        groups, _ = self._heuristic.from_groups(seeds[usable], potentials.copy(), -1.0, 1.0)
        self._pool = AugmentedLagrangian(self._weights, self._graph.width, potentials, _FIRST_PENALTY)
        self._pool.add(groups, attack[1][usable][: len(groups)] / self._unit)

    def run(self) -> None:
        bracket, size = self._bracket, len(self._weights)
        # The larger the program, the dearer the simplex method is beside more rounds.
        wanted, patience, waited = _FINISHING_GAP * min(1, 2000 / size), _PATIENCE, 0
        gaps: tuple[float, ...] = ()
        while not bracket.closed and not self._monitor.should_stop():
            gaps = *gaps[-2:], bracket.gap
            searched_all = self._round()
            bracket.record()
            waited += 1
            spread = size > _EASY and np.count_nonzero(self._pool.masses) > _SPREAD * size
            if self._monitor.should_stop():
                return
            if bracket.closed and size > _EASY and (self._thin(spread) or size > _FEASIBLE):
                return
            closing = size > _FEASIBLE and bracket.gap < gaps[0] / _QUICK_FALL
            near = bracket.gap <= wanted and not spread and not closing
            if bracket.closed or (searched_all and (near or waited >= patience)):
                self._finish(patience)
                wanted, patience, waited = min(wanted, bracket.gap) / 10, 2 * patience, 0

    def _round(self) -> bool:
        """Add groups and balance the pool. True if a complete search has judged the prices."""
        pool, heuristic = self._pool, self._heuristic
        # A round adds up to three groups a point, and works on a few copies of the pool.
        watch_memory(
            _BYTES_AN_ENTRY * (len(pool.groups) + 3 * len(self._weights)) * self._graph.width, "a round"
        )
        self._rounds += 1
        if self._rounds >= self._next_growth:
            groups, masses = heuristic.from_points(pool.prices, _PROMISING, pool.penalty)
            pool.add(groups, masses)
            grown = np.count_nonzero(masses)
            self._hunting_work += _WORK_A_NEIGHBOUR * len(self._graph.neighbours)
            self._next_growth = self._rounds + (1 if grown >= _FRUITFUL * len(self._weights) else _REST)
        if self._hard and len(pool.groups):
            pool.add(
                *heuristic.by_exchange(pool.groups, len(self._weights), pool.prices, THRESHOLD, pool.penalty)
            )
            self._hunting_work += _WORK_A_NEIGHBOUR * len(self._graph.neighbours)
        self._balance(self._passes)
        if self._monitor.should_stop():
            return False
        pool.forget(_FORGOTTEN_SLACK)
        findings = self._price(pool.potentials, min(_BUDGET, _BUDGET_A_ROUND // len(self._weights)))
        self._hunting_work += findings.work
        self._hard, found, searched_all = not findings.complete, findings.groups, findings.complete
        if self._hard and self._schedule.is_due(self._hunting_work):
            self._balance(10 * _PASSES)
            found = np.vstack([found, *self._schedule.prove_next(pool.potentials, THRESHOLD)])
            self._hunting_work, searched_all = 0, self._schedule.tight
        known = len(pool.groups)
        pool.add(*heuristic.from_groups(found, pool.prices, 1.0, pool.penalty))
        large = len(self._weights) > _EASY  # a small program is finished sooner by the simplex method
        if large and searched_all and len(pool.groups) - known < _COMPLETE_POOL * known:
            self._passes = min(int(self._passes * _PASSES_GROWTH), _MOST_PASSES)
        if large and self._rounds > _FIRST_ROUNDS and not self._hard:
            pool.adapt_penalty()
        else:
            pool.set_penalty(max(_LAST_PENALTY, pool.penalty * _PENALTY_DECAY))
        return searched_all

    def _balance(self, passes: int) -> None:
        run_pieces([self._pool.balance(passes, averaged=passes > _PASSES)], self._monitor)
        self._hunting_work += passes * self._pool.groups.size // 3
        self._offer(self._pool.groups, self._pool.masses)

    def _thin(self, spread: bool) -> bool:
        """The gap is closed, so only a vertex is wanted. False if a moment's search finds none."""
        pool = self._pool
        thinner = thinner_pools(pool, self._heuristic, self._pricing, self._monitor)
        for _ in thinner if spread else itertools.chain([None], thinner):
            groups = pool.groups[pool.masses > 0]
            masses = best_vertex(self._weights, groups, self._monitor)
            if (
                masses is not None
                and self._bracket.upper - self._offer(groups, masses, preferred=True) <= EXACT
            ):
                return True
        return False

    def _finish(self, effort: int) -> None:
        """Simplex rounds, until the vertex is proven optimal or `effort` rounds have passed."""
        pool, bracket = self._pool, self._bracket
        middle, radius = pool.potentials, _FIRST_BOX
        tight = pool.within(_MASTER_SLACK)
        entries = int((pool.groups[tight] >= 0).sum())
        require_memory(_BYTES_A_ROW * len(middle) + _BYTES_A_NONZERO * entries, "the restricted master")
        master = RestrictedMaster(self._weights, pool.groups[tight], pool.masses[tight], middle)
        for _ in range(effort):
            master.stabilise(middle, radius)
            solved = master.solve(effort * (len(middle) + 100), self._monitor)
            if solved is None:
                return
            masses, potentials = solved
            risk = self._offer(master.groups, masses, preferred=True)
            if bracket.upper - risk <= EXACT:
                return
            found = self._price(potentials, UNLIMITED).groups
            bracket.record()
            if bracket.upper - risk <= EXACT:
                return
            master.add(self._heuristic.from_groups(found, potentials.copy(), -1.0, 1.0)[0])
            if self._unit * float(self._weights @ (1 - potentials)) - risk > TOLERANCE:  # the box binds
                middle, radius = potentials, 2 * radius

    def _price(self, potentials: Floats, budget: int) -> Findings:
        tolerance = 0.0 if budget == UNLIMITED else self._bracket.gap / 10
        findings = self._pricing.run(potentials, THRESHOLD, budget, self._monitor, tolerance)
        self._bracket.offer_priced(self._graph.points, potentials, findings.ceilings)
        return findings

    def _offer(self, groups: Ints, masses: Floats, preferred: bool = False) -> float:
        used = masses > 0
        rows = self._rows[groups[used]]
        return self._bracket.offer_attack(rows, masses[used] * self._unit, preferred=preferred)
