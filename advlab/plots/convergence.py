"""How a solve closes in on its answer, for any solver that keeps a history of steps."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import plotly.graph_objects as go

from advlab.core.arrays import Floats
from advlab.core.progress import Step
from advlab.plots.common import style

Histories = Mapping[str, Sequence[Step]]
Axis = Literal["seconds", "iteration"]
Curves = Mapping[str, tuple[Sequence[float] | Floats, Sequence[float] | Floats]]

_MOST_MARKERS = 30


def bounds_figure(
    histories: Histories,
    *,
    against: Axis = "seconds",
    y_title: str = "Value",
    optimum: float | None = None,
    log_x: bool = False,
) -> go.Figure:
    """Each solver's bracket as a band: upper bound dashed, lower bound solid."""
    fig = style.figure(against.capitalize(), y_title)
    marked = _marked(map(len, histories.values()))
    for slot, (name, history) in enumerate(histories.items()):
        steps = [s for s in history if math.isfinite(s.upper - s.lower)]
        steps = [s for s in steps if getattr(s, against) > 0 or not log_x]
        color, label = style.class_color(slot), style.plotly_text(name)
        for side in ("upper", "lower"):
            fig.add_scatter(
                x=[getattr(step, against) for step in steps],
                y=[_outwards(getattr(step, side), side) for step in steps],
                name=label,
                legendgroup=label,
                showlegend=side == "lower",
                mode="lines+markers" if marked else "lines",
                marker={"size": 5, "symbol": style.class_marker(slot)},
                # A bound holds until the next one is proven, so the line is a staircase.
                line={"color": color, "shape": "hv", "dash": "solid" if side == "lower" else "dash"},
                fill="tonexty" if side == "lower" else None,
                fillcolor=style.translucent(color, 0.12),
                hovertemplate=f"{side} bound %{{y:.6g}}<extra>{label}</extra>",
            )
    if optimum is not None:
        fig.add_hline(optimum, line=style.guide("dot"), name="Exact optimum", showlegend=True)
    if log_x:
        fig.update_xaxes(log_axis([x for trace in fig.data for x in trace.x]))
    return fig.update_layout(showlegend=True)


def error_figure(
    histories: Histories,
    *,
    of: Literal["gap", "error"] = "gap",
    against: Axis = "seconds",
    log_x: bool = True,
) -> go.Figure:
    """The proven gap, or the violation of the marginals, on a logarithmic axis."""
    curves = {
        name: (
            [getattr(step, against) for step in history],
            [step.upper - step.lower if of == "gap" else step.error for step in history],
        )
        for name, history in histories.items()
    }
    y_title = "Proven gap" if of == "gap" else "Error in the marginals"
    return decay_figure(curves, against.capitalize(), y_title, log_x=log_x)


def decay_figure(
    curves: Curves,
    x_title: str,
    y_title: str,
    *,
    log_x: bool = True,
    slopes: Mapping[str, float] | None = None,
) -> go.Figure:
    """Named (x, y) curves on a logarithmic y axis, which leaves out the points at zero.

    `slopes` adds guide lines proportional to x to the given powers, which start at the highest curve.
    """
    fig = style.figure(x_title, y_title)
    marked = _marked(len(xs) for xs, _ in curves.values())
    shown, dashes = list[tuple[float, float]](), itertools.cycle(style.LINE_DASHES)
    for slot, (name, (xs, ys)) in enumerate(curves.items()):
        points = [(x, y) for x, y in zip(xs, ys, strict=True) if 0 < y < math.inf and (x > 0 or not log_x)]
        shown += points
        fig.add_scatter(
            x=[x for x, _ in points],
            y=[y for _, y in points],
            name=style.plotly_text(name),
            mode="lines+markers" if marked else "lines",
            marker={"size": 6, "symbol": style.class_marker(slot)},
            # Without markers, the dash is what tells the curves apart besides their colour.
            line={"color": style.class_color(slot), "dash": "solid" if marked else next(dashes)},
            hovertemplate="%{y:.3g} at %{x:.4~g}",
        )
    if slopes and shown:
        first, last = min(shown)[0], max(shown)[0]
        top = max(y for x, y in shown if x == first)
        for (name, power), dash in zip(slopes.items(), style.LINE_DASHES[1:], strict=False):
            xs, ys = [first, last], [top, top * (last / first) ** power]
            fig.add_scatter(x=xs, y=ys, name=name, mode="lines", line=style.guide(dash), hoverinfo="skip")
    fig.update_yaxes(log_axis([y for _, y in shown]))
    if log_x:
        fig.update_xaxes(log_axis([x for x, _ in shown]))
    return fig.update_layout(showlegend=True)


def _outwards(bound: float, side: str) -> float:
    """A bound cut to the digits of its tooltip, which would otherwise round it to a claim that is false."""
    scale = 10.0 ** (5 - math.floor(math.log10(max(abs(bound), 1e-300))))
    cut, noise = (math.floor, 1e-5) if side == "lower" else (math.ceil, -1e-5)
    return cut(bound * scale + noise) / scale


def log_axis(values: Sequence[float]) -> dict[str, object]:
    """Ticks at powers of ten or, over a short range, at plain numbers."""
    decades = math.log10(max(values)) - math.log10(min(values)) if values else 0.0
    if decades >= 2:
        return {"type": "log", "exponentformat": "power", "dtick": math.ceil(decades / 8)}
    ticks = {"dtick": "D2"} if decades >= 0.7 else {}
    return {"type": "log", "tickformat": ".3~g", "minorloglabels": "complete", **ticks}


def _marked(lengths: Iterable[int]) -> bool:
    """All curves of a figure get markers, or none. A curve of one point shows nothing without them."""
    counts = [length for length in lengths if length]
    return not counts or max(counts) <= _MOST_MARKERS or min(counts) == 1
