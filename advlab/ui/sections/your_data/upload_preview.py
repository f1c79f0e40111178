"""What was understood of a visitor's file, and the questions that it raises."""

import html
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Literal

import numpy as np
import streamlit as st

from advlab.adversarial.separation import DOMINANCE, dominant_feature
from advlab.datasets import Dataset
from advlab.datasets.reading.options import Doubt, counted
from advlab.datasets.reading.reach import left_out_notice, meaning
from advlab.datasets.reading.result import PREVIEW_COLUMNS, PREVIEW_ROWS, Reading
from advlab.datasets.scaling import EPS_UNITS
from advlab.engine.task import Task
from advlab.plots.common.style import class_color, class_marker
from advlab.plots.gallery import tiles_figure
from advlab.ui import STATIC, page_work
from advlab.ui.components import widgets
from advlab.ui.components.widgets import markdown_text
from advlab.ui.state import upload
from advlab.ui.state.upload import OwnFile

MOST_CLASSES = 40
MOST_PICTURES = 20
_STYLE = STATIC / "upload.css"


def problem(reading: Reading) -> None:
    error = reading.error
    if not isinstance(error, Doubt):
        st.error(f"This file cannot be used: {markdown_text(error)}.")
        return
    answers = _answers(error, reading)
    what = {"sheet": reading.sheet_kind, "leave_out": "columns"}.get(error.option, error.option)
    remedy = "" if answers else f" Choose the {what} with the controls on this page."
    st.warning(f"{markdown_text(error.cause[0].upper() + error.cause[1:])}.{remedy}")
    if len(error.details) > 1:
        with st.expander(f"Show {len(error.details)} of them"):
            st.text("\n".join(error.details))
    _buttons(answers, "primary", "own_answer")


def questions(file: OwnFile, reading: Reading) -> None:
    """The reader's guesses, each until it is confirmed or overruled."""
    for number, doubt in enumerate(reading.doubts):
        if doubt.cause not in file.accepted:
            with st.container(border=True, key=f"own_doubt_{number}"):
                st.markdown(f"**Is this guess right?** {markdown_text(doubt.cause)}")
                answers = {"Yes": partial(upload.accept, doubt)} | _answers(doubt, reading)
                _buttons(answers, "secondary", f"own_answer_{number}")


def _answers(doubt: Doubt, reading: Reading) -> dict[str, Callable[[], None]]:
    """What each button says, and what it does."""
    return {text: partial(upload.choose, reading, *answer) for text, answer in doubt.answers.items()}


def _buttons(
    answers: Mapping[str, Callable[[], None]], kind: Literal["primary", "secondary"], key: str
) -> None:
    with st.container(horizontal=True):
        for number, (text, act) in enumerate(answers.items()):
            about = "Your file itself is not changed, and you can take this back."
            st.button(markdown_text(text), on_click=act, help=about, type=kind, key=f"{key}_{number}")


def summary(data: Dataset, scaling: str) -> None:
    sizes = (
        counted(len(data.y), "point"),
        counted(data.X.shape[1], "feature"),
        counted(len(data.classes), "class"),
    )
    unit = (
        EPS_UNITS[scaling]
        if data.reach is None
        else markdown_text(f"Under ℓ∞, ε = 1 means {meaning(data, 1, 'linf')}")
    )
    st.markdown("**{} with {} in {}.** {}. {}".format(*sizes, unit, markdown_text(left_out_notice(data))))
    counts = np.unique(data.y, return_counts=True)[1]
    chips = [
        f'<span><i class="{class_marker(slot)}" style="background:{class_color(slot)}"></i>'
        f"{html.escape(name)} <small>({count:,})</small></span>"
        for slot, name, count in zip(data.class_slots[:MOST_CLASSES], data.class_names, counts, strict=False)
    ]
    if len(counts) > MOST_CLASSES:
        chips.append(f"<span>and {len(counts) - MOST_CLASSES:,} more</span>")
    st.html(f'<div class="own-classes">{"".join(chips)}</div>')


