"""Column generation: an augmented Lagrangian gathers the right groups, and HiGHS finds the exact vertex."""

import itertools

import numpy as np

from advlab.adversarial.attack import group_sums, packed
from advlab.adversarial.bracket import EXACT, Attack, Bracket
from advlab.adversarial.column_generation.augmented_lagrangian import AugmentedLagrangian
from advlab.adversarial.column_generation.exact_pricing import ExactPricing
from advlab.adversarial.column_generation.pricing_turns import NEARLY_TIGHT, THRESHOLD, PricingTurns
from advlab.adversarial.column_generation.restricted_master import RestrictedMaster
from advlab.adversarial.column_generation.thinning import SPREAD, best_vertex, thinner_pools
from advlab.adversarial.conflicts.graph import Graph
from advlab.core.arrays import Floats, Ints
from advlab.core.columns import TOLERANCE
from advlab.core.memory import require_memory, watch_memory
from advlab.core.threads import run_pieces

_FIRST_PENALTY, _LAST_PENALTY, _PENALTY_DECAY = 0.5, 0.05, 0.8
_FIRST_ROUNDS = 3  # after these the penalty adapts, or else exchanges take the place of greedy growth
_PASSES, _LARGE_PASSES, _MOST_PASSES, _PASSES_GROWTH = 100, 150, 2000, 1.4
_PASSES_BEFORE_A_PROOF = 500
_COMPLETE_POOL = 0.03  # once pricing adds less than this share, the pool needs balancing more than groups
_PROMISING = 0.9  # for greedy growth
_FORGOTTEN_SLACK, _MASTER_SLACK, _SEED_SLACK, _MARGIN = 0.3, 0.03, 0.01, 0.02
_FINISHING_GAP = 2e-4
_QUICK_FALL = 100  # of the gap in three rounds: it may then close without the simplex method
_FIRST_BOX = 0.01
_EASY, _FEASIBLE = 1500, 2500  # points, up to which the simplex method is quick from anywhere, or bearable
_BYTES_AN_ENTRY, _BYTES_A_ROW, _BYTES_A_NONZERO = 32, 4000, 200
_PATIENCE = 40  # complete searches before the simplex method has a try, whatever the gap
_FRUITFUL, _REST = 0.1, 4  # greedy growth that adds fewer groups a point than this rests for so many rounds
_NUDGES, _NUDGED_A_POINT, _PASSES_A_NUDGE = 3, 2, 50
_ENTRIES_A_WORK = 10  # that a pass gets through, for one unit of the search's


