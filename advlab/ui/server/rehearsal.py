"""Visits the real pages without a browser, so that all that they compute is on disk before a class."""

import functools
import logging
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from streamlit.testing.v1 import AppTest
from threadpoolctl import threadpool_limits

from advlab.core import resources
from advlab.engine.work import Work, engine
from advlab.live import feed, frames
from advlab.live.lessons.screens import Place
from advlab.live.view import Position, View
from advlab.studies import solving
from advlab.studies.lessons import files
from advlab.ui import navigation
from advlab.ui.server.startup import SHELL

_PATIENCE_SECONDS = 3600
_VISITOR = "rehearsal"


@dataclass(frozen=True)
class Visit:
    """One link. A `thorough` visit also works on the steps of its slider that take over a second."""

    title: str
    page: str
    query: tuple[tuple[str, str], ...] = ()
    thorough: bool = False


def visits_to_sets(names: Sequence[str], norms: Sequence[str]) -> Iterator[Visit]:
    """Page by page, so that visits side by side seldom solve the same problems."""
    for norm in norms:
        for page in navigation.PAGES:
            for name in names if page.sidebar != "none" else ():
                yield Visit(f"{page.title} on {name}, {norm}", page.name, (("data", name), ("norm", norm)))


def other_visits() -> Iterator[Visit]:
    """The pages without a data set, and the answer to each step of each lesson."""
    yield from (Visit(page.title, page.name) for page in navigation.PAGES if page.sidebar == "none")
    for name, lesson in files.find_lessons()[0].items():
        for step in range(1, len(lesson.steps) + 1):
            query = Place(name, step, revealed=True).query
            yield Visit(f"Lesson {name}, step {step}", "lessons", tuple(query.items()))


def rehearse(visit: Visit) -> Visit | None:
    """Returns the thorough visit that is still due, if any. Raises ValueError if the page fails."""
    _begin()
    app, complete = _run(visit, dict(visit.query)), True
    if "live_channel" in app.session_state:
        channel = app.session_state["live_channel"]
        complete = _fill(channel.view, channel.view.position(channel.values), visit.thorough)
    elif not visit.query:
        for tab in app.tabs[1:]:
            _run(visit, {"tab": tab.label})
    engine.flush()
    return None if complete or visit.thorough else replace(visit, thorough=True)


@functools.cache
def _begin() -> None:
    logging.disable(logging.WARNING)  # Streamlit warns that there is no server
    threadpool_limits(1)
    engine.keep_on_disk()


def _run(visit: Visit, query: dict[str, Any]) -> AppTest:
    app = AppTest.from_file(str(SHELL), default_timeout=_PATIENCE_SECONDS)
    app.switch_page(str(resources.PAGES / f"{visit.page}.py"))
    app.query_params.update(query)
    for failure in app.run().exception:
        raise ValueError(failure.value)
    return app


def _fill(view: View, focus: Position, thorough: bool) -> bool:
    """Every frame that a visitor who stays at `focus` is sent, then the curves. False if some were slow."""
    slider, slow = view.main.name, set[Hashable]()
    with Work(_VISITOR, solving.FIRST_SECONDS) as work:
        frames.frame_of(view, focus, work)
    positions = {view.key(at): at for at in (*view.ahead(focus), *view.along(focus))}
    with Work(_VISITOR, solving.FIRST_SECONDS if thorough else feed.PREFETCH_SECONDS) as work:
        for at in sorted(positions.values(), key=lambda at: at[slider]):
            if (line := view.key({**at, slider: None})) not in slow:
                frames.frame_of(view, at, work)
                if work.spent < math.inf and not thorough:
                    slow.add(line)
        frames.overview_of(view, focus, work)
    return not slow
