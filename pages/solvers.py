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
$m_i$. These equations are the **marginals**. The LP minimises $\sum_G w_G$. It starts with a few groups and
adds only those that can help, so it never lists them all. The paper's LP does list them, and is slower for
it.

Sinkhorn adds entropy, $\eta \sum_G w_G (\log w_G - 1)$. The best masses then have the form

$$
w_G = \exp\Big(\frac{\sum_{i \in G} g_i - 1}{\eta}\Big),
$$

so every group that fits gets some. Each iteration takes the class whose marginal is furthest off, and
corrects its potentials $g_i$. Rounding turns the masses into a true attack, which proves the lower bound.
The potentials, scaled until no group's sum exceeds 1, prove the upper bound. The two meet as $\eta$ and the
tolerance go to 0.
""",
    "Algorithms 2 to 4 and Figures 3 and 8",
)
