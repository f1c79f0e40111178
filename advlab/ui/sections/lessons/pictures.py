"""What stands beside a step: the bare points while the class predicts, and then the step's picture."""

from functools import partial

import plotly.graph_objects as go
import streamlit as st

from advlab.adversarial.geometry.norms import NORMS
from advlab.plots.brackets import brackets_figure
from advlab.plots.common.meetings import class_positions
from advlab.plots.curve import risk_curve
from advlab.plots.gallery import tiles_figure
from advlab.plots.regions import regions_figure, window_around
from advlab.ui.components import widgets
from advlab.ui.compute import jobs, solving
from advlab.ui.live import component
from advlab.ui.live.views.attack import AttackView
from advlab.ui.live.views.training import TrainingView
from advlab.ui.sections.classifier import maps
from advlab.ui.sections.lessons.files import LessonStep
from advlab.ui.sections.lessons.measures import SECONDS, Subject, lesson_problem
from advlab.ui.state import settings
from advlab.ui.state.problem import Settings
from advlab.ui.state.projections import view_of

HEIGHT = 540


def question(step: LessonStep) -> None:
    problem = lesson_problem(step.controls)
    data = problem.data
    count = f"{len(data.y):,} points in {len(data.classes)} classes"
    order = "" if problem.order is None else f", groups of at most {problem.order}"
    st.markdown(f"**{count}, ε = {problem.eps:g} in {NORMS[problem.norm].symbol}{order}**")
    if data.image_shape:
        positions = class_positions(data)
        by_class = [(positions == k).nonzero()[0] for k in range(len(data.classes))]
        rows = [own[turn] for turn in range(4) for own in by_class if turn < len(own)]
        widgets.chart(tiles_figure(data, rows), "lesson", "The first images of each class")
        return
    view = view_of(problem)
    balls = "balls" in step.controls.layers
    window = window_around(view(data.X), problem.eps if balls else 0.0)
    outline = problem.eps * view.ball(problem.norm) if balls else None
    figure = regions_figure(data, view, window, None, None, outline=outline, height=HEIGHT)
    reach = "Each outline is a point's ball: the places that the attacker can move it to. " if balls else ""
    if reach or view.note:
        st.caption(reach + view.note)
    widgets.chart(figure, "lesson", "The points before the attack")


def answer(step: LessonStep) -> None:
    problem = lesson_problem(step.controls)
    if step.picture == "attack":
        component.show(AttackView, settings.current(allow_empty=True))
    elif step.picture == "training":
        component.show(TrainingView, settings.current(), vars(step.network))
    elif step.picture == "points":
        question(step)
    elif step.picture == "classifier":
        _classifier(problem.at(order=None), balls="balls" in step.controls.layers)
    elif step.picture == "orders":
        _orders(problem)
    else:
        _sinkhorn(step, problem)


def _classifier(problem: Settings, balls: bool) -> None:
    solution = solving.solution(problem, SECONDS)
    draw = partial(
        maps.optimal_figure, problem, solution, view_of(problem), reach=problem.eps if balls else None
    )
    key = ("lesson classifier", problem.key, solution.potentials.tobytes(), balls)
    figure, caption = jobs.run(key, draw, "Drawing the regions")
    sized = figure if problem.data.image_shape else go.Figure(figure).update_layout(height=HEIGHT)
    widgets.chart(sized, "classifier", "The optimal classifier, and the points that it gives up on")
    st.caption(caption)


def _orders(problem: Settings) -> None:
    orders = [*range(2, min(len(problem.data.classes), 5)), None]
    budgets = sorted({*problem.grid.spread(12), problem.eps})
    wanted = [problem.at(eps=eps, order=order) for order in orders for eps in budgets]
    solutions = solving.solutions(wanted, "Solving along the curve", seconds=1.0)
    figure = risk_curve(solutions, eps=problem.eps, height=HEIGHT)
    widgets.chart(figure, "lesson", "The bound against ε, for each truncation order")
    st.caption(
        "Each marker is a solve, and between two markers the error is at least as high as the line. "
        "The markers level off where groups of that size have done all they can."
    )


def _sinkhorn(step: LessonStep, problem: Settings) -> None:
    runs = {float(number.eta): number for number in step.numbers.values() if number.eta is not None}
    solutions = {eta: Subject(runs[eta]).solution for eta in sorted(runs, reverse=True)}
    figure = brackets_figure(solutions, solving.solution(problem, SECONDS), height=HEIGHT)
    widgets.chart(figure, "lesson", "What Sinkhorn proves for each η, around the exact value")
    st.caption("The foot of a bar is the error that Sinkhorn's attack forces. Its top is a proven ceiling.")
