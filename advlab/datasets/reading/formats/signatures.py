"""Kinds of file that are known by their first bytes but not read, and what to save instead."""

import re

_TABLE = "save the table as CSV, xlsx or Parquet"
_ARRAYS = "save the arrays with numpy.savez(file, X=X, y=y)"
_MATLAB = "save it in MATLAB with save(file, 'X', 'y', '-v7')"
_UNPACK = "unpack it, or pack it as zip"
_REFUSED = (
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file", _MATLAB),
    (
        rb"([\0-\x34]\0\0\0.{8}[\0\x01]\0\0\0.\0\0\0|\0\0[\x03\x04].{9}\0\0\0[\0\x01]\0\0\0.)\w+\0",
        "a MATLAB 4 file",
        _MATLAB,
    ),
    (rb"# Created by Octave", "in Octave's text format", "save it in Octave with save -v7"),
    (rb"(.{512})?\x89HDF\r\n", "an HDF5 file", _ARRAYS),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _ARRAYS),
    (
        rb"\0\0[\x08\x09\x0b-\x0e][\x01-\x04]",
        "an IDX file, as MNIST's are",
        f"get MNIST itself with advlab fetch mnist, or {_ARRAYS}",
    ),
    (rb"\x93NUMPY", "a single NumPy array, without labels", _ARRAYS),
    (
        rb"\x80[\x02-\x05]|\([dl]p\d+\n|[\]}]q[\0\x01]|c(numpy|copy_reg|pandas)[\w.]*\n\w+\n",
        "a pickle, which is never loaded",
        _ARRAYS,
    ),
    (rb"\xd0\xcf\x11\xe0", "an old-style or password-protected Excel file", _TABLE),
    (rb"ARROW1\0|FEA1\0", "a Feather or Arrow file", _TABLE),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", "save the table with write.csv"),
    (rb"\$FL[23]@", "an SPSS file", _TABLE),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", "a Stata file", _TABLE),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _TABLE),
    (rb"SQLite format 3\0", "an SQLite database", _TABLE),
    (rb"%PDF", "a PDF", _TABLE),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"\x1f\x9d", "packed with Unix compress (.Z)", _UNPACK),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP|BM.{4}\0{4}",
        "a picture",
        "give a folder or zip of pictures, with one subfolder for each class",
    ),
    (rb".{4}ftyp(hei[cx]|m[is]f1|avif)", "a HEIC or AVIF picture", "convert the pictures to PNG or JPEG"),
    (
        rb"(\s*+[#%][^\n]*+)*+\s*+@(?i:problemname|timestamps|missing|univariate|dimensions?|equallength"
        rb"|serieslength|classlabel|targetlabel)\s",
        "in the .ts format for time series",
        "save a table with one row for each series, and one column for each time",
    ),
    (rb"\s*(?i:<!doctype html|<html)", "a web page", "download the raw file that it shows"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file itself with git lfs pull"),
    (rb"\s*<\?xml", "XML", _TABLE),
    (rb'\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{])', "JSON", _TABLE),
)
_REFUSED_ZIPS = (
    (r"(.*/)?data\.pkl", "a PyTorch file, which is a pickle and never loaded", _ARRAYS),
    (r"META-INF/manifest\.xml", "an OpenDocument file", _TABLE),
    (r"xl/workbook\.bin", "a binary Excel workbook (xlsb)", _TABLE),
    (r"Index/Document\.iwa", "an Apple Numbers file", _TABLE),
    (r"word/document\.xml|ppt/presentation\.xml", "a Word or PowerPoint file", _TABLE),
)


def known_kind(content: bytes) -> str | None:
    """Such as "a PDF", with what to do about it."""
    head = content[:100_000].removeprefix(b"\xef\xbb\xbf")
    return next((f"{kind}; {cure}" for start, kind, cure in _REFUSED if re.match(start, head, re.S)), None)


def refuse_known(content: bytes) -> None:
    if kind := known_kind(content):
        raise ValueError(f"the file is {kind}")


def refuse_known_zip(members: list[str]) -> None:
    for pattern, kind, remedy in _REFUSED_ZIPS:
        if any(map(re.compile(pattern).fullmatch, members)):
            raise ValueError(f"the file is {kind}; {remedy}")
