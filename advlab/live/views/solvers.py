"""The Solvers page's view: the exact solver beside Sinkhorn, one question a tab."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

import advlab
from advlab.adversarial.entropic.theorems import Trace
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats
from advlab.datasets.reading.options import counted
from advlab.engine.work import Pending, Work
from advlab.export.records import record
from advlab.live.view import Control, Fields, Position
from advlab.live.views.figures import STAIRS, Exports, FigureView, Panel, effort_note, filling_note, plain
from advlab.live.views.problem import state_of
from advlab.plots import race
from advlab.plots.common import style
from advlab.plots.common.style import percent_down, percent_up
from advlab.plots.solvers import (
    MOST_DRAWN,
    comparison_figure,
    heaviest_meetings,
    moves_figure,
    run_time_figure,
)
from advlab.studies import solving
from advlab.studies.problem import eps_text
from advlab.studies.trials import Run, Trial, meeting_count

RACE, COST, ROUNDING, ATTACKS, CURVES = TABS = "Race", "Cost", "Rounding", "Sharp and blurred", "Every budget"
ETAS = ("0.0001", "0.001", "0.003", "0.01", "0.03", "0.1", "0.3", "1")
CURVE_ETAS = ("1", "0.5", "0.3", "0.2", "0.1", "0.03", "0.01", "0.001")
TOLERANCES = ("0.000001", "0.00001", "0.0001", "0.001", "0.01", "0.1")
_COMPARED = {RACE: (0.3, 0.1, 0.03, 0.01), COST: (1.0, 0.3, 0.1, 0.03, 0.01, 0.003), ROUNDING: ()}
_QUESTIONS = ("How fast?", "What does η cost?", "What does rounding do?", ATTACKS, CURVES)
_ETA_HELP = "How much Sinkhorn blurs the attack. Less blur comes closer to the exact error, and takes longer."
_TOL_HELP = "Sinkhorn stops once this little of the mass is misplaced. Rounding then repairs the rest."
_CLOCK = "Times are processor time on one core, with finding the groups and without compilation."
_SHARE = 0.5  # of the seconds, for each solve where there are several
_SAMPLED = {
    "iteration": "iterations",
    "seconds": "seconds",
    "error before rounding": "before",
    "error after rounding": "after",
    "mass moved": "moved",
    "Theorem 12's bound": "most_moved",
}

Answer = tuple[str, tuple[go.Figure, go.Figure], str]  # a sentence, the figures and a note
Traces = dict[float, Trace]


@dataclass(frozen=True)
class Race:
    """`blurred` has for each η a Run or a Trace, Pending, or the reason for a refusal.

    `attack` is the LP's attack of least effort, on the tab that draws it.
    """

    exact: Run
    blurred: dict[float, Any]
    attack: Solution | None


def _row(*panels: tuple[str, str], overview: bool = False) -> list[list[Panel]]:
    return [[Panel(name, title, title, overview=overview) for name, title in panels]]


class SolversView(FigureView):
    premise = (
        "Two ways to find the attack: the linear program (LP) is exact, and Sinkhorn is simple but blurs it."
    )
    layouts = {  # noqa: RUF012
        RACE: _row(("seconds", "Closing in, against time"), ("iteration", "Closing in, against iterations")),
        COST: _row(("iterations", "Less blur takes longer"), ("bias", "More blur ends further off")),
        ROUNDING: _row(
            ("values", "The error, before and after rounding"), ("moved", "The mass that it moves")
        ),
        ATTACKS: _row(("lp", "LP: sharp"), ("sinkhorn", "Sinkhorn: blurred")),
        CURVES: _row(("risks", "What each proves"), ("times", "How long each takes"), overview=True),
    }

    def own_controls(self) -> tuple[Control, ...]:
        several = f"Sinkhorn gets one curve for each. {_ETA_HELP}"
        return (
            Control(
                "eta", "slider", ETAS, "0.1", "Blur η", _ETA_HELP, on_tabs=(RACE, COST, ROUNDING, ATTACKS)
            ),
            Control("tol", "slider", TOLERANCES, "0.001", "Tolerance", _TOL_HELP),
            Control("tab", "tabs", TABS, RACE, "What to compare", texts=_QUESTIONS),
            Control("etas", "pills", CURVE_ETAS, ("1", "0.1", "0.01"), "Blur η", several, on_tabs=(CURVES,)),
        )

    def compute(self, at: Position, work: Work) -> Race:
        exact = self._run(at, None, work)
        blurred: dict[float, Any] = {}
        for eta in _etas(at):  # one at a time, so that none is timed beside another
            waiting = any(isinstance(run, Pending) for run in blurred.values())
            blurred[eta] = Pending() if waiting else self._run(at, eta, work)
        if isinstance(exact, str):  # only now, so that every curve learns of the refusal
            raise advlab.TooLarge(exact)
        return Race(exact, blurred, solving.attack(self.problem(at), work) if at["tab"] == ATTACKS else None)

    def frame(self, at: Position, result: Race) -> Fields:
        exact, runs = result.exact.solution, result.blurred
        done: dict[float, Any] = {
            eta: getattr(run, "solution", run) for eta, run in runs.items() if isinstance(run, Run | Trace)
        }
        stopped = [_name(eta) for eta, found in ({None: exact} | done).items() if not found.converged]
        refusals = dict.fromkeys(f"**Sinkhorn:** {run}" for run in runs.values() if isinstance(run, str))
        partial = refusals or any(isinstance(run, Pending) for run in runs.values())
        sentence, figures, note = self._answer(at, result)
        notes = [note, *(f"**{name} did not converge** in time." for name in stopped), *refusals]
        kind, least = ("exact error", "") if exact.converged else ("error", "at least ")
        panels = [panel.name for panel in self.layouts[at["tab"]][0] if not panel.overview]
        return {
            "state": "partial" if partial else "bracket" if stopped else state_of(exact),
            "converged": not stopped,
            "title": f"The {kind} at ε = {eps_text(at['eps'])} is {least}**{percent_down(exact.risk)}**",
            "caveat": "" if at["order"] is None else f"Truncated at order {at['order']}.",
            "sentence": sentence,
            "panels": {name: plain(figure) for name, figure in zip(panels, figures, strict=False)},
            "note": " ".join(notes).strip() if panels else "",
        }

    def curves(self, at: Position, work: Work) -> dict[float | None, list[Run | str]] | None:
        if at["tab"] != CURVES:
            return None
        known = {
            eta: [work.known(self._run, here, eta) for here in self.along(at)] for eta in (None, *_etas(at))
        }
        return {eta: [run for run in runs if isinstance(run, Run | str)] for eta, runs in known.items()}

    def overview(self, at: Position, curves: dict[float | None, list[Run | str]]) -> Fields:
        lines = {_name(eta): _solutions(runs) for eta, runs in curves.items()}
        notes = [
            f"Every point is a proven lower bound. {STAIRS} {_CLOCK}",
            filling_note(min(map(len, curves.values())), len(self.main.steps)),
        ]
        if any(isinstance(run, str) for runs in curves.values() for run in runs):
            notes.append(
                "**A curve ends** where its groups no longer fit in memory; a lower order goes further."
            )
        if not all(found.converged for line in lines.values() for found in line):
            notes.append("**Hollow markers** did not converge in time.")
        panels = {
            "risks": self.spanning(comparison_figure(lines)),
            "times": self.spanning(run_time_figure(lines)),
        }
        return {"panels": panels, "note": " ".join(notes)}

    def exports(self, at: Position, work: Work) -> Exports:
        def about(eta: float | None) -> Fields:
            return {"solver": "Sinkhorn" if eta else "LP", "eta": eta, "tol": eta and float(at["tol"])}

        if curves := work.known(self.curves, at):
            rows = [
                about(eta) | record(each) | {"seconds": each.history[-1].seconds}
                for eta, runs in curves.items()
                for each in _solutions(runs)
            ]
            return (), {"runs": rows}
        runs = {None: found.exact} | found.blurred if (found := work.known(self.compute, at)) else {}
        steps = [
            about(eta)
            | {"iteration": step.iteration, "seconds": step.seconds, "lower": step.lower, "upper": step.upper}
            | {"misplaced mass": step.error}
            for eta, run in runs.items()
            for step in (run.solution.history if isinstance(run, Run) else ())
        ]
        samples = [
            about(eta)
            | {column: getattr(run, name)[k] for column, name in _SAMPLED.items()}
            | {"Theorem 9's bound": run.most_iterations, "converged": run.converged}
            for eta, run in runs.items()
            if isinstance(run, Trace)
            for k in range(len(run.iterations))
        ]
        return (), {"histories": steps, "rounding": samples}

    def _run(self, at: Position, eta: float | None, work: Work) -> Any:
        """The LP's if `eta` is None. The three questions are about the paper's Sinkhorn, at one η."""
        tab, blur = at["tab"], None if eta is None else (eta, float(at["tol"]))
        trial = Trial(self.problem(at), blur, MOST_DRAWN if tab == ATTACKS else 0)
        if eta is None:
            return work.get(trial.task("Running the LP"), _SHARE if tab == CURVES else 1.0)
        if tab in _COMPARED:
            return work.optional(trial.traced(), 1.0 if tab == ROUNDING else _SHARE)
        return work.optional(trial.task("Running Sinkhorn"), 1.0 if tab == ATTACKS else _SHARE)

    def _answer(self, at: Position, result: Race) -> Answer:
        exact, tab, chosen = result.exact.solution, at["tab"], float(at["eta"])
        if exact.risk + exact.gap == 0:
            advice = "Raise the truncation order" if at["order"] == 1 else "Raise ε, or add classes"
            advice = advice if len(self.data.classes) > 1 else "Add a class"
            sentence = f"No points can meet here, so both solvers prove 0% at once. {advice}."
            return sentence, _blank("Nothing meets."), ""
        runs = {None: result.exact} | result.blurred
        endings = " ".join(dict.fromkeys(_ending(eta, run) for eta, run in runs.items())).strip()
        if result.attack and isinstance(blurred := runs[chosen], Run):
            sentence, figures, note = self._attacks(result.attack, blurred)
            return sentence if exact.converged and blurred.solution.converged else endings, figures, note
        traces = {eta: run for eta, run in sorted(result.blurred.items()) if isinstance(run, Trace)}
        if exact.converged and chosen in traces:
            return {RACE: _race, COST: _cost, ROUNDING: _rounding}[tab](exact, traces, chosen)
        left, right = _blank("Sinkhorn has no result yet." if exact.converged else "The LP has not finished.")
        note = ""
        if result.attack:
            left, note = moves_figure(self.data, result.attack, view=self.projection), self.projection.note
        return endings, (left, right), note

    def _attacks(self, sharp: Solution, blurred: Run) -> Answer:
        found, count, view = blurred.solution, meeting_count(sharp), self.projection
        sentence = (
            f"The LP's attack uses **{counted(count, 'group')}**. Sinkhorn's uses **{blurred.meetings:,}**, "
            f"and puts the error between {percent_down(found.risk)} and {percent_up(found.risk + found.gap)}."
        )
        figures = moves_figure(self.data, sharp, view=view), moves_figure(self.data, found, view=view)
        notes = ["A line is a move to a meeting point, and fainter with less mass."]
        if max(count, blurred.meetings) > MOST_DRAWN:
            share = percent_down(blurred.share_kept)
            notes.append(f"The {MOST_DRAWN:,} heaviest groups are drawn: {share} of Sinkhorn's error.")
        if count:
            notes.append(_zoom_in(figures, view(heaviest_meetings(sharp).centers), sharp.eps))
        return sentence, figures, " ".join([*notes, effort_note(sharp), view.note])


def python_code(at: Position) -> str:
    """Sinkhorn at the visitor's settings, for the end of the downloaded script."""
    etas = [*map(float, at["etas"] if at["tab"] == CURVES else [at["eta"]])]
    blur = {"method": "sinkhorn", "tol": float(at["tol"]), "time_limit": 60}
    return (
        'options = {"norm": solution.norm, "order": solution.order, "weights": data.weights}\n'
        'options["reach"] = solution.reach\n'
        f"blur = {json.dumps(blur)}\n"
        f"for eta in {etas}:\n"
        '    print(f"Sinkhorn at eta {eta}, for up to a minute:", flush=True)\n'
        "    blurred = advlab.solve(data.X, data.y, solution.eps, eta=eta, **options, **blur)\n"
        "    print(blurred.risk, blurred.gap)"
    )


