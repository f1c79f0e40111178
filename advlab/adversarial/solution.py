"""What the adversarial solvers return."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from advlab.adversarial.geometry.spreads import spreads_of
from advlab.adversarial.problem import Problem, make_problem
from advlab.core.arrays import Floats, Ints
from advlab.core.memory import require_memory
from advlab.core.progress import Step


@dataclass(frozen=True, eq=False)
class Solution:
    """An attack and potentials. The optimal adversarial risk at this `order` lies in [risk, risk + gap].

    `groups` (m, k) holds rows of `X`, padded with -1; points that stay alone are groups of one.
    `masses` (m,) sum to each point's weight over its groups, and `risk` is 1 - masses.sum().
    `potentials` (n,) sum to at most 1 over every group that fits; `risk + gap` is 1 - weights @ potentials.
    `history` holds the proven bounds by iteration.
    `least_effort` is true once `advlab.least_effort` has proven the `effort` the least at this risk.
    """

    X: Floats = field(repr=False)
    y: NDArray = field(repr=False)
    weights: Floats = field(repr=False)
    eps: float
    norm: str
    order: int | None
    method: str
    risk: float
    gap: float
    converged: bool
    groups: Ints = field(repr=False)
    masses: Floats = field(repr=False)
    potentials: Floats = field(repr=False)
    history: tuple[Step, ...] = field(repr=False)
    least_effort: bool = False
    reach: Floats | None = field(default=None, repr=False)

    @cached_property
    def effort(self) -> float:
        """Σ w_G spread(G), where a spread sums the squared Euclidean distances to the group's mean."""
        return float(self.masses @ spreads_of(problem_of(self).X, self.groups))

    @cached_property
    def centers(self) -> Floats:
        """(m, d): where each group meets. With `masses`, this is the generalized barycenter."""
        return _centers(self)


@dataclass(frozen=True, eq=False)
class CrossEntropy:
    """An attack and probabilities. The optimal cross-entropy at this `order` lies in [loss, loss + gap] nats.

    `groups` (m, k) holds rows of `X`, padded with -1, and `masses` (m,) sum to 1. With s_i the mass of point
    i's groups, `loss` is Σ weights_i log(s_i / weights_i).
    `probabilities` (n,) sum to at most 1 over every group that fits; `loss + gap` is -weights @ their log.
    `converged` says that `gap` is at most 1e-6, and `history` holds the proven bounds by iteration.
    """

    X: Floats = field(repr=False)
    y: NDArray = field(repr=False)
    weights: Floats = field(repr=False)
    eps: float
    norm: str
    order: int | None
    loss: float
    gap: float
    converged: bool
    groups: Ints = field(repr=False)
    masses: Floats = field(repr=False)
    probabilities: Floats = field(repr=False)
    history: tuple[Step, ...] = field(repr=False)
    reach: Floats | None = field(default=None, repr=False)

    @cached_property
    def centers(self) -> Floats:
        """(m, d): where each group meets."""
        return _centers(self)


def _centers(result: Solution | CrossEntropy) -> Floats:
    groups = result.groups
    require_memory(4 * result.X[0].nbytes * len(groups), f"finding {len(groups):,} groups' centres")
    centers = problem_of(result).centers(groups)
    centers.flags.writeable = False
    return centers


def check_solution(solution: object) -> None:
    if not isinstance(solution, Solution):
        raise ValueError(f"solution must be what advlab.solve returns, not {type(solution).__name__}")


def problem_of(solution: Solution | CrossEntropy) -> Problem:
    settings = solution.eps, solution.norm, solution.order, solution.weights, solution.reach
    return make_problem(solution.X, solution.y, *settings, stored=True)


def make_solution(
    problem: Problem,
    method: str,
    attack: tuple[Ints, Floats],
    potentials: Floats,
    converged: bool,
    history: tuple[Step, ...],
) -> Solution:
    groups, masses = attack
    risk, upper = bounds(problem, attack, potentials)
    for array in (groups, masses, potentials):
        array.flags.writeable = False
    return Solution(
        X=problem.given,
        reach=problem.reach,
        y=problem.y,
        weights=problem.weights,
        eps=problem.eps,
        norm=problem.norm,
        order=problem.order,
        method=method,
        risk=risk,
        gap=upper - risk,
        converged=converged,
        groups=groups,
        masses=masses,
        potentials=potentials,
        history=history,
    )


def bounds(problem: Problem, attack: tuple[Ints, Floats], potentials: Floats) -> tuple[float, float]:
    """Both sums count what is lost, not what is kept, so that no attack gives a risk of exactly 0."""
    groups, masses = attack
    risk = float(np.sum(masses * ((groups >= 0).sum(axis=1) - 1)))
    return risk, max(risk, float(np.sum(problem.weights * (1 - potentials))))
