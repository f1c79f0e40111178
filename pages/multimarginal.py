"""The barycenter of three images, Sinkhorn against the exact answer, and why this is no flow problem."""

from advlab.ui.components import widgets
from advlab.ui.sections import multimarginal

widgets.page_header(
    "Multimarginal transport",
    "Ordinary transport pairs up two distributions. Here ink from three images is grouped in threes, and "
    "each group meets at its weighted centre, as an attacker's points do. Move the weights: the barycenter "
    "bends one shape into another, where the pixel average only overlays them.",
)
widgets.tabs(
    {
        "Barycenter": multimarginal.show_barycenter,
        "Convergence": multimarginal.show_convergence,
        "Not a flow problem": multimarginal.show_teams,
    }
)

widgets.mathematics(r"""
Given masses $r_1, \dots, r_m$ and a cost tensor $C$, find the tensor $X \ge 0$ with those marginals that
minimises $\langle C, X\rangle$. For a barycenter with weights $\lambda_k$,

$$
C_{i_1 \dots i_m} = \tfrac12 \sum_k \lambda_k \lVert x_{i_k} - \bar x\rVert^2, \qquad
\bar x = \sum_k \lambda_k x_{i_k},
$$

and the barycenter puts the mass $X_{i_1 \dots i_m}$ at $\bar x$. Sinkhorn subtracts $\eta$ times the entropy
of $X$ and keeps rescaling the marginal that is most wrong. Rounding its plan proves an upper bound, and
potentials whose sums never exceed $C$ prove a lower one.

The accelerated method also tries a gradient step with momentum, and keeps it if it helps. The paper's step of
$1/m$ is so short for light pixels that it hardly ever does. Scaled to each pixel's mass, it saves most
iterations.

In the team example, the constraints' columns for the four free teams have determinant $\pm 2$. Those of a
flow problem have only determinants $0$ and $\pm 1$.

After Lin, Ho, Cuturi and Jordan, *On the Complexity of Approximating Multimarginal Optimal Transport*.
""")
