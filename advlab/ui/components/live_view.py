"""Puts a live view on a page, and turns what the visitor did in it into the controls' values."""

import contextlib
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from advlab.engine.work import Work
from advlab.live import assets, channels
from advlab.live.view import Fields, Position, View
from advlab.live.views.figures import Exports, FigureView
from advlab.live.views.problem import ProblemView
from advlab.studies import drawing
from advlab.studies.parameters import LIVE, Parameter, choice
from advlab.studies.problem import Settings
from advlab.ui import internals, page_work
from advlab.ui.components.mounting import component
from advlab.ui.state import controls, url

Shown = TypeVar("Shown", bound=ProblemView)

_KEY, _OWN = "live", "live_parameters"
_PICTURE_SECONDS = 1.0


def show(kind: type[Shown], problem: Settings) -> tuple[Shown, Position]:
    """Mount a view of `problem`, without waiting for any solve. Returns it, and where its controls rest."""
    view, data = connect(kind, problem)
    mount = component("live", "static", assets.HTML, assets.CSS)
    events = {"on_edit_change": partial(apply_edit, _KEY), "on_rows_change": lambda: None}
    mount(key=_KEY, data=data | {"rows": view.renderer != "figures"}, **events)
    return view, view.position(data["values"])


def connect(kind: type[Shown], problem: Settings, preset: Position | None = None) -> tuple[Shown, Fields]:
    """The view, and what the browser needs to reach it. A `preset` replaces its own controls' defaults."""
    chosen = controls.current()
    features = chosen.view

    view = page_work.get(kind.laying_out(problem, features))
    values: dict[str, Any] = {"eps": problem.eps, "order": problem.order, "view": features}
    values |= {"layers": chosen.layers, "picture": chosen.picture}
    own = st.session_state[_OWN] = _own_parameters(view, preset or {})
    values |= {name: url.value(parameter) for name, parameter in own.items()}
    url.finish()
    channel = st.session_state.setdefault("live_channel", channels.Channel(internals.session_id()))
    channel.view, channel.values = view, values
    return view, {
        "token": channels.register(channel),
        "name": kind.__name__,
        "renderer": view.renderer,
        "scene": view.id,
        "revision": st.session_state.get("live_revision", 0),
        "values": values,
    }


def exports(view: FigureView, at: Position) -> Callable[[], Exports]:
    """For the Download menu, which asks when it opens what has been solved by then."""
    return lambda: view.exports(at, Work(""))


def clicked_rows() -> Any:
    """Those behind the mark that the visitor has just clicked on, if any. The browser may send anything."""
    return st.session_state[_KEY].get("rows")


def wait_for_picture() -> None:
    """Let the view's first frame go out before the slow parts of a page, if that is soon."""
    channel, deadline = st.session_state["live_channel"], time.monotonic() + _PICTURE_SECONDS
    while channel.pictured != channel.view.id and time.monotonic() < deadline:
        time.sleep(0.02)
    channel.pictured = channel.view.id


def on_release() -> Any:
    """A container for what follows the controls only once they are let go. It looks stale until then."""
    return st.container(key="on_release")


def apply_edit(key: str) -> None:
    """The browser numbers its edits, and trusts our values again once we have echoed the latest number."""
    edit, channel = st.session_state[key].get("edit"), st.session_state["live_channel"]
    if not isinstance(edit, dict) or not isinstance(edit.get("revision"), int | float):
        return
    # After a restart, the browser repeats its last edit to a session that it was not meant for.
    if edit.get("token") != channel.token or edit["revision"] <= st.session_state.get("live_revision", 0):
        return
    st.session_state["live_revision"] = edit["revision"]
    for name in LIVE:
        with contextlib.suppress(KeyError, ValueError):
            value = drawing.encode(edit[name]) if name == "points" else edit[name]
            controls.change(**{name: value})
    at = channel.view.position(edit)
    for name, parameter in st.session_state[_OWN].items():
        if name in edit:
            url.keep(parameter, at[name])


def _own_parameters(view: View, preset: Position) -> dict[str, Parameter]:
    """For the controls that belong to the view's page alone."""
    defaults = view.position(preset)
    return {
        control.name: choice(control.name, control.steps, defaults[control.name], control.kind == "pills")
        for control in view.controls
        if control.name not in LIVE and control.kind != "pager"
    }
