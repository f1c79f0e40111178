"""What Sinkhorn proves at several strengths of entropy."""

from collections.abc import Mapping

import plotly.graph_objects as go

from advlab.adversarial.solution import Solution
from advlab.plots.common import style


def brackets_figure(by_eta: Mapping[float, Solution], exact: Solution, *, height: int = 380) -> go.Figure:
    """One bar for each η, from its lower bound to its upper bound, across the `exact` value."""
    fig = style.figure("", "error that no classifier can beat", height=height)
    names = [f"η = {eta:g}<br>{found.history[-1].iteration:,} iterations" for eta, found in by_eta.items()]
    lower, gaps = [found.risk for found in by_eta.values()], [found.gap for found in by_eta.values()]
    color = {"color": style.translucent(style.ACCENT, 0.45), "line": {"color": style.ACCENT, "width": 1.5}}
    fig.add_bar(x=names, base=lower, y=gaps, width=0.3, marker=color, name="bracket", hoverinfo="skip")
    for name, low, gap in zip(names, lower, gaps, strict=True):
        ends = (low, style.percent_down(low), "top"), (low + gap, style.percent_up(low + gap), "bottom")
        for y, text, anchor in ends:
            fig.add_annotation(x=name, y=y, text=text, yanchor=anchor, showarrow=False, font={"size": 15})
    kind = "exact error" if exact.converged else "best attack found"
    fig.add_hline(
        exact.risk,
        line=style.guide("dash"),
        name=f"{kind}, {style.percent_down(exact.risk)}",
        showlegend=True,
    )
    top = max(low + gap for low, gap in zip(lower, gaps, strict=True))
    fig.update_yaxes(tickformat=".0%", range=(-0.03, top + 0.05))
    return fig.update_xaxes(tickfont={"size": 15}).update_layout(showlegend=True)
