from pathlib import Path

import pytest

from advlab.cli import main
from tests.live.explorer.reading import stored

PAIRS = "w,size,kind\n3,0,a\n1,1,b\n2,10,a\n2,14,b\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pairs.csv").write_text(PAIRS)


def explore(line):
    return main(["explorer", *line.split()])


def test_it_writes_the_file_and_says_what_it_holds(capsys):
    assert explore("pairs.csv --label kind --weights w --eps 0.5 2 --out pairs.html") == 0
    out, err = capsys.readouterr()
    assert out.startswith("pairs.html: 6 frames, no brackets; ") and "note: The file holds the data" in err
    _, frames = stored(Path("pairs.html").read_bytes())
    assert [frames[eps, None]["risk"] for eps in (0, 0.5, 2)] == pytest.approx([0, 1 / 8, 3 / 8])


def test_the_file_names_its_source_without_the_folder(tmp_path):
    assert main(["explorer", str(tmp_path / "pairs.csv"), "--eps", "1", "--out", "pairs.html"]) == 0
    html = Path("pairs.html").read_bytes()
    assert b"<title>pairs" in html and tmp_path.name not in html.decode() + str(stored(html))


def test_rescaled_data_gets_a_range_of_its_own():
    assert explore("iris --scaling 0-1 --time-limit 0 --out iris.html") == 0
    assert 0.5 < stored(Path("iris.html").read_bytes())[0]["steps"][-1] < 1.5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out nowhere/x.html", "no such folder"),
        ("--out .", "it is a folder"),
        ("--out ./pairs.csv", "the data's own file"),
        ("--out x.html --eps 0", "above 0"),
    ],
)
def test_a_slip_is_named_and_nothing_is_written(capsys, flags, message):
    assert explore(f"pairs.csv --label kind {flags}") == 1
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"pairs.csv": PAIRS}
