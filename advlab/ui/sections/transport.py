"""What the three transport pages share."""

from collections.abc import Sequence
from typing import Any, TypeVar

import streamlit as st

from advlab.core.progress import Step
from advlab.engine.task import Task
from advlab.ui import page_work
from advlab.ui.components.widgets import linked
from advlab.ui.state import url

Result = TypeVar("Result")
Value = TypeVar("Value")


def panels() -> Sequence[Any]:
    """A column for the controls and a wide one for the result."""
    return st.columns([1, 3.4], gap="large")


def switch(label: str, options: Sequence[str], name: str, about: str) -> str:
    tie = linked(name, options, options[0])
    chosen = st.segmented_control(label, options, required=True, width="stretch", help=about, **tie)
    return chosen or options[0]


def slider(label: str, options: Sequence[Value], default: Value, name: str, about: str, **more: Any) -> Value:
    more |= linked(name, options, default)
    if isinstance(options, range):
        return st.slider(label, options[0], options[-1], help=about, **more)
    return st.select_slider(label, options, help=about, **more)


def select(label: str, options: Sequence[Value], default: Value, name: str, about: str) -> Value:
    return st.selectbox(label, options, help=about, **linked(name, options, default))


def toggle(label: str, name: str, about: str) -> bool:
    return st.toggle(label, help=about, **linked(name, (False, True), False))


def draw_number(name: str, about: str, most: int = 999, start: int = 1) -> int:
    return st.number_input("Example", 1, most, help=about, **linked(name, range(1, most + 1), start))


def ending(name: str, history: Sequence[Step], converged: bool) -> str:
    """A sentence on how a run has ended."""
    outcome = "converged after" if converged else "was stopped, unconverged, after"
    return f"**{name}** {outcome} {history[-1].iteration:,} iterations."


def get(task: Task[Result], show: page_work.Show | None = None) -> Result:
    url.finish()  # a tab draws all its controls before it solves
    return page_work.get(task, show)
