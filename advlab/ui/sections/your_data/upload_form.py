"""The controls that say how to read a visitor's file."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from advlab.datasets.reading.formats.decoding import CODE_PAGES
from advlab.datasets.reading.options import Doubt, Options
from advlab.datasets.reading.reach import amounts_of
from advlab.datasets.reading.result import Reading
from advlab.ui.components import columns
from advlab.ui.components.columns import FIXED, LABEL, LEFT_OUT, MOVES, WEIGHT
from advlab.ui.state import upload
from advlab.ui.state.upload import OwnFile

MOST_TAGS = 16
MOST_ROWS = 40  # of the table of columns; a wider file has lists instead
_OPTIONS = {MOVES: "keep", FIXED: "fixed", LEFT_OUT: "leave_out", WEIGHT: "weights"}
_SCALINGS = {"none": "None", "standardise": "Standardise", "0-1": "0 to 1"}
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16"} | {
    page: f"{name} ({page})" for page, name in CODE_PAGES.items()
}
_FORMAT = (
    (
        "header",
        "First row",
        {True: "Column names", False: "Data"},
        "Whether the table starts with column names.",
    ),
    (
        "delimiter",
        "Separator",
        {",": "Comma", ";": "Semicolon", "tab": "Tab", "|": "Bar", "space": "Spaces"},
        "What stands between two cells of a text file.",
    ),
    ("decimal", "Decimal mark", {".": "Point: 1.5", ",": "Comma: 1,5"}, "How one and a half is written."),
    ("encoding", "Encoding", _ENCODINGS, "Try another one if accents or other scripts look wrong."),
)


def draw(file: OwnFile, reading: Reading) -> None:
    options = file.options
    if len(reading.sheets) > 1:
        kind, names = reading.sheet_kind, {name: name for name in reading.sheets}
        _select(file, "sheet", kind.capitalize(), names, f"The {kind} that holds the data.")
    if reading.columns:
        _columns(file, reading)
    if options.leave_out and not _has_table(reading):
        about = "Remove a column from this list to use it again."
        bound = _bound(
            file, "leave_out", list(options.leave_out), lambda names: upload.change(leave_out=names)
        )
        st.multiselect("Columns left out", options.leave_out, wrap=True, help=about, **bound)
    st.segmented_control(
        "Scaling",
        list(_SCALINGS),
        format_func=_SCALINGS.__getitem__,
        required=True,
        width="stretch",
        help="One budget covers all features, so features in different units should be put on one scale. "
        "Standardise gives each mean 0 and standard deviation 1.",
        **_bound(file, "scaling", options.scaling),
    )
    if options.drop_bad_rows:
        about = "Leave out rows with missing or unreadable cells."
        st.checkbox("Drop incomplete rows", help=about, **_bound(file, "drop_bad_rows", True))
    if options.similar_labels:
        choices = {"merge": "Merge them", "keep": "Keep them apart"}
        _select(
            file, "similar_labels", "Similar labels", choices, "Labels that differ only in case or spacing."
        )
    if reading.settings:
        asked = reading.error.option if isinstance(reading.error, Doubt) else None
        with st.expander("File format", expanded=asked in ("encoding", "delimiter")):
            for name, label, shown, about in _FORMAT:
                if name in reading.settings:
                    _select(file, name, label, shown, about)
    if file.wishes != Options() or file.accepted:
        st.button("Undo all choices", on_click=upload.start_again, help="Read the file as at first.")


def _has_table(reading: Reading) -> bool:
    return 0 < len(reading.columns) <= MOST_ROWS


def roles(file: OwnFile, reading: Reading) -> None:
    """Each column's role, and how far it may move."""
    if reading.label is None:
        return
    data, options = reading.data, file.options
    labels = reading.one_hot.get(reading.label or "", [reading.label])
    used = {*reading.features, *labels, options.weights}
    if texts := [name for name, each in reading.profiles.items() if each.kind == "text" and name not in used]:
        about = "A column that is left out is hidden from the classifier too. A fixed one is not."
        st.button("Fix the text columns", on_click=upload.assign, args=(reading, texts, "fixed"), help=about)
    if not _has_table(reading):
        return

    def assign(name: str, role: str) -> None:
        if role == LABEL:
            upload.choose(reading, "label", name)
        else:
            upload.assign(reading, [name], _OPTIONS[role])

    def move(name: str, amount: float) -> None:
        upload.assign(reading, [name], *(("reach", amount) if amount else ("fixed",)))

    amounts = dict(zip(data.feature_names, amounts_of(data).tolist(), strict=True)) if data else {}
    known: dict[Any, str] = dict.fromkeys(reading.features or reading.columns, MOVES) | dict.fromkeys(
        options.fixed or (), FIXED
    )
    known |= (
        dict.fromkeys(options.leave_out or (), LEFT_OUT)
        | {options.weights: WEIGHT}
        | dict.fromkeys(labels, LABEL)
    )
    rows = []
    for name, profile in reading.profiles.items():
        offered = (
            (MOVES, FIXED, LEFT_OUT, WEIGHT, LABEL)
            if profile.spread is not None
            else (FIXED, LEFT_OUT, LABEL)
        )
        rows.append(columns.Row(name, profile, known.get(name, LEFT_OUT), offered, amounts.get(name)))
    columns.draw(rows, file.digest[:12], assign, move)


def _columns(file: OwnFile, reading: Reading) -> None:
    st.selectbox(
        "Label column",
        [*reading.columns, *reading.one_hot],
        index=None,
        placeholder="Choose the column of classes",
        help="The column that says which class each row belongs to.",
        **_bound(file, "label", reading.label, lambda label: upload.choose(reading, "label", label)),
    )
    if _has_table(reading):
        return
    labels = reading.one_hot.get(reading.label or "", [reading.label])
    others = [name for name in reading.columns if name not in labels]
    listed = file.options.features is not None or len(reading.features) <= MOST_TAGS
    st.multiselect(
        "Feature columns",
        [name for name in others if name != file.options.weights],
        wrap=True,
        placeholder=f"All {len(reading.features):,} columns of numbers"
        if reading.features
        else "All numbers",
        help="The numbers that the attacker may change. With none chosen, all but IDs are used.",
        **_bound(
            file,
            "features",
            list(reading.features) if listed else [],
            lambda names: upload.choose(reading, "features", tuple(names) or None),
        ),
    )
    st.selectbox(
        "Weight column",
        others,
        index=None,
        placeholder="None: all rows count the same",
        help="A row with twice the weight counts twice in the error.",
        **_bound(file, "weights", file.options.weights),
    )


def _select(file: OwnFile, name: str, label: str, shown: Mapping[Any, str], about: str) -> None:
    if (value := getattr(file.options, name)) not in (None, *shown):  # the answer to a doubt
        shown = {**shown, value: str(value)}
    st.selectbox(
        label,
        list(shown),
        index=None,
        format_func=shown.__getitem__,
        placeholder="Automatic",
        help=about,
        **_bound(file, name, value),
    )


def _bound(
    file: OwnFile, name: str, value: Any, change: Callable[[Any], None] | None = None
) -> dict[str, Any]:
    """The arguments that make a widget show `value` and set the option `name`."""
    key = f"own_{name}_{file.digest[:12]}"
    st.session_state[key] = value

    def apply() -> None:
        chosen = st.session_state[key]
        if change:
            change(chosen)
        else:
            upload.change(**{name: chosen})

    return {"key": key, "on_change": apply}
