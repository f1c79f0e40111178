"""The frame and the points of a flat picture of the data."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from advlab.core.arrays import Floats, Ints
from advlab.datasets import Dataset
from advlab.plots.common import style
from advlab.plots.common.meetings import class_positions
from advlab.plots.projection import Projection

MOST_POINTS = 6_000  # a browser draws no more with ease
_MOST_IN_LEGEND = 12


def sample(count: int) -> Ints:
    """The rows to draw: all of them, or always the same random choice."""
    if count <= MOST_POINTS:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, MOST_POINTS, replace=False))


def frame(points: Floats) -> tuple[Floats, float]:
    """The middle of the points, and half their longer side."""
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2, float((high - low).max()) / 2 or 1.0


def marker_pixels(count: int) -> int:
    return 12 if count <= 20 else 7 if count <= 400 else 5 if count <= 2_000 else 3


def strokes(paths: Floats) -> dict[str, Floats]:
    """Many lines (m, k, 2) as the x and y of one trace, with a gap after each."""
    x, y = np.concatenate([paths, np.full((len(paths), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
    return {"x": x, "y": y}


def flat_figure(view: Projection, points: Floats, height: int) -> go.Figure:
    """An empty figure that frames `points`, so that two figures of the same data line up."""
    titles = [style.plotly_text(style.shortened(title, 50)) for title in view.titles]
    fig = style.figure(*titles, height=height, equal_aspect=True)
    margin = frame(points)[1] * (0.12 if len(points) > 20 else 0.3)
    x_range, y_range = np.column_stack([points.min(axis=0) - margin, points.max(axis=0) + margin])
    fig.update_xaxes(range=x_range, showgrid=False, title_standoff=4)
    fig.update_yaxes(range=y_range, showgrid=False, title_standoff=10, showticklabels=bool(view.titles[1]))
    if len(points) > MOST_POINTS:
        corner = {"x": 0, "y": 0, "xref": "paper", "yref": "paper", "showarrow": False}
        fig.add_annotation(text=f"A random sample of {MOST_POINTS:,} is drawn.", **corner)
    return fig.update_layout(legend={"itemsizing": "constant"})


def class_traces(data: Dataset, points: Floats, rows: Ints, **options: Any) -> list[go.Scatter]:
    """The given `rows` of the flat `points` in their classes' looks, with a legend if it is short."""
    positions, size = class_positions(data)[rows], marker_pixels(len(points))
    names = [style.plotly_text(name) for name in data.class_names]
    shared = {"mode": "markers", "marker_size": size, "hoverinfo": "text"} | options
    if len(names) > _MOST_IN_LEGEND:
        slots = [data.class_slots[k] for k in positions]
        looks = {"color": [*map(style.class_color, slots)], "symbol": [*map(style.class_marker, slots)]}
        x, y = points[rows].T
        texts = [f"Class {names[k]}" for k in positions]
        return [go.Scatter(x=x, y=y, marker=looks, hovertext=texts, **{"showlegend": False} | shared)]
    traces = []
    for position, slot in enumerate(data.class_slots):
        # A class without points keeps its place in the legend, so that two figures have one height.
        x, y = np.vstack([points[rows[positions == position]], [np.nan, np.nan]]).T
        look = {"color": style.class_color(slot), "symbol": style.class_marker(slot)}
        name, text = (
            style.plotly_text(style.shortened(data.class_names[position])),
            f"Class {names[position]}",
        )
        traces.append(go.Scatter(x=x, y=y, name=name, marker=look, hovertext=text, **shared))
    return traces
