"""The views of Interactions, Truncation, Solvers and Classifier, through a real feed."""

import itertools
import json
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import advlab
from advlab.adversarial import analysis
from advlab.engine.task import Budget
from advlab.engine.work import Work
from advlab.live import frames
from advlab.live.views.classifier import ClassifierView
from advlab.live.views.figures import on_slider_axis
from advlab.live.views.interactions import InteractionsView
from advlab.live.views.solvers import SolversView
from advlab.live.views.training import TrainingView
from advlab.live.views.truncation import TruncationView
from advlab.plots.common import style
from advlab.studies import trials
from advlab.studies.counting import Counts
from advlab.studies.grids import Grid
from tests.live.watching import problem_of, screen, whole

VIEWS = [
    (InteractionsView, {}),
    (TruncationView, {}),
    (SolversView, {"tab": "Race", "eta": "0.0001", "tol": "0.000001"}),
    (SolversView, {"tab": "Sharp and blurred", "eta": "1", "tol": "0.1"}),
    (SolversView, {"tab": "Every budget", "etas": ["0.1"]}),
    (SolversView, {"tab": "Cost"}),
    (SolversView, {"tab": "Rounding", "eta": "1"}),
    (ClassifierView, {"tab": "error"}),
]


@pytest.fixture(autouse=True)
def fresh_cache(empty_cache):
    """Some tests make solves fail, and the sliders are shorter than the app's."""


def problem(name, steps=None, norm="l2", **choice):
    return problem_of(advlab.datasets.load(name, **choice), steps, norm)


def exported(view, **values):
    return view.exports(view.position(values), Work("visitor"))


@pytest.mark.parametrize(
    ("choice", "values"),
    [
        ({"name": "mnist", "classes": (1, 4, 7), "per_class": 2, "norm": "linf"}, {"eps": 0.5}),
        ({"name": "triangle"}, {"eps": 0}),
        ({"name": "triangle"}, {"eps": 1e100, "order": 1}),
        ({"name": "iris", "classes": (0,), "per_class": 1}, {}),
    ],
    ids=["images at the top", "no budget", "any budget at order 1", "one point"],
)
def test_every_panel_is_drawn_at_the_ends_of_the_sliders(choice, values):
    for kind, own in VIEWS:
        view = kind(problem(steps=(0, 0.25, 0.5), **choice))
        panels = list(itertools.chain(*view.layouts[own.get("tab", "")]))
        shown = screen(view, whole if any(panel.overview for panel in panels) else None, **values, **own)
        assert shown.panels.keys() == {panel.name for panel in panels}
        if kind is SolversView and choice["name"] != "mnist":
            assert "No points can meet" in shown.text


@pytest.mark.parametrize(
    "choice", [{"name": "triangle"}, {"name": "mnist", "norm": "linf", "classes": (1, 4, 7), "per_class": 3}]
)
def test_a_sketch_is_what_plotly_would_make(choice, monkeypatch):
    def panels(view, at):
        frames.frame_of(view, at, Work("visitor", 60))
        messages = [draw(view, at, Work("visitor", 60)) for draw in (frames.frame_of, frames.overview_of)]
        return [json.loads(message)["panels"] for message in messages if message]

    def checked(key, draw, work):
        return draw(Budget())

    others = [(ClassifierView, {"tab": tab}) for tab in ("cross-entropy", "sinkhorn")]
    for kind, own in [*VIEWS[:2], *VIEWS[3:], *others, (SolversView, {}), (TrainingView, {"steps": 2})]:
        view = kind(problem(steps=(0, 0.3, 0.54), **choice))
        at = view.position({"eps": 0.54, "test": "none", **own})
        sketched = panels(view, at)
        with monkeypatch.context() as patch:
            for module in ("frames", "views.classifier", "views.training"):
                patch.setattr(f"advlab.live.{module}.drawn", checked)
            patch.setattr(Work, "peek", lambda *_: None)
            assert panels(view, at) == sketched, (kind, own)


def test_truncation_is_named_on_every_page():
    words = {TruncationView: "Order 2 proves 50.0%", ClassifierView: "order 2 alone proves 50.0%"}
    for kind, own in VIEWS:
        shown = screen(kind(problem("triangle")), eps=0.6, order=2, **own)
        assert words.get(kind, "Truncated at order 2") in shown.text


@pytest.mark.parametrize("eps", [0.6, 0.5774])
def test_counts_on_and_between_the_steps(eps):
    shown = screen(InteractionsView(problem("triangle")), eps=eps)
    assert f"4 groups fit at ε = {eps}, and the attack uses 1" in shown.text
    assert [row[1:] for row in shown.panels["orders"]["rows"]] == [
        ["1", "2", "3"],
        ["3", "3", "1"],
        ["0", "0", "1"],
        ["0.0%", "0.0%", "100.0%"],
    ]


