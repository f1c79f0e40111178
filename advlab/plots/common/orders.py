"""How orders look and are grouped, the same in every figure."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.solution import Solution
from advlab.plots.common import style

BUDGET_TITLE = "attack budget ε"
ERROR_TITLE = "error that no classifier can beat"
REFERENCE_LINE = {"color": style.translucent(style.NEUTRAL, 0.45), "width": 8}  # others stay visible on it
_COLORS = (
    *(style.NEUTRAL, "#3B82F6", "#10B981", "#F59E0B", "#EF4444"),
    *("#A855F7", "#EC4899", "#A16207", "#65A30D", "#06B6D4"),
)
_ALWAYS_APART = 5


def order_bands(highest: int) -> list[range]:
    """The orders from 1 to `highest` in ten bands at most. Up to order 10, each is a band of its own."""
    ends = list(range(highest + 1))
    if highest > len(_COLORS):
        wide = np.geomspace(_ALWAYS_APART, highest, len(_COLORS) - _ALWAYS_APART + 1)
        ends = sorted({*range(_ALWAYS_APART), *wide.round().astype(int).tolist()})
    return [range(start + 1, end + 1) for start, end in itertools.pairwise(ends)]


def band_name(band: range) -> str:
    return str(band[0]) if len(band) == 1 else f"{band[0]}–{band[-1]}"


def order_color(order: int) -> str:
    return _COLORS[0 if order == 1 else 1 + (order - 2) % (len(_COLORS) - 1)]


def order_look(order: int, filled: Sequence[bool]) -> dict[str, Any]:
    """A line with markers. Those that are not `filled` are hollow, and larger."""
    return line_look(order_color(order), order - 1, filled)


def line_look(color: str, slot: int, filled: Sequence[bool]) -> dict[str, Any]:
    symbol, size = style.class_marker(slot), 5 if len(filled) > 25 else 7
    symbol = "hexagon" if symbol == "x" else symbol  # a cross says that counting stopped
    marker: dict[str, Any] = {"symbol": symbol, "size": size, "color": color}
    if not all(filled):
        marker = {
            "symbol": [symbol if full else f"{symbol}-open" for full in filled],
            "size": [size if full else size + 2 for full in filled],
            "color": color,
            "line": {"color": color, "width": [0 if full else 1.2 for full in filled]},
            "opacity": 1,
        }
    return {"mode": "lines+markers", "line": {"color": color, "width": 2}, "marker": marker}


def add_key(fig: go.Figure, name: str, symbol: str | None = None) -> None:
    """An entry at the end of the legend, which explains a marker or, without `symbol`, a dashed line."""
    marker = {
        "symbol": symbol,
        "size": 9,
        "color": style.NEUTRAL,
        "line": {"color": style.NEUTRAL, "width": 2},
    }
    look = (
        {"mode": "markers", "marker": marker} if symbol else {"mode": "lines", "line": dashed(style.NEUTRAL)}
    )
    fig.add_scatter(x=[np.nan], y=[np.nan], name=name, legendrank=10**6, hoverinfo="skip", **look)


def dashed(color: str) -> dict[str, Any]:
    return {"color": color, "dash": "6px,3px", "width": 1.5}


def risk_trace(solutions: Sequence[Solution], name: str, *, bars: bool = True, **look: Any) -> dict[str, Any]:
    """Proven lower bounds against ε. With `bars`, an unfinished solve has one up to its upper bound."""
    gaps = [0.0 if found.converged or not bars else found.gap for found in solutions]
    return dict(
        type="scatter",
        x=[found.eps for found in solutions],
        y=[found.risk for found in solutions],
        name=style.plotly_text(name),
        error_y=gap_bars(gaps),
        hovertext=[
            style.plotly_text(f"{name}, ε = {found.eps:g}: {risk_text(found)}") for found in solutions
        ],
        hoverinfo="text",
        **look,
        line_shape="hv",  # the risk never falls as ε grows, so a step is a lower bound and a slope is not
    )


def gap_bars(gaps: Sequence[float]) -> dict[str, Any]:
    zeros = [0.0] * len(gaps)
    return {"array": gaps, "arrayminus": zeros, "symmetric": False, "visible": any(gaps), "width": 0}


def risk_text(solution: Solution) -> str:
    lower = style.percent_down(solution.risk)
    if solution.converged:
        return lower
    return f"{lower} to {style.percent_up(solution.risk + solution.gap)}, not finished"


def by_budget(solutions: Iterable[Solution]) -> list[Solution]:
    return sorted(solutions, key=lambda solution: solution.eps)
