"""The Truncation page's view: each order's curve, and the smallest order that loses nothing."""

from dataclasses import dataclass, replace

from advlab.adversarial import analysis
from advlab.adversarial.solution import Solution
from advlab.engine.work import Work
from advlab.export.records import status
from advlab.live.view import Control, Fields, Position
from advlab.live.views.figures import STAIRS, Exports, FigureView, Panel, filling_note, plain
from advlab.plots.common.orders import order_bands
from advlab.plots.common.style import percent_down, percent_up
from advlab.plots.truncation import orders_figure, truncation_figure
from advlab.studies import solving
from advlab.studies.problem import Settings, eps_text

_FIRST_ORDERS = 4  # curves that are drawn unless the visitor asks for all
_SHARE = 0.5  # of the untruncated solve's seconds, for each order
_BOUND = Control(
    "bound",
    "switch",
    (False, True),
    True,
    "Proposition 1's bound",
    "The dashed line under each order's curve: what that order is sure to reach, judged from the "
    "untruncated attack alone. It is Proposition 1 of García Trillos, Jacobs, Kim and Werenski.",
)
_HIGHER = Control(
    "higher",
    "switch",
    (False, True),
    False,
    "Higher orders",
    "Draw the higher orders' curves too. A click in the legend hides one.",
)


@dataclass(frozen=True)
class Orders:
    """At one ε: the `whole` attack, a solution `by_order`, and the range of the least lossless order."""

    whole: Solution
    by_order: dict[int, Solution]
    lossless: range


class TruncationView(FigureView):
    premise = "A group's order is its number of points. Truncation allows only low orders, which saves work."
    layouts = {  # noqa: RUF012
        "": [
            [
                Panel(
                    "truncation",
                    "Each order against ε",
                    "The error against ε for each truncation order",
                    3,
                    overview=True,
                ),
                Panel("orders", "Each order at this ε", "The error at this ε for each truncation order", 2),
            ]
        ]
    }

    def own_controls(self) -> tuple[Control, ...]:
        return (_BOUND, _HIGHER) if len(self._middle_orders) > _FIRST_ORDERS else (_BOUND,)

    @property
    def axes(self) -> tuple[str, ...]:
        return "eps", "order"

    def compute(self, at: Position, work: Work) -> Orders:
        problem, classes = self.problem(at), len(self.data.classes)
        whole = solving.solution(problem.at(order=None), work)
        wanted = sorted({problem.order or classes, *(band[-1] for band in order_bands(classes))})
        by_order = {order: truncated(problem, order, whole, work) for order in wanted}
        while True:  # with over ten classes, the search may ask for orders within a band
            try:
                lossless = analysis.lossless_order(whole, by_order.__getitem__)
                break
            except KeyError as missing:
                by_order[missing.args[0]] = truncated(problem, missing.args[0], whole, work)
        by_order[lossless[-1]] = truncated(problem, lossless[-1], whole, work)
        return Orders(solving.attack(problem.at(order=None), work), by_order, lossless)

    def frame(self, at: Position, result: Orders) -> Fields:
        title, sentence = _words(at["order"], result, len(self.data.classes))
        figure = orders_figure(
            result.whole, list(result.by_order.values()), chosen=at["order"], top=self._top
        )
        finished = all(found.converged for found in result.by_order.values())
        return {
            "state": "exact" if finished else "bracket",
            "converged": finished,
            "title": title,
            "sentence": sentence,
            "panels": {"orders": plain(figure.update_xaxes(title_text="truncation order"))},
        }

    def curves(self, at: Position, work: Work) -> list[Solution]:
        """Each order is taken on its own, so that the other curves stay when the order slider moves."""
        orders = self._middle_orders if at.get("higher") else self._middle_orders[:_FIRST_ORDERS]
        found: list[Solution | None] = []
        for problem in (self.settings.at(eps=eps, order=None) for eps in self.main.steps):
            if whole := work.known(solving.solution, problem):
                found.append(work.known(solving.attack, problem))
                for order in sorted({*orders, *filter(None, [at["order"]])}):
                    found.append(work.known(truncated, problem, order, whole))
        return [*filter(None, found)]

    def overview(self, at: Position, curves: list[Solution]) -> Fields:
        figure = truncation_figure(curves, bounds=at["bound"]).update_yaxes(range=[-0.02, 1.14 * self._top])
        notes = [
            "Up to where an order's curve leaves the broad grey one, larger groups add nothing."
            if len(self.data.classes) > 2
            else "With fewer than three classes, no group is larger than a pair. Try more classes.",
            "The paper's Proposition 1 says how much an order is sure to reach.",
            STAIRS,
            filling_note(sum(found.order is None for found in curves), len(self.main.steps)),
        ]
        if not all(found.converged for found in curves):
            notes.append(
                "**Some solves did not finish.** A thin bar joins their proven lower and upper bounds."
            )
        return {"panels": {"truncation": self.spanning(figure)}, "note": " ".join(notes)}

    def exports(self, at: Position, work: Work) -> Exports:
        curves, here = work.known(self.curves, at) or [], work.known(self.compute, at)
        bounds = [
            {
                "eps": whole.eps,
                "order": order,
                "least risk by Proposition 1": analysis.truncation_bound(whole, order),
            }
            for order in sorted({found.order for found in curves if found.order})
            for whole in curves
            if whole.order is None
        ]
        orders = [
            {"order": order, "risk": found.risk, "gap": found.gap, "status": status(found)}
            | {"least risk by Proposition 1": analysis.truncation_bound(each.whole, order)}
            for each in filter(None, [here])
            for order, found in sorted(each.by_order.items())
        ]
        return curves, {"orders": orders, "bounds": bounds}

    @property
    def _middle_orders(self) -> list[int]:
        return [band[-1] for band in order_bands(len(self.data.classes))[1:-1]]

    @property
    def _top(self) -> float:
        """No attack forces more than a guess of one class does, so both axes can stand still."""
        return max(0.5, 1 - 1 / len(self.data.classes))


