import json
import re

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import advlab
from advlab import datasets
from advlab.adversarial.rule import Rule
from advlab.core import resources
from advlab.datasets import Dataset
from advlab.engine.work import Work
from advlab.live.views.classifier import ClassifierView
from advlab.plots.common.style import nats_down, percent_down
from advlab.plots.regions import window_around
from advlab.studies import samples
from advlab.ui.components import downloads
from advlab.ui.server import startup
from advlab.ui.state import settings
from tests.live.watching import problem_of, screen, screen_of


def opened(own=None, **query):
    app = AppTest.from_file(str(startup.SHELL), default_timeout=180)
    app.switch_page(str(resources.PAGES / "classifier.py"))
    if own is not None:
        app.session_state["own_data"] = own, settings.digest(own)
        query["data"] = "upload"
    app.query_params.update({name: str(value) for name, value in query.items()})
    return checked(app.run())


def checked(app):
    assert [failure.value for failure in (*app.exception, *app.error, *app.warning)] == []
    return app


def dataset(X, y, weights=None):
    classes = tuple(np.unique(y).tolist())
    features = tuple(f"x{k}" for k in range(X.shape[1]))
    return Dataset(
        "own", X, y, classes, tuple(map(str, classes)), tuple(range(len(classes))), features, None, weights
    )


def share(text):
    return float(text.strip("≥ %")) / 100


def text_of(app):
    """The live view's words, and those below it."""
    live = screen_of(app).text
    return " ".join([live, *(element.value for element in (*app.markdown, *app.caption, *app.info))])


@pytest.mark.parametrize(
    ("name", "per_class", "norm", "eps", "note"),
    [("iris", 12, "l2", 0.5, "A projection"), ("mnist", 3, "linf", 0.499, "protects least")],
)
def test_every_model_is_above_the_bound_at_both_ends_of_the_slider(name, per_class, norm, eps, note):
    data = datasets.load(name, per_class=per_class)
    app = opened(data=name, n=per_class, norm=norm, eps=eps)
    assert note in text_of(app)
    assert "promises nothing on new points" in text_of(app)
    assert not app.metric[0].value.startswith("≥")
    for eps in (0.0, app.session_state["live_channel"].view.main.steps[-1]):
        app = opened(data=name, n=per_class, norm=norm, eps=eps)
        bound = percent_down(advlab.solve(data.X, data.y, eps, norm=norm).risk)
        assert f"loses {bound}" in text_of(app)
        assert min(share(metric.value) for metric in app.metric) >= share(bound)
        attacked = app.table[0].value.filter(like="training points, attacked").squeeze(axis=1).map(share)
        assert attacked["Optimal"] == attacked.min()


def test_weights_count_and_a_class_without_mass_is_left_out():
    X, y = np.array([[0.0], [1], [50], [0.5]]), np.array(["a", "b", "b", "c"])
    app = opened(dataset(X, y, np.array([1.0, 3, 6, 0])), eps=0.5)
    assert "loses 10.0%" in text_of(app)
    assert "3 of the 4 points in 2 of 3 classes" in text_of(app)
    assert min(share(metric.value) for metric in app.metric) >= 0.1


def test_the_classifier_withstands_every_order_and_the_page_says_so():
    text = text_of(opened(data="triangle", eps=1, order=2))
    assert "groups of every size; order 2 alone proves 50.0%" in text
    assert "loses 66.6%" in text
    assert "none can be held out" in text


