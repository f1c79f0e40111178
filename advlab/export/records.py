"""A solution as one row of a table."""

from collections.abc import Iterable
from typing import Any

from advlab.adversarial.bracket import EXACT
from advlab.adversarial.losses import loss_of
from advlab.adversarial.solution import CrossEntropy, Solution


def record(solution: Solution | CrossEntropy) -> dict[str, Any]:
    loss = loss_of(solution)
    return {
        "eps": float(solution.eps),
        loss.bound: loss.lower(solution),
        "gap": float(solution.gap),
        "norm": solution.norm,
        "order": solution.order,
        **{name: getattr(solution, name) for name in loss.details},
        **({} if solution.reach is None else {"reach": reach_text(solution.reach)}),
        "converged": bool(solution.converged),
        "status": status(solution),
    }


def reach_text(reach: Iterable[float]) -> str:
    return " ".join(f"{each:.12g}" for each in reach)


def status(solution: Solution | CrossEntropy) -> str:
    """How far the numbers can be taken, in words."""
    if not solution.converged:
        found = "bracket, not finished"
    elif solution.gap <= EXACT:
        found = "exact"
    else:
        found = loss_of(solution).converged
    truncated = solution.order is not None and solution.order < len(set(solution.y.tolist()))
    return f"{found}, truncated at order {solution.order}" if truncated else found
