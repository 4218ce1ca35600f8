"""Declares a sheet and its grid of cells, which are the same for every type of file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, reduce
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.schema.problems import Problem


@dataclass
class Grid:
    """Holds the cells of one sheet, with what its file says about how to read them."""

    cells: NDArray[Any]  # objects; row 0 is the file's row 1, and a blank is ""
    delimiter: str = ""  # of a text file
    row_lengths: NDArray[np.int64] | None = None  # of a text file
    serial_offset_days: int = 0
    notes: list[Problem] = field(default_factory=list)
    encoding: str = ""  # of a text file


@dataclass
class Sheet:
    """Stands for a sheet or a text file.

    Its cells are read on first use, which may raise InputError.
    """

    name: str
    file: Path
    load: Callable[[], Grid]
    own_name: str = ""  # in its file, where `name` may be that of the file itself

    @cached_property
    def grid(self) -> Grid:
        return self.load()


def as_cells(rows: Sequence[Sequence[Any]], width: int) -> NDArray[Any]:
    """Return rows as an array of objects, with the short ones padded by blanks."""
    whole = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows)
    cells = np.fromiter(chain.from_iterable(whole), object, len(rows) * width)
    return cells.reshape(len(rows), width)


def column_letters(index: int) -> str:
    """Return a spreadsheet's name for a column. The first is 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@cache
def column_index(letters: str) -> int:
    """Return the position of the column that a spreadsheet calls by these letters."""
    return reduce(lambda index, letter: index * 26 + ord(letter) - 64, letters.upper(), 0) - 1
