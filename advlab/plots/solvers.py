"""The exact solver beside Sinkhorn: their curves, their run times and their attacks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.analysis import group_orders
from advlab.core.checks import whole_number
from advlab.datasets import Dataset
from advlab.plots import style
from advlab.plots.barycenter import class_traces, flat_figure
from advlab.plots.convergence import decay_figure
from advlab.plots.orders import BUDGET_TITLE, ERROR_TITLE, by_budget, line_look, risk_trace
from advlab.plots.projection import Projection, project

if TYPE_CHECKING:
    from advlab.adversarial.solution import Solution

Curves = Mapping[str, Sequence["Solution"]]

MOST_DRAWN = 2_000
_SHADES = 8  # each is a trace, and half as strong as the one before


def comparison_figure(curves: Curves, *, height: int = 380) -> go.Figure:
    """The risk that each named solver's attacks prove, against ε. A hollow marker did not converge."""
    fig = style.figure(BUDGET_TITLE, ERROR_TITLE, height=height)
    for slot, (name, solutions) in enumerate(curves.items()):
        line = by_budget(solutions)
        look = line_look(style.class_color(slot), slot, [found.converged for found in line])
        fig.add_trace(risk_trace(line, name, bars=False, **look))
    fig.data = fig.data[::-1]  # the first is the reference, and lies on top
    fig.update_layout(showlegend=True, legend={"traceorder": "reversed"})
    return fig.update_yaxes(tickformat=".0%", rangemode="tozero")


def run_time_figure(curves: Curves, *, height: int = 380) -> go.Figure:
    """The seconds to each solve's last bound, against ε. A hollow marker was stopped, and needs longer."""
    lines = {name: by_budget(solutions) for name, solutions in curves.items()}
    times = {
        name: ([found.eps for found in line], [max(found.history[-1].seconds, 1e-6) for found in line])
        for name, line in lines.items()
    }
    fig = decay_figure(times, BUDGET_TITLE, "seconds", log_x=False)
    for slot, (trace, line) in enumerate(zip(fig.data, lines.values(), strict=True)):
        texts = [
            f"{trace.name}, ε = {found.eps:g}: {'' if found.converged else 'stopped after '}{seconds:.2g} s"
            for found, seconds in zip(line, trace.y, strict=True)
        ]
        look = line_look(style.class_color(slot), slot, [found.converged for found in line])
        trace.update(hovertemplate=None, hovertext=texts, hoverinfo="text", **look)
    return fig.update_layout(height=height)


def heaviest_meetings(solution: "Solution", most: int = MOST_DRAWN) -> "Solution":
    """Only the `most` heaviest groups of two or more points. That is enough to draw, but is no attack."""
    shared = np.flatnonzero(group_orders(solution) > 1)
    most = whole_number("most", most, minimum=0)
    if len(shared) > most:
        shared = shared[np.argpartition(-solution.masses[shared], most)[:most]]
    return replace(solution, groups=solution.groups[shared], masses=solution.masses[shared])


def moves_figure(
    data: Dataset, solution: "Solution", *, view: Projection | None = None, height: int = 400
) -> go.Figure:
    """An attack's moves, each as strong as the mass that it carries. It draws the 2,000 heaviest groups."""
    view = view or project(data)
    points, part = view(data.X), heaviest_meetings(solution)
    fig = flat_figure(view, points, height)
    if len(part.masses):
        centers = view(part.centers)
        # The root lets a hundredth of a point's mass still be seen.
        halvings = -np.log2(np.maximum(part.masses * len(points), 1e-300)) / 2
        shades = np.clip(np.rint(halvings), 0, _SHADES - 1)
        for shade in np.unique(shades)[::-1]:
            chosen = np.flatnonzero(shades == shade)
            group, place = np.nonzero(part.groups[chosen] >= 0)
            starts, ends = points[part.groups[chosen][group, place]], centers[chosen][group]
            x, y = np.stack([starts, ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 2).T
            quiet, strength = {"hoverinfo": "skip", "showlegend": False}, 0.5**shade
            line = {"color": style.translucent(style.ACCENT, 0.7 * strength), "width": 1.2}
            fig.add_scatter(x=x, y=y, mode="lines", line=line, **quiet)
            marker = {"color": style.translucent(style.ACCENT, max(strength, 0.05)), "size": 3 + 3 * strength}
            fig.add_scatter(
                x=centers[chosen, 0], y=centers[chosen, 1], mode="markers", marker=marker, **quiet
            )
    return fig.add_traces(class_traces(data, points, np.arange(len(points))))
