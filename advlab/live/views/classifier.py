"""The Classifier page's view: the optimal classifier's regions, and ordinary models above its bound."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from advlab.adversarial.entropic.sinkhorn import DEFAULT_TOL
from advlab.adversarial.rule import CERTAIN
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.core.errors import TooLarge
from advlab.engine.task import Budget
from advlab.engine.work import Pending, Work
from advlab.export.records import status
from advlab.live.frames import drawn
from advlab.live.view import Control, Fields, Position
from advlab.live.views import difficulty
from advlab.live.views.figures import STAIRS, Exports, FigureView, Panel, filling_note, plain
from advlab.live.views.problem import state_of
from advlab.plots.common.style import percent_down, percent_up
from advlab.plots.models import models_figure
from advlab.studies import maps, models, samples, solving
from advlab.studies.problem import Settings, eps_text
from advlab.studies.trials import Trial

ERROR, CROSS_ENTROPY, SINKHORN = TABS = "error", "cross-entropy", "sinkhorn"
ETAS = ("0.001", "0.01", "0.03", "0.1", "0.3", "1")

_FEW_POINTS = 12  # each gets its ε-ball
_SHARE_OF_CELLS = 0.45  # there is a map for every step of the slider


@dataclass(frozen=True)
class Optimal:
    """`truncated` is the solution at the visitor's order, if they have set one."""

    solution: Solution
    truncated: Solution | None
    picture: Fields


@dataclass(frozen=True)
class Curves:
    """The bound at each solved step, and each trained model's error there, or None until that is found."""

    attacks: list[Solution]
    errors: dict[str, list[float | None]]