def _etas(at: Position) -> list[float]:
    """The chosen one runs first."""
    etas = at["etas"] if at["tab"] == CURVES else (at["eta"], *_COMPARED.get(at["tab"], ()))
    return list(dict.fromkeys(map(float, etas)))


def _name(eta: float | None) -> str:
    return "LP" if eta is None else f"η = {eta:g}"


def _blank(words: str) -> tuple[go.Figure, go.Figure]:
    return style.message(words, height=300), style.message(words, height=300)


def _zoom_in(figures: Sequence[go.Figure], places: Floats, eps: float) -> str:
    """Frame most of the meeting `places`, if they take up only a corner of the picture."""
    low, high = np.quantile(places, [0.1, 0.9], axis=0) + np.array([[-eps], [eps]])
    whole = figures[0].layout.xaxis.range, figures[0].layout.yaxis.range
    if not eps or 2 * (high - low).max() > np.ptp(whole, axis=1).max():
        return ""
    for figure in figures:
        figure.update_layout(xaxis_range=(low[0], high[0]), yaxis_range=(low[1], high[1]))
    return "It is zoomed in on where most groups meet."


def _race(exact: Solution, traces: Traces, chosen: float) -> Answer:
    found = traces[chosen]
    sentence = (
        f"The LP proves it {_took(exact.history[-1].seconds, True)}. Sinkhorn at {_name(chosen)} reaches "
        f"{percent_down(found.after[-1])} {_took(found.seconds[-1], found.converged)}, "
        f"which is {_short(exact, found)}."
    )
    note = (
        "A line falls as a solver's attack gets better. Sinkhorn stops on a floor (dotted), set by its blur "
        "or, for a small η, its tolerance. An LP iteration brings in many groups; "
        f"a Sinkhorn iteration corrects one class. {_CLOCK}"
    )
    timed, by_iteration = (race.closing_figure(exact, traces, chosen, each) for each in (True, False))
    return sentence, (timed, by_iteration), note


