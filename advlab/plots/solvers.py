"""The exact solver beside Sinkhorn: their curves, their run times and their attacks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.analysis import group_orders
from advlab.adversarial.solution import Solution
from advlab.core.checks import whole_number
from advlab.core.progress import Step
from advlab.datasets import Dataset
from advlab.plots.common import style
from advlab.plots.common.orders import (
    BUDGET_TITLE,
    ERROR_TITLE,
    REFERENCE_LINE,
    add_key,
    by_budget,
    line_look,
    risk_trace,
)
from advlab.plots.convergence import decay_figure, error_figure
from advlab.plots.flat import class_traces, flat_figure, sample, strokes
from advlab.plots.projection import Projection, project

Curves = Mapping[str, Sequence[Solution]]

MOST_DRAWN = 2_000
_SHADES = 8  # each is a trace, and half as strong as the one before


def comparison_figure(curves: Curves, *, height: int = 380) -> go.Figure:
    """The risk that each solver's attacks prove, against ε: the paper's Figure 8.

    Parameters
    ----------
    curves : {name: sequence of Solution}
        The first is the broad reference.
    """
    fig = style.figure(BUDGET_TITLE, ERROR_TITLE, height=height)
    for slot, (name, solutions) in enumerate(curves.items()):
        # An early stop says little about the solver's answer, so it stays off the line.
        line = [found for found in by_budget(solutions) if found.converged or slot == 0]
        loose = [found for found in by_budget(solutions) if not found.converged and slot]
        look = _look(slot, line)
        fig.add_trace(risk_trace(line, name, bars=slot == 0, legendgroup=str(slot), cliponaxis=False, **look))
        if loose:
            look = _look(slot, loose) | {"mode": "markers", "showlegend": False, "cliponaxis": False}
            fig.add_trace(risk_trace(loose, name, bars=False, legendgroup=str(slot), **look))
    if not all(found.converged for line in curves.values() for found in line):
        add_key(fig, "not converged", "circle-open")
    fig.update_layout(showlegend=True, legend={"tracegroupgap": 0})
    return fig.update_yaxes(tickformat=".0%", rangemode="tozero")


def run_time_figure(curves: Curves, *, height: int = 380) -> go.Figure:
    """The seconds to each solve's last bound, against ε: the paper's Figure 3.

    Parameters
    ----------
    curves : {name: sequence of Solution}
        Times come from each `history`. A hollow marker was stopped, and needs longer.
    """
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
        trace.update(hovertemplate=None, hovertext=texts, hoverinfo="text", **_look(slot, line))
    return fig.update_layout(height=height)


def marginals_figure(history: Sequence[Step], tol: float, *, height: int = 380) -> go.Figure:
    """Sinkhorn's error in the marginals by iteration, over a dotted line at its tolerance.

    Parameters
    ----------
    history, tol : sequence of Step, float
        A solution's `history`, and the `tol` that it was solved with.
    """
    fig = error_figure({"Sinkhorn": history}, of="error", against="iteration")
    iterations = fig.data[0].x
    if not len(iterations):
        return style.message("Sinkhorn has no error to show.", height=height)
    fig.update_traces(line_color=style.class_color(1), marker_symbol=style.class_marker(1))
    ends, line = [iterations[0] / 1.2, iterations[-1] * 1.2], style.guide("dot")
    fig.add_scatter(x=ends, y=[tol, tol], mode="lines", line=line, name="tolerance", hoverinfo="name")
    return fig.update_layout(height=height)


def heaviest_meetings(solution: Solution, most: int = MOST_DRAWN) -> Solution:
    """Only the `most` heaviest groups of two or more points. That is enough to draw, but is no attack."""
    shared = np.flatnonzero(group_orders(solution) > 1)
    most = whole_number("most", most, minimum=0)
    if len(shared) > most:
        shared = shared[np.argpartition(-solution.masses[shared], most)[:most]]
    return replace(solution, groups=solution.groups[shared], masses=solution.masses[shared])


def moves_figure(
    data: Dataset, solution: Solution, *, view: Projection | None = None, height: int = 400
) -> go.Figure:
    """The moves of the 2,000 heaviest groups, each as strong as the mass that it carries.

    The arguments are those of `advlab.plots.barycenter.barycenter_figure`.
    """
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
            quiet, strength = {"hoverinfo": "skip", "showlegend": False}, 0.5**shade
            line = {"color": style.translucent(style.ACCENT, 0.7 * strength), "width": 1.2}
            fig.add_scatter(**strokes(np.stack([starts, ends], axis=1)), mode="lines", line=line, **quiet)
            marker = {"color": style.translucent(style.ACCENT, max(strength, 0.05)), "size": 3 + strength}
            fig.add_scatter(
                x=centers[chosen, 0], y=centers[chosen, 1], mode="markers", marker=marker, **quiet
            )
    return fig.add_traces(class_traces(data, points, sample(len(points))))


def _look(slot: int, line: Sequence[Solution]) -> dict[str, Any]:
    look = line_look(style.class_color(slot), slot, [found.converged for found in line])
    broad = REFERENCE_LINE | {"color": style.translucent(style.class_color(0), 0.3)}
    return look if slot else look | {"line": broad}
