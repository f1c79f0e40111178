"""What the three transport pages share."""

import warnings
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import streamlit as st

from advlab.core.progress import Step
from advlab.ui.components.widgets import linked
from advlab.ui.compute import jobs, warmup
from advlab.ui.compute.disk.keys import Public
from advlab.ui.compute.scheduler import Job
from advlab.ui.state import url

Result = TypeVar("Result")
Value = TypeVar("Value")

# These pages stop solves on purpose and say so. A filter around each call would not be thread safe.
warnings.filterwarnings("ignore", "(Multimarginal|Equitable|Semi-discrete) transport did not converge")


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


def run(stage: str, key: Hashable, work: Callable[[Job], Result], label: str, **options: Any) -> Result:
    """`jobs.run` once the kernels of `stage` are ready. These pages have no data of a visitor's."""
    url.finish()  # a tab draws all its controls before it solves
    return jobs.run((Public(stage), key), warmup.Needing(stage, work), label, **options)
