"""The solves and pictures of the Semi-discrete page."""

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from advlab import semidiscrete
from advlab.core.arrays import Floats
from advlab.core.progress import Monitor
from advlab.datasets.transport import SOURCES
from advlab.engine.disk.keys import Public
from advlab.engine.task import Budget, Task
from advlab.plots.transport.semidiscrete import cells_figure
from advlab.semidiscrete import knapsack
from advlab.semidiscrete.problem import Problem
from advlab.semidiscrete.rates import Rates, measure_rates
from advlab.semidiscrete.solver import checked_model
from advlab.studies import kernels

REGULARIZERS = {
    "Hard": None,
    "Entropic": "entropic",
    "χ²": "chi2",
    "Tsallis": "tsallis",
    "Hyperbolic": "hyperbolic",
    "Chebyshev": "chebyshev",
}
COSTS = {
    "Squared distance": ("l2", 2),
    "Distance": ("l2", 1),
    "ℓ1 distance": ("l1", 1),
    "ℓ∞ distance": ("linf", 1),
}
TYING_COSTS = ("ℓ1 distance", "ℓ∞ distance")
STEPS, RUNS, POINTS = 100_000, 5, 5000

_STEP_COUNTS = (100, 300, 1000, 3000, 10_000, 30_000, STEPS)


class Cells(NamedTuple):
    masses: Floats
    solutions: dict[str, semidiscrete.Solution]
    figures: dict[str, go.Figure]


class Knapsack(NamedTuple):
    weights: Floats
    capacity: float
    shares: Floats
    costs: Floats
    estimate: float
    exact: float
    figure: go.Figure | None


def cells(source: str, count: int, equal: bool, cost: str, strength: float, example: int) -> Task[Cells]:
    """One problem under every regulariser."""

    def run(budget: Budget) -> Cells:
        rng, (sample, density), (norm, power) = np.random.default_rng(example), SOURCES[source], COSTS[cost]
        atoms = rng.uniform(-0.9, 0.9, (count, 2))
        found = Cells(np.ones(count) if equal else rng.uniform(1, 5, count), {}, {})
        for k, (name, regularizer) in enumerate(REGULARIZERS.items()):
            budget.report(k / len(REGULARIZERS), name)
            solution = found.solutions[name] = semidiscrete.solve(
                sample,
                atoms,
                found.masses,
                regularizer,
                strength,
                STEPS,
                norm=norm,
                power=power,
                callback=budget.callback,
            )
            title = f"{name}: {solution.value:.3f}"
            found.figures[name] = cells_figure(solution, atoms, (-1, 1), title, density=density, height=215)
        return found

    return Task(
        (Public("cells"), source, count, equal, cost, strength, example),
        run,
        "Finding the cells",
        kernels.SEMIDISCRETE,
    )


def rates(cost: str, strength: float) -> Task[dict[str, Rates]]:
    """The paper's Figure 1: a standard Gaussian source and ten equal atoms in [−1, 1]²."""

    def run(budget: Budget) -> dict[str, Rates]:
        rng, found = np.random.default_rng(0), dict[str, Rates]()
        atoms, points = rng.uniform(-1, 1, (10, 2)), rng.normal(size=(POINTS, 2))
        for k, (name, regularizer) in enumerate(REGULARIZERS.items()):
            budget.report(k / len(REGULARIZERS), name, dict(found) or None)
            model = checked_model(regularizer, strength, 1.5, 10, np.arange(10))
            problem = Problem(atoms, np.full(10, 0.1), model, *COSTS[cost])
            found[name] = measure_rates(problem, points, _STEP_COUNTS, RUNS, Monitor(budget.callback))
            if budget.stopped():
                break
        return found

    return Task((Public("rates"), cost, strength), run, "Measuring convergence", kernels.SEMIDISCRETE)


def volume(items: int, percent: int, example: int) -> Task[Knapsack]:
    """A knapsack that holds `percent` of the total weight of some random items."""

    def run(budget: Budget) -> Knapsack:
        weights = np.random.default_rng(example).integers(1, 10, items).astype(np.float64)
        capacity, shares, costs = float(weights.sum() * percent / 100), np.linspace(0.02, 0.98, 17), []
        for share in shares:
            costs.append(knapsack.two_atom_transport(weights, capacity, share, 20_000, 0).value)
            budget.stopped()
        estimate, figure = semidiscrete.knapsack_volume(weights, capacity), None
        if items == 2:
            best = knapsack.two_atom_transport(weights, capacity, estimate, STEPS, 0)
            figure = cells_figure(
                best, knapsack.knapsack_atoms(weights, capacity), (0, 1), "All packings: those in cell 1 fit"
            )
        exact = knapsack.exact_volume(weights, capacity)
        return Knapsack(weights, capacity, shares, np.array(costs), estimate, exact, figure)

    return Task((Public("knapsack"), items, percent, example), run, "Trying each share", kernels.SEMIDISCRETE)