def notices(file: OwnFile, reading: Reading) -> None:
    if reading.data is not None and reading.data.image_shape is None:
        _dominance(file, reading, reading.data)
    if said := [doubt.cause for doubt in reading.doubts if doubt.cause in file.accepted] + reading.notices:
        st.info("  \n".join(map(markdown_text, said)))


def _dominance(file: OwnFile, reading: Reading, data: Dataset) -> None:
    key = "dominant feature", file.key
    column = page_work.get(
        Task(key, lambda _: dominant_feature(data.X, data.y, "l2", data.reach), "Comparing the features")
    )
    if column is None:
        return
    name = data.feature_names[column]
    st.warning(markdown_text(DOMINANCE.format(name)))
    cures: dict[str, Callable[[], None]] = {
        f"Leave out {name}": partial(upload.choose, reading, "leave_out", [name])
    }
    if file.options.scaling == "none":
        cures["Standardise the features"] = partial(upload.change, scaling="standardise")
    _buttons(cures, "secondary", "own_cure")


def table(file: OwnFile, reading: Reading) -> None:
    st.html(_STYLE)
    if reading.preview:
        roles = dict.fromkeys(reading.preview, "left out" if reading.features else "")
        roles |= dict.fromkeys(reading.features, "feature")
        roles |= dict.fromkeys(map(str, file.options.fixed or ()), "fixed")
        roles |= {str(file.options.weights or ""): "weight", reading.label or "": "label"}
        roles |= dict.fromkeys(reading.one_hot.get(reading.label or "", ()), "label")
        columns = [(name, roles[name], cells) for name, cells in reading.preview.items()]
        columns.sort(key=lambda column: column[1] != "label")  # in a wide table it would be out of sight
        _html_table(columns, reading.preview_rows, _dropped(reading))
        whole = len(reading.preview) == len(reading.columns)
        note = "" if whole else f" and {len(reading.preview)} of its {len(reading.columns):,} columns"
        st.caption(f"The file's first rows, with the label in front{note}.")
    elif (data := reading.data) is not None and data.image_shape is not None:
        _pictures(data)
    elif data is not None and data.source_rows is not None:
        columns = [("y", "label", [str(label) for label in data.y[:PREVIEW_ROWS]])]
        for name, values in zip(data.feature_names[:PREVIEW_COLUMNS], data.X[:PREVIEW_ROWS].T, strict=False):
            columns.append((name, "feature", [f"{value:.6g}" for value in values]))
        _html_table(columns, data.source_rows[:PREVIEW_ROWS].tolist(), {})
        st.caption("The first rows and features, as they will be attacked.")


def _pictures(data: Dataset) -> None:
    each = max(1, MOST_PICTURES // len(data.classes))
    rows = [row for label in data.classes[:MOST_PICTURES] for row in np.flatnonzero(data.y == label)[:each]]
    widgets.chart(tiles_figure(data, rows), "pictures", "The first pictures of each class")
    st.caption("The first pictures of each class, as they will be attacked.")


def _dropped(reading: Reading) -> dict[int, str]:
    if reading.data is None or reading.data.source_rows is None:
        return {}
    kept = set(reading.data.source_rows[:PREVIEW_ROWS].tolist())
    return {row: "dropped" for row in reading.preview_rows if row not in kept}


def _html_table(
    columns: Sequence[tuple[str, str, Sequence[str]]], rows: Sequence[int], marks: Mapping[int, str]
) -> None:
    """Plain HTML, since Streamlit's own tables read Markdown or offer an export that is not formula-safe."""

    def cell(tag: str, role: str, text: str, below: str = "") -> str:
        return f'<{tag} data-role="{role}">{html.escape(text[:80])}{below}</{tag}>'

    head = "".join(cell("th", role, name, f"<small>{role}</small>") for name, role, _ in columns)
    body = "".join(
        f'<tr class="{marks.get(row, "")}"><th>{row}</th>'
        + "".join(cell("td", role, cells[k]) for _, role, cells in columns)
        + "</tr>"
        for k, row in enumerate(rows)
    )
    st.html(
        '<div class="own-preview" tabindex="0" role="region" aria-label="Preview of the file">'
        f"<table><thead><tr><th>row</th>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
