"""A refusal or a notice names what is really the matter."""

import gzip
import io
import warnings
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.io

from advlab import datasets
from advlab.datasets.reading.formats import delimited
from advlab.datasets.reading.limits import FILE_LIMITS, UPLOAD_LIMITS
from advlab.datasets.reading.options import Options
from advlab.datasets.reading.reader import examine
from tests.datasets.files import PETS, PIXELS, npz, picture, read, refused, table, workbook, zipped

X, Y = np.array([[1.5, 2], [3.5, 4], [5.5, 6], [7.5, 9]]), [0, 1, 0, 1]
BOOK = workbook(Data=[[*row, y] for row, y in zip(X.tolist(), Y, strict=True)])
HEIC = b"\0\0\0\x18ftypheic" + bytes(50)
IDX = b"\0\0\x08\x01" + bytes(50)


def edited(content, old, new):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def matlab_4(points):
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, {"X": points, "y": Y}, format="4")
    return buffer.getvalue()


@pytest.mark.parametrize("content", [table(X, Y), npz(X=X, y=Y)], ids=["csv", "npz"])
@pytest.mark.filterwarnings("ignore::advlab.datasets.ReadWarning")
def test_a_stream_that_was_read_before(content):
    stream = io.BytesIO(content)
    datasets.read(stream)
    for position in (len(content), len(content) - 3):
        stream.seek(position)
        with pytest.raises(ValueError, match=r"was read or written before.*seek\(0\)"):
            datasets.read(stream)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            edited(
                BOOK, b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
            ),
            "Strict Open XML",
        ),
        *((matlab_4(X.astype(kind)), "a MATLAB 4 file") for kind in ("f8", "f4", "u1")),
        (np.array([1000, 1, 1, 0, 2], ">i4").tobytes() + b"X\0" + bytes(8), "a MATLAB 4 file"),
        (HEIC, "a HEIC or AVIF picture"),
        (b"# about\n" * 300 + b"@problemName t\n@data\n1,2:a\n3,4:b\n", "the .ts format"),
        (b"%about\r\n@timeStamps false\r\n@data\r\n1,2:3,4:a\r\n", "the .ts format"),
        (b"2 2 8\n1 1:6.3 2:6.8\n0,7 1:1\n1 1:2\n", "rows with several labels (row 3)"),
        (b"0, 7 1:6.3 2:6.8\n1, 2 1:1\n", "rows with several labels (rows 1 and 2)"),
        (npz(X=np.zeros((2, 224, 224, 3), "u1"), y=[0, 1]), "if these are pictures, resize them"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_are_refused_by_their_kind(content, message):
    refused(content, message)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"cat/1.heic": HEIC, "dog/2.HEIC": HEIC}, "HEIC pictures cannot be read; convert"),
        ({"cat/1.png": PETS["cat/8.png"], "dog/2.avif": HEIC}, "AVIF pictures cannot be read; convert"),
        ({f"d/kind={k}/a1f.parquet": b"PAR1" for k in "ab"}, "holds partitioned Parquet"),
        (
            {"_SUCCESS": b"", "part-0.snappy.parquet": b"", "part-1.snappy.parquet": b""},
            "partitioned Parquet",
        ),
        ({"raw/images": IDX, "raw/labels.gz": gzip.compress(IDX), "README": b"words"}, "is an IDX file"),
        ({"a_TRAIN.ts": b"@problemName a\n", "a_TEST.ts": b"@problemName a\n"}, "the .ts format"),
    ],
)
def test_folders_and_zips_are_refused_by_what_they_hold(files, message, tmp_path):
    refused(zipped(files), message)
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=message):
        datasets.read(tmp_path)


def test_a_few_heic_pictures_are_left_out_by_name():
    assert 'since HEIC pictures cannot be read: "cat/1.heic"' in read(zipped(PETS | {"cat/1.heic": HEIC}))[1]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("utf-8", ("Äpfel", "猫")),
        ("cp437", ("Größe", "Äpfel")),
        ("cp866", ("кошка", "собака")),
        ("cp932", ("りんご", "表示なし")),
        ("gbk", ("苹果", "香蕉")),
        ("cp949", ("강아지", "고양이")),
    ],
)
def test_names_in_a_zip_that_does_not_mark_their_encoding(page, names):
    stand_ins = {name: letter * len(name.encode(page)) for name, letter in zip(names, "QZ", strict=True)}
    content = zipped({f"{stand_ins[names[k % 2]]}/{k}.png": picture(PIXELS[k]) for k in range(4)})
    for name, stand_in in stand_ins.items():
        content = content.replace(stand_in.encode(), name.encode(page))
    data, notices = read(content)
    assert data.classes == names and ("encoding=" in notices) == (page != "utf-8")
    data, notices = read(content, encoding=page)
    assert data.classes == names and "encoding=" not in notices


def test_openpyxl_keeps_its_warnings():
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    content = edited(edited(BOOK, b"</worksheet>", extension), b"cellStyles", b"unknown")
    with pytest.warns(UserWarning, match="no default style|extension is not supported"):
        pd.read_excel(io.BytesIO(content))
    with warnings.catch_warnings(action="error"):
        assert datasets.read(io.BytesIO(content)).X.tolist() == X.tolist()


@pytest.mark.parametrize(("mode", "count", "side"), [((3,), 2, 182), ((), 400, 200)])
def test_large_pictures_are_told_a_size_that_fits(mode, count, side):
    content = picture(np.zeros((224, 224, *mode), np.uint8))
    error = examine(
        zipped({f"{k % 2}/{k}.png": content for k in range(count)}), "", Options(), UPLOAD_LIMITS
    ).error
    assert f"resize the pictures to at most {side} × {side}" in str(error)


@pytest.mark.parametrize("labels", [Y, list("abab")])
def test_one_feature_too_many_is_refused_without_reading_every_column(labels, monkeypatch):
    widths, find_table = [], delimited.find_table
    monkeypatch.setattr(
        delimited, "find_table", lambda grid, *rest: widths.append(grid.shape[1]) or find_table(grid, *rest)
    )
    points, limits = np.random.default_rng(0).random((4, 501)), replace(FILE_LIMITS, features=500)
    assert "limit of 500 features" in str(examine(table(points, labels), "", Options(), limits).error)
    assert widths == [200]
    assert examine(table(points, labels), "", Options(leave_out=(250,)), limits).data.X.shape == (4, 500)
    with_id = table(np.c_[range(4), points[:, 1:]], labels).replace(b'"f0"', b"id")
    assert examine(with_id, "", Options(), limits).data.X.shape == (4, 500)
