"""Converts between the forms of a blank cell: NO_TEST in arrays, NA in tables and None in JSON."""

from typing import Any

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.assets.policies import NO_TEST


def months_or_blank(interval_months: IntArray) -> pd.arrays.IntegerArray:
    """Return intervals as a table's column, with a blank where there is no test."""
    return pd.arrays.IntegerArray(np.array(interval_months), interval_months == NO_TEST)


def or_none(number: float | None) -> float | None:
    """Return a float for JSON, or None in place of NaN and infinity, which JSON lacks."""
    return float(number) if number is not None and np.isfinite(number) else None


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a dict for each row, with None for a blank, as JSON and the templates need."""
    names = table.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in with_none_for_blanks(table)]


def with_none_for_blanks(given: "pd.DataFrame | pd.Series[Any]") -> list[Any]:
    """Return a column as a list, or a table as a list of rows, with None for each blank."""
    cells = given.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    return list(cells.tolist())
