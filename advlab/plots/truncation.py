"""What a limit on the order costs."""

from collections import defaultdict
from collections.abc import Sequence

import plotly.graph_objects as go

from advlab.adversarial.analysis import truncation_bound
from advlab.adversarial.solution import Solution
from advlab.plots.common import style
from advlab.plots.common.orders import (
    BUDGET_TITLE,
    ERROR_TITLE,
    REFERENCE_LINE,
    add_key,
    by_budget,
    dashed,
    gap_bars,
    order_color,
    order_look,
    risk_text,
    risk_trace,
)

_BOUND = "Proposition 1"


def truncation_figure(solutions: Sequence[Solution], *, bounds: bool = True, height: int = 400) -> go.Figure:
    """The risk against ε for each order, over a broad untruncated line: the paper's Figures 2 and 4.

    Parameters
    ----------
    solutions : sequence of Solution
        Each order among them gets a line.
    bounds : bool
        Add what Proposition 1 guarantees for each order, given the untruncated attacks.
    """
    lines: dict[int | None, list[Solution]] = defaultdict(list)
    for solution in by_budget(solutions):
        lines[solution.order].append(solution)
    whole = lines.pop(None, [])
    fig = style.figure(BUDGET_TITLE, ERROR_TITLE, height=height)
    dots = {"size": REFERENCE_LINE["width"], "color": style.translucent(style.NEUTRAL, 0.25)}
    fig.add_trace(risk_trace(whole, "untruncated", mode="lines+markers", line=REFERENCE_LINE, marker=dots))
    for order in sorted(filter(None, lines), reverse=True):
        line, name = lines[order], f"order {order}"
        look = order_look(order, [found.converged for found in line])
        fig.add_trace(risk_trace(line, name, legendgroup=name, legendrank=1000 + order, **look))
        if bounds:
            least = [truncation_bound(found, order) for found in whole]
            fig.add_scatter(
                x=[found.eps for found in whole],
                y=least,
                mode="lines",
                name=f"{_BOUND}, {name}",
                line=dashed(order_color(order)) | {"shape": "hv"},
                legendgroup=name,
                showlegend=False,
                hovertext=[
                    f"{_BOUND}, ε = {found.eps:g}: {name} gives at least {style.percent_down(low)}"
                    for found, low in zip(whole, least, strict=True)
                ],
                hoverinfo="text",
            )
    if bounds and lines and whole:
        add_key(fig, _BOUND)
    fig.update_yaxes(tickformat=".0%", rangemode="tozero")
    return fig.update_layout(showlegend=True, legend={"tracegroupgap": 0})


def orders_figure(
    whole: Solution,
    truncated: Sequence[Solution],
    *,
    chosen: int | None = None,
    top: float | None = None,
    height: int = 400,
) -> go.Figure:
    """At one ε, a bar for each order's risk, with Proposition 1's bound on it.

    Parameters
    ----------
    whole, truncated : Solution, sequence of Solution
        The untruncated solution, which is drawn as a level, and one for each order.
    chosen, top : int, float, optional
        An order to stand out, and the highest risk to leave room for.
    """
    at = {found.order or len(set(found.y.tolist())): found for found in truncated}
    orders = sorted(at)
    places, risks = list(range(len(orders))), [at[order].risk for order in orders]
    top = top or whole.risk + whole.gap
    fig = style.figure(f"truncation order, at ε = {whole.eps:g}", height=height)
    fig.add_bar(
        x=places,
        y=risks,
        marker={
            "color": [
                style.translucent(order_color(order), 0.75 if chosen in (None, order) else 0.25)
                for order in orders
            ]
        },
        error_y=gap_bars([0.0 if at[k].converged else at[k].gap for k in orders]) | {"color": style.NEUTRAL},
        hovertext=[f"order {order}: {risk_text(at[order])}" for order in orders],
        hoverinfo="text",
        showlegend=False,
    )
    if len(orders) <= 7:
        texts = [("" if at[k].converged else "≥") + style.percent_down(at[k].risk) for k in orders]
        fig.add_scatter(
            x=places,
            y=[risk + 0.02 * top for risk in risks],
            text=texts,
            mode="text",
            textposition="top center",
            hoverinfo="skip",
            showlegend=False,
        )
    fig.add_scatter(
        x=[-0.5, len(orders) - 0.5],
        y=[whole.risk] * 2,
        mode="lines",
        name="untruncated" if whole.converged else "untruncated, so far",
        line=REFERENCE_LINE | {"width": 4},
        hovertext=f"untruncated: {risk_text(whole)}",
        hoverinfo="text",
    )
    least = [truncation_bound(whole, order) for order in orders]
    fig.add_scatter(
        x=places,
        y=least,
        mode="markers",
        name=_BOUND,
        marker={"symbol": "diamond", "size": 9, "color": "white", "line": {"color": "#1B2030", "width": 1.5}},
        cliponaxis=False,
        hovertext=[f"{_BOUND}: at least {style.percent_down(low)}" for low in least],
        hoverinfo="text",
    )
    fig.update_xaxes(tickvals=places, ticktext=orders, showgrid=False, range=[-0.5, len(orders) - 0.5])
    return fig.update_yaxes(tickformat=".1~%", range=[0, 1.14 * top or 1])
