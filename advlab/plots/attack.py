"""The attack as a picture: the points, their moves and the places where they meet."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats
from advlab.datasets import Dataset
from advlab.plots.common import style
from advlab.plots.common.meetings import Meetings, class_positions, meetings
from advlab.plots.flat import strokes
from advlab.plots.projection import project

_ATOM_PIXELS = 12  # the width of a meeting point that takes one average point's mass from each member


def attack_figure(
    data: Dataset,
    solution: Solution,
    *,
    features: Sequence[int] | None = None,
    balls: bool = False,
    height: int = 480,
) -> go.Figure:
    """The points, their moves and the places where they meet, at equal aspect.

    Parameters
    ----------
    data, solution : Dataset, Solution
        The points, and an attack on them.
    features : (int, int), optional
        The two features to show. By default, more than two are shown by PCA.
    balls : bool
        Add the region that each point can reach.
    """
    if solution.X.shape != data.X.shape:
        raise ValueError(f"the solution is for points of shape {solution.X.shape}, not {data.X.shape}")
    view = project(data, features)
    points, positions, found = view(data.X), class_positions(data), meetings(solution)
    centers = view(found.centers)
    moves = np.array([(row, k) for k, rows in enumerate(found.members) for row in rows], int).reshape(-1, 2)
    outline = solution.eps * view.ball(solution.norm)
    fig = style.figure(*map(style.plotly_text, view.titles), height=height, equal_aspect=True)
    marks = []
    for position, (name, slot) in enumerate(zip(data.class_names, data.class_slots, strict=True)):
        color, rows = style.class_color(slot), np.flatnonzero(positions == position)
        quiet = {"mode": "lines", "legendgroup": str(slot), "showlegend": False, "hoverinfo": "skip"}
        if balls:
            rings = points[rows, None] + np.vstack([outline, outline[:1]])
            fig.add_scatter(
                **strokes(rings), line={"color": style.translucent(color, 0.3), "width": 1}, **quiet
            )
        own = moves[positions[moves[:, 0]] == position]
        paths = np.stack([points[own[:, 0]], centers[own[:, 1]]], axis=1)
        fig.add_scatter(
            **strokes(paths), line={"color": style.translucent(color, 0.6), "width": 1.2}, **quiet
        )
        marks.append(
            go.Scatter(
                x=points[rows, 0],
                y=points[rows, 1],
                customdata=rows,
                mode="markers",
                name=style.plotly_text(name),
                legendgroup=str(slot),
                marker={"color": color, "symbol": style.class_marker(slot), "size": 8},
                hovertemplate=f"Point %{{customdata}} of class {style.plotly_text(name)}<extra></extra>",
            )
        )
    fig.add_traces([*marks, _atoms(found, centers, [data.class_names[k] for k in positions])])
    if view.note:
        corner = {"x": 0, "y": 0, "xref": "paper", "yref": "paper", "showarrow": False}
        fig.add_annotation(text=view.note, font={"color": style.NEUTRAL}, **corner)
    return fig


def _atoms(found: Meetings, centers: Floats, names: list[str]) -> go.Scatter:
    texts = [
        style.plotly_text(
            f"{', '.join(names[row] for row in rows)} meet here, "
            f"each with {style.percent(mass, 3)} of the data"
        )
        for rows, mass in zip(found.members, found.masses, strict=True)
    ]
    return go.Scatter(
        x=centers[:, 0],
        y=centers[:, 1],
        mode="markers",
        name="meeting point",
        marker={
            "size": np.clip(_ATOM_PIXELS * np.sqrt(found.masses * len(names)), 3, 40),
            "color": style.translucent(style.NEUTRAL, 0.25),
            "line": {"color": style.NEUTRAL, "width": 1.5},
        },
        hovertext=texts,
        hoverinfo="text",
    )
