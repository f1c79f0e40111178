import io
import pickle

import numpy as np
import pytest

from advlab import datasets
from advlab.core.resources import DATA
from tests.datasets.files import npz, read, refused, workbook

ROWS = "1.5,2.25,a\n3.5,4.75,b\n5.5,6.25,a\n7.5,8.75,b\n"
CLEAN = "p,q,kind\n" + ROWS
POINTS = [[1.5, 2.25], [3.5, 4.75], [5.5, 6.25], [7.5, 8.75]]


def test_a_clean_file_needs_no_notice(tmp_path):
    (tmp_path / "mine.csv").write_text(CLEAN)
    data = datasets.read(tmp_path / "mine.csv")
    assert (data.name, data.X.tolist(), data.y.tolist()) == ("mine.csv", POINTS, list("abab"))
    assert (data.feature_names, data.source_rows.tolist()) == (("p", "q"), [2, 3, 4, 5])
    assert read(CLEAN)[1] == ""
    assert datasets.read(io.StringIO(CLEAN)).X.tolist() == POINTS


def test_glass_as_uci_publishes_it_loses_only_its_row_number():
    lines = (DATA / "glass.csv").read_text().splitlines()[1:]
    data, notices = read("".join(f"{number},{line}\n" for number, line in enumerate(lines, 1)))
    glass = datasets.load("glass")
    np.testing.assert_array_equal(data.X, glass.X)
    np.testing.assert_array_equal(data.y, glass.y)
    assert (
        notices
        == """Left out as a row number or ID: "column 1". To choose otherwise, use keep=['column 1']"""
    )


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("My study\nBy,me\nRows,4\n\n" + CLEAN, 'above the data: rows 1, 2 and 3, starting with "My study"'),
        ("p,q,kind\ncm,cm,\n" + ROWS, 'above the data: row 2, starting with "cm"'),
        ("Iris, by Fisher, from UCI\n" + CLEAN, 'above the data: row 1, starting with "Iris"'),
        ("sizes,,about\n" + CLEAN, "above the data: row 1"),
        ("# one, two\n# three\n" + ROWS, "above the data: rows 1 and 2"),
        (CLEAN + "18,22,Total\n\nSource: a book\n", 'below the data: rows 6 and 8, starting with "18"'),
        ("sep=;\n" + CLEAN.replace(",", ";"), ""),
        ("```csv\n" + CLEAN + "```\n", ""),
        (CLEAN.replace(",", "   "), ""),
        (CLEAN.replace(",", "\t").replace("3.5\t", "3.5\t\t"), ""),
        (CLEAN.replace("\n", "\r\r\n"), ""),
        ("0,1,2\n" + ROWS, ""),
        ("2023,2024,class\n" + ROWS, ""),
        ("400nm,410nm,what\n" + ROWS, ""),
        ("p,q,kind\n-,cm,-\n" + ROWS, "above the data: row 2"),
        (CLEAN.replace("5,", "5 cm,"), 'without their unit: "cm" in "p" and "cm" in "q"'),
        (
            '"p" "q" "kind"\n'
            + "".join(f'"{k + 1}" {r.replace(",", " ")}\n' for k, r in enumerate(ROWS.split())),
            "ID",
        ),
        (
            ",p,q,kind\n" + "".join(f"{k * 7},{row}\n" for k, row in enumerate(ROWS.split())),
            "row number or ID",
        ),
        ("patient_id,p,q,kind\n" + "".join(f"77,{row}\n" for row in ROWS.split()), 'ID: "patient_id"'),
        (
            "day,p,q,what\n" + "".join(f"2024-01-0{k % 2 + 1},{r}\n" for k, r in enumerate(ROWS.split())),
            '"day"',
        ),
        ("p,q,kind,notes\n" + ROWS, 'Left out as empty: "notes"'),
    ],
)
def test_what_surrounds_the_data_is_left_out_with_a_notice(text, notice):
    data, notices = read(text)
    assert (data.X.tolist(), data.y.tolist()) == (POINTS, list("abab"))
    assert notice in notices and bool(notice) == bool(notices)


