"""A classifier's decision regions, with the points that it keeps and those that it loses."""

import base64
import io
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from advlab.adversarial.rule import CERTAIN
from advlab.core.arrays import Bools, Floats, Ints
from advlab.datasets import Dataset
from advlab.plots.common import style
from advlab.plots.common.meetings import class_positions, row_names
from advlab.plots.flat import strokes
from advlab.plots.projection import Projection

ASPECT = 1.4
_PIXELS_ACROSS = 560  # at least, so that stripes stay fine where the cells are coarse
_STRIPE_PIXELS = 12
_HOVER_ACROSS = 56
_CELLS_A_STRIP = 2_000
_OPACITY, _STRIPE_OPACITY = 0.3, 0.6
_ALL_BUT_SURE = 1 - 0.5 / _STRIPE_PIXELS  # the other classes get no pixel of a stripe
_MOST_IN_LEGEND = 12

Window = tuple[float, float, float, float]  # left, right, bottom, top


@dataclass(frozen=True, eq=False)
class Regions:
    """`pixels` holds a class's position for each pixel of the `window`, from the bottom row up.

    Where the classifier answers at random, the classes take turns in stripes as wide as their probabilities.
    `striped` marks those pixels. Any `notes` give the probabilities in words, on a coarser grid.
    """

    window: Window
    pixels: Ints
    striped: Bools
    notes: list[list[str]]


def window_around(points: Floats, margin: float) -> Window:
    """A window on flat `points`, with room for a `margin` unless that would make them a speck."""
    low, high = points.min(axis=0), points.max(axis=0)
    spread = float((high - low).max()) or margin or 1.0
    half = (high - low) / 2 + 0.06 * spread + min(margin, 0.6 * spread)
    height = max(half[1], half[0] / ASPECT)
    x, y = (low + high) / 2
    return x - height * ASPECT, x + height * ASPECT, y - height, y + height


