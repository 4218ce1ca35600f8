"""A failure rate updated by plant records, with a gamma prior."""

from typing import NamedTuple

from scipy.special import gammaincinv


class UpdatedRate(NamedTuple):
    updated_per_hour: float
    credible_low_per_hour: float
    credible_high_per_hour: float
    observed_per_hour: float  # the records alone, with their confidence bounds
    observed_low_per_hour: float
    observed_high_per_hour: float


def update_rate(
    design_per_hour: float, failures: int, hours: float, conservative_factor: float, level: float
) -> UpdatedRate:
    """The prior's mean is the design rate, and its deviation the gap to the conservative rate."""
    prior_failures = 1 / (conservative_factor - 1) ** 2
    shape, exposure = prior_failures + failures, prior_failures / design_per_hour + hours
    low, high = (1 - level) / 2, (1 + level) / 2
    return UpdatedRate(
        shape / exposure,
        float(gammaincinv(shape, low)) / exposure,
        float(gammaincinv(shape, high)) / exposure,
        failures / hours,
        float(gammaincinv(failures, low)) / hours if failures else 0.0,
        float(gammaincinv(failures + 1, high)) / hours,
    )
