"""What is lost by allowing only small groups."""

from advlab.live.views.truncation import TruncationView
from advlab.ui.components import downloads, live_view, widgets
from advlab.ui.state import settings

CODE = """
from advlab.adversarial.analysis import truncation_bound

print("Order 2 reaches at least", truncation_bound(solution, 2))
"""

problem = settings.current()
view, at = live_view.show(TruncationView, problem)
downloads.offer(problem.at(order=None), exports=live_view.exports(view, at), code=CODE)

widgets.mathematics(
    r"""
Let $R_L$ be the error when groups have at most $L$ points, and $R$ the error without a limit. A classifier
is right about one member of each group, so $R_L \le 1 - 1/L$: pairs can never force more than 50%.

**Proposition 1** of García Trillos, Jacobs, Kim and Werenski limits the loss.
Let $W_k$ be the mass of the untruncated attack's groups of $k$ points.
Replace each group of $k > L$ points by all its subsets of $L$ points, in equal parts. That is an attack of
order $L$, and it needs $k/L$ times the mass, so

$$
R - \sum_{k > L} \Big(\frac{k}{L} - 1\Big) W_k \;\le\; R_L \;\le\; R.
$$

The dashed lines are the left side, which is the sharper of the proposition's two bounds. It depends on
the attack, which here is the one of least effort, so it can wobble. The paper's Figure 2 plots $1 - R_L$,
so its curves are upside down.
""",
    "Figures 2 and 4",
)
