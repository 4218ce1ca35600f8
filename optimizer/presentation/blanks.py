"""Arrays as table columns."""

from typing import Any

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.assets.evaluator import NO_TEST


def months_or_blank(interval_months: IntArray) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(np.array(interval_months), interval_months == NO_TEST)


def or_none(number: float | None) -> float | None:
    """For JSON, which has neither NaN nor infinity."""
    return float(number) if number is not None and np.isfinite(number) else None


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A mapping for each row, with None for a blank: for JSON and templates."""
    names = table.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in with_none_for_blanks(table)]


def with_none_for_blanks(given: "pd.DataFrame | pd.Series[Any]") -> list[Any]:
    cells = given.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    return list(cells.tolist())
