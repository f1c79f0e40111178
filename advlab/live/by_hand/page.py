"""By hand's markup, its points to start from, and the page as one file."""

import functools
from typing import Any

import numpy as np

from advlab import datasets
from advlab.adversarial.geometry.norms import NORMS
from advlab.datasets.entries import ENTRIES
from advlab.live import assets, standalone
from advlab.plots.common.style import CLASS_COLORS, CLASS_MARKERS
from advlab.studies import drawing
from advlab.studies.grids import grid_for
from advlab.studies.parameters import Controls
from advlab.studies.problem import DRAW, Settings

TOYS = ("triangle", "two-points", "six-points")  # the first is the default
HTML = assets.read("by_hand/static/*.html")
CSS = assets.read("static/controls.css", "by_hand/static/*.css")


@functools.cache
def file() -> bytes:
    """The app's Download button fills in `opening`, the query to show where the address has none."""
    blocked = "<noscript>This page needs scripts. Save the file, and open it in a browser.</noscript>"
    body = f'<main style="--around: 1.8rem; padding-top: 0.8rem">{HTML}</main>{blocked}'
    body += standalone.stored("host", {"opening": "", **host()})
    return standalone.page("By hand", CSS, "by_hand/static/file.js", body)


@functools.cache
def host() -> dict[str, Any]:
    """The fixed part of a `Host` in static/main.js."""
    examples = {name: _example(name, ENTRIES[name].title, datasets.load(name)) for name in TOYS}
    examples["pentagon"] = _pentagon()
    examples[DRAW] = _example(DRAW, "Twelve points", drawing.decode(drawing.first_drawing()))
    looks = [
        {"color": color, "marker": marker} for color, marker in zip(CLASS_COLORS, CLASS_MARKERS, strict=True)
    ]
    return {"looks": looks, "examples": examples}


def query_for(problem: Settings, chosen: Controls) -> dict[str, Any]:
    """The link to points in the plane. A toy set goes by its name, which keeps all its digits."""
    query = {"eps": problem.eps, "norm": problem.norm, "order": problem.order, "data": problem.source}
    if problem.source not in TOYS or chosen.classes or chosen.n:
        query |= {"data": DRAW, "points": drawing.copy_of(problem.data, keep_classes=True)}
    return {name: value for name, value in query.items() if value is not None}


def _example(name: str, title: str, data: datasets.Dataset) -> dict[str, Any]:
    budgets = {norm: grid_for(name, data, norm).default for norm in NORMS}
    return {"title": title, "points": np.column_stack([data.X, data.y]).tolist(), "eps": budgets}


def _pentagon() -> dict[str, Any]:
    """Five classes, and sides of 1. Only neighbours meet."""
    angles, radius = np.radians(72 * np.arange(5)), 0.5 / np.sin(np.pi / 5)
    points = np.column_stack([radius * np.sin(angles), radius * np.cos(angles), np.arange(5)])
    return {"title": "Pentagon", "points": points.tolist(), "eps": dict.fromkeys(NORMS, 0.6)}
