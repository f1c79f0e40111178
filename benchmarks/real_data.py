"""The large cases: tables of the kind that people upload, and made-up ones of their size."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Points


def ring(per_class: int, classes: int = 3) -> Points:
    """Unit Gaussians, spread evenly on a circle of radius 3."""
    y = np.repeat(np.arange(classes), per_class)
    angles = 2 * np.pi * y / classes
    means = 3 * np.column_stack([np.cos(angles), np.sin(angles)])
    return means + np.random.default_rng(0).standard_normal(means.shape), y


def scattered(size: int) -> Points:
    """Ten classes at one point a unit of area, so that each point has about as many conflicts at any size."""
    random = np.random.default_rng(0)
    return random.uniform(0, size**0.5, (size, 2)), random.integers(10, size=size)


def cube(size: int) -> Points:
    """Two classes, uniform in six features."""
    random = np.random.default_rng(0)
    return random.random((size, 6)), random.integers(2, size=size)


def clumps(size: int = 60_000) -> Points:
    """Two classes, mixed in tight clumps one unit apart on a grid."""
    random = np.random.default_rng(0)
    return random.integers(30, size=(size, 2)) + random.normal(0, 0.02, (size, 2)), random.integers(
        2, size=size
    )


def survey(size: int = 50_000) -> Points:
    """Six yes-or-no answers, so 64 distinct points, and three classes that lean on them."""
    random = np.random.default_rng(0)
    X = random.integers(2, size=(size, 6)).astype(float)
    return X, (X @ random.normal(size=(6, 3)) + random.gumbel(size=(size, 3))).argmax(axis=1)


def table(name: str) -> Path:
    """UCI's `letterdata.csv` and `adult-test.csv` are looked for in the folder `tables` of ADVLAB_DATA."""
    return Path(os.environ.get("ADVLAB_DATA", "."), "tables", name)


def letter() -> Points:
    frame = pd.read_csv(table("letterdata.csv"))
    return frame.select_dtypes("number").to_numpy(float), pd.factorize(frame["letter"])[0]


def adult() -> Points:
    """The six numeric columns, standardised."""
    frame = pd.read_csv(table("adult-test.csv"), header=None, comment="|")
    X = frame.select_dtypes("number").to_numpy(float)
    return (X - X.mean(axis=0)) / X.std(axis=0), pd.factorize(frame.iloc[:, -1])[0]
