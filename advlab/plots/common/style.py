"""Colours, markers and layout shared by every figure.

Each colour reads on a light and on a dark page and backgrounds are transparent, so a figure takes its
theme from wherever it is shown.
"""

import html
import math
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go

from advlab.plots.common.sketch import Sketch, is_sketching

# Okabe and Ito's colour-blind safe palette without its black and yellow, then two of Paul Tol's muted
# colours, a grey and a violet.
CLASS_COLORS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"),
    *("#56B4E9", "#999933", "#AA4499", "#8C8C8C", "#7B68EE"),
)
CLASS_MARKERS = (
    *("circle", "square", "triangle-up", "diamond", "triangle-down"),
    *("cross", "pentagon", "x", "star", "hourglass"),
)
LINE_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
ACCENT = "#6366F1"
NEUTRAL = "#858B98"
HEAT_SCALE = ((0.0, "rgba(99,102,241,0.05)"), (1.0, "rgba(99,102,241,1)"))

# Solver noise, which must not turn an exact 25% into 24.9%.
_ROUNDING_SLACK = 1e-9


def class_color(slot: int) -> str:
    """The colour of the class in position `slot` (see `Dataset.class_slots`)."""
    return CLASS_COLORS[slot % len(CLASS_COLORS)]


def class_marker(slot: int) -> str:
    """The Plotly symbol of a class. No two of the first 100 classes share both colour and symbol."""
    return CLASS_MARKERS[(slot + slot // len(CLASS_COLORS)) % len(CLASS_MARKERS)]


def translucent(color: str, opacity: float) -> str:
    """A `#rrggbb` colour with an opacity from 0 to 1."""
    red, green, blue = bytes.fromhex(color.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity:g})"


def shortened(name: str, room: int = 18) -> str:
    return name if len(name) <= room else f"{name[: room - 1]}…"


def plotly_text(text: object) -> str:
    """Text that Plotly shows literally in names, titles, ticks, hover text and hover templates."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def percent(share: float, digits: int = 1) -> str:
    """The nearest percentage. A half goes up, as in the browser; Python's own format follows the noise."""
    return percent_down(share + 0.5 / 10 ** (digits + 2), digits)


def percent_down(share: float, digits: int = 1) -> str:
    """A lower bound as a percentage, such as 40.5% for 0.40556."""
    return f"{math.floor((share + _ROUNDING_SLACK) * 10 ** (digits + 2)) / 10**digits:.{digits}f}%"


def percent_up(share: float, digits: int = 1) -> str:
    """An upper bound as a percentage, such as 40.6% for 0.40551."""
    return f"{math.ceil((share - _ROUNDING_SLACK) * 10 ** (digits + 2)) / 10**digits:.{digits}f}%"


def nats_down(loss: float) -> str:
    """A lower bound on a cross-entropy, such as 0.726 for 0.72698."""
    digits = 3 if loss < 10 else 1
    return f"{math.floor((loss + _ROUNDING_SLACK) * 10**digits) / 10**digits:,.{digits}f}"


def figure(
    x_title: str = "", y_title: str = "", *, height: int = 380, equal_aspect: bool = False
) -> go.Figure:
    """An empty figure in the house style. Titles are markup: pass a user's text through `plotly_text`."""
    y_axis: dict[str, Any] = {"title": {"text": y_title}, "zeroline": False, "automargin": True}
    if equal_aspect:
        y_axis |= {"scaleanchor": "x", "scaleratio": 1}
    return (Sketch if is_sketching.get() else go.Figure)(
        layout={
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 36, "b": 8},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "colorway": CLASS_COLORS,
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
            "hovermode": "closest",
            "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": NEUTRAL, "activecolor": ACCENT},
            "xaxis": {"title": {"text": x_title}, "zeroline": False, "automargin": True, **_grid()},
            "yaxis": y_axis | _grid(),
        }
    )


def message(text: str, *, height: int) -> go.Figure:
    """A figure that only says why there is nothing to draw."""
    fig = figure(height=height).add_annotation(text=text, showarrow=False, xref="paper", yref="paper")
    return fig.update_xaxes(visible=False).update_yaxes(visible=False)


def shared_tips(tips: Iterable[Iterable[str]]) -> dict[str, Any]:
    """One trace's hover text, with lines for all the curves at each of its points.

    Plotly's unified tooltip would borrow a missing value from a neighbouring point.
    """
    texts = ["<br>".join(map(plotly_text, lines)) for lines in tips]
    return {"hovertext": texts, "hoverinfo": "text", "hoverlabel": {"align": "left"}}


def guide(dash: str) -> dict[str, Any]:
    """A grey line to compare with."""
    return {"color": NEUTRAL, "dash": dash, "width": 1.5}


def _grid() -> dict[str, str]:
    return {"gridcolor": translucent(NEUTRAL, 0.18)}