def test_the_default_data_is_counted_completely_at_every_step():
    view = InteractionsView(problem("gaussians"))
    steps = view.main.steps

    def counted(now):
        lines = now.panels.get("counts", {}).get("data", [])
        return lines and len(lines[0]["x"]) == len(steps)

    assert "Counting stopped" not in screen(view, counted).text
    rows = exported(view)[1]["counts"]
    assert {(row["eps"], row["counted up to order"]) for row in rows} == {(eps, 6) for eps in steps}
    listed = advlab.list_interactions(view.data.X, view.data.y, 2.0).counts()
    assert {row["order"]: row["count"] for row in rows if row["eps"] == 2} == listed


def test_the_shares_are_those_of_the_least_effort_attack():
    view = InteractionsView(problem("iris", (1.5, 2.5)))
    screen(view, whole)
    curve, tables = exported(view)
    shortest = advlab.least_effort(advlab.solve(view.data.X, view.data.y, 1.5))
    shares = {row["order"]: row["share"] for row in tables["shares"] if row["eps"] == 1.5}
    assert shares == pytest.approx(analysis.mass_by_order(shortest))
    assert [found.least_effort for found in curve] == [True, True]


def test_a_count_that_takes_too_long_stops_and_can_go_on(monkeypatch):
    view, count = InteractionsView(problem("triangle")), advlab.count_interactions

    def stopped(X, y, eps, *, order, **options):
        if order is not None and order > 2:
            raise advlab.Stopped
        return count(X, y, eps, order=order, **options)

    with monkeypatch.context() as patch:
        patch.setattr(advlab, "count_interactions", stopped)
        shown = screen(view, eps=0.9)
    assert "3 fit up to order 2 alone" in shown.text and shown.frame["state"] == "partial"
    assert shown.panels["orders"]["rows"][1][1:] == ["3", "3", "not counted"]
    shown = screen(view, eps=0.9, seconds=shown.frame["moreSeconds"])
    assert "4 groups fit" in shown.text and shown.frame["final"]


@pytest.mark.filterwarnings("ignore:Sinkhorn stopped before it converged")
def test_unfinished_solves_say_so(monkeypatch):
    solve = advlab.solve
    monkeypatch.setattr(advlab, "solve", lambda *given, **options: solve(*given, **options, time_limit=0))
    expected = ["the best attack so far", "an order between 1 and 3", *["when stopped after"] * 5, "at most"]
    for (kind, own), words in zip(VIEWS, expected, strict=True):
        shown = screen(kind(problem("six-points")), **own)
        assert words in shown.text
        assert (shown.frame["state"], shown.frame["final"]) == ("bracket", False)


def test_an_unfinished_attack_gives_a_bracket_and_owns_up_to_spare_groups():
    view = InteractionsView(problem("triangle"))
    blurred = advlab.solve(view.data.X, view.data.y, 0.6, method="sinkhorn", eta=1)
    found = replace(blurred, converged=False, risk=0.4, gap=0.3)
    frame = view.frame(view.position({"eps": 0.6}), (Counts({1: 3, 2: 3, 3: 1}, 3), found))
    assert "The error lies between **40.0%** and **70.0%**" in frame["sentence"]
    assert len(found.masses) > 3 and "spare groups" in frame["note"]


@pytest.mark.parametrize("steps", [(0, 0.2, 0.4, 0.6, 0.8), (0, 0.3, 0.4, 0.6, 0.7)], ids=["even", "uneven"])
def test_no_line_crosses_a_step_that_is_not_solved(steps, monkeypatch):
    solve = advlab.solve

    def limited(X, y, eps, **options):
        if eps == 0.4:
            raise advlab.TooLarge("Too many pairs.")
        return solve(X, y, eps, **options)

    monkeypatch.setattr(advlab, "solve", limited)
    spanning = {TruncationView: "truncation", ClassifierView: "models", InteractionsView: "masses"}
    for kind, panel in spanning.items():
        view = kind(problem("triangle", steps))
        shown = screen(view, lambda now: "4 of 5 steps" in now.text and "being trained" not in now.text)
        figure = shown.panels[panel]
        places = range(5) if "meta" in figure["layout"] else steps
        lines = [trace for trace in figure["data"] if "lines" in trace["mode"] and len(trace["x"]) > 1]
        assert lines
        for line in lines:
            at = [places.index(x) for x in line["x"]]
            assert set(np.diff(at)) == {1}
            assert [y is None for y in line["y"]] == [k == 2 for k in at]
            for k, tip in zip(at, line.get("hovertext", ()), strict=False):
                assert k == 2 or f"ε = {steps[k]}:" in tip.replace("<br>", ":")


