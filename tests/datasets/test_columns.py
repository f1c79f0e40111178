"""Which columns become the label and the features, on made-up tables shaped like well-known ones."""

import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from advlab.datasets.reading.options import Options
from advlab.datasets.reading.reader import examine
from tests.datasets.files import read, refused, workbook, zipped

ROWS = 60
rng = np.random.default_rng(0)
V, W = rng.random((2, ROWS)).round(3)
BIT, OTHER_BIT = rng.integers(2, size=(2, ROWS))
SCORES = {name: rng.integers(1, 11, ROWS) for name in "pqrs"}
TREE = rng.choice(["elm", "oak", "yew"], ROWS)
SIDE = rng.choice(["left", "right"], ROWS)
COUNT = np.arange(1, ROWS + 1)
LONG = np.resize(rng.integers(10**5, 10**6, ROWS - 4), ROWS)
WITHIN = pd.Series(TREE).groupby(TREE).cumcount().to_numpy() + 1
TICKET = [f"PC {number}" if k % 4 == 0 else number for k, number in enumerate(LONG)]
HOT = {name: (name == TREE).astype(int) for name in ("elm", "oak", "yew")}


def csv(columns, header=True):
    return pd.DataFrame(columns).to_csv(index=False, header=header).encode()


def understood(columns, header=True, **options):
    """The label and the features, by their keys in `columns`."""
    reading = examine(csv(columns, header), "", Options(**options))
    assert reading.error is None
    key = dict(zip(reading.columns, columns, strict=True))
    parts = reading.one_hot.get(reading.label, [reading.label])
    unused = set(reading.columns) - {*parts, *reading.features, *options.get("leave_out", ())}
    said = " ".join([*reading.notices, *(doubt.cause for doubt in reading.doubts)])
    assert all(f'"{name}"' in said for name in unused)
    return " ".join(key[name] for name in parts), " ".join(key[name] for name in reading.features)


@pytest.mark.parametrize(
    ("columns", "header"),
    [
        ({"id": LONG}, False),
        ({"V1": LONG}, True),
        ({"Sample code number": LONG}, True),
        ({"customerid": LONG}, True),
        ({"": COUNT - 1, "Serial No.": LONG}, True),
        ({"Unnamed: 0": COUNT % 25}, True),
        ({"": COUNT % 25 * (COUNT < 50)}, True),
        ({"entry": np.where(COUNT == 7, 6, COUNT)}, True),
        ({"year": COUNT + 1950}, True),
        ({"plant": WITHIN}, True),
        ({"n": WITHIN - 1}, False),
        ({"Ticket": TICKET}, True),
    ],
)
def test_what_only_names_the_rows_is_left_out_with_a_notice(columns, header):
    assert understood(columns | {"v": V, "w": W, "tree": TREE}, header) == ("tree", "v w")


