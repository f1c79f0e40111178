"""A view's messages for one position. These functions wait for their work, so no event loop calls them."""

import logging
import math
from collections.abc import Callable, Hashable
from typing import TypeVar

from advlab.engine.engine import PASSING, explain
from advlab.engine.task import Budget, Task
from advlab.engine.work import Work
from advlab.live.view import Fields, Position, View, encode
from advlab.plots.common.sketch import sketching
from advlab.studies.solving import extended

T = TypeVar("T")

_log = logging.getLogger(__name__)


def frame_of(view: View, at: Position, work: Work) -> str:
    """A failure that will not pass is the position's final frame. One that may pass is raised."""
    work.begin()
    try:
        result = view.compute(at, work)
        state: Fields = {"final": work.spent == math.inf, "provisional": work.provisional}
        if not state["final"]:
            state |= {"seconds": work.spent, "moreSeconds": extended(work.spent)}
        key = ("frame", view.digest, view.key(at), work.gaps)
        return drawn(key, lambda _: view.frame_message(at, **state, **view.frame(at, result)), work)
    except PASSING:
        raise
    except Exception as error:
        work.begin()
        return view.frame_message(at, final=True, error=told(error))


def overview_of(view: View, at: Position, work: Work) -> str | None:
    """The pictures that span the main slider, with what is known so far. None if the view has none."""
    work.begin()
    if (curves := view.curves(at, work)) is None:
        return None
    line = view.line(at)
    key = ("overview", view.digest, *line.values(), work.gaps)
    return drawn(key, lambda _: encode("overview", **line, **view.overview(at, curves)), work)


def drawn(key: Hashable, draw: Callable[[Budget], T], work: Work) -> T:
    """The last step of an answer, in which figures are plain data."""

    def run(budget: Budget) -> T:
        with sketching():
            return draw(budget)

    return work.get(Task(key, run, "Drawing"), urgent=True)


def spent_on(view: View, at: Position) -> float | None:
    """The allowance behind the frame that known results give: 0 if it lacks a part, None if there is none."""
    probe = Work("")
    try:
        return None if probe.known(view.compute, at) is None else probe.spent
    except Exception:  # it fails again in `frame_of`, which tells the browser
        return None


def told(error: Exception) -> str:
    if not isinstance(error, ValueError | MemoryError):
        _log.error("A live view failed", exc_info=error)
    return explain(error)
