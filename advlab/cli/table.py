"""The table that `advlab bound` prints."""

import math
from typing import Any

_SCALE = 1_000_000
_SLACK = 1e-9  # solver noise, which must not turn an exact 0.25 into 0.249999
_ROW = "{:>10}  {:>13}  {:>13}  {}"


def rounded_down(risk: float) -> str:
    return f"{math.floor((risk + _SLACK) * _SCALE) / _SCALE:.6f}"


def rounded_up(risk: float) -> str:
    return f"{math.ceil((risk - _SLACK) * _SCALE) / _SCALE:.6f}"


def heading() -> str:
    return _ROW.format("eps", "risk at least", "at most", "status")


def line(record: dict[str, Any]) -> str:
    risk = record["risk"]
    return _ROW.format(
        f"{record['eps']:.12g}", rounded_down(risk), rounded_up(risk + record["gap"]), record["status"]
    )
