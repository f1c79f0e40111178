"""Putting features on a common scale, which decides what a budget of ε means."""

from dataclasses import replace

import numpy as np

from advlab.core.checks import one_of
from advlab.datasets.dataset import Dataset

EPS_UNITS = {
    "none": "ε is in the features' own units",
    "standardise": "ε is in standard deviations of each feature",
    "0-1": "ε is a share of each feature's range",
}


def scaling_name(scaling: str) -> str:
    return one_of("scaling", "standardise" if scaling == "standardize" else scaling, EPS_UNITS)


def rescale(data: Dataset, scaling: str) -> Dataset:
    """Each feature with mean 0 and standard deviation 1, or running from 0 to 1. A constant one becomes 0."""
    scaling = scaling_name(scaling)
    if scaling == "none":
        return data
    # Dividing by a power of two is exact, and keeps the range of huge values from overflowing.
    power = np.frexp(np.maximum(data.X.max(axis=0), -data.X.min(axis=0)))[1]
    X = np.ldexp(data.X, -power)
    X -= (origin := X.min(axis=0))
    if scaling == "standardise":
        X -= (mean := X.mean(axis=0))
        origin = origin + mean
    size = X.std(axis=0) if scaling == "standardise" else X.max(axis=0)
    X /= np.where(size > 0, size, 1.0)
    with np.errstate(over="ignore"):
        unit = np.where(size > 0, np.ldexp(size, power), 1.0)
    shape = data.image_shape if scaling == "0-1" else None
    return replace(data, X=X, image_shape=shape, origin=np.ldexp(origin, power), unit=unit)