@pytest.mark.parametrize(
    ("name", "eps", "note"), [("iris", 0.5, "a projection"), ("mnist", 4.5, "24 images")]
)
def test_the_cross_entropy_ranks_the_points(name, eps, note):
    data = datasets.load(name, per_class=5)
    found = advlab.cross_entropy(data.X, data.y, eps)
    now = screen(ClassifierView(problem_of(data)), eps=eps, tab="cross-entropy")
    assert f"below {nats_down(found.loss)} nats" in now.text and note in now.text
    assert f"probability of {found.probabilities.min():.1%}" in now.text
    texts = [text for trace in now.panels["ranking"]["data"] for text in trace["hovertext"]]
    shown = [re.fullmatch(r"Point (\d+) .* of ([\d.]+)%<br>rank (\d+)", text).groups() for text in texts]
    rows, percents, ranks = np.array(shown, float).T
    assert percents == pytest.approx(100 * found.probabilities[rows.astype(int) - 1], abs=0.06)
    assert sorted(ranks) == list(range(1, len(data.y) + 1))
    assert (np.diff(percents[np.argsort(ranks)]) >= -0.1).all()


def test_the_points_table_has_soft_labels_and_says_if_they_are_not_final(monkeypatch):
    data = dataset(np.array([[0.0], [1], [9]]), np.array(["a", "b", "b"]), np.array([1.0, 3, 4]))
    solve = advlab.cross_entropy

    def table(eps):
        return downloads.points_with_soft_labels(problem_of(data).at(eps=eps), Work("visitor", 60))

    def refuse(*given, **options):
        raise advlab.TooLarge("too many conflicts")

    assert table(0.5)["probability"].tolist() == pytest.approx([0.25, 0.75, 1], abs=1e-4)
    monkeypatch.setattr(
        advlab, "cross_entropy", lambda *given, **options: solve(*given, **options, time_limit=0)
    )
    assert table(0.6)["probability (unfinished)"][:2].sum() <= 1 + 1e-9
    monkeypatch.setattr(advlab, "cross_entropy", refuse)
    assert table(0.7)["probability (too large to solve)"].isna().all()


def test_one_class_needs_no_models():
    app = opened(data="iris", classes=1)
    assert "nothing to confuse" in screen_of(app, lambda now: now.overview.get("note")).text
    assert not app.metric


def test_a_large_sample_keeps_its_balance_and_its_rare_class():
    y = np.repeat([0, 1, 2], [8000, 2000, 1])
    rows = samples.manageable_rows(dataset(np.zeros((len(y), 2)), y))
    assert np.bincount(y[rows]).tolist() == [1199, 299, 1]


def test_every_class_keeps_a_training_point():
    y = np.repeat([0, 1, 2], [1, 2, 10])
    assert np.bincount(y, samples.held_out(dataset(np.zeros((13, 1)), y))).tolist() == [0, 1, 3]


def test_the_small_maps_use_the_chosen_features():
    data = datasets.load("iris", per_class=12)
    regions = []
    for query in ({}, {"view": "2,3"}):
        charts = opened(data="iris", n=12, eps=0.5, **query).get("plotly_chart")
        maps = [json.loads(chart.proto.spec)["layout"] for chart in charts]
        regions.append({each["images"][0]["source"] for each in maps})
    window = window_around(data.X[:, 2:], 0.0)
    assert len(maps) == 4
    for each in maps:
        assert [*each["xaxis"]["range"], *each["yaxis"]["range"]] == pytest.approx(window)
    assert regions[0].isdisjoint(regions[1])


def test_sinkhorns_classifier_loses_no_more_than_it_says():
    data = datasets.load("iris", per_class=12)
    now = screen(ClassifierView(problem_of(data)), eps=0.8, tab="sinkhorn", eta="0.1")
    stated = float(re.search(r"loses at most ([\d.]+)%", now.text)[1]) / 100
    blurred = advlab.solve(data.X, data.y, 0.8, method="sinkhorn", eta=0.1)
    X, y, weights = advlab.attacked(exact := advlab.solve(data.X, data.y, 0.8))
    lost = 1 - weights @ Rule(blurred, data.y, 3).probabilities(X)[np.arange(len(y)), y]
    assert exact.risk - 1e-9 <= lost <= blurred.risk + blurred.gap + 1e-9 <= stated + 1e-8 < exact.risk + 0.2
    assert now.panels.keys() == {"blurred", "classifier"}
