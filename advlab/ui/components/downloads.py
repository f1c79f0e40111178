"""The Download button of the adversarial pages: tables, the solution, figures and Python."""

import io
import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

import advlab
from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.solution import Solution
from advlab.datasets.reading.options import counted, listed
from advlab.datasets.reading.reach import amounts_of, left_out_notice, meaning
from advlab.engine.work import Work
from advlab.export import arrays, script
from advlab.export import tables as csv
from advlab.export.curve_figure import curve_svg
from advlab.export.records import status
from advlab.live import assets
from advlab.live.views.figures import Exports
from advlab.studies import solving
from advlab.studies.problem import UPLOAD, Settings, eps_text
from advlab.ui import STATIC, internals
from advlab.ui.components.widgets import markdown_text
from advlab.ui.state import controls, settings, upload

_FIGURES_JS = (STATIC / "figure_downloads.js").read_text(encoding="utf-8")
_FIGURES_CSS = assets.read("static/controls.css", "static/layout.css")
_SCRIPT_SECONDS = 60.0  # the script's time limit, where the page's own work did not finish
_CURVE_SECONDS = 4.0  # and that for each point of a curve, as on the page
_KEY = "downloads"
_PAGE_NUMBERS = "The numbers on this page."


@st.fragment
def offer(
    problem: Settings,
    *,
    exports: Callable[[], Exports] = lambda: ((), {}),
    attack_tables: Mapping[str, Callable[[Settings, Solution], Any]] | None = None,
    sample: Settings | None = None,
    code: str | None = None,
    soft_labels: bool = False,
) -> None:
    """Draw the button. Nothing is computed until it is opened, and no file until it is asked for.

    `exports` gives a curve and tables, as far as they are known; without a curve, it is what has been solved
    along the slider. Those tables are for the `sample`, if the page takes one. `attack_tables` are made from
    the attack that the pictures show. `code` goes at the end of the Python, where `advlab`, `data`,
    `solution` and a single `curve` are defined. `soft_labels` adds the cross-entropy's probabilities to the
    Points table.
    """
    about = "Take these results away: tables, figures for slides, the proof, and Python that repeats them."
    menu = st.popover("Download", icon=":material/download:", help=about, key=_KEY, on_change="rerun")
    if not menu.open:
        return

    def known() -> Exports:
        """Asked again for each file, since the page goes on filling in under the open menu."""
        curve, tables = exports()
        budgets = problem.grid.including(problem.eps)
        along = (
            problem.at(eps=eps, order=order)
            for order in dict.fromkeys([problem.order, None])
            for eps in budgets
        )
        return curve or [*filter(None, map(_known_solution, along))], tables

    with menu, st.container(width=480, key="download_menu"):
        if notice := left_out_notice(problem.data):
            st.caption(markdown_text(notice))
        files, figures, python, live = st.tabs(["Tables and proof", "Figures", "Python", "Live picture"])
        with files:
            _files(problem, sample or problem, known, attack_tables or {}, soft_labels)
        with figures:
            _figures(problem, sample, lambda: known()[0])
        with python:
            text = python_for(problem, known()[0], code)
            st.code(text, height=260 if text.count("\n") > 10 else "content")
            if problem.source == UPLOAD:
                st.caption("Run it in the folder that holds your file.")
            _button(
                "Script (.py)", f"{_stem(problem, at_eps=True)}.py", text.encode, "These lines as a file."
            )
        with live:
            from advlab.ui.components import explorer_download  # the first picture need not wait for it

            explorer_download.offer(problem)


def is_open() -> bool:
    return bool(st.session_state.get(_KEY))


