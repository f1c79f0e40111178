"""Column generation for the least effort: a pool gathers the right groups, and HiGHS finds the vertex."""

import itertools

import numpy as np

from advlab.adversarial.attack import coverage
from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.problem import Problem
from advlab.adversarial.refinements.effort_master import TIE_BREAK, EffortMaster, point_keys
from advlab.adversarial.refinements.effort_pool import EffortPool
from advlab.adversarial.refinements.tight_pricing import Columns, TightPricing, gains, joined
from advlab.adversarial.refinements.tight_search import tie_breaks
from advlab.core.arrays import Floats, Ints
from advlab.core.columns import TOLERANCE
from advlab.core.errors import Stopped
from advlab.core.memory import watch_memory
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces

_FEW_LISTED = 10  # a point; so few go straight to the simplex method
_FIRST_PENALTY, _LAST_PENALTY, _PENALTY_DECAY = 0.3, 0.05, 0.9
_PASSES, _MOST_ROUNDS, _ROUNDS_A_SEARCH = 20, 100, 10
_PROMISING, _FORGOTTEN = 0.2, 1.0  # losses, as multiples of the penalty
_POOLED, _IN_MASTER, _MASTER_SLACK = 30, 2, 0.01  # groups a point
_CALM_GAIN, _CALM_COVERAGE = 1e-3, 3e-3
_FIRST_BOX, _BOX_GROWTH, _ROUNDS_A_BOX = 0.003, 3, 3
_ROUNDS_FOR_TIES = 20  # after these, gains that differ by a tie-break alone count as equal
_FIRST_INTERIM_SECONDS = 0.2
_BYTES_AN_ENTRY = 32


