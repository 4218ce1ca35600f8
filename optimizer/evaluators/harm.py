"""The cost of one event: from counts of deaths and injuries where given, or else its category."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from portfolios.schema.harm import HARM_VALUES, category_costs, counted_harm
from portfolios.schema.settings import Settings


def has_counted_harm(rows: pd.DataFrame) -> BoolArray:
    return np.asarray(rows.filter(list(HARM_VALUES)).notna().any(axis=1), dtype=bool)


def event_costs(rows: pd.DataFrame, settings: Settings) -> FloatArray:
    if "category" not in rows:
        return np.zeros(len(rows))
    counted = counted_harm(rows, settings)
    return np.where(np.isnan(counted), category_costs(rows, settings), counted)
