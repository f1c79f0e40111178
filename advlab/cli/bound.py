"""`advlab bound`: the risk at each budget, printed as it is found."""

import json
import warnings
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import advlab
from advlab.cli import cluster, sources, table
from advlab.cli.terminal import INTERRUPTED, StatusLine, say
from advlab.core.progress import Step
from advlab.export.records import record

if TYPE_CHECKING:
    from advlab.adversarial.solution import Solution

_SOLVER_FLAGS = ("norm", "order", "method", "time_limit", "eta", "tol", "accuracy")


def run(arguments: Namespace) -> int:
    targets = _save_paths(arguments.save, arguments.eps)
    report = _Report(arguments.eps, arguments.json)
    status = StatusLine()
    unfinished = ""

    def finished(index: int, solution: "Solution") -> None:
        status.clear()
        report.add(index, record(solution))
        if targets:
            advlab.save(solution, targets[index])
        working()

    def working(step: Step | None = None) -> None:
        nonlocal unfinished
        unfinished = ""
        if step is not None and 0 <= step.lower <= step.upper < 1:
            bracket = f"{table.rounded_down(step.lower)} and {table.rounded_up(step.upper)}"
            unfinished = f"; the next lies between {bracket} ({step.seconds:.0f} s)"
        status.show(f"{len(report.records)} of {len(arguments.eps)} solved{unfinished}")

    data = sources.load(arguments)
    status.show("Starting the solver. The first run compiles it, which takes a while.")
    try:
        with (
            cluster.executor(arguments.scheduler) as executor,
            warnings.catch_warnings(record=True) as caught,
        ):
            advlab.sweep(
                data.X,
                data.y,
                arguments.eps,
                weights=data.weights,
                executor=executor,
                on_result=finished,
                callback=working,
                **{name: getattr(arguments, name) for name in _SOLVER_FLAGS},
            )
    except KeyboardInterrupt:
        status.clear()
        say(f"advlab: interrupted after {len(report.records)} of {len(arguments.eps)} budgets{unfinished}")
        return INTERRUPTED
    finally:
        status.clear()
        report.close()
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say(f"warning: {message}")
    return 0


class _Report:
    """Prints rows in the order that they were asked for, each as soon as those before it are known."""

    def __init__(self, budgets: list[float], as_json: bool) -> None:
        self.records: dict[int, dict[str, Any]] = {}
        self._waiting = list(range(len(budgets)))
        self._as_json = as_json
        self._begun = False

    def add(self, index: int, found: dict[str, Any]) -> None:
        self.records[index] = found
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
        if not self._begun:
            print(table.heading())
        self._begun = True
        print(table.line(self.records[index]), flush=True)


def _save_paths(pattern: str | None, budgets: list[float]) -> list[Path]:
    """Checked before the solve, so that no work is lost to a slip in the name."""
    if pattern is None:
        return []
    if len(set(budgets)) > 1 and "{eps}" not in pattern:
        raise ValueError("with several budgets, --save needs {eps} in its file name, as in 'run-{eps}.npz'")
    paths = [Path(pattern.replace("{eps}", f"{eps:.12g}")).expanduser() for eps in budgets]
    for path in paths:
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(
                f"cannot save to {path}: {'it is a folder' if path.is_dir() else 'no such folder'}"
            )
    return paths
