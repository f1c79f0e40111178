"""A Parquet file's columns."""

from typing import Any

import numpy as np

from advlab.core.archives import damage_reported
from advlab.core.memory import require_memory
from advlab.core.precision import widen
from advlab.datasets.reading.layout import Cells, Layout, column_cells, named_table
from advlab.datasets.reading.limits import SPARE, Limits
from advlab.datasets.reading.options import listed, quoted
from advlab.datasets.reading.result import Reading


def read_table(content: bytes, reading: Reading) -> Layout:
    import pyarrow as pa  # slow to import
    import pyarrow.parquet as pq

    with damage_reported("the Parquet file"):
        metadata = pq.read_metadata(pa.BufferReader(content))
        _check_size(metadata, reading.limits)
        # As dictionaries, a long text that repeats is held once.
        texts = [column.path for column in metadata.schema if column.physical_type == "BYTE_ARRAY"]
        table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=texts).read(use_threads=False)
        table.validate(full=True)
        arrays, skipped = [], []
        for name, column in zip(table.column_names, table.columns, strict=True):
            flat = _flattened(name, column.combine_chunks(), reading.limits)
            arrays += flat
            skipped += [] if flat else [quoted(name)]
        reading.limits.check_shape(table.num_rows, len(arrays), SPARE)
        columns = [_cells(position, array) for position, (_, array) in enumerate(arrays)]
    if not table.num_rows:
        raise ValueError("the file is empty")
    if skipped and len(columns) < 2:
        raise ValueError(
            f"the file holds nested or binary data in {listed(skipped)}; "
            "if these are pictures, save them in one folder for each class"
        )
    reading.note("Left out as nested or binary data", skipped)
    return named_table(columns, [name for name, _ in arrays], np.arange(1, table.num_rows + 1))


def _check_size(metadata: Any, limits: Limits) -> None:
    groups = [metadata.row_group(k) for k in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    limits.check_shape(rows, metadata.num_columns, SPARE)
    widths = [max(column.length or 0, 0) for column in metadata.schema]  # of fixed-length binary cells
    values = size = 0
    for group in groups:
        for k, width in enumerate(widths):
            chunk = group.column(k)
            values += chunk.num_values
            size += max(chunk.total_uncompressed_size, width * chunk.num_values)
    limits.check_shape(1, 1, SPARE, values=values)
    limits.check_unpacked(size)
    require_memory(120 * values + 3 * size, "reading the file")


def _flattened(name: str, array: Any, limits: Limits) -> list[tuple[str, Any]]:
    """The column itself, one for each entry of equally long lists such as embeddings, or none."""
    import pyarrow as pa

    kind = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
    if pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind):
        lengths = array.value_lengths().unique().drop_null().to_pylist()
        numbers = pa.types.is_integer(kind.value_type) or pa.types.is_floating(kind.value_type)
        if len(lengths) != 1 or not numbers:
            return []
        limits.check_shape(len(array), lengths[0], SPARE)
        absent = array.is_null().to_numpy(zero_copy_only=False)
        starts, values = (np.cumsum(~absent) - 1) * lengths[0], array.flatten()
        return [(f"{name}[{k}]", values.take(pa.array(starts + k, mask=absent))) for k in range(lengths[0])]
    return [] if pa.types.is_nested(kind) or "binary" in str(kind) else [(name, array)]


def _cells(position: int, array: Any) -> Cells:
    values = array.dictionary.to_pylist() if hasattr(array, "dictionary") else array.to_pylist()
    if str(array.type) in ("float", "halffloat"):
        wide = widen(array.to_numpy(zero_copy_only=False)).tolist()
        values = [None if value is None else number for value, number in zip(values, wide, strict=True)]
    texts = np.array([*("" if value is None else str(value) for value in values), ""], dtype=object)
    if hasattr(array, "dictionary"):
        return column_cells(position, texts[array.indices.cast("int64").fill_null(-1).to_numpy()])
    return column_cells(position, texts[:-1])