class ColumnGeneration:
    """Works on the graph's vertices, with weights scaled to a mean of 1.

    `nudging` suits a graph in spatial order whose neighbours are a sample.
    """

    def __init__(self, graph: Graph, pricing: ExactPricing, bracket: Bracket, nudging: bool) -> None:
        self._graph, self._bracket, self._monitor, self._nudging = graph, bracket, bracket.monitor, nudging
        weights = bracket.problem.weights[graph.points]
        self._unit = float(weights.mean())
        self._weights = weights / self._unit
        self._rows = np.append(graph.points, -1).astype(np.int32)
        self._turns = PricingTurns(graph, pricing, bracket)
        self._heuristic = self._turns.heuristic
        self._large = len(weights) > _EASY  # a small program is finished sooner by the simplex method
        self._rounds, self._next_growth, self._passes = 0, 0, _LARGE_PASSES if self._large else _PASSES
        self._pool = AugmentedLagrangian(
            self._weights, graph.width, np.full(len(weights), 0.5), _FIRST_PENALTY
        )

    def resume(self, attack: Attack, potentials: Floats) -> None:
        """Begin from an earlier solution. Its groups are only seeds, so they need not fit any more."""
        potentials = np.clip(potentials[self._graph.points], 0.0, 1.0)
        if self._turns.search(potentials)[1] and self._bracket.closed:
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
        wanted, patience, waited = _FINISHING_GAP * min(1, 2000 / size) ** 2, _PATIENCE, 0
        gaps: tuple[float, ...] = ()
        while not bracket.closed and not self._monitor.should_stop():
            gaps = *gaps[-2:], bracket.gap
            searched_all = self._round()
            bracket.record()
            waited += searched_all
            spread = self._large and np.count_nonzero(self._pool.masses) > SPREAD * size
            if self._monitor.should_stop():
                return
            if bracket.closed and self._large and (self._thin(spread) or size > _FEASIBLE):
                return
            closing = size > _FEASIBLE and bracket.gap < gaps[0] / _QUICK_FALL
            near = bracket.gap <= wanted and not spread and not closing
            if bracket.closed or (searched_all and (near or waited >= patience)):
                self._finish(patience)
                wanted, patience, waited = min(wanted, bracket.gap) / 10, 2 * patience, 0

    def _round(self) -> bool:
        """Add groups and balance the pool. True if a complete search has judged the prices."""
        pool, turns, size = self._pool, self._turns, len(self._weights)
        # A round adds a few groups a point, and works on a few copies of the pool.
        watch_memory(_BYTES_AN_ENTRY * (len(pool.groups) + 3 * size) * self._graph.width, "a round")
        self._rounds += 1
        self._gather()
        self._balance(self._passes)
        searched_all = False
        if turns.is_due() and not self._monitor.should_stop():
            if turns.dear:
                self._balance(_PASSES_BEFORE_A_PROOF)
            pool.forget(_FORGOTTEN_SLACK)
            found, searched_all = turns.search(pool.potentials, _MARGIN * (self._large and self._rounds > 1))
            known, least = len(pool.groups), NEARLY_TIGHT if turns.dear or self._large else 1.0
            pool.add(*self._heuristic.from_groups(found, pool.prices, least, pool.penalty))
            if self._large and searched_all and len(pool.groups) - known < _COMPLETE_POOL * known:
                self._passes = min(int(self._passes * _PASSES_GROWTH), _MOST_PASSES)
        if self._large and self._rounds > _FIRST_ROUNDS and not turns.dear:
            pool.adapt_penalty()
        else:
            pool.set_penalty(max(_LAST_PENALTY, pool.penalty * _PENALTY_DECAY))
        return searched_all

    def _gather(self) -> None:
        """Heuristic pricing."""
        pool, heuristic, size = self._pool, self._heuristic, len(self._weights)
        if self._rounds >= self._next_growth and not (self._turns.dear and self._rounds > _FIRST_ROUNDS):
            groups, masses = heuristic.from_points(pool.prices, _PROMISING, pool.penalty)
            pool.add(groups, masses)
            self._next_growth = self._rounds + (1 if np.count_nonzero(masses) >= _FRUITFUL * size else _REST)
        if self._turns.dear:
            pool.forget(_FORGOTTEN_SLACK)
            self._turns.exchange(pool, pool.groups[pool.within(pool.potentials, _SEED_SLACK)], pool.prices)
        for done in range(_NUDGES * self._nudging):
            if done and not run_pieces([pool.balance(_PASSES_A_NUDGE)], self._monitor):
                return
            pool.add(*heuristic.by_nudging(pool.used, _NUDGED_A_POINT * size, pool.prices, pool.penalty))

    def _balance(self, passes: int) -> None:
        run_pieces([self._pool.balance(passes, averaged=True)], self._monitor)
        self._turns.other_work += passes * self._pool.groups.size / _ENTRIES_A_WORK
        self._offer(self._pool.groups, self._pool.masses)

    def _thin(self, spread: bool) -> bool:
        """The gap is closed, so only a vertex is wanted. False if a moment's search finds none."""
        pool, potentials = self._pool, self._bracket.potentials[self._graph.points]
        thinner = thinner_pools(pool, self._heuristic, self._turns.exact, self._monitor)
        for _ in thinner if spread else itertools.chain([None], thinner):
            masses = best_vertex(self._weights, pool.used, potentials, self._monitor)
            if masses is not None and self._is_optimal(self._offer(pool.used, masses, preferred=True)):
                return True
        return False

    def _finish(self, effort: int) -> None:
        """Simplex rounds, until the vertex is proven optimal or `effort` rounds have passed."""
        pool, turns = self._pool, self._turns
        middle, radius = pool.potentials, _FIRST_BOX
        tight = pool.within(middle, _MASTER_SLACK)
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
            if self._is_optimal(risk):
                return
            if turns.dear:  # the pool and the exchanges may spare a search
                turns.exchange(pool, master.groups[masses > 0], potentials.copy())
            wanted = pool.groups[group_sums(pool.groups, potentials) > THRESHOLD]
            if not (turns.dear and len(wanted)):
                found = turns.price(potentials).groups
                self._bracket.record()
                if self._is_optimal(risk):
                    return
                wanted = np.vstack(
                    [wanted, self._heuristic.from_groups(found, potentials.copy(), -1.0, 1.0)[0]]
                )
            master.add(wanted)
            if self._unit * float(self._weights @ (1 - potentials)) - risk > TOLERANCE:  # the box binds
                middle, radius = potentials, 2 * radius

    def _is_optimal(self, risk: float) -> bool:
        return self._bracket.upper - risk <= EXACT

    def _offer(self, groups: Ints, masses: Floats, preferred: bool = False) -> float:
        used = masses > 0
        rows = self._rows[groups[used]]
        return self._bracket.offer_attack(rows, masses[used] * self._unit, preferred=preferred)
