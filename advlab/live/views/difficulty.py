"""The Classifier page's second tab: the least cross-entropy, and the points that are hardest to defend."""

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.solution import CrossEntropy
from advlab.datasets import Dataset
from advlab.plots.common.style import nats_down, percent
from advlab.plots.difficulty import difficulty_map, hardest_first, ranking_figure
from advlab.plots.gallery import tiles_figure
from advlab.plots.projection import Projection
from advlab.studies.problem import eps_text

_MOST_IMAGES = 24
_SURE = 0.9995  # reads as 100.0%


def words(found: CrossEntropy, points: str) -> dict[str, str]:
    """`points` says which they are."""
    least, unsure = found.probabilities.min(), int(np.sum(found.probabilities < _SURE))
    title = f"No cross-entropy is below **{nats_down(found.loss)}** nats at ε = {eps_text(found.eps)}"
    sentence = f"The classifier that reaches it is sure of every label, on {points}."
    if unsure:
        sentence = (
            f"The classifier that reaches it gives up on no point. Of {points}, it hedges on {unsure:,}, "
            f"and gives the hardest a probability of **{percent(least)}**."
        )
    if not found.converged:
        sentence = (
            f"The best classifier so far, on {points}, loses about {found.loss + found.gap:.3f}. "
            "**Its probabilities are not final**, and their ranking may change."
        )
    return {"state": "exact" if found.converged else "bracket", "title": title, "sentence": sentence}


def figures(data: Dataset, view: Projection, found: CrossEntropy) -> tuple[dict[str, go.Figure], str]:
    """The two panels, and their caption."""
    shares = found.probabilities
    if data.image_shape:
        rows = hardest_first(shares)[:_MOST_IMAGES]
        notes = [f": {percent(shares[row], 0)}" for row in rows]
        picture = tiles_figure(data, rows.tolist(), across=8, notes=notes)
        opening = f"The {len(rows)} images that are **hardest to defend**."
    else:
        picture = difficulty_map(data, view, shares)
        opening = "**Larger** points are harder to defend."
        if data.X.shape[1] > 2:
            opening += f" This is **a projection** of {data.X.shape[1]:,} features."
    return {"hardest": picture, "ranking": ranking_figure(data, shares)}, (
        f"{opening} A point's probability is what its label keeps under every attack. Unlike the potentials, "
        "the optimal ones are unique. **Download** has them in the Points table, as soft labels."
    )
