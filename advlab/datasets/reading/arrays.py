"""The points and labels of an npz archive."""

import math
import zipfile

import numpy as np
from numpy.typing import NDArray

from advlab.core import archives
from advlab.datasets import images
from advlab.datasets.reading import numerals
from advlab.datasets.reading.assembly import Parts
from advlab.datasets.reading.columns import Column, locate
from advlab.datasets.reading.layout import tidy
from advlab.datasets.reading.limits import Limits
from advlab.datasets.reading.options import Options, listed, quoted

_PAIRS = (("X", "y"), ("images", "labels"), ("x", "y"), ("X", "Y"), ("x_train", "y_train"))


def read_parts(archive: zipfile.ZipFile, options: Options, limits: Limits, notices: list[str]) -> Parts:
    names = archives.array_names(archive)
    pair = next((pair for pair in _PAIRS if set(pair) <= set(names)), None)
    if pair is None:
        have = listed([quoted(name) for name in names])
        raise ValueError(
            f"an npz file needs the arrays X and y, or images and labels, but this one has {have}"
        )
    points = pair[0]
    label = pair[1] if options.label is None else str(options.label)
    weights = ("weights" if "weights" in names else None) if options.weights is None else str(options.weights)
    shape = archives.array_shape(archive, points)
    if not shape or 0 in shape:
        raise ValueError(f"the array {points} holds no points: its shape is {shape}")
    limits.check_shape(shape[0], math.prod(shape[1:]))
    archives.require_memory(18 * math.prod(shape), "reading the file")
    if unused := [quoted(name) for name in names if name not in (points, label, weights)]:
        notices.append(f"Arrays left out: {listed(unused)}.")

    X, image_shape = _points(archives.read_array(archive, points), points, notices)
    features = images.pixel_names(image_shape) if image_shape else [f"x{k + 1}" for k in range(X.shape[1])]
    if options.features is not None:
        chosen = locate(features, options.features, "features", range(1, len(features) + 1))
        X, features, image_shape = np.ascontiguousarray(X[:, chosen]), [features[k] for k in chosen], None
    return Parts(
        X,
        features,
        lambda row, feature: str(X[row, feature]),
        _column(archive, label, len(X)),
        None if weights is None else _column(archive, weights, len(X)),
        np.arange(1, len(X) + 1),
        image_shape=image_shape,
    )


def _points(array: NDArray, name: str, notices: list[str]) -> tuple[NDArray, tuple[int, ...] | None]:
    if array.dtype.kind not in "biuf":
        raise ValueError(f"the array {name} must hold real numbers, not {array.dtype}")
    if array.ndim == 4 and array.shape[1] in (1, 3) and array.shape[3] > 4:  # colours first, as in PyTorch
        array = array.transpose(0, 2, 3, 1)
    if array.ndim == 4 and array.shape[3] == 1:
        array = array[..., 0]
    is_image = array.ndim == 3 or (array.ndim == 4 and array.shape[3] == 3)
    X = np.array(images.flatten(array), dtype=np.float64, order="C")
    low, high = np.fmin.reduce(X, axis=None), np.fmax.reduce(X, axis=None)
    if (name == "images" or (is_image and array.dtype == np.uint8)) and low >= 0 and 1 < high <= 255:
        notices.append("The pixels were divided by 255, so that they run from 0 to 1.")
        X /= 255.0
        high = 1.0
    return X, array.shape[1:] if is_image and low >= 0 and high <= 1 else None


def _column(archive: zipfile.ZipFile, name: str, rows: int) -> Column:
    if name not in archives.array_names(archive):
        raise ValueError(f"the file has no array {quoted(name)}")
    shape = archives.array_shape(archive, name)
    if shape not in ((rows,), (rows, 1)):
        hint = "; for one-hot labels, save their argmax" if len(shape) == 2 and shape[0] == rows else ""
        raise ValueError(
            f"the array {name} needs one entry for each of {rows:,} points, but has shape {shape}{hint}"
        )
    values = archives.read_array(archive, name).ravel().tolist()
    texts = [value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values]
    cells = tidy(0, np.array(texts, dtype=object))
    return Column(name, cells, numerals.parse(cells.texts, "."))
