"""What was understood of a visitor's file, and the questions that it raises."""

import html
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
import streamlit as st

from advlab.adversarial.separation import DOMINANCE, dominant_feature
from advlab.datasets import Dataset
from advlab.datasets.reading.options import Doubt, counted
from advlab.datasets.reading.reach import in_file_units, left_out_notice, meaning
from advlab.datasets.reading.result import PREVIEW_COLUMNS, PREVIEW_ROWS, Reading
from advlab.datasets.scaling import EPS_UNITS
from advlab.engine.task import Task
from advlab.plots.common.meetings import row_names
from advlab.plots.common.style import CLASS_MARKERS, class_color, class_marker
from advlab.plots.gallery import tiles_figure
from advlab.ui import page_work
from advlab.ui.components import widgets
from advlab.ui.components.widgets import markdown_text
from advlab.ui.state import upload
from advlab.ui.state.upload import OwnFile

MOST_CLASSES = 40
MOST_PICTURES = 20
_SIGNS = dict(zip(CLASS_MARKERS, "●■▲◆▼✚⬟✖★⧗", strict=True))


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
                answers = {"Yes": partial(upload.accept, file, doubt)} | _answers(doubt, reading)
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
    sizes = map(counted, (*data.X.shape, len(data.classes)), ("point", "feature", "class"))
    means = markdown_text(f"Under ℓ∞, ε = 1 means {meaning(data, 1, 'linf')}")
    unit = EPS_UNITS[scaling] if data.reach is None else means
    st.markdown("**{} with {} in {}.** {}. {}".format(*sizes, unit, markdown_text(left_out_notice(data))))
    counts = np.unique(data.y, return_counts=True)[1]
    chips = [
        f'<span style="color:{class_color(slot)}">{_SIGNS[class_marker(slot)]}</span>&nbsp;'
        f"{html.escape(name)}&nbsp;<small>({count:,})</small>"
        for slot, name, count in zip(data.class_slots[:MOST_CLASSES], data.class_names, counts, strict=False)
    ]
    if len(counts) > MOST_CLASSES:
        chips.append(f"and {len(counts) - MOST_CLASSES:,} more")
    st.html(f'<div style="overflow-wrap:anywhere">{"&emsp;".join(chips)}</div>')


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


def table(reading: Reading) -> None:
    """The first rows, with the label in front: in a wide table it would be out of sight."""
    data, columns = reading.data, dict[str, Any](reading.preview)
    if not columns and data and data.image_shape:
        each = max(1, MOST_PICTURES // len(data.classes))
        rows = [k for label in data.classes[:MOST_PICTURES] for k in np.flatnonzero(data.y == label)[:each]]
        widgets.chart(tiles_figure(data, rows), "pictures", "The first pictures of each class")
        st.caption("The first pictures of each class, as they will be attacked.")
    elif columns:
        table = pd.DataFrame(columns)[sorted(columns, key=lambda name: name != reading.label)]
        kept = () if data is None or data.source_rows is None else data.source_rows[:PREVIEW_ROWS]
        names = dict(zip(kept, row_names(data) if data else (), strict=False))
        rows = [str(names.get(line, "dropped" if data else "")) for line in reading.preview_rows]
        table.index = pd.MultiIndex.from_arrays([rows, reading.preview_rows], names=["row", "in the file"])
        st.dataframe(table if data else table.droplevel("row"), alt="Preview of the file")
        part = f", in {len(columns)} of {len(reading.columns):,} columns" * (
            len(columns) < len(reading.columns)
        )
        st.caption(f"The file's first rows{part}. Messages on this page count as the file does.")
    elif data:
        values = in_file_units(data, data.X[:PREVIEW_ROWS])[:PREVIEW_COLUMNS]
        columns = {"label": data.y[:PREVIEW_ROWS]} | dict(zip(data.feature_names, values, strict=False))
        st.dataframe(pd.DataFrame(columns, pd.Index(row_names(data)[:PREVIEW_ROWS], name="row")))
        st.caption("The first rows and features.")
