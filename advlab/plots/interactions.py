"""How many groups of each order fit, and how much of the data an attack puts in them."""

import math
from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from advlab.adversarial.analysis import mass_by_order
from advlab.adversarial.solution import Solution
from advlab.plots.common import style
from advlab.plots.common.orders import (
    BUDGET_TITLE,
    add_key,
    band_name,
    by_budget,
    order_bands,
    order_color,
    order_look,
)

_LEGEND = {"title": {"text": "order", "side": "left"}, "tracegroupgap": 0}


def counts_figure(
    counts: Mapping[float, Mapping[int, int]],
    *,
    counted_to: Mapping[float, int] | None = None,
    highest: int | None = None,
    height: int = 380,
) -> go.Figure:
    """The number of groups of each order against ε, on a logarithmic axis: the paper's Figure 7.

    Parameters
    ----------
    counts : {ε: {order: count}}
        As `count_interactions` gives them. A line begins where its first group fits.
    counted_to : {ε: order}, optional
        Where counting stopped short. The lines of higher orders end there with a cross.
    highest : int, optional
        The highest order. Over 10, orders are put in bands.
    """
    counted_to = counted_to or {}
    highest = highest or max((max(found, default=1) for found in counts.values()), default=1)
    fig = style.figure(BUDGET_TITLE, "groups that fit", height=height)
    largest = 1
    for slot, band in enumerate(order_bands(highest), start=1):
        known = [eps for eps in sorted(counts) if counted_to.get(eps, highest) >= band[-1]]
        totals = {eps: total for eps in known if (total := sum(counts[eps].get(k, 0) for k in band))}
        if not totals:
            continue
        name, largest = band_name(band), max(largest, *totals.values())
        fig.add_scatter(
            x=list(totals),
            y=[float(total) for total in totals.values()],
            name=name,
            legendgroup=name,
            hovertext=[f"ε = {eps:g}: {total:,} of order {name}" for eps, total in totals.items()],
            hoverinfo="text",
            **order_look(slot, [True] * len(totals)),
        )
        if known[-1] < max(counts):
            fig.add_scatter(
                x=known[-1:],
                y=[float(totals[known[-1]])],
                mode="markers",
                marker={"symbol": "x-thin", "size": 11, "line": {"color": order_color(slot), "width": 2.5}},
                legendgroup=name,
                showlegend=False,
                hovertext=f"Order {name} was counted up to ε = {known[-1]:g}: {totals[known[-1]]:,}",
                hoverinfo="text",
            )
    if any(top < highest for eps, top in counted_to.items() if eps in counts):
        add_key(fig, "counting stopped", "x-thin")
    decades = math.log10(largest)
    powers = range(0, math.ceil(decades) + 2, 1 + int(decades // 10))
    ticks = [10.0**power for power in powers] if decades > 1.5 else [1, 2, 3, 5, 10, 20, 30]
    texts = [f"{tick:,.0f}" if tick < 10**4 else f"10<sup>{round(math.log10(tick))}</sup>" for tick in ticks]
    top = max(1.06 * decades, 0.55)
    fig.update_yaxes(type="log", tickvals=ticks, ticktext=texts, range=[-0.04 * top, top])
    return fig.update_layout(showlegend=True, legend=_LEGEND)


def mass_figure(
    solutions: Sequence[Solution],
    *,
    highest: int | None = None,
    finished: Sequence[bool] | None = None,
    height: int = 380,
) -> go.Figure:
    """The share k Σ_{|G| = k} w_G of the data in each order k, against ε: the paper's Figure 5.

    Parameters
    ----------
    solutions : sequence of Solution
        One for each ε. An unfinished one has a hollow marker.
    highest : int, optional
        The highest order. Over 10, orders are put in bands.
    finished : sequence of bool, optional
        For each solution, in place of its `converged`.
    """
    done = dict(zip(solutions, finished or [found.converged for found in solutions], strict=True))
    solutions = by_budget(solutions)
    shares = [mass_by_order(solution) for solution in solutions]
    highest = highest or max((max(found) for found in shares), default=1)
    fig = style.figure(BUDGET_TITLE, "share of the data", height=height)
    for slot, band in enumerate(order_bands(highest), start=1):
        name, totals = band_name(band), [sum(found.get(k, 0.0) for k in band) for found in shares]
        used = [k for k, total in enumerate(totals) if total]
        if not used:
            continue
        # Lines that all ran along zero would hide each other.
        part = slice(max(used[0] - 1, 0), used[-1] + 2)
        texts = [
            f"ε = {found.eps:g}: {style.percent(total)} in order {name}"
            + ("" if done[found] else ", not finished")
            for found, total in zip(solutions, totals, strict=True)
        ]
        fig.add_scatter(
            x=[found.eps for found in solutions[part]],
            y=totals[part],
            name=name,
            hovertext=[style.plotly_text(text) for text in texts[part]],
            hoverinfo="text",
            **order_look(slot, [done[found] for found in solutions[part]]),
        )
    if not all(done.values()):
        add_key(fig, "not finished", "circle-open")
    fig.update_yaxes(tickformat=".0%", range=[-0.04, 1.04])
    return fig.update_layout(showlegend=True, legend=_LEGEND)