def python_for(problem: Settings, curve: Sequence[Solution] = (), code: str | None = None) -> str:
    """The script that reproduces `problem` and the exact solver's points on `curve`."""
    exact = [solution for solution in curve if solution.method == "lp"]
    curves: dict[int | None, list[float]] = {}
    for solution in exact:
        curves.setdefault(solution.order, []).append(float(solution.eps))
    if code and not curves:
        curves[problem.order] = [problem.eps]
    here = _known_solution(problem)
    finished = here is not None and here.converged
    shown = Work("").known(solving.attack, problem)
    lines = script.script(
        _data_code(problem),
        (problem.eps, problem.norm, problem.order),
        curves,
        weighted=problem.data.weights is not None,
        reach=None if problem.data.reach is None else problem.data.reach.tolist(),
        time_limit=None if finished else _SCRIPT_SECONDS,
        effort_limit=None if shown and shown.least_effort else _SCRIPT_SECONDS,
        curve_limit=None if finished and all(found.converged for found in exact) else _CURVE_SECONDS,
        extra=code,
    )
    notes = textwrap.wrap(left_out_notice(problem.data), 100)  # it quotes names without their line ends
    return "".join(f"# {line}\n" for line in notes) + lines


def _known_solution(problem: Settings) -> Solution | None:
    return Work("").known(solving.solution, problem)


def _data_code(problem: Settings) -> str:
    values = settings.sources().fitted(controls.current())
    entry = settings.sources().entry_for(values.data)
    if entry is None or settings.sources().resolve(values).data_key != problem.data_key:
        return script.listing(problem.data)
    choice: dict[str, Any] = {
        "classes": list(problem.data.classes) if values.classes else None,
        "seed": values.seed,
    }
    count = values.n or entry.default_per_class
    if values.data != UPLOAD:
        whole = count == entry.max_per_class and entry.image_shape is None and entry.default_spread is None
        return script.loading(entry.name, per_class=None if whole else count, spread=values.spread, **choice)
    if (file := upload.current()) is None:
        return script.listing(problem.data)
    choice["per_class"] = count if count < entry.max_per_class else None
    return script.reading(file.name, file.options, **choice)


def _figures(problem: Settings, sample: Settings | None, curve: Callable[[], Sequence[Solution]]) -> None:
    norm = NORMS[problem.norm].symbol
    if sample is None and curve():
        about = "The error against ε for a paper, as far as it is solved: labelled axes, no headline."
        figure = partial(curve_svg, steps=problem.grid.values, x_title=f"attack budget ε ({norm})")
        _button("Curve (.svg)", f"{_stem(problem)}-curve.svg", lambda: figure(curve()), about)
    st.caption("For a slide: each figure on the page as you see it, with its zoom and theme, in 16:9.")
    draw = st.components.v2.component("advlab_figure_downloads", js=_FIGURES_JS, css=_FIGURES_CSS)
    about = f"{_data_text(problem, sample or problem)}; ε = {eps_text(problem.eps)} in {norm}"
    draw(key="figure_downloads", data={"stem": _stem(problem, at_eps=True), "about": about})


