"""Each table of the Download menu, against the page that offers it."""

import html
import io
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import advlab
from advlab.core import resources
from advlab.plots.common.style import nats_down, percent, percent_down
from advlab.studies import grids, samples
from advlab.studies.models import NAMES
from advlab.ui.components import downloads
from advlab.ui.server import startup
from tests.live.watching import screen_of, whole

IRIS = {"data": "iris", "n": 8, "eps": 1.37}  # off the slider's steps


@dataclass
class Menu:
    app: AppTest
    screen: object
    files: dict

    def table(self, ending):
        (name,) = (name for name in self.files if name.endswith(f"-{ending}.csv"))
        table = pd.read_csv(io.BytesIO(self.files[name]()))
        assert {"data", "norm", "eps"} <= set(table)
        if table["eps"].nunique() == 1:
            assert f"-eps{table['eps'][0]:g}-" in name
        return table


@pytest.fixture
def menu_of(monkeypatch):
    """Opens a page, lets it fill in, and then opens its menu."""
    files = {}
    monkeypatch.setattr(downloads, "_button", lambda label, name, make, about: files.update({name: make}))

    def opened(page, filled=None, **query):
        app = AppTest.from_file(str(startup.SHELL), default_timeout=180)
        app.switch_page(str(resources.PAGES / f"{page}.py"))
        app.query_params.update({name: str(value) for name, value in query.items()})
        shown = screen_of(app.run(), filled)
        app.session_state["downloads"] = True
        assert not app.run().exception and not app.error
        return Menu(app, shown, files)

    return opened


def test_the_attack(menu_of):
    menu = menu_of("attack", **IRIS, order=2, seed=3)
    frame, moves = menu.screen.frame, menu.table("attack")
    met = moves[moves["group size"] > 1].groupby("group")["row"]
    assert sorted(sorted(rows - 1) for _, rows in met) == sorted(map(sorted, frame["members"]))
    assert moves.iloc[0, -5:].tolist() == [
        *("exact, truncated at order 2", "iris, 24 points, 3 classes, seed 3", "l2", 1.37, 2)
    ]
    points = menu.table("points")
    assert 1 - points["mass"] @ points["potential"] == pytest.approx(frame["risk"])
    curve = pd.read_csv(io.BytesIO(menu.files["advlab-iris-l2-order2-curve.csv"]()))
    assert curve.query("eps == 1.37 and order == 2")["risk"].item() == pytest.approx(frame["risk"])
    saved = advlab.load(io.BytesIO(menu.files["advlab-iris-l2-order2-eps1.37-solution.npz"]()))
    assert (saved.eps, saved.order, saved.risk) == (1.37, 2, frame["risk"])


def test_the_barycenter_of_unequal_classes(menu_of):
    menu, data = menu_of("barycenter", data="glass", eps=0.4), advlab.datasets.load("glass")
    frame, names = menu.screen.frame, dict(zip(data.classes, data.class_names, strict=True))
    confusion = menu.table("confusion").set_index(["true class", "taken for"])
    taken, errors = {}, {}
    for rows, mass in zip(frame["members"], frame["masses"], strict=True):
        labels = sorted(data.y[rows])
        name = " + ".join(names[label] for label in labels)
        errors[name] = errors.get(name, 0) + (len(rows) - 1) * mass
        for true in labels:
            for pair in ((names[true], names[guess]) for guess in labels if guess != true):
                taken[pair] = taken.get(pair, 0) + mass / len(rows) / np.mean(data.y == true)
    shares = confusion["share of the true class"]
    assert {pair: share for pair, share in shares.items() if pair[0] != pair[1]} == pytest.approx(taken)
    assert shares.groupby("true class").sum().tolist() == pytest.approx([1] * len(names))
    assert dict(menu.table("sets")[["classes", "error"]].to_numpy()) == pytest.approx(errors)
    mixed = menu.table("groups").query("order > 1")
    assert sorted(mixed["mass"]) == pytest.approx(sorted(frame["masses"]))


def test_the_interactions(menu_of):
    menu = menu_of("interactions", **IRIS)
    rows = menu.table("orders").iloc[:, :4].to_numpy(object)
    texts = [(str(order), f"{fit:,}", f"{used:,}", percent(share)) for order, fit, used, share in rows]
    assert texts == list(zip(*menu.screen.panels["orders"]["rows"], strict=True))[1:]


def test_the_truncation(menu_of):
    menu = menu_of("truncation", **IRIS)
    orders, (bars, *_, diamonds) = menu.table("orders"), menu.screen.panels["orders"]["data"]
    assert orders["risk"].tolist() == pytest.approx(bars["y"])
    assert orders["least risk by Proposition 1"].tolist() == pytest.approx(diamonds["y"])


def test_the_race(menu_of):
    menu = menu_of("solvers", **IRIS, eta=0.03, tol=0.01)
    exact = menu.table("histories").iloc[-1]["lower"]
    blurred = menu.table("rounding").query("eta == 0.03 and tol == 0.01").iloc[-1]
    assert f"is {percent_down(exact)}" in menu.screen.text
    assert f"η = 0.03 reaches {percent_down(blurred['error after rounding'])}" in menu.screen.text
    line = next(line for line in menu.screen.panels["seconds"]["data"] if line.get("name") == "η = 0.03")
    assert (line["x"][-1], line["y"][-1]) == pytest.approx(
        (1000 * blurred["seconds"], 100 * (exact - blurred["error after rounding"]))
    )


