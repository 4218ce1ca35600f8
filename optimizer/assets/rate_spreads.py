"""Finds how uncertain each device's failure rates are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.uncertain_rates import multiple_of_mean
from portfolios.schema.assumed import GENERIC_MARK, assumed_cells
from portfolios.schema.columns import Role
from portfolios.schema.common import GENERIC_ERROR_FACTOR, USUAL_ERROR_FACTOR
from portfolios.schema.table import Table


@dataclass(frozen=True)
class RateSpreads:
    """Holds the spread of some devices' rates, as arrays."""

    stated: FloatArray  # the error factor, or NaN where it is blank
    is_generic: BoolArray

    @property
    def error_factor(self) -> FloatArray:
        default = np.where(self.is_generic, GENERIC_ERROR_FACTOR, USUAL_ERROR_FACTOR)
        return np.where(np.isnan(self.stated), default, self.stated)

    def multiples_at(self, confidence: float) -> FloatArray:
        """Return the factor that takes each rate to this percentile, and never below its mean.

        A wider spread can have a lower percentile, and generic data must not gain by that.
        """
        usual = np.nan_to_num(self.stated, nan=USUAL_ERROR_FACTOR)
        own, least = (multiple_of_mean(each, confidence) for each in (self.error_factor, usual))
        return np.asarray(np.maximum(np.maximum(own, least), 1))

    def text(self, devices: IntArray) -> str:
        """Return these devices' error factors in words, with each default named as one."""
        default = np.where(self.is_generic, " (the default for generic data)", " (the default)")
        labels = np.where(np.isnan(self.stated), default, "")[devices]
        found = sorted(set(zip(self.error_factor[devices].tolist(), labels.tolist(), strict=True)))
        factors = " and ".join(f"{factor:g}{label}" for factor, label in found)
        return f"{'error factors' if len(found) > 1 else 'an error factor'} of {factors}"


def has_generic_rate(rows: pd.DataFrame, table: Table) -> BoolArray:
    """Return which rows have a rate or a mean life that is generic data, or marked as assumed."""
    marked, names = dict(assumed_cells(rows)), table.names_with(Role.FAILURE_RATE, Role.MEAN_LIFE)
    is_generic = rows["source"].str.startswith(GENERIC_MARK).to_numpy(bool)
    return np.asarray(np.any([is_generic, *(marked[n] for n in names if n in marked)], axis=0))
