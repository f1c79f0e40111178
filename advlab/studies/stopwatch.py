"""The one clock of timed solves.

It reads the processor time of the solve itself, on one core, so neither pauses for other visitors nor
the drawing of the page count.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from advlab.core.progress import Step
from advlab.core.threads import processor_seconds, single_threaded
from advlab.engine.task import Budget


def timed(budget: Budget, seconds: float, solve: Callable[..., Any]) -> Any:
    """The result of `solve(callback=...)`, stopped after `seconds`, with its history on this clock."""
    started, clock = processor_seconds(), dict[float, float]()

    def watch(step: Step) -> bool:
        spent = clock.setdefault(step.seconds, processor_seconds() - started)
        return budget.stopped() or spent >= seconds

    with single_threaded():
        found = solve(callback=watch)
    ended = processor_seconds() - started  # steps after a stop are not reported
    return replace(
        found, history=tuple(replace(s, seconds=clock.get(s.seconds, ended)) for s in found.history)
    )
