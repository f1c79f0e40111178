"""The Solvers page's view: the exact solver beside Sinkhorn, one question a tab."""

import json
import math
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

import advlab
from advlab.adversarial.entropic.theorems import Trace
from advlab.adversarial.solution import Solution
from advlab.datasets.reading.options import counted
from advlab.engine.task import Task
from advlab.engine.work import Pending, Work
from advlab.export.records import record
from advlab.live.view import Control, Fields, Position
from advlab.live.views.figures import STAIRS, Exports, FigureView, Panel, effort_note, filling_note, plain
from advlab.live.views.problem import state_of
from advlab.plots import race
from advlab.plots.common import style
from advlab.plots.common.style import percent_down, percent_up
from advlab.plots.convergence import Axis
from advlab.plots.solvers import (
    MOST_DRAWN,
    comparison_figure,
    moves_figure,
    run_time_figure,
)
from advlab.studies import solving
from advlab.studies.problem import eps_text
from advlab.studies.trials import Run, Trial, meeting_count

LP, SINKHORN = "LP", "Sinkhorn"
RACE, COST, ROUNDING, ATTACKS, CURVES = TABS = "Race", "Cost", "Rounding", "Sharp and blurred", "Every budget"
ETAS = ("0.0001", "0.001", "0.003", "0.01", "0.03", "0.1", "0.3", "1")
CURVE_ETAS = ("1", "0.5", "0.3", "0.2", "0.1", "0.03", "0.01", "0.001")
TOLERANCES = ("0.000001", "0.00001", "0.0001", "0.001", "0.01", "0.1")
_COMPARED = {RACE: ("0.3", "0.1", "0.03", "0.01"), COST: ("1", "0.3", "0.1", "0.03", "0.01", "0.003")}
_QUESTIONS = ("How fast?", "What does η cost?", "What does rounding do?", ATTACKS, CURVES)
_ETA_HELP = "How much Sinkhorn blurs the attack. Less blur comes closer to the exact error, and takes longer."
_TOL_HELP = "Sinkhorn stops once this little of the mass is misplaced. Rounding then repairs the rest."
_CLOCK = "Times are processor time on one core, with finding the groups and without compilation."
_PAPERS = "This is the paper's Sinkhorn, which keeps one η. On the other tabs it lowers η in stages."
_SHARE = 0.5  # of the seconds, for each solve where there are several

Answer = tuple[str, dict[str, go.Figure], str]  # a sentence, the figures and a note
Runs = dict[str, Any]  # by name: a Run or a Trace, Pending, or the reason for a refusal


@dataclass(frozen=True)
class Race:
    """`attack` is the LP's attack of least effort, on the tab that draws it."""

    runs: Runs
    attack: Solution | None = None


def _row(*panels: tuple[str, str], overview: bool = False) -> list[list[Panel]]:
    return [[Panel(name, title, title, overview=overview) for name, title in panels]]


