"""The Training page's view: a network that learns, and its losses under attack above the two bounds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.models.ordinary import Network
from advlab.adversarial.models.pgd import STRENGTHS, Losses, at_meetings
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.engine.task import Budget
from advlab.engine.work import Pending, Work
from advlab.live.frames import drawn
from advlab.live.view import Control, Fields, Position
from advlab.live.views.figures import Exports, FigureView, Panel, plain
from advlab.plots.common.style import message, nats_down, percent_down
from advlab.plots.regions import regions_figure, window_around
from advlab.plots.training import add_moves, examples_figure, learning_figure
from advlab.studies import maps, models, samples, solving, training
from advlab.studies.problem import Settings, eps_text
from advlab.studies.training import CHOICES, Recipe, Run, Score

_EXAMPLES = 12
_MOST_MOVES = 300
_SHARE_OF_CELLS = 0.25
_SLACK = 1e-9  # a loss that meets its bound up to rounding is not below it
_ONE_CLASS: Fields = {
    "state": "exact",
    "title": "With **one class** there is nothing to learn",
    "sentence": "A network that always names it is never wrong. Choose two or more classes.",
}


@dataclass(frozen=True, eq=False)
class Moment:
    """Both kinds of training up to one step, and the bounds. `loss` is None while it is being solved."""

    run: Run
    scores: dict[str, list[Score]]
    attack: Solution
    loss: CrossEntropy | None

    @property
    def score(self) -> Score:
        return self.scores[self.run.recipe.training][-1]

    @property
    def floor(self) -> float | None:
        """The cross-entropy's bound."""
        return None if self.loss is None else self.loss.loss

    @property
    def beats_error(self) -> bool:
        return self.score.error < self.attack.risk - _SLACK

    @property
    def beats_loss(self) -> bool:
        return self.floor is not None and self.score.cross_entropy < self.floor - _SLACK


