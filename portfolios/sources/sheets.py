"""A grid of cells, whatever file it came from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.schema.problems import Note


@dataclass
class Grid:
    cells: NDArray[Any]  # objects; row 0 is the file's row 1, and a blank is ""
    delimiter: str = ""  # of a text file
    row_lengths: NDArray[np.int64] | None = None  # of a text file
    serial_offset_days: int = 0
    notes: list[Note] = field(default_factory=list)


@dataclass
class Sheet:
    """Its cells are read on first use, which may raise InputError."""

    name: str
    file: Path
    load: Callable[[], Grid]

    @cached_property
    def grid(self) -> Grid:
        return self.load()


def as_cells(rows: Sequence[Sequence[Any]], width: int) -> NDArray[Any]:
    whole = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows)
    cells = np.fromiter(chain.from_iterable(whole), object, len(rows) * width)
    return cells.reshape(len(rows), width)


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column; the first is 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
