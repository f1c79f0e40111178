"""The table that `advlab bound` prints."""

import json
import math
from typing import Any

from advlab.adversarial.losses import LOSSES
from advlab.cli.terminal import status

_SCALE = 1_000_000
_SLACK = 1e-9  # solver noise, which must not turn an exact 0.25 into 0.249999
_ROW = "{:>{width}}  {:>13}  {:>13}  {}"


def rounded_down(risk: float) -> str:
    return f"{math.floor((risk + _SLACK) * _SCALE) / _SCALE:.6f}"


def rounded_up(risk: float) -> str:
    return f"{math.ceil((risk - _SLACK) * _SCALE) / _SCALE:.6f}"


def lower_bound(record: dict[str, Any]) -> tuple[str, float]:
    """Its name and its value: each loss has its own name for it."""
    name = next(loss.bound for loss in LOSSES.values() if loss.bound in record)
    return name, record[name]


class Report:
    """Prints rows in the order that they were asked for, each as soon as those before it are known."""

    def __init__(self, budgets: list[float], as_json: bool) -> None:
        self.budgets, self._as_json = budgets, as_json
        self.records: dict[int, dict[str, Any]] = {}
        self._printed = 0
        self._width = max(10, *(len(f"{eps:.12g}") for eps in budgets))

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [row for _, row in sorted(self.records.items())]

    def print_ready(self) -> None:
        while not self._as_json and self._printed in self.records:
            self._print(self.records[self._printed])

    def close(self) -> None:
        """Print whatever has been found, also after a failure."""
        if not self._as_json:
            for row in self.rows[self._printed :]:
                self._print(row)
        elif self.records:
            status.clear()
            print(json.dumps(self.rows, indent=2), flush=True)

    def _print(self, row: dict[str, Any]) -> None:
        name, lower = lower_bound(row)
        status.clear()
        if not self._printed:
            print(_ROW.format("eps", f"{name} at least", "at most", "status", width=self._width))
        self._printed += 1
        bounds = rounded_down(lower), rounded_up(lower + row["gap"])
        print(_ROW.format(f"{row['eps']:.12g}", *bounds, row["status"], width=self._width), flush=True)
