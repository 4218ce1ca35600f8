"""Arrays as table columns."""

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.assets.evaluator import NO_TEST


def months_or_blank(interval_months: IntArray) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(np.array(interval_months), interval_months == NO_TEST)


def or_none(number: float | None) -> float | None:
    """For JSON, which has neither NaN nor infinity."""
    return float(number) if number is not None and np.isfinite(number) else None
