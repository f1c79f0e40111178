"""The exact solver and Sinkhorn beside the paper's method, on the sizes that the app opens with."""

import numpy as np

import advlab
from advlab.core.arrays import Floats, Ints
from benchmarks import baselines
from benchmarks.measuring import Measured, agree, cost, exact_risk, header, measure, require, row

# Data, norm, ε, the known risk, and whether listing every group is within reach.
CASES = (
    ("gaussians-30", "l2", 2.5, 0.64444444, True),
    ("gaussians-30", "l2", 5, 0.82777778, False),
    ("gaussians-100", "l2", 4, 0.76, False),
    ("mnist-100", "l2", 4, 0.45118979, True),
    ("mnist-100", "l2", 4.5, 0.60494545, False),
    ("mnist-100", "linf", 0.499, 0.72171193, False),
)
NORMS = {"l2": "ℓ2", "linf": "ℓ∞"}


def last_risk_of_sweep(X: Floats, y: Ints) -> float:
    solutions = advlab.sweep(X, y, np.linspace(0, 5, 41))
    require(all(solution.converged for solution in solutions), "the sweep left a gap")
    return solutions[-1].risk


def sinkhorn_risk(X: Floats, y: Ints, eps: float, order: int, eta: float, tol: float) -> float:
    solution = advlab.solve(X, y, eps, order=order, method="sinkhorn", eta=eta, tol=tol)
    require(solution.converged, "Sinkhorn did not converge")
    return solution.risk


def report(case: str, ours: Measured, baseline: Measured | None = None) -> None:
    beside = (*cost(baseline), f"{baseline.seconds / ours.seconds:.0f}×") if baseline else ("", "", "")
    row(case, f"{ours.value:.6f}", *cost(ours), *beside)


def main() -> None:
    header("Case", "Risk", "Time", "Peak memory", "Baseline", "Its memory", "Ratio")
    for data, norm, eps, risk, listable in CASES:
        ours = measure(exact_risk, data, eps, norm, repeats=7)
        baseline = measure(baselines.listed_risk, data, eps, repeats=3) if listable else None
        agree(ours.value, baseline.value if baseline else risk)
        report(f"{data}, {NORMS[norm]}, ε = {eps:g}", ours, baseline)

    ours = measure(last_risk_of_sweep, "gaussians-30", repeats=7)
    agree(ours.value, 0.82777778)
    report("gaussians-30, ℓ2, 41 values of ε from 0 to 5", ours)

    setting = "mnist-100", 4, 3, 0.01, 1e-3
    ours, baseline = (
        measure(sinkhorn_risk, *setting, repeats=7),
        measure(baselines.sinkhorn_risk, *setting, repeats=3),
    )
    agree(ours.value, baseline.value, 1e-3)  # each stops within that error of the marginals
    report("Sinkhorn, mnist-100, ℓ2, ε = 4, order 3, η = 0.01", ours, baseline)
