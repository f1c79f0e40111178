"""From a file of any supported kind to a data set."""

import gzip
import io
import os
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np

from advlab.core import archives
from advlab.core.checks import one_of
from advlab.datasets.dataset import Dataset
from advlab.datasets.reading import arrays, decoding, delimited, layout, roles, workbooks
from advlab.datasets.reading.assembly import Parts, assemble
from advlab.datasets.reading.columns import Column, interpret, locate
from advlab.datasets.reading.grid import Grid
from advlab.datasets.reading.limits import FILE_LIMITS, Limits
from advlab.datasets.reading.options import ColumnRef, Options, Question, ReadWarning, listed, quoted
from advlab.datasets.scaling import scaling_name

PREVIEW_ROWS = 100
PREVIEW_COLUMNS = 40
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old-style or password-protected Excel file",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a single NumPy array, without labels",
    b"\x80\x04\x95": "a pickle, which is never loaded",
    b"\x80\x05\x95": "a pickle, which is never loaded",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_SUPPORTED = "save the table as CSV, xlsx or npz"


@dataclass(eq=False)
class Reading:
    """All that was understood of a file: either `data`, or the `error` that stopped the reader there.

    `columns` and `preview` are empty for an npz archive. `preview` holds the first cells of some columns.
    """

    data: Dataset | None = None
    error: ValueError | None = None
    notices: list[str] = field(default_factory=list)
    sheets: Sequence[str] = ()
    columns: Sequence[str] = ()
    label: str | None = None
    features: Sequence[str] = ()
    preview: dict[str, list[str]] = field(default_factory=dict)
    preview_rows: Sequence[int] = ()


