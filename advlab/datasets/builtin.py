"""Loading the built-in data sets."""

import csv
import functools
from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from advlab.core.checks import non_negative, one_of, whole_number
from advlab.core.resources import DATA
from advlab.datasets import downloads, images, planar
from advlab.datasets.dataset import Dataset
from advlab.datasets.entries import BUNDLED_PER_DIGIT, ENTRIES, FULL_MNIST, NAMES, Entry
from advlab.datasets.subsets import subset


def load(
    name: str,
    *,
    classes: Iterable[Hashable] | None = None,
    per_class: int | None = None,
    seed: int | None = None,
    spread: float | None = None,
) -> Dataset:
    """A built-in data set: a name in `catalogue()`, or "mnist-full" for all 60,000 training images.

    Parameters
    ----------
    classes, per_class, seed : As in `subset`. A generated set draws `per_class` points from `seed` or 0.
        "mnist" is the bundled 500 images a digit, whatever has been fetched, unless `per_class` is more.
    spread : The standard deviation of a generated set's noise, in the units of its points.
    """
    one_of("name", name, NAMES)
    entry = ENTRIES["mnist" if name == FULL_MNIST else name]
    if per_class is not None:
        per_class = whole_number("per_class", per_class)
    if entry.default_spread is not None:
        spread = entry.default_spread if spread is None else spread
        return subset(_generated(entry, per_class, spread, seed), classes=classes)
    if spread is not None:
        raise ValueError(f"spread applies to generated data sets, and {name} is not one")
    if entry.image_shape is None:
        return subset(_table(entry), classes=classes, per_class=per_class, seed=seed)

    bundled = name == "mnist" and (per_class or 0) <= BUNDLED_PER_DIGIT
    pixels, labels = _bundled_digits() if bundled else downloads.read_images(entry.name)
    whole = _dataset(entry, pixels.reshape(len(pixels), -1), labels, images.pixel_names(entry.image_shape))
    # Choosing first keeps the unchosen images at one byte a pixel.
    chosen = subset(whole, classes=classes, per_class=per_class, seed=seed)
    return replace(chosen, X=chosen.X / 255.0)


def _dataset(entry: Entry, X: NDArray, y: NDArray, features: Iterable[str]) -> Dataset:
    slots = tuple(int(k) for k in np.flatnonzero(np.isin(entry.classes, y)))
    return Dataset(
        name=entry.name,
        X=X,
        y=y.astype(np.int64),
        classes=tuple(entry.classes[k] for k in slots),
        class_names=tuple(entry.class_names[k] for k in slots),
        class_slots=slots,
        feature_names=tuple(features),
        image_shape=entry.image_shape,
    )


def _from_classes(entry: Entry, points: list[NDArray]) -> Dataset:
    labels = np.repeat(entry.classes, [len(part) for part in points])
    return _dataset(entry, np.concatenate(points), labels, ("x", "y"))


def _generated(entry: Entry, per_class: int | None, spread: float, seed: int | None) -> Dataset:
    count = per_class or entry.default_per_class
    if count > entry.max_per_class:
        raise ValueError(f"per_class is {count:,}, but the limit for {entry.name} is {entry.max_per_class:,}")
    seed = 0 if seed is None else whole_number("seed", seed, minimum=0)
    return _from_classes(entry, planar.generate(entry.name, count, non_negative("spread", spread), seed))


def _table(entry: Entry) -> Dataset:
    if entry.n_features == 2:
        return _from_classes(entry, planar.fixed(entry.name))
    with (DATA / f"{entry.name}.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    values = np.array(rows, dtype=float)
    return _dataset(entry, values[:, :-1].copy(), values[:, -1], header[:-1])


@functools.cache
def _bundled_digits() -> tuple[NDArray, NDArray]:
    with np.load(DATA / "mnist_500.npz") as file:
        return file["images"], file["labels"]
