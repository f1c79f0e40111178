"""`advlab bound`: the risk or the cross-entropy at each budget, printed as it is found."""

import time
import warnings
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import advlab
from advlab.adversarial.least_budget import most_risk
from advlab.adversarial.losses import LOSSES
from advlab.adversarial.problem import Problem, make_problem
from advlab.adversarial.separation import first_meeting
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.cli import advice, cluster, sources, table
from advlab.cli.arguments import SUGGESTED_SECONDS
from advlab.cli.budgets import suggest_budgets
from advlab.cli.terminal import INTERRUPTED, printing_beside, say, status
from advlab.core.errors import TooLarge
from advlab.core.files import output_file
from advlab.core.progress import Step
from advlab.datasets import Dataset
from advlab.datasets.reading.reach import meaning
from advlab.export.records import record

_COMMON_FLAGS, _SINKHORN_FLAGS = ("norm", "order", "time_limit"), ("method", "eta", "tol", "accuracy")
_MEETING_SECONDS = 10  # to find where the first classes meet, or as long as the solves if that is more


def run(arguments: Namespace) -> int:
    # Budgets that are still to be chosen may be several, or the one for --risk.
    likely = arguments.eps or ([0.0, 1.0] if arguments.risk is None else [0.0])
    with printing_beside(_save_paths(arguments, likely)):
        return _run(arguments)


def _run(arguments: Namespace) -> int:
    data = sources.load(arguments)
    problem = make_problem(data.X, data.y, 0, arguments.norm, arguments.order, data.weights, data.reach)
    flags = _COMMON_FLAGS + _SINKHORN_FLAGS if arguments.loss == "0-1" else _COMMON_FLAGS
    options = {name: getattr(arguments, name) for name in flags} | {"reach": data.reach}
    least = None if arguments.risk is None else [_least_budget(data, arguments)]
    budgets = least or arguments.eps or _choose_budgets(problem, options)
    if options["time_limit"] is None and arguments.loss == "0-1":
        advice.warn_of_long_solves(problem, budgets)
    report, began = table.Report(budgets, arguments.json), time.monotonic()
    try:
        if not _solve(data, options, arguments, report):
            return INTERRUPTED
    except TooLarge as error:
        if arguments.eps or not report.records:
            raise
        say(f"note: The larger budgets are left out. {error}")
    if not arguments.json:
        advice.explain_new_data(report.rows, data, arguments)
    has_zero = any(row["converged"] and table.lower_bound(row)[1] == 0 for row in report.rows)
    if arguments.eps and has_zero and most_risk(problem):
        _first_meeting(problem, time.monotonic() - began)
    return 0


def _least_budget(data: Dataset, arguments: Namespace) -> float:
    settings = arguments.risk, arguments.norm, arguments.order, data.weights, data.reach
    try:
        eps = advlab.least_budget(
            data.X,
            data.y,
            *settings,
            time_limit=arguments.time_limit,
            callback=lambda _: status.report("Searching for the budget."),
        )
    except advlab.Stopped as error:
        raise ValueError(f"{error}; raise --time-limit") from None
    eps = advice.rounded_up(eps)
    means = meaning(data, eps, arguments.norm)
    say(f"note: A risk of {arguments.risk:g} takes eps {eps:.6g}, which means {means}.")
    return eps


def _choose_budgets(problem: Problem, options: dict[str, Any]) -> list[float]:
    """Also sets a time limit in `options`, since nobody has asked for a budget that takes hours."""
    if options["time_limit"] is None:
        options["time_limit"] = SUGGESTED_SECONDS
    budgets = suggest_budgets(problem, _first_meeting(problem, options["time_limit"]))
    say(
        "note: These budgets run to about where the risk levels off, with at most "
        f"{options['time_limit']:g} s for each. Choose others with --eps and --time-limit."
    )
    return budgets


def _first_meeting(problem: Problem, solving_seconds: float) -> float | None:
    """Also says where it is."""
    seconds = max(_MEETING_SECONDS, solving_seconds)
    status.show("Looking for the eps at which the first classes meet.")
    eps = first_meeting(problem.given, problem.y, problem.norm, problem.weights, seconds, problem.reach)
    if eps == 0:
        say("note: Points of different classes coincide, so the first classes meet at eps 0.")
    elif eps:
        say(f"note: The first classes meet at eps {advice.rounded_up(eps):.6g}. Below that, the bound is 0.")
    elif most_risk(problem):
        say(f"note: The eps at which the first classes meet was not found in {seconds:.0f} s.")
    return eps


def _solve(data: Dataset, options: dict[str, Any], arguments: Namespace, report: table.Report) -> bool:
    """False after Ctrl-C, or a signal that acts like it."""
    budgets = report.budgets
    targets = _save_paths(arguments, budgets)
    unfinished = ""
    loss, left_out = LOSSES[arguments.loss], {"left_out": data.left_out} if data.left_out else {}

    def finished(index: int, solution: Solution | CrossEntropy) -> None:
        # Signals wait for the file, and it comes before any printing, which fails once a terminal is closed.
        with output_file(targets[index]) if targets else nullcontext() as file:
            report.records[index] = (
                record(solution) | left_out | advice.new_data_fields(solution, data, arguments)
            )
            if file:
                advlab.save(solution, file)
        report.print_ready()
        working()

    def working(step: Step | None = None) -> None:
        nonlocal unfinished
        unfinished = ""
        if step is not None and 0 <= step.lower <= step.upper < loss.ceiling:
            bracket = f"{table.rounded_down(step.lower)} and {table.rounded_up(step.upper)}"
            unfinished = f"; the next lies between {bracket} ({step.seconds:.0f} s)"
        status.report(f"{len(report.records)} of {len(budgets)} solved{unfinished}")

    try:
        with (
            cluster.executor(arguments.scheduler) as executor,
            warnings.catch_warnings(record=True) as caught,
        ):
            loss.sweep(
                data.X,
                data.y,
                budgets,
                weights=data.weights,
                executor=executor,
                on_result=finished,
                callback=working,
                **options,
            )
    except KeyboardInterrupt:
        say(f"advlab: interrupted after {len(report.records)} of {len(budgets)} budgets{unfinished}")
        return False
    finally:
        report.close()
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say(f"warning: {message}")
    return True


def _save_paths(arguments: Namespace, budgets: list[float]) -> list[Path]:
    if (pattern := arguments.save) is None:
        return []
    if len(set(budgets)) > 1 and "{eps}" not in pattern:
        raise ValueError("with several budgets, --save needs {eps} in its file name, as in 'run-{eps}.npz'")
    return [sources.output_path(pattern.replace("{eps}", f"{eps:.12g}"), arguments.source) for eps in budgets]
