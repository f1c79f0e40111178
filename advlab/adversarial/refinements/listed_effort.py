"""The attack that `advlab.least_effort` gives, found among listed groups without any compiled kernel."""

from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np

from advlab.adversarial.attack import group_sums, packed
from advlab.adversarial.bracket import EXACT
from advlab.adversarial.enumeration.textbook import circumscribe, cover, list_groups, solve_listed
from advlab.adversarial.geometry.norms import EUCLIDEAN
from advlab.adversarial.problem import Problem
from advlab.adversarial.refinements.effort_master import TIE_BREAK, point_keys
from advlab.adversarial.refinements.tight_search import tie_breaks
from advlab.adversarial.solution import Solution, make_solution, problem_of
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Step

_TIGHT = 1 - 1e-9
_NEGLIGIBLE = 1e-12  # of the mean weight


class ListedSolution(Solution):
    """Finds its centres without a kernel too, by trying the ball of every part of a group."""

    @cached_property
    def centers(self) -> Floats:
        problem = problem_of(self)
        if problem.geometry.ball_test != EUCLIDEAN:
            return problem.centers(self.groups)
        corners = _offsets(problem, self.groups)
        best, least, places = (
            np.zeros_like(corners[:, 0]),
            np.full(len(corners), np.inf),
            range(corners.shape[1]),
        )
        for part in (part for size in places[1:] for part in combinations(places, size + 1)):
            centers = corners[:, part[0]] + circumscribe(corners[:, part] - corners[:, part[:1]])[0]
            reach = ((corners - centers[:, None]) ** 2).sum(axis=2).max(axis=1)
            best[reach < least], least = centers[reach < least], np.minimum(reach, least)
        return problem.centers(self.groups, best / problem.scale)


def listed_least_effort(problem: Problem, most_groups: int) -> Solution:
    """Raises `TooLarge` beyond `most_groups`."""
    groups = list_groups(problem, most_groups)
    masses, potentials = solve_listed(groups, problem.weights)
    # The optimal attacks are those that use only groups whose potentials sum to 1.
    tight = (group_sums(groups, potentials) >= _TIGHT) | (masses > 0)
    groups, masses = groups[tight], masses[tight]
    corners, present = _offsets(problem, groups), (groups >= 0)[..., None]
    spreads = np.sum((corners - corners.mean(1, keepdims=True, where=present)) ** 2, (1, 2), where=present)
    if mean_spread := masses @ spreads / masses.sum():
        costs = spreads / mean_spread + TIE_BREAK * tie_breaks(groups, point_keys(len(problem.X)))
        masses = cover(groups, problem.weights, costs)[0]
    used = masses > _NEGLIGIBLE * problem.weights.mean()
    groups, masses = packed(groups[used]), masses[used]
    order = np.lexsort(groups.T[::-1])
    found = make_solution(problem, "lp", (groups[order], masses[order]), potentials, False, ())
    history, exact = (Step(0, 0.0, found.risk, found.risk + found.gap),), found.gap <= EXACT
    return ListedSolution(**vars(replace(found, history=history, converged=exact, least_effort=exact)))


def _offsets(problem: Problem, groups: Ints) -> Floats:
    """Each member minus its group's first, scaled. The padding repeats the first."""
    return (
        problem.X[np.where(groups >= 0, groups, groups[:, :1])] - problem.X[groups[:, :1]]
    ) * problem.scale
