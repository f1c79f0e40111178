"""Where a visitor is in the lessons. The URL holds it, so links and the Back button work."""

from dataclasses import dataclass

import streamlit as st

from advlab.studies.lessons.files import Lesson, LessonStep
from advlab.studies.parameters import LIVE, Parameter, choice
from advlab.ui import internals
from advlab.ui.state import controls, settings, url

_APPLIED = "lesson_applied"
_IN_PICTURE = {"attack": LIVE, "training": ("eps", "view")}  # the shared controls of the live ones


@dataclass(frozen=True)
class Place:
    """`step` counts from 1."""

    lesson: str
    step: int = 1
    revealed: bool = False

    @property
    def query(self) -> dict[str, str]:
        return {"lesson": self.lesson, "step": str(self.step)} | ({"show": "answer"} if self.revealed else {})


def from_url(lessons: dict[str, Lesson]) -> Place | None:
    """None stands for the list of lessons. A step that is not there is the first."""
    if (name := url.value(choice("lesson", tuple(lessons)))) is None:
        st.session_state.pop(_APPLIED, None)
        return None
    step = url.value(choice("step", range(1, len(lessons[name].steps) + 1))) or 1
    return Place(name, step, bool(url.value(choice("show", ("answer",)))))


def go(place: Place | None) -> None:
    """For a button's callback."""
    url.clear()
    for name, text in place.query.items() if place else ():
        url.keep(Parameter(name, str), text)
    url.write()


def set_controls(place: Place, step: LessonStep) -> None:
    """Give the shared controls a step's values on arrival, and put what the visitor changes in the URL."""
    wanted, names = step.controls, _IN_PICTURE.get(step.picture, ()) if place.revealed else ()
    if internals.is_history_navigation() or st.session_state.get(_APPLIED) != (place, wanted):
        controls.reset(**{name: value for name, value in vars(wanted).items() if name != "points" or value})
        controls.read_url(names, wanted)
        st.session_state[_APPLIED] = place, wanted
    if names:
        settings.fit_and_keep(names, wanted)
