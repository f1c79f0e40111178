"""Files that fit several readings: the guess is right, it is said, and each answer to it works."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from advlab.datasets.reading.options import Options
from advlab.datasets.reading.reader import examine
from tests.datasets.files import PIXELS, mat, npz, parquet, picture, read, refused, workbook, zipped

ROWS = 30
rng = np.random.default_rng(1)
X, OTHER = rng.normal(6, 1, (2, ROWS, 2)).round(1)
Y = np.repeat([0, 1], ROWS // 2)
KIND = np.array(["ash", "elm"])[Y]
BIT, OTHER_BIT = rng.integers(2, size=(2, ROWS))
COUNT = np.arange(ROWS)
RISING = np.cumsum(rng.integers(1, 30, ROWS)) + 100
DAYS = 45_000 + rng.integers(400, size=ROWS)
TABLE = {"width": X[:, 0], "height": X[:, 1]}


def csv(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, **options).encode()


def reading_of(content, **options):
    """Also checks that each answer to each doubt is taken, and settles that doubt."""
    reading = examine(content, "", Options(**options))
    assert reading.error is None
    for doubt in reading.doubts:
        assert doubt.answers
        for option, value in doubt.answers.values():
            answered = examine(content, "", Options(**options | {option: value}))
            assert answered.error is None and doubt.cause not in [d.cause for d in answered.doubts]
    return reading


def asked(reading):
    return [(doubt.option, *doubt.choices) for doubt in reading.doubts]


def holds(reading, points=X, labels=Y):
    data = reading.data
    return data.X.tolist() == points.tolist() and pd.factorize(data.y)[0].tolist() == labels.tolist()


@pytest.mark.parametrize("place", [0, 2, 3])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("is_train", BIT),
        ("isTest", BIT == 1),
        ("in_training_set", BIT * 1.0),
        ("train", BIT),
        ("Split", COUNT * 7 % 3),
        ("cv_fold", rng.integers(5, size=ROWS)),
        ("trial", COUNT % 5 + 1),
        ("Rep", COUNT % 3),
        ("trial", COUNT % 2 + 1),
        ("held_out", BIT),
        ("run_no", np.concatenate([range(1, size) for size in (8, 5, 11, 10)])),
        ("record", RISING),
        ("accession", RISING[::-1] * 1001),
        ("entry", np.roll(RISING, ROWS // 2)),
        ("measured", DAYS),
        ("time", DAYS + 0.25),
        ("visit", 20_240_101 + rng.integers(28, size=ROWS)),
        ("DOB", DAYS - 25_000),
    ],
)
def test_what_measures_nothing_is_left_out_and_can_be_kept(name, values, place):
    frame = pd.DataFrame(TABLE | {"what": KIND if name in ("record", "accession", "entry") else Y})
    frame.insert(place, name, values)
    reading = reading_of(csv(frame))
    assert holds(reading) and asked(reading) == [("keep", name)]
    assert read(csv(frame), keep=name)[0].feature_names == tuple(frame.columns.drop("what"))


@pytest.mark.parametrize(
    ("name", "values", "doubted"),
    [
        ("slot", COUNT % 4 + 1, True),
        ("price", RISING, True),
        ("when", DAYS - 25_000, True),
        ("month", COUNT % 12 + 1, True),
        ("lap", COUNT % 2 + 1, True),
        ("training", BIT, True),
        ("dataset", BIT, True),
        ("salary", DAYS, False),
        ("fee", DAYS // 50 * 50, False),
        ("test", rng.integers(20, 30, ROWS), False),
        ("trial", rng.random(ROWS), False),
    ],
)
def test_what_may_measure_something_is_kept(name, values, doubted):
    reading = reading_of(csv({name: values, **TABLE, "kind": KIND}))
    assert reading.features == [name, *TABLE] and asked(reading) == [("leave_out", name)] * doubted


def test_a_sorted_table_and_one_of_large_numbers_lose_nothing():
    sorted_table = {"attendance": RISING, "effort": RISING / 7 + X[:, 0], "marks": 5 * RISING, "label": Y}
    assert reading_of(csv(sorted_table)).features == ["attendance", "effort", "marks"]
    panel = {
        "kind": KIND,
        "year": 1950 + COUNT % 15 * 5,
        "pop": RISING * 10 ** (3 - 2 * Y) + 1,
        "width": X[:, 0],
    }
    assert reading_of(csv(panel), label="kind").features == ["year", "pop", "width"]
    spectra = np.c_[rng.integers(40_000, 45_000, (ROWS, 3)), rng.integers(100, 60_000, (ROWS, 3)), Y]
    assert holds(reading_of(csv(spectra, header=False)), spectra[:, :-1])


@pytest.mark.filterwarnings("error")
def test_the_largest_numbers_raise_no_warning():
    assert reading_of(csv({"v": (-1.0) ** COUNT * (1e308 - COUNT * 1e300), "kind": KIND})).features == ["v"]


def test_the_same_remark_in_every_row_is_no_label():
    reading = reading_of(csv(TABLE | {"what": Y, "remark": "checked"}))
    assert holds(reading) and asked(reading) == [("label", "remark")]


def test_a_column_of_train_and_test_is_no_label():
    assert holds(reading_of(csv(TABLE | {"what": KIND, "set": np.array(["train", "test"])[BIT]})))
    assert holds(reading_of(csv(TABLE | {"what": Y, "Usage": np.array(["Training", "PublicTest"])[BIT]})))
    assert reading_of(csv(TABLE | {"test": Y})).label == "test"


@pytest.mark.parametrize(
    ("columns", "header", "rivals"),
    [
        (TABLE | {"a": BIT, "b": OTHER_BIT, "c": Y}, True, ("a", "b")),
        (TABLE | {"a": BIT + 1, "c": Y}, False, ("column 3",)),
        (TABLE | {"a": BIT, "c": np.array(["no", "yes"])[Y]}, True, ("a",)),
        (TABLE | {"a": BIT * 2 + OTHER_BIT, "c": rng.permutation(COUNT % 5)}, True, ("a",)),
        (TABLE | {"a": rng.permutation(COUNT % 3), "training": Y}, True, ("a",)),
        (TABLE | {"a": BIT, "label": Y}, True, ()),
        (TABLE | {"a": BIT, "churn": Y}, True, ("a",)),
    ],
)
def test_a_label_that_wins_only_by_its_place_names_the_others(columns, header, rivals):
    reading = reading_of(csv(columns, header=header))
    assert reading.label == reading.columns[-1] and asked(reading) == [("label", *rivals)] * bool(rivals)


@pytest.mark.parametrize("separator", ", \t")
@pytest.mark.parametrize("labels", [KIND, Y, 2 * Y - 1])
@pytest.mark.parametrize("first", [True, False])
def test_a_header_without_the_labels_name(separator, labels, first):
    columns = {"": labels} | TABLE if first else TABLE | {"": labels}
    content = separator.join(["left", "right\n"]).encode() + csv(columns, header=False, sep=separator)
    reading = reading_of(content)
    assert (
        holds(reading) and reading.features == ["left", "right"] and asked(reading) == [("header",)] * first
    )


@pytest.mark.parametrize(
    "spell",
    [
        json.dumps,
        lambda row: str(np.array(row)),
        lambda row: repr(np.array(row)),
        lambda row: str(list(np.array(row))),
        lambda row: str(tuple(row)),
        "{{{0[0]},{0[1]}}}".format,
        "tensor({})".format,
        "tensor({}, device='cuda:0')".format,
        "DenseVector({})".format,
        "<{0[0]}, {0[1]}>".format,
        lambda row: str(list(map(str, row))),
        "{0[0]} {0[1]}".format,
        "{0[0]};{0[1]}".format,
    ],
)
def test_lists_of_numbers_in_text_are_features(spell):
    cells = [spell(row) for row in X.tolist()]
    for content in (
        csv({"v": cells, "what": KIND}),
        csv({"what": Y, "v": cells}, header=False, sep="\t"),
        parquet(v=cells, what=Y),
    ):
        assert holds(reading_of(content))
    content = csv({"score": OTHER[:, 0], "v": cells, "kind": KIND})
    assert holds(reading_of(content, label=2), np.c_[OTHER[:, 0], X])
    assert read(content, leave_out="v[0]")[0].feature_names == ("score", "v[1]")
    assert read(content, features="v")[0].feature_names == ("v[0]", "v[1]")


def test_long_broken_and_uneven_lists():
    pixels = rng.integers(256, size=(ROWS, 300))
    cells = [" ".join(map(str, row)) for row in pixels]
    assert holds(reading_of(csv({"emotion": Y, "pixels": cells})), pixels)
    refused(csv({"label": Y, "v": ["[1, 2]", *cells[1:]]}), 'row 2, column "v[0]" holds "[1, 2]"')
    short = [" ".join(map(str, row)) for row in pixels[:, :3] % 100]
    assert holds(reading_of(csv({"width": X[:, 0], "code": short, "kind": KIND})), X[:, :1])
    uneven = [str(list(range(2 + k % 3))) for k in range(ROWS)]
    assert holds(reading_of(csv(TABLE | {"tags": uneven, "label": Y})))


@pytest.mark.parametrize(
    ("save", "arrays", "options", "doubts"),
    [
        (mat, {"X": OTHER, "y": BIT, "Xval": X, "yval": Y}, {"label": "yval"}, []),
        (npz, {"X_train": OTHER, "y_train": BIT, "X_test": X, "y_test": Y}, {"label": "y_test"}, []),
        (npz, {"X_train": OTHER, "y_train": BIT, "X_test": X, "y_test": Y}, {"sheet": "X_test"}, []),
        (npz, {"x1": OTHER, "x2": X, "y1": BIT, "y2": Y}, {"label": "y2"}, []),
        (npz, {"emb_a": OTHER, "emb_b": X, "kind_a": BIT, "kind_b": Y}, {"label": "kind_b"}, []),
        (npz, {"X_train": OTHER, "X_test": X, "coarse_test": Y}, {"label": "coarse_test"}, []),
        (npz, {"testX": OTHER, "testY": BIT, "trainX": X, "trainY": Y}, {}, [("label", "testY")]),
        (mat, {"val": {"X": OTHER, "y": BIT}, "training": {"X": X, "y": Y}}, {}, [("label", "val.y")]),
        (mat, {"test": {"X": X, "y": Y}, "train": {"X": OTHER, "y": BIT}}, {"sheet": "test"}, []),
        (
            mat,
            {"d": {"test": {"m": OTHER, "k": BIT}, "train": {"m": X, "k": Y}}},
            {},
            [("label", "d.test.k")],
        ),
        (mat, {"a": {"b": {"c": {"X": X}}, "notes": {"y": Y, "by": "me"}}}, {}, []),
        (mat, {"study": {"meas": X, "group": Y, "site": BIT}}, {"label": "group"}, []),
        (npz, {"vectors": X, "index": RISING, "names": COUNT.astype(str), "tree": KIND}, {}, []),
        (npz, {"X": X, "patient_ids": COUNT // 3, "is_train": BIT, "tree": KIND}, {}, []),
        (npz, {"emb": X, "batch": BIT, "species": KIND}, {}, [("label", "batch")]),
        (npz, {"X": X, "y": Y, "about": np.array([{}])}, {}, []),
        (npz, {"arr_0": np.float32(np.c_[X, Y])}, {}, []),
        (npz, {"data": np.c_[Y, X], "ids": RISING}, {}, []),
        (npz, {"data": np.c_[X[:, 0], Y, X[:, 1]]}, {"label": 1}, []),
        (npz, {"data": np.c_[X.astype(str), KIND]}, {}, []),
        (npz, {"P": OTHER, "T": BIT, "Ptest": X, "Ttest": Y}, {"label": "Ttest"}, []),
        (npz, {"data": np.c_[X, Y], "columns": ["a", "b", "kind"]}, {}, []),
        (mat, {"data": np.c_[X, Y], "columns": ["a", "b", "c"]}, {}, []),
        (mat, {"c": np.fromiter([X, Y], object)}, {}, []),
        (
            mat,
            {"sets": np.array([(X, Y), (OTHER, BIT)], [("X", object), ("y", object)])},
            {},
            [("label", "sets.2.y")],
        ),
        (mat, {"M": np.c_[COUNT, X, Y]}, {}, [("keep", "column 1")]),
        (mat, {"test": np.c_[OTHER, BIT], "train": np.c_[X, Y]}, {}, [("sheet", "test")]),
    ],
)
def test_the_arrays_that_belong_together(save, arrays, options, doubts):
    reading = reading_of(save(**arrays), **options)
    assert holds(reading) and asked(reading) == doubts


def test_arrays_that_fit_equally_well_are_asked_about():
    refused(npz(m=X, a=Y, b=BIT), 'the arrays "a" and "b" could each hold the classes')
    refused(npz(m=X, n=OTHER, a=Y), 'the arrays "m" and "n" could each hold the points')
    refused(npz(X=X, y=Y), 'no array "z"; it has "X" and "y"', label="z")
    refused(npz(X=X, y=Y), 'no array "z"; it has "X" and "y"', weights="z")
    refused(npz(X=X, Xval=X[:5], yval=Y), "one entry for each of 5 points", label="yval")


def test_weights_come_from_the_same_struct():
    content = mat(test={"X": X, "y": Y, "weights": BIT}, train={"X": X, "y": Y, "weights": COUNT})
    assert read(content)[0].weights.tolist() == COUNT.tolist()


@pytest.mark.parametrize(
    "name", ["{kind}.{k}", "{kind}_{k:03}", "{kind}{k}", "{k}-{kind}", "{y}_{k}", "img_{k}_{y}"]
)
@pytest.mark.parametrize(
    "folders", [("train", "test"), ("Training", "val"), ("d/train2017", "d/test1"), ("train/all", "test/all")]
)
def test_folders_of_a_split_are_no_classes(name, folders):
    names = [name.format(kind=["ash", "elm"][k // 3], y=k // 3, k=k) for k in range(6)]
    files = {f"{folders[0]}/{name}.png": picture(pixels) for name, pixels in zip(names, PIXELS, strict=True)}
    content = zipped(files | {f"{folders[1]}/{k}.png": picture(PIXELS[k]) for k in range(3)})
    doubt = examine(content, "", Options()).error
    assert (doubt.option, doubt.choices) == ("sheet", [folders[0].removeprefix("d/").removesuffix("/all")])
    assert holds(reading_of(content, sheet=doubt.choices[0]), PIXELS.reshape(6, -1) / 255, np.arange(6) // 3)


def test_folders_that_are_named_like_a_split_may_be_classes():
    def pictures(*folders):
        return zipped({f"{folders[k % 2]}/{k}.png": picture(PIXELS[k]) for k in range(6)})

    refused(pictures("train", "test"), '"test" and "train" look like parts of a data set')
    assert read(pictures("train", "test"), "folder")[0].classes == ("test", "train")
    assert read(pictures("train", "bus"))[0].classes == ("bus", "train")


def test_folders_with_the_same_names_of_files_may_be_parts_whatever_they_are_called():
    names = [f"{folder}/{['ash', 'elm'][k // 3]}_{k}.png" for folder in ("fold1", "fold2") for k in range(6)]
    content = zipped({name: picture(PIXELS[k % 6]) for k, name in enumerate(names)})
    assert asked(reading_of(content)) == [("sheet", "fold1", "fold2")]
    assert read(content, sheet="fold2")[0].classes == ("ash", "elm")


def test_another_sheet_with_numbers():
    rows = [[*row, kind] for row, kind in zip(X.tolist(), KIND, strict=True)]
    reading = reading_of(workbook(A=rows, Notes=[["by me"]], B=rows[10:20]))
    assert holds(reading) and asked(reading) == [("sheet", "B")]


def test_merged_cells_hold_for_all_their_rows():
    frame = pd.DataFrame(TABLE | {"kind": KIND, "site": np.array(list("pqrstu"))[COUNT // 5], "no": COUNT})
    for levels in (["kind", "no"], ["kind", "site", "no"], ["site", "kind", "no"]):
        buffer = io.BytesIO()
        frame.set_index(levels).to_excel(buffer, startrow=2, startcol=1)
        assert holds(reading_of(buffer.getvalue()))
    buffer = io.BytesIO()
    frame.assign(width=COUNT // 5 + 0.5).set_index(["width", "no"]).to_excel(buffer)
    assert holds(reading_of(buffer.getvalue()), np.c_[COUNT // 5 + 0.5, X[:, 1]])


@pytest.mark.parametrize("axes", [(0, 1, 2, 3), (0, 3, 1, 2)])
def test_normalised_images(axes):
    content = npz(X=np.float32((PIXELS / 255 - 0.45) / 0.22).transpose(axes), y=[0, 1] * 3)
    reading = reading_of(content)
    assert reading.data.image_shape is None and "runs from -2.05 to 2.5" in reading.doubts[0].cause
    assert read(content, scaling="0-1")[0].image_shape == (8, 10, 3)


@pytest.mark.parametrize(
    "content",
    [npz(X=PIXELS, y=[0, 1] * 3), zipped({f"{k % 2}/{k}.png": picture(PIXELS[k]) for k in range(6)})],
    ids=["npz", "zip"],
)
def test_standardised_pixels_are_not_said_to_run_from_0_to_1(content):
    assert read(content)[1].endswith("run from 0 to 1.")
    data, notices = read(content, scaling="standardise")
    assert data.image_shape is None
    assert notices == "Standardised pixels no longer run from 0 to 1, so they are a table and not pictures."