def test_a_first_row_of_its_own_class_is_data():
    data, notices = read("0.5,0.25,z\n" + ROWS + ROWS)
    assert data.y[0] == "z" and 'Only one point has the label "z"' in notices
    assert len(read("0.5,0.25,z\n" + ROWS, header=True)[0].y) == 4
    spectra = "400,410,420,430,440,Probe\n" + "0.1,0.5,0.2,0.7,0.3,a\n0.4,0.1,0.8,0.2,0.3,b\n" * 2
    assert read(spectra)[0].feature_names == ("400", "410", "420", "430", "440")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ('v,c\n"1,234.5",a\n"2,000",b\n', [1234.5, 2000]),
        ("v;c\n1.234,5;a\n2.000;b\n", [1234.5, 2000]),
        ("v;c\n1\u202f234,5;a\n−2;b\n", [1234.5, -2]),
        ("v;c\n1,234;a\n2,000;b\n", [1.234, 2]),
        ("v;c\n1.234;a\n2.000;b\n", [1.234, 2]),
        ("v;w;c\n1.234;0,5;a\n2.000;1,5;b\n", [1234, 2000]),
        ("v;c\n1,5E-3;a\n,5;b\n", [0.0015, 0.5]),
        ("v,c\n1,a\n2,a\n3,a\n4,b\n5,b\n6,b\n7,b\n8,b\n", list(range(1, 9))),
    ],
)
def test_numbers(text, values):
    assert read(text)[0].X[:, 0].tolist() == values


def test_a_point_that_could_mark_thousands_gets_a_notice():
    assert 'could mark thousands: "1.234" in "v"' in read("v;c\n1.234;a\n2.000;b\n")[1]
    assert read("v;w;c\n1.234;0.5;a\n2.000;1.5;b\n")[1] == read("v,c\n1.234,a\n2.000,b\n")[1] == ""


@pytest.mark.parametrize("text", ["v\tc\n1,234\ta\n987\tb\n", "v;c\n1,234;a\n987;b\n"])
def test_a_number_that_reads_two_ways_is_asked_about(text):
    refused(text, '"1,234" in column "v" could be 1.234 or 1234; use decimal=')
    assert read(text, decimal=",")[0].X[0, 0] == 1.234
    assert read(text, decimal=".")[0].X[0, 0] == 1234


@pytest.mark.parametrize("header", ["p,q,kind\n", ""])
@pytest.mark.parametrize("position", [0, 2, 4])
@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("1,,a", ", column {q} is empty"),
        ("n/a,n/a,b", ', column {p} holds "n/a"'),
        ("few,many,b", ', column {p} holds "few"'),
        ("1,inf,a", ', column {q} holds "inf"'),
        ("1,1e999,a", ', column {q} holds "1e999"'),
        ("1_0,2,a", ', column {p} holds "1_0"'),
        ("1,#DIV/0!,a", ', column {q} holds "#DIV/0!"'),
        ("1,2,", ", column {kind} is empty"),
        ("1", ", column {q} is empty"),
        ("1,2,a,b", " has more cells"),
    ],
)
def test_a_bad_row_is_named_and_dropped_only_on_request(header, position, row, fault):
    lines = ROWS.split()
    lines.insert(position, row)
    text, number = header + "\n".join(lines), position + 1 + bool(header)
    names = {name: f'"{name}"' if header else k for k, name in enumerate(("p", "q", "kind"), 1)}
    refused(text, f"row {number}{fault.format(**names)}")
    data, notices = read(text, drop_bad_rows=True)
    assert data.X.tolist() == POINTS and number not in data.source_rows
    assert f"Dropped 1 row with missing or unreadable cells: row {number}." in notices


@pytest.mark.parametrize(
    ("usual", "odd"), [("cat", "Cat"), ("big cat", "big  cat"), ("a b", "ab"), ("1", "1.0")]
)
def test_similar_labels_are_raised(usual, odd):
    text = f"v,label\n0.5,{usual}\n1.5,{odd}\n2.5,{usual}\n3.5,9\n"
    refused(text, f'the labels "{usual}" (row 2) and "{odd}" (row 3) differ only in case, spacing or form')
    merged, notices = read(text, similar_labels="merge")
    assert list(map(str, merged.y)) == [usual, usual, usual, "9"] and "Merged" in notices
    assert read(text, similar_labels="keep")[0].y.tolist() == [usual, odd, usual, "9"]


def test_a_column_of_mostly_unreadable_numbers_is_reported():
    refused("v,w,label\n1.5,<0.1,a\n2.5,<0.1,b\n3.5,0.4,b\n", 'row 2, column "w" holds "<0.1"')


def test_a_long_column_of_half_unreadable_numbers_is_no_id():
    rows = "".join(f"{k % 7}.5,{'~' * (k % 2)}{k}.25,{'ab'[k % 2]}\n" for k in range(30))
    refused("v,w,label\n" + rows, 'row 3, column "w" holds "~1.25"')


@pytest.mark.parametrize(
    ("cell", "value"), [("(1,234.5)", -1234.5), ("0.25-", -0.25), ("－５．１", -5.1), ("３", 3)]
)
def test_other_spellings_of_numbers(cell, value):
    data, notices = read(f"{cell}\t(1)\n2.5\t(2)\n{cell}\t(1)\n0.5\t(2)\n")
    assert (data.X.ravel().tolist(), data.classes) == ([value, 2.5, value, 0.5], ("(1)", "(2)"))
    assert (f'read as negative: "{cell}"' in notices) == cell.isascii()


