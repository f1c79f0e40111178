"""The Attack page's view: a scene for the points, then a frame for each solved attack on them."""

import base64
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.adversarial.least_budget import most_risk
from advlab.adversarial.problem import make_problem
from advlab.adversarial.refinements.population import CONFIDENCE, population_bound
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats
from advlab.datasets import Dataset
from advlab.datasets.sampling import is_sample
from advlab.engine.work import Work
from advlab.live.view import Control, Fields, Position, coarse_to_fine
from advlab.live.views.problem import ProblemView, state_of
from advlab.plots.common import style
from advlab.plots.common.meetings import Meetings, class_positions, meetings, showcase
from advlab.plots.projection import Projection
from advlab.studies import drawing, solving
from advlab.studies.problem import DRAW, digest

GALLERY_PAGE = 12
_DIGITS = 6  # of a coordinate, relative to the picture's size
_MASS_DIGITS, _SIZE_DIGITS = 7, 3


class Attack(NamedTuple):
    """`closest` is the least ε at which two classes meet and two such rows, if none meet here."""

    solution: Solution
    closest: tuple[float, list[int]] | None = None


class AttackView(ProblemView):
    renderer = "attack"
    premise = "An attacker moves each point by at most ε, so that different classes land in one place."

    def own_controls(self) -> tuple[Control, ...]:
        return (Control("page", "pager", (), 0),)

    def scene(self) -> Fields:
        data, projection, drawn = self.data, self.projection, self.settings.source == DRAW
        points, ball = projection(data.X), projection.ball(self.settings.norm)
        # A drawing lists every class that it could have, and is sent unrounded because it comes back edited.
        classes = (
            enumerate(drawing.CLASS_NAMES) if drawn else zip(data.class_slots, data.class_names, strict=True)
        )
        return super().scene() | {
            "layout": DRAW if drawn else f"{self.settings.data_key} {self.features}",
            "points": (points if drawn else points.round(self._decimals)).tolist(),
            "labels": (data.y if drawn else class_positions(data)).tolist(),
            "weights": None if data.weights is None else (data.weights / data.weights.sum()).tolist(),
            "classes": [
                {"name": title, "color": style.class_color(slot), "marker": style.class_marker(slot)}
                for slot, title in classes
            ],
            "features": data.feature_names,
            "rowNames": None if data.row_names is None else data.row_names.tolist(),
            "units": _axis_units(data, projection),
            "mostRisk": len(data.y)
            and most_risk(make_problem(data.X, data.y, 0, "l2", None, data.weights, data.reach)),
            "titles": projection.titles,
            "note": projection.note,
            "ball": None if len(ball) > 4 and np.allclose(np.hypot(*ball.T), 1) else ball.tolist(),
            "maxPoints": drawing.MAX_POINTS if drawn else None,
        }

    def compute(self, at: Position, work: Work) -> Attack:
        found = solving.attack(self.problem(at), work)
        return Attack(found, None if found.risk else work.get(solving.closest(self.settings)))

    def frame(self, at: Position, attack: Attack) -> Fields:
        """The meetings, with one page of their gallery if the points are images."""
        result, found = attack.solution, meetings(attack.solution)
        return {
            "state": state_of(result),
            "converged": bool(result.converged),
            "leastEffort": result.least_effort,
            "risk": result.risk,
            "gap": result.gap,
            "lower": style.percent_down(result.risk),
            "precise": style.percent_down(result.risk, 4),
            "upper": style.percent_up(result.risk + result.gap),
            "closest": attack.closest and self._closest(*attack.closest),
            "footnote": _on_new_data(result) if is_sample(self.data) else "",
            "members": found.members,
            "masses": _rounded(found.masses, _MASS_DIGITS),
            "centers": self.projection(found.centers).round(self._decimals).tolist(),
            "gallery": self.gallery(found, at["page"]) if self.data.image_shape else None,
        }

    def _closest(self, eps: float, rows: list[int]) -> Fields:
        X = self.data.X[rows]
        images = (
            {"originals": [*map(_image, X)], "center": _image(X.mean(axis=0))}
            if self.data.image_shape
            else {}
        )
        return {"eps": eps, "rows": rows, "sizes": [eps, eps], **images}

    def gallery(self, found: Meetings, page: int) -> Fields:
        """One page of meetings, each with its originals and how far they move."""
        X, norm, first = self.data.X, norm_of_moves(self.settings.norm, self.data.reach), page * GALLERY_PAGE
        cards = [
            card(found, k)
            | {
                "originals": [_image(X[row]) for row in found.members[k]],
                "sizes": _rounded(norm.lengths(found.centers[k] - X[found.members[k]]), _SIZE_DIGITS),
            }
            for k in showcase(self.data, found)[first : first + GALLERY_PAGE]
        ]
        return {"first": first, "cards": cards, "more": first + GALLERY_PAGE < len(found.members)}

    def ahead(self, at: Position) -> Iterator[Position]:
        yield from super().ahead(at)
        if not self.heavy:  # the curve to compare a truncated one with
            yield from self.along({**at, "order": None, "page": 0}, coarse_to_fine(self.main.steps))

    def edited(self, name: str, values: Position) -> Self:
        """A drawing in the middle of an edit, which is in no session or URL yet."""
        if self.settings.source != DRAW:
            return self
        data = drawing.decode(drawing.encode(values.get("points", ())))
        draft = type(self)(replace(self.settings, data=data, data_key=digest(data)))
        draft.id, draft.first_seconds = name, self.first_seconds
        return draft

    @property
    def empty(self) -> bool:
        return len(self.data.y) == 0

    @cached_property
    def _decimals(self) -> int:
        points = self.projection(self.data.X)
        extent = float(np.ptp(points, axis=0).max()) if len(points) else 0.0
        return min(_DIGITS - math.floor(math.log10(extent or 1.0)), 300)


def _axis_units(data: Dataset, projection: Projection) -> list[Fields] | None:
    """How to read each axis in the file's units, where the axes are features."""
    if projection.origin.any() or not np.isin(projection.axes, (0, 1)).all():
        return None
    origin, ends = data.unscale(np.zeros(data.X.shape[1])), data.unscale(projection.axes)
    return [
        {"origin": origin[at], "unit": end[at] - origin[at], "texts": data.categories and data.categories[at]}
        | {"title": data.feature_names[at] * bool(axis.any())}
        for end, axis, at in zip(ends, projection.axes, projection.axes.argmax(axis=1), strict=True)
    ]


def _on_new_data(solution: Solution) -> str:
    """Left out where it is 0, and where a caveat or a bracket needs the room."""
    bound = population_bound(solution)
    if bound < 0.001 or state_of(solution) != "exact":
        return ""
    return (
        f"On new data it is at least {style.percent_down(bound)}, with {CONFIDENCE:.0%} confidence, "
        "if these points are independent draws."
    )


def card(found: Meetings, meeting: int) -> Fields:
    return {"meeting": meeting, "center": _image(found.centers[meeting])}


def _rounded(values: Floats, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]


def _image(pixels: Floats) -> str:
    return base64.b64encode(np.rint(255 * pixels.clip(0, 1)).astype(np.uint8).tobytes()).decode()
