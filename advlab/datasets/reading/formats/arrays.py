"""Points and labels that come as named arrays."""

import math
import zipfile
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from advlab.core import archives
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import TooLarge
from advlab.core.memory import require_memory
from advlab.core.precision import widen
from advlab.datasets import images
from advlab.datasets.reading import tables
from advlab.datasets.reading.assembly import Parts, named_amounts
from advlab.datasets.reading.columns import Column, column_of, locate
from advlab.datasets.reading.formats import array_roles
from advlab.datasets.reading.layout import Layout, typed_cells
from advlab.datasets.reading.limits import SPARE
from advlab.datasets.reading.options import Options, quoted
from advlab.datasets.reading.result import Reading


def read_parts(
    archive: zipfile.ZipFile, wanted: str | None, reading: Reading, *, matlab: bool = False
) -> Parts:
    points, label, weights = array_roles.choose(archive, wanted, reading)
    if label is None:
        return tables.read_parts(_table(archive, points, reading), reading)
    shape = archives.array_shape(archive, points)
    if not shape or 0 in shape:
        raise ValueError(f"the array {points} holds no points: its shape is {shape}")
    labelled = max(archives.array_shape(archive, label), default=0)
    # MATLAB users often keep one point in each column, or one image in each last index.
    points_last = matlab and shape[0] != labelled == shape[-1]
    rows = shape[-1 if points_last else 0]
    try:
        reading.limits.check_shape(rows, math.prod(shape) // rows)
    except TooLarge as error:
        raise TooLarge(f"{error}{'; if these are pictures, resize them' * (len(shape) > 2)}") from None
    require_memory(18 * math.prod(shape), "reading the file")
    array = archives.read_array(archive, points)
    if points_last:
        reading.note(f"The points were read along the last axis of {quoted(points)}, to match the labels.")
        array = np.moveaxis(array, -1, 0)
    X, image_shape, about_scale = _points(array, points)
    labels = _labels(archive, label, rows, reading)
    masses = None if weights is None else _column(archive, weights, rows)
    parts = matrix_parts(X, labels, reading.options, weights=masses, image_shape=image_shape)
    return replace(parts, about_scale=about_scale)


def _table(archive: zipfile.ZipFile, name: str, reading: Reading) -> Layout:
    """A matrix that has its labels in a column, as a table without a header has."""
    rows, width = archives.array_shape(archive, name)
    reading.limits.check_shape(rows, width, SPARE)
    require_memory(100 * rows * width, "reading the file")
    reading.note(f"No array holds labels, so {quoted(name)} was read as a table with a column of classes.")
    columns = [typed_cells(k, values) for k, values in enumerate(archives.read_array(archive, name).T)]
    return Layout(columns, np.arange(1, rows + 1), has_header=False)


def matrix_parts(
    X: Floats,
    label: Column,
    options: Options,
    *,
    weights: Column | None = None,
    image_shape: tuple[int, ...] | None = None,
    row_numbers: Ints | None = None,
) -> Parts:
    """The chosen features of a matrix whose columns have no names."""
    are_pixels = image_shape and np.fmin.reduce(X, axis=None) >= 0
    names = images.pixel_names(image_shape or ()) if are_pixels else [f"x{k + 1}" for k in range(X.shape[1])]
    amounts, left_out = named_amounts(names, options), []
    if options.features is not None or options.leave_out:
        wanted = locate(
            names, range(len(names)) if options.features is None else options.features, "features"
        )
        wanted += locate(names, [*amounts], "reach")
        unwanted = set(locate(names, options.leave_out or (), "leave_out"))
        chosen = {k: names[k] for k in wanted if k not in unwanted}
        if not chosen:
            raise ValueError("every feature is left out")
        left_out = [name for k, name in enumerate(names) if k not in chosen]
        X, names, image_shape = np.ascontiguousarray(X[:, [*chosen]]), [*chosen.values()], None
    rows = np.arange(1, len(X) + 1) if row_numbers is None else row_numbers
    return Parts(
        X,
        names,
        lambda row, k: str(X[row, k]),
        label,
        weights,
        rows,
        image_shape=image_shape,
        amounts=amounts,
        left_out=tuple(left_out),
    )


def refuse_column_options(options: Options, reason: str) -> None:
    if options.label is not None or options.weights is not None:
        raise ValueError(f"no label or weight column can be chosen: {reason}")


def _points(array: NDArray, name: str) -> tuple[NDArray, tuple[int, ...] | None, str]:
    """The flat points, their shape if they are images or normalised ones, and a notice about their scale."""
    if array.dtype.kind not in "biuf":
        raise ValueError(f"the array {name} must hold real numbers, not {array.dtype}")
    if array.ndim == 4 and array.shape[1] in (1, 3) and array.shape[3] not in (1, 3):  # as in PyTorch
        array = array.transpose(0, 2, 3, 1)
    if array.ndim == 4 and array.shape[3] == 1:
        array = array[..., 0]
    is_image = array.ndim == 3 or (array.ndim == 4 and array.shape[3] == 3)
    X = np.require(widen(array.reshape(len(array), -1)), requirements=["C", "W"])
    low, high = np.fmin.reduce(X, axis=None), np.fmax.reduce(X, axis=None)
    notice = ""
    if low >= 0 and high > 1:
        whole = not (X[:1000] % 1 > 0).any()
        fits = high < 255.001  # resizing in floats can overshoot by a rounding error
        # Fractions far below 255 are more likely measurements, such as several signals over time.
        if fits and ("image" in name.casefold() or "imgs" in name or (is_image and (whole or high > 127))):
            notice = "The pixels were divided by 255, so that they run from 0 to 1."
            np.minimum(X, 255.0, out=X)
            X /= 255.0
            high = 1.0
        elif is_image or (fits and whole and X.shape[1] >= 16 and (high > 127 or array.dtype == np.uint8)):
            notice = (
                f"The values run up to {high:g} and were left as they are. If they are pixels, name the "
                'array "images" and give it the shape (images, height, width): 0 to 255 then becomes 0 to 1.'
            )
    return X, array.shape[1:] if is_image and (low < 0 or high <= 1) else None, notice


def _labels(archive: zipfile.ZipFile, name: str, rows: int, reading: Reading) -> Column:
    shape = archives.array_shape(archive, name)
    if len(shape) != 2 or rows not in shape or not 1 < math.prod(shape) // rows <= reading.limits.classes:
        return _column(archive, name, rows)
    marks = archives.read_array(archive, name)
    marks = marks if shape[0] == rows else marks.T
    if marks.dtype.kind not in "biuf" or not np.isin(marks, (0, 1)).all() or (marks.sum(axis=1) != 1).any():
        raise ValueError(f"the array {name} has several labels for each point, and they are not one-hot")
    reading.note(f"The one-hot array {quoted(name)} was read as the classes 0 to {marks.shape[1] - 1}.")
    return column_of(name, marks.argmax(axis=1))


def _column(archive: zipfile.ZipFile, name: str, rows: int) -> Column:
    shape = archives.array_shape(archive, name)
    if shape not in ((rows,), (rows, 1), (1, rows)):
        raise ValueError(
            f"the array {name} needs one entry for each of {rows:,} points, but has shape {shape}"
        )
    return column_of(name, archives.read_array(archive, name).ravel())
