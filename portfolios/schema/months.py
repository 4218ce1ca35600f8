"""Converts between dates and months counted from a plan's start, which is month 0."""

import calendar
import re
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.arrays import FloatArray
from portfolios.schema.problems import InputError, quoted

LONGEST_INTERVAL_MONTHS = 1200


def month_offsets(dates: ArrayLike, start: str) -> FloatArray:
    """Return the months from the start to each date or year-month text, with NaN for a blank."""
    months = np.asarray(dates).astype("datetime64[M]")
    return np.asarray((months - np.datetime64(start, "M")) / np.timedelta64(1, "M"), dtype=float)


def month_names(offsets: ArrayLike, start: str) -> NDArray[Any]:
    """Return the year-month text, such as "2027-03", of each whole month from the start."""
    distinct, position = np.unique(np.asarray(offsets, dtype=np.int64), return_inverse=True)
    names = np.datetime_as_string(np.datetime64(start, "M") + distinct).astype(object)
    return np.asarray(names[position])


def month_name(offset: float, start: str) -> str:
    return str(np.datetime64(start, "M") + int(offset))


def in_years(month: str) -> float:
    """Return a month as a number for a chart's axis.

    >>> in_years("2027-04")
    2027.25
    """
    return int(month[:4]) + (int(month[5:7]) - 1) / 12


def day_given(given: str | date) -> date:
    """Return the day that a user's argument means. A month means its last day."""
    if isinstance(given, date):
        return date(given.year, given.month, given.day)
    if found := re.fullmatch(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2}))?", text := str(given).strip()):
        with suppress(ValueError):
            year, month = int(found[1]), int(found[2])
            return date(year, month, int(found[3] or calendar.monthrange(year, month)[1]))
    fault = f"{quoted(text)} is not a month" if text else "No month is given"
    raise InputError(f"{fault}. Write the year and month: 2027-09.")


def month_given(given: str | date, start: str) -> int:
    """Return the months from the start to a user's day or month."""
    return int(month_offsets([day_given(given).isoformat()], start)[0])
