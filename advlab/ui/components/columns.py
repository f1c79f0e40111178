"""A table with a row for each column of the data: what it holds, its role, and how far it may move."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import streamlit as st

from advlab.datasets.reading.result import Profile
from advlab.ui.components.widgets import markdown_text, tied

MOVES, FIXED, LEFT_OUT, WEIGHT, LABEL = "moves", "fixed", "left out", "weight", "label"
_WIDTHS = (3, 4, 2, 3, 3)


class Row(NamedTuple):
    """`amount` is how far it moves at ε = 1, in the file's units."""

    name: str
    profile: Profile
    role: str
    roles: Sequence[str]
    amount: float | None


def draw(
    rows: Sequence[Row],
    scope: str,
    assign: Callable[[str, str], object],
    move: Callable[[str, float], object],
) -> None:
    """`assign` gets a column's name and its new role, and `move` its name and its new amount."""
    with st.container(gap="xxsmall", key="columns"):
        for cell, title in zip(
            st.columns(_WIDTHS), ("Column", "Range", "Spread", "Role", "By up to ε ×"), strict=True
        ):
            cell.caption(title)
        for number, row in enumerate(rows):
            name, values, spread, role, amount = st.columns(_WIDTHS, vertical_alignment="center")
            name.markdown(f"**{markdown_text(row.name[:40])}**")
            values.markdown(markdown_text(row.profile.values))
            spread.markdown(
                "" if row.profile.spread is None else f"± {float(f'{row.profile.spread:.3g}'):,.8g}"
            )
            key, label = f"{scope}_{number}", markdown_text(row.name)
            roles = list(dict.fromkeys([*row.roles, row.role]))
            bound = tied(f"role_{key}", row.role, partial(assign, row.name))
            role.selectbox(
                f"Role of {label}", roles, label_visibility="collapsed", disabled=row.role == LABEL, **bound
            )
            if row.role == MOVES and row.amount is not None:
                bound = tied(f"amount_{key}", row.amount, partial(move, row.name))
                amount.number_input(
                    f"Reach of {label}",
                    0.0,
                    step=row.amount / 2 or 1.0,
                    format="%.4g",
                    label_visibility="collapsed",
                    **bound,
                )
    st.caption("A classifier sees a **fixed** column, and no attack moves it. Spread is standard deviation.")
