"""The known answers in reference/, and their data. `mnist-100-37` is the first 100 images of 3 and of 7."""

import csv
import functools
from pathlib import Path

import pytest

import advlab


def rows(name):
    with (Path(__file__).parent / "reference" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@functools.cache
def points(name):
    source, count, digits = [*name.split("-"), "", ""][:3]
    try:
        data = advlab.datasets.load(
            source, per_class=int(count) if count else None, classes=[int(digit) for digit in digits] or None
        )
    except ValueError as error:
        if "advlab fetch" not in str(error):
            raise
        pytest.skip(f"{name} needs fetched images: set ADVLAB_DATA")
    return data.X, data.y