def read(
    source: str | os.PathLike[str] | IO[Any],
    label: ColumnRef | None = None,
    *,
    features: Iterable[ColumnRef] | None = None,
    weights: ColumnRef | None = None,
    scaling: str = "none",
    drop_bad_rows: bool = False,
    similar_labels: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Labelled points from a path or an open file: delimited text, an xlsx workbook or an npz archive.

    `label`, `features` and `weights` take column names or Python indices. `scaling` is "none", "standardise"
    or "0-1". `similar_labels` is "merge" or "keep". The other arguments override what the reader detects.

    Whatever is left out or guessed is reported as a `ReadWarning`. Whatever cannot be told raises a
    ValueError that names the row, the column and the argument that settles it.
    """
    if isinstance(features, str | int):
        features = [features]
    chosen = None if features is None else tuple(features)
    options = Options(
        label,
        chosen,
        weights,
        scaling,
        drop_bad_rows,
        similar_labels,
        sheet,
        header,
        delimiter,
        decimal,
        encoding,
    )
    reading = examine(*contents(source), options)
    if reading.data is None:
        raise reading.error or ValueError("the file cannot be read")
    for notice in reading.notices:
        warnings.warn(notice, ReadWarning, stacklevel=2)
    return reading.data


def contents(source: str | os.PathLike[str] | IO[Any]) -> tuple[bytes, str]:
    """The bytes and the name of a file."""
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise ValueError(f"source must be a path or an open file, not {type(source).__name__}")
        return _at_most(source, FILE_LIMITS.file_bytes), Path(str(getattr(source, "name", "data"))).name
    path = Path(source).expanduser()
    size = path.stat().st_size
    FILE_LIMITS.check_file(size)
    archives.require_memory(4 * size, "reading the file")
    with path.open("rb") as file:
        return _at_most(file, FILE_LIMITS.file_bytes), path.name


def examine(content: bytes, name: str, options: Options, limits: Limits = FILE_LIMITS) -> Reading:
    """Read as far as possible. The kind of file is told from its bytes, whatever its `name`."""
    reading = Reading()
    try:
        scaling_name(options.scaling)
        one_of("similar_labels", options.similar_labels, (None, "merge", "keep"))
        one_of("decimal", options.decimal, (None, ".", ","))
        if options.features == ():
            raise Question("no feature is chosen", "features")
        limits.check_file(len(content))
        parts = _parts(content, options, limits, reading)
        reading.data = assemble(name, parts, options, limits, reading.notices)
    except ValueError as error:
        # Without its traceback and context, the error does not keep the whole grid alive.
        error.__context__ = error.__cause__ = None
        reading.error = error.with_traceback(None)
    return reading


def _at_most(stream: IO[Any] | gzip.GzipFile, limit: int) -> bytes:
    """The stream's bytes, stopping soon after the limit."""
    buffer = io.BytesIO()
    while buffer.tell() <= limit and (piece := stream.read(1 << 24)):
        buffer.write(piece.encode() if isinstance(piece, str) else piece)
        archives.require_memory(2 * buffer.tell(), "reading the file")
    return buffer.getvalue()


def _parts(content: bytes, options: Options, limits: Limits, reading: Reading) -> Parts:
    if content.startswith(b"\x1f\x8b"):
        with archives.damage_reported("the gzip file"), gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            content = _at_most(stream, limits.unpacked_bytes)
        limits.check_unpacked(len(content))
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with archives.damage_reported("the file"):
            archive = zipfile.ZipFile(io.BytesIO(content))
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        if archives.array_names(archive):
            return arrays.read_parts(archive, options, limits, reading.notices)
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise ValueError(f"the file is a zip archive, but not xlsx or npz; unpack it, or {_SUPPORTED}")
        grid = workbooks.read_sheet(content, options.sheet, limits, reading.notices)
    else:
        for start, kind in _OTHER_FORMATS.items():
            if content.startswith(start):
                raise ValueError(f"the file is {kind}; {_SUPPORTED}")
        text = decoding.decode(content, options.encoding, reading.notices)
        grid = delimited.split(text, options.delimiter, limits)
    return _table_parts(grid, options, limits, reading)


def _table_parts(grid: Grid, options: Options, limits: Limits, reading: Reading) -> Parts:
    reading.sheets = grid.sheets
    table = layout.find_table(grid, options.header, reading.notices)
    columns = interpret(table.columns, grid.delimiter, options.decimal, reading.notices)
    reading.columns = [column.name for column in columns]
    reading.preview_rows = table.row_numbers[:PREVIEW_ROWS].tolist()
    for column in columns[: PREVIEW_COLUMNS - 2] + columns[-2:]:
        reading.preview[column.name] = [column.cells.text(row) for row in range(len(reading.preview_rows))]

    def find(wanted: Sequence[ColumnRef], option: str) -> list[Column]:
        numbers = [column.cells.position + 1 for column in columns]
        return [columns[k] for k in locate(reading.columns, wanted, option, numbers)]

    features = [] if options.features is None else find(options.features, "features")
    weights = [] if options.weights is None else find([options.weights], "weights")
    if options.label is None:
        spoken_for = {*features, *weights}
        free = [column for column in columns if column not in spoken_for]
        label = free[0] if len(free) == 1 and spoken_for else roles.guess_label(free, table.has_header)
    else:
        label = find([options.label], "label")[0]
    reading.label = label.name
    for column in (label, *weights):
        if column in features or weights == [label]:
            raise ValueError(f"column {quoted(column.name)} can be only one of label, feature and weight")
    features = features or roles.default_features(
        columns, [label, *weights], table.has_header, reading.notices
    )
    reading.features = [column.name for column in features]
    if not features:
        raise ValueError(
            f"there is no column of numbers to use as a feature beside the label {quoted(label.name)}"
        )
    if units := [f"{quoted(column.unit)} in {quoted(column.name)}" for column in features if column.unit]:
        reading.notices.append(f"The numbers were read without their unit: {listed(units)}.")
    if signs := [f"{quoted(text)} in {quoted(c.name)}" for c in features if (text := c.bookkeeping_negative)]:
        reading.notices.append(f"Numbers like these were read as negative: {listed(signs)}.")
    limits.check_shape(len(table.row_numbers), len(features))
    X = np.empty((len(table.row_numbers), len(features)))
    for first in range(0, len(features), 64):  # several columns at once, since X is stored by rows
        X[:, first : first + 64] = np.array([column.values for column in features[first : first + 64]]).T
    return Parts(
        X,
        reading.features,
        lambda row, feature: features[feature].cells.text(row),
        label,
        weights[0] if weights else None,
        table.row_numbers,
        table.overlong,
    )