def test_a_refusal_is_shown_in_its_place_and_the_curve_stays(monkeypatch):
    solve = advlab.solve

    def limited(X, y, eps, **options):
        if eps > 0.7:
            raise advlab.TooLarge("Too many pairs.")
        return solve(X, y, eps, **options)

    monkeypatch.setattr(advlab, "solve", limited)
    triangle = problem("triangle", (0, 0.6, 0.8))
    for kind in (InteractionsView, TruncationView, ClassifierView):
        shown = screen(kind(triangle), lambda now: "2 of 3 steps" in now.text, eps=0.8)
        assert shown.frame["error"] == "Too many pairs."
    assert "A curve ends" in screen(SolversView(triangle), whole, tab="Every budget").text


def test_too_many_groups_for_sinkhorn_lead_to_truncation(monkeypatch):
    monkeypatch.setattr(trials, "_MOST_GROUPS", 50)
    view = SolversView(problem("gaussians", per_class=2))
    said = screen(view, eps=5.5).text
    assert "Sinkhorn cannot start: try a lower order" in said and "LP: 83.3%" in said
    assert "Sinkhorn at η = 0.1 reaches 65" in screen(view, eps=5.5, order=3).text


@pytest.mark.parametrize("name", ["gaussians", "iris", "glass", "mnist"])
def test_the_race_opens_with_a_floor_for_each_blur(name):
    def done(now):
        return len(now.panels.get("iteration", {}).get("data", ())) == 10

    figure = screen(SolversView(problem(name)), done).panels["iteration"]
    floors = np.log10([line["y"][-1] for line in figure["data"] if line.get("name", "").startswith("η")])
    low, high = figure["layout"]["yaxis"]["range"]
    assert (np.diff(floors) < -0.3).all() and floors[0] - floors[-1] > (high - low) / 2


def test_a_pause_is_in_no_timing(monkeypatch):
    """The wall clock jumps an hour at each of the scheduler's turns."""
    wall, hours = time.perf_counter, []
    clock = SimpleNamespace(perf_counter=lambda: wall() + sum(hours))
    monkeypatch.setattr("advlab.core.progress.time", clock)
    for blur in (None, (0.1, 1e-3)):
        task = trials.Trial(problem("gaussians"), blur).task("Timing")
        result = task.perform(3000, None, lambda _: hours.append(3600))
        run, finished = result.value, result.finished
        seconds = [step.seconds for step in run.solution.history]
        assert finished and len(hours) > 2 and seconds == sorted(seconds) and seconds[-1] < 3000
    traced = trials.Trial(problem("gaussians"), (0.1, 1e-3)).traced()
    assert traced.perform(3000, None, lambda _: hours.append(3600)).value.seconds[-1] < 3000


def test_the_solves_that_truncation_skips_are_proven(monkeypatch):
    solved, solve = [], advlab.solve
    monkeypatch.setattr(
        advlab, "solve", lambda *given, **options: solved.append(1) or solve(*given, **options)
    )
    view = TruncationView(problem("gaussians", (0.5, 2, 4, 6), per_class=3))
    screen(view, lambda now: whole(now) and len(exported(view)[0]) == 20)
    assert len(solved) < 20
    for found in exported(view)[0]:
        advlab.verify(found)
        assert found.converged


def test_no_model_is_drawn_below_the_bound():
    view = ClassifierView(problem("iris", (0, 0.5, 1, 2), per_class=12))
    screen(view, whole)
    rows = exported(view)[1]["models"]
    assert len(rows) == 4 and rows[-1]["bound"] > 1 / 3
    for row in rows:
        errors = [row[name] for name in row if name.endswith(("exact", "lower_estimate"))]
        assert len(errors) == 4 and min(errors) >= row["bound"] - 1e-9


def test_uneven_steps_get_an_axis_that_says_so():
    figure = style.figure().add_scatter(x=[0, 0.4, 0.5], y=[1, 2, 3], mode="markers")
    figure = on_slider_axis(figure, Grid((0, 0.4, 0.49, 0.5), 0.4))
    axis = figure.layout.xaxis
    assert list(figure.data[0].x) == [0, 1, 3]
    assert axis.ticktext == ["0", "0.4", "0.49", "0.5"] and "uneven" in axis.title.text
