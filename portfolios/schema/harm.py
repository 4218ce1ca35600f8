"""Calculates the harm of one event, from its category or from its counts of deaths and injuries."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from portfolios.schema.settings import Settings

# Each count of harm, and the ALARP setting that values it.
HARM_VALUES = {
    "deaths": "value_of_fatality",
    "permanent_injuries": "value_of_permanent_injury",
    "serious_injuries": "value_of_serious_injury",
    "slight_injuries": "value_of_slight_injury",
}
# Neighbouring categories are about three times apart, so a tenth is two steps down.
FAR_BELOW = 0.1


def counted_harm(rows: pd.DataFrame, settings: Settings) -> FloatArray:
    """Return the money value of each row's counts of harm, or NaN where it gives none."""
    counts = np.column_stack([rows[name].to_numpy(float) for name in HARM_VALUES])
    values = np.array([getattr(settings.alarp, name) for name in HARM_VALUES.values()])
    return np.where(np.isnan(counts).all(axis=1), np.nan, np.nan_to_num(counts) @ values)


def category_costs(rows: pd.DataFrame, settings: Settings) -> FloatArray:
    """Return the cost of one event in each row's category, or NaN where it has no category."""
    costs = {name: each.cost for name, each in settings.categories.items()}
    return np.array([costs.get(name, np.nan) for name in rows["category"].tolist()], dtype=float)


def understates_harm(rows: pd.DataFrame, settings: Settings) -> BoolArray:
    """Return, for each row, whether its counts of harm are worth far less than its category."""
    return counted_harm(rows, settings) < FAR_BELOW * category_costs(rows, settings)


def outgrows_category(rows: pd.DataFrame, settings: Settings) -> BoolArray:
    """Return, for each row, whether its counts of harm are worth far more than its category.

    Its disproportion factor and its tolerable frequency are then those of a far milder event.
    """
    costs = category_costs(rows, settings)
    gravest = max(c.cost for c in settings.categories.values())
    return (FAR_BELOW * counted_harm(rows, settings) > costs) & (costs < gravest)


def erased_hazards(rows: pd.DataFrame) -> dict[str, BoolArray]:
    """Return, by column, a mask of the rows in which a zero leaves no risk at all."""
    columns = rows.columns.intersection(["demand_rate_per_year", "escalation_probability"])
    return {column: np.asarray(rows[column] == 0) for column in columns}
