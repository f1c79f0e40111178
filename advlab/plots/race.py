"""The exact solver against Sinkhorn: how fast each closes in, what the blur costs, what rounding does.

`traces` are Sinkhorn's runs by η, from the least blur up.
"""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.entropic.theorems import Trace
from advlab.adversarial.solution import Solution
from advlab.plots.common import style
from advlab.plots.convergence import decay_figure, log_axis

_SHORTFALL = "Percentage points short of exact"
_LEAST_SHOWN = 1e-6  # percentage points; the solvers' noise is a tenth of it
_LOWEST_FOOT = 1e-4  # or one run that happens to be exact would flatten the others
_BOUND = {"mode": "lines", "line": style.guide("dash")}


def closing_figure(exact: Solution, traces: Mapping[float, Trace], chosen: float, timed: bool) -> go.Figure:
    """How far each solver's attack is below the exact error. The axis ends below Sinkhorn's lowest floor."""
    steps = [step for step in exact.history if step.iteration]
    lower = np.array([step.lower for step in steps])
    lines = {"LP": (np.array([1000 * s.seconds if timed else s.iteration for s in steps]), lower)}
    for eta, found in reversed(list(traces.items())):
        lines[f"η = {eta:g}"] = 1000 * found.seconds if timed else found.iterations, found.after
    foot = 10.0 ** math.floor(math.log10(max(min(_shortfalls(traces, exact.risk)) / 2, _LOWEST_FOOT)))
    end = 1.5 * max(xs.max(initial=0) for xs, _ in lines.values())
    fig = style.figure("Milliseconds" if timed else "Iterations", _SHORTFALL)
    for slot, (name, (xs, errors)) in enumerate(lines.items()):
        ys, color = np.maximum(100 * (exact.risk - errors), foot).tolist(), style.class_color(slot)
        look = {"legendgroup": name, "cliponaxis": False, "marker_symbol": style.class_marker(slot)}
        fig.add_scatter(
            x=xs.tolist(),
            y=ys,
            name=name,
            mode="lines",
            line={"color": color, "width": 3.5 if name in ("LP", f"η = {chosen:g}") else 1.8},
            hovertext=[f"{name}: {points(exact.risk - error)} short" for error in errors],
            hoverinfo="text",
            **look,
        )
        fig.add_scatter(
            x=[*xs[-1:], end],
            y=ys[-1:] * (2 if slot else 1),
            mode="lines+markers+text",
            text=["" if slot else "exact"],
            textposition="top right",
            line={"color": color, "dash": "dot", "width": 1.5},
            marker={"size": [10, 0], "opacity": 1},
            showlegend=False,
            hoverinfo="skip",
            **look,
        )
    fig.update_xaxes(log_axis([x for xs, _ in lines.values() for x in xs if x > 0]))
    fig.update_layout(legend_tracegroupgap=0)
    return _shortfall_axis(fig, foot, max(100 * exact.risk, foot), first="≤ ")


def iterations_figure(traces: Mapping[float, Trace]) -> go.Figure:
    """The iterations that each η takes, below Theorem 9's bound and beside its rate."""
    etas, counts = list(traces), [max(found.iterations[-1], 1) for found in traces.values()]
    curves = {
        "measured": (etas, counts),
        "Theorem 9's bound": (etas, [found.most_iterations for found in traces.values()]),
        "its rate, 1/η": (etas, [counts[0] * etas[0] / eta for eta in etas]),
    }
    fig = decay_figure(curves, "Blur η", "Iterations")
    fig.data[1].update(_BOUND)
    fig.data[2].update(mode="lines", line=style.guide("dot"), hoverinfo="skip", hovertemplate=None)
    return _by_eta(fig, traces)


def bias_figure(traces: Mapping[float, Trace], exact: float) -> go.Figure:
    """How far below `exact` each η ends."""
    gaps = _shortfalls(traces, exact)
    fig = decay_figure({"measured": (list(traces), gaps)}, "Blur η", _SHORTFALL)
    fig.update_traces(hovertemplate="%{y:.2~r} percentage points short<extra></extra>")
    return _by_eta(_shortfall_axis(fig, min(gaps) / 1.5, max(gaps)), traces)


def rounding_figure(found: Trace, exact: float) -> go.Figure:
    """The error that Sinkhorn's masses seem to force, and that they force once rounded."""
    fig = style.figure("Iterations", "Error")
    for slot, (name, errors) in enumerate({"before": found.before, "after": found.after}.items()):
        marker = {"color": style.class_color(slot), "symbol": style.class_marker(slot)}
        fig.add_scatter(x=found.iterations, y=errors, name=name, mode="lines+markers", marker=marker)
    fig.add_scatter(x=found.iterations[[0, -1]], y=[exact, exact], name="exact", **_BOUND)
    top = max(exact, found.before.max())
    low = min(found.after.min(), max(found.before.min(), -top))  # an early overshoot would flatten the rest
    margin = max(0.06 * (top - low), 1e-4)
    fig.update_traces(hovertemplate="%{y:.2%}").update_xaxes(log_axis(found.iterations.tolist()))
    return fig.update_yaxes(tickformat=".2~%", range=[low - margin, top + margin])


def moved_figure(found: Trace) -> go.Figure:
    lines = {"measured": found.moved, "Theorem 12's bound": found.most_moved}
    curves = {name: (found.iterations, values) for name, values in lines.items()}
    fig = decay_figure(curves, "Iterations", "Mass that rounding moves")
    fig.data[1].update(_BOUND)
    return fig


def points(gap: float) -> str:
    """A difference of two errors."""
    return f"{_plain(max(round(100 * gap, 7), 0))} percentage points"


def _plain(number: float) -> str:
    return np.format_float_positional(number, precision=2, fractional=False, trim="-")


def _shortfalls(traces: Mapping[float, Trace], exact: float) -> list[float]:
    return [max(100 * (exact - found.after[-1]), _LEAST_SHOWN) for found in traces.values()]


def _shortfall_axis(fig: go.Figure, low: float, high: float, first: str = "") -> go.Figure:
    powers = range(math.floor(math.log10(low) + 1e-9), 2)
    ticks = [k * 10.0**power for power in powers for k in ((1, 3) if len(powers) < 5 else (1,))]
    texts = [first + _plain(ticks[0]), *map(_plain, ticks[1:])]
    span = [math.log10(low), math.log10(1.4 * high)]
    return fig.update_yaxes(type="log", tickvals=ticks, ticktext=texts, range=span, dtick=None)


def _by_eta(fig: go.Figure, traces: Mapping[float, Trace]) -> go.Figure:
    symbols = ["circle" if found.converged else "circle-open" for found in traces.values()]
    fig.data[0].update(mode="lines+markers", marker={"symbol": symbols, "size": 9})
    return fig.update_xaxes(tickvals=list(traces), ticktext=[f"{eta:g}" for eta in traces], dtick=None)
