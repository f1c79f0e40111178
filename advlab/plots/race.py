"""The exact solver against Sinkhorn: how fast each closes in, what the blur costs, what rounding does."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.entropic.theorems import Trace
from advlab.plots.common import style
from advlab.plots.convergence import Axis, Histories, decay_figure

_SHORTFALL = "Short of the exact error"
_NOISE = 1e-9
_BOUND = {"mode": "lines", "line": {"color": style.NEUTRAL, "dash": "dash", "width": 2}}


def closing_figure(histories: Histories, exact: float, against: Axis) -> go.Figure:
    """How far each solver's attack is below `exact`. One that arrives there ends on the axis."""
    steps = {name: [step for step in history if step.iteration] for name, history in histories.items()}
    gaps = {name: np.array([exact - step.lower for step in each]) for name, each in steps.items()}
    least = min((gap for each in gaps.values() for gap in each if gap > _NOISE), default=exact or 1.0)
    floor = 10.0 ** math.floor(math.log10(least / 2))
    curves = {
        name: ([getattr(step, against) for step in steps[name]], np.maximum(gaps[name], floor).tolist())
        for name in steps
    }
    fig = decay_figure(curves, "Processor seconds" if against == "seconds" else "Iterations", _SHORTFALL)
    for slot, (line, gap) in enumerate(zip(fig.data, gaps.values(), strict=True)):
        texts = [
            f"{line.name}: {points(each)} short" if each > _NOISE else f"{line.name}: exact" for each in gap
        ]
        line.update(
            mode="lines+markers", hovertemplate=None, hovertext=texts, hoverinfo="text", cliponaxis=False
        )
        line.update(marker_size=[*[0] * (len(gap) - 1), 10], marker_opacity=1, line_width=2 if slot else 3.5)
    end = max((x for line in fig.data for x in line.x), default=1)
    for line in [line for line in fig.data[1:] if len(line.x)]:
        look = {"color": line.line.color, "dash": "dot", "width": 1.5}
        level = {"x": [line.x[-1], end], "y": [line.y[-1]] * 2}
        fig.add_scatter(**level, mode="lines", line=look, showlegend=False, hoverinfo="skip")
    return _percent_axis(fig, floor, exact, lowest="exact")


def iterations_figure(traces: Mapping[float, Trace]) -> go.Figure:
    """The iterations that each η takes, below Theorem 9's bound and beside its rate."""
    etas, counts = list(traces), [max(found.iterations[-1], 1) for found in traces.values()]
    curves = {
        "measured": (etas, counts),
        "Theorem 9's bound": (etas, [t.most_iterations for t in traces.values()]),
    }
    curves["its rate, 1/η"] = etas, [counts[0] * etas[0] / eta for eta in etas]
    fig = decay_figure(curves, "Blur η", "Iterations")
    fig.data[1].update(_BOUND)
    fig.data[2].update(_BOUND).update(line_dash="dot", hoverinfo="skip", hovertemplate=None)
    return _by_eta(fig, traces)


def bias_figure(traces: Mapping[float, Trace], exact: float) -> go.Figure:
    """How far below `exact` each η ends."""
    gaps = [max(exact - found.after[-1], _NOISE) for found in traces.values()]
    fig = decay_figure({"measured": (list(traces), gaps)}, "Blur η", _SHORTFALL)
    fig.update_traces(
        hovertemplate=None, hoverinfo="text", hovertext=[f"{points(gap)} short" for gap in gaps]
    )
    return _by_eta(_percent_axis(fig, min(gaps) / 1.5, max(gaps)), traces)


def rounding_figure(found: Trace, exact: float) -> go.Figure:
    """The error that Sinkhorn's masses seem to force, and that they force once rounded."""
    lines = {"before rounding: no bound": found.before, "after: a true attack": found.after}
    fig = decay_figure(dict.fromkeys(lines, (found.iterations, found.iterations)), "Iterations", "Error")
    for line, values in zip(fig.data, lines.values(), strict=True):
        line.update(x=found.iterations, y=values, hovertemplate="%{y:.2%}")
    fig.add_scatter(x=found.iterations[[0, -1]], y=[exact, exact], name="exact", hoverinfo="skip", **_BOUND)
    fig.layout.yaxis = style.figure("", "Error").layout.yaxis
    top = max(exact, found.before.max())  # an early overshoot far below 0 would flatten the rest
    return fig.update_yaxes(
        tickformat=".0%", range=[min(-0.04 * top, max(found.before.min(), -top)), 1.05 * top]
    )


def moved_figure(found: Trace) -> go.Figure:
    lines = {"measured": found.moved, "Theorem 12's bound": found.most_moved}
    curves = {name: (found.iterations, values) for name, values in lines.items()}
    fig = decay_figure(curves, "Iterations", "Mass that rounding moves")
    fig.data[1].update(_BOUND)
    return fig


def points(gap: float) -> str:
    """A difference of two errors."""
    return f"{float(f'{100 * gap:.2g}'):.10f}".rstrip("0").rstrip(".") + " percentage points"


def _percent_axis(fig: go.Figure, low: float, high: float, lowest: str = "") -> go.Figure:
    powers = range(math.ceil(math.log10(low) - 1e-9), 1)
    ticks: Sequence[float] = [
        k * 10.0**power for power in powers for k in ((1, 3) if len(powers) < 5 else (1,))
    ]
    texts = [points(tick).replace(" percentage points", "%") for tick in ticks]
    span = [math.log10(low), math.log10(1.4 * max(high, low))]
    return fig.update_yaxes(tickvals=ticks, ticktext=[lowest or texts[0], *texts[1:]], range=span, dtick=None)


def _by_eta(fig: go.Figure, traces: Mapping[float, Trace]) -> go.Figure:
    symbols = ["circle" if found.converged else "circle-open" for found in traces.values()]
    fig.data[0].update(mode="lines+markers", marker={"symbol": symbols, "size": 9})
    return fig.update_xaxes(tickvals=list(traces), ticktext=[f"{eta:g}" for eta in traces], dtick=None)
