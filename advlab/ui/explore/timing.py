"""Timed solves. Each starts cold on one core, after compilation, and other visitors' turns do not count."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

import advlab
from advlab.adversarial.analysis import group_orders
from advlab.core.progress import Step
from advlab.core.threads import single_threaded
from advlab.plots.solvers import heaviest_meetings
from advlab.ui.scheduler import Job
from advlab.ui.settings import Settings
from advlab.ui.transport.common import Stopwatch

if TYPE_CHECKING:
    from advlab.adversarial.solution import Solution

# The page stops Sinkhorn on purpose and says so. A filter around each call would not be thread safe.
warnings.filterwarnings("ignore", "Sinkhorn stopped before it converged")

_MOST_SMALL_GROUPS, _MOST_GROUPS = 3_000_000, 1_000_000  # a few hundred megabytes for each solve


@dataclass(frozen=True)
class Run:
    """`solution` has the bounds and the history, but of its `meetings` groups only the heaviest."""

    solution: "Solution"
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
    seconds: float
    groups_kept: int = 0

    @property
    def key(self) -> Hashable:
        return "timed", self.problem.key, self.blur, self.seconds, self.groups_kept

    @property
    def options(self) -> dict[str, Any]:
        if self.blur is None:
            return {}
        few = (self.problem.order or len(self.problem.data.classes)) <= 3
        most = _MOST_SMALL_GROUPS if few else _MOST_GROUPS
        return {"method": "sinkhorn", "eta": self.blur[0], "tol": self.blur[1], "max_groups": most}

    def run(self, job: Job) -> Run | str:
        """The run, or the reason why it does not fit in memory. It reports its history so far."""
        problem, data = self.problem, self.problem.data
        stopwatch, steps = Stopwatch(job, self.seconds), list[Step]()

        def watch(step: Step) -> bool:
            stop = stopwatch(step)
            if not steps or step.iteration != steps[-1].iteration:
                steps.extend(stopwatch.without_pauses([step]))
                job.report(partial=tuple(steps))
            return stop

        options = self.options | {"norm": problem.norm, "order": problem.order, "weights": data.weights}
        try:
            with single_threaded():  # other threads would work on while the clock is paused
                found = advlab.solve(data.X, data.y, problem.eps, callback=watch, **options)
        except advlab.TooLarge as refusal:
            return str(refusal)
        history = tuple(stopwatch.without_pauses(found.history))
        kept = replace(heaviest_meetings(found, self.groups_kept), history=history)
        return Run(kept, int(np.count_nonzero(group_orders(found) > 1)))
