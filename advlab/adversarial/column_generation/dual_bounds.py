"""Dual bounds of rising quality, for problems where exact pricing takes long.

Pricing is far quicker for potentials that are lowered on purpose; the value that they give up is the
*concession*. Each attempt gets a few times the work of the last. It prices a sample of the roots to find the
least concession that this work can prove, and concedes more on the way if the sample was too kind. All time
is read from the monitor's clock.
"""

import math

import numpy as np

from advlab.adversarial.bracket import Bracket
from advlab.adversarial.column_generation.exact_pricing import ExactPricing
from advlab.adversarial.conflicts.graph import Graph
from advlab.core.arrays import Floats, Ints

_GROWTH = 3.0  # of the work from attempt to attempt: more wastes less on weak bounds, but reports seldom
_LEAST_WORK = 3e7  # less is too short to time
_WORK_A_NEIGHBOUR = 30  # the first attempt must at least get through the graph
_SAMPLES = 12  # more correct a wrong concession sooner, but each says less about the rest
_LIGHT_SHARE = 0.7  # only these concede: the light points are central, so they make up most of the search
_NEGLIGIBLE = 2e-4  # a smaller concession saves too little work to be worth an inexact bound
_LAST_SHARE = 0.68  # of a time limit, for the last attempt: more tightens the upper bound, less the lower
_FIRST_TRY, _LATER_TRY = 0.5, 0.9  # of the concession that would gain nothing: less risks a failed sample
_HEADROOM = 1.3  # a sample this far below its share is tried again with less conceded
_LONGEST_STRIDE = 8  # in work, from one such try to the next: the guess of the slope holds only nearby
_OVERDRAFT = 3  # shares that a sample may take before it is given up: less repeats more samples


class _Attempt:
    """One proof. Ceilings stay true as the concession rises, since the points keep their ranks."""

    def __init__(
        self, pricing: ExactPricing, bracket: Bracket, points: Ints, potentials: Floats, threshold: float
    ) -> None:
        self._pricing, self._bracket, self._points = pricing, bracket, points
        self._potentials, self._threshold = potentials, threshold
        weights = bracket.problem.weights[points]
        light = (potentials > 0) & (potentials <= np.quantile(potentials[potentials > 0], _LIGHT_SHARE))
        self._cuts = light / weights[light].sum()
        self._ranking = np.argsort(-potentials, kind="stable")
        self._ceilings = potentials * bracket.problem.width
        self.groups: list[Ints] = []
        self.useless = bracket.upper - float(weights @ (1 - potentials))  # the concession that gains nothing
        self.work = 0.0

    def lowered(self, concession: float) -> Floats:
        return np.maximum(self._potentials - concession * self._cuts, 0.0)

    def price(self, sample: int, concession: float, most_work: float) -> float | None:
        """The work that this sample of the roots took, or None if it was not finished."""
        part = slice(sample, None, _SAMPLES)
        findings = self._pricing.run_part(
            self.lowered(concession), self._threshold, self._ranking, part, most_work, self._bracket.monitor
        )
        if findings is None:
            self.work += most_work
            return None
        self._ceilings[self._ranking[part]] = findings.ceilings[self._ranking[part]]
        self.groups.append(findings.groups)
        self.work += findings.work
        return max(findings.work, 1.0)

    def offer(self, concession: float) -> None:
        self._bracket.offer_priced(self._points, self.lowered(concession), self._ceilings)


class BoundSchedule:
    """Decides when to prove the next upper bound, and how much to concede for it."""

    def __init__(self, graph: Graph, pricing: ExactPricing, bracket: Bracket) -> None:
        self._graph, self._pricing, self._bracket, self._monitor = graph, pricing, bracket, bracket.monitor
        self.concession = math.inf  # of the last finished proof
        self._slope = 0.0  # of the logarithm of the work, against the concession
        self._work = max(_LEAST_WORK, _WORK_A_NEIGHBOUR * len(graph.neighbours))  # for the next attempt
        self._speed = 0.0  # work a second
        self._ended = self.proven_work = 0.0

    @property
    def tight(self) -> bool:
        return self.concession == 0

    def is_due(self, other_work: float) -> bool:
        """Proofs take turns with the hunt for groups, until a time limit leaves room for one proof only."""
        if self._is_last():
            left = self._monitor.seconds_left
            return self._monitor.seconds - self._ended > left / 4 and left * self._speed > self.proven_work
        if self._speed and self._is_last(after=self._work / self._speed):
            return False
        return other_work >= self._work

    def prove_next(self, potentials: Floats, threshold: float) -> list[Ints]:
        """Try to prove one more upper bound. Returns the groups that exceeded `threshold` even so."""
        if not potentials.any():
            return []
        attempt = _Attempt(self._pricing, self._bracket, self._graph.points, potentials, threshold)
        last = self._is_last()
        self.concession = self._prove(attempt, last)
        if self.concession < math.inf:
            self.proven_work = attempt.work
        if not last:
            self._work *= _GROWTH
        self._ended = self._monitor.seconds
        return attempt.groups

    def _prove(self, attempt: _Attempt, last: bool) -> float:
        """The concession that was proven, or inf."""
        monitor, began = self._monitor, self._monitor.seconds

        def share(done: int) -> float:
            """The work that each of the samples left may take, with one share in reserve."""
            if attempt.work > _LEAST_WORK / 3:
                self._speed = attempt.work / (monitor.seconds - began)
            left = monitor.seconds_left * self._speed if last else self._work - attempt.work / 2
            return max(left, self._work / 100) / (_SAMPLES - done + 1)

        boldness = _FIRST_TRY if self.concession == math.inf else _LATER_TRY
        concession = min(self.concession, max(attempt.useless * boldness, 0.0))
        work = attempt.price(0, concession, _OVERDRAFT * share(0))
        while work is not None and concession > 0 and _HEADROOM * work < share(0):
            factor = min(share(0) / work, _LONGEST_STRIDE)
            # To concede nothing is worth twice the work, since it spares the next attempt.
            less = (
                self._for_work(concession, factor) if last or self._for_work(concession, 2 * factor) else 0.0
            )
            if (more := attempt.price(0, less, (2 if less else _OVERDRAFT) * share(0))) is None:
                break
            if more > 1.2 * work:  # or the slope would be noise
                self._slope = math.log(more / work) / (concession - less)
            concession, work = less, more
        done, usual = int(work is not None), work or 0.0
        while done < _SAMPLES:
            excess = _GROWTH if work is None else usual / share(done)
            if excess > (1 if last else 2) and (last or concession):  # only the last must keep to its time
                concession, usual = self._for_work(concession, 1 / excess), usual / excess
                if concession >= attempt.useless:
                    return math.inf
            if monitor.should_stop():
                return math.inf
            shares = min(_OVERDRAFT, 0.7 * (_SAMPLES - done + 1))  # never all that is left
            work = attempt.price(done, concession, share(done) * shares if last or concession else math.inf)
            if work is not None:
                done += 1
                usual += (work - usual) / done
        attempt.offer(concession)
        return concession

    def _for_work(self, concession: float, factor: float) -> float:
        """A guess at the concession that takes `factor` times the work of this one."""
        step = math.log(factor) / self._slope if self._slope else math.log(factor) * concession / 4
        if factor < 1:
            return concession + max(-step, _NEGLIGIBLE)
        return 0.0 if concession - step < _NEGLIGIBLE else max(concession - step, concession / 3)

    def _is_last(self, after: float = 0.0) -> bool:
        left = self._monitor.seconds_left
        late = left - after < _LAST_SHARE * (left + self._monitor.seconds)
        return late and self._speed > 0
