"""The best proofs that a minimising solver has found."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

Plan = TypeVar("Plan")
Dual = TypeVar("Dual")


@dataclass
class Certificate(Generic[Plan, Dual]):
    """`plan` is feasible and costs `upper`. `dual` is feasible and is worth `lower`."""

    upper: float
    plan: Plan
    lower: float
    dual: Dual

    @property
    def gap(self) -> float:
        return max(0.0, self.upper - self.lower)

    @property
    def bounds(self) -> tuple[float, float]:
        return min(self.lower, self.upper), self.upper

    def offer_plan(self, cost: float, plan: Plan) -> None:
        if math.isfinite(cost) and cost <= self.upper:
            self.upper, self.plan = float(cost), plan

    def offer_dual(self, worth: float, dual: Dual) -> None:
        if math.isfinite(worth) and worth >= self.lower:
            self.lower, self.dual = float(worth), dual
