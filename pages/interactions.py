"""How many groups fit as ε grows, and how few of them the attack needs."""

from advlab.live.views.interactions import InteractionsView
from advlab.ui.components import downloads, live_view, widgets
from advlab.ui.state import settings

CODE = """
from advlab.plots.interactions import mass_figure

attacks = []
for point in curve:
    print(f"Finding the attack of least effort at eps {point.eps:g}", flush=True)
    attacks.append(advlab.least_effort(point, time_limit=4))
figure = mass_figure(attacks)
print("Counting the groups, for up to a minute", flush=True)
try:
    options = {"norm": solution.norm, "order": solution.order, "reach": solution.reach, "time_limit": 60}
    print(advlab.count_interactions(data.X, data.y, solution.eps, **options))
except advlab.Stopped:
    print("Counting takes over a minute.")
"""

problem = settings.current()
view, at = live_view.show(InteractionsView, problem)
downloads.offer(problem, exports=live_view.exports(view, at), code=CODE)

widgets.mathematics(
    r"""
Points with distinct labels form a group when one ball of radius $\varepsilon$ holds them all. Under
$\ell^\infty$ that is so as soon as each pair fits. Under $\ell^2$ it is not: the corners of a triangle with
sides of 1 fit in pairs at $\varepsilon = 0.5$, and all together only at $1/\sqrt 3 \approx 0.577$.

Every part of a group is a group, so larger groups are found by extending smaller ones. With $K$ classes of
$n$ points there can be $\binom{K}{k} n^k$ groups of order $k$. The attack solves a linear program with one
equation for each point, so some optimal attack uses no more groups than there are points.

If the attack gives the mass $w_G$ to the group $G$, the share of the data in order $k$ is
$k \sum_{|G| = k} w_G$. These shares add up to 1, but they need not move to higher orders as $\varepsilon$
grows. In the data set *Six points*, a triple gives way to three pairs at $\varepsilon = 1.05$.
""",
    "Figures 5 to 7",
)
