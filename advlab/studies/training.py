"""Training runs that visitors share: the network at every checkpoint, and its scores under attack."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

import advlab
from advlab.adversarial.losses import loss_of
from advlab.adversarial.models.ordinary import Network
from advlab.adversarial.models.pgd import STRENGTHS, Pgd, judge, under_pgd
from advlab.adversarial.models.training import STEPS, WIDTH, Training, start_training
from advlab.adversarial.problem import Problem, make_problem
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.core import checks
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.progress import Monitor
from advlab.engine.disk.keys import MEMORY_ONLY
from advlab.engine.task import Budget, Task
from advlab.engine.work import Pending, Work
from advlab.plots.common.meetings import class_positions
from advlab.studies.problem import Settings
from advlab.studies.samples import turns

# Close together at first, where the network changes fastest. Large data gets fewer, since each is attacked.
FEW_CHECKPOINTS = (0, 1, 2, 4, 10, 20, 30, 40, 60, 80, *range(100, 200, 20), *range(200, STEPS + 1, 40))
CHECKPOINTS = tuple(sorted({*FEW_CHECKPOINTS, 3, 6, 8, 15, 25, 50, 70, 90}))
CHOICES: dict[str, tuple[Any, ...]] = {
    "steps": FEW_CHECKPOINTS,  # those that every data set has
    "training": ("ordinary", "adversarial"),
    "strength": ("very weak", "weak", "medium", "strong"),
    "width": (2, 4, 8, 16, 32, WIDTH, 128),
    "start": tuple(range(10)),
    "test": tuple(STRENGTHS),
}
_SMALL_VALUES = 20_000  # points times features
_LEAST_SHOWN = 12


@dataclass(frozen=True)
class Recipe:
    """How a network is trained and tested. The fields are the Training page's link parameters.

    `strength` names the attack that adversarial training learns from, and `test` the one that scores it.
    """

    steps: int = STEPS
    training: str = "adversarial"
    strength: str = "strong"
    width: int = WIDTH
    start: int = 0
    test: str = "very strong"

    def changed(self, values: Mapping[str, Any]) -> "Recipe":
        """With `values` from a lesson's file. Raises a ValueError that names a fault."""
        for name, value in values.items():
            choices = CHOICES[checks.one_of("a network's setting", name, CHOICES)]
            if type(value) is not type(choices[0]) or value not in choices:
                raise ValueError(
                    f"{name} cannot be {value!r}: it must be one of {', '.join(map(str, choices))}"
                )
        return replace(self, **values)


@dataclass(frozen=True, eq=False)
class Score:
    """A network under the test attack. `places` are the worst that it found for `Run.shown`."""

    step: int
    clean_error: float
    error: float
    cross_entropy: float
    wrong: Bools
    places: Floats


def is_small(settings: Settings) -> bool:
    return settings.data.X.size <= _SMALL_VALUES


def checkpoints(settings: Settings) -> tuple[int, ...]:
    return CHECKPOINTS if is_small(settings) else FEW_CHECKPOINTS


@dataclass(frozen=True, eq=False)
class Run:
    """One recipe on one problem."""

    settings: Settings
    recipe: Recipe

    @cached_property
    def problem(self) -> Problem:
        data, settings = self.settings.data, self.settings
        return make_problem(
            data.X, class_positions(data), settings.eps, settings.norm, None, data.weights, data.reach
        )

    @cached_property
    def shown(self) -> Ints:
        """The points whose moves can be drawn: all if they are few, and otherwise some of each class."""
        count = max(_SMALL_VALUES // self.settings.data.X.shape[1], _LEAST_SHOWN)
        return np.argsort(turns(self.problem.labels), kind="stable")[:count]

    @property
    def key(self) -> Hashable:
        """Identifies the scores at every step."""
        return self._training_key, self.settings.key, self.recipe.test

    def scores(self, last: int, work: Work) -> Iterator[Score]:
        """At each checkpoint up to `last`. They end early if `work` runs out of patience."""
        for step in checkpoints(self.settings):
            if step > last or isinstance(found := self.score(step, work), Pending):
                return
            yield found

    def score(self, step: int, work: Work) -> Score | Pending:
        """That of the untrained network is always waited for."""
        if found := work.peek(key := ("score", self.key if step else self._untrained_key, step)):
            return found
        if isinstance(trained := self.trained(step, work), Pending):
            return trained
        task = Task(key, partial(self._attack, trained.network, step), "Training")
        return work.optional(task) if step else work.get(task)

    def trained(self, step: int, work: Work, wait: bool = False) -> Training | Pending:
        """At one of the `checkpoints`. Each goes on from the one before, so a stop loses little."""
        key = ("training", self._training_key, step, MEMORY_ONLY)  # it holds the optimiser's state too
        if step == 0:
            recipe = self.recipe
            return work.get(Task(key, lambda _: start_training(*self._opponent, recipe.width, recipe.start)))
        if found := work.peek(key):
            return found
        before = self.trained(max(stop for stop in checkpoints(self.settings) if stop < step), work, wait)
        if isinstance(before, Pending):
            return before
        go_on = partial(before.advanced, step - before.step)
        task = Task(key, lambda budget: go_on(Monitor(budget.callback)), "Training")
        return work.get(task) if wait else work.optional(task)

    def network(self, step: int, work: Work) -> Network:
        trained = self.trained(step, work, wait=True)
        assert isinstance(trained, Training)
        return trained.network

    def _attack(self, network: Network, step: int, budget: Budget) -> Score:
        problem = self.problem
        losses = under_pgd(network, problem, STRENGTHS[self.recipe.test], Monitor(budget.callback))
        clean = float(problem.weights @ (network.predict(problem.given) != problem.labels))
        return Score(step, clean, losses.error, losses.cross_entropy, losses.wrong, losses.places[self.shown])

    @property
    def _untrained_key(self) -> Hashable:
        """Both kinds of training start from one network."""
        return self.settings.key, self.recipe.width, self.recipe.start, self.recipe.test

    @property
    def _opponent(self) -> tuple[Problem, Pgd]:
        if self.recipe.training == "ordinary":
            return replace(self.problem, eps=0.0), STRENGTHS["none"]
        return self.problem, STRENGTHS[self.recipe.strength]

    @property
    def _training_key(self) -> Hashable:
        """Ordinary training knows nothing of the budget, so one run serves every ε."""
        recipe, settings = self.recipe, self.settings
        ordinary = recipe.training == "ordinary" or settings.eps == 0
        attack = None if ordinary else (settings.norm, settings.eps, recipe.strength)
        return settings.data_key, attack, recipe.width, recipe.start


def loss_on_attacked(network: Network, labels: Ints, bound: Solution | CrossEntropy) -> float:
    """On `advlab.attacked(bound)`, the error or the cross-entropy. No network gets below the bound there."""
    X, _, weights = advlab.attacked(bound)
    wrong, losses = judge(network.scores(X), labels[bound.groups[bound.groups >= 0]])
    return float(weights @ (wrong if loss_of(bound).bound == "risk" else losses))
