"""The numbers on the Classifier page: ordinary models and the optimal one, attacked on the same points."""

import copy
from dataclasses import dataclass

import numpy as np

from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.adversarial.models.evasion import fooling_radii, kept_by_model, kept_by_rule
from advlab.adversarial.models.ordinary import MODELS, Model
from advlab.adversarial.rule import Rule
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Bools, Floats
from advlab.core.progress import Monitor
from advlab.datasets import Dataset
from advlab.engine.task import Budget, Task
from advlab.engine.work import Pending, Work
from advlab.plots.common.meetings import class_positions
from advlab.studies import samples, solving
from advlab.studies.problem import Settings

NAMES = {
    "logistic": "Logistic regression",
    "neighbour": "Nearest neighbour",
    "svm": "SVM",
    "mlp": "Small MLP",
}
EXACTLY_ATTACKED = ("logistic",)
CURVE_SHARE = 1 / 8  # of the allowance, for each ε. An unfinished attack is still a real one.


@dataclass(frozen=True, eq=False)
class AttackedModel:
    """A trained model, and for every point the shortest move found that fools it."""

    model: Model
    radii: Floats


@dataclass(frozen=True)
class Errors:
    """The error on some points. Unless `exact`, a stronger attack may find more than `attacked`."""

    clean: float
    attacked: float
    exact: bool


def is_exact(name: str, eps: float) -> bool:
    return name in EXACTLY_ATTACKED or eps == 0


def masses(data: Dataset) -> Floats:
    weights = np.ones(len(data.y)) if data.weights is None else data.weights / data.weights.max()
    return weights / weights.sum()


def attacking(problem: Settings, name: str, training: Bools | None = None) -> Task[AttackedModel]:
    """Trains a model on all points or on the `training` part of the one split, and attacks it at any ε."""
    data = problem.data

    def run(budget: Budget) -> AttackedModel:
        labels, rows, monitor = (
            class_positions(data),
            slice(None) if training is None else training,
            Monitor(budget.callback),
        )
        model = MODELS[name](data.X[rows], labels[rows], masses(data)[rows], monitor)
        return AttackedModel(
            model, fooling_radii(model, data.X, labels, norm_of_moves(problem.norm, data.reach), monitor)
        )

    key = ("model", problem.data_key, problem.norm, name, training is None)
    return Task(key, run, f"{NAMES[name]}: training")


def trying(problem: Settings, name: str, model: AttackedModel, attack: Solution) -> Task[Floats]:
    """Finds which points survive both the search and `attack`'s meeting points."""

    def run(_: Budget) -> Floats:  # on a copy, so that its `centers` are not kept
        return kept_by_model(model.model, model.radii, class_positions(problem.data), copy.copy(attack))

    key = ("kept", problem.data_key, problem.norm, name, fingerprint(attack))
    return Task(key, run, "Trying the meeting points")


def carried_steps(problem: Settings) -> tuple[float, ...]:
    """The values of ε whose meeting points are tried at every larger ε too."""
    return problem.grid.values if problem.data.X.size <= 2_000 else problem.grid.spread(11)


def kept(problem: Settings, name: str, model: AttackedModel, solution: Solution, work: Work) -> Floats:
    """Which points survive at `solution`'s ε. A move that was found at a smaller ε stays possible."""
    smaller = [problem.at(eps=eps) for eps in carried_steps(problem) if eps < problem.eps]
    attacks = [*(solving.solution(each, work, CURVE_SHARE) for each in smaller), solution]
    return np.min([work.get(trying(problem, name, model, attack)) for attack in attacks], axis=0)


def errors_along(
    problem: Settings, name: str, model: AttackedModel, attacks: list[Solution], work: Work
) -> list[float | None]:
    """What `kept` gives at each of the rising `attacks`; None from where `work` runs out of patience."""
    errors: list[float | None] = [None] * len(attacks)
    earlier, carried = np.ones(len(model.radii)), carried_steps(problem)
    for k, attack in enumerate(attacks):
        if isinstance(found := work.optional(trying(problem, name, model, attack)), Pending):
            break
        errors[k] = float((1 - np.minimum(earlier, found)) @ attack.weights)
        earlier = np.minimum(earlier, found) if attack.eps in carried else earlier
    return errors


def held_out_errors(problem: Settings, unseen: Bools, work: Work) -> dict[str, tuple[Errors, Errors]]:
    """For each classifier, trained without the `unseen` points: its errors on the others, and on those."""
    data, labels = problem.data, class_positions(problem.data)
    parts = (~unseen, unseen)
    attacks = [
        solving.solution(samples.part(problem, rows, name), work)
        for rows, name in zip(parts, ("training", "held out"), strict=True)
    ]
    trained = {name: work.get(attacking(problem, name, ~unseen)) for name in NAMES}

    def run(budget: Budget) -> dict[str, tuple[Errors, Errors]]:
        training, testing = attacks
        rule = Rule(training, labels[~unseen], len(data.classes))
        clean = rule.probabilities(data.X)[np.arange(len(labels)), labels]

        def searched(attack: Solution, rows: Bools) -> Errors:
            kept = kept_by_rule(
                rule, training, labels[~unseen], attack, labels[rows], Monitor(budget.callback)
            )
            return _errors(attack, clean[rows], kept, problem.eps == 0)

        # Only optimal potentials give the worst case exactly.
        proven = _errors(training, clean[~unseen], training.potentials, True)
        found = {
            "Optimal": (
                proven if training.converged else searched(training, ~unseen),
                searched(testing, unseen),
            )
        }
        for name, each in trained.items():
            first, second = (
                _errors(
                    attack,
                    each.radii[rows] > 0,
                    kept_by_model(each.model, each.radii[rows], labels[rows], attack),
                    is_exact(name, problem.eps),
                )
                for attack, rows in zip(attacks, parts, strict=True)
            )
            found[NAMES[name]] = first, second
        return found

    key = ("held out", problem.key, *map(fingerprint, attacks))
    return work.get(Task(key, run, "Attacking the held-out points"))


def _errors(attack: Solution, clean: Floats | Bools, kept: Floats, exact: bool) -> Errors:
    return Errors(float(attack.weights @ (1.0 - clean)), float(attack.weights @ (1 - kept)), exact)


def fingerprint(attack: Solution) -> tuple[float, float, float]:
    """An unfinished solve may have been improved since."""
    return attack.eps, attack.risk, attack.gap
