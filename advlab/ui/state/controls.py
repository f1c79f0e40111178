"""The shared controls' values: one record for each visitor, which follows them from page to page."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import streamlit as st

from advlab.studies.parameters import USUAL, Controls, changed, shared
from advlab.studies.problem import DRAW
from advlab.ui.state import url


def current() -> Controls:
    """This visitor's values."""
    return st.session_state.setdefault("controls", USUAL)


def change(**values: Any) -> None:
    """Set some controls. Call it from a widget's callback, or follow it with `st.rerun()`."""
    st.session_state["controls"] = changed(current(), **values)


def reset(**values: Any) -> None:
    """Like `change`, but every other control returns to its default. The visitor's drawing is kept."""
    st.session_state["controls"] = changed(Controls(points=current().points), **values)


def read_url(names: Iterable[str], defaults: Controls = USUAL) -> None:
    """Take the values of `names` from the URL. The visitor's drawing is kept while other data is shown."""
    found = replace(current(), **{name: url.value(shared(name, defaults)) for name in names})
    if found.data != DRAW and not found.points:
        found = replace(found, points=current().points)
    st.session_state["controls"] = found
