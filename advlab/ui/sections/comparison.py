"""The slow parts of the Classifier page, which follow the controls on release."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from advlab.engine.task import Task
from advlab.engine.work import Work
from advlab.plots.common.style import percent_down
from advlab.plots.projection import Projection
from advlab.plots.regions import regions_figure, window_around
from advlab.studies import maps, models, samples, solving
from advlab.studies.models import NAMES, Errors
from advlab.studies.problem import Settings, eps_text
from advlab.ui.components import widgets

Rows = list[dict[str, object]]


def ordinary_models(problem: Settings, view: Projection, view_key: str, work: Work) -> Rows:
    """The maps are drawn in the `view`, which `view_key` must determine. Returns the cards' numbers."""
    data, solution, rows = problem.data, solving.solution(problem, work), []
    st.header(f"Ordinary models at ε = {eps_text(problem.eps)}", anchor=False)
    st.markdown(
        "Each was trained on the same points, with no thought of an attack. None can get below the bound of "
        f"**{percent_down(solution.risk)}**."
    )
    window = window_around(view(data.X), 0.0)
    for column, name in zip(st.columns(len(NAMES), border=True), NAMES, strict=True):
        each = work.get(models.attacking(problem, name))
        kept = models.kept(problem, name, each, solution, work)
        exact, error = models.is_exact(name, problem.eps), float((1 - kept) @ solution.weights)
        column.metric(
            NAMES[name],
            _attacked(error, exact),
            help="Its error under attack. "
            + (
                "This is exact: it needs no search for a linear model, or at ε = 0."
                if exact
                else "Each point's ball was searched, and the optimal attack's meeting points were tried. "
                "A stronger attack may find more."
            ),
        )
        clean = models.masses(data) @ (each.radii == 0)
        rows.append(_row(NAMES[name], Errors(float(clean), error, exact)) | {"bound": solution.risk})
        column.caption(
            f"{'Exact' if exact else 'Lower estimate'}, under attack  \n{percent_down(clean)} with no attack"
        )
        if not data.image_shape:
            sample = partial(maps.regions, data, view, window, each.model.probabilities, 0.25)
            regions = work.get(
                Task(("regions", problem.data_key, view_key, name), sample, "Drawing the regions")
            )
            figure = regions_figure(data, view, window, kept, regions, height=140, small=True)
            with column:
                widgets.chart(figure, name, f"{NAMES[name]}: its regions, and the points that it loses")
    if not data.image_shape:
        st.caption(f"**Hollow** points were fooled by a move of at most ε. {maps.flatness(problem)}")
    return rows


def held_out(problem: Settings, work: Work) -> Rows:
    st.header("On points that it has not seen", anchor=False)
    st.markdown(
        "**The optimal classifier promises nothing on new points.** It is built around its own training "
        "points, and on others an ordinary model may beat it. Only the lower bound carries over, a little "
        "weakened, as the Attack page shows. For this table all five were trained again on part of the "
        "points, which has a bound of its own: the optimal classifier's attacked training error."
    )
    unseen = samples.held_out(problem.data)
    if not unseen.any():
        st.info("Each class has only one point, so none can be held out.")
        return []
    errors = models.held_out_errors(problem, unseen, work)
    columns = [
        f"{count:,} {part}{attack}"
        for count, part in ((np.sum(~unseen), "training points"), (np.sum(unseen), "held-out points"))
        for attack in ("", ", attacked")
    ]
    st.table(
        pd.DataFrame(
            [[text for each in pair for text in _cells(each)] for pair in errors.values()],
            pd.Index(list(errors), name="Error of"),
            columns,
        ),
        border="horizontal",
    )
    st.caption(
        "It is one random split, so small differences are noise. “≥” marks a lower estimate from a search. "
        "Where the optimal classifier tosses a coin, its error is the average."
    )
    parts = [
        {"points": "training", "count": np.sum(~unseen)},
        {"points": "held out", "count": np.sum(unseen)},
    ]
    return [
        _row(name, each) | part
        for name, pair in errors.items()
        for part, each in zip(parts, pair, strict=True)
    ]


def _row(name: str, errors: Errors) -> dict[str, object]:
    return {
        "classifier": name,
        "error with no attack": errors.clean,
        "error under attack": errors.attacked,
        "status": "exact" if errors.exact else "lower estimate",
    }


def _cells(errors: Errors) -> tuple[str, str]:
    return percent_down(errors.clean), _attacked(errors.attacked, errors.exact)


def _attacked(error: float, exact: bool) -> str:
    return percent_down(error) if exact or error > 1 - 1e-9 else f"≥ {percent_down(error)}"
