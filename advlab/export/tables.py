"""Results as CSV, in which no text can become a spreadsheet formula."""

import io
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.core.arrays import Floats
from advlab.core.memory import require_memory
from advlab.datasets import Dataset
from advlab.datasets.reading.reach import in_file_units
from advlab.export.records import record

if TYPE_CHECKING:
    from advlab.adversarial.solution import Solution

# A spreadsheet set to another locale also starts a new cell after a semicolon, a tab or a line end.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@＝＋－＠])")
_SIGNED_NUMBER = re.compile(r"[-+]\d+(\.\d+)?")
_OWN_NAME = re.compile(
    r"row|class|mass|potential|probability( \(.*)?|status|data|eps|norm|truncation|reach", re.IGNORECASE
)
_BYTES_A_CELL = 40  # a number's 20 characters, and a copy on their way out


def literal(value: Any) -> Any:
    """Text that could start a formula gets a leading apostrophe, which spreadsheets take to mean text."""
    if not isinstance(value, str) or _SIGNED_NUMBER.fullmatch(value):
        return value
    return _FORMULA_START.sub("'", value)


def csv_bytes(table: Any) -> bytes:
    """A DataFrame or a dict of columns as UTF-8, with the byte-order mark that Excel needs to see that."""
    frame = pd.DataFrame(table)
    if frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    frame = frame.set_axis([literal(str(name)) for name in frame.columns], axis="columns")
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            frame.isetitem(
                position, np.array([literal(cell) for cell in frame.iloc[:, position]], dtype=object)
            )
    require_memory(_BYTES_A_CELL * frame.size, "writing the table")
    buffer = io.BytesIO()
    frame.to_csv(buffer, index=False, lineterminator="\r\n", encoding="utf-8-sig", errors="replace")
    return buffer.getvalue()


def with_settings(table: Any, settings: Mapping[str, Any]) -> pd.DataFrame:
    """`table`, with a last column for each setting that is not None and that it has no column for."""
    frame = pd.DataFrame(table)
    added = {name: value for name, value in settings.items() if value is not None and name not in frame}
    return pd.concat([frame, pd.DataFrame(added, index=frame.index)], axis=1)


def curve_table(solutions: Iterable["Solution"]) -> pd.DataFrame:
    """One row for each solution."""
    frame = pd.DataFrame([record(solution) for solution in solutions])
    return frame.astype({"order": "Int64"}) if len(frame) else frame


def points_table(data: Dataset, solution: "Solution", probabilities: Floats | None = None) -> pd.DataFrame:
    """One row for each point, with its mass, its potential and any probability from `cross_entropy`.

    A feature with the name of another column, such as mass, becomes "feature mass".
    """
    about = _identity(data, np.arange(len(data.y))) | {
        "mass": solution.weights,
        "potential": solution.potentials,
    }
    if probabilities is not None:
        if np.shape(probabilities) != (len(data.y),):
            raise ValueError(f"probabilities must have shape ({len(data.y)},), not {np.shape(probabilities)}")
        about["probability"] = probabilities
    names = list(data.feature_names)
    for k, name in enumerate(names):
        while _OWN_NAME.fullmatch(name) or (name != names[k] and name in names):
            name = f"feature {name}"
        names[k] = name
    return pd.concat([pd.DataFrame(about), _features(data, data.X, names)], axis=1)


def attack_table(data: Dataset, solution: "Solution") -> pd.DataFrame:
    """One row for each move: `mass` of the point in `row` goes to where the rest of its `group` goes."""
    group, place = np.nonzero(solution.groups >= 0)
    point = solution.groups[group, place]
    require_memory(32 * len(point) * data.X.shape[1], "listing the moves")
    centers = solution.centers[group]
    moves = {
        "group": group + 1,
        "group size": np.bincount(group)[group],
        **_identity(data, point),
        "mass": solution.masses[group],
        "distance": norm_of_moves(solution.norm, solution.reach).lengths(centers - data.X[point]),
    }
    ends = _features(data, centers, [f"to {name}" for name in data.feature_names])
    return pd.concat([pd.DataFrame(moves), ends], axis=1)


def _features(data: Dataset, points: Floats, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(dict(enumerate(in_file_units(data, points)))).set_axis(names, axis="columns")


def _identity(data: Dataset, points: np.ndarray) -> dict[str, Any]:
    names = dict(zip(data.classes, data.class_names, strict=True))
    return {
        "row": points + 1 if data.row_names is None else data.row_names[points],
        "class": [names[label] for label in data.y[points].tolist()],
    }