@pytest.mark.parametrize(
    ("name", "values", "header"),
    [
        ("age", COUNT + 17, True),
        ("year", COUNT // 2 + 1950, True),
        ("body_mass_g", np.sort(LONG), True),
        ("fnlwgt", LONG, True),
        ("salary", LONG // 100 * 100, False),
        ("sorted", np.sort(rng.integers(40, 90, ROWS)), False),
        ("Number", SCORES["p"], True),
        ("dose", WITHIN, True),
        ("hour", COUNT % 24, False),
    ],
)
def test_whole_numbers_that_measure_something_stay(name, values, header):
    assert understood({name: values, "v": V, "tree": TREE}, header) == ("tree", f"{name} v")


@pytest.mark.parametrize(
    ("columns", "header", "label"),
    [
        ({"id": LONG, **SCORES, "c": 2 + 2 * BIT}, False, "c"),  # Wisconsin, original
        ({"id": LONG, "c": SIDE, "v": V, "w": W}, False, "c"),  # Wisconsin, diagnostic
        ({"c": SCORES["p"] % 3 + 1, "v": V, "proline": LONG // 500}, False, "c"),  # wine
        ({"c": TREE, **SCORES}, False, "c"),  # letter
        ({"Pregnancies": SCORES["p"], "v": V, "Outcome": BIT}, True, "Outcome"),
        ({"age": SCORES["p"], "sex": BIT, "v": V, "target": OTHER_BIT}, True, "target"),
        ({"species": TREE, "v": V, "sex": SIDE, "year": 2007 + BIT}, True, "species"),
        ({"tree": TREE, "v": V, "year": 2007 + BIT}, True, "tree"),
        ({"tree": TREE, "v": V, "plant": WITHIN}, True, "tree"),
        ({"v": V, "Survived": BIT, "w": W}, True, "Survived"),
        ({"v": V, "default": BIT, "label": TREE}, True, "label"),
        ({"v": V, "diabetes": BIT, "DEATH_EVENT": OTHER_BIT}, True, "DEATH_EVENT"),  # heart failure
        ({"v": V, "k": COUNT % 10}, False, "k"),
    ],
)
def test_the_label_is_found(columns, header, label):
    assert understood(columns, header)[0] == label


@pytest.mark.parametrize(
    ("columns", "choices"),
    [
        (
            {"PassengerId": COUNT, "Survived": BIT, "Sex": SIDE, "v": V, "Embarked": TREE},
            "Survived Sex Embarked",
        ),
        ({"survived": BIT, "v": V, "class": TREE, "w": W}, "survived class"),
        ({"type": SIDE, "v": V, "quality": SCORES["p"]}, "type quality"),
        ({"group": SIDE, "v": V, "hit": BIT}, "group hit"),
        ({"hit": BIT, "v": V, "side": SIDE}, "hit side"),
        ({"sex": TREE, "v": V, "rings": SCORES["p"]}, "sex rings"),
        ({"side": SIDE, "hit": BIT, "v": V, "tree": TREE}, "side hit tree"),
        ({"v": V, "churn": BIT, "calls": SCORES["p"]}, "churn calls"),
        ({"v": V, **HOT}, "elm..yew"),
        ({"v": V, "hit": BIT, "w": W, **{f"at_{k}": hot for k, hot in HOT.items()}}, "hit at_elm..at_yew"),
        ({"v": V, "hit": BIT, "w": W, "at_oak": HOT["oak"], "at_yew": HOT["yew"]}, "hit at_yew"),
        ({"v": V, "label_a": BIT, "label_b": OTHER_BIT}, "label_b"),
    ],
)
def test_a_doubtful_label_is_asked_for_and_each_choice_works(columns, choices):
    question = examine(csv(columns), "", Options()).error
    assert (question.option, question.choices) == ("label", choices.split())
    for choice in question.choices:
        assert choice in question.cause and len(read(csv(columns), choice)[0].classes) > 1


@pytest.mark.parametrize("kind", [int, float, bool])
@pytest.mark.parametrize("prefix", ["label", "species"])
def test_one_hot_labels(kind, prefix):
    frame = pd.get_dummies(pd.DataFrame({"v": V, prefix: TREE}), dtype=kind)
    data, _ = read(frame.to_csv())
    assert (data.y.tolist(), data.feature_names) == (TREE.tolist(), ("v",))
    one_against_the_rest, notices = read(frame.to_csv(), f"{prefix}_oak")
    assert one_against_the_rest.feature_names == ("v",) and "one-hot together" in notices


def test_the_label_in_numbers_is_pointed_out():
    content = csv({"v": V, "k": (SIDE == "left") * 3, "label": SIDE})
    assert 'may be the label in numbers: "k"' in read(content)[1]


def test_one_hot_labels_by_their_numbers():
    content = csv({"v": V, **HOT, "w": W}, header=False)
    data, _ = read(content, "2..4")
    assert (data.X.shape, len(data.classes)) == ((ROWS, 2), 3)
    refused(content, "are not one-hot", label="2..3")


def test_true_and_false_are_features_as_dummies_or_on_request():
    frame = pd.get_dummies(pd.DataFrame({"Survived": BIT, "v": V, "side": SIDE, "at": TREE}), drop_first=True)
    data, _ = read(frame.to_csv(), "Survived")
    np.testing.assert_array_equal(data.X, frame.to_numpy(float)[:, 1:])
    lone = {"v": V, "ripe": BIT == 1, "label": TREE}
    assert understood(lone) == ("label", "v")
    assert read(csv(lone), features=["ripe"])[0].X.ravel().tolist() == BIT.tolist()


def test_a_table_of_categories_needs_dummies():
    frame = pd.DataFrame({"class": SIDE, "cap": TREE, "gill": TREE[::-1]})
    refused(csv(frame), "as pandas.get_dummies does")
    assert read(csv(pd.get_dummies(frame, columns=["cap", "gill"])))[0].X.shape == (ROWS, 6)


def test_bad_cells_offer_the_rows_or_the_column():
    columns = {"v": V, "w": np.where(COUNT % 5 < 2, "lost", W), "tree": TREE}
    refused(csv(columns), "(keeps 36 of 60 rows) or leave_out=['w'] (keeps 60 of 60 rows)")
    assert understood(columns, leave_out=("w",)) == ("tree", "v")
    assert read(csv(columns), leave_out=1)[0].feature_names == ("v",)
    refused(csv(columns), "every feature is left out", features=["w"], leave_out=["w"])


def saved_as(content, value):
    """A workbook as it would be had each formula been saved with this XML."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    files = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    files[sheet] = re.sub(rb"><f>A2</f><v( ?/|></v)>", value, files[sheet])
    return zipped(files)


def test_formulas():
    rows = [["v", "w", "kind"], *([0.5 + k, 1.5, "ab"[k % 2]] for k in range(4))]
    totals = workbook(Data=[*rows, ["=SUM(A2:A5)", "=SUM(B2:B5)", "Total"]])
    assert len(read(totals)[0].y) == 4
    derived = workbook(Data=[rows[0], *([v, "=A2", kind] for v, _, kind in rows[1:])])
    for content in (derived, saved_as(derived, b"><f>A2</f><v>0</v>")):
        refused(content, 'only formulas with no saved value in "w"')
        assert read(content, leave_out="w")[0].feature_names == ("v",)
    assert read(saved_as(derived, b"><f>A2</f><v>2.5</v>"))[0].X[0].tolist() == [0.5, 2.5]
    assert 'empty: "w"' in read(saved_as(derived, b' t="str"><f>A2</f><v></v>'))[1]
    refused(workbook(Data=[rows[0], *[["=1", "=2", "a"]] * 3]), "only formulas with no saved value")


@pytest.mark.parametrize("name", ["Date Egg", "orderDate", "timestamp"])
@pytest.mark.parametrize("start", [39_397, 20_071_101, 1.7e9 + 0.5])
def test_a_date_in_numbers_is_left_out_as_one_in_text_is(name, start):
    assert understood({"v": V, name: start + SCORES["p"], "tree": TREE}) == ("tree", "v")
    assert understood({name: start + SCORES["p"], "label": TREE}) == ("label", name)
    assert understood({"v": V, f"days to {name}": SCORES["p"], "tree": TREE})[1] == f"v days to {name}"
