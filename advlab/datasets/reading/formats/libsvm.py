"""The sparse text format of LIBSVM and SVMlight."""

import io
import re

import numpy as np

from advlab.core.errors import TooLarge
from advlab.core.memory import require_memory
from advlab.datasets.reading.assembly import Parts
from advlab.datasets.reading.columns import column_of
from advlab.datasets.reading.formats.arrays import matrix_parts, refuse_column_options
from advlab.datasets.reading.options import quoted, rows_listed
from advlab.datasets.reading.result import Reading

_ROW = re.compile(r"^[ \t]*[^\s#]", re.MULTILINE)
_SEVERAL = re.compile(r"[ \t]*[^\s:,#]+(, ?[^\s:,]+)+[ \t]+\d+:")
_START = re.compile(r"[ \t]*(\d+, )*[^\s:]+([ \t]+qid:\d+)?([ \t]+\d+:[^\s:,;|]+){1,50}+([ \t]+\d+:|\s*$)")


def is_libsvm(text: str) -> bool:
    """Whether most of the first rows are a label and index:value pairs. A row of zeros is a label alone."""
    lines = [line.partition("#")[0] for line in text[:200_000].split("\n")[:200]]
    rows = [line for line in lines if len(line.split(None, 1)) > 1]
    return 2 * sum(bool(_START.match(row)) for row in rows) > len(rows)


def read_parts(text: str, reading: Reading) -> Parts:
    options, limits = reading.options, reading.limits
    refuse_column_options(options, "a LIBSVM file has its label at the start of each row")
    limits.check_shape(sum(1 for _ in _ROW.finditer(text)), 1, values=text.count(":"))
    require_memory(80 * text.count(":") + 3 * len(text), "reading the file")
    lines = text.split("\n")
    rows = np.flatnonzero([bool(_ROW.match(line)) for line in lines]) + 1
    try:
        X, y = _load(text)
    except OverflowError:
        raise TooLarge(f"the file has more than the limit of {limits.features:,} features") from None
    except ValueError as error:
        if several := [number for number, line in enumerate(lines, 1) if _SEVERAL.match(line)]:
            raise ValueError(
                f"the LIBSVM file has rows with several labels ({rows_listed(several)}), "
                "but each point needs exactly one class; keep one label in each row"
            ) from None
        row = _first_fault(lines)
        raise ValueError(
            f"row {row + 1} is not in LIBSVM's form, a number and index:value pairs with rising indices: "
            f"{quoted(lines[row])} ({str(error)[:120]})"
        ) from None
    limits.check_shape(*X.shape)
    require_memory(18 * X.shape[0] * X.shape[1], "reading the file")
    return matrix_parts(X.toarray(), column_of("label", y), options, row_numbers=rows)


def _load(text: str) -> tuple:
    from sklearn.datasets import load_svmlight_file  # slow to import

    return load_svmlight_file(io.BytesIO(text.encode(errors="replace")))


def _first_fault(lines: list[str]) -> int:
    """By bisection, since scikit-learn does not name the line."""
    low, high = 0, len(lines)
    while high - low > 1:
        middle = (low + high) // 2
        try:
            _load("\n".join(lines[low:middle]))
            low = middle
        except ValueError:
            high = middle
    return low
