"""The numbers that a lesson can ask for. Each is computed when its step is revealed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy.sparse
from scipy.optimize import LinearConstraint, milp

import advlab
from advlab.adversarial.analysis import group_orders
from advlab.adversarial.models.evasion import kept_at_meetings
from advlab.adversarial.models.ordinary import MODELS
from advlab.adversarial.rule import CERTAIN, Rule
from advlab.adversarial.separation import first_meeting
from advlab.adversarial.solution import Solution
from advlab.core import checks
from advlab.core.errors import Stopped, TooLarge
from advlab.engine.disk.keys import Public
from advlab.engine.kernels import Kernels
from advlab.engine.task import Budget, Task
from advlab.engine.work import Work
from advlab.plots.common.meetings import class_positions
from advlab.plots.common.style import nats_down, percent, percent_down, percent_up
from advlab.studies import counting, kernels, models, solving
from advlab.studies.parameters import Controls
from advlab.studies.problem import DRAW, Settings
from advlab.studies.samples import manageable_rows
from advlab.studies.sources import Sources, class_slots, most_per_class
from advlab.studies.training import Recipe, Run, Score, loss_on_attacked

SECONDS = 15.0  # of work for one number
MAX_POINTS = 2_000
_MOST_UNSPLIT_GROUPS = 5_000
_TOO_SLOW = f"it was not worked out in {SECONDS:g} seconds; use fewer points or a smaller ε"


@dataclass(frozen=True)
class Number:
    """A `measure` of the problem that `controls` describe. With `eta`, Sinkhorn solves it."""

    measure: str
    controls: Controls
    eta: float | None = None
    size: int | None = None
    model: str | None = None
    network: Recipe | None = None

    def __post_init__(self) -> None:
        options = MEASURES[self.measure].options
        for key in ("eta", "size", "model", "network"):
            if getattr(self, key) is not None and key not in options:
                raise ValueError(f"{self.measure} takes no {key}")
        if self.eta is not None:
            checks.positive("eta", self.eta)
        if self.size is not None:
            checks.whole_number("size", self.size)
        if "model" in options:
            checks.one_of("model", self.model, MODELS)


class Subject:
    """The problem behind a number, solved on first use."""

    def __init__(self, number: Number, work: Work) -> None:
        self.number, self.work = number, work
        self.problem = lesson_problem(number.controls, Sources(work.get))
        self.data, self.labels = self.problem.data, class_positions(self.problem.data)

    @cached_property
    def solution(self) -> Solution:
        if self.number.eta is None:
            found = solving.solution(self.problem, self.work)
        else:
            found = self.run("sinkhorn", partial(_sinkhorn, self.problem, self.number.eta), kernels.SINKHORN)
        if not found.converged:
            raise TooLarge(_TOO_SLOW)
        return found

    @cached_property
    def attack(self) -> Solution:
        """The one that the picture shows, of the many that may be optimal."""
        found = self.solution
        return solving.attack(self.problem, self.work) if self.number.eta is None else found

    @cached_property
    def untruncated(self) -> Solution:
        if self.problem.order is not None:
            raise ValueError('a classifier needs the untruncated problem; set order = "none"')
        return self.solution

    def run(self, name: str, run: Callable[[Budget], Any], needs: Kernels = kernels.COUNTING) -> Any:
        """`run` may be sent to a worker, so it must not hold this subject."""
        key = ("lesson", name, self.problem.key, self.number.eta)
        try:
            return self.work.get(Task(key, run, "Working out the answer", needs))
        except Stopped:
            raise TooLarge(_TOO_SLOW) from None


def _arguments(problem: Settings, budget: Budget) -> dict[str, Any]:
    settings = {"eps": problem.eps, **problem.options}
    return {"X": problem.data.X, "y": problem.data.y, **settings, "callback": budget.limit(SECONDS)}


def _sinkhorn(problem: Settings, eta: float, budget: Budget) -> Solution:
    return advlab.solve(method="sinkhorn", eta=eta, **_arguments(problem, budget))


def lesson_problem(values: Controls, sources: Sources) -> Settings:
    """The settings for a step. A link would fall back to defaults, but a lesson's text would then lie."""
    if values.data != DRAW:
        entry = sources.entry_for(values.data)
        if entry is None:
            raise ValueError(f"{values.data} is not on this server; run: advlab fetch {values.data}")
        if not set(values.classes or ()) <= set(class_slots(entry)):
            raise ValueError(f"the classes of {values.data} are numbered from 0 to {len(entry.classes) - 1}")
        if (values.n or 0) > (most := most_per_class(entry, values)):
            raise ValueError(f"{values.data} has at most {most:,} points a class")
    problem = sources.resolve(values)
    if len(problem.data.y) > MAX_POINTS:
        raise TooLarge(f"a lesson can use at most {MAX_POINTS:,} points; lower n")
    return replace(problem, data_key=Public(problem.data_key))  # a lesson's points are no visitor's secret


