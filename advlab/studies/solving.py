"""The exact solve, the attack of least effort and the cross-entropy's bound, which all pages share."""

import contextlib
import copy
from collections.abc import Hashable
from functools import partial
from typing import TypeVar

import advlab
from advlab.adversarial.problem import make_problem
from advlab.adversarial.refinements.listed_effort import listed_least_effort
from advlab.adversarial.separation import FIRST_SAMPLE, closest_pair, first_meeting
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.engine.task import Budget, Progress, Task
from advlab.engine.work import Pending, Work, engine
from advlab.plots.common.style import percent_down, percent_up
from advlab.studies import kernels
from advlab.studies.problem import Settings

FIRST_SECONDS = 4.0  # the allowance after which a hard setting shows a bracket
MORE_SECONDS = 20.0  # that "Go on" adds, at least
_FIRST_MEETING_SECONDS = 2.0
_LISTED_POINTS, _LISTED_FEATURES, _LISTED_CLASSES, _LISTED_GROUPS = 600, 20, 6, 40_000  # under a second

Bracket = TypeVar("Bracket", Solution, CrossEntropy)


def extended(seconds: float) -> float:
    """The allowance after "Go on". It grows, because each attempt has to find the conflicts again."""
    return seconds + max(MORE_SECONDS, seconds)


def narrower(earlier: Bracket, later: Bracket) -> Bracket:
    return earlier if earlier.gap < later.gap else later


def solution(problem: Settings, work: Work, share: float = 1.0) -> Solution:
    """An optimal attack, or the bracket that a `share` of the allowance gives."""
    return copy.copy(work.get(solve(problem), share))  # so that `centers` does not swell the kept one


def attack(problem: Settings, work: Work) -> Solution:
    """The attack to show: the one of least effort, and until that is found the first optimal one."""
    listing = _listing(problem)
    shown = work.peek(_effort_key(problem)) or work.peek(listing.key)
    if shown is None and _is_small(problem) and engine.compiler.is_pending(kernels.EFFORT):
        shown = work.get(listing)
    if shown is None and (shown := work.get(solve(problem))).converged:
        improved = work.optional(_least_effort(problem, shown))
        shown = shown if isinstance(improved, Pending) else improved
    return copy.copy(shown)


def solve(problem: Settings) -> Task[Solution]:
    return Task(
        ("solve", problem.key),
        partial(_solve, problem),
        "Solving",
        kernels.EXACT,
        finished=_has_converged,
        better=narrower,
        heavy=problem.heavy,
        describe=_bracket_so_far,
    )


def cross_entropy(problem: Settings) -> Task[CrossEntropy]:
    def run(budget: Budget) -> CrossEntropy:
        data, options = problem.data, problem.options
        return advlab.cross_entropy(
            data.X, data.y, problem.eps, weights=data.weights, callback=budget.limit(), **options
        )

    key, label = ("cross-entropy", problem.key), "Bounding the cross-entropy"
    return Task(key, run, label, kernels.CROSS_ENTROPY, _has_converged, narrower, problem.heavy)


def closest(problem: Settings) -> Task[tuple[float, list[int]] | None]:
    """The least ε at which two classes meet, and two such rows. None if they are not found in time."""
    data, norm = problem.data, problem.norm

    def run(budget: Budget) -> tuple[float, list[int]] | None:
        eps = first_meeting(
            data.X, data.y, norm, data.weights, None, data.reach, budget.limit(_FIRST_MEETING_SECONDS)
        )
        return (
            None if eps is None else (eps, closest_pair(data.X, data.y, norm, data.weights, data.reach, eps))
        )

    needed = kernels.COUNTING if len(data.X) > FIRST_SAMPLE else None
    return Task(("closest pair", problem.data_key, norm), run, "Finding the closest pair", needed)


def _solve(problem: Settings, budget: Budget) -> Solution:
    data, earlier = problem.data, budget.earlier
    return advlab.solve(
        data.X,
        data.y,
        problem.eps,
        **problem.options,
        weights=data.weights,
        start=earlier.value if earlier else None,
        callback=budget.limit(budget.allowance - (earlier.seconds if earlier else 0.0)),
    )


def _has_converged(found: Solution | CrossEntropy) -> bool:
    return bool(found.converged)


def _bracket_so_far(progress: Progress) -> str:
    if (step := progress.step) is None or not 0 <= step.lower <= step.upper < 1:
        return ""
    return f"between {percent_down(step.lower)} and {percent_up(step.upper)} so far"


def _effort_key(problem: Settings) -> Hashable:
    return "least effort", problem.key


def _least_effort(problem: Settings, optimal: Solution) -> Task[Solution]:
    return Task(
        _effort_key(problem),
        lambda budget: advlab.least_effort(optimal, callback=budget.limit()),
        "Finding the attack of least effort",
        kernels.EFFORT,
        finished=lambda found: found.least_effort,
        heavy=problem.heavy,
    )


def _is_small(problem: Settings) -> bool:
    (points, features), classes = problem.data.X.shape, len(problem.data.classes)
    return points <= _LISTED_POINTS and features <= _LISTED_FEATURES and classes <= _LISTED_CLASSES


def _listing(problem: Settings) -> Task[Solution | None]:
    """The attack of least effort by the paper's method, which needs no kernels; None for too many groups."""

    def run(_: Budget) -> Solution | None:
        data = problem.data
        with contextlib.suppress(advlab.TooLarge, ArithmeticError):
            checked = make_problem(
                data.X, data.y, problem.eps, problem.norm, problem.order, data.weights, data.reach
            )
            if (found := listed_least_effort(checked, _LISTED_GROUPS)).converged:
                return found
        return None

    return Task(("listing", problem.key), run, "Solving")
