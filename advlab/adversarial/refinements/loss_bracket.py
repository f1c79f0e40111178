"""The best attack and the best feasible probabilities that a cross-entropy solve has met so far."""

import numpy as np

from advlab.adversarial.attack import alone, coverage, packed
from advlab.adversarial.conflicts.equal_rows import Merged
from advlab.adversarial.copies import share_among_copies
from advlab.adversarial.problem import Problem
from advlab.adversarial.solution import CrossEntropy
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Monitor

CLOSE = 1e-6  # nats; a gap up to this counts as converged
_NEXT_TO_NOTHING = 1e-300  # the probability of a point without weight, since 0 log 0 would be NaN


def classifier_loss(weights: Floats, probabilities: Floats) -> float:
    return float(weights @ -np.log(probabilities)) + 0.0


def attack_loss(weights: Floats, groups: Ints, masses: Floats) -> float:
    """Σ m_i log(s_i / m_i), where s_i is the mass of point i's groups. Both kinds of mass have one sum."""
    covered, used = coverage(groups, masses, len(weights)), weights > 0
    with np.errstate(divide="ignore"):
        return float(weights[used] @ (np.log(covered[used]) - np.log(weights[used])))


class LossBracket:
    """The optimal loss lies in [lower, upper]. Both ends are proven from the start."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem, self.monitor, self._iteration = problem, monitor, 0
        self.lower, self.upper = 0.0, np.inf
        self._attack: tuple[Ints, Ints, Floats] = np.empty(0, int), np.empty((0, 1), int), np.empty(0)
        self.offer_simple_probabilities(np.flatnonzero(problem.weights), problem.width)
        self.record()

    @property
    def gap(self) -> float:
        return max(self.upper - self.lower, 0.0)

    @property
    def closed(self) -> bool:
        return self.gap <= CLOSE / 2

    def offer_attack(self, points: Ints, groups: Ints, masses: Floats) -> None:
        """Groups of positions in `points`, with masses in any unit. Every other point stays alone."""
        weights, used = self.problem.weights[points], masses > 0
        groups, masses = groups[used], masses[used] * (weights.sum() / masses.sum())
        if (loss := attack_loss(weights, groups, masses)) > self.lower:
            self.lower, self._attack = loss, (points, groups, masses)

    def offer_probabilities(self, points: Ints, probabilities: Floats) -> None:
        """Feasible ones, of `points`. Every other point has no weight, or no conflict."""
        weights = self.problem.weights
        loss = classifier_loss(weights[points], probabilities) if (probabilities > 0).all() else np.inf
        if loss < self.upper:
            self.upper, self._probabilities = loss, np.where(weights > 0, 1.0, _NEXT_TO_NOTHING)
            self._probabilities[points] = probabilities

    def offer_simple_probabilities(self, points: Ints, width: int) -> None:
        """A group has one point of each class at most, and `width` points at most."""
        labels = self.problem.labels[points]
        shares = np.bincount(labels, self.problem.weights[points])
        self.offer_probabilities(points, shares[labels] / shares.sum())
        self.offer_probabilities(points, np.full(len(points), 1 / width))

    def offer_priced(self, points: Ints, probabilities: Floats, ceilings: Floats) -> None:
        """Make probabilities feasible, given the most that a group can weigh under each heaviest point.

        Each point gives up what its groups have beyond some level, and all are divided by that level.
        """
        ranked = np.sort(np.maximum(ceilings, 1.0))
        for level in np.unique(ranked[(len(ranked) - 1) * np.array([0, 50, 70, 85, 95, 100]) // 100]):
            self.offer_probabilities(points, (probabilities - np.maximum(ceilings - level, 0)) / level)

    def record(self) -> None:
        self.monitor.record(self._iteration, self.lower, self.lower + self.gap)
        self._iteration += 1

    def result(self, problem: Problem, rows: Merged) -> CrossEntropy:
        """For the `problem` whose equal rows were merged into this one's."""
        weights, (points, groups, masses) = self.problem.weights, self._attack
        rest = np.setdiff1d(np.flatnonzero(weights), points)
        groups = packed(np.vstack([np.append(points, -1)[groups], alone(rest, groups.shape[1])]))
        groups, masses = share_among_copies(groups, np.append(masses, weights[rest]), rows, problem.weights)
        order = np.lexsort(groups.T[::-1])
        groups, masses, probabilities = groups[order], masses[order], self._probabilities[rows.first]
        for array in (groups, masses, probabilities):
            array.flags.writeable = False
        self.record()
        return CrossEntropy(
            X=problem.given,
            reach=problem.reach,
            y=problem.y,
            weights=problem.weights,
            eps=problem.eps,
            norm=problem.norm,
            order=problem.order,
            loss=self.lower,
            gap=self.gap,
            converged=self.gap <= CLOSE,
            groups=groups,
            masses=masses,
            probabilities=probabilities,
            history=self.monitor.history,
        )