class TrainingView(FigureView):
    premise = "A small network learns, and is attacked as it goes. How near the bound can training bring it?"
    busy = "Training"

    def __init__(self, settings: Settings, features: tuple[int, ...] | None = None) -> None:
        super().__init__(settings, features)
        eps, _order, main, *others = self.controls
        self.controls = (main, replace(eps, kind="slider"), *others)
        self.heavy = True  # a frame needs all those before it, so none can be prefetched in haste
        if self.data.image_shape:
            picture = Panel("network", "Attacked images", "Attacked images, and the network's answers", 11)
        else:
            picture = Panel(
                "network", "The network", "The network's regions, and the points that it loses", 11, "map"
            )
        error = Panel("error", "Error under attack", "The error under attack by step, above its bound", 6)
        loss = Panel("loss", "Cross-entropy under attack", "The cross-entropy by step, above its bound", 6)
        self.layouts = {"": [[picture, error, loss]]}

    def own_controls(self) -> tuple[Control, ...]:
        usual, small = Recipe(), training.is_small(self.sample)
        return (
            Control(
                "steps",
                "main",
                training.checkpoints(self.sample),
                0,
                "Steps",
                "In each step, the network's weights move a little to lower its cross-entropy: a penalty "
                "that grows as it gives the right class less probability.",
                symbol="step",
                stepped=True,
            ),
            Control(
                "test",
                "slider",
                CHOICES["test"],
                usual.test if small else "strong",
                "Test attack",
                "The search for bad moves that scores the network. It changes nothing in the training. "
                "Weaken it, and the network looks better than it is.",
            ),
            Control(
                "training",
                "tabs",
                CHOICES["training"],
                usual.training,
                "Training",
                "Ordinary training learns from the points. Adversarial training attacks them first.",
                ("Ordinary", "Adversarial"),
            ),
            Control(
                "strength",
                "slider",
                CHOICES["strength"],
                usual.strength,
                "Training attack",
                "The search for bad moves whose points adversarial training learns from.",
                on_stage=True,
            ),
            Control(
                "width",
                "slider",
                CHOICES["width"],
                usual.width,
                "Width",
                "The units in each of the network's two hidden layers.",
                on_stage=True,
            ),
            Control(
                "start",
                "slider",
                CHOICES["start"],
                usual.start,
                "Random start",
                "The seed of the first weights and of the training. The same seed repeats a run.",
                on_stage=True,
            ),
        )

    @cached_property
    def sample(self) -> Settings:
        return samples.manageable(self.settings)

    def run(self, at: Position) -> Run:
        return Run(self.sample.at(eps=at["eps"]), Recipe(**{name: at[name] for name in CHOICES}))

    def ahead(self, at: Position) -> Iterator[Position]:
        """The rest of this run. Then what costs no more training: the other kind, and the other tests."""
        later = [step for step in self.main.steps if step > at["steps"]]
        yield from self.along(at, later[: None if training.is_small(self.sample) else 3])
        if at["steps"] and training.is_small(self.sample):
            yield from ({**at, "training": kind} for kind in CHOICES["training"])
            yield from ({**at, "test": test} for test in reversed(STRENGTHS))
            yield from self.along(at, [step for step in reversed(self.main.steps) if step < at["steps"]])

    def compute(self, at: Position, work: Work) -> Fields:
        if len(self.sample.data.classes) < 2:
            blank = plain(message("Nothing to train", height=200))
            return _ONE_CLASS | {"panels": {panel.name: blank for panel in self.layouts[""][0]}}
        moment = self._moment(at, work)
        run, step = moment.run, moment.score.step
        bounds = (models.fingerprint(moment.attack), moment.attack.least_effort, moment.floor)
        key = ("training frame", self.digest, run.key, at["training"], at["strength"], bounds, step)
        shown = work.peek(key) or drawn(key, partial(self._show, moment, run.network(step, work)), work)
        return shown | {"state": "estimate" if step == at["steps"] else "partial"}

    def frame(self, at: Position, result: Fields) -> Fields:
        return result

    def exports(self, at: Position, work: Work) -> Exports:
        moment = work.known(self._moment, at)
        if moment is None:
            return (), {}
        recipe, loss = moment.run.recipe, moment.loss
        rows = [
            {"training": kind, "step": score.step, "clean_error": score.clean_error}
            | {"error_lower_estimate": score.error, "error_bound": moment.attack.risk}
            | {
                "cross_entropy_nats_lower_estimate": score.cross_entropy,
                "cross_entropy_nats_bound": moment.floor,
            }
            | {"bounds_finished": moment.attack.converged and loss is not None and loss.converged}
            | {
                "training_attack": "none" if kind == "ordinary" else recipe.strength,
                "test_attack": recipe.test,
            }
            | {"width": recipe.width, "random_start": recipe.start}
            for kind, scores in moment.scores.items()
            for score in scores
        ]
        return (), {"training": rows}

    def _moment(self, at: Position, work: Work) -> Moment:
        """While the training catches up with the slider, the moment that it has reached."""
        run = self.run(at)
        runs = {kind: Run(run.settings, replace(run.recipe, training=kind)) for kind in CHOICES["training"]}

        solving.solution(run.settings, work)
        pairs = zip(*(each.scores(at["steps"], work) for each in runs.values()), strict=False)
        scores = dict(zip(runs, map(list, zip(*pairs, strict=True)), strict=True))
        attack, loss = solving.attack(run.settings, work), work.optional(solving.cross_entropy(run.settings))
        return Moment(run, scores, attack, None if isinstance(loss, Pending) else loss)

    def _show(self, moment: Moment, network: Network, budget: Budget) -> Fields:
        run, loss = moment.run, moment.loss
        problem = run.problem
        met = true_error = true_loss = None
        if moment.beats_error:
            met = at_meetings(network, problem, moment.attack.groups)
            true_error = training.loss_on_attacked(network, problem.labels, moment.attack)
        if loss is not None and moment.beats_loss:
            true_loss = training.loss_on_attacked(network, problem.labels, loss)
        scores, chosen = moment.scores, run.recipe.training
        errors = {kind: [each.error for each in found] for kind, found in scores.items()}
        losses = {kind: [each.cross_entropy for each in found] for kind, found in scores.items()}
        curves = partial(learning_figure, self.main.steps)
        top = max(1.3 * math.log(problem.classes), *losses[chosen])
        picture, note = (self._examples if self.data.image_shape else self._map)(moment, network, met, budget)
        panels = {
            "network": picture,
            "error": curves(errors, chosen, moment.attack.risk, top=1, share=True, refuting=true_error),
            "loss": curves(losses, chosen, moment.floor, top=top, share=False, refuting=true_loss),
        }
        return _words(moment, true_error, true_loss) | {
            "panels": {name: plain(figure) for name, figure in panels.items()},
            "note": " ".join(filter(None, [note, self._sample_note, _bounds_note(moment)])),
        }

    def _map(
        self, moment: Moment, network: Network, met: Losses | None, budget: Budget
    ) -> tuple[go.Figure, str]:
        run, score, view = moment.run, moment.score, self.projection
        data, points = run.settings.data, view(run.problem.given)
        window = window_around(points, run.settings.eps / 3)
        regions = maps.regions(data, view, window, network.probabilities, _SHARE_OF_CELLS, budget)
        figure = regions_figure(data, view, window, 1.0 - score.wrong, regions)
        note = ("**Shading** is the network’s answer. " if regions else "") + "**Hollow** points are lost"
        if met is None:
            right = network.predict(run.problem.given) == run.problem.labels
            fooled = np.flatnonzero((score.wrong & right)[run.shown])[:_MOST_MOVES]
            add_moves(figure, points[run.shown[fooled]], view(score.places[fooled]), refuting=False)
            note += ", as they are or after a move in grey."
        else:
            missed = np.flatnonzero(met.wrong & ~score.wrong)[:_MOST_MOVES]
            add_moves(figure, points[missed], view(met.places[missed]), refuting=True)
            note += ". **Red crosses** are the optimal attack’s: they fool points that the test let pass."
        return figure, f"{note} {maps.flatness(run.settings)}".strip()

    def _examples(
        self, moment: Moment, network: Network, met: Losses | None, _: Budget
    ) -> tuple[go.Figure, str]:
        run, score = moment.run, moment.score
        rows, places = run.shown[:_EXAMPLES], score.places[:_EXAMPLES]
        note = "Below each image is **the test attack’s version**, and the network’s answer to it."
        if met is not None:
            missed = np.flatnonzero(met.wrong & ~score.wrong)
            rows = missed[np.argsort(samples.turns(run.problem.labels[missed]), kind="stable")[:_EXAMPLES]]
            places = met.places[rows]
            note = "These passed the test, but **the optimal attack’s version** below each is misread."
        labels = run.problem.labels[rows]
        return examples_figure(run.settings.data, rows, labels, places, network.predict(places)), note

    @property
    def _sample_note(self) -> str:
        count, whole = len(self.sample.data.y), len(self.data.y)
        return "" if count == whole else f"All of this is on **a sample**, {count:,} of the {whole:,} points."


