"""A solution as one row of a table."""

from typing import TYPE_CHECKING, Any

from advlab.adversarial.bracket import EXACT

if TYPE_CHECKING:
    from advlab.adversarial.solution import Solution


def record(solution: "Solution") -> dict[str, Any]:
    return {
        "eps": float(solution.eps),
        "risk": float(solution.risk),
        "gap": float(solution.gap),
        "norm": solution.norm,
        "order": solution.order,
        "method": solution.method,
        "converged": bool(solution.converged),
        "status": status(solution),
    }


def status(solution: "Solution") -> str:
    """How far the numbers can be taken, in words."""
    if not solution.converged:
        found = "bracket, not finished"
    else:
        found = "exact" if solution.gap <= EXACT else "bracket"
    truncated = solution.order is not None and solution.order < len(set(solution.y.tolist()))
    return f"{found}, truncated at order {solution.order}" if truncated else found
