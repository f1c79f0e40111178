"""What a worker loads before its first task, so that no visitor waits for that."""

import gc
import importlib
import sys

from advlab.studies import kernels

_VIEWS = ("barycenter", "classifier", "interactions", "solvers", "training", "truncation")


def load() -> None:
    sys.modules["pandas"] = None  # type: ignore[assignment]  # scikit-learn would import its 70 MB unasked
    for module in (*(f"{__package__}.{view}" for view in _VIEWS), "sklearn.linear_model", "sklearn.svm"):
        importlib.import_module(module)
    del sys.modules["pandas"]
    for each in kernels.ALL:
        if each.lane == kernels.EXACT.lane:
            each.compile()
    gc.freeze()
