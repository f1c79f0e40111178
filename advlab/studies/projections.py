"""Flat views of the data, found once for all pages."""

from advlab.engine.task import Task
from advlab.plots.projection import Projection, project
from advlab.studies.problem import Settings


def flat_view(problem: Settings, features: tuple[int, ...] | None = None) -> Task[Projection]:
    """The view on two `features`, or else PCA."""
    key = ("flat view", problem.data_key, features)
    return Task(key, lambda _: project(problem.data, features), "Finding a flat view")
