"""The lesson player in the app. The URL holds the visitor's place, so links and the Back button work."""

import contextlib
from functools import partial
from urllib.parse import urlencode

import streamlit as st

from advlab.live.lessons import screens
from advlab.live.lessons.screens import Place
from advlab.live.view import Fields
from advlab.live.views.attack import AttackView
from advlab.live.views.training import TrainingView
from advlab.studies.lessons import files, measures
from advlab.studies.lessons.files import Lesson, LessonStep
from advlab.studies.parameters import LIVE, Parameter, choice
from advlab.ui import internals, page_work
from advlab.ui.components import live_view
from advlab.ui.components.mounting import component
from advlab.ui.state import controls, settings, url

_KEY = "lessons"
_APPLIED = "lesson_applied"
_IN_PICTURE = {"attack": LIVE, "training": ("eps", "view")}  # the shared controls of the live ones


def show() -> None:
    lessons, faults = files.find_lessons()
    here = _from_url(lessons)
    data = _step(lessons, here) if here else screens.contents(lessons, faults)
    mount = component("lessons", "lessons/static", screens.HTML, screens.CSS, isolate_styles=False)
    mount(key=_KEY, data=data, on_go_change=_go, on_edit_change=partial(live_view.apply_edit, _KEY))


def _step(lessons: dict[str, Lesson], here: Place) -> Fields:
    step = lessons[here.lesson].steps[here.step - 1]
    _set_controls(here, step)
    with page_work.start(measures.SECONDS) as work:
        screen = screens.screen(lessons, here, work)
    if screen.get("picture") == {"kind": "live"}:
        kind = AttackView if step.picture == "attack" else TrainingView
        problem = settings.current(allow_empty=kind is AttackView)
        screen["picture"] |= live_view.connect(kind, problem, vars(step.network))[1]
    elif step.exercise and not here.revealed:
        given = {name: url.value(Parameter(name, str)) for name in ("work", "points")}
        screen["query"] = urlencode({name: text for name, text in given.items() if text})
    return screen


def _from_url(lessons: dict[str, Lesson]) -> Place | None:
    """None stands for the list of lessons. A step that is not there is the first."""
    if (name := url.value(choice("lesson", tuple(lessons)))) is None:
        st.session_state.pop(_APPLIED, None)
        return None
    step = url.value(choice("step", range(1, len(lessons[name].steps) + 1))) or 1
    revealed = lessons[name].steps[step - 1].answer and url.value(choice("show", ("answer",)))
    return Place(name, step, bool(revealed))


def _go() -> None:
    url.clear()
    with contextlib.suppress(KeyError, TypeError):  # the list of lessons, or nonsense
        for name, text in Place(**st.session_state[_KEY]["go"]["place"]).query.items():
            url.keep(Parameter(name, str), str(text))


def _set_controls(place: Place, step: LessonStep) -> None:
    """Give the shared controls a step's values on arrival, and put what the visitor changes in the URL."""
    wanted, names = step.controls, _IN_PICTURE.get(step.picture, ()) if place.revealed else ()
    if internals.is_history_navigation() or st.session_state.get(_APPLIED) != (place, wanted):
        controls.reset(**{name: value for name, value in vars(wanted).items() if name != "points" or value})
        controls.read_url(names, wanted)
        st.session_state[_APPLIED] = place, wanted
    if names:
        settings.fit_and_keep(names, wanted)