def test_faults_name_their_column():
    refused("p,species\n1.5,\n2.5,\n", 'there is nothing in "species"')
    refused(ROWS.replace("4.75", "?"), 'row 2, column 2 holds "?"')


def test_labels_are_not_retyped():
    def labels(*texts):
        return read("v,label\n" + "".join(f"0.5,{text}\n" for text in texts))[0].y.tolist()

    assert labels("1.0", "2.0") == [1, 2]
    assert labels("01", "02") == ["01", "02"]
    assert labels("0.5", "1.50") == ["0.5", "1.50"]
    assert labels("NA", "EU", "None") == ["NA", "EU", "None"]
    assert labels("12345678901234567890", "12345678901234567891")[1] == "12345678901234567891"
    assert labels("caf\u00e9", "cafe\u0301") == ["café", "café"]
    refused("v,label\n0.5,1\n1.5,NaN\n2.5,2\n", 'row 3, column "label" holds "NaN"')


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("x,y,z\n0.5,1,7\n1.5,1,8\n2.5,2,7\n3.5,2,8\n", [7, 8, 7, 8]),
        ("a,Class,b\n1,7,1\n1,8,1\n2,7,2\n2,8,2\n", [7, 8, 7, 8]),
        ("7,0.5,0\n8,1.5,0\n7,2.5,0\n8,3.5,0\n", [7, 8, 7, 8]),
        ("sex,v,outcome\nm,0.5,7\nm,1.5,8\nf,2.5,7\nf,3.5,8\n", [7, 8, 7, 8]),
        ("0.5,0\n1.5,1\n", [0, 1]),
        ("0.5,10mg\n1.5,20mg\n2.5,10mg\n3.5,20mg\n", ["10mg", "20mg", "10mg", "20mg"]),
        ("0.5,1\n1.5,other\n2.5,1\n3.5,other\n", ["1", "other", "1", "other"]),
        ("x,y,c\n0,0,A\n1,0,B\n2,1,C\n", ["A", "B", "C"]),
    ],
)
def test_the_label_column_is_told_by_name_or_contents(text, label):
    assert read(text)[0].y.tolist() == label


@pytest.mark.parametrize(
    "text",
    [
        "a,v,b\n1,0.5,7\n1,1.5,8\n2,2.5,7\n2,3.5,8\n",
        "a,v,b\nm,0.5,7x\nm,1.5,y\nf,2.5,7x\nf,3.5,y\n",
        "v,a,b\n0.5,m,7\n1.5,m,8\n2.5,f,7\n3.5,f,8\n",
    ],
)
def test_a_label_column_that_cannot_be_told_is_asked_for(text):
    refused(text, '"a" and "b" could each hold the classes; use label=')
    by_name = read(text, "b")[0].y.tolist()
    assert by_name[0] == by_name[2] != by_name[1]
    assert all(read(text, label)[0].y.tolist() == by_name for label in (2, -1, "3", " B "))


def test_chosen_features_and_weights():
    data, _ = read(CLEAN, features=["q"], weights="p")
    assert data.X.ravel().tolist() == [2.25, 4.75, 6.25, 8.75]
    assert data.weights.tolist() == [1.5, 3.5, 5.5, 7.5]
    assert datasets.subset(data, classes=["b"]).source_rows.tolist() == [3, 5]
    refused(
        CLEAN.replace("3.5", "-3.5"), 'row 3, column "p" holds "-3.5", which is not a weight', weights="p"
    )
    refused("w,v,c\n0,1.5,a\n0,2.5,b\n", "the weights are all zero", weights="w")
    refused(CLEAN, 'there is no column "r"; the columns are "p", "q" and "kind"', features=["r"])
    refused(CLEAN, "only one of label, feature and weight", label="p", features=["p", "q"])
    assert read("v,v,kind\n" + ROWS)[0].feature_names == ("v", "v (2)")


def test_scaling():
    text = "v,same,huge,kind\n1,0.1,-1e308,a\n2,0.1,0,b\n4,0.1,1e308,a\n"
    np.testing.assert_allclose(read(text, scaling="0-1")[0].X, [[0, 0, 0], [1 / 3, 0, 0.5], [1, 0, 1]])
    X = read(text, scaling="standardise")[0].X
    np.testing.assert_allclose([X.mean(axis=0), X.std(axis=0)], [[0, 0, 0], [1, 0, 1]], atol=1e-12)
    refused(text, "scaling must be one of", scaling="log")


