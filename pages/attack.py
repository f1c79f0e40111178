"""The optimal attack, and the error that no classifier can beat."""

from advlab.live.views.attack import AttackView
from advlab.ui.components import downloads, live_view, widgets
from advlab.ui.sections import rows
from advlab.ui.state import settings

problem = settings.current(allow_empty=True)
live_view.show(AttackView, problem)
if len(problem.data.y):
    downloads.offer(problem)
    rows.offer(problem)

widgets.mathematics(
    r"""
Each point $x_i$ has a class and a **mass** $m_i$, its share of the data, so the masses add up to 1. The
attacker may split a point's mass, and move each part by at most $\varepsilon$.
A **group** is a set of points of different classes that fit in one
$\varepsilon$-ball, so they can all be moved to its centre. The attacker gives each group $G$ a mass $w_G
\ge 0$, and a classifier keeps only one member's worth of it:

$$
\text{error} = 1 - \min_w \sum_G w_G
\quad\text{where}\quad \sum_{G \ni i} w_G = m_i \text{ for every point } i.
$$

The centres, weighted by $w$, are the **generalized barycenter** of the classes. **Truncation** at order
$L$ allows only groups of at most $L$ points, which can only lower the result. The attack proves that no
classifier does better; the dual solution gives a classifier that does as well, so the value is exact.

**New data.** Suppose that the $n$ points are independent draws, and that $\varepsilon$ was chosen before they
were seen. The distribution's best classifier loses at least the bound $r$ on them. So for 95% of samples, its
true error is at least the least $p$ with $n \, \mathrm{KL}(r \,\|\, p) \le \log 20$, where KL compares two
coins. Unequal weights use Hoeffding's inequality instead. The true error can be much higher.

From García Trillos, Jacobs, Kim and Werenski, *An optimal transport approach for computing adversarial
training lower bounds in multiclass classification*.
"""
)
