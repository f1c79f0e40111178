"""The data beside its generalized barycenter, and one group from close by."""

import itertools
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats, Ints
from advlab.core.checks import whole_number
from advlab.datasets import Dataset
from advlab.plots.classes import ranked_sets, set_color, set_name
from advlab.plots.common import style
from advlab.plots.common.meetings import class_positions
from advlab.plots.common.voronoi import region_traces
from advlab.plots.flat import class_traces, flat_figure, frame, marker_pixels, sample
from advlab.plots.gallery import image_sheet
from advlab.plots.projection import Projection, project

_ALONE, _SHARED = 0.14, 0.42  # the opacity of a region of one class, and of several
_MOST_LABELS = 12
_MOST_BLENDS = 60  # each colour is a trace, so more than this many are rounded
_TILES_ACROSS = 4
_LABEL_HEIGHT, _LETTER_WIDTH = 20, 6.5  # pixels, generously
_LABEL_GAPS = (4, 12, 24, 40, 60, 90)
_AXES_PIXELS = 110  # of a figure's height, which its legend and axis take
_ASPECTS = (1.3, 1.9)  # the least and the greatest width of a plot, in heights
_LABEL_GROUND = "rgba(52, 58, 80, 0.85)"


def data_figure(data: Dataset, *, view: Projection | None = None, height: int = 400) -> go.Figure:
    """The points, on regions in the colour of the nearest one: the paper's Figure 1, left.

    Parameters
    ----------
    data : Dataset
    view : Projection, optional
        The flat view. The default is `project(data)`.
    """
    view = view or project(data)
    points, positions = view(data.X), class_positions(data)
    colors = [style.translucent(style.class_color(slot), _ALONE) for slot in data.class_slots]
    fig = flat_figure(view, points, height)
    rows = sample(len(points))
    fig.add_traces(region_traces(points[rows], [colors[k] for k in positions[rows]], *frame(points)))
    return fig.add_traces(class_traces(data, points, rows))


def barycenter_figure(
    data: Dataset, solution: Solution, *, view: Projection | None = None, height: int = 400
) -> go.Figure:
    """The meeting points, on regions coloured by the classes that meet at the nearest one: Figure 1, right.

    Parameters
    ----------
    data, solution : Dataset, Solution
        The points, and an attack on them.
    view : Projection, optional
        The flat view. The default is `project(data)`.
    """
    view = view or project(data)
    drawn = sample(len(solution.masses))
    drawn = drawn[np.argsort(-solution.masses[drawn], kind="stable")]
    part = replace(solution, groups=solution.groups[drawn], masses=solution.masses[drawn])
    points, positions, atoms = view(data.X), class_positions(data), view(part.centers)
    sets = [tuple(sorted(positions[group[group >= 0]].tolist())) for group in part.groups]
    blends = {members: set_color(data, members) for members in set(sets)}
    if len(blends) > _MOST_BLENDS:
        blends |= {members: _rounded(color) for members, color in blends.items() if len(members) > 1}
    fills = [style.translucent(blends[members], _SHARED if len(members) > 1 else _ALONE) for members in sets]
    fig = flat_figure(view, points, height)
    fig.add_traces(region_traces(atoms, fills, *frame(points)))
    shared = np.array([len(members) > 1 for members in sets])
    fig.add_traces(class_traces(data, points, part.groups[~shared, 0]))
    meeting, pixels = np.flatnonzero(shared), marker_pixels(len(points))
    sizes = np.where(shared, np.clip(1.3 * pixels * np.sqrt(part.masses * len(points)), 3, 24), pixels)
    fig.add_scatter(
        x=atoms[meeting, 0],
        y=atoms[meeting, 1],
        mode="markers",
        name="several classes meet",
        showlegend=False,
        marker={
            "size": sizes[meeting],
            "color": [blends[sets[k]] for k in meeting],
            "line": {"color": "white", "width": 1 if len(meeting) <= 200 else 0.3},
            "opacity": 1,
        },
        hovertext=[
            style.plotly_text(
                f"Group {drawn[k] + 1}: {set_name(data, sets[k], 100)}, "
                f"mass {style.percent(part.masses[k], 3)}"
            )
            for k in meeting
        ],
        hoverinfo="text",
    )
    places = defaultdict(list)
    for k in meeting:
        places[sets[k]].append(atoms[k])
    ranked = list(ranked_sets(data, part))[:_MOST_LABELS]
    named = [(set_name(data, members, 24), np.array(places[members])) for members in ranked]
    low, high = np.array([fig.layout.xaxis.range, fig.layout.yaxis.range]).T
    # At equal aspect, a figure of any usual shape shows this much, at this scale or a larger one.
    width, tall = np.maximum(high - low, (high - low)[::-1] * [_ASPECTS[0], 1 / _ASPECTS[1]])
    window = (low + high) / 2 + np.outer([-0.5, 0.5], [width, tall])
    pixel = max(width / _ASPECTS[0], tall) / max(height - _AXES_PIXELS, 1)
    labels = _labels(named, atoms, sizes * pixel / 2, window, pixel)
    return fig.update_layout(annotations=[*fig.layout.annotations, *labels])