def _files(
    problem: Settings,
    sample: Settings,
    known: Callable[[], Exports],
    attack_tables: Mapping[str, Callable[[Settings, Solution], Any]],
    soft_labels: bool,
) -> None:
    visitor, here, (curve, tables) = internals.session_id(), _stem(problem, at_eps=True), known()
    shared = {"data": _data_text(problem, problem), "norm": problem.norm, "eps": problem.eps}
    if problem.data.reach is not None:
        amounts = zip(problem.data.feature_names, amounts_of(problem.data), strict=True)
        shared["reach"] = " ".join(f"{name}={amount:.12g}" for name, amount in amounts)
    truncated = shared | {"truncation": problem.order}
    on_page = truncated | {"data": _data_text(problem, sample)}

    def ask(study: Callable[[Settings, Work], Any]) -> Any:
        with Work(visitor, solving.FIRST_SECONDS) as work:  # a file is made outside any run of the page
            return study(problem, work)

    solution = partial(ask, solving.attack)

    def saved() -> bytes:
        buffer = io.BytesIO()
        advlab.save(solution(), buffer)
        return buffer.getvalue()

    def points(_: Settings, attack: Solution) -> Any:
        if soft_labels:  # that page draws the solver's own potentials
            return ask(points_with_soft_labels)
        return csv.points_table(problem.data, attack)

    def of_attack(make: Callable[[Settings, Solution], Any]) -> bytes:
        attack = solution()
        return _csv(make(problem, attack), {"status": status(attack)} | truncated)

    def of_page(name: str) -> bytes:
        return _csv(known()[1][name], on_page)

    def of_curve() -> bytes:  # a solution's own reach is not in the file's units
        return _csv(csv.curve_table(known()[0]).drop(columns="reach", errors="ignore"), shared)

    st.caption(f"At ε = {eps_text(problem.eps)}. Errors and shares run from 0 to 1, so 0.19 is 19%.")
    if sampled := sample.data is not problem.data:
        st.caption(
            f"The page shows a sample. Files without that name have all {len(problem.data.y):,} points."
        )
    if curve:
        about = "Both bounds on the error, for each setting that is solved so far."
        _button("Curve (.csv)", f"{_stem(problem)}-curve.csv", of_curve, about)
    abouts = {
        "attack": "Every move: which point, how much of it, how far and to where.",
        "points": "Each point, its share of the data, its potential, and its probability as a soft label."
        if soft_labels
        else "The points that were attacked, each one's share of the data, and the upper bound's proof.",
    }
    makers = {"attack": lambda _, attack: csv.attack_table(problem.data, attack), "points": points}
    for name, make in {**makers, **attack_tables}.items():
        about = abouts.get(name, _PAGE_NUMBERS)
        _button(f"{name.capitalize()} (.csv)", f"{here}-{name}.csv", partial(of_attack, make), about)
    for name, rows in tables.items():
        if rows:
            stem, label = _stem(problem, at_eps="eps" not in rows[0]), f"{'sample-' * sampled}{name}"
            _button(
                f"{label.capitalize()} (.csv)", f"{stem}-{label}.csv", partial(of_page, name), _PAGE_NUMBERS
            )
    about = "The attacked points as X, y and weights, to score your own model on. It errs at least the bound."
    attacked = partial(arrays.attacked_bytes, problem.data)
    _button("Attacked (.npz)", f"{here}-attacked.npz", lambda: attacked(solution()), about)
    about = "The data and both proofs. Anyone can recheck them with `advlab verify FILE`."
    _button("Solution (.npz)", f"{here}-solution.npz", saved, about)


def points_with_soft_labels(problem: Settings, work: Work) -> Any:
    """The column's name says if its solve did not finish, or was refused."""
    solution = solving.solution(problem, work)
    try:
        found = work.get(solving.cross_entropy(problem))
        probabilities, name = found.probabilities, "probability" + " (unfinished)" * (not found.converged)
    except advlab.TooLarge:
        probabilities, name = np.full(len(solution.y), np.nan), "probability (too large to solve)"
    table = csv.points_table(problem.data, solution, probabilities)
    return table.rename(columns={"probability": name})


def _csv(table: Any, settings: Mapping[str, Any]) -> bytes:
    return csv.csv_bytes(csv.with_settings(table, settings))


def _button(label: str, file_name: str, make: Callable[[], bytes], about: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.download_button(label, make, file_name, key=f"download_{label}", on_click="ignore", width=150)
        st.caption(about)


def _stem(problem: Settings, at_eps: bool = False) -> str:
    """The start of every file's name. It holds no text that a visitor typed."""
    order = "" if problem.order is None else f"-order{problem.order}"
    eps = f"-eps{eps_text(problem.eps).replace('/', 'over')}" if at_eps else ""
    return f"advlab-{problem.source}-{problem.norm}{order}{eps}"


def _data_text(problem: Settings, sample: Settings) -> str:
    """Which points these are, in a few words."""
    values, data = settings.sources().fitted(controls.current()), sample.data
    count = counted(len(problem.data.y), "point")
    parts = [data.name, count if data is problem.data else f"a sample of {len(data.y):,} of the {count}"]
    few = values.classes and len(data.classes) <= 10
    parts.append(f"classes {' + '.join(data.class_names)}" if few else counted(len(data.classes), "class"))
    if data.reach is not None or data.unit is not None:
        parts.append(f"ε = 1 means {meaning(data, 1, problem.norm)}")
    if data.left_out:
        parts.append(f"for a classifier that sees only these columns, not {listed(data.left_out)}")
    drawn = {"seed": values.seed, "spread": values.spread}
    return ", ".join([*parts, *(f"{name} {value}" for name, value in drawn.items() if value is not None)])
