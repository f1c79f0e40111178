"""Show me the rows: each row's share of the error, and a group's members side by side."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from advlab.adversarial.analysis import group_orders
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats, Ints
from advlab.datasets import Dataset
from advlab.datasets.reading.options import listed
from advlab.datasets.reading.reach import in_file_units
from advlab.plots import barycenter
from advlab.plots.common.meetings import class_positions, row_names
from advlab.plots.common.style import percent
from advlab.studies import solving
from advlab.studies.problem import Settings
from advlab.ui import page_work
from advlab.ui.components import live_view, widgets
from advlab.ui.components.widgets import markdown_text

_MOST_ROWS, _MOST_FEATURES, _MOST_GROUPS = 10_000, 40, 4


def offer(problem: Settings) -> None:
    """Nothing is solved or drawn until a mark is clicked or the list is opened."""
    clicked, count = live_view.clicked_rows(), len(problem.data.y)
    if not isinstance(clicked, list) or not all(type(row) is int and 0 <= row < count for row in clicked):
        clicked = []
    section = live_view.on_release().expander("Show me the rows", key="rows", on_change="rerun")
    if not section.open and not clicked:
        return
    with page_work.start() as work:
        solution = solving.attack(problem, work)
        closest = None if solution.risk else work.get(solving.closest(problem))
    if closest and {*clicked} & {*closest[1]}:
        st.dialog("The rows", width="medium")(_closest)(problem.data, solution, *closest, "clicked")
    elif clicked:
        st.dialog("The rows", width="medium")(_groups)(problem.data, solution, clicked, "clicked")
    if section.open:
        with section:
            if closest:
                _closest(problem.data, solution, *closest, "closest")
            _listing(problem, solution)


def shares_of_error(solution: Solution) -> Floats:
    """A group's error, in equal parts to its members. They add up to the risk."""
    group, place = np.nonzero(solution.groups >= 0)
    lost = solution.masses * (1 - 1 / group_orders(solution))
    return np.bincount(solution.groups[group, place], lost[group], len(solution.y)).astype(float)


@st.fragment
def _listing(problem: Settings, solution: Solution) -> None:
    data, shares = problem.data, shares_of_error(solution)
    rows = np.argsort(-shares, kind="stable")[:_MOST_ROWS]
    names = [data.class_names[k] for k in class_positions(data)[rows]]
    columns = {
        "row": row_names(data)[rows],
        "class": names,
        "share of the error": 100 * shares[rows] / (solution.risk or 1),
    }
    if not data.image_shape:
        features = zip(data.feature_names[:_MOST_FEATURES], in_file_units(data, data.X[rows]), strict=False)
        columns |= {f"{name} " * (name in columns) or name: values for name, values in features}
    picked = st.dataframe(
        pd.DataFrame(columns),
        key=f"rows_{hash((problem.key, solution.risk)):x}",
        on_select="rerun",
        selection_mode="single-row-required",
        hide_index=True,
        height=min(290, 36 * (len(rows) + 1)),
        column_config={"share of the error": st.column_config.NumberColumn(format="%.2f%%")},
    )
    part = "" if len(rows) == len(shares) else f" These are the {_MOST_ROWS:,} with the largest shares."
    st.caption(
        f"Click a heading to sort, and a row to see whom it meets. Another optimal attack may differ.{part}"
    )
    _groups(data, solution, [int(rows[picked.selection.rows[0] if picked.selection.rows else 0])], "listed")


def _groups(data: Dataset, solution: Solution, rows: list[int], key: str) -> None:
    """The groups that hold all of the `rows`, the heaviest first."""
    holding = np.flatnonzero(np.isin(solution.groups, rows).sum(axis=1) == len(rows))
    weight = solution.masses + (group_orders(solution) > 1)  # what stays alone comes last
    if not solution.converged:
        st.caption("The solve is not finished, so this is the best attack so far.")
    if not len(holding):
        st.markdown("These rows are in no group of this attack.")
    for group in sorted(holding.tolist(), key=lambda group: -weight[group])[:_MOST_GROUPS]:
        mass = percent(solution.masses[group], 2)
        fate = f"each bring {mass} of the data to one place."
        if group_orders(solution)[group] == 1:
            fate = f"keeps {mass} of the data where it is, and meets no other class with that."
        _group(data, solution, group, fate, f"{key}_{group}")
    if len(holding) > _MOST_GROUPS:
        st.caption(f"And {len(holding) - _MOST_GROUPS} lighter groups, which the Attack download has.")


def _closest(data: Dataset, solution: Solution, eps: float, rows: list[int], key: str) -> None:
    pair = replace(solution, eps=eps, groups=np.array([rows]), masses=solution.weights[rows[:1]])
    _group(
        data, pair, 0, f"are the closest pair of different classes. They can meet from ε ≈ {eps:.4g}.", key
    )


def _group(data: Dataset, solution: Solution, group: int, fate: str, key: str) -> None:
    members = solution.groups[group][solution.groups[group] >= 0]
    names = zip(row_names(data)[members], class_positions(data)[members], strict=True)
    heads = [markdown_text(f"{name} ({data.class_names[k]})") for name, k in names]
    st.markdown(f"**Row{'s' * (len(heads) > 1)} {listed(heads, len(heads))}** {fate}")
    if data.image_shape:
        widgets.chart(barycenter.atom_figure(data, solution, group), key, "The members of the group")
    else:
        st.markdown(_side_by_side(data, members, solution.centers[group], heads))


def _side_by_side(data: Dataset, members: Ints, center: Floats, heads: list[str]) -> str:
    """A Markdown table in the file's units. Of many columns, those that move most."""
    points = data.X[members]
    shown = np.sort(np.argsort(-np.abs(points - center).max(axis=0), kind="stable")[:_MOST_FEATURES])
    columns = in_file_units(data, np.vstack([points, center]))
    part = f" ({len(shown)} of {len(columns)})" * (len(shown) < len(columns))
    head = [f"column{part}", *(f"row {name}" for name in heads), "where they meet"]
    lines = [head, ["---"] * len(head)]
    for at in shown:
        *values, end = columns[at]
        fixed = " (fixed)" * bool(data.reach is not None and data.reach[at] == 0)
        cells = [_cell(value, end) for value in (*values, end)]
        lines.append([markdown_text(data.feature_names[at]) + fixed, *cells])
    return "\n".join(f"| {' | '.join(line[: None if len(heads) > 1 else -1])} |" for line in lines)


def _cell(value: Any, end: Any) -> str:
    """A value, and how far it moves to its `end`."""
    if isinstance(value, str):
        return markdown_text(value)
    return f"{value:.7g}" + ("" if math.isclose(value, end, rel_tol=1e-12) else f" (**{end - value:+.3g}**)")
