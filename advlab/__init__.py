"""Optimal adversarial attacks, and the error that no classifier can beat."""

# ruff: noqa: F401  (the imports are for type checkers and editors)
import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from advlab import datasets, equitable, multimarginal, plots, semidiscrete
    from advlab.adversarial.attacked_data import attacked
    from advlab.adversarial.classifier import RobustClassifier
    from advlab.adversarial.interactions import Interactions, count_interactions, list_interactions
    from advlab.adversarial.least_budget import least_budget
    from advlab.adversarial.refinements.cross_entropy import cross_entropy
    from advlab.adversarial.refinements.effort import least_effort
    from advlab.adversarial.refinements.population import population_bound
    from advlab.adversarial.solution import CrossEntropy, Solution
    from advlab.adversarial.solver import solve
    from advlab.adversarial.storage import load, save
    from advlab.adversarial.sweeps import sweep
    from advlab.adversarial.verification import verify
    from advlab.core.errors import Stopped, TooLarge
    from advlab.core.progress import Step
    from advlab.live.explorer.api import explorer

_HOMES = {
    "CrossEntropy": "adversarial.solution",
    "Interactions": "adversarial.interactions",
    "RobustClassifier": "adversarial.classifier",
    "Solution": "adversarial.solution",
    "Step": "core.progress",
    "Stopped": "core.errors",
    "TooLarge": "core.errors",
    "attacked": "adversarial.attacked_data",
    "least_budget": "adversarial.least_budget",
    "count_interactions": "adversarial.interactions",
    "cross_entropy": "adversarial.refinements.cross_entropy",
    "explorer": "live.explorer.api",
    "least_effort": "adversarial.refinements.effort",
    "list_interactions": "adversarial.interactions",
    "load": "adversarial.storage",
    "population_bound": "adversarial.refinements.population",
    "save": "adversarial.storage",
    "solve": "adversarial.solver",
    "sweep": "adversarial.sweeps",
    "verify": "adversarial.verification",
}
__all__ = sorted([*_HOMES, "datasets", "equitable", "multimarginal", "plots", "semidiscrete"])


def __getattr__(name: str) -> Any:
    """Import on first use: Numba and scikit-learn take seconds to load."""
    if name in _HOMES:
        return getattr(importlib.import_module(f"advlab.{_HOMES[name]}"), name)
    if name in __all__:
        return importlib.import_module(f"advlab.{name}")
    raise AttributeError(f"module 'advlab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
