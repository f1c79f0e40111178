"""The solves of the Equitable page."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from advlab import equitable
from advlab.core.arrays import Floats
from advlab.core.progress import Step
from advlab.datasets.transport import gaussian_costs, hypercube_costs, metric_costs, two_gaussians
from advlab.engine.disk.keys import Public
from advlab.engine.task import Budget, Task
from advlab.studies import kernels
from advlab.studies.stopwatch import timed

DATA = {"Gaussians": gaussian_costs, "Hypercube": hypercube_costs}
METHODS = ("PAM", "PAME", "APGA")
ITERATIONS, SECONDS_EACH = 2000, 3


class Routes(NamedTuple):
    sources: Floats
    targets: Floats
    alone: list[equitable.Solution]
    shared: equitable.Solution


class Run(NamedTuple):
    history: list[Step]
    errors: Floats  # of equation 91, for each step
    converged: bool


class Race(NamedTuple):
    runs: dict[str, Run]
    reference_converged: bool


def routes(points: int, example: int) -> Task[Routes]:
    """The paper's Figure 3: three agents who measure distance differently, alone and together."""

    def run(budget: Budget) -> Routes:
        sources, targets = two_gaussians(points, example)
        costs, ones = metric_costs(sources, targets), np.ones(points)
        alone = [equitable.solve([cost], ones, ones, callback=budget.callback) for cost in costs]
        return Routes(sources, targets, alone, equitable.solve(costs, ones, ones, callback=budget.callback))

    return Task((Public("equitable routes"), points, example), run, "Sharing the work", kernels.EQUITABLE)


def race(data: str, agents: int, points: int, eta: float, paper_step: bool) -> Task[Race]:
    """The paper's Figures 1 and 2."""

    def run(budget: Budget) -> Race:
        costs, ones = DATA[data](agents, points, 0), np.ones(points)
        budget.report(0.0, "the reference value")
        reference = equitable.solve(costs, ones, ones, "pam", eta=eta, tol=1e-11, callback=budget.limit(10))
        options: dict[str, Any] = {"eta": eta, "tol": 1e-8, "max_iterations": ITERATIONS}
        options["step"] = 5 * eta / costs.max() ** 2 if paper_step else None
        runs = {}
        for k, name in enumerate(METHODS, 1):
            budget.report(k / (len(METHODS) + 1), name)
            solution = timed(
                budget, SECONDS_EACH, partial(equitable.solve, costs, ones, ones, name.lower(), **options)
            )
            errors = np.abs(np.array(solution.objectives) - reference.objectives[-1])
            runs[name] = Run(list(solution.history), errors, solution.converged)
        return Race(runs, reference.converged)

    key = (Public("equitable race"), data, agents, points, eta, paper_step)
    return Task(key, run, "Running the iterations", kernels.EQUITABLE, heavy=points > 200)
