"""The figures of the Barycenter, Interactions, Truncation and Solvers pages, as a notebook gets them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import advlab
from advlab.plots import barycenter, classes, flat, gallery, interactions, solvers, training, truncation
from advlab.plots.common import orders, style, voronoi
from advlab.plots.projection import project

GAUSSIANS = advlab.datasets.load("gaussians")


def solve(data, eps, **options):
    return advlab.solve(data.X, data.y, eps, weights=data.weights, **options)


def dataset(X, y, names=None, **more):
    X, labels = np.array(X, float), tuple(sorted(set(y)))
    names = names or tuple(map(str, labels))
    features = ("<i>f</i>", "g", "h")[: X.shape[1]]
    return advlab.datasets.Dataset("mine", X, np.array(y), labels, names, labels, features, **more)


def named(fig, name):
    return next(trace for trace in fig.data if trace.name == name)


def pictures(data, solution):
    return [
        barycenter.data_figure(data),
        barycenter.barycenter_figure(data, solution),
        barycenter.atom_figure(data, solution, 0),
        classes.confusion_figure(data, solution),
        classes.class_sets_figure(data, solution),
        solvers.moves_figure(data, solution),
    ]


def inside(trace, place):
    """Whether one of a filled trace's rings holds `place`, by the crossings of a ray."""
    x, y = np.array(trace.x) - place[0], np.array(trace.y) - place[1]
    crossing = np.flatnonzero(y[:-1] * y[1:] < 0)
    at = x[crossing] - y[crossing] * np.diff(x)[crossing] / np.diff(y)[crossing]
    return np.count_nonzero(at > 0) % 2 == 1


