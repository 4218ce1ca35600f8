"""Months counted from a plan's start, which is month 0."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.arrays import FloatArray

LONGEST_INTERVAL_MONTHS = 1200


def month_offsets(dates: ArrayLike, start: str) -> FloatArray:
    """Offsets of dates or year-month texts; a blank gives NaN."""
    months = np.asarray(dates).astype("datetime64[M]")
    return np.asarray((months - np.datetime64(start, "M")) / np.timedelta64(1, "M"), dtype=float)


def month_names(offsets: ArrayLike, start: str) -> NDArray[Any]:
    """Year-month texts of whole offsets."""
    distinct, position = np.unique(np.asarray(offsets, dtype=np.int64), return_inverse=True)
    names = np.datetime_as_string(np.datetime64(start, "M") + distinct).astype(object)
    return np.asarray(names[position])
