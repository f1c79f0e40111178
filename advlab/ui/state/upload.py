"""A visitor's own file, and what the reader makes of it. The file lives in that visitor's session only."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from advlab.core.errors import ShortOfMemory
from advlab.datasets.reading.limits import MB, UPLOAD_LIMITS
from advlab.datasets.reading.options import Doubt, Options
from advlab.datasets.reading.result import Reading
from advlab.engine.task import Task
from advlab.studies.problem import MAX_EPS, UPLOAD
from advlab.ui import internals, page_work
from advlab.ui.state import controls, settings

_FILE = "own_file"
_IN_USE = "own_file_in_use"
_UPLOADS = "own_file_count"
_HEAVY_BYTES = 500_000  # a packed file of this size can already hold millions of values
_TIED_TO_COLUMNS = ("sheet", "header", "delimiter", "encoding")
_NAMING_COLUMNS = ("label", "features", "weights", "leave_out", "keep", "reach", "fixed")


@dataclass(frozen=True, eq=False)
class OwnFile:
    """`wishes` are all that the visitor chose, and `options` those that do not contradict each other.

    `label_parts` are the columns behind a one-hot label. `accepted` are the guesses that they confirmed.
    """

    name: str
    content: bytes
    digest: str
    options: Options
    wishes: Options = field(default_factory=Options)
    label_parts: tuple[str, ...] = ()
    accepted: frozenset[str] = frozenset()

    @property
    def key(self) -> tuple[Any, ...]:
        return self.name, self.digest, self.options


def current() -> OwnFile | None:
    return st.session_state.get(_FILE)


def choose_file() -> None:
    """The upload control. It empties itself, because it would not survive a page switch anyway."""
    key = f"own_file_picker_{st.session_state.get(_UPLOADS, 0)}"

    def take() -> None:
        if (picked := st.session_state[key]) is not None:
            keep(picked.name, picked.getvalue())
            internals.release_upload(picked.file_id)
            st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1

    st.file_uploader(
        "Another file" if current() else "Your file",
        key=key,
        on_change=take,
        max_upload_size=UPLOAD_LIMITS.file_bytes // MB,
        help="A table (CSV, TSV, xlsx, ARFF, LIBSVM or Parquet, also zipped), an npz or MATLAB file "
        "with X and y, or a zip of pictures with one folder for each class. "
        f"Up to {UPLOAD_LIMITS.rows:,} rows, {UPLOAD_LIMITS.values:,} values "
        f"and {UPLOAD_LIMITS.classes:,} classes.",
    )


def keep(name: str, content: bytes) -> None:
    st.session_state[_FILE] = OwnFile(name, content, hashlib.sha256(content).hexdigest(), Options())


def forget() -> None:
    st.session_state.pop(_FILE, None)
    st.session_state.pop(_IN_USE, None)
    settings.use_upload(None)


def start_again(file: OwnFile) -> None:
    st.session_state[_FILE] = OwnFile(file.name, file.content, file.digest, Options())


def accept(file: OwnFile, doubt: Doubt) -> None:
    st.session_state[_FILE] = replace(file, accepted=file.accepted | {doubt.cause})


def change(**values: Any) -> None:
    """Set some of the reader's options. A column loses its role only while it is the label or the weight."""
    if (file := current()) is None:
        return
    renamed = any(name in values for name in _TIED_TO_COLUMNS)
    forgotten: dict[str, Any] = dict.fromkeys(_NAMING_COLUMNS if renamed else ())
    wishes = replace(file.wishes, **forgotten | values)
    if "features" in values:
        wishes = replace(wishes, leave_out=_without(wishes.leave_out, wishes.features or ()), keep=None)
    labels = (wishes.label, *(file.label_parts if wishes.label else ()))
    weights = None if wishes.weights in labels and "weights" not in values else wishes.weights
    unwanted = _without(wishes.leave_out, (*labels, weights))
    taken = (*labels, weights, *(unwanted or ()))
    roles = {name: _without(getattr(wishes, name), taken) for name in ("features", "keep", "fixed", "reach")}
    options = replace(wishes, weights=weights, leave_out=unwanted, **roles)
    st.session_state[_FILE] = replace(file, wishes=wishes, options=options)


def _without(entries: Sequence[Any] | None, taken: Sequence[Any]) -> Any:
    """`entries` are names, or pairs of a name and its reach."""
    named = ((entry[0] if isinstance(entry, tuple) else entry, entry) for entry in entries or ())
    return tuple(entry for name, entry in named if name not in taken) or None


def choose(reading: Reading, option: str, value: Any) -> None:
    """Like `change`, for a choice made in view of a `reading`. Columns to keep or leave out add up."""
    if (file := current()) is None:
        return
    values = {option: value}
    if option in ("keep", "leave_out"):
        values[option] = (*(getattr(file.wishes, option) or ()), *value)
    if option in ("features", "leave_out"):  # or else the guess of the label could change with them
        values["label"] = reading.label or file.options.label
    if "label" in values:
        st.session_state[_FILE] = replace(file, label_parts=tuple(reading.one_hot.get(values["label"], ())))
    change(**values)


def assign(reading: Reading, names: Sequence[str], option: str, amount: float | None = None) -> None:
    """Take the columns out of every other option, and enter them in this one."""
    if (file := current()) is None:
        return
    wishes = file.wishes
    values = {
        name: _without(getattr(wishes, name), names) for name in ("leave_out", "keep", "fixed", "reach")
    }
    if option == "weights" or wishes.weights in names:
        values["weights"] = names[0] if option == "weights" else None
    if option != "weights":
        values[option] = (*(values[option] or ()), *(names if amount is None else [(names[0], amount)]))
    if wishes.features and option == "keep":  # a list of features leaves out all others
        values["features"] = tuple(dict.fromkeys((*wishes.features, *names)))
    change(label=reading.label or file.options.label, **values)


def read(file: OwnFile) -> Reading:
    """Read the file, and make the result this visitor's data set on the other pages."""
    task = Task(
        ("upload", file.key),
        lambda _: _examine(file),
        "Reading the file",
        heavy=len(file.content) > _HEAVY_BYTES,
    )
    reading = page_work.get(task)
    last = st.session_state.get(_IN_USE)
    if last is None or last.key != file.key:
        # ε stays while a visitor tries other roles, but not once its unit has changed.
        same = (
            last
            and reading.data
            and (last.digest, last.options.scaling) == (file.digest, file.options.scaling)
        )
        chosen = controls.current()
        settings.use_upload(reading.data, chosen.eps if same and chosen.data == UPLOAD else None)
    st.session_state[_IN_USE] = file
    return reading


def _examine(file: OwnFile) -> Reading:
    from advlab.datasets.reading.reader import examine  # the first picture need not wait for every format

    reading = examine(file.content, file.name, file.options, UPLOAD_LIMITS)
    if isinstance(reading.error, ShortOfMemory):  # it may pass, so it must not be kept as the reading
        raise reading.error
    if reading.data is not None and max(reading.data.X.max(), -reading.data.X.min()) > MAX_EPS:
        cause = f"it has values beyond ±{MAX_EPS:g}, which the ε slider cannot span. Choose a scaling"
        reading.data, reading.error = None, ValueError(cause)
    return reading
