"""The cost of one event: from counts of deaths and injuries where given, or else its category."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from portfolios.schema.common import HARM_VALUES
from portfolios.schema.settings import Settings


def has_counted_harm(rows: pd.DataFrame) -> BoolArray:
    return np.asarray(rows.filter(list(HARM_VALUES)).notna().any(axis=1), dtype=bool)


def event_costs(rows: pd.DataFrame, settings: Settings) -> FloatArray:
    if "category" not in rows:
        return np.zeros(len(rows))
    by_category = rows["category"].map(
        {name: each.cost for name, each in settings.categories.items()}
    )
    values = np.array([getattr(settings.alarp, name) for name in HARM_VALUES.values()])
    counted = rows[list(HARM_VALUES)].to_numpy(float, na_value=0) @ values
    return np.where(has_counted_harm(rows), counted, by_category.to_numpy(float))
