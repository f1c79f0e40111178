"""Equitable transport: beside other solvers, and its methods against each other."""

import itertools
from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import ot

from advlab import equitable
from advlab.core.arrays import Floats
from advlab.core.progress import Step
from advlab.datasets.transport import gaussian_costs, hypercube_costs
from benchmarks.transport import baselines
from benchmarks.transport.measuring import COMPARISON, Row, compare, duration, require, table, timed
from benchmarks.transport.multimarginal import TOL, clouds, pot_sinkhorn

METHODS = ("pam", "pame", "apga")
ETA, ITERATIONS, ERROR = 0.2, 2000, 1e-4
DATA = {"Gaussians": gaussian_costs(5, 100, 0), "Hypercube": hypercube_costs(5, 100, 0)}


def run(costs: Floats, method: str, count: int, paper_step: bool) -> equitable.Solution:
    ones, step = np.ones(costs.shape[1]), 5 * ETA / costs.max() ** 2 if paper_step else None
    return equitable.solve(costs, ones, ones, method, eta=ETA, tol=1e-300, step=step, max_iterations=count)


def comparisons() -> Iterator[Row]:
    cost, (a, b) = clouds(1000)
    alone, pot = partial(equitable.solve, [cost], a, b), partial(ot.emd2, a, b, cost, numItermax=10**8)
    yield compare("`lp`, one agent, 1000 points", lambda: alone().value, "POT `emd2`", pot, 1e-7)
    yield compare(
        "`pam`, one agent, 1000 points, η = 0.01",
        lambda: alone("pam", eta=0.01, tol=TOL).plans[0],
        "POT `sinkhorn`",
        partial(pot_sinkhorn, cost, [a, b], 0.01),
        1e-3,
    )
    costs, equal = gaussian_costs(5, 100, 0), np.full(100, 0.01)
    shared = partial(equitable.solve, costs, equal, equal)
    program = partial(baselines.equitable_program, costs, equal, equal)
    yield compare("`lp`, 5 agents, 100 points", lambda: shared().value, "SciPy `linprog`", program, 1e-6)
    for agents, points, count in ((5, 100, 1000), (10, 500, 50)):
        costs = gaussian_costs(agents, points, 0)
        for method in METHODS:
            name = f"`{method}`, {agents} agents, {points} points, {count} of the paper's iterations"
            ours, plain = partial(objective, costs, method, count), partial(numpy_run, costs, method, count)
            yield compare(name, ours, "NumPy", plain, 1e-6)
    for (data, costs), method in itertools.product(DATA.items(), METHODS[:2]):
        (ours_needs, _), (paper_needs, _) = (
            arrival(data, method, paper_step) for paper_step in (False, True)
        )
        assert ours_needs and paper_needs
        ours = partial(objective, costs, method, ours_needs.iteration, False)
        plain = partial(numpy_run, costs, method, paper_needs.iteration)
        yield compare(
            f"`{method}`, {data}, to an error of {ERROR:g}", ours, "NumPy, the paper's step", plain, 1e-3
        )


def objective(costs: Floats, method: str, count: int, paper_step: bool = True) -> float:
    return run(costs, method, count, paper_step).objectives[-1]


def numpy_run(costs: Floats, method: str, count: int) -> float:
    return baselines.equitable_iteration(costs, method, ETA, 5 * ETA / costs.max() ** 2, count)


@cache
def blurred_optimum(data: str) -> float:
    ones = np.ones(DATA[data].shape[1])
    reference = equitable.solve(DATA[data], ones, ones, "pam", eta=ETA, tol=1e-10)
    require(reference.converged, f"the reference for {data} has not converged")
    return reference.objectives[-1]


@cache
def arrival(data: str, method: str, paper_step: bool) -> tuple[Step | None, float]:
    """The step from which the error of the paper's equation 91 stays below `ERROR`, and the last error."""
    solution = run(DATA[data], method, ITERATIONS, paper_step)
    errors = np.abs(np.array(solution.objectives) - blurred_optimum(data))
    later = solution.history[np.flatnonzero(~(errors <= ERROR))[-1] + 1 :]
    return later[0] if later else None, errors[-1]


def ranking() -> Iterator[Row]:
    for (data, costs), paper_step in itertools.product(DATA.items(), (True, False)):
        ones, cells = np.ones(costs.shape[1]), []
        for method in METHODS:
            step, error = arrival(data, method, paper_step)
            missed = f"error {error:.1g} after {ITERATIONS} iterations"
            cells.append(f"{duration(step.seconds)} ({step.iteration})" if step else missed)
        exact, _ = timed(partial(equitable.solve, costs, ones, ones))
        yield data, "the paper's" if paper_step else "adaptive", *cells, duration(exact)


def main() -> None:
    table("Equitable transport", COMPARISON, comparisons())
    title = f"Time (and iterations) to an error of {ERROR:g}, with 5 agents, 100 points and η = {ETA}"
    table(title, ("Data", "Step", *(f"`{method}`" for method in METHODS), "Exact `lp`"), ranking())
