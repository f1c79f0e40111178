"""The table that `advlab bound` prints."""

import math
from typing import Any

_SCALE = 1_000_000
_SLACK = 1e-9  # solver noise, which must not turn an exact 0.25 into 0.249999
_ROW = "{:>{width}}  {:>13}  {:>13}  {}"


def rounded_down(risk: float) -> str:
    return f"{math.floor((risk + _SLACK) * _SCALE) / _SCALE:.6f}"


def rounded_up(risk: float) -> str:
    return f"{math.ceil((risk - _SLACK) * _SCALE) / _SCALE:.6f}"


def eps_width(budgets: list[float]) -> int:
    return max(10, *(len(f"{eps:.12g}") for eps in budgets))


def lower_bound(record: dict[str, Any]) -> tuple[str, float]:
    """Its name and its value: a cross-entropy has a loss where a solution has a risk."""
    name = "risk" if "risk" in record else "loss"
    return name, record[name]


def heading(record: dict[str, Any], width: int) -> str:
    return _ROW.format("eps", f"{lower_bound(record)[0]} at least", "at most", "status", width=width)


def line(record: dict[str, Any], width: int) -> str:
    lower = lower_bound(record)[1]
    bounds = rounded_down(lower), rounded_up(lower + record["gap"])
    return _ROW.format(f"{record['eps']:.12g}", *bounds, record["status"], width=width)
