"""What the bound is for: a network trained against attacks, above the two floors."""

from advlab.live.views.training import TrainingView
from advlab.ui.components import downloads, live_view, widgets
from advlab.ui.state import settings

CODE = """X, y, weights = advlab.attacked(solution)  # every classifier errs at least solution.risk on these
print("Bounding the cross-entropy, for up to a minute", flush=True)
floor = advlab.cross_entropy(
    data.X, data.y, solution.eps, solution.norm, weights=solution.weights, reach=solution.reach, time_limit=60
)
print(len(X), "attacked points. No classifier has a cross-entropy below", floor.loss)"""

problem = settings.current()
view, at = live_view.show(TrainingView, problem)
downloads.offer(problem.at(order=None), exports=live_view.exports(view, at), sample=view.sample, code=CODE)

widgets.mathematics(
    r"""
A network gives each class a probability, and its **cross-entropy** at a point is minus the logarithm of the
right one. Adversarial training lowers that loss at the worst place in each point's ball:

$$
\min_\theta \sum_i m_i \max_{\lVert x - x_i \rVert \le \varepsilon} -\log p_\theta(y_i \mid x).
$$

That worst place is hard to find. **Projected gradient descent** (PGD) searches for it: a step uphill, a step
back into the ball, and again. What it finds is a real attack, so its score is a lower estimate.

The bounds hold for every classifier. If $q_i$ is the least probability of $y_i$ in the ball of $x_i$, then
the $q_i$ of a group that can meet add up to 1 at most. So no cross-entropy is below

$$
\min_{q} -\sum_i m_i \log q_i \quad\text{where}\quad \sum_{i \in G} q_i \le 1 \text{ for every group } G.
$$

So a score below a bound proves that the search was too weak. A score above it proves nothing about it.

PGD training is from Madry, Makelov, Schmidt, Tsipras and Vladu, *Towards Deep Learning Models Resistant to
Adversarial Attacks*. The second bound is from Bhagoji, Cullina, Sehwag and Mittal, *Lower Bounds on
Cross-Entropy Loss in the Presence of Test-time Adversaries*.
"""
)
