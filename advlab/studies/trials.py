"""Timed solves. Each starts cold, after compilation."""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import advlab
from advlab.adversarial.analysis import group_orders
from advlab.adversarial.entropic.theorems import Trace, trace
from advlab.adversarial.problem import make_problem
from advlab.adversarial.solution import Solution
from advlab.core.errors import ShortOfMemory
from advlab.core.progress import Monitor
from advlab.core.threads import processor_seconds, single_threaded
from advlab.engine.task import Budget, Task
from advlab.plots.solvers import heaviest_meetings
from advlab.studies import kernels
from advlab.studies.problem import Settings
from advlab.studies.stopwatch import timed

# The page stops Sinkhorn on purpose and says so. A filter around each call would not be thread safe.
warnings.filterwarnings("ignore", "Sinkhorn stopped before it converged")

_MOST_SMALL_GROUPS, _MOST_GROUPS = 3_000_000, 1_000_000  # a few hundred megabytes for each solve
_TOO_SLOW = "The groups were not listed in time."


@dataclass(frozen=True)
class Run:
    """`solution` has the bounds and the history, but of its `meetings` groups only the heaviest."""

    solution: Solution
    meetings: int

    @property
    def share_kept(self) -> float:
        """The part of the error that the remaining groups cause."""
        kept = float(self.solution.masses @ (group_orders(self.solution) - 1))
        return kept / self.solution.risk if self.solution.risk else 1.0


@dataclass(frozen=True)
class Trial:
    """One solve to time. `blur` is Sinkhorn's η and tolerance, or None for the exact solver."""

    problem: Settings
    blur: tuple[float, float] | None
    groups_kept: int = 0

    def task(self, label: str) -> Task[Run | str]:
        """Gives the run, or the reason why it is too large."""
        return Task(
            ("timed", self.problem.key, self.blur, self.groups_kept),
            self._run,
            label,
            kernels.SINKHORN if self.blur else kernels.EXACT,
            finished=lambda run: isinstance(run, str) or bool(run.solution.converged),
            heavy=self.blur is not None or self.problem.heavy,
        )

    def traced(self) -> Task[Trace | str | None]:
        """Like `task`, for the paper's own Sinkhorn. Gives None where no points can meet."""
        return Task(
            ("traced", self.problem.key, self.blur),
            self._trace,
            "Running Sinkhorn",
            kernels.SINKHORN,
            finished=lambda found: found != _TOO_SLOW and (not isinstance(found, Trace) or found.converged),
            heavy=True,
        )

    @property
    def options(self) -> dict[str, Any]:
        problem = self.problem
        shared = problem.options | {"weights": problem.data.weights}
        if self.blur is None:
            return shared
        few = (problem.order or len(problem.data.classes)) <= 3
        most = _MOST_SMALL_GROUPS if few else _MOST_GROUPS
        return shared | {"method": "sinkhorn", "eta": self.blur[0], "tol": self.blur[1], "max_groups": most}

    def _trace(self, budget: Budget) -> Trace | str | None:
        problem, data, options = self.problem, self.problem.data, self.options
        checked = make_problem(
            data.X, data.y, problem.eps, problem.norm, problem.order, data.weights, data.reach
        )
        monitor = Monitor(budget.limit(), clock=processor_seconds)
        try:
            with single_threaded():
                return trace(checked, options["eta"], options["tol"], options["max_groups"], monitor)
        except ShortOfMemory:
            raise
        except advlab.TooLarge as refusal:
            return str(refusal)
        except advlab.Stopped:
            return _TOO_SLOW

    def _run(self, budget: Budget) -> Run | str:
        problem, data = self.problem, self.problem.data
        solve = partial(advlab.solve, data.X, data.y, problem.eps, **self.options)
        try:
            found = timed(budget, budget.allowance, solve)
        except ShortOfMemory:
            raise  # it may pass, so it must not be kept
        except advlab.TooLarge as refusal:
            return str(refusal)
        return Run(heaviest_meetings(found, self.groups_kept), meeting_count(found))


def meeting_count(solution: Solution) -> int:
    return int(np.count_nonzero(group_orders(solution) > 1))
