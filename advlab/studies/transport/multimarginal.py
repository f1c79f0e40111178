"""The images and the solves of the Multimarginal page."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from advlab import datasets, multimarginal
from advlab.core.arrays import Floats
from advlab.core.progress import Step
from advlab.datasets.transport import pixel_positions, random_squares
from advlab.engine.disk.keys import Public
from advlab.engine.task import Budget, Task
from advlab.multimarginal.barycenters import barycenter_cost
from advlab.studies import kernels
from advlab.studies.stopwatch import timed

SECONDS_EACH = 2
GREEDY, SCALED, PAPER = "Greedy", "Accelerated", "Accelerated, paper's step"

EXAMPLES = 20
_SQUARE_SIDE = 10


@dataclass(frozen=True)
class Choice:
    """Three `digits`, or the paper's squares if there are none. `coarse` digits have half the resolution."""

    digits: tuple[int, ...]
    example: int
    weights: tuple[float, ...]
    coarse: bool

    @property
    def images(self) -> Floats:
        if not self.digits:
            return random_squares(_SQUARE_SIDE, self.example)
        # A digit that is chosen twice comes in two different hands.
        hands = [self.example - 1 + self.digits[:k].count(digit) for k, digit in enumerate(self.digits)]
        images = _digits()[list(self.digits), hands]
        return images.reshape(3, 14, 2, 14, 2).sum(axis=(2, 4)) if self.coarse else images

    def measures(self) -> tuple[list[Floats], list[Floats], Floats]:
        """The inked pixels, their masses and the weight of each image that counts."""
        weights = np.array(self.weights)
        images = [image.ravel() for image in self.images[weights > 0]]
        positions = pixel_positions(self.images.shape[1])
        return [positions[ink > 0] for ink in images], [ink[ink > 0] for ink in images], weights[weights > 0]


def barycenter(choice: Choice) -> Task[multimarginal.Barycenter]:
    """The exact barycenter. Its dense plan is replaced by zeros that take no room in the cache."""

    def run(budget: Budget) -> multimarginal.Barycenter:
        found = multimarginal.barycenter(*choice.measures(), callback=budget.callback)
        nothing = np.broadcast_to(0.0, found.transport.plan.shape)
        return replace(found, transport=replace(found.transport, plan=nothing))

    return Task(
        (Public("barycenter"), choice),
        run,
        "Finding the barycenter",
        kernels.MULTIMARGINAL,
        heavy=not choice.coarse,
    )


def race(choice: Choice, eta: float | None) -> Task[dict[str, tuple[list[Step], bool]]]:
    """Each Sinkhorn variant's history and whether it converged. Without `eta` they lower it as they go."""

    def run(budget: Budget) -> dict[str, tuple[list[Step], bool]]:
        clouds, masses, weights = choice.measures()
        cost, results = barycenter_cost(clouds, weights), {}
        fixed: dict[str, Any] = {"eta": eta, "tol": 1e-4} if eta else {}
        runs = {GREEDY: ("sinkhorn", fixed), SCALED: ("accelerated", fixed)}
        if eta:
            runs[PAPER] = "accelerated", fixed | {"step": 1 / len(masses)}
        for k, (name, (method, options)) in enumerate(runs.items()):
            budget.report(k / len(runs), name)
            solve = functools.partial(multimarginal.solve, cost, masses, method, **options)
            solution = timed(budget, SECONDS_EACH, solve)
            results[name] = list(solution.history), solution.converged
        return results

    return Task((Public("sinkhorn race"), choice, eta), run, "Running Sinkhorn", kernels.MULTIMARGINAL)


def teams() -> Task[tuple[Floats, Floats, Floats]]:
    """The costs of the paper's Example 3, the best plan of two whole teams, and the best plan of all."""

    def run(_: Budget) -> tuple[Floats, Floats, Floats]:
        cost = (np.indices((2, 2, 2)).sum(axis=0) % 2).astype(np.float64)
        whole = np.zeros(8)
        first = (cost.ravel() + cost.ravel()[::-1]).argmin()  # the other team is the opposite corner
        whole[[first, 7 - first]] = 1
        return cost, whole.reshape(2, 2, 2), (2 * multimarginal.solve(cost, [[1, 1]] * 3).plan).round(9)

    return Task(Public("teams"), run, "Solving", kernels.MULTIMARGINAL)


@functools.cache
def _digits() -> Floats:
    data = datasets.load("mnist", per_class=EXAMPLES + 2)
    return np.stack([data.X[data.y == digit] for digit in range(10)]).reshape(10, -1, 28, 28)
