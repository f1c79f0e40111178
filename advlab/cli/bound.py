"""`advlab bound`: the risk or the cross-entropy at each budget, printed as it is found."""

import json
import time
import warnings
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import advlab
from advlab.adversarial.geometry.reach import divided
from advlab.adversarial.least_budget import most_risk
from advlab.adversarial.losses import LOSSES
from advlab.adversarial.problem import make_problem
from advlab.adversarial.separation import first_meeting
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.cli import advice, cluster, new_data, sources, table
from advlab.cli.arguments import SUGGESTED_SECONDS
from advlab.cli.budgets import suggest_budgets
from advlab.cli.terminal import INTERRUPTED, StatusLine, printing_beside, say
from advlab.core.errors import TooLarge
from advlab.core.files import output_file, writable_path
from advlab.core.progress import Step
from advlab.datasets import Dataset
from advlab.datasets.entries import NAMES
from advlab.datasets.reading.reach import meaning
from advlab.export.records import record

_COMMON_FLAGS, _SINKHORN_FLAGS = ("norm", "order", "time_limit"), ("method", "eta", "tol", "accuracy")
_MEETING_SECONDS = 10  # to find where the first classes meet, or as long as the solves if that is more


def run(arguments: Namespace) -> int:
    with printing_beside(
        _save_paths(arguments.save, arguments.eps or [0.0, 1.0][: 1 + (arguments.risk is None)])
    ):
        return _run(arguments)


def _run(arguments: Namespace) -> int:
    data = sources.load(arguments)
    from_file = arguments.source not in NAMES
    if from_file:
        advice.name_features(data)
    advice.warn_of_dominance(data, arguments.norm, from_file)
    flags = _COMMON_FLAGS + _SINKHORN_FLAGS if arguments.loss == "0-1" else _COMMON_FLAGS
    options = {name: getattr(arguments, name) for name in flags} | {"reach": data.reach}
    status = StatusLine()
    status.show("Starting the solver. The first run compiles it, which takes a while.")
    try:
        least = None if arguments.risk is None else [_least_budget(data, arguments, status)]
        budgets = least or arguments.eps or _choose_budgets(data, options, status)
        if options["time_limit"] is None and arguments.loss == "0-1":
            status.clear()
            advice.warn_of_long_solves(data, budgets, arguments.norm, arguments.order)
        report, began = _Report(budgets, arguments.json), time.monotonic()
        try:
            if not _solve(data, options, arguments, report, status):
                return INTERRUPTED
        except TooLarge as error:
            if arguments.eps or not report.records:
                raise
            say(f"note: The larger budgets are left out. {error}")
        rows = [row for _, row in sorted(report.records.items())]
        if not arguments.json:
            new_data.explain(rows, data, arguments)
        if arguments.eps and any(row["converged"] and table.lower_bound(row)[1] == 0 for row in rows):
            _explain_zero(data, arguments, max(_MEETING_SECONDS, time.monotonic() - began), status)
    finally:
        status.clear()
    return 0


def _least_budget(data: Dataset, arguments: Namespace, status: StatusLine) -> float:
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
    status.clear()
    eps = advice.rounded_up(eps)
    say(f"note: A risk of {arguments.risk:g} takes eps {eps:.6g}: {meaning(data, eps, arguments.norm)}.")
    return eps


def _choose_budgets(data: Dataset, options: dict[str, Any], status: StatusLine) -> list[float]:
    """Also sets a time limit in `options`, since nobody has asked for a budget that takes hours."""
    if options["time_limit"] is None:
        options["time_limit"] = SUGGESTED_SECONDS
    seconds = max(_MEETING_SECONDS, options["time_limit"])
    first = first_meeting(data.X, data.y, options["norm"], data.weights, seconds, data.reach)
    budgets = suggest_budgets(divided(data.X, data.reach), data.y, options["norm"], data.weights, first)
    status.clear()
    if first is not None:
        advice.name_first_meeting(first)
    say(
        "note: These budgets run to about where the risk levels off, with at most "
        f"{options['time_limit']:g} s for each. Choose others with --eps and --time-limit."
    )
    return budgets


def _explain_zero(data: Dataset, arguments: Namespace, seconds: float, status: StatusLine) -> None:
    if not most_risk(
        make_problem(data.X, data.y, 0, arguments.norm, arguments.order, data.weights, data.reach)
    ):
        return  # no points may meet at any budget
    status.show("Looking for the eps at which the first classes meet.")
    first = first_meeting(data.X, data.y, arguments.norm, data.weights, seconds, data.reach)
    status.clear()
    if first is None:
        say(f"note: The eps at which the first classes meet was not found in {seconds:.0f} s.")
    else:
        advice.name_first_meeting(first)


def _solve(
    data: Dataset, options: dict[str, Any], arguments: Namespace, report: "_Report", status: StatusLine
) -> bool:
    """False after Ctrl-C, or a signal that acts like it."""
    budgets = report.budgets
    targets = _save_paths(arguments.save, budgets)
    unfinished = ""
    loss = LOSSES[arguments.loss]

    def finished(index: int, solution: Solution | CrossEntropy) -> None:
        # Signals wait for the file, and it comes before any printing, which fails once a terminal is closed.
        with output_file(targets[index]) if targets else nullcontext() as file:
            report.records[index] = record(solution) | new_data.fields(solution, data, arguments)
            if file:
                advlab.save(solution, file)
        status.clear()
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
        status.clear()
        say(f"advlab: interrupted after {len(report.records)} of {len(budgets)} budgets{unfinished}")
        return False
    finally:
        status.clear()
        report.close()
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say(f"warning: {message}")
    return True


class _Report:
    """Prints rows in the order that they were asked for, each as soon as those before it are known."""

    def __init__(self, budgets: list[float], as_json: bool) -> None:
        self.budgets = budgets
        self.records: dict[int, dict[str, Any]] = {}
        self._waiting = list(range(len(budgets)))
        self._as_json = as_json
        self._begun = False

    def print_ready(self) -> None:
        while not self._as_json and self._waiting and self._waiting[0] in self.records:
            self._print(self._waiting.pop(0))

    def close(self) -> None:
        """Print whatever has been found, also after a failure."""
        rest = [index for index in self._waiting if index in self.records]
        if not self._as_json:
            for index in rest:
                self._print(index)
        elif rest:
            print(json.dumps([self.records[index] for index in rest], indent=2), flush=True)

    def _print(self, index: int) -> None:
        width = table.eps_width(self.budgets)
        if not self._begun:
            print(table.heading(self.records[index], width))
        self._begun = True
        print(table.line(self.records[index], width), flush=True)


def _save_paths(pattern: str | None, budgets: list[float]) -> list[Path]:
    if pattern is None:
        return []
    if len(set(budgets)) > 1 and "{eps}" not in pattern:
        raise ValueError("with several budgets, --save needs {eps} in its file name, as in 'run-{eps}.npz'")
    return [writable_path(pattern.replace("{eps}", f"{eps:.12g}")) for eps in budgets]