def test_encodings():
    text = CLEAN.replace(",a", ",Größe")
    assert "read as cp1252" in read(text.encode("cp1252"))[1]
    assert read(text.encode("cp850"), encoding="cp850")[0].classes == ("Größe", "b")
    mixed = (text * 2).replace("\np,q,kind", "").encode() + "9,9,Größe\n".encode("cp1252")
    assert read(mixed)[0].classes == ("Größe", "b")
    refused(text.encode("cp1252"), "not valid utf-8", encoding="utf-8")
    refused(text, 'no text encoding called "zip"', encoding="zip")


def test_workbook_sheets():
    rows = [["p", "q", "kind"], [1.234, "0,5", "a"], [2.345, "1,5", "b"]]
    content = workbook(Notes=[["Version", 2]], Data=rows * 1 + rows[1:] * 3, Other=[[9.5, "c"], [8.5, "d"]])
    data, notices = read(content)
    assert data.X[:2].tolist() == [[1.234, 0.5], [2.345, 1.5]] and '3 sheets, and "Data" was read' in notices
    assert read(content, sheet="Other")[0].classes == ("c", "d")
    refused(content, 'there is no sheet "x"', sheet="x")
    refused(content[:-200], "damaged")
    refused(workbook(Empty=[]), "the file is empty")


def test_thousands_points_in_a_workbooks_text():
    rows = [["p", "q", "kind"], ["1.234", "0,5", "a"], ["2.000", "1,5", "b"]]
    assert read(workbook(Data=rows))[0].X.tolist() == [[1234, 0.5], [2000, 1.5]]


def test_npz():
    data, _ = read(npz(X=np.float32(POINTS), y=np.array([b"a", b"b", b"a", b"b"]), weights=[1, 2, 3, 4]))
    assert (data.X.tolist(), data.classes, data.weights.tolist()) == (POINTS, ("a", "b"), [1, 2, 3, 4])
    digits, _ = read((DATA / "mnist_500.npz").read_bytes())
    np.testing.assert_array_equal(digits.X, datasets.load("mnist").X)
    assert digits.image_shape == (28, 28)
    holed = npz(X=[1.0, np.nan, 3.0], y=[0, 1, 1])
    refused(holed, 'row 2, column "x1" holds "nan"')
    assert read(holed, drop_bad_rows=True)[0].X.tolist() == [[1], [3]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b" \n,,\n", "the file is empty"),
        (b"p,q,kind\n", "no row of numbers"),
        (b"Dear reader\nthis is a letter\n", "no row of numbers"),
        (b"1\n2\n3\n", "no table was found"),
        (b"p,q\n0.5,1.5\n2.5,3.5\n", "the label column cannot be told"),
        (b'p,q,kind\n1,2,a\n3,4,"b\n5,6,a\n', "a quotation mark in row 3 is never closed"),
        (b"p,q,kind\n1,5,2,5,a\n3,5,4,5,b\n", "the rows have 5 cells, but the header has only 3 names"),
        (bytes(range(256)) * 4, "the file is not a table"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old-style or password-protected Excel"),
        (b"\x1f\x8b\x08nonsense", "the gzip file is damaged"),
        (pickle.dumps(POINTS, 4), "a pickle, which is never loaded"),
        (
            npz(X=POINTS, y=np.array(list("abab"), dtype=object)),
            "pickled Python objects, which are never loaded",
        ),
        (npz(data=POINTS[0]), 'needs the arrays X and y, or images and labels, but this one has "data"'),
        (npz(X=POINTS, y=[0, 1]), "one entry for each of 4 points"),
        (npz(X=POINTS, y=np.ones((4, 4))), "not one-hot"),
        (npz(X=np.zeros((0, 2)), y=[]), "holds no points"),
        (npz(X=[["a"]], y=[0]), "must hold real numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_data_set_is_refused_with_its_cause(content, message):
    refused(content, message)


def test_damage_never_gives_another_kind_of_error():
    rng = np.random.default_rng(0)
    rows = [line.split(",") for line in CLEAN.split()]
    outcomes = set()
    for sound in (CLEAN.encode(), CLEAN.encode("utf-16"), npz(X=POINTS, y=[0, 1, 0, 1]), workbook(Data=rows)):
        for _ in range(100):
            content = bytearray(sound)
            for place in rng.integers(len(content), size=rng.integers(1, 8)):
                content[place] = rng.choice([*b',;"\n\t .-0a', rng.integers(256)])
            try:
                outcomes.add(bool(np.isfinite(read(bytes(content))[0].X).all()))
            except ValueError:
                outcomes.add("refused")
    assert outcomes == {True, "refused"}
