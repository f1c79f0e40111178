"""Which classes an attack confuses."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial import analysis
from advlab.adversarial.solution import Solution
from advlab.core.checks import whole_number
from advlab.datasets import Dataset
from advlab.plots.common import style

MOST_CLASSES = 30  # in a heat map
_MOST_NUMBERED = 10  # beyond this, cells are too small for their numbers


def set_name(data: Dataset, positions: Sequence[int], room: int = 40) -> str:
    """Such as "A + B", or "A + B + 7 more" if the names need over `room` characters. It is plain text."""
    names = [style.shortened(data.class_names[k]) for k in positions]
    if len(" + ".join(names)) <= room or len(names) <= 2:
        return " + ".join(names)
    if len(names) == len(data.classes):
        return f"all {len(names)} classes"
    shown = max([1, *(k for k in range(len(names) - 1) if len(" + ".join(names[:k])) <= room - 9)])
    return " + ".join([*names[:shown], f"{len(names) - shown} more"])


def set_color(data: Dataset, positions: Iterable[int]) -> str:
    """The blend of the classes' colours."""
    parts = [list(bytes.fromhex(style.class_color(data.class_slots[k])[1:])) for k in positions]
    return "#" + bytes(np.mean(parts, axis=0).round().astype(int).tolist()).hex()


def ranked_sets(data: Dataset, solution: Solution) -> dict[tuple[int, ...], float]:
    """{positions of two or more classes: the error caused where they meet}, the largest first."""
    position = {label: k for k, label in enumerate(data.classes)}
    return {
        tuple(sorted(position[label] for label in labels)): (len(labels) - 1) * mass
        for labels, mass in analysis.class_sets(solution).items()
        if len(labels) > 1
    }


def _two_lines(name: str, room: int = 34) -> str:
    cut = name.rfind(" + ", 0, room + 3) if len(name) > room else -1
    return "<br>".join(map(style.plotly_text, (name[:cut], name[cut + 1 :]) if cut > 0 else (name,)))


def confusion_figure(data: Dataset, solution: Solution, *, height: int = 380) -> go.Figure:
    """`analysis.confusion` as shares of each true class, for the 30 most confused classes at most.

    Parameters
    ----------
    data, solution : Dataset, Solution
        The points, and an attack on them.
    """
    matrix = analysis.confusion(solution, data.classes)
    totals = matrix.sum(axis=1, keepdims=True)
    kept = np.sort(np.argsort(matrix.diagonal() - totals[:, 0], kind="stable")[:MOST_CLASSES])
    shares = (matrix / np.where(totals > 0, totals, 1))[np.ix_(kept, kept)]
    names = [style.plotly_text(data.class_names[k]) for k in kept]
    wrong = shares * (1 - np.eye(len(kept)))
    part = f" (the {len(kept)} most confused of {len(matrix):,})" if len(kept) < len(matrix) else ""
    fig = style.figure(f"is taken for{part}", "true class", height=height)
    fig.add_heatmap(
        z=wrong,
        zmin=0,
        zmax=wrong.max() or 1,
        colorscale=[(0, style.translucent(style.ACCENT, 0.04)), (1, style.translucent(style.ACCENT, 0.6))],
        showscale=len(kept) > _MOST_NUMBERED,
        colorbar={"tickformat": ".1~%", "thickness": 10},
        xgap=2,
        ygap=2,
        hovertext=[
            [
                f"{style.percent(share)} of {true} is taken for {guess}"
                for guess, share in zip(names, row, strict=True)
            ]
            for true, row in zip(names, shares, strict=True)
        ],
        hoverinfo="text",
    )
    if len(kept) <= _MOST_NUMBERED:
        # As text of their own, the numbers take the page's colour and not one that is guessed from the cell.
        rows, columns = np.nonzero(shares)
        texts = [style.percent(share, 0) for share in shares[rows, columns]]
        texts = ["&lt;1%" if text == "0%" else text for text in texts]
        fig.add_scatter(x=columns, y=rows, text=texts, mode="text", hoverinfo="skip", textfont={"size": 12})
    ticks = [style.plotly_text(style.shortened(data.class_names[k])) for k in kept]
    axis: dict[str, Any] = {
        "tickvals": list(range(len(kept))),
        "ticktext": ticks,
        "showgrid": False,
        "fixedrange": True,
    }
    slant = {"tickangle": -40} if max(map(len, ticks)) * len(ticks) > 40 else {}
    if len(kept) > _MOST_NUMBERED:
        slant, axis["tickfont"] = {"tickangle": -90}, {"size": 10}
        fig.update_layout(height=max(height, 150 + 12 * len(kept)))
    ends = [-0.5, len(kept) - 0.5]
    return fig.update_layout(
        xaxis=axis | slant | {"range": ends},
        yaxis=axis | {"range": ends[::-1]},
        showlegend=False,
        margin={"t": 8},
    )


def class_sets_figure(data: Dataset, solution: Solution, *, count: int = 10, height: int = 380) -> go.Figure:
    """The error (|A| - 1) ‖λ_A‖ that each set A of classes causes. Over all sets it adds up to the risk.

    Parameters
    ----------
    data, solution : Dataset, Solution
        The points, and an attack on them.
    count : int
        The most sets to show, largest error first.
    """
    ranked = list(ranked_sets(data, solution).items())
    bars = [
        (set_name(data, members, 64), set_name(data, members, 100), error, set_color(data, members))
        for members, error in ranked[: whole_number("count", count)]
    ]
    title = "error caused where these classes meet"
    if rest := [error for _, error in ranked[len(bars) :]]:
        title += f"<br>({len(rest):,} more, not shown, add {style.percent_down(sum(rest))})"
    fig = style.figure(title, height=min(height, 90 + 48 * max(len(bars), 1)))
    if not bars:
        return style.message("No classes meet.", height=fig.layout.height)
    ticks, names, errors, colors = zip(*bars, strict=True)
    fig.add_bar(
        x=errors,
        orientation="h",
        marker={"color": colors},
        text=[style.percent_down(error, 1 if error >= 0.001 else 3) for error in errors],
        textposition="outside",
        cliponaxis=False,
        hovertext=[style.plotly_text(name) for name in names],
        hoverinfo="text",
    )
    fig.update_xaxes(tickformat=".2~%", range=[0, 1.15 * max(errors)], fixedrange=True)
    return fig.update_layout(margin={"t": 8}).update_yaxes(
        tickvals=list(range(len(bars))),
        ticktext=[_two_lines(tick) for tick in ticks],
        range=[len(bars) - 0.5, -0.5],
        showgrid=False,
        fixedrange=True,
    )
