"""The three pages under More, used as a lecturer would."""

import re

import pytest
from playwright.sync_api import expect


def traces(app, chart):
    plot = app.page.locator(f"[class*=st-key-{chart}_] .js-plotly-plot")
    plot.locator(".main-svg").first.wait_for()
    return plot.evaluate(
        "p => p._fullData.map(t => ({name: t.name, x: Array.from(t.x ?? []), y: Array.from(t.y ?? [])}))"
    )


def last_points(app, chart):
    return {trace["name"]: (trace["x"][-1], trace["y"][-1]) for trace in traces(app, chart)}


def number_in_title(app, chart):
    return float(
        re.findall(r"[\d.]+", app.page.locator(f"[class*=st-key-{chart}_] .gtitle").text_content())[-1]
    )


def open_tab(app, title):
    app.page.get_by_role("tab", name=title).click()
    app.expect_query(tab=title)
    return app.settle()


def test_multimarginal(app):
    app.open("multimarginal")
    expect(app.sidebar).to_be_hidden()
    expect(app.main).to_contain_text("(proven optimal)")
    app.press("Weight of image 1", "Home").press("Weight of image 2", "Home")
    expect(app.main).to_contain_text("It costs 0.0000")
    app.press("Weight of image 3", "Home")
    expect(app.main).to_contain_text("Give at least one image some weight")

    app.open("multimarginal", images="Squares", tab="Convergence", blur="0.2")
    optimum = float(re.search(r"hold the optimum, (\d+\.\d+)", app.main.inner_text())[1])
    bounds = traces(app, "bounds")
    assert len(bounds) == 6
    assert all(min(upper["y"]) >= optimum - 1e-4 for upper in bounds[::2])
    assert all(max(lower["y"]) <= optimum + 1e-4 for lower in bounds[1::2])

    open_tab(app, "Not a flow problem")
    assert (number_in_title(app, "whole_teams"), number_in_title(app, "plan")) == (1, 0)


def test_equitable(app):
    app.open("equitable").press("Points on each side", "End")
    alone, sharing = (trace["y"] for trace in traces(app, "costs"))
    assert sharing == pytest.approx([sharing[0]] * 3) and sharing[0] < min(alone)
    assert number_in_title(app, "sharing_2") == pytest.approx(sharing[0], abs=1e-3)

    ends = last_points(open_tab(app, "Convergence"), "error")
    assert max(ends["PAM"][1], ends["PAME"][1]) < ends["APGA"][1] / 100


def test_semidiscrete(app):
    app.open("semidiscrete", atoms=3)
    target, *achieved = (trace["y"] for trace in traces(app, "masses"))
    assert achieved == [pytest.approx(target, abs=0.01)] * 6
    assert all(number_in_title(app, f"cells_{k}") > number_in_title(app, "cells_0") for k in range(1, 6))

    ends = last_points(open_tab(app, "Convergence"), "suboptimality")
    assert ends["Entropic"][1] < ends["Hard"][1] < ends["1/√T"][1]

    open_tab(app, "Knapsack").press("Items", "ArrowRight")
    values = app.page.get_by_test_id("stMetricValue").all_inner_texts()
    estimate, exact = (float(text.removesuffix("%")) for text in values)
    assert estimate == pytest.approx(exact, abs=1)