def _meetings(subject: Subject) -> int:
    sizes, wanted = group_orders(subject.attack), subject.number.size
    return int(np.count_nonzero(sizes > 1 if wanted is None else sizes == wanted))


def _groups(subject: Subject) -> int:
    problem, wanted = subject.problem, subject.number.size
    counts = subject.work.get(counting.counts(problem))
    if counts.up_to < (problem.order or len(problem.data.classes)):
        raise TooLarge(_TOO_SLOW)
    return sum(
        count for size, count in counts.by_order.items() if size == wanted or (size > 1 and not wanted)
    )


def _split_points(subject: Subject) -> int:
    groups = subject.attack.groups
    return int(np.count_nonzero(np.bincount(groups[groups >= 0]) > 1))


def _unsplit_risk(subject: Subject) -> float:
    """The best attack that moves whole points: groups that share no point, by integer programming."""
    problem = subject.problem

    def work(budget: Budget) -> float:
        groups = advlab.list_interactions(
            max_groups=_MOST_UNSPLIT_GROUPS, **_arguments(problem, budget)
        ).groups
        column, place = np.nonzero(groups >= 0)
        cells = groups[column, place], column.astype(np.int32)  # SciPy 1.14's milp needs 32-bit indices
        members = scipy.sparse.csr_array((np.ones(len(column)), cells))
        once = LinearConstraint(members, 1, 1)
        options = {"time_limit": solving.FIRST_SECONDS, "mip_rel_gap": 0}
        fewest = milp(np.ones(len(groups)), constraints=once, integrality=1, options=options)
        if not fewest.success:
            raise TooLarge("the best attack without splitting was not found in time; use fewer points")
        return 1 - round(fewest.fun) / len(problem.data.y)

    return subject.run("unsplit", work)


def _first_meeting(subject: Subject) -> float:
    X, labels, norm, reach = subject.data.X, subject.labels, subject.problem.norm, subject.data.reach
    found = subject.run("first meeting", lambda _: first_meeting(X, labels, norm, reach=reach))
    return np.inf if found is None else found


def _classifier_error(subject: Subject, likeliest: bool = False) -> float:
    """Measured by asking the classifier at the meeting points, not read off the potentials."""
    solution, labels, classes = subject.untruncated, subject.labels, len(subject.data.classes)

    def work(_: Budget) -> float:
        rule = Rule(solution, labels, classes)

        def answers(X: np.ndarray) -> np.ndarray:
            found = rule.probabilities(X)
            return np.eye(classes)[found.argmax(axis=1)] if likeliest else found

        return float(solution.weights @ (1 - kept_at_meetings(answers, labels, solution)))

    return subject.run(f"classifier {likeliest}", work)


