"""What stands beside a step: the bare points while the class predicts, and then the step's picture."""

from functools import partial

import plotly.graph_objects as go
import streamlit as st

from advlab.adversarial.geometry.norms import NORMS
from advlab.engine.task import Task
from advlab.live.views.attack import AttackView
from advlab.live.views.training import TrainingView
from advlab.plots.brackets import brackets_figure
from advlab.plots.common.meetings import class_positions
from advlab.plots.curve import risk_curve
from advlab.plots.gallery import tiles_figure
from advlab.plots.regions import regions_figure, window_around
from advlab.studies import maps, solving
from advlab.studies.lessons.files import LessonStep
from advlab.studies.lessons.measures import SECONDS, Subject, lesson_problem
from advlab.studies.problem import Settings
from advlab.studies.projections import flat_view
from advlab.ui import page_work
from advlab.ui.components import live_view, widgets
from advlab.ui.state import settings

HEIGHT = 540


def question(step: LessonStep) -> None:
    problem = lesson_problem(step.controls, settings.sources())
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
    view = page_work.get(flat_view(problem))
    balls = "balls" in step.controls.layers
    window = window_around(view(data.X), problem.eps if balls else 0.0)
    outline = problem.eps * view.ball(problem.norm) if balls else None
    figure = regions_figure(data, view, window, None, None, outline=outline, height=HEIGHT)
    reach = "Each outline is a point's ball: the places that the attacker can move it to. " if balls else ""
    if reach or view.note:
        st.caption(reach + view.note)
    widgets.chart(figure, "lesson", "The points before the attack")


def answer(step: LessonStep) -> None:
    problem = lesson_problem(step.controls, settings.sources())
    if step.picture == "attack":
        live_view.show(AttackView, settings.current(allow_empty=True))
    elif step.picture == "training":
        live_view.show(TrainingView, settings.current(), vars(step.network))
    elif step.picture == "points":
        question(step)
    elif step.picture == "classifier":
        _classifier(problem.at(order=None), balls="balls" in step.controls.layers)
    elif step.picture == "orders":
        _orders(problem)
    else:
        _sinkhorn(step, problem)


def _classifier(problem: Settings, balls: bool) -> None:
    with page_work.start(SECONDS) as work:
        solution, view = solving.solution(problem, work), work.get(flat_view(problem))
    draw = partial(maps.optimal_figure, problem, solution, view, reach=problem.eps if balls else None)
    key = ("lesson classifier", problem.key, solution.potentials.tobytes(), balls)
    figure, caption = page_work.get(Task(key, draw, "Drawing the regions"))
    sized = figure if problem.data.image_shape else go.Figure(figure).update_layout(height=HEIGHT)
    widgets.chart(sized, "classifier", "The optimal classifier, and the points that it gives up on")
    st.caption(caption)


def _orders(problem: Settings) -> None:
    orders = [*range(2, min(len(problem.data.classes), 5)), None]
    budgets = sorted({*problem.grid.spread(12), problem.eps})
    wanted = [problem.at(eps=eps, order=order) for order in orders for eps in budgets]
    with page_work.start(seconds=1.0) as work:
        solutions = [solving.solution(each, work) for each in wanted]
    figure = risk_curve(solutions, eps=problem.eps, height=HEIGHT)
    widgets.chart(figure, "lesson", "The bound against ε, for each truncation order")
    st.caption(
        "Each marker is a solve, and between two markers the error is at least as high as the line. "
        "The markers level off where groups of that size have done all they can."
    )


def _sinkhorn(step: LessonStep, problem: Settings) -> None:
    runs = {float(number.eta): number for number in step.numbers.values() if number.eta is not None}
    with page_work.start(SECONDS) as work:
        solutions = {eta: Subject(runs[eta], work).solution for eta in sorted(runs, reverse=True)}
        figure = brackets_figure(solutions, solving.solution(problem, work), height=HEIGHT)
    widgets.chart(figure, "lesson", "What Sinkhorn proves for each η, around the exact value")
    st.caption("The foot of a bar is the error that Sinkhorn's attack forces. Its top is a proven ceiling.")
