"""Decision regions for pages: sampled in a task, and captioned with what they leave out."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.rule import CERTAIN, Rule
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats
from advlab.core.errors import Stopped
from advlab.datasets import Dataset
from advlab.engine.task import Budget
from advlab.plots.common import style
from advlab.plots.common.meetings import class_positions
from advlab.plots.gallery import tiles_figure
from advlab.plots.projection import Projection
from advlab.plots.regions import Regions, Window, regions_figure, sample_regions, window_around
from advlab.studies.problem import Settings

MOST_SLICED_FEATURES = 50  # a plane through more passes far from every point, and shows nothing
_MOST_IMAGES = 24
_MOST_CELLS = 110_000
_DISTANCES = 2.5e7  # for one map


def regions(
    data: Dataset,
    view: Projection,
    window: Window,
    probabilities: Callable[[Floats], Floats],
    share: float,
    budget: Budget,
    noted: bool = False,
) -> Regions | None:
    """A small map gets only a `share` of the cells. A `noted` one has words for the pointer."""
    count, features = data.X.shape
    if features > MOST_SLICED_FEATURES:
        return None

    def ask(X: Floats) -> Floats:
        if budget.stopped():
            raise Stopped("nobody waits for this map")
        return probabilities(X)

    cells = int(share * min(_MOST_CELLS, _DISTANCES / (count * max(1, features / 8))))
    return sample_regions(data, view, window, ask, cells, noted)


def optimal_figure(
    problem: Settings,
    solution: Solution,
    view: Projection,
    budget: Budget,
    *,
    reach: float | None,
    share: float = 1,
) -> tuple[go.Figure, str]:
    """The classifier of `solution`'s potentials, or the images that it gives up on; and a caption.

    With a `reach`, each point has its ε-ball, and the window leaves that much room around it.
    """
    data = problem.data
    if data.image_shape:
        return _images(problem, solution)
    window = window_around(view(data.X), reach or 0.0)
    rule = Rule(solution, class_positions(data), len(data.classes))
    found = regions(data, view, window, rule.probabilities, share, budget, noted=True)
    outline = None if reach is None else problem.eps * view.ball(problem.norm)
    shading = "**Shading** is its answer, and in **stripes** it tosses a coin. " if found else ""
    return regions_figure(data, view, window, solution.potentials, found, outline=outline), (
        f"{shading}**Solid** points are safe from every attack, **hollow** ones are given up, and **pale** "
        f"ones are right part of the time. {flatness(problem)}"
    )


def flatness(problem: Settings) -> str:
    features = problem.data.X.shape[1]
    if features <= 2:
        return ""
    opening = f"**A projection** of {features:,} features"
    if features > MOST_SLICED_FEATURES:
        return f"{opening}. A flat slice would miss the points, so nothing is shaded."
    return (
        f"{opening}: the shading is one flat slice through the mean, and the points lie above and below it."
    )


def _images(problem: Settings, solution: Solution) -> tuple[go.Figure, str]:
    potentials, positions = solution.potentials, class_positions(problem.data)
    lost = np.flatnonzero(potentials < 1 - CERTAIN)
    if not len(lost):
        advice = "Raise ε" if len(problem.data.classes) > 1 else "Add a class"
        text = f"No images of different classes can meet,<br>so it gives up on none. {advice}."
        return style.message(text, height=200), ""
    turns = [np.count_nonzero(positions[lost[:k]] == positions[row]) for k, row in enumerate(lost)]
    shown = lost[np.lexsort((turns, potentials[lost].round(2)))][:_MOST_IMAGES]
    notes = [f": {style.percent(potentials[row], 0)}" for row in shown]
    figure = tiles_figure(problem.data, shown.tolist(), across=8, notes=notes)
    return figure, (
        f"The {len(shown)} images that it protects least, each with its class and its **potential**: the "
        "probability of a right answer that no attack can take away. At 0% the image is given up."
    )