class SolversView(FigureView):
    premise = (
        "Two ways to find the attack: the linear program (LP) is exact, and Sinkhorn is simple but blurs it."
    )
    layouts = {  # noqa: RUF012
        RACE: _row(("seconds", "Closing in, against time"), ("iteration", "Closing in, against iterations")),
        COST: _row(("iterations", "Less blur takes longer"), ("bias", "More blur ends further off")),
        ROUNDING: _row(("values", "The error, before and after rounding"), ("moved", "How much it changes")),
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
        runs: Runs = {}
        for name in self._blurs(at):  # one at a time, so that none is timed beside another
            waiting = any(isinstance(run, Pending) for run in runs.values())
            runs[name] = Pending() if waiting else self._run(at, name, work)
        sharp = at["tab"] == ATTACKS and isinstance(runs[LP], Run)
        return Race(runs, solving.attack(self.problem(at), work) if sharp else None)

    def frame(self, at: Position, result: Race) -> Fields:
        runs, tab = result.runs, at["tab"]
        if not isinstance(runs[LP], Run):
            raise advlab.TooLarge(runs[LP])
        exact: Solution = runs[LP].solution
        done: Runs = {
            name: getattr(run, "solution", run) for name, run in runs.items() if isinstance(run, Run | Trace)
        }
        finished = all(found.converged for found in done.values())
        kind, least = ("exact error", "") if exact.converged else ("error", "at least ")
        fields: Fields = {
            "state": state_of(exact) if finished else "bracket",
            "converged": finished,
            "title": f"The {kind} at ε = {eps_text(at['eps'])} is {least}**{percent_down(exact.risk)}**",
            "caveat": "" if at["order"] is None else f"Truncated at order {at['order']}.",
        }
        if any(isinstance(run, Pending | str) for run in runs.values()):
            fields["state"] = "partial"
        if exact.risk + exact.gap == 0:
            advice = "Raise the truncation order" if at["order"] == 1 else "Raise ε, or add classes"
            advice = advice if len(self.data.classes) > 1 else "Add a class"
            fields["sentence"] = f"No points can meet here, so both solvers prove 0% at once. {advice}."
            return fields | self._blank(tab, "Nothing meets.")
        answers = {RACE: _race, COST: _cost, ROUNDING: _rounding}
        if tab in answers and len(done) > 1 and exact.converged:
            sentence, figures, note = answers[tab](done, _name(at["eta"]))
            fields |= {"panels": {name: plain(figure) for name, figure in figures.items()}, "note": note}
        else:
            runs = {name: runs[name] for name in runs if tab == CURVES or name in list(runs)[:2]}
            sentence = " ".join(dict.fromkeys(_ending(name, run, tab) for name, run in runs.items()))
            fields |= (
                self._attacks(result)
                if tab == ATTACKS
                else self._blank(
                    tab,
                    "Sinkhorn has no result yet."
                    if exact.converged
                    else "There is no exact error yet to measure against.",
                )
            )
        notes = [
            fields.get("note", ""),
            *(f"**{name} did not converge** in time." for name, found in done.items() if not found.converged),
            *dict.fromkeys(f"**Sinkhorn:** {run}" for run in runs.values() if isinstance(run, str)),
        ]
        return fields | {"sentence": sentence} | ({} if tab == CURVES else {"note": " ".join(notes).strip()})

    def curves(self, at: Position, work: Work) -> dict[str, list[Run | str]] | None:
        if at["tab"] != CURVES:
            return None
        known = {
            name: [work.known(self._run, here, name) for here in self.along(at)] for name in self._blurs(at)
        }
        return {name: [run for run in runs if isinstance(run, Run | str)] for name, runs in known.items()}

    def overview(self, at: Position, curves: dict[str, list[Run | str]]) -> Fields:
        lines = _solutions(curves)
        notes = [
            f"Every point is a proven lower bound. {STAIRS} {_CLOCK}",
            filling_note(min(map(len, curves.values())), len(self.main.steps)),
        ]
        if any(len(lines[name]) < len(runs) for name, runs in curves.items()):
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
        about = {
            name: {"solver": SINKHORN if blur else LP}
            | dict(zip(("eta", "tol"), blur or (None, None), strict=True))
            for name, blur in self._blurs(at).items()
        }
        if curves := work.known(self.curves, at):
            rows = [
                about[name] | record(each) | {"seconds": each.history[-1].seconds}
                for name, line in _solutions(curves).items()
                for each in line
            ]
            return (), {"runs": rows}
        runs = found.runs if (found := work.known(self.compute, at)) else {}
        steps = [
            about[name]
            | {"iteration": step.iteration, "seconds": step.seconds, "lower": step.lower, "upper": step.upper}
            | {"misplaced mass": step.error}
            for name, run in runs.items()
            for step in (run.solution.history if isinstance(run, Run) else ())
        ]
        columns = (
            "iteration",
            "error before rounding",
            "error after rounding",
            "mass moved",
            "Theorem 12's bound",
        )
        samples = [
            about[name]
            | dict(zip(columns, row, strict=True))
            | {"Theorem 9's bound": run.most_iterations, "converged": run.converged}
            for name, run in runs.items()
            if isinstance(run, Trace)
            for row in zip(run.iterations, run.before, run.after, run.moved, run.most_moved, strict=True)
        ]
        return (), {"histories": steps, "rounding": samples}

    def _blurs(self, at: Position) -> dict[str, tuple[float, float] | None]:
        """The chosen η runs first."""
        tab = at["tab"]
        etas = at["etas"] if tab == CURVES else (at["eta"], *_COMPARED.get(tab, ()))
        names = {SINKHORN if tab == ATTACKS else _name(eta): eta for eta in etas}
        return {LP: None} | {name: (float(eta), float(at["tol"])) for name, eta in names.items()}

    def _run(self, at: Position, name: str, work: Work) -> Any:
        tab = at["tab"]
        trial = Trial(self.problem(at), self._blurs(at)[name], MOST_DRAWN if tab == ATTACKS else 0)
        if name == LP:
            return work.get(trial.task("Running the LP"), _SHARE if tab == CURVES else 1.0)
        task: Task[Any] = trial.traced() if tab in (COST, ROUNDING) else trial.task("Running Sinkhorn")
        return work.optional(task, 1.0 if tab in (ROUNDING, ATTACKS) else _SHARE)

    def _blank(self, tab: str, words: str) -> Fields:
        panels = (panel.name for panel in self.layouts[tab][0] if not panel.overview)
        return {"panels": dict.fromkeys(panels, plain(style.message(words, height=300)))}

    def _attacks(self, result: Race) -> Fields:
        panels, notes = (
            {},
            ["A line is a move to a meeting point. The fainter it is, the less mass it carries."],
        )
        for name, run in result.runs.items():
            if not isinstance(run, Run):
                words = (
                    f"{name} {'is running…' if isinstance(run, Pending) else 'has no attack to show here.'}"
                )
                panels[name.lower()] = plain(style.message(words, height=300))
                continue
            shown = result.attack if name == LP and result.attack else run.solution
            panels[name.lower()] = plain(moves_figure(self.data, shown, view=self.projection))
            count = meeting_count(shown) if shown is result.attack else run.meetings
            notes.append(f"**{name} uses {counted(count, 'group')}**{'' if count > MOST_DRAWN else '.'}")
            if count > MOST_DRAWN:
                share = "" if name == LP else f", which cause {percent_down(run.share_kept)} of its error,"
                notes[-1] += f"; the {MOST_DRAWN:,} heaviest{share} are drawn."
        notes += [effort_note(result.attack) if result.attack else "", self.projection.note]
        return {"panels": panels, "note": " ".join(notes)}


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


def _name(eta: str) -> str:
    return f"η = {eta}"


def _by_eta(done: Runs) -> dict[float, Any]:
    """Sinkhorn's runs, from the least blur up."""
    return dict(
        sorted((float(name.removeprefix(_name(""))), run) for name, run in done.items() if name != LP)
    )


def _race(done: Runs, chosen: str) -> Answer:
    exact, blurred = done[LP], _by_eta(done)
    histories = {LP: exact.history} | {_name(f"{eta:g}"): blurred[eta].history for eta in reversed(blurred)}
    sentence = f"The LP gets there {_took(exact)}."
    if found := done.get(chosen):
        sentence += (
            f" Sinkhorn at {chosen} proves {percent_down(found.risk)} {_took(found)}, which is "
            f"**{race.points(max(exact.risk - found.risk, 0))} short**."
        )
    note = (
        "A line falls as a solver's attack gets better. Sinkhorn ends on a floor (dotted), set by its blur "
        "or, for a small η, its tolerance. An LP iteration brings in many groups; "
        f"a Sinkhorn iteration corrects one class. {_CLOCK}"
    )
    axes: tuple[Axis, ...] = "seconds", "iteration"
    return sentence, {axis: race.closing_figure(histories, exact.risk, axis) for axis in axes}, note


def _cost(done: Runs, chosen: str) -> Answer:
    exact, traces = done[LP].risk, _by_eta(done)
    endings = [
        f"{name} {'takes' if found.converged else 'was stopped after'} "
        f"**{counted(int(found.iterations[-1]), 'iteration')}** and ends "
        f"**{race.points(max(exact - found.after[-1], 0))} short**"
        for name in dict.fromkeys([chosen, _name(f"{min(traces):g}")])
        if (found := done.get(name))
    ]
    note = f"Theorem 9 bounds the iterations for any data, so real ones stay far below it. {_PAPERS}"
    figures = {"iterations": race.iterations_figure(traces), "bias": race.bias_figure(traces, exact)}
    return f"Sinkhorn at {'; '.join(endings)}.", figures, note


def _rounding(done: Runs, chosen: str) -> Answer:
    found: Trace = done[chosen]
    sentence = (
        f"Sinkhorn's last masses suggest {style.percent(found.before[-1], 2)}, but do not add up to each "
        f"point's own. Rounding moves {found.moved[-1]:.2g} of mass so that they do, and that attack "
        f"forces **{percent_down(found.after[-1], 2)}**."
    )
    note = f"Rounding scales down the groups of overspent points, and leaves spare mass at home. {_PAPERS}"
    figures = {"values": race.rounding_figure(found, done[LP].risk), "moved": race.moved_figure(found)}
    return sentence, figures, note


def _ending(name: str, run: Run | Trace | str | Pending | None, tab: str) -> str:
    if run is None or isinstance(run, Trace):
        return ""
    if isinstance(run, Pending):
        return "Sinkhorn is running…"
    if isinstance(run, str):
        return f"{name if tab == CURVES else SINKHORN} cannot start: try a lower order or ε."
    found, last = run.solution, run.solution.history[-1]
    took = _took(found)
    if tab == CURVES:
        return f"{name}: **{percent_down(found.risk)}** {took}."
    result = f"proves {percent_down(found.risk)} to {percent_up(found.risk + found.gap)}"
    if found.converged and name == LP:
        result = f"closes its gap at {percent_down(found.risk)}"
    return f"{name} {result} {took} and {counted(last.iteration, 'iteration')}."


def _solutions(curves: dict[str, list[Run | str]]) -> dict[str, list[Solution]]:
    return {name: [run.solution for run in runs if isinstance(run, Run)] for name, runs in curves.items()}


def _took(found: Solution) -> str:
    seconds = found.history[-1].seconds
    duration = f"{seconds:.1f} s" if seconds >= 0.9995 else f"{math.ceil(1000 * seconds)} ms"
    return f"{'in' if found.converged else 'when stopped after'} {duration}"
