"""The image sets that are too large to bundle: fetching them, and finding them again."""

import functools
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import platformdirs
from numpy.typing import NDArray

from advlab.core.checks import one_of
from advlab.core.files import check_writable, folder_from, output_file
from advlab.datasets import openml


@dataclass(frozen=True)
class _Source:
    openml_id: int
    shape: tuple[int, ...]
    n_train: int
    n_test: int


SOURCES = {
    "mnist": _Source(554, (28, 28), 60_000, 10_000),
    "cifar10": _Source(40927, (32, 32, 3), 50_000, 10_000),
}


def data_folder() -> Path:
    """The folder that ADVLAB_DATA names, or else the user's cache folder."""
    return folder_from("ADVLAB_DATA") or platformdirs.user_cache_path("advlab", appauthor=False)


def training_file(name: str) -> Path:
    return data_folder() / f"{name}_train.npz"


def fetch(name: str, *, force: bool = False) -> Path:
    """Download "mnist" or "cifar10" from OpenML, and return the path of the training images.

    A sound file that is already there is kept unless `force` is set. A failure raises an OSError that
    explains it, and leaves earlier files as they were. While it downloads, a process that has no default
    socket timeout gets one, so that a stalled connection ends.
    """
    return fetch_with_progress(name, force, lambda _: None)


def fetch_with_progress(name: str, force: bool, report: Callable[[str], object]) -> Path:
    """`report` gets a few words on how far the work has come, from any thread."""
    one_of("name", name, SOURCES)
    target = training_file(name)
    if not force and largest_class(name):
        return target
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".advlab-", dir=target.parent)
    except OSError as error:
        raise OSError(
            f"cannot write to {target.parent} ({error.strerror}); set ADVLAB_DATA to a folder of your own"
        ) from error
    test = target.with_name(f"{name}_test.npz")
    with scratch:
        check_writable(target)
        check_writable(test)
        pixels, labels = _download(name, Path(scratch.name), report)
    report("saving")
    split = SOURCES[name].n_train
    # The training file goes last, since it is what marks the set as fetched.
    for path, rows in ((test, slice(split, None)), (target, slice(split))):
        with output_file(path) as file:
            np.savez_compressed(file, images=pixels[rows], labels=labels[rows])
    return target


def _download(name: str, scratch: Path, report: Callable[[str], object]) -> tuple[NDArray, NDArray]:
    source = SOURCES[name]
    try:
        pixels, labels = openml.download(source.openml_id, scratch, report)
    except OSError as error:
        raise OSError(
            f"could not fetch {name}: {error}. You can also copy {name}_train.npz from another machine into "
            f"{data_folder()}"
        ) from error
    count = source.n_train + source.n_test
    if (
        pixels.shape != (count, np.prod(source.shape))
        or labels.shape != (count,)
        or not (pixels.max() > 1 and labels.max() <= 9)
    ):
        raise OSError(f"OpenML did not send the {count:,} images of {name}; nothing was saved")
    if len(source.shape) == 3:  # OpenML stores one colour plane after another
        pixels = pixels.reshape(count, source.shape[2], *source.shape[:2]).transpose(0, 2, 3, 1)
    return np.ascontiguousarray(pixels).reshape(count, *source.shape), labels


def largest_class(name: str) -> int:
    """The number of images in the largest class of a fetched set, or 0 if the set is missing or damaged."""
    path = training_file(name)
    try:
        status = path.stat()
        return _largest_class(path, status.st_mtime_ns, status.st_size)
    except Exception:  # a damaged archive fails in many ways
        return 0


@functools.lru_cache(maxsize=8)
def _largest_class(path: Path, *_version: int) -> int:
    with path.open("rb") as stream, np.load(stream) as file:
        return int(np.bincount(file["labels"]).max()) if "images" in file else 0


def read_images(name: str) -> tuple[NDArray, NDArray]:
    """The pixels and labels of a fetched set."""
    path = training_file(name)
    if not path.is_file():
        what = "MNIST beyond 500 images a digit" if name == "mnist" else name
        raise ValueError(f"{what} is not on this machine yet; run `advlab fetch {name}`")
    damaged = ValueError(f"{path.name} is damaged; run `advlab fetch {name} --force`")
    try:
        with path.open("rb") as stream, np.load(stream) as file:
            pixels, labels = file["images"], file["labels"]
    except MemoryError:
        raise
    except Exception as error:
        raise damaged from error
    if pixels.dtype != np.uint8 or pixels.shape != (labels.size, *SOURCES[name].shape):
        raise damaged
    return pixels, labels
