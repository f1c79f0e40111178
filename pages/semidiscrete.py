"""Cells under each regulariser, the rate of convergence, and a volume read off from two atoms."""

from advlab.ui.components import widgets
from advlab.ui.sections import semidiscrete

widgets.page_header(
    "Semi-discrete transport",
    "A continuous spread of mass is divided among a few atoms, and each must receive its share. The "
    "cheapest way cuts the plane into one cell for each atom, which need not contain it. A regulariser "
    "blurs the borders, which can make them quicker to learn from samples.",
)
widgets.tabs(
    {
        "Cells": semidiscrete.show_cells,
        "Convergence": semidiscrete.show_rates,
        "Knapsack": semidiscrete.show_knapsack,
    }
)

widgets.mathematics(r"""
Atom $y_i$ must receive the mass $\nu_i$ and has a potential $\phi_i$, like a reward for coming to it. The
cost of the transport is

$$
\max_\phi\; \nu^\top \phi - \mathbb E_x \Big[\max_{p} \sum_i p_i \big(\phi_i - c(x, y_i)\big)
- \frac\lambda N \sum_i f(N p_i)\Big],
$$

where $p$ holds the probabilities that $x$ goes to each of the $N$ atoms. Each sample moves $\phi$ along
$\nu - p$, and the iterates are averaged.

| Regulariser | $f(s)$ |
|---|---|
| Hard | $0$ |
| Entropic | $s \log s$ |
| χ² | $s^2 - s$ |
| Tsallis | $(s^q - s)/(q - 1)$, here with $q = 1.5$ |
| Hyperbolic | $s \operatorname{arsinh} s - \sqrt{s^2 + 1} + 1 + ks$, with $k$ such that $f(1) = 0$ |
| Chebyshev | $s\sqrt{N - 1} - \sqrt{s(N - s)}$ |

Computing a knapsack's volume is #P-hard, so exact semi-discrete transport is too, even with two atoms.

After Taşkesen, Shafieezadeh-Abadeh and Kuhn, *Semi-Discrete Optimal Transport: Hardness, Regularization and
Numerical Solution*.
""")
