"""The Interactions page's view: the groups that fit, and those that the attack uses."""

import numpy as np

from advlab.adversarial import analysis
from advlab.adversarial.solution import Solution
from advlab.engine.work import Pending, Work
from advlab.export.records import status
from advlab.live.view import Fields, Position
from advlab.live.views.figures import Exports, FigureView, Panel, effort_note, filling_note
from advlab.live.views.problem import state_of
from advlab.plots.common.orders import band_name, order_bands, order_color
from advlab.plots.common.style import percent, percent_down, percent_up
from advlab.plots.interactions import counts_figure, mass_figure
from advlab.studies import counting, solving
from advlab.studies.counting import Counts
from advlab.studies.problem import eps_text

_FEW_PLANAR_POINTS = 700  # up to here, one pass counts at every step within about a second
_FEW_ORDERS = 6
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


Curves = tuple[dict[float, Counts], list[Solution]]


class InteractionsView(FigureView):
    premise = "A group is points of different classes that can be moved to one place. Its size is its order."
    busy = "Counting"
    layouts = {  # noqa: RUF012
        "": [
            [
                Panel(
                    "counts", "Groups that fit", "The number of groups of each order against ε", overview=True
                ),
                Panel(
                    "masses",
                    "Where the attack puts the data",
                    "The share of the data in groups of each order against ε",
                    overview=True,
                ),
            ],
            [Panel("orders", "", "Each order at this ε", kind="table")],
        ]
    }

    def compute(self, at: Position, work: Work) -> tuple[Counts | Pending, Solution]:
        problem = self.problem(at)
        solving.solution(problem, work)  # a refusal comes before any counting
        return self._count(at, work), solving.attack(problem, work)

    def frame(self, at: Position, result: tuple[Counts | Pending, Solution]) -> Fields:
        found, solution = result
        counts, highest = self._counted(found), self._highest(at)
        title, sentence = _words(counts, solution, highest, under_way=isinstance(found, Pending))
        limit = f"Truncated at order {solution.order}: larger groups are neither counted nor used."
        return {
            "state": "partial" if counts.up_to < highest else state_of(solution),
            "converged": bool(solution.converged),
            "title": title,
            "caveat": limit if solution.order else "",
            "sentence": sentence,
            "panels": {"orders": _table(_orders(counts, solution, highest))},
            "note": " ".join(filter(None, [effort_note(solution), _surplus_note(solution)])),
        }

    def curves(self, at: Position, work: Work) -> Curves:
        line = self.along(at)
        counts = {here["eps"]: work.known(self._count, here) for here in line}
        if self.data.X.shape[1] <= 2 and len(self.data.y) <= _FEW_PLANAR_POINTS:
            whole = work.optional(counting.counts_along(self.problem(at)))
            counts |= {} if isinstance(whole, Pending) else whole
        attacks = [work.known(solving.attack, self.problem(here)) for here in line]
        return {eps: each for eps, each in counts.items() if isinstance(each, Counts)}, [
            *filter(None, attacks)
        ]

    def overview(self, at: Position, curves: Curves) -> Fields:
        (counts, attacks), highest = curves, self._highest(at)
        up_to = {eps: each.up_to for eps, each in counts.items()}
        figure = counts_figure(
            {eps: each.by_order for eps, each in counts.items()}, counted_to=up_to, highest=highest
        )
        notes = [
            "Each order appears suddenly and then explodes, yet some optimal attack uses no more groups than "
            "there are points. Lines only join the markers. Order 1 is a point that stays alone.",
            filling_note(len(attacks), len(self.main.steps)),
        ]
        if any(top < highest for top in up_to.values()):
            notes.append("**Counting stopped (×)** where it took too long.")
        if not all(found.least_effort for found in attacks):
            notes.append("**Hollow markers** are attacks whose search is not finished.")
        masses = mass_figure(attacks, highest=highest, finished=[found.least_effort for found in attacks])
        return {
            "panels": {"counts": self.spanning(figure), "masses": self.spanning(masses)},
            "note": " ".join(notes),
        }

    def exports(self, at: Position, work: Work) -> Exports:
        counts, attacks = work.known(self.curves, at) or ({}, [])
        numbers = [
            {"eps": eps, "order": order, "count": count, "counted up to order": each.up_to}
            for eps, each in sorted(counts.items())
            for order, count in each.by_order.items()
        ]
        shares = [
            {
                "eps": found.eps,
                "order": order,
                "share": share,
                "converged": found.converged,
                "least effort": found.least_effort,
            }
            for found in attacks
            for order, share in analysis.mass_by_order(found).items()
        ]
        here = work.known(self.compute, at)
        orders = _orders(self._counted(here[0]), here[1], self._highest(at)) if here else []
        return attacks, {"orders": orders, "counts": numbers, "shares": shares}

    def _counted(self, found: Counts | Pending) -> Counts:
        return Counts({1: len(self.data.y)}, 1) if isinstance(found, Pending) else found

    def _highest(self, at: Position) -> int:
        return at["order"] or len(self.data.classes)

    def _count(self, at: Position, work: Work) -> Counts | Pending:
        return work.optional(counting.counts(self.problem(at)))


