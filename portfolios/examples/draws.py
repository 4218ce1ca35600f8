"""Draws seeded random columns for the tables of a synthetic site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from models.arrays import BoolArray, FloatArray
from portfolios.schema.months import month_names

START = "2027-01"
UNITS = 12  # at scale 1
OVERDUE_SHARE = 0.02


class Draw:
    """Draws random columns. Each has `size` rows, which is set for the table being made."""

    def __init__(self, seed: int, scale: float) -> None:
        self.random, self._scale = np.random.default_rng(seed), scale
        self.size = max(2, self.scaled(UNITS))
        cycles = self.one_of((24, 36, 48), odds=(2, 1, 1))
        self.units = pd.DataFrame(
            {"cycle": cycles, "first": self.random.integers(2, cycles)},
            index=self._names("U", 2),
        )

    def scaled(self, count: int) -> int:
        """Return a count at this site's scale, which is at least 1."""
        return max(1, round(count * self._scale))

    def one_of(self, options: Sequence[Any], odds: Sequence[float] = ()) -> NDArray[Any]:
        shares = np.divide(odds, sum(odds)) if odds else None
        return self.random.choice(options, self.size, p=shares)

    def chance(self, probability: ArrayLike) -> BoolArray:
        return np.asarray(self.random.random(self.size) < np.asarray(probability))

    def log_uniform(self, low: ArrayLike, high: ArrayLike) -> FloatArray:
        """Return values that are spread evenly on a log scale, rounded to three figures."""
        values = np.exp(self.random.uniform(np.log(low), np.log(high), self.size))
        return np.char.mod("%.3g", values).astype(float)

    def register(
        self,
        prefix: str,
        size: int,
        interval_months: ArrayLike,
        shutdown_share: ArrayLike = 0,
        units: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Start an asset table with its tags, units, last tests and current intervals.

        With no `units`, the assets are scattered over the site.
        """
        self.size = size
        if units is None:
            home = self.units.iloc[self.random.integers(len(self.units), size=size)]
        else:
            home = self.units.loc[list(units)]
        in_shutdown = self.chance(shutdown_share)
        interval = np.where(in_shutdown, home["cycle"], interval_months)
        due = np.where(
            self.chance(OVERDUE_SHARE), self.one_of((-1, -2, -3)), self.random.integers(interval)
        )
        last = np.where(in_shutdown, home["first"], due) - interval
        first_days = month_names(last, START).astype("datetime64[D]")
        return pd.DataFrame(
            {
                "tag": self._names(f"{prefix}-", len(str(size)) + 1),
                "unit": home.index,
                "needs_shutdown": in_shutdown,
                "last_test": first_days + self.random.integers(28, size=size),
                "current_interval_months": interval,
            }
        )

    def _names(self, prefix: str, digits: int) -> list[str]:
        return [f"{prefix}{number:0{digits}}" for number in range(1, self.size + 1)]
