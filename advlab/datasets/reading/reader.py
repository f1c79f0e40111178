"""From a file of any supported kind to a data set."""

import contextlib
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any

from advlab.core.checks import one_of
from advlab.core.errors import TooLarge
from advlab.core.files import user_path
from advlab.core.memory import require_memory
from advlab.datasets.dataset import Dataset
from advlab.datasets.reading.assembly import assemble
from advlab.datasets.reading.formats import dispatch
from advlab.datasets.reading.formats.packing import at_most
from advlab.datasets.reading.limits import FILE_LIMITS, Limits
from advlab.datasets.reading.options import ColumnRef, Doubt, Options, ReadWarning
from advlab.datasets.reading.result import Reading
from advlab.datasets.scaling import scaling_name


def read(
    source: str | os.PathLike[str] | IO[Any],
    label: ColumnRef | None = None,
    *,
    features: Iterable[ColumnRef] | None = None,
    leave_out: Iterable[ColumnRef] | None = None,
    keep: Iterable[ColumnRef] | None = None,
    weights: ColumnRef | None = None,
    reach: Mapping[ColumnRef, float] | None = None,
    fixed: Iterable[ColumnRef] | None = None,
    scaling: str = "none",
    drop_bad_rows: bool = False,
    similar_labels: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Labelled points from a table, an npz or MATLAB file, or a folder or zip of pictures.

    Whatever is left out or guessed is reported as a `ReadWarning`. Whatever cannot be told raises a
    ValueError that names the row, the column and the argument that settles it.

    Parameters
    ----------
    source : A path or an open file.
    label, features, leave_out, weights : Columns, by name or by Python index.
    keep : Columns that are features after all, though they look like IDs, dates or the like.
    reach : How far each column moves at ε = 1, in the file's units. The others keep one unit of the scaling.
    fixed : Columns that a classifier sees and the attacker cannot change. They may hold text.
    scaling : "none", "standardise" or "0-1", which sets the unit of ε.
    drop_bad_rows, similar_labels : Drop rows with bad cells; "merge" or "keep" labels such as Cat and cat.
    sheet, header, delimiter, decimal, encoding : These override what is detected.
    """
    if reach is not None and not isinstance(reach, Mapping):
        raise ValueError(f"reach must give an amount for each column, such as {{'age': 2}}, not {reach!r}")
    reading = examine_source(source, Options.among(locals() | {"reach": reach.items() if reach else None}))
    if reading.data is None:
        raise reading.error or ValueError("the file cannot be read")
    for notice in (*(doubt.worded(recorded=True) for doubt in reading.doubts), *reading.notices):
        warnings.warn(notice, ReadWarning, stacklevel=2)
    return reading.data


def examine_source(source: str | os.PathLike[str] | IO[Any], options: Options) -> Reading:
    """`examine` for a path, which may be a folder, or an open file."""
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise ValueError(f"source must be a path or an open file, not {type(source).__name__}")
        return _examine_stream(source, options)
    path = user_path(source)
    if path.is_dir():
        return examine(path, path.resolve().name, options, FILE_LIMITS)
    size = path.stat().st_size
    FILE_LIMITS.check_file(size)
    require_memory(4 * size, "reading the file")
    with path.open("rb") as file:
        return examine(at_most(file, FILE_LIMITS.file_bytes), path.name, options)


def _examine_stream(stream: IO[Any], options: Options) -> Reading:
    start = 0
    with contextlib.suppress(AttributeError, OSError):  # a pipe has no position
        start = stream.tell()
    content = at_most(stream, FILE_LIMITS.file_bytes)
    reading = examine(content, Path(str(getattr(stream, "name", "data"))).name, options)
    if start and reading.error and not isinstance(reading.error, Doubt | TooLarge):
        rest = f", and the rest cannot be used ({reading.error})" if content else ", to its end"
        reading.error = ValueError(f"the open file was read or written before{rest}; rewind it with seek(0)")
    return reading


def examine(source: bytes | Path, name: str, options: Options, limits: Limits = FILE_LIMITS) -> Reading:
    """Read a file's bytes, or a folder, as far as possible. The kind of file is not told from its `name`."""
    reading = Reading(options, limits)
    try:
        scaling_name(options.scaling)
        one_of("similar_labels", options.similar_labels, (None, "merge", "keep"))
        one_of("decimal", options.decimal, (None, ".", ","))
        if options.features == ():
            raise Doubt("no feature is chosen", "features")
        reading.data = assemble(name, dispatch.read_parts(source, reading), reading)
    except ValueError as error:
        # Without its traceback and context, the error does not keep the whole grid alive.
        error.__context__ = error.__cause__ = None
        reading.error = error.with_traceback(None)
    return reading
