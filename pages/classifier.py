"""The other player: the optimal classifier, and ordinary models beside it."""

from functools import partial

from advlab.live.views.classifier import ClassifierView
from advlab.studies.projections import flat_view
from advlab.ui import page_work
from advlab.ui.components import downloads, live_view, widgets
from advlab.ui.sections import comparison
from advlab.ui.state import settings

CODE = """print("Fitting the classifier, for up to a minute", flush=True)
classifier = advlab.RobustClassifier(solution.eps, solution.norm, time_limit=60, reach=solution.reach)
classifier.fit(solution.X, solution.y, sample_weight=solution.weights)
print(classifier.risk_, classifier.predict_proba(solution.X[:5]))"""

chosen = settings.current()
view, at = live_view.show(ClassifierView, chosen)
problem, below = view.sample.at(eps=chosen.eps), live_view.on_release()
tables: dict[str, list[dict[str, object]]] = {}
known = live_view.exports(view, at)
offer = partial(
    downloads.offer,
    chosen.at(order=None),
    exports=lambda: ((), {**known()[1], **tables}),
    sample=view.sample,
    code=CODE,
    soft_labels=True,
)
# The button need not wait for the slow parts, but an open menu lists their tables.
if not (is_open := downloads.is_open()):
    offer()
if len(problem.data.classes) > 1:
    live_view.wait_for_picture()
    with below, page_work.start() as work:
        projection = work.get(flat_view(chosen, view.features))
        tables["cards"] = comparison.ordinary_models(problem, projection, view.digest, work)
        tables["held-out"] = comparison.held_out(problem, work)
if is_open:
    offer()

widgets.mathematics(
    r"""
The classifier promises each point $x_i$ a right answer with probability $g_i$, its **potential**, anywhere
within $\varepsilon$ of it. Points of a group $G$ can be moved to one place, where the probabilities must add
up to 1. So the best promises solve

$$
\text{error} = 1 - \max_{g \ge 0} \sum_i m_i g_i
\quad\text{where}\quad \sum_{i \in G} g_i \le 1 \text{ for every group } G.
$$

This is the dual of the attacker's linear program, and has the same value. At any place $x$, class $k$ gets
the probability $\max \{ g_i : y_i = k,\ \lVert x - x_i \rVert \le \varepsilon \}$, and the nearest class gets
what is left. Several classifiers can be optimal; this is one of them.

The **cross-entropy** keeps those constraints, and minimises $-\sum_i m_i \log q_i$ over the promises $q_i$.
Giving up on a point would cost infinitely much, so the classifier hedges. The logarithm is strictly concave,
so only one $q$ is optimal.

The rule is formula (10) of García Trillos, Jacobs, Kim and Werenski, *An optimal transport approach for
computing adversarial training lower bounds in multiclass classification*.
"""
)
