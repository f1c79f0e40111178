"""A lesson's live picture, with the app's own frames for a part of its controls' values."""

import itertools
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from advlab.engine.work import Work
from advlab.live import frames
from advlab.live.explorer.packing import Pack, offering
from advlab.live.view import Fields, Position
from advlab.live.views.attack import AttackView
from advlab.live.views.problem import ProblemView
from advlab.live.views.training import TrainingView
from advlab.studies.lessons.files import LessonStep
from advlab.studies.problem import UPLOAD, Settings
from advlab.studies.solving import FIRST_SECONDS

_TINY, _SMALL = 100, 2000  # points times features, up to which every order and every step are stored
_FRAME_SECONDS = 0.5  # for each frame but the step's own, which gets as long as in the app
_BUDGETS, _CHECKPOINTS = 13, (0, 10, 40, 100, 200, 400)


def recorded(step: LessonStep, problem: Settings, work: Work) -> tuple[str, Fields]:
    """The scene and its frames as a pack, and the picture's other fields."""
    kind = AttackView if step.picture == "attack" else TrainingView
    fixed = replace(problem, source=UPLOAD)  # a drawing cannot be edited
    view: ProblemView = kind(fixed, step.controls.view)
    values: Fields = {"eps": problem.eps, "order": problem.order, "view": step.controls.view}
    values |= {"layers": step.controls.layers, "picture": step.controls.picture}
    at = view.position(values | vars(step.network))
    offered = _offered(view, at)
    pack = Pack([json.dumps(offering(json.loads(view.message), offered))])
    for steps in itertools.product(*offered.values()):
        position = dict(zip(offered, steps, strict=True))
        work.seconds = FIRST_SECONDS if position == at else _FRAME_SECONDS
        frame = json.loads(frames.frame_of(view, position, work))
        pack.add([json.dumps(frame | {"final": True})])  # nobody can go on with a bracket
    return pack.text(), {"renderer": view.renderer, "values": {**values, **at}}


def _offered(view: ProblemView, at: Position) -> dict[str, Sequence[Any]]:
    """Each control's stored values, with the step's own among them."""
    grid, controls = view.settings.grid, {control.name: control for control in view.controls}
    more: dict[str, Sequence[Any]]
    if "steps" in at:
        more = {"steps": _CHECKPOINTS, "test": controls["test"].steps}
    else:
        more = {
            "eps": grid.values if view.data.X.size <= _SMALL else grid.spread(_BUDGETS),
            "order": controls["order"].steps if view.data.X.size <= _TINY else (2, 3, None),
        }
    offered = {}
    for name, control in controls.items():
        wanted = {*more.get(name, ()), at[name]}
        offered[name] = sorted(wanted) if name == "eps" else [s for s in control.steps if s in wanted]
    return {name: steps or [at[name]] for name, steps in offered.items()}
