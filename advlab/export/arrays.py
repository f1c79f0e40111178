"""Results as npz archives that any framework can open, without pickles."""

import io

import numpy as np

import advlab
from advlab.adversarial.solution import Solution
from advlab.datasets import Dataset


def attacked_bytes(data: Dataset, solution: Solution) -> bytes:
    """`advlab.attacked` as the arrays X, y and weights. Images have their shape.

    A table is in its file's units, with each fixed text column as the positions of its texts.
    """
    X, y, weights = advlab.attacked(solution)
    X = X if data.image_shape else data.unscale(X)
    buffer = io.BytesIO()
    labels = np.array(y.tolist())  # numbers or text, where y may hold Python objects
    labels = labels.astype(str) if labels.dtype == object else labels
    np.savez(buffer, X=X.reshape(len(X), *(data.image_shape or (-1,))), y=labels, weights=weights)
    return buffer.getvalue()