def _words(moment: Moment, true_error: float | None, true_loss: float | None) -> Fields:
    score, bound, recipe = moment.score, percent_down(moment.attack.risk), moment.run.recipe
    when = (
        f"After {score.step} {recipe.training} step{'s' * (score.step != 1)}" if score.step else "Untrained"
    )
    error, here = percent_down(score.error), f"at ε = {eps_text(moment.run.settings.eps)}"
    words = {
        "badge": "Lower estimate",
        "title": f"{when}, it errs on at least **{error}** {here}",
        "sentence": f"A stronger attack may find more. No classifier can get below **{bound}**. "
        f"With no attack, the network errs on {percent_down(score.clean_error)}."
        + ("" if score.step else " **Press Play** to train it."),
    }
    if moment.run.settings.eps == 0:
        title, sentence = (
            f"{when}, it errs on **{error}** {here}",
            f"No point can move. The bound is **{bound}**.",
        )
        return {"badge": "Exact", "title": title, "sentence": sentence}
    if true_error is not None:
        return words | {
            "badge": "Refuted",
            "title": f"{when}, it seems to err on only **{error}**",
            "caveat": f"That is below the bound of {bound}, so the test attack was too weak.",
            "sentence": f"On the optimal attack’s points, it errs on **{percent_down(true_error)}**.",
        }
    if true_loss is not None and moment.floor is not None:
        return words | {
            "caveat": f"Its cross-entropy is below {nats_down(moment.floor)}, so the test was too weak.",
            "sentence": f"On that bound’s own points, it is **{nats_down(true_loss)}**.",
        }
    return words


def _bounds_note(moment: Moment) -> str:
    if moment.loss is None:
        return "The cross-entropy’s bound is still being solved."
    if not (moment.attack.converged and moment.loss.converged):
        return "A bound’s solve has not finished: it is proven, and **may still rise**."
    for kind, scores in moment.scores.items():
        if scores[-1].error < moment.attack.risk - _SLACK and not moment.beats_error:
            return f"The {kind} network seems to beat the bound. Choose **{kind.capitalize()}** to check it."
    return (
        "A stronger attack could lift the curves. The cross-entropy is −ln of the right class’s probability."
    )
