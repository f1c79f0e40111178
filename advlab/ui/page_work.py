"""A page's `Work`: it shows a progress bar while it waits, and ends with a run that is out of date."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import streamlit as st

from advlab.engine.scheduler import Job
from advlab.engine.task import Task
from advlab.engine.work import Work, status
from advlab.studies.solving import FIRST_SECONDS
from advlab.ui import internals

QUIET_SECONDS = 0.3  # shorter waits show nothing, so that quick pages do not flicker
REDRAW_SECONDS = 0.5

T = TypeVar("T")
Show = Callable[[Any], object]

_SLOT = "progress_slot"
_this_run = threading.local()


def begin_run() -> None:
    """The shell calls this before anything that may wait."""
    _this_run.began, _this_run.answers = time.monotonic(), {}
    # Progress floats over the page from this one place, so that a wait moves and remounts nothing.
    st.session_state[_SLOT] = st.container(key="progress").empty()


def once_a_run(function: Callable[[], T]) -> T:
    """Its result from earlier in this run of a page, if there is one."""
    answers = getattr(_this_run, "answers", {})
    if function not in answers:
        answers[function] = function()
    return answers[function]


@contextlib.contextmanager
def start(seconds: float = FIRST_SECONDS, show: Show | None = None) -> Iterator[Work]:
    """`show` is called twice a second with a task's partial value, if that has changed."""
    with _ProgressBar(show) as bar, Work(internals.session_id(), seconds, watch=bar.watch) as work:
        work.began = getattr(_this_run, "began", work.began)
        yield work


def get(task: Task[T], show: Show | None = None) -> T:
    with start(show=show) as work:
        return work.get(task)


class _ProgressBar(contextlib.AbstractContextManager):
    """Appears only if the wait is long enough to notice."""

    def __init__(self, show: Show | None) -> None:
        self._show = show
        self._shown: Any = None
        self._slot: Any = None
        self._started = time.monotonic()
        self._next_draw = self._started + QUIET_SECONDS

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._slot is not None and (kind is None or issubclass(kind, Exception)):
            self._slot.empty()

    def watch(self, task: Task[Any], job: Job) -> None:
        shared = st.session_state.get(_SLOT)  # reading the state is where Streamlit ends an abandoned run
        if (now := time.monotonic()) < self._next_draw:
            return
        if self._slot is None:
            self._slot = st.empty() if internals.in_fragment() or shared is None else shared
        seconds, progress = now - self._started, job.progress
        # Of an unknown total, the bar shows only that time passes.
        done = seconds / (seconds + 10) if progress.fraction is None else progress.fraction
        self._slot.progress(min(max(done, 0.0), 1.0), f"{status(task, job)} ({seconds:.0f} s)")
        if self._show and progress.partial is not None and progress.partial is not self._shown:
            self._shown = progress.partial
            self._show(progress.partial)
        self._next_draw = time.monotonic() + REDRAW_SECONDS
