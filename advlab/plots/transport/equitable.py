"""The routes of an agent, and what the agents pay."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from advlab.core.arrays import Floats
from advlab.plots.common import style
from advlab.plots.flat import strokes
from advlab.plots.transport.canvas import canvas

_WIDTHS = 6
_FAINTEST = 1e-3  # of the heaviest possible route


def routes_figure(
    sources: Floats, targets: Floats, plan: Floats, title: str = "", *, agent: int = 0, height: int = 380
) -> go.Figure:
    """One plan between points in the plane. A line's width is its mass beside that of an average point."""
    fig = canvas(title, height=height)
    count = max(plan.shape)
    widest, size = (5.0, 10) if count <= 6 else (3.0, 5)
    loads = np.minimum(plan * count, 1.0)
    grades = np.where(loads > _FAINTEST, np.ceil(loads * _WIDTHS - 1e-9), 0)
    for grade in range(1, _WIDTHS + 1):
        rows, columns = np.nonzero(grades == grade)
        if len(rows):
            routes = strokes(np.stack([sources[rows], targets[columns]], axis=1))
            line = {"color": style.class_color(agent), "width": max(widest * grade / _WIDTHS, 0.8)}
            fig.add_scatter(**routes, mode="lines", line=line, hoverinfo="skip")
    for points, moved, name, symbol in (
        (sources, plan.sum(axis=1), "Source", "circle"),
        (targets, plan.sum(axis=0), "Target", "square-open"),
    ):
        fig.add_scatter(
            x=points[:, 0],
            y=points[:, 1],
            mode="markers",
            marker={
                "color": style.NEUTRAL,
                "size": size,
                "symbol": symbol,
                "line": {"width": 1.5 * (name == "Target")},
            },
            customdata=moved,
            hovertemplate=f"{name}: this agent moves %{{customdata:.1%}} of all mass here<extra></extra>",
        )
    return fig.update_xaxes(constrain="range").update_yaxes(constrain="range")


def loads_figure(names: Sequence[str], alone: Sequence[float], shared: Sequence[float]) -> go.Figure:
    """What each agent pays for the whole job, and for its part of the shared one."""
    fig = style.figure(y_title="Cost", height=270)
    for label, values, opacity in (("Alone", alone, 0.35), ("Sharing", shared, 1.0)):
        fig.add_bar(
            x=[[label] * len(names), [str(k + 1) for k in range(len(names))]],
            y=list(values),
            marker={"color": [style.translucent(style.class_color(k), opacity) for k in range(len(names))]},
            customdata=[style.plotly_text(name) for name in names],
            texttemplate="%{y:.3~r}",
            textposition="outside",
            cliponaxis=False,
            hovertemplate=f"{label}: %{{y:.6g}}<extra>%{{customdata}}</extra>",
        )
    return fig.update_layout(showlegend=False, margin_t=20, bargap=0.15)
