"""The best attack and the best feasible potentials that a solve has met so far."""

import numpy as np

from advlab.adversarial.attack import coverage
from advlab.adversarial.problem import Problem
from advlab.adversarial.solution import Solution, bounds, make_solution
from advlab.core.arrays import Floats, Ints
from advlab.core.certificate import Certificate
from advlab.core.progress import Monitor

EXACT = 1e-9  # a gap up to this is rounding error
Attack = tuple[Ints, Floats]  # groups and their masses
NO_ATTACK: Attack = np.empty((0, 1), np.int32), np.empty(0)


class Bracket:
    """The optimal risk lies in [lower, upper]. Both ends are proven from the start.

    An attack maximises the risk, so the certificate holds both bounds negated.
    """

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem, self.monitor, self._iteration = problem, monitor, 0
        self._best: Certificate[Attack, Floats] = Certificate(-0.0, NO_ATTACK, -np.inf, np.empty(0))
        self.offer_simple_potentials(np.arange(len(problem.weights)), problem.width)

    @property
    def lower(self) -> float:
        return -self._best.upper

    @property
    def upper(self) -> float:
        return -self._best.lower

    @property
    def attack(self) -> Attack:
        return self._best.plan

    @property
    def potentials(self) -> Floats:
        return self._best.dual

    @property
    def gap(self) -> float:
        return self._best.gap

    @property
    def closed(self) -> bool:
        return self.gap <= EXACT

    def risk_of(self, groups: Ints, masses: Floats) -> float:
        weights = self.problem.weights
        return float(np.minimum(coverage(groups, masses, len(weights)), weights).sum() - masses.sum())

    def offer_attack(self, groups: Ints, masses: Floats, *, preferred: bool = False) -> float:
        """The risk that these groups prove. They fit, but may cover a point too often or not enough.

        A `preferred` attack also replaces one that is better by rounding error alone.
        """
        risk = self.risk_of(groups, masses)
        if risk > self.lower or (preferred and risk >= min(self.lower - EXACT / 1000, self.upper - EXACT)):
            self.replace_attack((groups, masses), risk)
        return risk

    def replace_attack(self, attack: Attack, risk: float) -> None:
        self._best.plan, self._best.upper = attack, -risk

    def offer_potentials(self, points: Ints, potentials: Floats) -> None:
        """Feasible potentials of `points`. Every other point has no weight, or no conflict."""
        weights = self.problem.weights
        upper = float(np.sum(weights[points] * (1 - potentials)))
        if upper < self.upper:
            everywhere = (weights > 0).astype(float)
            everywhere[points] = potentials
            self._best.offer_dual(-upper, everywhere)

    def offer_simple_potentials(self, points: Ints, width: int) -> None:
        """A group has one point of the heaviest class at most, and `width` points at most."""
        labels, weights = self.problem.labels[points], self.problem.weights[points]
        heaviest = np.bincount(labels, weights, 1).argmax()
        self.offer_potentials(points, (labels == heaviest).astype(float))
        self.offer_potentials(points, np.full(len(points), 1 / width))

    def offer_priced(self, points: Ints, potentials: Floats, ceilings: Floats) -> None:
        """Make potentials feasible, given the most that a group can weigh whose heaviest point is each one.

        Each point gives up what its groups have beyond some level, and all are divided by that level.
        """
        weights = self.problem.weights[points]
        exceeding = np.sort(ceilings[ceilings > 1])
        levels = np.append(
            exceeding[np.linspace(0, len(exceeding) - 1, min(8, len(exceeding)), dtype=int)], 1.0
        )
        choices = np.maximum(potentials - np.maximum(ceilings - levels[:, None], 0), 0) / levels[:, None]
        self.offer_potentials(points, choices[(choices * weights).sum(axis=1).argmax()])

    def record(self, iteration: int | None = None, error: float = 0.0) -> None:
        self._iteration = self._iteration + 1 if iteration is None else iteration
        self.monitor.record(self._iteration, self.lower, max(self.lower, self.upper), error)

    def exact_solution(self, problem: Problem, attack: Attack, potentials: Floats) -> Solution:
        """With the proofs in the rows of the `problem` that this one's were merged from."""
        risk, upper = bounds(problem, attack, potentials)
        self._best = Certificate(-risk, attack, -upper, potentials)
        self.record()
        return make_solution(problem, "lp", attack, self.potentials, self.closed, self.monitor.history)
