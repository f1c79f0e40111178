"""Weka's ARFF, dense or sparse."""

import itertools
import re

import numpy as np

from advlab.core.memory import require_memory
from advlab.datasets.reading.layout import Layout, column_cells, named_table
from advlab.datasets.reading.limits import SPARE, Limits
from advlab.datasets.reading.options import quoted

_START = re.compile(r"(?:\s*+%[^\n]*+)*+\s*+@(relation|attribute)\s", re.IGNORECASE)
_DATA = re.compile(r"^[ \t]*@data\b.*\n?", re.IGNORECASE | re.MULTILINE)
_ATTRIBUTE = re.compile(r"""\s*@attribute\s+('(?:\\.|[^'\\])*'|"[^"]*"|[^\s{]+)\s*(.*)""", re.IGNORECASE)
_ROW = re.compile(r"^[ \t]*[^\s%]", re.MULTILINE)
_QUOTED = r"""'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+\""""
_SPACE_OR_COMMENT = re.compile(r"[\s%]|,$")


def is_arff(text: str) -> bool:
    return bool(_START.match(text))


def read_table(text: str, limits: Limits) -> Layout:
    # The reader behind fetch_openml. SciPy's takes no string columns, sparse rows or accents.
    from sklearn.externals import _arff

    start = _DATA.search(text)
    if start is None:
        raise ValueError("the ARFF file has no @data line")
    header, body = text[: start.start()].split("\n"), text[start.end() :]
    attributes = [(match[1], match[2]) for line in header if (match := _ATTRIBUTE.match(line))]
    count = sum(1 for _ in _ROW.finditer(body))
    if not count or not attributes:
        raise ValueError(f"the ARFF file has no {'@attribute lines' if count else 'rows below @data'}")
    if any(kind.casefold().startswith("relational") for _, kind in attributes):
        raise ValueError("the ARFF file has a relational attribute; save it with one row for each point")
    limits.check_shape(count, len(attributes), SPARE)
    require_memory(90 * count * len(attributes) + 6 * len(text), "reading the file")
    rows = {number: line for number, line in enumerate(body.split("\n"), len(header) + 1) if _ROW.match(line)}

    # Cells stay text, so that a bad one is reported like any table's, and "integer" rounds nothing.
    # Only a sparse row needs the declared classes, since it omits the first.
    sparse = any(line.lstrip().startswith("{") for line in rows.values())
    kinds = [
        kind[: kind.rfind("}") + 1] if sparse and kind[:1] == "{" else "string" for _, kind in attributes
    ]
    declared = ["@relation data", *(f"@attribute a{k} {kind}" for k, kind in enumerate(kinds)), "@data"]
    # A % starts a comment wherever it stands, unless the file has classes such as 50%.
    in_values = any(re.match(r"\{[^}'\"]*%", kind) for _, kind in attributes)
    token = re.compile(rf"{_QUOTED}|%.*|[{{}}]|[^\s,{{}}{'' if in_values else '%'}]+")
    lines = (_with_commas(line, token, len(attributes)) for line in rows.values())
    cells = np.empty((count, len(attributes)), dtype=object)
    done = -1
    try:
        parsed = _arff.load(itertools.chain(declared, lines), return_type=_arff.DENSE_GEN)["data"]
        for done in range(count):
            cells[done] = ["?" if value is None else value for value in next(parsed)]
    except (_arff.ArffException, ValueError):
        if done < 0:
            raise ValueError("the ARFF file has an @attribute line whose values cannot be read") from None
        number = list(rows)[done]
        raise ValueError(
            f"row {number} does not fit the {len(attributes):,} attributes that the ARFF file declares: "
            f"{quoted(rows[number].strip())}"
        ) from None
    titles = [name[1:-1] if name[0] in "'\"" else name for name, _ in attributes]
    columns = [column_cells(position, texts) for position, texts in enumerate(cells.T)]
    return named_table(columns, titles, np.array(list(rows)), label_last=attributes[-1][1].startswith("{"))


def _with_commas(line: str, token: re.Pattern[str], width: int) -> str:
    """Without its comment. Weka also takes spaces and tabs between values, and a comma after the last."""
    if not _SPACE_OR_COMMENT.search(line):
        return line
    values = [value for value in token.findall(line) if value[0] != "%"]
    if values[:1] == ["{"] and values[-1] == "}" and len(values) % 2 == 0:
        return f"{{{','.join(map(' '.join, zip(values[1:-1:2], values[2:-1:2], strict=True)))}}}"
    return ",".join(values) if len(values) == width and ",," not in line else line
