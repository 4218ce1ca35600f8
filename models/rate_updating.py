"""Update a failure rate from plant records, with a gamma prior."""

import math
from typing import NamedTuple

from scipy.special import gammaincinv


class UpdatedRate(NamedTuple):
    updated_per_hour: float
    credible_low_per_hour: float
    credible_high_per_hour: float
    observed_per_hour: float  # the records alone, with their confidence bounds; NaN with no time
    observed_low_per_hour: float
    observed_high_per_hour: float

    def no_lower_than_the_records(self) -> "UpdatedRate":
        """Return the rates for a prior that the records refute, and that so may not dilute them."""
        return self._replace(
            updated_per_hour=max(self.updated_per_hour, self.observed_low_per_hour),
            credible_low_per_hour=max(self.credible_low_per_hour, self.observed_low_per_hour),
            credible_high_per_hour=max(self.credible_high_per_hour, self.observed_high_per_hour),
        )


def update_rate(
    design_per_hour: float, failures: int, hours: float, conservative_factor: float, level: float
) -> UpdatedRate:
    """Return the updated and observed rates per hour, with bounds at this confidence `level`.

    The prior's mean is the design rate, and its standard deviation is the gap to the conservative
    rate.
    """
    prior_failures = 1 / (conservative_factor - 1) ** 2
    shape, exposure = prior_failures + failures, prior_failures / design_per_hour + hours
    return UpdatedRate(
        shape / exposure,
        float(gammaincinv(shape, (1 - level) / 2)) / exposure,
        float(gammaincinv(shape, (1 + level) / 2)) / exposure,
        *observed_rate(failures, hours, level),
    )


def observed_rate(count: int, time: float, level: float) -> tuple[float, float, float]:
    """Return the count over the time, and its two-sided Poisson confidence bounds."""
    if not time:
        return math.nan, math.nan, math.nan
    low = float(gammaincinv(count, (1 - level) / 2)) if count else 0.0
    return count / time, low / time, float(gammaincinv(count + 1, (1 + level) / 2)) / time
