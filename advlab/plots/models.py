"""Ordinary models' errors under attack, above the bound."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from advlab.adversarial.solution import Solution
from advlab.plots.common import style
from advlab.plots.common.orders import BUDGET_TITLE, risk_text

# Apart from the first classes' colours, so that no model is taken for a class.
_COLORS = ("#858B98", "#AA4499", "#999933", "#17A2B8")


def models_figure(
    attacks: Sequence[Solution],
    errors: Mapping[str, Sequence[float | None]],
    exact: Sequence[str],
    *,
    height: int = 440,
) -> go.Figure:
    """`attacks` rise in ε, and `errors` gives each model's error at each. Those not in `exact` are dotted.

    No error falls as ε grows, so every line is a staircase below the truth.
    """
    fig = style.figure(BUDGET_TITLE, "error under attack", height=height)
    budgets, bound = [attack.eps for attack in attacks], [attack.risk for attack in attacks]
    tips = [[f"ε = {attack.eps:g}", f"Bound: {risk_text(attack)}"] for attack in attacks]
    for name, values in errors.items():
        for tip, eps, error in zip(tips, budgets, values, strict=True):
            if error is not None:
                least = "" if name in exact or eps == 0 else "at least "
                tip.append(f"{name}: {least}{style.percent_down(error)}")
    fig.add_scatter(
        x=budgets,
        y=bound,
        name="Bound",
        mode="lines+markers",
        line={"color": style.ACCENT, "width": 3.5, "shape": "hv"},
        marker={
            "symbol": ["circle" if attack.converged else "circle-open" for attack in attacks],
            "size": [4 if attack.converged else 7 for attack in attacks],
            "line": {"width": 0},
            "opacity": 1,
        },
        fill="tozeroy",
        fillcolor=style.translucent(style.ACCENT, 0.14),
        **style.shared_tips(tips),
    )
    for k, (name, values) in enumerate(errors.items()):
        color, dash = _COLORS[k % len(_COLORS)], "solid" if name in exact else "dot"
        fig.add_scatter(
            x=budgets,
            y=list(values),
            name=name,
            mode="lines+markers",
            line={"color": color, "width": 1.8, "dash": dash, "shape": "hv"},
            marker={"symbol": style.class_marker(k + 1), "size": 4 if len(budgets) > 25 else 6},
            hoverinfo="skip",
        )
    if bound[-1] > 0.25 and bound[len(bound) * 2 // 3] > 0.15:
        fig.add_annotation(
            text="no classifier<br>gets in here",
            x=budgets[-1],
            y=0.01,
            xanchor="right",
            yanchor="bottom",
            showarrow=False,
            font={"color": style.ACCENT, "size": 13},
        )
    fig.update_yaxes(tickformat=".0%", range=(-0.02, 1.03))
    return fig.update_layout(hovermode="x", legend={"traceorder": "normal"})