def truncated(problem: Settings, order: int, whole: Solution, work: Work) -> Solution:
    """An optimal attack that happens to respect the order is optimal there too, and needs no solve."""
    if order >= len(problem.data.classes):
        return whole
    if whole.converged and analysis.group_orders(whole).max() <= order:
        return replace(whole, order=order)
    return solving.solution(problem.at(order=order), work, _SHARE)


def _words(chosen: int | None, found: Orders, classes: int) -> tuple[str, str]:
    whole, lossless = found.whole, found.lossless
    order, here = lossless[0], f"at ε = {eps_text(whole.eps)}"
    full = f"{'the full' if whole.converged else 'at least'} **{percent_down(whole.risk)}**"
    if len(lossless) > 1:
        span = percent_down(whole.risk)
        span = span if whole.converged else f"between {span} and {percent_up(whole.risk + whole.gap)}"
        title = f"It takes an order **between {order} and {lossless[-1]}** {here}"
        sentence = f"The solves that would tell did not finish. The untruncated error is {span}."
    elif order == 1:
        return f"Even **order 1** loses nothing {here}", "The attacker can force no error here."
    elif order == classes:
        title = f"Only the full **order {order}** loses nothing {here}"
        sentence = f"It takes order {order} to reach {full}."
    else:
        title = f"**Order {order}** is the smallest that loses nothing {here}"
        sentence = f"It reaches {full}."
    other = found.by_order.get(chosen or order - 1)
    if other and other.order and (chosen or other.order > 1):
        proves = "proves" if other.converged else "proves at least"
        alike = other.order < order and percent_down(other.risk) == percent_down(whole.risk)
        sentence += f" Order {other.order} {proves} **{percent_down(other.risk, 4 if alike else 1)}**"
        sentence += f", against {percent_down(whole.risk, 4)}." if alike else "."
    if len(lossless) == 1 and analysis.group_orders(whole).max() > order:
        sentence += " The attack on the other pages has larger groups, but one without them is as strong."
    return title, sentence