@pytest.mark.parametrize("layout", ["random", "line", "grid"])
def test_each_place_has_the_colour_of_the_nearest_point(layout):
    random = np.random.default_rng(0)
    points = {
        "random": random.standard_normal((40, 2)),
        "line": np.column_stack([np.arange(40) // 2, np.zeros(40)]),
        "grid": random.integers(0, 4, (40, 2)).astype(float),
    }[layout]
    colors = random.choice(["red", "green", "blue"], len(points)).tolist()
    middle, extent = flat.frame(points)
    fills = [trace for trace in voronoi.region_traces(points, colors, middle, extent) if trace.fill]
    for place in middle + extent * random.uniform(-2, 2, (100, 2)):
        nearest = np.linalg.norm(points - place, axis=1).argmin()
        assert [trace.fillcolor for trace in fills if inside(trace, place)] == [colors[nearest]]


def test_the_barycenter_of_two_points():
    data = advlab.datasets.load("two-points")
    solution = solve(data, 0.5)
    fig = barycenter.barycenter_figure(data, solution)
    atoms = named(fig, "several classes meet")
    assert [*atoms.x, *atoms.y] == pytest.approx(data.X.mean(axis=0))
    assert [note.text for note in fig.layout.annotations] == ["A + B"]
    assert classes.class_sets_figure(data, solution).data[0].x == (0.5,)
    assert classes.confusion_figure(data, solution).data[1].text == ("50%",) * 4
    assert barycenter.atom_members(solution, 0)[2].tolist() == pytest.approx([0.5, 0.5])
    with pytest.raises(ValueError, match="less than the 1 groups"):
        barycenter.atom_figure(data, solution, 1)


@pytest.mark.parametrize(("name", "eps"), [("gaussians", 1.5), ("iris", 0.5), ("glass", 0.4)])
def test_labels_name_the_heaviest_set_and_cover_no_atom(name, eps):
    data = advlab.datasets.load(name)
    solution = solve(data, eps)
    layout = barycenter.barycenter_figure(data, solution).layout
    heaviest = classes.set_name(data, next(iter(classes.ranked_sets(data, solution))), 24)
    assert layout.annotations[0].text == heaviest
    pixel = max(np.ptp(layout.xaxis.range) / 450, np.ptp(layout.yaxis.range) / 300)
    atoms = project(data)(solution.centers)
    for label in layout.annotations:
        half = pixel * np.array([3 * len(label.text), 9])
        assert (np.abs(atoms - [label.ax, label.ay]) > half).any(axis=1).all()


def test_an_atom_of_images_shows_each_member_and_their_blend():
    data = advlab.datasets.load("mnist", classes=[3, 5], per_class=1)
    fig = barycenter.atom_figure(data, solve(data, 7), 0)
    assert [trace.type for trace in fig.data] == ["image"]
    move = np.linalg.norm(data.X[0] - data.X[1]) / 2
    titles = [f"3, moves {move:.3g}", f"5, moves {move:.3g}", "all become"]
    assert [note.text for note in fig.layout.annotations] == titles


@pytest.mark.parametrize(
    "data",
    [
        dataset([[0, 0], [1, 0], [0, 1]], [0, 1, 2], ("<b>x</b>", "%{x} <a href='y'>", "$z$")),
        dataset(np.arange(40)[:, None] / 40, range(40), tuple(f"<b>{k}" for k in range(40))),
        dataset([[2, 2, 2]] * 3, [0, 1, 1]),
        dataset([[0, 0]], [0]),
        dataset([[0, 0], [1, 0], [5, 5]], [0, 1, 2], weights=np.array([1.0, 1.0, 0.0])),
    ],
    ids=["markup", "40 classes on a line", "one place", "one point", "a class without weight"],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_awkward_data_is_drawn_and_its_text_stays_literal(data):
    for eps in (0, 1):
        for fig in pictures(data, solve(data, eps)):
            assert not re.search(r"<b>|<a |<i>|%\{x\}|\$z", str(fig.to_dict()["data"]) + str(fig.layout))


def test_a_sample_of_many_points_says_so(monkeypatch):
    monkeypatch.setattr(flat, "MOST_POINTS", 50)
    for fig in pictures(GAUSSIANS, solve(GAUSSIANS, 1))[:2]:
        assert sum(np.isfinite(trace.x).sum() for trace in fig.data if trace.mode == "markers") == 50
        assert fig.layout.annotations[0].text == "A random sample of 50 is drawn."


@pytest.mark.parametrize("highest", [1, 2, 10, 11, 12, 30, 1000])
def test_bands_hold_each_order_once(highest):
    bands = orders.order_bands(highest)
    assert [order for band in bands for order in band] == list(range(1, highest + 1))
    assert min(highest, 8) <= len(bands) <= 10


def test_a_count_ends_where_it_was_stopped():
    counts = {0: {1: 9}, 1: {1: 9, 2: 5, 3: 2}, 2: {1: 9, 2: 20}}
    fig = interactions.counts_figure(counts, counted_to={2: 2}, highest=3)
    assert [(named(fig, order).x, named(fig, order).y) for order in "23"] == [((1, 2), (5, 20)), ((1,), (2,))]
    assert [(trace.x, trace.y) for trace in fig.data if trace.showlegend is False] == [((1,), (2,))]
    assert named(fig, "counting stopped") and fig.layout.yaxis.type == "log"


def test_a_band_is_not_drawn_from_a_part_of_its_orders():
    band = orders.order_bands(30)[-1]
    counts = {1: {1: 30, band[0]: 4, band[-1]: 1}, 2: {1: 30, band[0]: 90}}
    fig = interactions.counts_figure(counts, counted_to={2: band[0]})
    assert named(fig, orders.band_name(band)).y == (5,)


def test_unfinished_solves_are_marked():
    done, hurried = solve(GAUSSIANS, 1), solve(GAUSSIANS, 2, time_limit=0)
    assert named(interactions.mass_figure([hurried, done]), "1").marker.symbol == ("circle", "circle-open")
    bars = named(truncation.truncation_figure([done, hurried]), "untruncated").error_y
    assert bars.visible and bars.array == (0, hurried.gap)
    curves = {"LP": [done], "other": [done, hurried]}
    lines = [trace for trace in solvers.comparison_figure(curves).data if trace.name == "other"]
    assert [(trace.x, trace.mode) for trace in lines] == [((1,), "lines+markers"), ((2,), "markers")]
    assert "stopped after" in named(solvers.run_time_figure(curves), "other").hovertext[1]


def test_the_truncation_figures_on_the_triangle():
    data = advlab.datasets.load("triangle")
    whole, pairs = (advlab.sweep(data.X, data.y, [0.4, 0.6], order=order) for order in (None, 2))
    fig = truncation.truncation_figure([*pairs, *whole])
    for name, top in {"untruncated": 2 / 3, "order 2": 0.5, "Proposition 1, order 2": 0.5}.items():
        assert named(fig, name).y == pytest.approx((0, top))
    bars = truncation.orders_figure(whole[1], [whole[1], pairs[1]])
    assert bars.layout.xaxis.ticktext == (2, 3) and bars.data[1].text == ("50.0%", "66.6%")
    assert bars.data[1].y == pytest.approx(bars.data[0].y, abs=0.02)


@pytest.mark.parametrize("noise", [-1e-12, 0, 1e-12])
def test_a_half_always_rounds_up(noise):
    assert [style.percent((k + 0.5) / 100 + noise, 0) for k in range(100)] == [
        f"{k + 1}%" for k in range(100)
    ]
    assert (style.percent(0.0625 + noise), style.percent(0.06249)) == ("6.3%", "6.2%")


def test_long_names_stand_whole_below_their_images():
    names = ("Golden retriever", "Golden hamster")
    data = replace(advlab.datasets.load("mnist", classes=[0, 1], per_class=1), class_names=names)
    rows = np.arange(2)
    for fig in (gallery.tiles_figure(data, rows), training.examples_figure(data, rows, rows, data.X, rows)):
        assert [note.text for note in fig.layout.annotations[:2]] == [
            "Golden<br>retriever",
            "Golden<br>hamster",
        ]


def test_only_the_heaviest_groups_are_kept():
    blurred = solve(GAUSSIANS, 1, method="sinkhorn", eta=0.1)
    masses = np.sort(blurred.masses[blurred.groups[:, 1] >= 0])
    assert np.sort(solvers.heaviest_meetings(blurred, 10).masses).tolist() == masses[-10:].tolist()
    assert len(solvers.heaviest_meetings(blurred, 0).groups) == 0


def test_the_manual_s_example_runs(monkeypatch):
    shown = []
    monkeypatch.setattr("plotly.graph_objects.Figure.show", lambda fig: shown.append(fig))
    manual = (Path(__file__).parents[2] / "docs" / "figures.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    exec(code, {})
    assert len(shown) == code.count(".show()") > 0 and all(fig.data for fig in shown)