def _cost(exact: Solution, traces: Traces, chosen: float) -> Answer:
    endings = [
        f"{_name(eta)} {'takes' if traces[eta].converged else 'was stopped after'} "
        f"**{counted(int(traces[eta].iterations[-1]), 'iteration')}** and ends {_short(exact, traces[eta])}"
        for eta in dict.fromkeys([chosen, min(traces)])
    ]
    note = (
        "The paper's Theorem 9 bounds the iterations for the worst data, so real ones stay far below it. "
        "It grows as 1/η. Where still less blur ends no closer, the tolerance is the limit."
    )
    figures = race.iterations_figure(traces), race.bias_figure(traces, exact.risk)
    return f"Sinkhorn at {'; '.join(endings)}.", figures, note


def _rounding(exact: Solution, traces: Traces, chosen: float) -> Answer:
    found = traces[chosen]
    sentence = (
        f"Sinkhorn's last masses suggest {style.percent(found.before[-1], 2)}, but are no attack. Rounding "
        f"moves {found.moved[-1]:.2g} of mass, where Theorem 12 allows {found.most_moved[-1]:.2g}, and makes "
        f"one that forces **{percent_down(found.after[-1], 2)}**."
    )
    note = (
        "Rounding scales down the groups of points that spend more mass than they have, and leaves spare "
        "mass at home. **Before** it, the error is no bound, and may lie above the exact one. **After** it, "
        "the error is proven. Each marker shows what stopping at that iteration would give."
    )
    return sentence, (race.rounding_figure(found, exact.risk), race.moved_figure(found)), note


def _short(exact: Solution, found: Trace) -> str:
    return f"**{race.points(exact.risk - found.after[-1])} short**"


def _ending(eta: float | None, run: Run | Trace | str | Pending | None) -> str:
    if isinstance(run, Pending):
        return "Sinkhorn is running…"
    if isinstance(run, str):
        return "Sinkhorn cannot start: try a lower order or ε."
    if not isinstance(run, Run):
        return ""
    found = run.solution
    return (
        f"{_name(eta)}: **{percent_down(found.risk)}** {_took(found.history[-1].seconds, found.converged)}."
    )


def _solutions(runs: list[Run | str]) -> list[Solution]:
    return [run.solution for run in runs if isinstance(run, Run)]


def _took(seconds: float, converged: bool | None) -> str:
    duration = f"{seconds:.1f} s" if seconds >= 0.9995 else f"{math.ceil(1000 * seconds)} ms"
    return f"{'in' if converged else 'when stopped after'} {duration}"
