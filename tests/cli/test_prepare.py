import pytest

from advlab.cli import main
from advlab.studies.lessons import files
from advlab.ui import navigation
from advlab.ui.server import rehearsal


def test_every_page_and_every_step_of_a_lesson_is_visited():
    visits = [*rehearsal.visits_to_sets(["iris"], ["l2"]), *rehearsal.other_visits()]
    assert {visit.page for visit in visits} == {page.name for page in navigation.PAGES}
    steps = sum(len(lesson.steps) for lesson in files.find_lessons()[0].values())
    assert sum("lesson" in dict(visit.query) for visit in visits) == steps > 0


@pytest.mark.parametrize(
    ("folder", "names", "cause"),
    [("off", [], "nowhere to keep"), ("file/results", [], "cannot write to"), ("fine", ["irs"], "'iris'")],
)
def test_it_refuses_before_any_work(tmp_path, monkeypatch, capsys, folder, names, cause):
    (tmp_path / "file").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ADVLAB_CACHE", folder)
    assert main(["prepare", *names]) == 1
    assert cause in capsys.readouterr().err
