"""Every adversarial page on awkward uploads, run without a browser."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import advlab
from advlab.core import resources
from advlab.ui import navigation
from advlab.ui.components import downloads
from advlab.ui.server import startup
from tests.datasets.files import AWKWARD, SAMPLES, table, zipped
from tests.live.watching import screen_of

PAGES = [page.name for page in navigation.PAGES if page.sidebar != "none"]
WITH_DOWNLOADS = ("2 classes", "one feature")  # their scripts are quick to run


def go(app, page):
    app.switch_page(str(resources.PAGES / f"{page}.py")).run()
    assert [failure.value for failure in (*app.exception, *app.error)] == []
    return app


def uploaded(content):
    app = go(AppTest.from_file(str(startup.SHELL), default_timeout=180).run(), "your_data")
    app.file_uploader[0].set_value(("mine.csv", content, "text/csv")).run()
    assert not app.exception
    return app


def in_use(app):
    return (app.session_state["own_data"] or [None])[0]


def by_label(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def press(app, text):
    next(button for button in app.button if button.label.replace("\\", "") == text).click().run()
    assert not app.exception


@pytest.mark.filterwarnings("ignore::advlab.datasets.ReadWarning")
@pytest.mark.parametrize("shape", AWKWARD)
def test_every_page_and_its_downloads_work(shape, subtests, monkeypatch, tmp_path):
    offered = {}
    monkeypatch.setattr(downloads, "_button", lambda label, name, make, about: offered.update({name: make()}))
    monkeypatch.chdir(tmp_path)
    Path("mine.csv").write_bytes(AWKWARD[shape])
    app = uploaded(AWKWARD[shape])
    for page in PAGES:
        with subtests.test(page=page):
            go(app, page)
            assert [warning.value for warning in app.warning if "cannot be used" in warning.value] == []
            assert app.session_state["controls"].data == "upload"
            assert "error" not in screen_of(app).frame
            if shape in WITH_DOWNLOADS:
                offered.clear()
                app.session_state["downloads"] = True  # opens the menu
                go(app, page)
                check_downloads(offered)


def check_downloads(offered):
    """The script, run beside the upload, finds the risk that the saved solution proves."""
    files = {Path(name).suffix: content for name, content in offered.items()}
    saved, names = advlab.load(io.BytesIO(files[".npz"])), {}
    advlab.verify(saved)
    exec(files[".py"], names)
    assert names["solution"].X.tolist() == saved.X.tolist()
    assert saved.risk - 1e-7 <= names["solution"].risk <= saved.risk + saved.gap + 1e-7


def test_questions_are_answered_on_the_page():
    app = uploaded(b"a,v,b\n1,0.5,x\n1,,y\n2,2.5,X\n2,3.5,y\n1,4.5,x\n")
    assert in_use(app) is None and "Row 3" in app.warning[0].value
    press(app, "Drop these rows (keeps 4 of 5 rows)")
    assert in_use(app) is None and "differ only in case" in app.warning[0].value
    by_label(app.button, "Keep them apart").click().run()
    assert in_use(app).y.tolist() == ["x", "X", "y", "x"]
    by_label(app.selectbox, "Similar labels").set_value("merge").run()
    assert in_use(app).classes == ("x", "y")
    by_label(app.checkbox, "Drop incomplete rows").uncheck().run()
    assert in_use(app) is None and app.session_state["controls"].data != "upload"


def test_columns_and_scaling_are_chosen_and_survive_a_page_switch():
    app = uploaded(b"a,v,w,b\n1,0.5,1,7\n1,1.5,2,8\n2,2.5,3,7\n2,4.5,9,8\n")
    assert "label column cannot be told" in app.warning[0].value
    by_label(app.selectbox, "Label column").set_value("a").run()
    by_label(app.selectbox, "Role of b").set_value("left out").run()
    by_label(app.selectbox, "Role of w").set_value("weight").run()
    app.segmented_control[0].set_value("0-1").run()
    go(go(app, "attack"), "your_data")
    data = in_use(app)
    assert (data.y.tolist(), data.weights.tolist()) == ([1, 1, 2, 2], [1, 2, 3, 9])
    assert data.X.tolist() == [[0], [0.25], [0.5], [1]]
    assert any("ε is a share of each feature's range" in text.value for text in app.markdown)
    by_label(app.button, "Remove").click().run()
    assert in_use(app) is None and not app.selectbox


def test_a_column_is_left_out_instead_of_its_rows_and_taken_back():
    app = uploaded(b"v,w,kind\n0.5,1,a\n1.5,lost,b\n2.5,3,a\n3.5,4,b\n")
    press(app, "Leave out w (keeps 4 of 4 rows)")
    assert (in_use(app).feature_names, len(in_use(app).y)) == (("v",), 4)
    by_label(app.selectbox, "Role of w").set_value("moves").run()
    assert in_use(app) is None and "Row 3" in app.warning[0].value


def test_a_file_and_a_label_are_chosen_with_buttons():
    content = (SAMPLES / "text_first_outcome_last.csv").read_bytes()
    app = uploaded(zipped({"a.csv": content, "b.csv": (SAMPLES / "one_hot_labels.csv").read_bytes()}))
    press(app, "Read a.csv")
    press(app, "Label: passed")
    assert (in_use(app).classes, in_use(app).feature_names) == ((0, 1), ("width", "depth"))
    by_label(app.selectbox, "File").set_value("b.csv").run()
    by_label(app.selectbox, "Role of width").set_value("left out").run()
    assert (in_use(app).classes, in_use(app).feature_names) == (("a", "b", "c"), ("depth",))


def test_a_guess_is_a_question_above_the_first_number():
    app = uploaded((SAMPLES / "doubtful" / "rising_numbers_with_gaps.csv").read_bytes())
    texts = [text.value for text in app.markdown if "guess right" in text.value or "24 points" in text.value]
    assert "record" in texts[0] and "24 points with 2 features" in texts[1]
    press(app, "Keep record")
    assert in_use(app).feature_names == ("record", "width", "height")
    press(app, "Undo all choices")
    press(app, "Yes")
    assert in_use(app).feature_names == ("width", "height") and "record" in app.info[0].value
    assert not any("guess right" in text.value for text in app.markdown)


@pytest.mark.parametrize("features", [None, ["width", "took_loan", "has_card"]])
def test_the_features_come_back_with_the_first_label(features, monkeypatch):
    monkeypatch.setattr("advlab.ui.sections.your_data.upload_form.MOST_ROWS", 2)  # as for a wide file
    app = uploaded((SAMPLES / "doubtful" / "several_yes_no_columns.csv").read_bytes())
    if features:
        by_label(app.multiselect, "Feature columns").set_value(features).run()
    by_label(app.multiselect, "Roles of columns").set_value(["width"]).run()
    first = in_use(app).feature_names
    changes = (
        ("Label column", "took_loan", "online", "took_loan"),
        ("Role of width", "weight", "moves", "width"),
    )
    for role, other, back, lost in changes:
        by_label(app.selectbox, role).set_value(other).run()
        assert lost not in in_use(app).feature_names
        by_label(app.selectbox, role).set_value(back).run()
        assert in_use(app).feature_names == first


@pytest.mark.parametrize(("cure", "features"), [("Leave out big", 1), ("Standardise the features", 2)])
def test_a_feature_that_dominates_has_two_cures(cure, features):
    X = np.random.default_rng(0).random((40, 2)) * [1e6, 1]
    app = uploaded(table(X, ["a", "b"] * 20, ["big", "small", "label"]))
    assert "nearly all of the distance" in app.warning[0].value
    press(app, cure)
    assert in_use(app).X.shape == (40, features) and not app.warning


def test_values_beyond_the_slider_ask_for_a_scaling():
    app = uploaded(b"v,kind\n1e200,a\n-2e200,b\n3e200,a\n2e200,b\n")
    assert in_use(app) is None and "Choose a scaling" in app.error[0].value
    app.segmented_control[0].set_value("0-1").run()
    assert in_use(go(app, "attack")).X.ravel() == pytest.approx([0.6, 0, 1, 0.8])


def test_a_file_past_a_limit_is_refused_by_name():
    app = uploaded(table(np.zeros((1001, 1)), [f"c{k}" for k in range(1001)]))
    assert "1\\,000 classes" in app.error[0].value and in_use(app) is None


def test_one_click_fixes_the_text_and_every_page_keeps_to_the_reach():
    app = uploaded(b"glucose,bmi,sex,kind\n100,20.5,f,a\n118,22.5,f,b\n101,30.5,m,a\n117,30.1,f,b\n")
    go(app, "attack")
    assert 'sees only these columns beats the bound, but "sex" is left out' in screen_of(app).frame["meaning"]
    press(go(app, "your_data"), "Fix the text columns")
    app.segmented_control[0].set_value("standardise").run()
    by_label(app.number_input, "Reach of glucose").set_value(10).run()
    by_label(app.selectbox, "Role of bmi").set_value("fixed").run()
    by_label(app.selectbox, "Role of bmi").set_value("moves").run()
    by_label(app.number_input, "Reach of bmi").set_value(2).run()
    app.session_state["controls"] = replace(app.session_state["controls"], norm="linf", eps=20.0)
    for page in PAGES:
        frame = screen_of(go(app, page)).frame
        assert frame["meaning"] == "ε = 20 means up to ±200 glucose, ±40 bmi; sex is fixed."
        assert frame.get("risk") == 0.25 or "25.0%" in str(frame)
    go(app, "attack").session_state["rows"] = True
    table = app.run().dataframe[0].value
    assert table["share of the error"].sum() == pytest.approx(100) and set(table["sex"]) == {"f", "m"}
    assert any("| sex (fixed) | f | f | f |" in text.value for text in app.markdown)


PATIENTS = (
    b"id,glucose,bmi,sex,kind\nAnn,100,20.5,f,a\nBo,,1,m,a\nCy,118,22.5,f,b\nDi,101,30.5,m,a\nEd,90,40,f,b\n"
)


def patients():
    app = uploaded(PATIENTS)
    press(app, "Drop these rows (keeps 4 of 5 rows)")
    app.segmented_control[0].set_value("standardise").run()
    return app


def test_the_preview_names_rows_as_the_pages_do():
    names = [("Ann", 2), ("dropped", 3), ("Cy", 4), ("Di", 5), ("Ed", 6)]
    assert patients().dataframe[0].value.index.tolist() == names


def test_at_a_bound_of_0_the_rows_begin_with_the_closest_pair():
    app = patients()
    by_label(app.selectbox, "Role of sex").set_value("fixed").run()
    app.session_state["controls"] = replace(app.session_state["controls"], eps=0.01)
    go(app, "attack").session_state["rows"] = True
    claim, pair, lone, alone = (text.value.replace("\\", "") for text in app.run().expander[0].markdown)
    assert claim.startswith("**Rows Ann (a) and Cy (b)** are the closest pair")
    assert "| glucose | 100 (**+9**) | 118 (**-9**) | 109 |" in pair
    assert "meets no other class" in lone and "where they meet" not in alone


def test_eps_outlasts_a_new_role_but_not_a_new_scaling():
    app = patients()
    app.session_state["controls"] = replace(app.session_state["controls"], eps=0.7)
    by_label(app.number_input, "Reach of bmi").set_value(2).run()
    assert app.session_state["controls"].eps == 0.7
    app.segmented_control[0].set_value("none").run()
    assert app.session_state["controls"].eps is None


def test_downloads_have_the_files_units_and_say_what_is_left_out(monkeypatch):
    offered = {}
    monkeypatch.setattr(downloads, "_button", lambda label, name, make, about: offered.update({label: make}))
    app = patients()
    by_label(app.number_input, "Reach of glucose").set_value(10).run()
    by_label(app.selectbox, "Role of bmi").set_value("fixed").run()
    screen_of(go(app, "attack"))
    app.session_state["downloads"] = True
    app.run()
    for name in ("Curve", "Attack", "Points"):
        first = pd.read_csv(io.BytesIO(offered[f"{name} (.csv)"]())).iloc[0]
        assert first["reach"] == "glucose=10 bmi=0" and "sees only these columns" in first["data"]
    assert (first["row"], first["glucose"], first["bmi"]) == ("Ann", 100, 20.5)
    assert offered["Script (.py)"]().startswith(b"# No classifier that sees only these columns")
