"""Solving at many values of ε, here or on an executor."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from advlab.adversarial.problem import check_budgets, make_problem
from advlab.adversarial.solution import Solution
from advlab.adversarial.solver import solve, unconverged_message
from advlab.core.progress import HEARTBEAT_SECONDS, Callback, Monitor, Step, warn_unconverged

_MOST_TASKS = 16  # each carries the data, and starts cold


def sweep(
    X: ArrayLike,
    y: Any,
    eps_values: Iterable[float],
    *,
    executor: Executor | None = None,
    on_result: Callable[[int, Solution], object] | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> list[Solution]:
    """One solution for each ε, in the order given. `options` are those of `solve`, and hold for each ε.

    The values are solved from the smallest up, and each exact solve starts from the one before.

    Parameters
    ----------
    executor : Solves runs of neighbouring values side by side. For Dask, `client.get_executor()`.
    on_result : Called with `(index, solution)` as each one is ready.
    callback : Once it returns true, the values that are left get the brackets that need no work.
    """
    budgets = check_budgets(eps_values)
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "for Dask, pass client.get_executor()"
        )
    problem = make_problem(
        X, y, 0, options.get("norm", "l2"), options.get("order"), options.get("weights"), options.get("reach")
    )
    rising = sorted(range(len(budgets)), key=budgets.__getitem__)
    solutions: dict[int, Solution] = {}

    def keep(index: int, solution: Solution) -> None:
        solutions[index] = solution
        if on_result is not None:
            on_result(index, solution)

    if executor is not None and rising:
        size = math.ceil(len(rising) / _MOST_TASKS)
        runs = [rising[at : at + size] for at in range(0, len(rising), size)]
        monitor = Monitor(callback, bounds=(0.0, 1.0))
        for index, solution in _solve_remotely(
            executor, problem.given, problem.y, budgets, runs, options, monitor
        ):
            if solution.method == "sinkhorn" and not solution.converged:
                warn_unconverged(unconverged_message(solution))
            keep(index, replace(solution, X=problem.given, y=problem.y))
        options["time_limit"] = 0  # only a stop leaves anything to do
    left = [index for index in rising if index not in solutions]
    here = _solve_in_turn(problem.given, problem.y, [budgets[index] for index in left], callback, options)
    for index, solution in zip(left, here, strict=True):
        keep(index, solution)
    return [solutions[index] for index in range(len(budgets))]


def _solve_in_turn(
    X: ArrayLike, y: Any, budgets: list[float], callback: Callback | None, options: dict[str, Any]
) -> Iterator[Solution]:
    options = dict(options)

    def listen(step: Step) -> bool:
        if stop := bool(callback and callback(step)):
            options.update(time_limit=0, callback=None)
        return stop

    options["callback"] = listen if callback else None
    for eps in budgets:
        options["start"] = solution = solve(X, y, eps, **options)
        yield solution


def _solve_remotely(
    executor: Executor,
    X: ArrayLike,
    y: Any,
    budgets: list[float],
    runs: list[list[int]],
    options: dict[str, Any],
    monitor: Monitor,
) -> Iterator[tuple[int, Solution]]:
    pending = {
        executor.submit(_solve_run, X, y, [budgets[i] for i in run], dict(options)): run for run in runs
    }
    try:
        while pending and not monitor.should_stop():
            done = wait(pending, HEARTBEAT_SECONDS, FIRST_COMPLETED).done
            for future in sorted(done, key=lambda future: budgets[pending[future][0]]):
                yield from zip(pending.pop(future), future.result(), strict=True)
    finally:
        for future in pending:
            future.cancel()


def _solve_run(X: ArrayLike, y: Any, budgets: list[float], options: dict[str, Any]) -> list[Solution]:
    """A worker's task. The caller has the points already, so they do not travel back."""
    return [
        replace(solution, X=np.empty((0, 0))) for solution in _solve_in_turn(X, y, budgets, None, options)
    ]
