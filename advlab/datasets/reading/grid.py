"""A table's cells as text, before anything is known about them."""

from dataclasses import dataclass

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` is a two-dimensional array of strings. Its first row is row `first_row` of the file.

    `delimiter` is None for a workbook, whose sheets are in `sheets`.
    """

    cells: NDArray
    first_row: int = 1
    delimiter: str | None = None
    sheets: tuple[str, ...] = ()