def atom_members(solution: Solution, atom: int) -> tuple[Ints, Floats, Floats]:
    """The rows that meet in group number `atom`, the place where they meet, and how far each moves."""
    if whole_number("atom", atom, minimum=0) >= len(solution.groups):
        raise ValueError(f"atom must be less than the {len(solution.groups):,} groups, not {atom}")
    group = solution.groups[atom]
    center = replace(solution, groups=group[None], masses=solution.masses[[atom]]).centers[0]
    rows = group[group >= 0]
    return rows, center, norm_of_moves(solution.norm, solution.reach).lengths(center - solution.X[rows])


def atom_figure(
    data: Dataset, solution: Solution, atom: int, *, view: Projection | None = None, height: int = 340
) -> go.Figure:
    """The members of one group: as pictures if they are images, or else inside their ε-ball.

    Parameters
    ----------
    data, solution : Dataset, Solution
        The points, and an attack on them.
    atom : int
        A row of `solution.groups`.
    view : Projection, optional
        The flat view. The default is `project(data)`.
    """
    rows, center, moves = atom_members(solution, atom)
    if data.image_shape is not None:
        return _pictures(data, rows, center, moves, height)
    view = view or project(data)
    points, middle = view(data.X), view(center)
    # The whole of a ball far larger than the data would shrink the members to a dot.
    outline = middle + solution.eps * view.ball(solution.norm)
    in_sight = solution.eps <= 20 * frame(points)[1]
    fig = flat_figure(view, np.vstack([points, outline]) if in_sight else points, height)
    if 0 < solution.eps < frame(points)[1] / 5:
        x_range, y_range = middle[:, None] + [-2 * solution.eps, 2 * solution.eps]
        fig.update_layout(xaxis_range=x_range, yaxis_range=y_range)
    others = np.setdiff1d(sample(len(points)), rows)
    fig.add_traces(class_traces(data, points, others, opacity=0.25, showlegend=False, hoverinfo="skip"))
    quiet = {"mode": "lines", "hoverinfo": "skip", "line": {"color": style.ACCENT, "width": 1.5}}
    if in_sight:
        x, y = np.vstack([outline, outline[:1]]).T
        fill = style.translucent(style.ACCENT, 0.08)
        fig.add_scatter(x=x, y=y, fill="toself", fillcolor=fill, showlegend=False, **quiet)
    x, y = np.vstack([[point, middle] for point in points[rows]]).T
    fig.add_scatter(x=x, y=y, showlegend=False, **quiet)
    members = class_traces(data, points, rows, marker_size=12)
    fig.add_traces([trace for trace in members if np.isfinite(trace.x).any()])
    marker = {"symbol": "circle-open-dot", "size": 14, "color": style.ACCENT, "line": {"width": 2}}
    return fig.add_scatter(
        x=middle[:1], y=middle[1:], mode="markers", marker=marker, name="meeting point", hoverinfo="name"
    )


def _rounded(color: str) -> str:
    return "#" + bytes(part // 32 * 32 + 16 for part in bytes.fromhex(color[1:])).hex()


def _labels(
    named: list[tuple[str, Floats]], atoms: Floats, radii: Floats, window: Floats, pixel: float
) -> list[dict[str, Any]]:
    """Each name beside a central meeting point of its own, where the `window` has room for it."""
    middles, halves = atoms, np.column_stack([radii, radii])  # of the boxes that are taken
    angles = np.pi / 2 + np.arange(12) * np.pi / 6
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    labels = []
    for name, own in named:
        half = pixel * np.array([_LETTER_WIDTH * len(name) + 6, _LABEL_HEIGHT]) / 2
        central = own[np.argsort(np.abs(own - own.mean(axis=0)).sum(axis=1))[:6]]
        for gap, atom in itertools.product(_LABEL_GAPS, central):
            places = atom + directions * (half + radii.max() + gap * pixel)
            places = places.clip(window[0] + half, window[1] - half)
            free = (np.abs(places[:, None] - middles) > half + halves).any(axis=2).all(axis=1)
            if free.any():
                place = places[free.argmax()]
                middles, halves = np.vstack([middles, place]), np.vstack([halves, half])
                labels.append(_label(name, atom, place))
                break
    return labels


def _label(name: str, atom: Floats, place: Floats) -> dict[str, Any]:
    look = {"font": {"color": "white", "size": 11}, "bgcolor": _LABEL_GROUND}
    line = {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": style.NEUTRAL, "standoff": 4}
    ends = {"x": atom[0], "y": atom[1], "ax": place[0], "ay": place[1], "axref": "x", "ayref": "y"}
    return {"text": style.plotly_text(name), **look, **line, **ends}


def _pictures(data: Dataset, rows: Ints, center: Floats, moves: Floats, height: int) -> go.Figure:
    names = [data.class_names[k] for k in class_positions(data)[rows]]
    tiles = [
        (data.X[row], f"{name}, moves {move:.3g}") for row, name, move in zip(rows, names, moves, strict=True)
    ]
    tiles.append((center, "all become" if len(rows) > 1 else "stays as it is"))
    across = max(_TILES_ACROSS, round(len(tiles) ** 0.5))
    sheet = image_sheet(
        [tiles[at : at + across] for at in range(0, len(tiles), across)], data.image_shape or (), room=16
    )
    return sheet.update_layout(height=min(height, 60 + 150 * -(-len(tiles) // across)))
