"""Multimarginal optimal transport and free-support Wasserstein barycenters.

After Lin, Ho, Cuturi and Jordan, "On the Complexity of Approximating Multimarginal Optimal Transport".
"""

from advlab.multimarginal.barycenters import Barycenter, barycenter
from advlab.multimarginal.solver import Solution, solve

__all__ = ["Barycenter", "Solution", "barycenter", "solve"]
