"""One class a loss: all that saving, verifying, tables and the command line know of its results."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Executor, as_completed
from typing import Any, ClassVar

import numpy as np

from advlab.adversarial.attack import coverage
from advlab.adversarial.bracket import EXACT
from advlab.adversarial.geometry.norms import quotient
from advlab.adversarial.problem import Problem
from advlab.adversarial.refinements.cross_entropy import cross_entropy
from advlab.adversarial.refinements.loss_bracket import CLOSE, attack_loss, classifier_loss
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.adversarial.sweeps import sweep
from advlab.core import checks
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Callback


class Loss(ABC):
    result: type
    name: str  # of the optimal value, in a sentence
    bound: str  # the result's field with the lower bound
    proof: str  # and the array that proves the upper one
    format: int  # of a saved result
    details: ClassVar[dict[str, type]] = {}  # further fields to save and to list
    marks: tuple[str, ...] = ()  # fields that are saved only where they are true
    options: tuple[str, ...] = ()  # of `advlab bound`, that no other loss takes
    ceiling = math.inf
    converged = "converged"  # the status of a solve that ended as asked, with a gap

    def lower(self, result: Any) -> float:
        return float(getattr(result, self.bound))

    @abstractmethod
    def sweep(self, X: Any, y: Any, budgets: list[float], **options: Any) -> object:
        """Takes `executor`, `on_result` and `callback` as `advlab.sweep` does."""

    @abstractmethod
    def shares(self, result: Any) -> Floats:
        """What each point sends to a group of mass 1."""

    @abstractmethod
    def check(self, problem: Problem, result: Any, groups: Ints, masses: Floats) -> Floats:
        """Raise a ValueError unless the attack and the proof give the bounds claimed. Returns the proof."""

    @abstractmethod
    def check_convergence(self, result: Any) -> None:
        """Raise a ValueError if it claims to have converged, and its gap says otherwise."""


class ZeroOne(Loss):
    result, name, bound, proof, format = Solution, "risk", "risk", "potentials", 1
    details: ClassVar = {"method": str}
    marks, options = ("least_effort",), ("method", "eta", "tol", "accuracy", "confidence", "risk")
    ceiling, converged = 1.0, "bracket"

    def sweep(self, X: Any, y: Any, budgets: list[float], **options: Any) -> object:
        return sweep(X, y, budgets, **options)

    def shares(self, result: Solution) -> Floats:
        return np.ones(len(result.X))

    def check(self, problem: Problem, result: Solution, groups: Ints, masses: Floats) -> Floats:
        errors = np.abs(coverage(groups, masses, len(problem.X)) - problem.weights)
        if errors.sum() > EXACT:
            raise ValueError(
                f"the attack's masses do not add up to the weight of point {int(errors.argmax())}"
            )
        if not abs(1 - masses.sum() - result.risk) <= EXACT:
            raise ValueError(f"the attack proves a risk of {1 - masses.sum():.9f}, not {result.risk:.9f}")
        potentials = checks.real_array("potentials", result.potentials, ndim=1)
        if len(potentials) != len(problem.X) or potentials.min() < 0 or potentials.max() > 1 + EXACT:
            raise ValueError("there must be one potential for each point, from 0 to 1")
        upper, claimed = 1 - problem.weights @ potentials, result.risk + result.gap
        if not abs(upper - claimed) <= EXACT:
            raise ValueError(f"the potentials give an upper bound of {upper:.9f}, not {claimed:.9f}")
        return potentials

    def check_convergence(self, result: Solution) -> None:
        if result.method == "lp" and result.converged and result.gap > EXACT:
            raise ValueError(f"the solution claims to be exact, but its gap is {result.gap:g}")


class LogLoss(Loss):
    result, name, bound, proof, format = CrossEntropy, "cross-entropy", "loss", "probabilities", 2

    def sweep(self, X: Any, y: Any, budgets: list[float], **options: Any) -> object:
        return _solve_apart(cross_entropy, X, y, budgets, **options)

    def shares(self, result: CrossEntropy) -> Floats:
        """A point is shared among its groups in proportion to their masses."""
        return quotient(result.weights, coverage(result.groups, result.masses, len(result.X)), 0.0)

    def check(self, problem: Problem, result: CrossEntropy, groups: Ints, masses: Floats) -> Floats:
        if not abs(masses.sum() - 1) <= EXACT:
            raise ValueError(f"the attack's masses add up to {masses.sum():.9f}, not 1")
        lower = attack_loss(problem.weights, groups, masses)
        if not abs(lower - result.loss) <= EXACT:
            raise ValueError(f"the attack proves a loss of {lower:.9f}, not {result.loss:.9f}")
        probabilities = checks.real_array("probabilities", result.probabilities, ndim=1)
        if (
            len(probabilities) != len(problem.X)
            or probabilities.min() <= 0
            or probabilities.max() > 1 + EXACT
        ):
            raise ValueError("there must be one probability for each point, above 0 and at most 1")
        upper, claimed = classifier_loss(problem.weights, probabilities), result.loss + result.gap
        if not abs(upper - claimed) <= EXACT:
            raise ValueError(f"the probabilities give an upper bound of {upper:.9f}, not {claimed:.9f}")
        return probabilities

    def check_convergence(self, result: CrossEntropy) -> None:
        if result.converged and result.gap > CLOSE:
            raise ValueError(f"the result claims to have converged, but its gap is {result.gap:g}")


LOSSES: dict[str, Loss] = {"0-1": ZeroOne(), "cross-entropy": LogLoss()}


def loss_of(result: object) -> Loss:
    for loss in LOSSES.values():
        if isinstance(result, loss.result):
            return loss
    raise ValueError(f"solution must be what advlab.solve returns, not {type(result).__name__}")


def _solve_apart(
    solve: Callable[..., Any],
    X: Any,
    y: Any,
    budgets: list[float],
    *,
    executor: Executor | None,
    on_result: Callable[[int, Any], None],
    callback: Callback,
    **options: Any,
) -> list[Any]:
    """A sweep for a solver that gains nothing from the budget before."""
    rising, found = sorted(range(len(budgets)), key=budgets.__getitem__), [None] * len(budgets)
    tasks = {executor.submit(solve, X, y, budgets[k], **options): k for k in rising} if executor else {}
    here = ((k, solve(X, y, budgets[k], callback=callback, **options)) for k in rising)
    try:
        for index, result in (
            ((tasks[task], task.result()) for task in as_completed(tasks)) if tasks else here
        ):
            found[index] = result
            on_result(index, result)
    finally:
        for task in tasks:
            task.cancel()
    return found