def sample_regions(
    data: Dataset,
    view: Projection,
    window: Window,
    probabilities: Callable[[Floats], Floats],
    cells: int,
    with_notes: bool = True,
) -> Regions:
    """Ask the classifier at about `cells` places on the view's plane through the data's mean."""
    across = max(8, round(math.sqrt(cells * ASPECT)))
    up = round(across / ASPECT)
    mean = data.X.mean(axis=0)
    flat = np.stack(np.meshgrid(_middles(*window[:2], across), _middles(*window[2:], up)), axis=-1)
    flat -= view(mean)
    zoom, stride = math.ceil(_PIXELS_ACROSS / across), math.ceil(across / _HOVER_ACROSS)
    names = [style.plotly_text(name) for name in data.class_names]
    columns = _middles(0, across, across // stride).astype(int)
    noted = _middles(0, up, up // stride).astype(int)
    strips, noted_shares = [], []
    for rows in np.array_split(np.arange(up), math.ceil(up * across / _CELLS_A_STRIP)):
        places = mean + flat[rows].reshape(-1, 2) @ view.axes
        found = probabilities(places).reshape(len(rows), across, -1)
        strips.append(_striped(found, zoom, rows[0] * zoom))
        noted_shares.append(found[np.isin(rows, noted)][:, columns].reshape(-1, found.shape[-1]))
    shares = list(map(tuple, np.vstack(noted_shares).tolist())) if with_notes else []
    words = {each: _in_words(np.array(each), names) for each in set(shares)}
    notes = [
        [words[each] for each in shares[at : at + len(columns)]] for at in range(0, len(shares), len(columns))
    ]
    pixels, striped = map(np.vstack, zip(*strips, strict=True))
    return Regions(window, pixels, striped, notes)


def _striped(shares: Floats, zoom: int, bottom: int) -> tuple[Ints, Bools]:
    """The pixels of a strip of cells that begins at row `bottom`, and which of them are in stripes."""
    pixels = shares.argmax(axis=-1).astype(np.int16).repeat(zoom, axis=0).repeat(zoom, axis=1)
    y, x = np.nonzero(
        striped := (shares.max(axis=-1) < _ALL_BUT_SURE).repeat(zoom, axis=0).repeat(zoom, axis=1)
    )
    lots = ((x + y + bottom) % _STRIPE_PIXELS + 0.5) / _STRIPE_PIXELS
    pixels[y, x] = (shares.cumsum(axis=-1)[y // zoom, x // zoom] > lots[:, None]).argmax(axis=-1)
    return pixels, striped


def regions_figure(
    data: Dataset,
    view: Projection,
    window: Window,
    kept: Floats | None,
    regions: Regions | None,
    *,
    outline: Floats | None = None,
    height: int = 440,
    small: bool = False,
) -> go.Figure:
    """The points over the `regions`, each as full as `kept`, the probability that it keeps under attack.

    `outline` is a shape to draw around every point. A `small` figure has no axes and no legend.
    """
    line = data.X.shape[1] == 1
    titles = ("", "") if small else map(style.plotly_text, view.titles)
    fig = style.figure(*titles, height=height, equal_aspect=True)
    if regions is not None:
        _paint(fig, data, regions, hover=bool(regions.notes) and not small)
    points, positions = view(data.X), class_positions(data)
    size = float(np.clip(110 / math.sqrt(len(points)), 5, 16)) * (0.55 if small else 1)
    for position, (name, slot) in enumerate(zip(data.class_names, data.class_slots, strict=True)):
        color, rows = style.class_color(slot), np.flatnonzero(positions == position)
        if outline is not None:
            rings = strokes(points[rows, None] + np.vstack([outline, outline[:1]]))
            fill = {} if regions else {"fill": "toself", "fillcolor": style.translucent(color, 0.08)}
            edge = {"color": style.translucent(color, 0.8 if len(points) <= 12 else 0.3), "width": 1}
            fig.add_scatter(**rings, mode="lines", line=edge, showlegend=False, hoverinfo="skip", **fill)
        shares = np.ones(len(rows)) if kept is None else kept[rows]
        label = style.plotly_text(name)
        marker = {
            "symbol": style.class_marker(slot),
            "size": size,
            "line": {"color": color, "width": 0.8 if small else 1.3},
        }
        fig.add_scatter(
            x=points[rows, 0],
            y=points[rows, 1],
            mode="markers",
            marker=marker | _fills(color, shares),
            hovertext=[
                f"Point {style.plotly_text(str(row))} of class {label}"
                + ("" if kept is None else f"<br>{_fate(share)}")
                for row, share in zip(row_names(data)[rows], shares, strict=True)
            ],
            hoverinfo="text",
            showlegend=False,
        )
        if not small and len(data.classes) <= _MOST_IN_LEGEND:
            key = marker | {"color": color, "size": 9}
            fig.add_scatter(x=[None], y=[None], mode="markers", marker=key, name=label, hoverinfo="skip")
    fixed = {"constrain": "domain", "showgrid": regions is None}
    fig.update_xaxes(range=window[:2], visible=not small, **fixed)
    fig.update_yaxes(range=window[2:], visible=not (small or line), constraintoward="top", **fixed)
    if small:
        fig.update_layout(margin={"l": 0, "r": 0, "t": 0, "b": 0})
    return fig.update_layout(showlegend=not small, legend={"itemclick": False, "itemdoubleclick": False})


def _paint(fig: go.Figure, data: Dataset, regions: Regions, hover: bool) -> None:
    left, right, bottom, top = regions.window
    fig.add_layout_image(
        source=_picture(data, regions),
        **{"x": left, "y": top, "sizex": right - left, "sizey": top - bottom, "xref": "x", "yref": "y"},
        sizing="stretch",
        layer="below",
    )
    if hover:
        up, across = len(regions.notes), len(regions.notes[0])
        fig.add_heatmap(
            x=_middles(left, right, across),
            y=_middles(bottom, top, up),
            z=np.zeros((up, across), np.int8),
            text=regions.notes,
            hoverinfo="text",
            opacity=0,
            showscale=False,
        )


def _picture(data: Dataset, regions: Regions) -> str:
    """A PNG as a data address. A palette is enough, since classes share a few colours."""
    colors = [style.class_color(slot) for slot in data.class_slots]
    palette, entries = np.unique(colors, return_inverse=True)
    shades = entries.astype(np.uint8)[regions.pixels] + regions.striped * np.uint8(len(palette))
    image, file = Image.fromarray(shades[::-1]), io.BytesIO()
    image.putpalette(2 * b"".join(bytes.fromhex(color[1:]) for color in palette))
    opacities = bytes(int(255 * opacity) for opacity in (_OPACITY, _STRIPE_OPACITY) for _ in palette)
    image.save(file, "png", transparency=opacities)
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"


def _middles(low: float, high: float, count: int) -> Floats:
    return low + (high - low) * (np.arange(count) + 0.5) / count


def _in_words(shares: Floats, names: list[str]) -> str:
    likeliest = [k for k in np.argsort(-shares, kind="stable")[:10] if shares[k] > CERTAIN]
    return "Near here it answers<br>" + "<br>".join(
        f"{names[k]}: {style.percent(shares[k], 0)}" for k in likeliest
    )


def _fills(color: str, shares: Floats) -> dict[str, Any]:
    """Three clear steps, because nobody can read a probability from a tint."""
    steps = (shares >= CERTAIN).astype(np.int8) + (shares > 1 - CERTAIN)
    # Plotly checks a list of colours one by one, and an array of numbers at once.
    scale = [[step / 2, style.translucent(color, opacity)] for step, opacity in enumerate((0, 0.45, 1))]
    return {"color": steps, "colorscale": scale, "cmin": 0, "cmax": 2}


def _fate(share: float) -> str:
    if share < CERTAIN:
        return "lost under attack"
    return (
        "kept under attack"
        if share > 1 - CERTAIN
        else f"kept with a probability of {style.percent(share, 0)}"
    )
