"""The Training page's view, through a real feed."""

import html
from dataclasses import replace

import numpy as np
import pytest

import advlab
from advlab import datasets
from advlab.adversarial.models.pgd import STRENGTHS, under_pgd
from advlab.adversarial.models.training import start_training
from advlab.adversarial.problem import make_problem
from advlab.core.progress import Monitor
from advlab.engine.engine import Results
from advlab.engine.work import Work, engine
from advlab.live import channels
from advlab.live.views import training as views
from advlab.live.views.training import TrainingView
from advlab.plots.common.style import percent_down
from advlab.studies import training
from advlab.studies.training import Recipe, Run
from tests import loops
from tests.live.watching import messages, of_kind, problem_of, screen
from tests.ui.sections.test_classifier_page import dataset

QUICK = {"width": 16, "steps": 30, "test": "strong"}


def view_of(name, norm="l2", **options):
    return TrainingView(problem_of(datasets.load(name, **options), norm=norm))


def curve(now, panel, name):
    return next(trace["y"] for trace in now.panels[panel]["data"] if trace.get("name", "").startswith(name))


def crosses(now, panel):
    return [trace for trace in now.panels[panel]["data"] if trace.get("marker", {}).get("symbol") == "x"]


def test_a_frame_shows_the_librarys_run_above_both_bounds():
    view = view_of("iris", per_class=20)
    X, y = view.data.X, view.data.y
    now, problem = screen(view, eps=0.5, start=3, **QUICK), make_problem(X, y, 0.5, "l2", None)
    for name, attack in {"Ordinary": "none", "Adversarial": "strong"}.items():
        network = start_training(problem, STRENGTHS[attack], 16, 3).advanced(30, Monitor()).network
        losses = under_pgd(network, problem, STRENGTHS["strong"], Monitor())
        assert len(curve(now, "error", name)) == training.CHECKPOINTS.index(30) + 1
        assert curve(now, "error", name)[-1] == pytest.approx(losses.error)
        assert curve(now, "loss", name)[-1] == pytest.approx(losses.cross_entropy)
    assert f"at least {percent_down(losses.error)}" in now.text
    assert now.frame["badge"] == "Lower estimate"
    assert curve(now, "error", "Bound")[0] == pytest.approx(advlab.solve(X, y, 0.5).risk)
    assert curve(now, "loss", "Bound")[0] == pytest.approx(advlab.cross_entropy(X, y, 0.5).loss, abs=1e-6)
    assert "A projection" in now.text and not crosses(now, "error")


@pytest.mark.parametrize(("name", "eps", "note"), [("gaussians", 1.5, "Red crosses"), ("mnist", 5, "passed")])
def test_a_result_below_a_bound_is_refuted(name, eps, note):
    now = screen(view_of(name, per_class=5), eps=eps, **QUICK | {"test": "none", "training": "ordinary"})
    assert now.frame["badge"] == "Refuted"
    assert "the test attack was too weak" in now.text and note in now.text
    for panel in ("error", "loss"):
        ((seeming, true),) = (trace["y"] for trace in crosses(now, panel))
        assert seeming < curve(now, panel, "Bound")[0] <= true + 1e-9
    assert f"points, it errs on {percent_down(crosses(now, 'error')[0]['y'][1])}" in now.text


def test_a_tooltip_has_its_own_steps_scores_rounded_down():
    now = screen(view_of("gaussians", per_class=5), eps=1.5, **QUICK | {"test": "none"})
    (tips,) = (trace["hovertext"] for trace in now.panels["error"]["data"] if trace["hoverinfo"] != "skip")
    errors = zip(curve(now, "error", "Ordinary"), curve(now, "error", "Adversarial"), strict=True)
    for step, tip, pair in zip(training.CHECKPOINTS, tips, errors, strict=False):
        ordinary, adversarial = map(percent_down, pair)
        lines = [f"step {step}", f"ordinary: at least {ordinary}", f"adversarial: at least {adversarial}"]
        assert html.unescape(tip).split("<br>")[:3] == lines
    assert ["optimal attack" in tip for tip in tips] == [False] * (len(tips) - 1) + [True]


def test_the_cross_entropy_alone_can_give_a_weak_test_away():
    view = view_of("triangle")
    run, X, y = view.run(view.position({"eps": 0.54})), view.data.X, view.data.y
    score = replace(run.score(0, Work("")), error=1.0, cross_entropy=0.1)
    bounds = advlab.solve(X, y, 0.54), advlab.cross_entropy(X, y, 0.54)
    words = views._words(views.Moment(run, {"adversarial": [score]}, *bounds), None, 0.8)
    assert "below 0.693, so the test was too weak" in words["caveat"]


def test_the_run_is_seen_to_catch_up_with_a_link(monkeypatch):
    monkeypatch.setattr("advlab.live.feed.FIRST_LOOK_SECONDS", 0.0)
    channel = channels.Channel("visitor", view_of("moons", seed=5))

    def arrived(found):
        return any(frame["state"] == "estimate" for frame in of_kind("frame", found))

    first, *_, last = of_kind("frame", loops.run(messages(channel, arrived, hidden=True, steps=100)))
    assert (first["state"], first["provisional"]) == ("partial", True)
    assert "After 100" in last["title"] and "After 100" not in first["title"]


def test_a_run_is_repeated_once_the_cache_has_lost_it(monkeypatch):
    run = Run(view_of("moons").settings, Recipe(width=8, test="strong"))
    run.score(10, Work(""))
    first = run.score(20, Work(""))
    monkeypatch.setattr(engine, "results", Results())
    again = run.score(20, Work(""))
    assert again is not first and again.cross_entropy == first.cross_entropy
    assert Run(run.settings, replace(run.recipe, start=1)).score(20, Work("")).error != first.error


def test_only_adversarial_training_depends_on_the_budget():
    settings = view_of("moons").settings
    for kind, shared in {"ordinary": True, "adversarial": False}.items():
        runs = [Run(settings.at(eps=eps), Recipe(training=kind, width=4)) for eps in (0.1, 0.3)]
        assert (runs[0].network(4, Work("")) is runs[1].network(4, Work(""))) == shared


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_the_ends_of_the_budget(norm):
    view = view_of("six-points", norm)
    assert screen(view, eps=0, steps=4).frame["badge"] == "Exact"
    assert "below 66.6%" in screen(view, eps=1e100, steps=4).text


def test_weights_a_line_and_one_class():
    X, y = np.array([[0.0], [1], [50], [0.5]]), np.array(["b", "a", "a", "c"])
    now = screen(TrainingView(problem_of(dataset(X, y, np.array([1.0, 3, 6, 0])))), eps=0.5, **QUICK)
    assert "10.0%" in now.text and "a sample, 3 of the 4 points" in now.text
    assert screen(view_of("iris", classes=[0])).frame["title"].endswith("nothing to learn")
