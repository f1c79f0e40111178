"""The Download menu's tab for the live picture as a file. It takes a while, so it is made on request."""

from collections.abc import Hashable

import streamlit as st

from advlab.core.threads import processor_seconds
from advlab.engine.disk.keys import MEMORY_ONLY
from advlab.engine.task import Budget, Task
from advlab.engine.work import Work
from advlab.live.explorer import DEFAULT_SECONDS
from advlab.live.explorer.contents import HOLDS_DATA
from advlab.live.explorer.recording import record
from advlab.live.explorer.result import Explorer
from advlab.studies import kernels, solving
from advlab.studies.parameters import Controls
from advlab.studies.problem import Settings
from advlab.ui import page_work
from advlab.ui.state import controls


def offer(problem: Settings) -> None:
    st.markdown(
        "One HTML file with both sliders, the attack and its barycenter. It opens in a browser with no "
        f"server and no network, so you can post it for a class.\n\n**{HOLDS_DATA}**"
    )
    seen = controls.current()
    renderer = "barycenter" if st.session_state["live_channel"].view.renderer == "barycenter" else "attack"
    key = "explorer", problem.key, problem.grid, seen.view, seen.layers, seen.picture, renderer, MEMORY_ONLY
    made: Explorer | None = Work("").peek(key)
    place = st.empty()
    if made is None:
        with place.container(horizontal=True, vertical_alignment="center", wrap=False):
            wanted = st.button("Make the file", key="make_explorer", width=150)
            st.caption(f"It solves every step of the sliders, for up to {DEFAULT_SECONDS / 60:g} minutes.")
        if not wanted:
            return
        place.caption("Keep this menu open until the file is ready.")
        with page_work.start() as work:
            made = work.get(_making(key, problem, seen, renderer, work))
    with place.container(horizontal=True, vertical_alignment="center", wrap=False):
        name = f"advlab-{problem.source}-{problem.norm}.html"
        st.download_button("Explorer (.html)", lambda: made.html, name, on_click="ignore", width=150)
        st.caption(f"{made.size}: {made.summary}.")


def _making(key: Hashable, problem: Settings, seen: Controls, renderer: str, work: Work) -> Task[Explorer]:
    """It starts from the attacks that the pages have found."""
    orders = (None, *range(1, len(problem.data.classes)))
    settings = (problem.at(eps=eps, order=order) for eps in problem.grid.values for order in orders)
    known = {each.key: work.known(solving.attack, each) for each in settings}

    def run(budget: Budget) -> Explorer:
        return record(
            problem,
            DEFAULT_SECONDS,
            seen=seen,
            renderer=renderer,
            clock=processor_seconds,
            report=budget.report,
            known=lambda each: known.get(each.key),
        )

    return Task(key, run, "Making the file", kernels.EFFORT, heavy=problem.heavy)
