"""Equitable transport: beside other solvers, and its methods against each other."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import ot

from advlab import equitable
from advlab.core.arrays import Floats
from advlab.datasets.transport import gaussian_costs, hypercube_costs
from benchmarks.transport import baselines
from benchmarks.transport.measuring import COMPARISON, Row, compare, duration, require, table, timed
from benchmarks.transport.multimarginal import TOL, clouds, pot_sinkhorn

METHODS = ("pam", "pame", "apga")
ETA, ITERATIONS, ERROR = 0.2, 2000, 1e-4


def paper_run(costs: Floats, method: str, count: int, paper_step: bool = True) -> equitable.Solution:
    ones, step = np.ones(costs.shape[1]), 5 * ETA / costs.max() ** 2 if paper_step else None
    return equitable.solve(costs, ones, ones, method, eta=ETA, tol=1e-300, step=step, max_iterations=count)


def comparisons() -> Iterator[Row]:
    cost, r = clouds(1000)
    alone, pot = partial(equitable.solve, [cost], *r), partial(ot.emd2, *r, cost, numItermax=10**8)
    yield compare("`lp`, one agent, 1000 points", lambda: alone().value, "POT `emd2`", pot, 1e-7)
    yield compare(
        "`pam`, one agent, 1000 points, η = 0.01",
        lambda: alone("pam", eta=0.01, tol=TOL).plans[0],
        "POT `sinkhorn`",
        partial(pot_sinkhorn, cost, r, 0.01),
        1e-3,
    )
    costs, equal = gaussian_costs(5, 100, 0), np.full(100, 0.01)
    shared, program = (
        partial(f, costs, equal, equal) for f in (equitable.solve, baselines.equitable_program)
    )
    yield compare("`lp`, 5 agents, 100 points", lambda: shared().value, "SciPy `linprog`", program, 1e-6)
    for agents, points, count in ((5, 100, ITERATIONS), (10, 500, 100)):
        costs = gaussian_costs(agents, points, 0)
        for method in METHODS:
            name = f"`{method}`, {agents} agents, {points} points, {count} iterations"
            plain = partial(
                baselines.equitable_iteration, costs, method, ETA, 5 * ETA / costs.max() ** 2, count
            )
            yield compare(name, partial(_last_objective, costs, method, count), "NumPy", plain, 1e-6)


def _last_objective(costs: Floats, method: str, count: int) -> float:
    return paper_run(costs, method, count).objectives[-1]


def ranking() -> Iterator[Row]:
    """The time after which the error of the paper's equation 91 stays below `ERROR`."""
    for name, generate in (("Gaussians", gaussian_costs), ("Hypercube", hypercube_costs)):
        costs, ones = generate(5, 100, 0), np.ones(100)
        reference = equitable.solve(costs, ones, ones, "pam", eta=ETA, tol=1e-10)
        require(reference.converged, f"the reference for {name} has not converged")
        exact, _ = timed(partial(equitable.solve, costs, ones, ones))
        for paper_step in (True, False):
            cells = []
            for method in METHODS:
                run = paper_run(costs, method, ITERATIONS, paper_step)
                errors = np.abs(np.array(run.objectives) - reference.objectives[-1])
                later = run.history[np.flatnonzero(~(errors <= ERROR))[-1] + 1 :]
                missed = f"error {errors[-1]:.1g} after {ITERATIONS} iterations"
                cells.append(f"{duration(later[0].seconds)} ({later[0].iteration})" if later else missed)
            yield name, "the paper's" if paper_step else "adaptive", *cells, duration(exact)


def main() -> None:
    table("Equitable transport", COMPARISON, comparisons())
    title = f"Time (and iterations) to an error of {ERROR:g}, with 5 agents, 100 points and η = {ETA}"
    table(title, ("Data", "Step", *(f"`{method}`" for method in METHODS), "Exact `lp`"), ranking())
