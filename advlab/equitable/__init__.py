"""Equitable transport: several agents share one job so that the worst off is as well off as possible.

After Huang, Ma and Lai, "On the Convergence of Projected Alternating Maximization for Equitable and Optimal
Transport".
"""

from advlab.equitable.solver import Solution, solve

__all__ = ["Solution", "solve"]
