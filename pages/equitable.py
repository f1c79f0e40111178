"""Three agents share one transport job fairly, and three iterations race to that answer."""

from advlab.ui.components import widgets
from advlab.ui.sections import equitable

widgets.page_header(
    "Equitable transport",
    "Several agents share one delivery job, and each has its own idea of what a route costs. The fairest "
    "plan makes the largest bill as small as possible. Look at who takes the long routes, and at the bills: "
    "they come out exactly equal.",
)
widgets.tabs({"Routes": equitable.show_routes, "Convergence": equitable.show_race})

widgets.mathematics(r"""
Agent $k$ has the costs $C^k$ and a plan $\pi^k \ge 0$. The plans together must move $a$ to $b$:

$$
\min_\pi \max_k \langle \pi^k, C^k\rangle
= \max_{\lambda} \min_\pi \sum_k \lambda_k \langle \pi^k, C^k\rangle,
$$

where the weights $\lambda_k \ge 0$ sum to 1. For fixed weights, each route goes to the agent with the least
$\lambda_k C^k_{ij}$, which is ordinary transport and proves a lower bound. With positive costs, an agent who
paid less than the others could take over some of their work, so the optimal bills are equal.

The iterations subtract $\eta$ times the plans' entropy. PAM alternates Sinkhorn's two steps with a gradient
step in $\lambda$. PAME adds momentum to that step. APGA takes accelerated gradient steps in all variables.
The paper's step is $5\eta / c_\infty^2$, where $c_\infty$ is the largest cost.

After Huang, Ma and Lai, *On the Convergence of Projected Alternating Maximization for Equitable and Optimal
Transport*.
""")
