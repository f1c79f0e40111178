"""Semi-discrete optimal transport: from any distribution that can be sampled to finitely many atoms.

After Taşkesen, Shafieezadeh-Abadeh and Kuhn, "Semi-Discrete Optimal Transport: Hardness, Regularization and
Numerical Solution".
"""

from advlab.semidiscrete.knapsack import knapsack_volume
from advlab.semidiscrete.noise import bisection
from advlab.semidiscrete.solver import Solution, solve

__all__ = ["Solution", "bisection", "knapsack_volume", "solve"]
