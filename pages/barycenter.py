"""Where the attacked classes end up, and which of them get confused."""

from advlab.live.views.barycenter import BarycenterView
from advlab.ui.components import downloads, live_view, widgets
from advlab.ui.sections import barycenter, rows
from advlab.ui.state import settings

CODE = """
from advlab.plots.barycenter import barycenter_figure
from advlab.plots.classes import confusion_figure

figures = [barycenter_figure(data, solution), confusion_figure(data, solution)]
"""

problem = settings.current(allow_empty=True)
live_view.show(BarycenterView, problem)
if len(problem.data.y):
    downloads.offer(problem, attack_tables=barycenter.TABLES, code=CODE)
    rows.offer(problem)

widgets.mathematics(
    r"""
Let $\mu_i$ be the points of class $i$, and $\tilde\mu_i$ the same points after moves of at most
$\varepsilon$. The **generalized barycenter** is the lightest measure $\lambda$ that covers every attacked
class:

$$
\text{error} = 1 - \min \{\, \lambda(\mathcal X) : \lambda \ge \tilde\mu_i \text{ for every class } i \,\}.
$$

It splits into parts $\lambda = \sum_A \lambda_A$, one for each set $A$ of classes that meet. Each class in
$A$ brings the mass $\|\lambda_A\|$, and a classifier is right about only one of them, so the set causes the
error $(|A| - 1)\,\|\lambda_A\|$. An even guess takes the mass $\sum_{A \ni i, j} \|\lambda_A\| / |A|$ of
class $i$ for class $j$. The confusion table divides this by the mass of class $i$.

The error is unique, but the barycenter seldom is. This one comes from the attack of least effort, and each
meeting point is the centre of the smallest ball around its group.
""",
    "Figure 1",
)
