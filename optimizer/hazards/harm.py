"""What one event costs, and how often it may happen: by its category, or its counts of harm."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from portfolios.schema.harm import HARM_VALUES, category_costs, counted_harm
from portfolios.schema.settings import Settings

# HSE, Reducing Risks, Protecting People, paragraph 136: an accident that kills 50 or more is
# intolerable if it is likelier than one in 5,000 a year.
SOCIETAL_DEATHS = 50
SOCIETAL_EVENTS_PER_YEAR = 1 / 5000


def has_counted_harm(rows: pd.DataFrame) -> BoolArray:
    return np.asarray(rows.filter(list(HARM_VALUES)).notna().any(axis=1), dtype=bool)


def event_costs(rows: pd.DataFrame, settings: Settings) -> FloatArray:
    if "category" not in rows:
        return np.zeros(len(rows))
    counted = counted_harm(rows, settings)
    return np.where(np.isnan(counted), category_costs(rows, settings), counted)


def tolerable_events_per_year(rows: pd.DataFrame, settings: Settings) -> FloatArray:
    """The stricter of the site's criterion and the societal one; infinite with neither."""
    if "category" not in rows:
        return np.full(len(rows), np.inf)
    stated = rows["category"].map(dict(settings.alarp.intolerable_events_per_year))
    societal = np.where(rows["deaths"] >= SOCIETAL_DEATHS, SOCIETAL_EVENTS_PER_YEAR, np.inf)
    return np.minimum(stated.to_numpy(float, na_value=np.inf), societal)
