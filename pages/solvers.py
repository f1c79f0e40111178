"""The exact linear program against Sinkhorn's blurred one."""

from advlab.live.views.solvers import SolversView, python_code
from advlab.ui.components import downloads, live_view, widgets
from advlab.ui.state import settings

problem = settings.current()
view, at = live_view.show(SolversView, problem)
downloads.offer(problem, exports=live_view.exports(view, at), code=python_code(at))

widgets.mathematics(
    r"""
Both solvers give each group $G$ a mass $w_G$, so that the groups of each point $i$ add up to its mass
$m_i$. The LP minimises $\sum_G w_G$. It starts with a few groups and adds only those that can help, so it
never lists them all. The paper's LP does list them, and is slower for it. **By hand** shows the steps.

Sinkhorn adds entropy, $\eta \sum_G w_G (\log w_G - 1)$. The best masses then have the form

$$
w_G = \exp\Big(\frac{\sum_{i \in G} u_i - 1}{\eta}\Big),
$$

so every group that fits gets some. The $u_i$ are Sinkhorn's own potentials. Each iteration takes the class
whose masses are furthest off, and corrects its $u_i$. Rounding turns the masses into a true attack, which
proves the lower bound. For the upper bound, the $u_i$ are shifted until no group's sum exceeds 1, and little
slack is left. **Those** are the $g_i$ in `Solution.potentials`. The formula does not hold for them.

With $K$ classes, groups of at most $L$ points and a tolerance $\delta$, Theorem 9 allows about
$14 K^2 L / (\eta \delta)$ iterations. By Theorem 12, rounding moves at most $L$ times the misplaced mass.

The three questions run the paper's Sinkhorn: one $\eta$, from potentials of 0. The last two tabs run
`advlab.solve`, which lowers $\eta$ in stages. For a small $\eta$ that takes fewer iterations.
""",
    "Algorithms 2 to 4, Theorems 9 and 12, and Figures 3 and 8",
)
