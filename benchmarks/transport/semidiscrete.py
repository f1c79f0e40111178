"""Semi-discrete transport: the time that another averaged SGD needs to be as near the optimum.

The source is uniform on a fixed sample, so that the optimum can be computed. The other solver takes batches,
which NumPy needs to be fast, and is given the better of two batch sizes. Both sides end with a pass over
`STEPS` fresh samples, as an estimate of the value and the masses needs.
"""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import ot
from scipy.spatial.distance import cdist

from advlab import semidiscrete
from advlab.core.arrays import Floats
from advlab.core.progress import Monitor
from advlab.semidiscrete.problem import Problem
from advlab.semidiscrete.rates import best_potentials
from advlab.semidiscrete.solver import checked_model
from benchmarks.transport import baselines
from benchmarks.transport.measuring import Row, duration, table

STEPS, STRENGTH, POINTS, SEEDS = 50_000, 0.02, 10_000, range(3)
BATCHES, BLOCK = (128, 512), 2000
GIVE_UP = 6  # times our own time
SLACK = 1.5  # errors are noisy and the steps double, so a near miss counts for the other side

SOURCE = np.random.default_rng(0).random((POINTS, 2))


def sample(rng: np.random.Generator, size: int) -> Floats:
    return SOURCE.take(rng.integers(POINTS, size=size), axis=0)


def ours(atoms: Floats, regularizer: str | None, seed: int) -> Floats:
    return semidiscrete.solve(
        sample, atoms, np.ones(len(atoms)), regularizer, STRENGTH, STEPS, seed
    ).potentials


def theirs(atoms: Floats, regularizer: str | None, batch: int, steps: int, seed: int) -> Floats:
    """POT, or its iteration with a NumPy oracle."""
    draw, count = partial(sample, np.random.default_rng(seed)), len(atoms)
    metric = partial(cdist, metric="sqeuclidean")  # faster than POT's own
    first_step = math.sqrt(count) / 3  # with POT's default, √(N·batch), it takes tens of times longer
    if regularizer in (None, "entropic"):
        options = {"metric": metric, "reg": STRENGTH * bool(regularizer)}
        average = ot.semidiscrete.solve_semidiscrete(
            atoms,
            draw,
            max_iter=steps // batch,
            batch_size=batch,
            lr0=first_step,
            decreasing_reg=False,
            **options,
        )
        for _ in range(STEPS // BLOCK):
            ot.semidiscrete.semidiscrete_atom_weights(atoms, draw(BLOCK), average, **options)
        return average

    def choices(potentials: Floats, size: int) -> Floats:
        return baselines.choices(str(regularizer), (potentials - metric(draw(size), atoms)) / STRENGTH)

    potentials, average = np.zeros(count), np.zeros(count)
    for t in range(1, steps // batch + 1):
        potentials += 3 * first_step / t ** (2 / 3) * (1 / count - choices(potentials, batch).mean(axis=0))
        average += (potentials - average) * 2 / (t + 1)
    for _ in range(STEPS // BLOCK):
        choices(average, BLOCK)
    return average


def comparison(count: int, regularizer: str | None) -> Row:
    atoms = np.random.default_rng(1).random((count, 2))
    model = checked_model(regularizer, STRENGTH, 1.5, count, np.arange(count))
    problem = Problem(atoms, np.full(count, 1 / count), model)
    costs = problem.costs(SOURCE)
    optimum = problem.objective(costs, best_potentials(problem, costs, Monitor()))[0].mean()

    def measure(solve: Callable[[int], Floats]) -> tuple[float, float]:
        """The least time and the mean suboptimality over the seeds."""
        times, errors = [], []
        for seed in SEEDS:
            started = time.perf_counter()
            found = solve(seed)
            times.append(time.perf_counter() - started)
            errors.append(optimum - problem.objective(costs, found)[0].mean())
        return min(times), float(np.mean(errors))

    ours(atoms, regularizer, 0)
    seconds, error = measure(partial(ours, atoms, regularizer))
    tries = []
    for batch in BATCHES:
        steps = STEPS // 2
        while True:
            their_seconds, their_error = measure(partial(theirs, atoms, regularizer, batch, steps))
            if their_error <= SLACK * error or their_seconds > GIVE_UP * seconds:
                break
            steps *= 2
        tries.append((their_error > SLACK * error, their_seconds, their_error))
    behind, their_seconds, their_error = min(tries)
    return (
        f"`{regularizer}`, {count} atoms",
        duration(seconds),
        f"{error:.1e}",
        "POT `solve_semidiscrete`" if regularizer in (None, "entropic") else "NumPy",
        duration(their_seconds),
        f"{their_error:.1e}",
        f"{'over ' * behind}{their_seconds / seconds:.1f}×",
    )


def comparisons() -> Iterator[Row]:
    for regularizer in (None, "entropic", "chi2", "tsallis", "hyperbolic", "chebyshev"):
        yield comparison(10, regularizer)
    for regularizer in (None, "entropic"):
        yield comparison(100, regularizer)


def main() -> None:
    header = ("Problem", "advlab", "Suboptimality", "Beside", "Its time", "Its suboptimality", "Speed-up")
    table(f"Semi-discrete transport, {STEPS:,} steps at λ = {STRENGTH}", header, comparisons())
