"""What the Barycenter page has besides its live view: the table of all groups, and the tables to download."""

import numpy as np
import pandas as pd
import streamlit as st

from advlab.adversarial import analysis
from advlab.adversarial.solution import Solution
from advlab.plots import barycenter, classes
from advlab.plots.common.meetings import class_positions, row_numbers
from advlab.studies import solving
from advlab.studies.problem import Settings
from advlab.studies.projections import flat_view
from advlab.ui import page_work
from advlab.ui.components import widgets
from advlab.ui.state import controls

_MOST_ROWS = 10_000


def offer_groups(problem: Settings) -> None:
    """Nothing is solved or drawn for it until it is opened."""
    section = st.expander("Every group, and its members", key="every_atom", on_change="rerun")
    if section.open:
        with section:
            with page_work.start() as work:
                solution = solving.attack(problem, work)
            if not solution.converged:
                st.caption("The solve is not finished, so these are the groups of the best attack so far.")
            _show_groups(problem, solution, groups_table(problem, solution))


@st.fragment
def _show_groups(problem: Settings, solution: Solution, table: pd.DataFrame) -> None:
    part = "" if len(table) <= _MOST_ROWS else f" These are {_MOST_ROWS:,}; the download has them all."
    table = table.head(_MOST_ROWS)
    listing, members = st.columns(2)
    with listing:
        picked = st.dataframe(
            table.assign(mass=100 * table["mass"]),
            key=f"atoms_{hash((problem.key, solution.risk)):x}",
            on_select="rerun",
            selection_mode="single-row-required",
            hide_index=True,
            height=min(340, 36 * (len(table) + 1)),
            column_config={
                "group": st.column_config.NumberColumn(help="Its number, as in the downloads."),
                "order": st.column_config.NumberColumn(help="How many points meet there."),
                "classes": st.column_config.TextColumn(help="The classes of those points."),
                "mass": st.column_config.NumberColumn(
                    format="%.3f%%", help="The share of the data that each of those points sends there."
                ),
            },
        )
        st.caption(f"Choose a row to see its members.{part}")
    atom = int(table["group"].iloc[picked.selection.rows[0] if picked.selection.rows else 0]) - 1
    with members:
        view = (
            None if problem.data.image_shape else page_work.get(flat_view(problem, controls.current().view))
        )
        figure = barycenter.atom_figure(problem.data, solution, atom, view=view)
        widgets.chart(figure, "atom", "The members of the chosen group")
        st.caption(f"{_members_text(problem, solution, atom)} {view.note if view else ''}")


def groups_table(problem: Settings, solution: Solution) -> pd.DataFrame:
    """Every group, the largest groups first."""
    positions, names = class_positions(problem.data).tolist(), problem.data.class_names
    members = (sorted(positions[row] for row in group if row >= 0) for group in solution.groups.tolist())
    table = pd.DataFrame(
        {
            "group": np.arange(1, len(solution.masses) + 1),
            "order": analysis.group_orders(solution),
            "mass": solution.masses,
            "classes": [" + ".join(names[k] for k in group) for group in members],
        }
    )
    return table.sort_values(["order", "mass"], ascending=False, kind="stable", ignore_index=True)


def confusion_table(problem: Settings, solution: Solution) -> pd.DataFrame:
    """A row for each cell of the page's table that is not empty."""
    masses, names = analysis.confusion(solution, problem.data.classes), np.array(problem.data.class_names)
    true, guess = np.nonzero(masses)
    return pd.DataFrame(
        {
            "true class": names[true],
            "taken for": names[guess],
            "share of the true class": masses[true, guess] / masses.sum(axis=1)[true],
            "share of all the data": masses[true, guess],
        }
    )


def sets_table(problem: Settings, solution: Solution) -> pd.DataFrame:
    ranked = classes.ranked_sets(problem.data, solution)
    names = [" + ".join(problem.data.class_names[k] for k in members) for members in ranked]
    return pd.DataFrame({"classes": names, "error": list(ranked.values())})


TABLES = {"groups": groups_table, "confusion": confusion_table, "sets": sets_table}


def _members_text(problem: Settings, solution: Solution, atom: int) -> str:
    data = problem.data
    rows, _, moves = barycenter.atom_members(solution, atom)
    numbers = row_numbers(data)[rows]
    names = [widgets.markdown_text(data.class_names[k]) for k in class_positions(data)[rows]]
    parts = [f"{number} ({name})" for number, name in zip(numbers, names, strict=True)]
    if len(parts) == 1:
        return f"Group {atom + 1} is row {parts[0]}, which meets nobody there."
    return (
        f"Group {atom + 1} joins rows {', '.join(parts[:-1])} and {parts[-1]}. "
        f"The longest move is {moves.max():.4g}, of the {problem.eps:g} allowed."
    )
