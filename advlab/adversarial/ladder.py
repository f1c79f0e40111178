"""Proofs of rising quality, for problems whose complete search takes long.

The search is far quicker for potentials that fall a little short. So it first proves ones that give up
much of their value, then ones that give up less, each rung at a few times the work of the last.
"""

import math

import numpy as np

from advlab.adversarial.bracket import Bracket
from advlab.adversarial.graph import Graph
from advlab.adversarial.search import UNLIMITED, Search
from advlab.core.arrays import Floats, Ints

_GROWTH = 3.0
_LEAST_WORK = 3e7
_LIGHT_SHARE = 0.7  # the light points are central, so they make up most of the search
_NEGLIGIBLE_LOSS = 2e-4


class Ladder:
    def __init__(self, graph: Graph, search: Search, bracket: Bracket) -> None:
        self._points, self._search, self._bracket = graph.points, search, bracket
        self._weights = bracket.problem.weights[graph.points]
        self._loss = math.inf  # what the last finished proof gave up
        self._slope = 0.0  # of the logarithm of the work, against the loss
        self._work = _LEAST_WORK / _GROWTH
        self._finished_work = 0.0
        self._seconds = 0.0

    @property
    def at_top(self) -> bool:
        """Whether a search has been completed on potentials that gave up nothing."""
        return self._loss == 0

    def is_due(self, other_work: float) -> bool:
        """Proofs take turns with the hunt for groups, unless a time limit leaves room for one proof only."""
        return other_work >= self._work * (0.5 if self.at_top else 1.0) or (
            self._is_last() and self._bracket.monitor.seconds_left > 1.5 * self._seconds
        )

    def climb(self, potentials: Floats, threshold: float) -> Ints:
        """Prove one more upper bound. Returns the groups that exceeded `threshold` even so."""
        monitor = self._bracket.monitor
        growth = 0.7 * monitor.seconds_left / self._seconds if self._is_last() else _GROWTH
        loss = self._next_loss(potentials, growth)
        light = (
            potentials <= np.quantile(potentials[potentials > 0], _LIGHT_SHARE) if loss else potentials < 0
        )
        light &= potentials > 0
        lowered = np.maximum(potentials - light * (loss and loss / self._weights[light].sum()), 0.0)
        # A rung that is far harder than foreseen is cut short, and tried again with more work.
        budget = UNLIMITED if self.at_top else int(max(self._work * growth, _LEAST_WORK) / 5)
        began = monitor.seconds
        findings = self._search.run(lowered, threshold, budget, monitor)
        self._bracket.offer_searched(self._points, lowered, findings.ceilings)
        self._seconds, self._work = monitor.seconds - began, max(findings.work, 1)
        if findings.complete:
            if loss < self._loss < math.inf:
                self._slope = math.log(self._work / self._finished_work) / (self._loss - loss)
            self._loss, self._finished_work = loss, self._work
        return findings.groups

    def _is_last(self) -> bool:
        return (
            not self.at_top and self._bracket.monitor.seconds_left < _GROWTH * (2 + _GROWTH) * self._seconds
        )

    def _next_loss(self, potentials: Floats, growth: float) -> float:
        if not potentials.any():
            return 0.0
        if self._loss == math.inf:
            loss = (self._bracket.upper - float(self._weights @ (1 - potentials))) / 2
        elif self._work * _GROWTH < _LEAST_WORK:
            loss = self._loss / 8
        else:
            step = math.log(max(growth, 1.0)) / self._slope if self._slope > 0 else self._loss / 2
            loss = 0.0 if step > self._loss else max(self._loss - step, self._loss / 3)
        return loss if loss > _NEGLIGIBLE_LOSS else 0.0
