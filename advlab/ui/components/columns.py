"""A table with a row for each column of the data: what it holds, its role, and how far it may move."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from advlab.datasets.reading.result import Profile
from advlab.ui.components.widgets import markdown_text, tied

MOVES, FIXED, LEFT_OUT, WEIGHT, LABEL = "moves", "fixed", "left out", "weight", "label"
# Markdown reads nothing in such a name, and a screen reader would speak its escapes.
_PLAIN = re.compile(r"[^\W_]+(?:(?:_|[ (),]+)[^\W_]+)*\)?")
_WIDTHS = {"Column": 4, "Range": 5, "Spread": 2, "Role": 3, "By up to (at ε = 1)": 4}


class Row(NamedTuple):
    """`amount` is how far it moves at ε = 1, in the file's units."""

    name: str
    profile: Profile
    role: str
    roles: Sequence[str]
    amount: float | None


def draw(
    rows: Sequence[Row], assign: Callable[[str, str], object], move: Callable[[str, float], object]
) -> None:
    """`assign` gets a column's name and its new role, and `move` its name and its new amount."""

    def line() -> Sequence[Any]:
        return st.columns([*_WIDTHS.values()], gap="xsmall", vertical_alignment="center")

    with st.container(gap="xxsmall", key="columns"):
        for cell, title in zip(line(), _WIDTHS, strict=True):
            cell.caption(title)
        for row in rows:
            name, values, spread, role, amount = line()
            label = row.name if _PLAIN.fullmatch(row.name) else markdown_text(row.name)
            deviation = row.profile.spread
            name.markdown(f"**{markdown_text(row.name[:40])}**")
            values.caption(markdown_text(row.profile.values))
            spread.caption("" if deviation is None else f"{float(f'{deviation:.3g}'):,.8g}")
            role.selectbox(
                f"Role of {label}",
                list(dict.fromkeys([*row.roles, row.role])),
                label_visibility="collapsed",
                disabled=row.role == LABEL,
                **tied(f"role_{row.name}", row.role, partial(assign, row.name)),
            )
            if row.role == MOVES and row.amount is not None:
                scale = deviation if deviation and math.isfinite(deviation) else 1
                amount.number_input(
                    f"Reach of {label}",
                    0.0,
                    step=10.0 ** math.floor(math.log10(scale)),
                    format="%.4g",
                    label_visibility="collapsed",
                    **tied(f"amount_{row.name}", row.amount, partial(move, row.name)),
                )
    st.caption("A classifier sees a **fixed** column, and no attack moves it. Spread is standard deviation.")
