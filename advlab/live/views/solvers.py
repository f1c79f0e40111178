"""The Solvers page's view: the exact solver beside Sinkhorn, on three tabs."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass

from advlab.adversarial.solution import Solution
from advlab.core.progress import Step
from advlab.datasets.reading.options import counted
from advlab.engine.work import Pending, Work
from advlab.export.records import record
from advlab.live.view import Control, Fields, Position
from advlab.live.views.figures import STAIRS, Exports, FigureView, Panel, effort_note, filling_note, plain
from advlab.live.views.problem import state_of
from advlab.plots import convergence
from advlab.plots.common import style
from advlab.plots.common.style import percent_down, percent_up
from advlab.plots.solvers import (
    MOST_DRAWN,
    comparison_figure,
    marginals_figure,
    moves_figure,
    run_time_figure,
)
from advlab.studies import solving
from advlab.studies.problem import eps_text
from advlab.studies.trials import Run, Trial, meeting_count

LP, SINKHORN = "LP", "Sinkhorn"
RACE, ATTACKS, CURVES = TABS = "Race", "Sharp and blurred", "Every budget"
ETAS = ("0.0001", "0.001", "0.003", "0.01", "0.03", "0.1", "0.3", "1")
CURVE_ETAS = ("1", "0.5", "0.3", "0.2", "0.1", "0.03", "0.01", "0.001")
TOLERANCES = ("0.000001", "0.00001", "0.0001", "0.001", "0.01", "0.1")
_ETA_HELP = "How much Sinkhorn blurs the attack. Less blur comes closer to the exact error, and takes longer."
_TOL_HELP = "Sinkhorn stops once this little of the mass is misplaced. Rounding then repairs the rest."
_CLOCK = "Times are processor time on one core, with finding the groups and without compilation."
_RACE_NOTE = (
    "The exact error lies between each solver's solid and dashed line. An LP iteration is a round of new "
    f"groups, and a Sinkhorn iteration rescales one class. {_CLOCK}"
)
_FIXED_MARGIN = {
    "l": 62,
    "r": 16,
    "b": 46,
    "autoexpand": False,
}  # fitting margins would draw each frame twice
_CURVE_SHARE = 0.5  # of the seconds, for each of the several solves on that tab

Runs = dict[str, Run | str | Pending]  # by name; text is the reason for a refusal


@dataclass(frozen=True)
class Race:
    """`attack` is the LP's attack of least effort, on the tab that draws it."""

    runs: Runs
    attack: Solution | None = None


