"""The number of groups that fit, of each order."""

import contextlib
from dataclasses import dataclass
from functools import partial

import advlab
from advlab.engine.task import Budget, Task
from advlab.studies import kernels
from advlab.studies.problem import Settings

_FEW_ORDERS = 6


@dataclass(frozen=True)
class Counts:
    """The exact number of groups of each order `up_to` one. Higher orders took too long."""

    by_order: dict[int, int]
    up_to: int


def counts(problem: Settings) -> Task[Counts]:
    """Every order if the allowance suffices. Otherwise, rising orders for half as long again."""
    data, highest = problem.data, problem.order or len(problem.data.classes)
    count = partial(
        advlab.count_interactions, data.X, data.y, problem.eps, norm=problem.norm, reach=data.reach
    )

    def run(budget: Budget) -> Counts:
        with contextlib.suppress(advlab.Stopped, advlab.TooLarge):
            return Counts(count(order=highest, callback=budget.limit()), highest)
        best, callback = Counts({1: len(data.y)}, 1), budget.limit(budget.allowance / 2)
        with contextlib.suppress(advlab.Stopped, advlab.TooLarge):
            while (order := best.up_to + 1 if best.up_to < _FEW_ORDERS else 2 * best.up_to) < highest:
                best = Counts(count(order=order, callback=callback), order)
        return best

    return Task(
        ("counts", problem.key),
        run,
        "Counting",
        kernels.COUNTING,
        finished=lambda found: found.up_to == highest,
        better=lambda *both: max(both, key=lambda found: found.up_to),
        heavy=problem.heavy,
    )


def counts_along(problem: Settings) -> Task[dict[float, Counts]]:
    """At every step of the slider, in one pass."""
    data, values, highest = problem.data, problem.grid.values, problem.order or len(problem.data.classes)

    def run(budget: Budget) -> dict[float, Counts]:
        found = advlab.count_interactions(data.X, data.y, values, **problem.options, callback=budget.callback)
        return {eps: Counts(each, highest) for eps, each in zip(values, found, strict=True)}

    return Task(("counts along", problem.at(eps=0.0).key, values), run, "Counting", kernels.COUNTING)