class EffortProgram:
    """min Σ w_G spread(G) over tight groups, where w covers each point and sums to no more than at first.

    It works on the graph's vertices, with weights and the first attack's spreads scaled to a mean of 1.
    `attack` is the best so far, in rows of X, or None while that is the first.
    """

    def __init__(
        self, problem: Problem, graph: Graph, attack: tuple[Ints, Floats], spreads: Floats, monitor: Monitor
    ) -> None:
        self._problem, self._graph, self._monitor = problem, graph, monitor
        size, (groups, masses) = len(graph.points), attack
        vertices = np.full(len(problem.X) + 1, -1, np.int32)
        vertices[graph.points] = np.arange(size)
        inside = vertices[groups[:, 0]] >= 0
        first = np.full((np.count_nonzero(inside), graph.width), -1, np.int32)
        first[:, : groups.shape[1]] = vertices[groups[inside, : graph.width]]
        self._mass_unit = float(problem.weights[graph.points].mean())
        masses, spreads = masses[inside] / self._mass_unit, spreads[inside]
        self._limits = np.append(coverage(first, masses, size), masses.sum())
        self._unit = float(masses @ spreads / masses.sum())
        self._keys = point_keys(len(problem.X))[graph.points]
        costs = self._columns(first, spreads)[1]
        self._cost, self._rounds = float(masses @ costs), 0
        # Sinkhorn's attack has too many groups to start from.
        heaviest = np.argsort(-masses, kind="stable")[: 2 * size]
        self._first, self._first_masses = (first[heaviest], costs[heaviest]), masses[heaviest]
        self._first_is_whole = len(heaviest) == len(first)
        self.attack: tuple[Ints, Floats] | None = None

    def run(self, potentials: Floats, slack: float) -> None:
        """Returns once the least effort is proven. Raises `Stopped`."""
        graph, size = self._graph, len(potentials)
        self._record()
        scales = self._keys, TIE_BREAK, self._unit
        self._pricing = pricing = TightPricing(graph, potentials, slack, *scales, self._monitor)
        if (
            self._first_is_whole
            and not len(pricing.open_roots)
            and len(pricing.listed[0]) <= _FEW_LISTED * size
        ):
            if not self._solve_among(pricing.listed):
                raise Stopped
        else:
            if len(pricing.open_roots):
                X = self._problem.X[graph.points]
                pricing.fit_tangents((X - X[0]) * self._problem.scale, self._first[0], self._first_masses)
            self._finish(self._gather())
        self._record(finished=True)

    def _gather(self) -> EffortPool:
        """Rounds of exchanges, and now and then a search, until the prices are calm."""
        pool, pricing = EffortPool(self._limits, self._first, self._first_masses), self._pricing
        size, penalty, calm, interim = len(self._keys), _FIRST_PENALTY, False, _FIRST_INTERIM_SECONDS
        for number in range(1, _MOST_ROUNDS + 1):
            seeds, width = pool.groups[pool.masses > 0], self._graph.width
            watch_memory(_BYTES_AN_ENTRY * width * (len(pool.groups) + width * len(seeds)), "a round")
            searching = calm or number % _ROUNDS_A_SEARCH == 0
            if searching:
                found = pricing.run(pool.prices, 0.0)[0]
            else:
                found = pricing.exchange(seeds, pool.prices, -_PROMISING * penalty)
            best_gains = np.zeros(size)
            np.maximum.at(best_gains, found[0][:, 0], gains(found, pool.prices))
            pool.add_columns(joined(found, pricing.singles))
            if not run_pieces([pool.balance(_PASSES, penalty)], self._monitor):
                raise Stopped
            pool.keep(pool.best(_POOLED * size, _FORGOTTEN * penalty))
            calm = best_gains.mean() < _CALM_GAIN and np.abs(pool.uncovered()[:-1]).mean() < _CALM_COVERAGE
            if calm and searching:
                break
            if self._first_is_whole and self._monitor.seconds > interim:  # so that a stop finds something
                self._solve_among(self._likeliest(pool))
                interim = 3 * self._monitor.seconds
            penalty = max(_LAST_PENALTY, penalty * _PENALTY_DECAY)
            self._record()
        return pool

    def _finish(self, pool: EffortPool) -> None:
        """Simplex rounds, until a complete search finds no gain and the box does not bind."""
        master, pricing = (
            EffortMaster(self._limits, self._keys, self._likeliest(pool), pool.prices),
            self._pricing,
        )
        master.radius, waited = _FIRST_BOX, 0
        for number in itertools.count():
            threshold = 10 * TOLERANCE if number < _ROUNDS_FOR_TIES else TIE_BREAK
            if not master.solve(self._monitor):
                raise Stopped
            self._offer(master)
            prices, seeds = master.prices, master.groups[master.masses > 0]
            gained = gains((pool.groups, pool.costs), prices)
            wanted = np.argsort(-gained)[: min(np.count_nonzero(gained > threshold), len(prices))]
            added = master.add((pool.groups[wanted], pool.costs[wanted]))
            added += master.add(pricing.exchange(seeds, prices, threshold))
            while not added and master.feasible:
                columns, complete = pricing.run(prices, threshold)
                if not (added := master.add(columns)):
                    if complete:
                        return
                    pricing.search_deeper()
            waited += 1
            if not master.feasible and (not added or waited >= _ROUNDS_A_BOX):
                master.add(pricing.run(prices, threshold)[0])
                master.move_box(_BOX_GROWTH * master.radius)
                waited = 0

    def _likeliest(self, pool: EffortPool) -> Columns:
        places = pool.best(_IN_MASTER * len(self._keys), _MASTER_SLACK)
        return pool.groups[places], pool.costs[places]

    def _solve_among(self, columns: Columns) -> bool:
        """Offer the best attack from these groups and the first attack's."""
        master = EffortMaster(self._limits, self._keys, joined(self._first, self._pricing.singles, columns))
        if solved := master.solve(self._monitor):
            self._offer(master)
        return solved

    def _columns(self, groups: Ints, spreads: Floats) -> Columns:
        return groups, spreads / self._unit + TIE_BREAK * tie_breaks(groups, self._keys)

    def _offer(self, master: EffortMaster) -> None:
        used = master.masses > 1e-13
        if master.feasible and (cost := float(master.masses @ master.costs)) <= self._cost * (1 + 1e-12):
            rows = np.append(self._graph.points, -1)[master.groups[used]]
            self.attack, self._cost = (rows, master.masses[used] * self._mass_unit), cost
        self._record()

    def _record(self, *, finished: bool = False) -> None:
        # Tie-breaks are in the cost, and both the search and the threshold may pass over as much again.
        least = max(self._cost - 3 * TIE_BREAK * self._limits[-1], 0.0) if finished else 0.0
        scale = self._problem.scale
        bounds = (cost * self._unit * self._mass_unit / scale / scale for cost in (least, self._cost))
        self._monitor.record(self._rounds, *bounds)
        self._rounds += 1