class ClassifierView(FigureView):
    premise = "The other player: the classifier that does best under attack, and ordinary models beside it."
    layouts = {  # noqa: RUF012
        ERROR: [
            [
                Panel(
                    "classifier",
                    "The optimal classifier",
                    "The optimal classifier, and the points that it gives up on",
                    11,
                    "map",
                ),
                Panel(
                    "models",
                    "Ordinary models above the bound",
                    "Each model's error under attack against ε, above the bound",
                    9,
                    overview=True,
                ),
            ]
        ],
        SINKHORN: [
            [
                Panel("blurred", "From Sinkhorn's potentials", "The classifier from Sinkhorn's potentials"),
                Panel("classifier", "The optimal classifier", "The optimal classifier"),
            ]
        ],
        CROSS_ENTROPY: [
            [
                Panel("hardest", "The hardest to defend", "The points that are hardest to defend", 11),
                Panel("ranking", "All points, ranked", "Each point's probability, from the lowest", 9),
            ]
        ],
    }

    def own_controls(self) -> tuple[Control, ...]:
        about = (
            "The error counts wrong answers. The cross-entropy also punishes doubt, and so ranks the points."
        )
        blur = "How much Sinkhorn blurs the attack. With less, its classifier comes closer to the best."
        return (
            Control(
                "tab",
                "tabs",
                TABS,
                ERROR,
                "Which classifier",
                about,
                ("Error", "Cross-entropy", "From Sinkhorn"),
            ),
            Control("eta", "slider", ETAS, "0.1", "Blur η", blur, on_tabs=(SINKHORN,)),
        )

    @cached_property
    def sample(self) -> Settings:
        return samples.manageable(self.settings)

    def scene(self) -> Fields:
        assert self.sample  # chosen here, and not on the event loop
        return super().scene()

    def compute(self, at: Position, work: Work) -> Optimal | CrossEntropy | tuple[Optimal, Optimal]:
        problem = self.sample.at(eps=at["eps"])
        if at["tab"] == CROSS_ENTROPY:
            return work.get(solving.cross_entropy(problem))
        solution, limited = solving.solution(problem, work), problem.at(order=at["order"])
        truncated = None if limited.order is None else solving.solution(limited, work)
        optimal = Optimal(solution, truncated, self._drawn(solution, work))
        if at["tab"] == ERROR:
            return optimal
        run = work.get(Trial(problem, (float(at["eta"]), DEFAULT_TOL)).task("Running Sinkhorn"))
        if isinstance(run, str):
            raise TooLarge(run)
        return optimal, Optimal(run.solution, None, self._drawn(run.solution, work))

    def frame(self, at: Position, result: Any) -> Fields:
        if at["tab"] == CROSS_ENTROPY:
            return self._difficulty(at, result)
        if at["tab"] == SINKHORN:
            return _from_sinkhorn(at, self._points, *result)
        solution, here = result.solution, f"at ε = {eps_text(at['eps'])}"
        potentials = solution.potentials
        safe, lost = int(np.sum(potentials > 1 - CERTAIN)), int(np.sum(potentials < CERTAIN))
        between = len(potentials) - safe - lost
        title = f"The best classifier loses **{percent_down(solution.risk)}** {here}"
        claim = "That is exactly the bound, under the worst attack."
        if not solution.converged:
            title = f"This classifier loses at most **{percent_up(solution.risk + solution.gap)}** {here}"
            claim = f"It is the best so far, and none gets below {percent_down(solution.risk)}."
        lots = f", and tosses a coin for {between:,}" if between else ""
        fates = f"keeps {safe:,} safe{',' if between else ' and'} gives up on {lost:,}{lots}"
        sentence = f"{claim} Of {self._points}, it {fates}."
        if limited := result.truncated:
            proves = f"proves {'' if limited.converged else 'at least '}**{percent_down(limited.risk)}**"
            sentence += f" It must withstand groups of every size; order {limited.order} alone {proves}."
        words = {
            "state": state_of(solution),
            "converged": bool(solution.converged),
            "title": title,
            "sentence": sentence,
        }
        return words | result.picture

    def curves(self, at: Position, work: Work) -> Curves | None:
        if at["tab"] != ERROR:
            return None
        problem = self.sample
        known = (work.known(solving.solution, problem.at(eps=eps)) for eps in self.main.steps)
        attacks, attacked = [*filter(None, known)], {}
        for name in models.NAMES if len(problem.data.classes) > 1 else ():
            model = work.optional(models.attacking(problem, name))
            if isinstance(model, Pending):
                break
            attacked[name] = model
        errors = {
            name: models.errors_along(problem, name, each, attacks, work) for name, each in attacked.items()
        }
        return Curves(attacks, errors)

    def overview(self, at: Position, curves: Curves) -> Fields:
        if not curves.attacks:
            return {}
        errors = {models.NAMES[name]: curve for name, curve in curves.errors.items()}
        figure = models_figure(
            curves.attacks, errors, [models.NAMES[name] for name in models.EXACTLY_ATTACKED]
        )
        notes = ["**Dotted lines are lower estimates**: a stronger attack may find more.", STAIRS]
        if len(self.sample.data.classes) < 2:
            notes = ["With one class there is nothing to confuse. Choose two or more to compare models."]
        elif len(errors) < len(models.NAMES) or any(None in curve for curve in errors.values()):
            notes.append("The models are still being trained and attacked.")
        if not all(attack.converged for attack in curves.attacks):
            notes.append("At open circles the solve did not finish.")
        notes.append(filling_note(len(curves.attacks), len(self.main.steps)))
        return {"panels": {"models": self.spanning(figure)}, "note": " ".join(notes)}

    def exports(self, at: Position, work: Work) -> Exports:
        curves = work.known(self.curves, {**at, "tab": ERROR}) or Curves([], {})
        columns = {
            name: f"{name}_{'exact' if name in models.EXACTLY_ATTACKED else 'lower_estimate'}"
            for name in curves.errors
        }
        rows = [
            {"eps": attack.eps, "bound": attack.risk, "bound_status": status(attack)}
            | {columns[name]: curve[k] for name, curve in curves.errors.items()}
            for k, attack in enumerate(curves.attacks)
        ]
        found: Any = work.known(self.compute, at) if at["tab"] == CROSS_ENTROPY else None
        loss = [{"nats": found.loss, "gap": found.gap, "status": status(found)}] if found else []
        return (), {"models": rows, "cross-entropy": loss}

    @property
    def _points(self) -> str:
        data = self.sample.data
        if data is self.data:
            return f"{len(data.y):,} points"
        classes = f"{len(data.classes)} of {len(self.data.classes):,} classes"
        return f"**a sample**, {len(data.y):,} of the {len(self.data.y):,} points in {classes}"

    def _difficulty(self, at: Position, found: CrossEntropy) -> Fields:
        figures, note = difficulty.figures(self.sample.data, self.projection, found)
        words = difficulty.words(found, self._points)
        if at["order"] is not None:
            words["sentence"] += " It must withstand groups of every size, so the order plays no part."
        return words | {"panels": {name: plain(figure) for name, figure in figures.items()}, "note": note}

    def _drawn(self, solution: Solution, work: Work) -> Fields:
        key = ("classifier picture", self.digest, solution.method, *models.fingerprint(solution))
        return drawn(key, partial(self._picture, solution), work)

    def _picture(self, solution: Solution, budget: Budget) -> Fields:
        """The window has room for the largest ε-balls, so that it stands still under the slider."""
        problem = self.sample.at(eps=solution.eps)
        reach = self.main.steps[-1] if len(problem.data.y) <= _FEW_POINTS else None
        figure, caption = maps.optimal_figure(
            problem, solution, self.projection, budget, reach=reach, share=_SHARE_OF_CELLS
        )
        return {"panels": {"classifier": plain(figure)}, "note": caption}


def _from_sinkhorn(at: Position, points: str, best: Optimal, blurred: Optimal) -> Fields:
    """The paper's Remark 8."""
    found, exact = blurred.solution, best.solution
    most = percent_up(found.risk + found.gap)
    return {
        "state": "bracket",
        "badge": "Upper bound",
        "converged": bool(found.converged and exact.converged),
        "title": f"Sinkhorn's classifier loses at most **{most}** at ε = {eps_text(at['eps'])}",
        "caveat": "" if found.converged else "Sinkhorn has not converged.",
        "sentence": f"That holds under every attack on {points}, since no group's potentials sum to more "
        f"than 1. No classifier gets below **{percent_down(exact.risk)}**.",
        "panels": best.picture["panels"] | {"blurred": blurred.picture["panels"]["classifier"]},
        "note": best.picture["note"],
    }
