import bz2
import gzip
import io
import lzma
import pickle
import tarfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse
from PIL import Image

from advlab import datasets
from tests.datasets.files import (
    PETS,
    PIXELS,
    mat,
    npz,
    parquet,
    picture,
    read,
    refused,
    table,
    workbook,
    zipped,
)

X = np.array([[1.5, 0], [3.5, 4.75], [0, 6.25], [7.5, 8.75], [0.5, 0.25]])
Y = [0, 1, 0, 1, 1]
CSV = table(X, Y)
HEADER = (
    "% notes\n@RELATION 'my data'\n@ATTRIBUTE\t'p q'\tINTEGER\n@attribute r real\n@attribute c{0, 1}\n@DATA\n"
)
ARFF = HEADER + "1.5,0,0\n3.5, 4.75 ,1\n% more\n\n0,6.25,0\n7.5,8.75,'1'\n.5,.25,1\n"
LIBSVM = "# notes\n0 1:1.5\n1 1:3.5 2:4.75 # why\n0 2:6.25\n1 1:7.5 2:8.75\n1 1:.5 2:.25\n"
SAME = {
    "arff": ARFF,
    "arff from Windows": ARFF.replace("\n", "\r\n").encode("utf-16"),
    "sparse arff": HEADER + "{0 1.5}\n{0 3.5, 1 4.75, 2 1}\n{1 6.25}\n{0 7.5,1 8.75,2 1}\n{0 .5,1 .25,2 1}\n",
    "arff with comments": HEADER + "1.5,0,0%a,b\n3.5,4.75,1 % it's\n0,6.25,'0'%\n7.5,8.75,1\t%\n.5,.25,1\n",
    "arff with spaces": HEADER + "1.5 0 0\n3.5\t4.75\t1\n 0  6.25, 0 \n7.5 8.75 '1' % why\n.5,.25,1\n",
    "arff with last commas": HEADER + "1.5,0,0,\n3.5,4.75,1,\n0,6.25,0\n7.5,8.75,1, \n.5,.25,1,\n",
    "sparse arff with both": HEADER
    + "{0 1.5}%a}\n{0 3.5 1 4.75 2 1}\n{1 6.25} % b\n{0 7.5,1 8.75,2 1}\n{0 .5 1 .25 2 1}\n",
    "libsvm": LIBSVM,
    "libsvm from 0": LIBSVM.replace("1:", "0:").replace("2:", "1:"),
    "bzip2": bz2.compress(LIBSVM.encode()),
    "xz": lzma.compress(CSV),
    "parquet": parquet(p=X[:, 0], q=np.float32(X[:, 1]), label=Y),
    "parquet with an index": pd.DataFrame(X, index=[9, 4, 7, 1, 30], columns=["p", "q"])
    .assign(y=Y)
    .to_parquet(),
    "parquet with lists": parquet(embedding=X.tolist(), label=Y, raw=[b"x"] * 5),
    "zip from a Mac": zipped({"d/a.csv": CSV, "__MACOSX/d/._a.csv": b"\0\5", "d/.DS_Store": b"\0"}),
    "zip with notes": zipped({"a.data": CSV, "a.names": "words", "Index": "words", "plot.png": b""}),
    "zipped workbook": zipped(
        {"a.xlsx": workbook(Data=[[*row, y] for row, y in zip(X.tolist(), Y, strict=True)])}
    ),
    "zipped npz": zipped({"a.npz": npz(X=X, y=Y)}),
    "mat": mat(X=X, y=Y),
    "mat by columns, sparse and one-hot": mat(fea=scipy.sparse.csc_array(X.T), gnd=np.eye(2)[Y].T),
    "mat struct with cells": mat(study={"meas": X, "species": np.array(list(map(str, Y)), dtype=object)}),
    "npz for training": npz(X_test=X[:2], Y_test=Y[:2], X_train=X, Y_train=Y),
    "npz from scikit-learn": npz(data=X, target=Y, feature_names=["p", "q"]),
    "npz without names": npz(arr_0=X, arr_1=Y),
    "npz with one-hot labels": npz(x=X, y=np.eye(2)[Y]),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_format_gives_the_same_points(content):
    data, _ = read(content)
    assert (data.X.tolist(), data.y.tolist()) == (X.tolist(), Y)


def test_arff_with_text_dates_and_holes():
    header = '@relation r\n@attribute who string\n@attribute day date "yyyy-MM-dd"\n@attribute v real\n'
    rows = "'a, b',2020-01-01,0.5,été\nb,2020-01-02,?,'très tôt'\nb,2020-01-03,2.5,'très tôt'\nb,?,1,été\n"
    text = header + "@attribute when {été,'très tôt'}\n@data\n" + rows
    refused(text, 'row 8, column "v" holds "?"')
    data, _ = read(text, drop_bad_rows=True)
    assert (data.X.ravel().tolist(), data.classes) == ([0.5, 2.5, 1], ("très tôt", "été"))


@pytest.mark.parametrize("labels", [("'a % b'", "'a % c'"), ("a%b", "a%c")])
def test_arff_with_a_per_cent_sign_in_its_classes(labels):
    rows = "".join(f"{k}.5 {labels[k % 2]} % checked\n" for k in range(4))
    data, _ = read(f"@relation r\n@attribute v real\n@attribute c {{{','.join(labels)}}}\n@data\n{rows}")
    assert data.classes == tuple(label.strip("'") for label in labels)


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_narrow_floats_are_the_decimals_or_255ths_that_they_stand_for(kind):
    for wide in (np.array([[0.1, 6.3], [0.3, 4.7], [0.7, 5.1]] * 2), PIXELS[:, 0, :, 0] / 255):
        narrow, y = wide.astype(kind), [0, 1] * 3
        columns = {f"f{k}": column.copy() for k, column in enumerate(narrow.T)}
        for content in (npz(X=narrow, y=y), parquet(**columns, label=y)):
            assert read(content)[0].X.tolist() == wide.tolist()
    assert read(npz(X=X[:2], y=kind([0.1, 0.3])))[0].classes == ("0.1", "0.3")


def test_parquet_with_categories_and_holes():
    kinds = pa.array(["a", "b", None, "b", "a"]).dictionary_encode()
    content = parquet(v=[[0.5, 1], None, [2, 3], [4, 5], [6, 7]], kind=kinds)
    refused(content, 'row 2, column "v[0]" is empty (2 of 5 rows')
    data, _ = read(content, drop_bad_rows=True)
    assert (data.X.tolist(), data.y.tolist()) == ([[0.5, 1], [4, 5], [6, 7]], list("aba"))


def test_a_zip_of_several_tables_asks_which():
    content = zipped({"d/train.csv": CSV, "d/test.csv": table(X[:4], Y[:4])})
    refused(content, '"d/test.csv" and "d/train.csv" could each be the table; use sheet=')
    assert [len(read(content, sheet=name)[0].y) for name in ("d/train.csv", "test.csv")] == [5, 4]


@pytest.mark.parametrize("kind", [np.int64, np.float32, np.float64])
@pytest.mark.parametrize("axes", [(0, 1, 2, 3), (0, 3, 1, 2)])
def test_images_are_scaled_whatever_their_type(kind, axes):
    data, _ = read(npz(X=PIXELS.transpose(axes).astype(kind), y=[0, 1] * 3))
    np.testing.assert_array_equal(data.X, PIXELS.reshape(6, -1) / 255)
    assert data.image_shape == (8, 10, 3)


def test_fractions_are_pixels_only_if_they_reach_far():
    assert read(npz(X=PIXELS * 0.99, y=[0, 1] * 3))[0].X.max() == pytest.approx(0.99)
    data, notices = read(npz(X=PIXELS[..., 0] / 7, y=[0, 1] * 3))
    assert data.X.max() > 30 and "left as they are" in notices


def test_matlab_images_with_the_index_last():
    data, _ = read(mat(X=np.moveaxis(PIXELS, 0, -1), y=[0, 1] * 3))
    np.testing.assert_array_equal(data.X, PIXELS.reshape(6, -1) / 255)


def test_pictures_in_a_folder_or_a_zip(tmp_path):
    for name, content in (PETS | {"cat/.DS_Store": b"", ".git/a.png": b""}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    with pytest.warns(datasets.ReadWarning, match="from 0 to 1"):
        folder = datasets.read(tmp_path)
    split = {f"pets/{part}/{name}": content for name, content in PETS.items() for part in ("test", "train")}
    for data in (folder, read(zipped(PETS | {"labels.csv": CSV}))[0], read(zipped(split))[0]):
        np.testing.assert_array_equal(data.X, PIXELS.reshape(6, -1) / 255)
        assert (data.image_shape, data.y.tolist()) == ((8, 10, 3), ["cat"] * 3 + ["dog"] * 3)


def test_kinds_of_picture():
    grey = PIXELS[0, ..., 0]
    turned = Image.Exif()
    turned[0x0112] = 6
    clear = np.dstack([np.zeros_like(grey), 255 - grey])
    files = {
        "0/a.bmp": picture(grey, "BMP"),
        "0/b.gif": picture(grey, "GIF"),
        "0/c.png": picture(Image.fromarray(grey).convert("P")),
        "1/d.PNG": picture(grey.astype(np.uint16) * 257),
        "1/e.png": picture(np.rot90(grey), exif=turned),
        "1/f.png": picture(clear),
    }
    data, notices = read(zipped(files))
    np.testing.assert_allclose(data.X, np.tile(grey.ravel() / 255, (6, 1)))
    assert (data.image_shape, data.classes) == ((8, 10), (0, 1)) and "read as white" in notices
    mixed, notices = read(zipped(PETS | {"cat/0.png": picture(grey)}))
    assert mixed.X[0].tolist() == np.repeat(grey / 255, 3).tolist() and "all were read as colour" in notices


def test_a_damaged_picture_is_dropped_only_on_request():
    content = zipped(PETS | {"cat/0.png": PETS["cat/8.png"][:100]})
    refused(content, '"cat/0.png" cannot be read')
    assert len(read(content, drop_bad_rows=True)[0].y) == 6


def tar():
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"\0\0\x08\x03" + bytes(100)), "an IDX file"),
        *(
            (pickle.dumps({"X": X}, protocol), "a pickle, which is never loaded; save")
            for protocol in range(6)
        ),
        (b"\x89HDF\r\n\x1a\n" + bytes(100), "an HDF5 file; save the arrays with numpy.savez"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n", "a MATLAB 7.3 file; save it"),
        (zipped({"model/data.pkl": b""}), "a PyTorch file"),
        (zipped({"META-INF/manifest.xml": b""}), "an OpenDocument file"),
        (gzip.compress(b"RDX3\nX\n"), "an R data file"),
        (tar(), "a tar archive"),
        (b'[{"v": 1, "w": 2},\n{"v": 3, "w": 4}]', "JSON"),
        (b"\n<!DOCTYPE html>\n1,2\n3,4", "a web page"),
        (PETS["cat/8.png"], "a picture; give a folder or zip"),
        (zipped({"a.png": PETS["cat/8.png"]}), "one subfolder for each class"),
        (zipped(PETS | {"dog/20.png": picture(PIXELS[0, :4])}), '"dog/20.png" is 10 × 4; resize'),
        (zipped({"a.zip": zipped({"a.csv": CSV})}), "holds another one"),
        (zipped({}), "holds no table"),
        (
            zipped({"i": b"\0\0\x08\x03" + bytes(9), "mapping.txt": "0 48"}),
            '"i" in the zip archive is an IDX file',
        ),
        ("@dimensions 1\n@data\n1,2,3:a\n4,5,6:b\n", "the .ts format"),
        ("@problemName A\n@data\n1,2,3:a\n4,5,6:b\n".encode("utf-16"), "the .ts format"),
        (ARFF + "1,2,0,9\n", "row 14 does not fit the 3 attributes"),
        (HEADER, "no rows below @data"),
        (LIBSVM + "1 2:1 1:1\n0 1:1\n", "row 7 is not in LIBSVM's form"),
        (SAME["mat"][:-9], "the MATLAB file is damaged"),
        (SAME["parquet"][:-9], "the Parquet file is damaged"),
        (parquet(image=[{"bytes": b"x"}] * 5, label=Y), 'nested or binary data in "image"'),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_cannot_be_read_is_refused_by_name(content, message):
    refused(content, message)


def test_a_matlab_file_that_crashes_scipy_is_only_refused():
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, {"X": X, "y": Y})
    content = bytearray(buffer.getvalue())
    content[176] = 0  # the type of X's numbers
    refused(bytes(content), "the MATLAB file is damaged")


@pytest.mark.parametrize(
    "sound", [ARFF.encode(), LIBSVM.encode(), SAME["parquet"], zipped(PETS)], ids=range(4)
)
def test_damage_never_gives_another_kind_of_error(sound):
    rng = np.random.default_rng(0)
    for _ in range(60):
        content = bytearray(sound)
        for place in rng.integers(len(content), size=rng.integers(1, 4)):
            content[place] = rng.choice([*b",:'{\n .-0a", rng.integers(256)])
        try:
            data, _ = read(bytes(content))
        except ValueError:
            continue
        assert np.isfinite(data.X).all()
