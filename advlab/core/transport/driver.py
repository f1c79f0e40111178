"""One solve of a discrete transport problem, such that prohibitive costs set neither scale nor accuracy.

The exact methods cope with any cost. The iterations' rounding spreads the missing mass over all entries, so
they see prohibitive costs capped. That only lowers the optimum, so their potentials remain a proof. What
their plan leaves on capped entries is then rerouted by an exact method.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from advlab.core.arrays import Floats, Ints
from advlab.core.certificate import Certificate
from advlab.core.progress import Monitor, Step
from advlab.core.transport import forbidden
from advlab.core.transport.annealing import ROUNDOFF, Goal
from advlab.core.transport.tensors import NOISE, outer

Proofs = Certificate[Callable[[], Floats], Any]
Method = Callable[[Any, Proofs, Goal, Monitor, float], bool]
"""Improves the proofs of a problem with the given typical cost, and returns whether the goal is met."""

# The default accuracy is the smaller of these shares: of the independent coupling's gap, and of what the
# optimum pays beyond the cheapest entry.
_SHARE_OF_FIRST_GAP, _SHARE_OF_OPTIMUM = 1e-3, 1e-2
# In units of the ordinary costs. A higher cap slows the iterations, and a lower one lets more mass through.
_CAP, _CAP_AT_FIXED_ETA = 8.0, 1000.0
_SMALL_SHARE = 0.01  # of the plan, to be rerouted


class Problem(Protocol):
    cost: Floats
    marginals: list[Floats]
    capped: Any  # the same problem with no prohibitive cost
    forbids: bool

    def __init__(self, cost: Floats, marginals: Sequence[Floats]) -> None: ...

    def first_proofs(self) -> Proofs: ...

    def typical_cost(self, dual: Any) -> float: ...


def solve(
    problem: Problem, exact: Method, iterate: Method | None, goal: Goal, monitor: Monitor
) -> tuple[Proofs, bool]:
    """Run `iterate`, or else `exact`. Returns the proofs and whether they meet the goal."""
    costs = _by_agent(problem, problem.cost)
    levels = [forbidden.cost_levels(cost, max(cost.shape) // len(costs)) for cost in costs]
    problem.forbids = any(level.forbids for level in levels)
    if problem.forbids or (goal.eta is None and any(level.prohibits for level in levels)):
        problem.capped = type(problem)(
            _cap(costs, levels, goal).reshape(problem.cost.shape), problem.marginals
        )
    proofs = first = problem.capped.first_proofs()
    least, near = (min(level[k] for level in levels) / len(costs) for k in range(2))
    unit = problem.capped.typical_cost(first.dual) or first.gap or near
    if problem.capped is not problem:
        proofs = Certificate(_value(problem, first.plan()), first.plan, first.lower, first.dual)
    if iterate is None:
        monitor.record(0, *proofs.bounds)
        return proofs, goal.exact_enough(proofs, unit) or exact(problem, proofs, goal, monitor, unit)

    # Where a few heavy points make the first gap tiny, the typical cost stands in.
    loosest = _SHARE_OF_FIRST_GAP * max(first.gap, unit)

    def default(lower: float) -> float:
        return max(min(loosest, _SHARE_OF_OPTIMUM * max(lower - least, near)), ROUNDOFF * abs(lower))

    goal = replace(goal, default=default if goal.eta is None else None)
    if proofs is first:
        return proofs, iterate(problem, proofs, goal, monitor, unit)

    settled = iterate(problem.capped, first, goal, relay(monitor, proofs), unit)
    proofs.offer_dual(first.lower, first.dual)
    share = _reroute(problem, first.plan(), proofs, exact, goal, monitor, settled)
    if share == 1:
        (rest := relay(monitor, proofs)).record(0, *proofs.bounds)
        exact(problem, proofs, goal, rest, unit)
    last = monitor.history[-1]
    monitor.record(last.iteration, min(proofs.lower, proofs.upper), proofs.upper, last.error)
    accuracy = goal.wanted(proofs)
    if accuracy is None:
        return proofs, settled and share <= _SMALL_SHARE and proofs.upper < math.inf
    return proofs, proofs.gap <= accuracy


def relay(monitor: Monitor, proofs: Proofs | None = None) -> Monitor:
    """A monitor for a side problem. Given `proofs`, it passes its steps on with their upper bound."""
    offset, seen = monitor.history[-1].iteration if monitor.history else 0, -1

    def report(step: Step) -> bool:
        nonlocal seen
        if proofs is not None and step.iteration > seen:
            seen, lower = step.iteration, max(step.lower, proofs.lower)
            monitor.record(offset + seen, min(lower, proofs.upper), proofs.upper, step.error)
        return monitor.should_stop()

    return Monitor(report, monitor.seconds_left)


def pad(plan: Floats, shape: Sequence[int], used: Sequence[Ints]) -> Floats:
    """A plan for the `used` points, with no transport for the others."""
    if plan.shape == shape:
        return plan
    whole, index = np.zeros(shape), np.ix_(*map(np.arange, shape[: -len(used)]), *used)
    whole[index] = plan
    return whole


def extend(potentials: Sequence[Floats], cost: Floats, used: Sequence[Ints]) -> list[Floats]:
    """Potentials of the `used` points, with the largest feasible ones for the others."""
    whole, index = list(potentials), list(used)
    for axis, length in enumerate(cost.shape):
        if len(used[axis]) < length:
            whole[axis], index[axis] = np.zeros(length), np.arange(length)
            slack = cost[np.ix_(*index)] - outer(whole, np.add)
            least = slack.min(axis=tuple(k for k in range(cost.ndim) if k != axis))
            whole[axis] = np.nan_to_num(least, posinf=0.0)  # nothing bounds a point with no allowed entry
            whole[axis][used[axis]] = potentials[axis]
    return whole


def _by_agent(problem: Problem, tensor: Floats) -> Floats:
    return tensor.reshape(-1, *map(len, problem.marginals))


def _value(problem: Problem, plan: Floats) -> float:
    return float(forbidden.loads(_by_agent(problem, problem.cost), plan).max())


def _cap(costs: Floats, levels: list[forbidden.Levels], goal: Goal) -> Floats:
    if goal.eta is None:
        caps = np.array([level.least + _CAP * level.ordinary for level in levels])
    else:  # the entropic plan was asked for, so every finite cost stays
        caps = np.array([level.least + _CAP_AT_FIXED_ETA * (level.finite + goal.eta) for level in levels])
    idle = np.isinf(caps)  # agents to whom everything is forbidden
    caps[idle] = _CAP_AT_FIXED_ETA * np.abs(caps[~idle]).max()
    return np.minimum(costs.T, caps, out=np.empty(costs.shape).T).T


def _reroute(
    problem: Problem, plan: Floats, proofs: Proofs, exact: Method, goal: Goal, monitor: Monitor, settled: bool
) -> float:
    """Offer `plan` with its mass on capped entries moved elsewhere. Returns the share that had to give way.

    The stray mass alone may have no route, so a growing share of the whole plan is solved anew with it.
    A result of 1 means that no part of the plan could be kept, and that nothing was solved for that.
    """

    def suffices(candidate: Floats) -> bool:
        proofs.offer_plan(_value(problem, candidate), lambda: candidate)
        accuracy = goal.wanted(proofs) if settled else None
        return proofs.upper < math.inf if accuracy is None else proofs.gap <= accuracy

    kept = np.where(problem.cost > problem.capped.cost, 0.0, plan)
    stray = float((plan - kept).sum())
    if suffices(kept if stray <= NOISE else plan):
        return 0.0
    axes = range(kept.ndim - len(problem.marginals), kept.ndim)
    served = [kept.sum(axis=tuple(k for k in range(kept.ndim) if k != axis)) for axis in axes]
    share = max(4 * stray, NOISE if goal.eta else _SMALL_SHARE)
    while share < 1 and not monitor.should_stop():
        rest = [
            np.maximum(r - (1 - share) * s, share * r) for r, s in zip(problem.marginals, served, strict=True)
        ]
        side = type(problem)(problem.cost, [r / r.sum() for r in rest])
        try:
            found, _ = solve(side, exact, None, Goal(), relay(monitor))
            if suffices((1 - share) * kept + rest[0].sum() * found.plan()):
                return share
        except forbidden.NoPlan:
            pass
        share *= 16
    return 1.0
