"""Arrays as table columns."""

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.evaluators.base import NO_TEST


def months_or_blank(interval_months: IntArray) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(np.array(interval_months), interval_months == NO_TEST)
