"""Declares the `assumed` column, which marks the cells of a row that are not the site's own data.

A mark is `column=value`, and holds only while the cell has that value, so correcting the cell is
enough to clear it. A bare column name holds whatever the value. `unknown` marks a blank.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from portfolios.schema.columns import Column, Kind, Role
from portfolios.schema.settings.plain import as_text

ASSUMED = Column(
    "assumed",
    Kind.TEXT,
    "Its cells that are assumed, as `test_hours=4; beta`. A mark with a value lapses when "
    "the cell changes.",
    role=Role.INFORMATION,
)
GENERIC_MARK = "Starting value"  # how the source of generic data begins, in a site's files
UNKNOWN = "unknown"
TODAYS_INTERVAL = "current_interval_months"


def marks_in(cell: str) -> dict[str, str]:
    """Return the marks in one cell, as each column's name and its marked value or ""."""
    pairs = (mark.partition("=") for mark in cell.split(";") if mark.strip())
    return {name.strip().casefold(): value.strip() for name, _, value in pairs}


def marks_text(marks: Mapping[str, str]) -> str:
    """Return marks as the text of one cell. This is the inverse of `marks_in`."""
    return "; ".join(f"{name}={value}" if value else name for name, value in marks.items())


def value_text(value: Any) -> str:
    """Return a cell's value as a mark writes it."""
    if pd.isna(value) or (isinstance(value, str) and not value):
        return UNKNOWN
    if isinstance(value, np.datetime64 | pd.Timestamp):
        return f"{pd.Timestamp(value):%Y-%m-%d}"
    if isinstance(value, bool | np.bool_ | float):
        return f"{float(value):.12g}"
    return as_text(value).replace(";", ",")


def assumed_cells(rows: pd.DataFrame) -> Iterator[tuple[str, BoolArray]]:
    """Yield the name of each column that has marks in force, and a mask of the marked rows."""
    if not any(np.asarray(rows[ASSUMED.name]).tolist()):
        return
    codes, cells = pd.factorize(rows[ASSUMED.name])
    marks = [marks_in(cell) for cell in cells]
    for name in dict.fromkeys(name for each in marks for name in each if name in rows):
        marked = np.array([each.get(name) for each in marks], dtype=object)[codes]
        which, values = pd.factorize(rows[name], use_na_sentinel=False)
        now = np.array([value_text(value) for value in values.tolist()], dtype=object)[which]
        holds = (marked == now) | (marked == "")
        for row in np.flatnonzero(~holds & pd.notna(marked)).tolist():
            holds[row] = _is_same_value(marked[row], now[row])
        if holds.any():
            yield name, holds


def _is_same_value(mark: str, value: str) -> bool:
    """Return whether a mark gives the cell's value, although it is written differently.

    A person types 1.9E-6 or 4,0, and a spreadsheet saves a small number to three figures.
    """
    try:
        number = float(mark.replace(",", "."))
        return float(value) in (number, float(f"{number:.2e}"))
    except ValueError:
        return mark.casefold() == value.casefold()


def interval_is_unknown(rows: pd.DataFrame) -> BoolArray:
    """Return, for each row, whether its current interval is blank and marked as unknown."""
    marked = dict(assumed_cells(rows)).get(TODAYS_INTERVAL, False)
    return np.asarray(rows[TODAYS_INTERVAL].isna() & marked)
