"""What the views of an adversarial problem share: the ε slider and the order slider."""

import hashlib
from functools import cached_property
from typing import Any, Self

from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.solution import Solution
from advlab.datasets.reading.reach import left_out_notice, meaning
from advlab.engine.disk.keys import derived
from advlab.engine.task import Task
from advlab.live.view import Control, Fields, Position, View
from advlab.plots.projection import Projection, project
from advlab.studies.problem import MAX_EPS, Settings, eps_text
from advlab.studies.solving import FIRST_SECONDS

_EPS_HELP = "How far the attacker may move each point. Two points can be made to meet once they are 2ε apart."
_ORDER_HELP = (
    "The most points, each of a different class, that the attacker may move to one place. "
    "A limit is quicker to solve and can only lower the bound."
)


class ProblemView(View):
    """Points under one norm, seen on two `features` or else by PCA.

    The ε and order in `settings` mean nothing: the browser asks for its own.
    """

    busy = "Solving"

    def __init__(self, settings: Settings, features: tuple[int, ...] | None = None) -> None:
        self.settings, self.features, self.data = settings, features, settings.data
        self.id = self.digest = self._digest(settings, features)
        self.heavy = settings.heavy
        grid, orders = settings.grid, range(1, len(settings.data.classes))
        texts = [f"at most {order} meet" if order > 1 else "1: none may meet" for order in orders]
        self.controls = (
            Control(
                "eps",
                "main",
                grid.values,
                grid.default,
                "Attack budget ε",
                _EPS_HELP,
                symbol="ε",
                typed_up_to=MAX_EPS,
            ),
            Control(
                "order",
                "slider",
                (*orders, None),
                None,
                "Truncation order",
                _ORDER_HELP,
                (*texts, "none: any may meet"),
                seldom=len(orders) < 2,
            ),
            *self.own_controls(),
        )

    def own_controls(self) -> tuple[Control, ...]:
        """Those of this page alone. Their names are the parameters of its links."""
        return ()

    @classmethod
    def laying_out(cls, settings: Settings, features: tuple[int, ...] | None) -> Task[Self]:
        """The app's view, with its scene. Neither is then made on the event loop."""

        def run(_: object) -> Any:
            view = cls(settings, features)
            view.first_seconds = FIRST_SECONDS
            assert view.message
            return view

        return Task(("view", cls._digest(settings, features)), run, "Laying out the points")

    @classmethod
    def _digest(cls, settings: Settings, features: tuple[int, ...] | None) -> str:
        key = cls.__name__, settings.source, settings.data_key, settings.norm, features
        return derived(settings.data_key, hashlib.sha256(repr(key).encode()).hexdigest()[:32])

    @cached_property
    def projection(self) -> Projection:
        return project(self.data, self.features)

    def problem(self, at: Position) -> Settings:
        return self.settings.at(eps=at["eps"], order=at["order"])

    def frame_message(self, at: Position, **fields: Any) -> str:
        words = f"ε = {eps_text(at['eps'])} means {meaning(self.data, at['eps'], self.settings.norm)}."
        if notice := left_out_notice(self.data):
            words += f" {notice} Fix columns instead, on the app's page Your data."
        return super().frame_message(at, meaning=words, **fields)

    def scene(self) -> Fields:
        norm = NORMS[self.settings.norm].symbol
        data = {"classCount": len(self.data.classes), "leftOut": bool(self.data.left_out)}
        return data | {"norm": norm, "imageShape": self.data.image_shape}


def state_of(solution: Solution) -> str:
    """The badge beside a sentence about `solution`."""
    return "bracket" if not solution.converged else "exact" if solution.order is None else "truncated"