class SolversView(FigureView):
    premise = (
        "The linear program (LP) finds the exact attack. Sinkhorn finds a blurred one by simple rescaling."
    )
    layouts = {  # noqa: RUF012
        RACE: [
            [
                Panel("by_time", "Bounds against time", "Both solvers' bounds against time"),
                Panel("by_iteration", "Bounds against iterations", "Both solvers' bounds against iterations"),
            ],
            [
                Panel(
                    "marginals",
                    "Sinkhorn's misplaced mass, which jumps each time η is halved",
                    "Sinkhorn's error in the marginals",
                    below=True,
                ),
                Panel(
                    "gaps",
                    "The gap between each solver's bounds",
                    "The gap between each solver's bounds",
                    below=True,
                ),
            ],
        ],
        ATTACKS: [
            [
                Panel("lp", "LP: sharp", "The attack of LP"),
                Panel("sinkhorn", "Sinkhorn: blurred", "The attack of Sinkhorn"),
            ]
        ],
        CURVES: [
            [
                Panel(
                    "risks", "What each proves", "The error that each solver proves against ε", overview=True
                ),
                Panel("times", "How long each takes", "Each solver's run time against ε", overview=True),
            ]
        ],
    }

    def own_controls(self) -> tuple[Control, ...]:
        return (
            Control("eta", "slider", ETAS, "0.1", "Blur η", _ETA_HELP, on_tabs=(RACE, ATTACKS)),
            Control("tol", "slider", TOLERANCES, "0.001", "Tolerance", _TOL_HELP),
            Control("tab", "tabs", TABS, RACE, "What to compare"),
            Control(
                "etas",
                "pills",
                CURVE_ETAS,
                ("1", "0.1", "0.01"),
                "Blur η",
                f"Sinkhorn gets one curve for each. {_ETA_HELP}",
                on_tabs=(CURVES,),
            ),
        )

    def compute(self, at: Position, work: Work) -> Race:
        runs: Runs = {}
        for name in self._blurs(at):  # one at a time, so that none is timed beside another
            waiting = any(isinstance(run, Pending) for run in runs.values())
            runs[name] = Pending() if waiting else self._run(at, name, work)
        sharp = at["tab"] == ATTACKS and isinstance(runs[LP], Run)
        return Race(runs, solving.attack(self.problem(at), work) if sharp else None)

    def frame(self, at: Position, result: Race) -> Fields:
        runs = result.runs
        done = {name: run.solution for name, run in runs.items() if isinstance(run, Run)}
        unfinished = not all(found.converged for found in done.values())
        fields: Fields = {
            "state": "partial" if len(done) < len(runs) else "bracket" if unfinished else state_of(done[LP]),
            "converged": not unfinished,
            "title": _title(at, done),
            "caveat": "" if at["order"] is None else f"Truncated at order {at['order']}.",
            "sentence": " ".join(_ending(name, run, at["tab"]) for name, run in runs.items()),
        }
        if LP in done and done[LP].risk + done[LP].gap == 0:
            advice = "Raise the truncation order" if at["order"] == 1 else "Raise ε, or add classes"
            advice = advice if len(self.data.classes) > 1 else "Add a class"
            fields["sentence"] = (
                f"No points can meet here, so both solvers prove an error of 0% at once. {advice}."
            )
        if at["tab"] == CURVES:
            return fields
        fields |= self._race(at, runs) if at["tab"] == RACE else self._attacks(result)
        refusals = [f"**{name}:** {run}" for name, run in runs.items() if isinstance(run, str)]
        return fields | ({"note": " ".join(refusals)} if refusals else {})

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
        race = work.known(self.compute, at)
        rows = [
            about[name]
            | {"iteration": step.iteration, "seconds": step.seconds, "lower": step.lower, "upper": step.upper}
            | {"misplaced mass": step.error}
            for name, steps in _histories(race.runs if race else {}).items()
            for step in steps
        ]
        return (), {"histories": rows}

    def _blurs(self, at: Position) -> dict[str, tuple[float, float] | None]:
        etas = {f"η = {eta}": eta for eta in at["etas"]} if at["tab"] == CURVES else {SINKHORN: at["eta"]}
        return {LP: None} | {name: (float(eta), float(at["tol"])) for name, eta in etas.items()}

    def _run(self, at: Position, name: str, work: Work) -> Run | str | Pending:
        problem, curves = self.problem(at), at["tab"] == CURVES
        trial = Trial(problem, self._blurs(at)[name], 0 if curves else MOST_DRAWN)
        ask = work.get if name == LP else work.optional
        return ask(trial.task(f"Running {name}"), _CURVE_SHARE if curves else 1.0)

    def _race(self, at: Position, runs: Runs) -> Fields:
        # The bounds of iteration 0 need no work, and would take up most of a logarithmic axis.
        histories = {
            name: [s for s in steps if s.iteration] or steps for name, steps in _histories(runs).items()
        }
        axes: dict[str, convergence.Axis] = {"by_time": "seconds", "by_iteration": "iteration"}
        figures = {
            key: convergence.span_decades(
                convergence.bounds_figure(
                    histories, against=axis, y_title="Proven bounds on the error", percent=True, log_x=True
                )
            )
            .update_yaxes(range=[-0.03, 1.03], automargin=False)
            .update_xaxes(automargin=False)
            .update_layout(margin=_FIXED_MARGIN)
            for key, axis in axes.items()
        }
        figures["marginals"] = marginals_figure(histories.get(SINKHORN, ()), float(at["tol"]))
        figures["gaps"] = convergence.error_figure(histories)
        return {"panels": {key: plain(figure) for key, figure in figures.items()}, "note": _RACE_NOTE}

    def _attacks(self, race: Race) -> Fields:
        panels, notes = (
            {},
            ["A line is a move to a meeting point. The fainter it is, the less mass it carries."],
        )
        for name, run in race.runs.items():
            if not isinstance(run, Run):
                words = (
                    f"{name} {'is running…' if isinstance(run, Pending) else 'has no attack to show here.'}"
                )
                panels[name.lower()] = plain(style.message(words, height=300))
                continue
            shown = race.attack if name == LP and race.attack else run.solution
            panels[name.lower()] = plain(moves_figure(self.data, shown, view=self.projection))
            count = meeting_count(shown) if shown is race.attack else run.meetings
            notes.append(f"**{name} uses {counted(count, 'group')}**{'' if count > MOST_DRAWN else '.'}")
            if count > MOST_DRAWN:
                share = "" if name == LP else f", which cause {percent_down(run.share_kept)} of its error,"
                notes[-1] += f"; the {MOST_DRAWN:,} heaviest{share} are drawn."
        notes += [effort_note(race.attack) if race.attack else "", self.projection.note]
        return {"panels": panels, "note": " ".join(notes)}