def _model_error(subject: Subject) -> float:
    """As on the Classifier page."""
    solution, problem, name = subject.untruncated, subject.problem, str(subject.number.model)
    if len(subject.data.classes) < 2:
        raise ValueError("a model needs two classes or more")
    model = subject.work.get(models.attacking(problem, name))
    return float(solution.weights @ (1 - models.kept(problem, name, model, solution, subject.work)))


def _training_run(subject: Subject) -> Run:
    """A run has a fixed length on a limited number of points, so it needs no time limit."""
    if len(subject.data.classes) < 2:
        raise ValueError("a network needs two classes or more")
    if len(manageable_rows(subject.data)) < len(subject.labels):
        raise TooLarge("these are more points than the Training page takes whole; lower n")
    return Run(subject.problem.at(order=None), subject.number.network or Recipe())


def _network_score(subject: Subject) -> Score:
    run = _training_run(subject)
    *_, last = run.scores(run.recipe.steps, subject.work)
    return last


def _attacked_error(subject: Subject) -> float:
    run = _training_run(subject)
    work, attack, labels = subject.work, subject.untruncated and subject.attack, subject.labels
    key = "lesson attacked error", run.key, run.recipe.steps, attack.least_effort
    if (kept := work.peek(key)) is not None:  # a network is not on disk, and would be trained again
        return kept
    network = run.network(run.recipe.steps, work)
    return work.get(Task(key, lambda _: loss_on_attacked(network, labels, attack)))


def _cross_entropy(subject: Subject) -> float:
    found = subject.work.get(solving.cross_entropy(subject.problem))
    if not found.converged:
        raise TooLarge(_TOO_SLOW)
    return found.loss


def _shown_gap(subject: Subject) -> float:
    """The difference of the two bounds as they are printed, each rounded outwards."""
    found = subject.solution
    ends = percent_up(found.risk + found.gap), percent_down(found.risk)
    return (float(ends[0][:-1]) - float(ends[1][:-1])) / 100


def _count(value: float) -> str:
    return f"{value:,.0f}"


@dataclass(frozen=True)
class Measure:
    compute: Callable[[Subject], float]
    show: Callable[[float], str] = _count
    options: tuple[str, ...] = ()
    shown: Callable[[Subject], float] | None = None  # if not the value itself


MEASURES: dict[str, Measure] = {
    "risk": Measure(lambda s: s.solution.risk, percent_down, ("eta",)),
    "upper": Measure(lambda s: s.solution.risk + s.solution.gap, percent_up, ("eta",)),
    "gap": Measure(lambda s: s.solution.gap, percent, ("eta",), _shown_gap),
    "iterations": Measure(lambda s: s.solution.history[-1].iteration, options=("eta",)),
    "points": Measure(lambda s: len(s.labels)),
    "groups": Measure(_groups, options=("size",)),
    "meetings": Measure(_meetings, options=("eta", "size")),
    "split_points": Measure(_split_points, options=("eta",)),
    "unsplit_risk": Measure(_unsplit_risk, percent_down),
    "first_meeting": Measure(_first_meeting, "{:.3f}".format),
    "given_up": Measure(lambda s: int(np.count_nonzero(s.untruncated.potentials < CERTAIN))),
    "classifier_error": Measure(_classifier_error, percent_down),
    "likeliest_error": Measure(lambda s: _classifier_error(s, likeliest=True), percent_down),
    "model_error": Measure(_model_error, percent_down, ("model",)),
    "network_error": Measure(lambda s: _network_score(s).error, percent_down, ("network",)),
    "network_cross_entropy": Measure(lambda s: _network_score(s).cross_entropy, nats_down, ("network",)),
    "attacked_error": Measure(_attacked_error, percent_down, ("network",)),
    "cross_entropy": Measure(_cross_entropy, nats_down),
}


def compute(number: Number, work: Work) -> tuple[float, str]:
    """The value, and how it reads in a sentence."""
    measure = MEASURES[number.measure]
    value = float(measure.compute(subject := Subject(number, work)))
    return value, measure.show(measure.shown(subject) if measure.shown else value)
