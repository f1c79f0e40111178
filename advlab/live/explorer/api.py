"""`advlab.explorer`."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from advlab.adversarial.problem import check_budgets, check_time_limit, make_problem
from advlab.datasets import Dataset
from advlab.live.explorer import DEFAULT_SECONDS
from advlab.live.explorer.recording import record
from advlab.live.explorer.result import Explorer
from advlab.studies.grids import Grid, grid_for
from advlab.studies.problem import MAX_EPS, UPLOAD, Settings, digest


def explorer(
    data: Dataset | tuple[Any, Any],
    norm: str = "l2",
    *,
    eps_values: Iterable[float] | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
) -> Explorer:
    """The app's live picture of `data`, as one HTML file that needs no server. The file holds the data.

    Parameters
    ----------
    data : A `Dataset`, or a pair of (n, d) points and n labels.
    norm : How a move is measured: "l2" or "linf".
    eps_values : The steps of the ε slider, besides 0. By default they are the app's.
    time_limit : Seconds for all the solves together, or None to finish each. When they run out, steps are
        left out and hard settings are brackets. Steps are also left out to stay under 10 MB.

    Returns
    -------
    An object with `save(path)`, which shows itself in a notebook. Its `notes` say what is unfinished.
    """
    seconds = check_time_limit(time_limit)
    data = data if isinstance(data, Dataset) else _from_arrays(data)
    problem = problem_for(data, norm, eps_values, built_in=data.source_rows is None)
    return record(problem, math.inf if seconds is None else seconds)


def problem_for(data: Dataset, norm: str, eps_values: Iterable[float] | None, built_in: bool) -> Settings:
    """If `built_in`, the data's name may choose the slider's range."""
    make_problem(data.X, data.y, 0, norm, None, data.weights)
    if max(data.X.max(), -data.X.min()) > MAX_EPS:
        raise ValueError(f"X has values beyond ±{MAX_EPS:g}, which the slider cannot span; rescale it")
    grid = grid_for(data.name if built_in else UPLOAD, data, norm)
    if eps_values is not None:
        values = tuple(sorted({0.0, *check_budgets(eps_values)}))
        if not 0 < values[-1] <= MAX_EPS:
            raise ValueError(f"the largest eps must be above 0 and at most {MAX_EPS:g}, not {values[-1]:g}")
        grid = Grid(values, min(values[1:], key=lambda eps: abs(eps - grid.default)))
    return Settings(UPLOAD, data, digest(data), norm, grid.default, None, grid)


def _from_arrays(pair: Any) -> Dataset:
    if not isinstance(pair, tuple) or len(pair) != 2:
        raise ValueError(
            "data must be a pair (X, y), or what advlab.datasets.load or read returns, "
            f"not {type(pair).__name__}"
        )
    problem = make_problem(pair[0], pair[1], 0, "l2", None)
    classes = tuple(dict.fromkeys(problem.y.tolist()))
    with suppress(TypeError):  # labels of several types keep the order in which they come
        classes = tuple(sorted(classes))
    features = tuple(f"feature {k + 1}" for k in range(problem.X.shape[1]))
    slot_of = {label: slot for slot, label in enumerate(classes)}
    y, slots = np.array([slot_of[label] for label in problem.y.tolist()]), tuple(slot_of.values())
    return Dataset("Your data", problem.X, y, slots, tuple(map(str, classes)), slots, features)
