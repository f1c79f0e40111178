"""Risk against ε."""

from collections.abc import Iterable

import plotly.graph_objects as go

from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.solution import Solution
from advlab.plots.common import style
from advlab.plots.common.orders import (
    BUDGET_TITLE,
    ERROR_TITLE,
    REFERENCE_LINE,
    by_budget,
    order_color,
    risk_trace,
)


def risk_curve(solutions: Iterable[Solution], *, eps: float | None = None, height: int = 380) -> go.Figure:
    """The proven risk against ε, as steps. A bar reaches up to an unfinished solve's upper bound.

    Parameters
    ----------
    solutions : iterable of Solution
        Each norm and order among them gets a line.
    eps : float, optional
        A budget to mark.
    """
    lines: dict[tuple[str, int | None], list[Solution]] = {}
    for solution in by_budget(solutions):
        lines.setdefault((solution.norm, solution.order), []).append(solution)
    fig = style.figure(BUDGET_TITLE, ERROR_TITLE, height=height)
    for k, ((norm, order), line) in enumerate(lines.items()):
        name = f"{NORMS[norm].symbol}, {'untruncated' if order is None else f'order {order}'}"
        dash, marker = style.LINE_DASHES[k % len(style.LINE_DASHES)], {"symbol": style.class_marker(k)}
        # Truncated lines run along the untruncated one, and must stay visible on it.
        broad = order is None and any(other for same, other in lines if same == norm)
        look = (
            REFERENCE_LINE
            if broad
            else {"color": order_color(order) if order else style.ACCENT, "dash": dash}
        )
        fig.add_trace(
            risk_trace(line, name, mode="lines+markers", line=look, marker=marker, zorder=-int(broad))
        )
    fig.update_yaxes(tickformat=".0%", rangemode="tozero")
    if eps is not None:
        fig.add_vline(eps, line=style.guide("dot"))
    return fig
