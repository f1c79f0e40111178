"""What stands beside a step: the bare points while the class predicts, and then the step's picture."""

import json
from dataclasses import asdict, replace
from functools import partial
from urllib.parse import urlencode

import plotly.graph_objects as go

from advlab.engine.task import Task
from advlab.engine.work import Work
from advlab.live.by_hand import page as by_hand
from advlab.live.lessons.text import as_html
from advlab.live.view import Fields
from advlab.live.views.attack import AttackView
from advlab.live.views.figures import plain
from advlab.plots.brackets import brackets_figure
from advlab.plots.common.meetings import class_positions
from advlab.plots.common.style import percent_down, percent_up
from advlab.plots.curve import risk_curve
from advlab.plots.gallery import tiles_figure
from advlab.studies import drawing, maps, solving
from advlab.studies.lessons.exercises import MOST_CLASSES, MOST_POINTS
from advlab.studies.lessons.files import LessonStep
from advlab.studies.lessons.measures import SECONDS, Subject
from advlab.studies.problem import UPLOAD, Settings, eps_text
from advlab.studies.projections import flat_view


def picture(step: LessonStep, problem: Settings, revealed: bool, work: Work) -> Fields:
    """One of the kind "live" gets its scene and frames from the host."""
    if step.picture == "by-hand":
        return _by_hand(step, problem, revealed)
    if not revealed or step.picture == "points":
        return _points(step, problem, work)
    if step.picture in ("attack", "training"):
        return {"kind": "live"}
    figures = {"classifier": _classifier, "orders": _orders, "sinkhorn": _sinkhorn}
    return figures[step.picture](step, problem, work)


def _figure(figure: go.Figure, description: str, caption: str) -> Fields:
    return {
        "kind": "figure",
        "figure": plain(figure),
        "description": description,
        "caption": as_html(caption),
    }


def _points(step: LessonStep, problem: Settings, work: Work) -> Fields:
    data, view = problem.data, step.controls.view
    if data.image_shape:
        positions = class_positions(data)
        by_class = [(positions == k).nonzero()[0] for k in range(len(data.classes))]
        rows = [own[turn] for turn in range(4) for own in by_class if turn < len(own)]
        caption = f"Some of the {len(data.y):,} images, at ε = {eps_text(problem.eps)}."
        return _figure(tiles_figure(data, rows), "The first images of each class", caption)
    fixed = replace(problem, source=UPLOAD)  # a drawing cannot be edited here
    scene = work.get(
        Task(("points", problem.data_key, problem.norm, view), lambda _: AttackView(fixed, view).message)
    )
    values = {"eps": problem.eps, "order": problem.order, "layers": step.controls.layers, "view": view}
    return {"kind": "points", "scene": json.loads(scene) | {"features": []}, "values": values}


def _by_hand(step: LessonStep, problem: Settings, revealed: bool) -> Fields:
    data, exercise = problem.data, step.exercise
    if data.X.shape[1] != 2 or len(data.y) > MOST_POINTS or len(data.classes) > MOST_CLASSES:
        raise ValueError(f"By hand takes up to {MOST_POINTS} points of {MOST_CLASSES} classes in the plane")
    query, fields = by_hand.query_for(problem, step.controls), dict[str, object]()
    if revealed:
        query |= {**step.by_hand, "optimum": "shown"}
    elif exercise:
        goals = [asdict(goal) | {"error": str(goal.error)} for goal in exercise.goals]
        given = drawing.copy_of(data, keep_classes=True)
        fields["exercise"] = asdict(exercise) | {"goals": goals, "given": given}
    if not revealed and not (exercise and exercise.goals):
        query |= {"tab": "turn"} if exercise else {"optimum": "hidden"}
        fields |= {"tabs": ["program", "turn"], "secret": True, "locked": True}
    if not revealed and step.by_hand.get("tab") == "sinkhorn":  # the class predicts the next step
        shown = str(step.by_hand.get("step", 0))
        query |= {**step.by_hand, "step": max(int(shown) - 1, 0) if shown.isdigit() else 0}
        fields["tabs"] = ["sinkhorn"]
    return {"kind": "by-hand", "query": urlencode(query), **by_hand.host(), **fields}


def _classifier(step: LessonStep, problem: Settings, work: Work) -> Fields:
    problem, reach = problem.at(order=None), problem.eps if "balls" in step.controls.layers else None
    solution, view = solving.solution(problem, work), work.get(flat_view(problem))
    key = ("lesson classifier", problem.key, solution.risk, solution.gap, reach)
    figure, caption = work.get(
        Task(key, partial(maps.optimal_figure, problem, solution, view, reach=reach), "Drawing")
    )
    return _figure(go.Figure(figure), "The optimal classifier, and the points that it gives up on", caption)


def _orders(step: LessonStep, problem: Settings, work: Work) -> Fields:
    orders = [*range(2, min(len(problem.data.classes), 5)), None]
    budgets = sorted({*problem.grid.spread(12), problem.eps})
    wanted = [problem.at(eps=eps, order=order) for order in orders for eps in budgets]
    figure = risk_curve([solving.solution(each, work, 1 / SECONDS) for each in wanted], eps=problem.eps)
    caption = (
        "Each marker is a solve, and between two markers the error is at least as high as the line. "
        "The markers level off where groups of that size have done all they can."
    )
    return _figure(figure, "The bound against ε, for each truncation order", caption)


def _sinkhorn(step: LessonStep, problem: Settings, work: Work) -> Fields:
    runs = {float(number.eta): number for number in step.numbers.values() if number.eta is not None}
    solutions = {eta: Subject(runs[eta], work).solution for eta in sorted(runs, reverse=True)}
    figure = brackets_figure(solutions, solving.solution(problem, work))
    ranges = [
        f"η = {eta:g}: {percent_down(s.risk)} to {percent_up(s.risk + s.gap)}" for eta, s in solutions.items()
    ]
    figure.update_traces(hovertext=ranges)
    caption = "The foot of a bar is the error that Sinkhorn's attack forces. Its top is a proven ceiling."
    return _figure(figure, "What Sinkhorn proves for each η, around the exact error", caption)
