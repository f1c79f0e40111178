"""What `advlab bound` says on stderr beside its table, so that a number is not taken for more than it is."""

from bisect import bisect_left
from dataclasses import replace
from decimal import ROUND_CEILING, Context

from advlab.adversarial.exact import may_run_for_long
from advlab.adversarial.problem import make_problem
from advlab.adversarial.separation import dominance_notice
from advlab.cli.terminal import say
from advlab.datasets import Dataset

_MOST_NAMES, _LAST_NAMES = 40, 5


def name_features(data: Dataset) -> None:
    if data.image_shape is not None:
        return
    names = list(data.feature_names)
    if len(names) > _MOST_NAMES:  # both ends stay, since that is where an ID or an outcome stands
        names[_MOST_NAMES - _LAST_NAMES : -_LAST_NAMES] = [f"({len(names) - _MOST_NAMES:,} more)"]
    say(f"features: {', '.join(names)}")


def warn_of_dominance(data: Dataset, norm: str, from_file: bool) -> None:
    if notice := dominance_notice(data.X, data.y, data.feature_names, norm, data.reach):
        flags = "--leave-out or " if from_file else ""
        say(f"note: {notice} Use {flags}--scaling standardise.")


def warn_of_long_solves(data: Dataset, budgets: list[float], norm: str, order: int | None) -> None:
    problem, rising = make_problem(data.X, data.y, 0, norm, order, data.weights, data.reach), sorted(budgets)
    first = bisect_left(rising, True, key=lambda eps: may_run_for_long(replace(problem, eps=eps)))
    if first < len(rising):
        say(
            f"note: From eps {rising[first]:g} on, so many pairs of points can meet that an exact solve may "
            "take hours. Set --time-limit for a proven bracket, or lower --eps or --order."
        )


def name_first_meeting(eps: float) -> None:
    if eps == 0:
        say("note: Points of different classes coincide, so the first classes meet at eps 0.")
        return
    say(f"note: The first classes meet at eps {rounded_up(eps):.6g}. Below that, the bound is 0.")


def rounded_up(eps: float) -> float:
    """To six digits, so that typing it back gives the same risk. The solver's slack covers the 1e-12."""
    return float(Context(prec=6, rounding=ROUND_CEILING).create_decimal(eps * (1 - 1e-12)))