def python_code(at: Position) -> str:
    """Sinkhorn at the visitor's settings, for the end of the downloaded script."""
    etas = [*map(float, at["etas"] if at["tab"] == CURVES else [at["eta"]])]
    blur = {"method": "sinkhorn", "tol": float(at["tol"]), "time_limit": 60}
    return (
        'options = {"norm": solution.norm, "order": solution.order, "weights": data.weights}\n'
        f"blur = {json.dumps(blur)}\n"
        f"for eta in {etas}:\n"
        '    print(f"Sinkhorn at eta {eta}, for up to a minute:", flush=True)\n'
        "    blurred = advlab.solve(data.X, data.y, solution.eps, eta=eta, **options, **blur)\n"
        "    print(blurred.risk, blurred.gap)"
    )


def _title(at: Position, done: dict[str, Solution]) -> str:
    here = f"at ε = {eps_text(at['eps'])}"
    if LP not in done:
        return f"No answer {here}"
    title = f"LP proves **{percent_down(done[LP].risk)}** {here}"
    if blurred := [found.risk for name, found in done.items() if name != LP]:
        title += f", and Sinkhorn {'up to ' * (len(blurred) > 1)}**{percent_down(max(blurred))}**"
    return title


def _ending(name: str, run: Run | str | Pending, tab: str) -> str:
    if isinstance(run, Pending):
        return f"{name} is running…"
    if isinstance(run, str):
        return f"{name} cannot start: try a lower order or ε."
    found, last = run.solution, run.solution.history[-1]
    took = f"{'in' if found.converged else 'when stopped after'} {_duration(last.seconds)}"
    if tab == CURVES:
        return f"{name}: **{percent_down(found.risk)}** {took}."
    result = f"proves {percent_down(found.risk)} to {percent_up(found.risk + found.gap)}"
    if found.converged and name == LP:
        result = f"closes its gap at {percent_down(found.risk)}"
    return f"{name} {result} {took} and {counted(last.iteration, 'iteration')}."


def _histories(runs: Runs) -> dict[str, Sequence[Step]]:
    """A run that is under way has reported its steps so far."""
    found = {
        name: run.solution.history if isinstance(run, Run) else getattr(run, "partial", None)
        for name, run in runs.items()
    }
    return {name: steps for name, steps in found.items() if steps}


def _solutions(curves: dict[str, list[Run | str]]) -> dict[str, list[Solution]]:
    return {name: [run.solution for run in runs if isinstance(run, Run)] for name, runs in curves.items()}


def _duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 0.9995 else f"{math.ceil(1000 * seconds)} ms"
