"""Show me the rows: each row's share of the error, and a group's members side by side."""

import numpy as np
import pandas as pd
import streamlit as st

from advlab.adversarial.analysis import group_orders
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats
from advlab.datasets import Dataset
from advlab.datasets.reading.reach import in_file_units
from advlab.export.tables import literal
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
    clicked = live_view.clicked_rows()
    section = live_view.on_release().expander("Show me the rows", key="rows", on_change="rerun")
    sound = isinstance(clicked, list) and all(
        type(row) is int and 0 <= row < len(problem.data.y) for row in clicked
    )
    if section.open or (clicked and sound):
        with page_work.start() as work:
            solution = solving.attack(problem, work)
        if clicked and sound:
            st.dialog("The rows", width="large")(_members)(problem.data, solution, clicked, "clicked")
        if section.open:
            with section:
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
        pd.DataFrame(columns).map(literal).rename(columns=literal),  # the table has an export of its own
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
    _members(data, solution, [int(rows[picked.selection.rows[0] if picked.selection.rows else 0])], "listed")


def _members(data: Dataset, solution: Solution, rows: list[int], key: str) -> None:
    """The groups that hold all of the `rows`, the heaviest first."""
    holding = np.flatnonzero(np.isin(solution.groups, rows).sum(axis=1) == len(rows))
    holding = holding[
        np.argsort(-solution.masses[holding] - (group_orders(solution)[holding] > 1), kind="stable")
    ]
    if not solution.converged:
        st.caption("The solve is not finished, so this is the best attack so far.")
    if not len(holding):
        st.markdown("These rows are in no group of this attack.")
    for group in holding[:_MOST_GROUPS].tolist():
        members = solution.groups[group][solution.groups[group] >= 0]
        classes = [data.class_names[k] for k in class_positions(data)[members]]
        heads = [
            markdown_text(f"{name} ({label})")
            for name, label in zip(row_names(data)[members], classes, strict=True)
        ]
        mass = percent(solution.masses[group], 2)
        fate = (
            f"each bring {mass} of the data to one place"
            if len(heads) > 1
            else f"keeps {mass} of the data at home"
        )
        st.markdown(f"**Row{'s' * (len(heads) > 1)} {', '.join(heads)}** {fate}.")
        if data.image_shape:
            widgets.chart(
                barycenter.atom_figure(data, solution, group), f"{key}_{group}", "The members of the group"
            )
        else:
            st.markdown(_side_by_side(data, data.X[members], solution.centers[group], heads))
    if len(holding) > _MOST_GROUPS:
        st.caption(f"And {len(holding) - _MOST_GROUPS} lighter groups, which the Attack download has.")


def _side_by_side(data: Dataset, members: Floats, center: Floats, heads: list[str]) -> str:
    """A Markdown table in the file's units. Of many columns, those that move most."""
    shown = np.sort(np.argsort(-np.abs(members - center).max(axis=0), kind="stable")[:_MOST_FEATURES])
    columns, lines = in_file_units(data, np.vstack([members, center])), []
    for at in shown:
        *values, end = columns[at]
        fixed = data.reach is not None and data.reach[at] == 0
        cells = [
            _text(value) + ("" if fixed or value == end else f" (**{end - value:+.3g}**)") for value in values
        ]
        lines.append([markdown_text(data.feature_names[at]), *cells, _text(end) + " (fixed)" * bool(fixed)])
    head = [
        f"column{f' ({len(shown)} of {len(columns)})' * (len(shown) < len(columns))}",
        *heads,
        "where they meet",
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in (head, ["---"] * len(head), *lines))


def _text(value: float | str) -> str:
    return markdown_text(value) if isinstance(value, str) else f"{value:.6g}"
