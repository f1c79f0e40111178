"""`advlab check`, on links that the browser's own code has made."""

import csv
import io
import quopri
import textwrap
from urllib.parse import quote

import pytest

from advlab.cli import main
from advlab.engine.work import Work
from advlab.live.lessons import screens
from advlab.studies import drawing
from advlab.studies.lessons import files
from tests.live.by_hand.node import answers

LESSONS = files.find_lessons()[0]
DRAWINGS = {
    3: [[0, 0, 0], [10, 0, 0], [1.5, 0, 1], [13.5, 0, 1]],
    5: [[0, 0, 0], [1.9, 0, 1], [0.95, 1.6, 2]],
    8: [[0, 0, 0], [1, 0, 1], [0, 1, 2], [9, 0, 0], [9, 1, 1]],
    10: [[0, 0, 0], [1.9, 0, 1], [0.95, 1.6, 2], [9, 0, 0], [9, 1, 1], [20, 0, 0], [30, 0, 0]],
}


def case(number, spoil=None, points=None):
    step = LESSONS["exercises"].steps[number - 1]
    exercise = screens.screen(LESSONS, screens.Place("exercises", number), Work(""))["picture"]["exercise"]
    text = drawing.encode(points) if points else exercise["given"]
    settings = {"eps": step.controls.eps, "norm": "l2", "order": None}
    return {"text": text, "exercise": exercise, "spoil": spoil, "number": number, **settings}


def links(cases):
    return [
        (
            f"https://example.org/c/index.html?lesson=exercises&step={given['number']}&work={found['work']}&points={given['text']}",
            found["holds"],
        )
        for given, found in zip(cases, answers(cases), strict=True)
    ]


@pytest.fixture
def marked(tmp_path, capsys):
    def mark(text, name="links.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        assert main(["check", str(tmp_path / name)]) == 0
        return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))

    return mark


@pytest.fixture(scope="module")
def good():
    return links([case(4)])[0][0]


def test_every_exercise_can_be_solved_and_python_judges_as_the_browser_does(marked):
    solved = [case(number, points=DRAWINGS.get(number)) for number in range(1, 11)]
    spoils = [{"mass": text} for text in ("0", "1", "-1/6")] + [{"potential": text} for text in ("-1", "2")]
    others = [case(number, spoil) for number in range(1, 11) for spoil in spoils]
    made = links(solved + others)
    rows = marked("\n".join(f"Ann {link}" for link, _ in made))
    assert [row["verdict"] == "holds" for row in rows] == [holds for _, holds in made]
    assert all(holds for _, holds in made[:10]) and sum(holds for _, holds in made[10:]) < 10
    reasons = " ".join(row["reason"] for row in rows)
    for words in ("is overspent", "is below 0", "more than 1", "The attack forces", "It needs 4 points"):
        assert words in reasons


def test_a_link_that_is_cut_anywhere_never_holds(marked, good):
    rows = marked("\n".join(f"Ann {good[:end]}" for end in range(10, len(good))))
    assert len(rows) == len(good) - 10 and all("cut short" in row["reason"] for row in rows)


def test_what_mail_does_to_a_link(marked, good):
    wrapped = textwrap.wrap(good, 60, break_on_hyphens=False)
    whole = [f"<{good}>.", f"{good}. Thanks", f'<a href="{good}">{good}</a>'.replace("&", "&amp;")]
    whole.append(f"https://safe.example.org/?url={quote(good, safe='')}&data=05")
    broken = ["\r\n".join(wrapped), "\n> ".join(wrapped), "x " + " ".join(wrapped), "<br>".join(wrapped)]
    rows = marked("\n\n".join([*whole, *broken]))
    assert [row["verdict"] for row in rows] == ["holds"] * 8
    assert ["wrapped" in row["reason"] for row in rows] == [False] * 4 + [True] * 4


def test_a_link_is_mended_wherever_it_is_wrapped_and_leaves_the_next_name_alone(marked, good):
    wrapped = [f"{good[:at]}\n{good[at:]} Thanks" for at in range(9, len(good))]
    source = quopri.encodestring(good.encode()).decode()
    rows = marked("\n".join([*wrapped, source, good, "Bob", good[:-5], "Cy"]))
    assert [row["verdict"] for row in rows[:-3]] == ["holds"] * (len(wrapped) + 2)
    assert [(row["text"], row["verdict"]) for row in rows[-3:]] == [
        ("Bob", "no link"),
        (good[:-5], "unreadable"),
        ("Cy", "no link"),
    ]


def test_nothing_that_a_link_claims_is_trusted(marked, good):
    triple = links([case(4) | {"eps": 0.6}])[0][0].replace("&work", "&eps=0.6&work")
    rows = marked("\n".join([triple, good.replace("step=4", "step=7"), good.replace("exercises", "mine")]))
    for row, words in zip(rows, ("ABC is no group", "for other points", "no such exercise"), strict=True):
        assert row["verdict"] != "holds" and words in row["reason"]


@pytest.mark.parametrize(("delimiter", "encoding"), [(",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")])
def test_an_export_keeps_its_columns_as_text(marked, good, delimiter, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [["Name", "Answer"], ["Zoë", f"Hi,\n{good}"], ["=1+1", ""]]
    )
    rows = marked(text.getvalue(), "export.csv", encoding)
    assert [(row["row"], row["Name"], row["verdict"]) for row in rows] == [
        ("2", "Zoë", "holds"),
        ("3", "'=1+1", "no link"),
    ]
