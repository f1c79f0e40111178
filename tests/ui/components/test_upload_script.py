"""The Python that the Download button offers must give the numbers on the screen."""

import pytest
from streamlit.testing.v1 import AppTest

from advlab.datasets.reading.options import Options
from advlab.studies.parameters import Controls
from advlab.ui.state.upload import OwnFile

NAME = "it's mine.csv"
CONTENT = b"id;w;'''v;kind\n1;1;0,5;a'\n2;2;;b\n3;3;1,5;b\n4;1;2;c\n5;5;2,25;a'\n6;1;4;b\n7;2;1;c\n"
OPTIONS = Options(weights="w", features=("'''v",), scaling="standardise", drop_bad_rows=True)


def page():
    import streamlit as st

    from advlab.studies import solving
    from advlab.ui import page_work
    from advlab.ui.components import downloads
    from advlab.ui.state import controls, settings, upload

    if file := upload.current():
        wanted = controls.current()
        upload.read(file)
        st.session_state["controls"] = wanted
    problem = settings.current()
    curve = [problem.at(eps=eps, order=order) for order in (2, None) for eps in (0.3, 0.6)]
    with page_work.start(600) as work:
        shown = [solving.attack(problem, work), *(solving.solution(each, work) for each in curve)]
    st.session_state["shown"] = shown
    st.session_state["script"] = downloads.python_for(problem, shown[1:], "classes = len(data.classes)")


def attack_of(solution):
    groups = (frozenset(group[group >= 0].tolist()) for group in solution.groups)
    return dict(zip(groups, solution.masses, strict=True))


@pytest.mark.filterwarnings("ignore::advlab.datasets.ReadWarning")
@pytest.mark.parametrize(
    "values",
    [
        Controls(),
        Controls(classes=(0, 1, 4), n=7, seed=3, spread=2.0, norm="linf", eps=1.25, order=2),
        Controls(data="glass", classes=(1, 3, 5), n=12, seed=1, eps=1.5),
        Controls(data="mnist", classes=(3, 5, 8), n=10, eps=4.5),
        Controls(data="draw"),
        Controls(data="upload", eps=0.4),
        Controls(data="upload", n=1, seed=5, eps=0.4),
    ],
    ids=lambda values: values.data,
)
def test_the_script_reproduces_the_screen(values, tmp_path, monkeypatch, capsys):
    app = AppTest.from_function(page, default_timeout=180)
    app.session_state["controls"] = values
    if values.data == "upload":
        app.session_state["own_file"] = OwnFile(NAME, CONTENT, "digest", OPTIONS)
        (tmp_path / NAME).write_bytes(CONTENT)
    assert not app.run().exception
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(app.session_state["script"], names)
    shown = app.session_state["shown"]
    again = [names["solution"], *names["curve_2"], *names["curve_untruncated"]]
    assert [found.risk for found in again] == pytest.approx([found.risk for found in shown], abs=1e-9)
    assert again[0].risk > 0 and again[0].X.tolist() == shown[0].X.tolist()
    assert again[0].least_effort and attack_of(again[0]) == pytest.approx(attack_of(shown[0]), abs=1e-9)
    printed = capsys.readouterr().out
    assert printed.count("2 budgets") == printed.count("eps 0.3: risk") == printed.count("eps 0.6: risk") == 2
    assert names["classes"] == len(set(shown[0].y))
    assert ("np.array" in app.session_state["script"]) == (values.data == "draw")