def test_the_cost_of_blur_and_rounding(menu_of):
    menu = menu_of("solvers", **IRIS, tab="Cost")
    last = menu.table("rounding").groupby("eta").last()
    measured, bound, _ = menu.screen.panels["iterations"]["data"]
    assert measured["y"] == last["iteration"].tolist()
    assert bound["y"] == pytest.approx(last["Theorem 9's bound"].tolist())
    menu = menu_of("solvers", **IRIS, tab="Rounding", eta=0.3)
    rows = menu.table("rounding")
    assert f"forces {percent_down(rows['error after rounding'].iloc[-1], 2)}" in menu.screen.text
    assert menu.screen.panels["moved"]["data"][0]["y"] == pytest.approx(rows["mass moved"].tolist())


def test_every_budget_and_its_script(menu_of):
    menu = menu_of("solvers", whole, data="two-points", tab="Every budget", etas=0.3)
    runs = menu.table("runs")
    lines = {line["name"]: line["y"] for line in menu.screen.panels["risks"]["data"]}
    assert runs.query("eta == 0.3")["risk"].tolist() == pytest.approx(lines["η = 0.3"])
    names = {}
    exec(menu.files["advlab-two-points-l2-eps0.5.py"](), names)
    assert names["blurred"].risk == pytest.approx(runs.query("eta == 0.3 and eps == 0.5")["risk"].item())


def test_the_classifiers_curves_cards_and_tables_agree(menu_of, monkeypatch):
    """Large data carries the meeting points of only a few steps on. This ε is none of them."""
    monkeypatch.setattr("advlab.studies.models.carried_steps", lambda problem: (0, 0.2, 0.8))
    monkeypatch.setitem(grids._BUILT_IN, ("iris", "l2"), grids.Grid((0, 0.2, 0.4, 0.6, 0.8), 0.4))
    menu = menu_of("classifier", whole, data="iris", n=7, seed=9, eps=0.4)
    cards, shown = menu.table("cards"), [metric.value for metric in menu.app.metric]
    assert [percent_down(error) for error in cards["error under attack"]] == [
        text.strip("≥ ") for text in shown
    ]

    bound, *lines = menu.screen.panels["models"]["data"]
    here, models = bound["x"].index(0.4), menu.table("models")
    for line, column, card in zip(lines, models.columns[3:7], cards["error under attack"], strict=True):
        assert line["x"] == bound["x"] and line["y"][here] == pytest.approx(card)
        assert (np.array(line["y"]) >= np.array(bound["y"]) - 1e-9).all()
        assert models[column].tolist() == pytest.approx(line["y"])
    assert {line["hoverinfo"] for line in lines} == {"skip"}
    assert html.unescape(bound["hovertext"][here]).replace("at least", "≥").split("<br>") == [
        *("ε = 0.4", f"Bound: {percent_down(cards['bound'][0])}"),
        *(f"{name}: {text}" for name, text in zip(NAMES.values(), shown, strict=True)),
    ]

    errors = menu.table("held-out")[["error with no attack", "error under attack"]].to_numpy().ravel()
    cells = menu.app.table[0].value.to_numpy().ravel()
    assert [*map(percent_down, errors)] == [text.strip("≥ ") for text in cells]


def test_a_sample_says_so_and_its_points_keep_their_rows(menu_of, monkeypatch):
    monkeypatch.setattr(samples, "MAX_POINTS", 12)
    menu = menu_of("classifier", data="iris", n=9, eps=0.5, tab="cross-entropy")
    loss = menu.table("sample-cross-entropy")
    assert f"below {nats_down(loss['nats'].item())} nats" in menu.screen.text
    assert "a sample of 12 of the 27 points" in loss["data"].item()
    classes = menu.table("points").set_index("row")["class"]
    tips = [tip for trace in menu.screen.panels["ranking"]["data"] for tip in trace["hovertext"]]
    assert len(tips) == 12 and all(f"class {classes[int(tip.split()[1])]}<br>" in tip for tip in tips)


def test_the_training(menu_of):
    menu = menu_of("training", **IRIS, steps=10, width=8, start=3, strength="medium", test="weak")
    table = menu.table("training")
    for kind, attack in {"ordinary": "none", "adversarial": "medium"}.items():
        rows = table[table["training"] == kind]
        for panel, column in {"error": "error", "loss": "cross_entropy_nats"}.items():
            lines = {
                line.get("name", "").split(":")[0].lower(): line["y"]
                for line in menu.screen.panels[panel]["data"]
            }
            assert rows[f"{column}_lower_estimate"].tolist() == pytest.approx(lines[kind])
            assert rows[f"{column}_bound"].iloc[0] == pytest.approx(lines["bound"][0])
        settings = rows[["step", "training_attack", "test_attack", "width", "random_start", "eps"]]
        assert settings.iloc[-1].tolist() == [10, attack, "weak", 8, 3, 1.37]


def test_the_classifiers_script_keeps_to_the_reach(menu_of):
    menu, names = menu_of("classifier", data="iris", n=15, eps=0.8, reach="1,1,1,0"), {}
    exec(menu.files["advlab-iris-l2-eps0.8.py"](), names)
    free = advlab.solve(names["data"].X, names["data"].y, 0.8).risk
    assert names["classifier"].risk_ == pytest.approx(menu.table("cards")["bound"][0]) != pytest.approx(free)


def test_no_model_and_no_network_is_attacked_in_a_fixed_column(menu_of):
    frozen = {"data": "iris", "n": 8, "eps": 3, "reach": "0,0,0,0"}
    cards = menu_of("classifier", **frozen).table("cards")
    assert cards["error under attack"].tolist() == pytest.approx(cards["error with no attack"].tolist())
    steps = menu_of("training", **frozen, steps=10, width=8).table("training")
    assert steps["error_lower_estimate"].tolist() == pytest.approx(steps["clean_error"].tolist())
