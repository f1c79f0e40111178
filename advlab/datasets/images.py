"""Images as points."""

import functools

import numpy as np


@functools.lru_cache(maxsize=4)
def pixel_names(shape: tuple[int, ...]) -> tuple[str, ...]:
    """A name for each value of a flattened image, such as "pixel 3,14 red"."""
    colours = ("red", "green", "blue")
    if len(shape) == 3 and shape[2] == len(colours):
        return tuple(f"pixel {row},{column} {colours[k]}" for row, column, k in np.ndindex(shape))
    return tuple(f"pixel {','.join(map(str, index))}" for index in np.ndindex(shape))
