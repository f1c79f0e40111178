"""What an exercise asks for, and whether a hand-in meets it. The player's exercise.js judges alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import scipy.sparse
from scipy.optimize import linprog

from advlab.adversarial.enumeration.textbook import list_groups
from advlab.adversarial.problem import Problem

MOST_POINTS, MOST_CLASSES = 12, 6  # of By hand
FINDS = ("attack", "potentials", "both")


@dataclass(frozen=True)
class Goal:
    """The least `error` that a drawing must have. The norm and the order are the step's unless given."""

    eps: float
    error: Fraction
    norm: str
    order: int | None


@dataclass(frozen=True)
class Exercise:
    """Either something to `find` for the step's points, or a drawing with `goals`, `points` and `classes`."""

    find: str | None = None
    goals: tuple[Goal, ...] = ()
    points: int | None = None
    classes: int | None = None


def fault_in_work(
    find: str,
    problem: Problem,
    names: Sequence[str],
    masses: Mapping[frozenset[int], Fraction],
    potentials: Sequence[Fraction],
) -> str:
    """Why the work does not prove the optimum, or "" if it does."""
    groups, size = _groups(problem), len(names)
    least = _least_error(groups, size)

    def name(group: frozenset[int]) -> str:
        return "".join(sorted(names[at] for at in group))

    if find != "potentials":
        for group, mass in masses.items():
            if group not in groups or mass < 0:
                return f"The mass on {name(group)} is below 0." if mass < 0 else f"{name(group)} is no group."
        for at in range(size):
            if (spent := sum(mass for group, mass in masses.items() if at in group)) > Fraction(1, size):
                return f"{names[at]} is overspent: its groups take {spent}, and it has only 1/{size}."
        if (forced := sum(mass * (len(group) - 1) for group, mass in masses.items())) < least:
            return f"The attack forces {forced}, and {least} is possible."
    if find != "attack":
        heaviest = max(groups, key=lambda group: sum(potentials[at] for at in group))
        if (total := sum(potentials[at] for at in heaviest)) > 1:
            return f"The potentials of {name(heaviest)} sum to {total}, which is more than 1."
        if (lost := 1 - Fraction(sum(potentials), size)) > least:
            return f"The classifier loses at most {lost}, and {least} is possible."
    return ""


def fault_in_drawing(exercise: Exercise, problem: Problem) -> str:
    """Which of the stated properties the drawing lacks, or "" if it has all."""
    size, classes = len(problem.X), problem.classes
    if size > MOST_POINTS or classes > MOST_CLASSES:
        return f"By hand has room for {MOST_POINTS} points in {MOST_CLASSES} classes."
    if exercise.points not in (None, size):
        return f"It needs {exercise.points} points, and has {size}."
    if exercise.classes not in (None, classes):
        return f"It needs {exercise.classes} classes, and has {classes}."
    for goal in exercise.goals:
        least = _least_error(_groups(replace(problem, eps=goal.eps, norm=goal.norm, order=goal.order)), size)
        if least != goal.error:
            order = f", order {goal.order}" if goal.order else ""
            return f"At ε = {goal.eps:g} in {goal.norm}{order} the least error is {least}, not {goal.error}."
    return ""


def _groups(problem: Problem) -> list[frozenset[int]]:
    """By the paper's listing, which needs no compiled kernel."""
    return [frozenset(row) - {-1} for row in list_groups(problem, 2**MOST_POINTS).tolist()]


def _least_error(groups: list[frozenset[int]], size: int) -> Fraction:
    cells = np.array([(at, column) for column, group in enumerate(groups) for at in group], np.int32)
    table = scipy.sparse.csr_array((np.ones(len(cells)), tuple(cells.T)))
    kept = linprog(np.ones(len(groups)), A_eq=table, b_eq=np.ones(size)).fun
    # A vertex's denominator divides a determinant of 0s and 1s, which for 12 rows is at most 3,645.
    return 1 - Fraction(kept).limit_denominator(3645) / size
