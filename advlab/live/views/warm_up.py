"""What a worker loads before its first task, so that no visitor waits for that."""

import gc
import importlib

import plotly.graph_objects as go

from advlab.studies import kernels

_VIEWS = ("barycenter", "classifier", "interactions", "solvers", "training", "truncation")


def load() -> None:
    for module in (*(f"{__package__}.{view}" for view in _VIEWS), "sklearn.linear_model", "sklearn.svm"):
        importlib.import_module(module)
    for each in kernels.ALL:
        if each.lane == kernels.EXACT.lane:
            each.compile()
    go.Figure(go.Scatter())
    gc.freeze()
