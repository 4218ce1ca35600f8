"""Describes what is to change in one sheet or text file.

All that an edit does not name stays as it is.
"""

from dataclasses import dataclass, field
from datetime import date

Cell = str | float | date | None  # None is a blank
Place = tuple[int, int]  # the row and the column, counted from 0


class NumberText(str):
    """Holds a number as a text file writes it.

    Unlike other text, it may start with a minus sign.
    """


class EditRefusedError(Exception):
    """The edit would lose or spoil something of the user's. The text says what."""


@dataclass
class GridEdit:
    """Lists changes to a table's cells and rows, by their places in the file as it is now."""

    header_row: int
    data_rows: list[int]
    width: int  # of the table, with any new columns
    first_free_row: int  # below everything in the sheet, totals and remarks too
    header_depth: int = 1  # rows, counting any row of units below the names
    cells: dict[Place, Cell] = field(default_factory=dict)
    removed_rows: set[int] = field(default_factory=set)
    new_rows: list[dict[int, Cell]] = field(default_factory=list)
    moves_rows: bool = False  # the cells put the table's rows in another order

    @property
    def last_row(self) -> int:
        """Return the table's last row, which is its header's if it has no data."""
        return self.data_rows[-1] if self.data_rows else self.header_row + self.header_depth - 1
