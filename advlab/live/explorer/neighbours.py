"""What the results at some settings prove about another, since the risk only rises with ε and the order."""

import math
from dataclasses import replace
from typing import NamedTuple

from advlab.adversarial.bracket import EXACT
from advlab.adversarial.solution import Solution, problem_of

Setting = tuple[float, int | None]  # ε and the order


class _Known(NamedTuple):
    """Its attack is allowed from this `radius` and `width` up, and its potentials hold below its setting."""

    solution: Solution
    radius: float
    width: int

    def allowed_at(self, eps: float, order: int | None) -> bool:
        return self.radius <= eps and self.width <= (order or math.inf)

    def bounds(self, eps: float, order: int | None) -> bool:
        return self.solution.eps >= eps and (self.solution.order or math.inf) >= (order or math.inf)


class Neighbours:
    """Results for the same points and norm. Threads may share it."""

    def __init__(self) -> None:
        self._known: list[_Known] = []

    def add(self, solution: Solution) -> None:
        sizes, radius = (solution.groups >= 0).sum(axis=1), solution.eps
        if is_finished(solution):  # the shortest moves are often much shorter than ε
            problem = problem_of(solution)
            squares = problem.geometry.squared_radii(problem.X, solution.groups, problem.scale)
            # Squares that have vanished beside a huge ε say nothing.
            if squares.max() > 1e-200 or sizes.max() == 1:
                radius = min(radius, math.sqrt(squares.max()) / problem.scale)
        self._known.insert(0, _Known(solution, radius, int(sizes.max())))

    def strongest(self, setting: Setting) -> Solution | None:
        """The latest of the best attacks that are allowed here, with the potentials that it came with."""
        allowed = (known.solution for known in self._known[:] if known.allowed_at(*setting))
        best = max(allowed, key=lambda found: (round(found.risk, 12), found.eps), default=None)
        return best and replace(best, groups=best.groups[:, : setting[1]])

    def proven(self, setting: Setting) -> Solution | None:
        """The best attack that is allowed here, under the best potentials that hold here."""
        (eps, order), above = setting, [known for known in self._known[:] if known.bounds(*setting)]
        # The least effort among more attacks is also the least among these.
        whole = next((k.solution for k in above if is_finished(k.solution) and k.allowed_at(*setting)), None)
        if whole:
            return replace(whole, eps=eps, order=order, groups=whole.groups[:, :order])
        if not above or not (attack := self.strongest(setting)):
            return None
        ceiling = min((known.solution for known in above), key=lambda found: found.risk + found.gap)
        gap = max(ceiling.risk + ceiling.gap - attack.risk, 0.0)
        moved = replace(attack, eps=eps, order=order, potentials=ceiling.potentials, least_effort=False)
        return replace(moved, gap=gap, converged=gap <= EXACT)


def is_finished(solution: Solution) -> bool:
    return bool(solution.converged and solution.least_effort)
