"""What `advlab bound` says on stderr beside its table, so that a number is not taken for more than it is."""

from argparse import Namespace
from bisect import bisect_left
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import Any

from advlab.adversarial.exact import may_run_for_long
from advlab.adversarial.losses import LOSSES
from advlab.adversarial.problem import Problem
from advlab.adversarial.refinements.population import CONFIDENCE, population_bound
from advlab.cli import table
from advlab.cli.terminal import say
from advlab.datasets import Dataset
from advlab.datasets.sampling import is_sample


def warn_of_long_solves(problem: Problem, budgets: list[float]) -> None:
    rising = sorted(budgets)
    first = bisect_left(rising, True, key=lambda eps: may_run_for_long(replace(problem, eps=eps)))
    if first < len(rising):
        say(
            f"note: From eps {rising[first]:g} on, so many pairs of points can meet that an exact solve may "
            "take hours. Set --time-limit for a proven bracket, or lower --eps or --order."
        )


def rounded_up(eps: float) -> float:
    """To six digits, so that typing it back gives the same risk. The solver's slack covers the 1e-12."""
    return float(Context(prec=6, rounding=ROUND_CEILING).create_decimal(eps * (1 - 1e-12)))


def new_data_fields(solution: Any, data: Dataset, arguments: Namespace) -> dict[str, Any]:
    """Budgets that were fitted to the sample get no bound, and a loss without a ceiling has none."""
    if "confidence" not in LOSSES[arguments.loss].options:
        return {}
    if not (arguments.eps and is_sample(data)):
        return {"population_bound": None, "confidence": None}
    confidence = arguments.confidence or CONFIDENCE
    return {"population_bound": population_bound(solution, confidence), "confidence": confidence}


def explain_new_data(rows: list[dict[str, Any]], data: Dataset, arguments: Namespace) -> None:
    if not is_sample(data):
        if arguments.confidence:
            say(f"note: {data.name} is a figure and no sample, so it has no bound for new data.")
    elif not any(row.get("risk") for row in rows):
        return
    elif not arguments.eps:
        say("note: For a bound on new data, choose the budgets beforehand, with --eps.")
    else:
        bounds = ", ".join(
            f"{table.rounded_down(row['population_bound'])} at eps {row['eps']:.12g}" for row in rows
        )
        each = "each " if len(rows) > 1 else ""
        say(
            f"note: On new data the risk is at least {bounds}, {each}with "
            f"{100 * rows[0]['confidence']:.12g}% confidence, if the points are independent draws."
        )
