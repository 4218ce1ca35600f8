"""Finds the month by which work must be done, if it is overdue at the start."""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray, IntArray
from portfolios.schema.settings import Settings


def catch_up_month(settings: Settings) -> int:
    """Return the last month in which any work that is overdue at the start may fall."""
    return min(settings.catch_up_months, settings.horizon_months) - 1


def catch_up_months(settings: Settings, *due_today: FloatArray | IntArray) -> IntArray:
    """Return each job's last catch-up month, which is no later than a due month still to come."""
    due = np.stack(due_today)
    months = np.where(due >= 0, due, np.inf).min(axis=0)
    return np.asarray(np.minimum(months, catch_up_month(settings)), dtype=np.int64)


def deadlines(last_test: ArrayLike, interval_months: ArrayLike, catch_up: IntArray) -> FloatArray:
    """Return the month in which each test is due, or its last catch-up month if it is overdue."""
    due = np.add(last_test, interval_months)
    return np.where(due >= 0, due, catch_up)
