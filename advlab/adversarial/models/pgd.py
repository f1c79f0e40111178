"""Projected gradient descent (PGD) against a network, and the network's losses at attacked points.

Every point scored here is within ε of its origin, so the true losses under attack can only be higher.
The attack is that of Madry, Makelov, Schmidt, Tsipras and Vladu, "Towards Deep Learning Models Resistant to
Adversarial Attacks". Like the bound's balls, it does not keep images within [0, 1].
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from advlab.adversarial.geometry.norms import Norm
from advlab.adversarial.models.layers import Layers, log_probabilities
from advlab.adversarial.models.ordinary import Network, go_on
from advlab.adversarial.problem import Problem
from advlab.core import checks
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.progress import Monitor

_FARTHEST = 1e6  # times the data's spread. Beyond it a budget adds nothing but overflow.
_VALUES_AT_ONCE = 2**16  # of one layer. Starts are taken together while they fit in the processor's cache.


@dataclass(frozen=True)
class Pgd:
    """`steps` steps of length `stride` × ε from each start: first the point itself, then random places."""

    steps: int
    starts: int = 1
    stride: float = 0.25

    def __post_init__(self) -> None:
        checks.whole_number("steps", self.steps, minimum=0)
        checks.whole_number("starts", self.starts)
        checks.positive("stride", self.stride)

    def worst_moves(
        self,
        layers: Layers,
        Z: Floats,
        labels: Ints,
        norm: Norm,
        radius: float,
        rng: Generator,
        monitor: Monitor,
    ) -> Floats:
        """Two moves for each row, as (2, *Z.shape): to the highest cross-entropy, and to a rival's best lead.

        `Z` and `radius` are in the layers' units. The search is in single precision, so judge them again.
        """
        layers, Z, count = layers.in_single_precision(), Z.astype(np.float32), len(Z)
        worst, highest = np.zeros((2, *Z.shape), np.float32), np.full((2, count), -np.inf)
        together = max(1, _VALUES_AT_ONCE // (count * max(layers.sizes)))
        for first in range(0, self.starts if radius else 0, together):
            starts = min(together, self.starts - first)
            moves = np.zeros((starts * count, Z.shape[1]), np.float32)
            random = moves[0 if first else count :]
            random[:] = radius * norm.support_points(rng.standard_normal(random.shape, np.float32))
            climb = self._climb(layers, np.tile(Z, (starts, 1)), np.tile(labels, starts), moves, norm, radius)
            for moves, harms in climb:
                go_on(monitor)
                by_start = harms.reshape(2, starts, count)
                kind, row = np.nonzero(by_start.max(axis=1) > highest)
                chosen = by_start[kind, :, row].argmax(axis=1) * count + row
                worst[kind, row], highest[kind, row] = moves[chosen], harms[kind, chosen]
        return worst

    def _climb(
        self, layers: Layers, Z: Floats, labels: Ints, moves: Floats, norm: Norm, radius: float
    ) -> Iterator[tuple[Floats, Floats]]:
        """The moves at every step, and two rows: the log odds of a mistake, and the best rival's lead."""
        own = np.arange(len(Z)), labels
        for step in range(self.steps + 1):
            hidden, scores = layers.forward(np.add(Z, moves, dtype=np.float32))
            scores -= scores[own][:, None]
            scores[own] = -np.inf
            lead = scores.max(axis=1)
            # A rival that is far behind would give subnormal numbers, which are slow.
            pulls = np.exp(np.maximum(scores - lead[:, None], -30))
            odds = pulls.sum(axis=1)
            yield moves, np.array([lead + np.log(odds), lead])
            if step < self.steps:
                # The gradient of those odds has the direction of the cross-entropy's. But it does not vanish
                # where the network is sure, which would make the network look robust.
                pulls[own] = -odds
                ascent = norm.support_points(layers.input_gradient(hidden, pulls))
                moves = norm.project(moves + self.stride * radius * ascent, radius)


STRENGTHS = {
    "none": Pgd(0),
    "very weak": Pgd(1),
    "weak": Pgd(2),
    "medium": Pgd(5),
    "strong": Pgd(4, starts=3, stride=0.6),
    "very strong": Pgd(15, starts=8, stride=0.3),
}


@dataclass(frozen=True, eq=False)
class Losses:
    """For each point: whether any place tried was classed wrongly, and the highest cross-entropy, in nats.

    `places` holds the worst place tried: one that is classed wrongly, if there was any.
    """

    wrong: Bools
    cross_entropies: Floats
    places: Floats
    weights: Floats

    @property
    def error(self) -> float:
        return float(self.weights @ self.wrong)

    @property
    def cross_entropy(self) -> float:
        return float(self.weights @ self.cross_entropies)

    def worst_with(self, other: "Losses") -> "Losses":
        """Point by point, under both attacks."""
        higher = other.cross_entropies > self.cross_entropies
        places = self.places.copy()
        worse = np.where(other.wrong == self.wrong, higher, other.wrong)
        places[worse] = other.places[worse]
        cross_entropies = np.maximum(self.cross_entropies, other.cross_entropies)
        return Losses(self.wrong | other.wrong, cross_entropies, places, self.weights)


def under_pgd(network: Network, problem: Problem, attack: Pgd, monitor: Monitor, seed: int = 0) -> Losses:
    """A lower estimate of the losses under attack. If `attack` is weak, it can be below the bound."""
    Z, radius = network.standard(problem.given), radius_for(network, problem)
    rng, norm = np.random.default_rng(seed), problem.moves
    found = attack.worst_moves(network.layers, Z, problem.labels, norm, radius, rng, monitor)
    moved = (problem.given + norm.project(moves.astype(float), radius) * network.unit for moves in found)
    losses = (
        Losses(*judge(network.scores(places), problem.labels), places, problem.weights)
        for places in (problem.given, *moved)
    )
    return functools.reduce(Losses.worst_with, losses)


def at_meetings(network: Network, problem: Problem, groups: Ints) -> Losses:
    """The losses where `groups` meet. A point that is in none stays where it is.

    With the groups of an optimal attack, `error` is at least its risk. With those of the cross-entropy bound,
    `cross_entropy` is at least that bound. Neither kind of groups promises the other loss.
    """
    centers = problem.centers(groups)
    group, column = np.nonzero(groups >= 0)
    members = groups[group, column]
    alone = np.setdiff1d(np.arange(len(problem.given)), members)
    places, rows = np.vstack([centers, problem.given[alone]]), np.append(members, alone)
    at = np.append(group, len(centers) + np.arange(len(alone)))
    wrong, losses = judge(network.scores(places)[at], problem.labels[rows])
    highest = np.zeros(len(problem.given))
    np.maximum.at(highest, rows, losses)
    worst = np.lexsort((losses, wrong, rows))[np.cumsum(np.bincount(rows)) - 1]
    return Losses(wrong[worst], highest, places[at[worst]], problem.weights)


def judge(scores: Floats, labels: Ints) -> tuple[Bools, Floats]:
    """Whether each row is classed wrongly, and its cross-entropy."""
    return scores.argmax(axis=1) != labels, -log_probabilities(scores)[np.arange(len(labels)), labels]


def radius_for(network: Network, problem: Problem) -> float:
    """ε in the units of the network's layers."""
    return min(problem.eps / network.unit, _FARTHEST)