def _words(counts: Counts, solution: Solution, highest: int, under_way: bool) -> tuple[str, str]:
    here, fit = f"at ε = {eps_text(solution.eps)}", sum(counts.by_order.values()) - len(solution.y)
    used = int(np.count_nonzero(analysis.group_orders(solution) > 1))
    attack = "the attack" if solution.converged else "the best attack so far"
    shared = 1 - analysis.mass_by_order(solution).get(1, 0.0)
    error = f"**{percent_down(solution.risk)}** error"
    forces = f"They hold {percent(shared, 0)} of the data, and force {error}."
    if not solution.converged:
        span = f"**{percent_down(solution.risk)}** and **{percent_up(solution.risk + solution.gap)}**"
        forces = f"They hold {percent(shared, 0)} of the data. The error lies between {span}."
    if counts.up_to < highest:
        title = f"{attack.capitalize()} uses **{used:,}** {'group' if used == 1 else 'groups'} {here}"
        if under_way:
            return title, f"{forces} Counting those that fit…"
        known = (
            f"**{_number(fit, 12)}** fit up to order {counts.up_to} alone, and the rest"
            if counts.up_to > 1
            else "Those that fit"
        )
        return title, f"{forces} {known} took too long to count."
    if not fit:
        reason = "Order 1 allows no groups" if solution.order == 1 else "No two classes can meet"
        return f"**No group** fits {here}", f"{reason}, so every point stays alone."
    fitting = f"**{_number(fit, 12)}** {'group fits' if fit == 1 else 'groups fit'}"
    title = f"{fitting} {here}, and {attack} uses **{used:,}**"
    rarity = f"That is about 1 in {_number(fit // used, 12)}. " if used and fit >= 2 * used else ""
    return title, rarity + forces


def _surplus_note(solution: Solution) -> str:
    if len(solution.masses) <= len(solution.y):
        return ""
    cause = (
        "more groups than it needs" if solution.converged else "spare groups, as its search is not finished"
    )
    return f"**This attack has {cause}.**"


def _orders(counts: Counts, solution: Solution, highest: int) -> list[Fields]:
    used = np.bincount(analysis.group_orders(solution), minlength=highest + 1)
    shares = analysis.mass_by_order(solution)
    return [
        {
            "order": band_name(band),
            "groups that fit": sum(counts.by_order.get(k, 0) for k in band)
            if band[-1] <= counts.up_to
            else "not counted",
            "groups used": int(used[band].sum()),
            "share of the data": sum(shares.get(k, 0.0) for k in band),
            "status": status(solution),
        }
        for band in order_bands(highest)
    ]


def _table(orders: list[Fields]) -> Fields:
    digits = 12 if len(orders) <= _FEW_ORDERS else 7
    columns = [
        (name, fit if isinstance(fit, str) else _number(fit, digits), f"{used:,}", percent(share))
        for name, fit, used, share, _ in map(dict.values, orders)
    ]
    headings = ("Order", "Groups that fit", "Groups used", "Share of the data")
    colors = [None, *(order_color(slot) for slot, _ in enumerate(orders, start=1))]
    return {"rows": list(zip(headings, *columns, strict=True)), "colors": colors}


def _number(count: int, most_digits: int) -> str:
    """In full where there is room. Counts outgrow floating point, so the digits are cut as text."""
    digits = str(count)
    if len(digits) <= most_digits:
        return f"{count:,}"
    return f"{digits[0]}.{digits[1]} × 10{str(len(digits) - 1).translate(_RAISED)}"
