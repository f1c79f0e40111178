"""The controls that say how to read a visitor's file."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from advlab.datasets.reading.formats.decoding import CODE_PAGES
from advlab.datasets.reading.options import Doubt, Options
from advlab.datasets.reading.reach import amounts_of
from advlab.datasets.reading.result import Profile, Reading
from advlab.ui.components import columns
from advlab.ui.components.columns import FIXED, LABEL, LEFT_OUT, MOVES, WEIGHT
from advlab.ui.components.widgets import tied
from advlab.ui.state import upload
from advlab.ui.state.upload import OwnFile

MOST_TAGS = 16
MOST_ROWS = 40  # of the table of columns; of a wider file, it has those that are asked for
_OPTIONS = {MOVES: "keep", FIXED: "fixed", LEFT_OUT: "leave_out", WEIGHT: "weights"}
_SCALINGS = {"none": "None", "standardise": "Standardise", "0-1": "0 to 1"}
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16"} | {
    page: f"{name} ({page})" for page, name in CODE_PAGES.items()
}
_SEPARATORS = {",": "Comma", ";": "Semicolon", "tab": "Tab", "|": "Bar", "space": "Spaces"}
_FORMAT = (
    ("header", "First row", {True: "Column names", False: "Data"}, "Whether it starts with column names."),
    ("delimiter", "Separator", _SEPARATORS, "What stands between two cells of a text file."),
    ("decimal", "Decimal mark", {".": "Point: 1.5", ",": "Comma: 1,5"}, "How one and a half is written."),
    ("encoding", "Encoding", _ENCODINGS, "Try another one if accents or other scripts look wrong."),
)


def draw(file: OwnFile, reading: Reading) -> None:
    options = file.options
    if len(reading.sheets) > 1:
        kind, names = reading.sheet_kind, {name: name for name in reading.sheets}
        _select(file, "sheet", kind.capitalize(), names, f"The {kind} that holds the data.")
    if reading.columns:
        st.selectbox(
            "Label column",
            [*reading.columns, *reading.one_hot],
            index=None,
            placeholder="Choose the column of classes",
            help="The column that says which class each row belongs to.",
            **_bound(file, "label", reading.label, partial(upload.choose, reading, "label")),
        )
    if len(reading.columns) > MOST_ROWS:
        _features(file, reading)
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
        _select(file, "similar_labels", "Similar labels", choices, "They differ only in case or spacing.")
    if reading.settings:
        asked = reading.error.option if isinstance(reading.error, Doubt) else None
        with st.expander("File format", expanded=asked in ("encoding", "delimiter")):
            for name, label, shown, about in _FORMAT:
                if name in reading.settings:
                    _select(file, name, label, shown, about)
    if file.wishes != Options() or file.accepted:
        st.button("Undo all choices", on_click=upload.start_again, args=(file,), help="Read it as at first.")


def roles(file: OwnFile, reading: Reading) -> None:
    """Each column's role, and how far it may move."""
    if reading.label is None or not reading.columns:
        return
    data, options = reading.data, file.options
    given: dict[Any, str] = dict.fromkeys(options.fixed or (), FIXED)
    given |= dict.fromkeys(options.leave_out or (), LEFT_OUT)
    given |= {options.weights: WEIGHT} if options.weights else {}
    known = dict.fromkeys(reading.features, MOVES) | given | dict.fromkeys(_labels(reading), LABEL)
    if texts := [
        name for name, each in reading.profiles.items() if each.kind == "text" and name not in known
    ]:
        about = "A column that is left out is hidden from the classifier too. A fixed one is not."
        st.button("Fix the text columns", on_click=upload.assign, args=(reading, texts, "fixed"), help=about)
    shown: Sequence[Any] = reading.columns
    if len(shown) > MOST_ROWS:
        about = "Choose columns to fix, to weigh by, or to give their own reach"
        shown = st.multiselect("Roles of columns", shown, placeholder=about, max_selections=MOST_ROWS)
    shown = list(dict.fromkeys([*shown, *given, *dict(options.reach or ())]))[: 2 * MOST_ROWS]

    def assign(name: str, role: str) -> None:
        if role == LABEL:
            upload.choose(reading, "label", name)
        else:
            upload.assign(reading, [name], _OPTIONS[role])

    def move(name: str, amount: float) -> None:
        upload.assign(reading, [name], *(("reach", amount) if amount else ("fixed",)))

    def row(name: Any) -> columns.Row:
        profile = reading.profiles.get(name, Profile("numbers", ""))
        numeric = profile.kind == "numbers" or profile.spread is not None
        offered = (MOVES, FIXED, LEFT_OUT, WEIGHT, LABEL) if numeric else (FIXED, LEFT_OUT, LABEL)
        return columns.Row(name, profile, known.get(name, LEFT_OUT), offered, amounts.get(name))

    amounts = dict(zip(data.feature_names, amounts_of(data).tolist(), strict=True)) if data else {}
    if shown:
        columns.draw([*map(row, shown)], assign, move)


def _labels(reading: Reading) -> Sequence[str | None]:
    return reading.one_hot.get(reading.label or "", [reading.label])


def _features(file: OwnFile, reading: Reading) -> None:
    taken, count = (*_labels(reading), file.options.weights), len(reading.features)
    chosen = list(reading.features) if file.options.features is not None or count <= MOST_TAGS else []
    st.multiselect(
        "Feature columns",
        [name for name in reading.columns if name not in taken],
        wrap=True,
        placeholder=f"All {count:,} columns of numbers" if count else "All numbers",
        help="The columns that the classifier sees. With none chosen, all numbers but IDs are used.",
        **_bound(
            file, "features", chosen, lambda new: upload.choose(reading, "features", tuple(new) or None)
        ),
    )


def _select(file: OwnFile, name: str, label: str, shown: Mapping[Any, str], about: str) -> None:
    if (value := getattr(file.options, name)) not in (None, *shown):  # the answer to a doubt
        shown = {**shown, value: str(value)}
    tie = _bound(file, name, value)
    st.selectbox(label, list(shown), None, shown.__getitem__, placeholder="Automatic", help=about, **tie)


def _bound(
    file: OwnFile, name: str, value: Any, change: Callable[[Any], None] | None = None
) -> dict[str, Any]:
    """The arguments that make a widget show `value` and set the option `name`."""
    return tied(f"own_{name}_{file.digest[:12]}", value, change or (lambda new: upload.change(**{name: new})))
