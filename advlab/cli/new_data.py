"""What a sample's bound says of its distribution, in the JSON and under the table."""

from argparse import Namespace
from typing import Any

from advlab.adversarial.losses import LOSSES
from advlab.adversarial.refinements.population import CONFIDENCE, population_bound
from advlab.cli.table import rounded_down
from advlab.cli.terminal import say
from advlab.datasets import Dataset
from advlab.datasets.sampling import is_sample


def fields(solution: Any, data: Dataset, arguments: Namespace) -> dict[str, Any]:
    """Budgets that were fitted to the sample get no bound, and a loss without a ceiling has none."""
    if "confidence" not in LOSSES[arguments.loss].options:
        return {}
    if not (arguments.eps and is_sample(data)):
        return {"population_bound": None, "confidence": None}
    confidence = arguments.confidence or CONFIDENCE
    return {"population_bound": population_bound(solution, confidence), "confidence": confidence}


def explain(rows: list[dict[str, Any]], data: Dataset, arguments: Namespace) -> None:
    if not is_sample(data):
        if arguments.confidence:
            say(f"note: {data.name} is a figure and no sample, so it has no bound for new data.")
    elif not any(row.get("risk") for row in rows):
        return
    elif not arguments.eps:
        say("note: For a bound on new data, choose the budgets beforehand, with --eps.")
    else:
        bounds = ", ".join(
            f"{rounded_down(row['population_bound'])} at eps {row['eps']:.12g}" for row in rows
        )
        each = "each " if len(rows) > 1 else ""
        say(
            f"note: On new data the risk is at least {bounds}, {each}with "
            f"{100 * rows[0]['confidence']:.12g}% confidence, if the points are independent draws."
        )
