"""Find the probability that corrosion reaches the failure depth (Khakzad et al., section 4)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray
from models.pipeline.limits import ConditionError, fraction, positive
from models.pipeline.rates import RateBins

FAILURE_DEPTH_FRACTION = 0.3  # of the nominal wall, eq. 7


def critical_rate(
    years: ArrayLike,
    wall_thickness_mm: ArrayLike,
    depth_exponent: ArrayLike,
    measured_depth_mm: ArrayLike,
    min_wall_mm: ArrayLike | None = None,
) -> FloatArray:
    """Return the rate, in mm a year, that just reaches the failure depth in this time (eq. 9).

    New corrosion starts at the bottom of the measured depth at the pace of bare steel, which is
    faster than the old defect's own curve.
    """
    wall = positive("wall_thickness_mm", wall_thickness_mm)
    depth = positive("measured_depth_mm", measured_depth_mm, or_zero=True)
    if np.any(depth >= wall):
        raise ConditionError("measured_depth_mm", "measured_depth_mm is as deep as the whole wall")
    exponent = fraction("depth_exponent", positive("depth_exponent", depth_exponent))
    growth = positive("years", years, or_zero=True) ** exponent
    allowance = FAILURE_DEPTH_FRACTION * wall - depth
    if min_wall_mm is not None:
        allowance = np.round(wall - depth - positive("min_wall_mm", min_wall_mm), 12)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(allowance > 0, allowance / growth, 0.0)


def failure_probability(
    years: ArrayLike,
    *,
    wall_thickness_mm: ArrayLike,
    rate_shape: ArrayLike,
    rate_scale_mm_per_year: ArrayLike,
    depth_exponent: ArrayLike = 1,
    measured_depth_mm: ArrayLike = 0,
    min_wall_mm: ArrayLike | None = None,
) -> FloatArray:
    """Return a line's probability of failure, with a Weibull rate: the paper's first approach.

    This is its eq. 14, in which depth = rate x years^exponent.

    Parameters:
        years: The time since the last inspection.
        wall_thickness_mm: The nominal wall.
        rate_shape: The Weibull shape of the corrosion rate.
        rate_scale_mm_per_year: Its Weibull scale.
        depth_exponent: Above 0 and at most 1. Below 1, corrosion slows with time.
        measured_depth_mm: The depth that was already lost at the last inspection.
        min_wall_mm: The wall at which the line fails. Default: it fails on losing 0.3 of its wall.

    Returns:
        The probability of failure by each time.

    Raises:
        ValueError: An argument is out of its range. The message names it.

    Example:
        >>> pof = failure_probability(
        ...     3, wall_thickness_mm=12, rate_shape=3.5, rate_scale_mm_per_year=2.6,
        ...     depth_exponent=0.6,
        ... )
        >>> f"{pof:.2f}"
        '0.73'
    """
    rate = critical_rate(years, wall_thickness_mm, depth_exponent, measured_depth_mm, min_wall_mm)
    ratio = rate / positive("rate_scale_mm_per_year", rate_scale_mm_per_year)
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(-(ratio ** positive("rate_shape", rate_shape))))


def years_to_probability(
    probability: FloatArray,
    allowance_mm: FloatArray,
    rate_shape: FloatArray,
    rate_scale_mm_per_year: FloatArray,
    depth_exponent: FloatArray,
) -> FloatArray:
    """Return the years that an unrepaired line takes to reach this probability, from eq. 14."""
    rate = rate_scale_mm_per_year * np.maximum(-np.log(probability), 1e-300) ** (1 / rate_shape)
    with np.errstate(over="ignore", divide="ignore"):
        return np.asarray((allowance_mm / np.maximum(rate, 1e-300)) ** (1 / depth_exponent))


def remaining_life_years(
    allowance_mm: FloatArray,
    rate_shape: FloatArray,
    rate_scale_mm_per_year: FloatArray,
    depth_exponent: FloatArray,
) -> FloatArray:
    """Return the years to use up the allowance, at the greater of the rate's mean and its scale.

    No credit is taken for corrosion that slows with time.
    """
    mean_over_scale = np.array([math.gamma(1 + 1 / each) for each in rate_shape.tolist()])
    years = allowance_mm / (rate_scale_mm_per_year * np.maximum(mean_over_scale, 1))
    return np.asarray(np.minimum(years, years ** (1 / depth_exponent)))


def binned_failure_probability(
    years: ArrayLike,
    *,
    wall_thickness_mm: ArrayLike,
    bins: RateBins,
    depth_exponent: ArrayLike = 1,
    measured_depth_mm: ArrayLike = 0,
    normalise: bool = True,
) -> FloatArray:
    """Return a line's probability of failure, with a binned rate: the paper's second approach.

    This is its eq. 17. The rate is spread evenly within each bin, and the line fails on losing 0.3
    of its wall.

    Parameters:
        years: The time since the last inspection.
        wall_thickness_mm: The nominal wall.
        bins: The distribution of the corrosion rate.
        depth_exponent: Above 0 and at most 1. Below 1, corrosion slows with time.
        measured_depth_mm: The depth that was already lost at the last inspection.
        normalise: False takes the probabilities as they stand, as the paper does.

    Returns:
        The probability of failure by each time.

    Raises:
        ValueError: An argument is out of range, or the bins are not a whole distribution.

    Example:
        >>> bins = RateBins([0, 1, 2, 3, 4], [0.05, 0.28, 0.48, 0.20])
        >>> f"{binned_failure_probability(1, wall_thickness_mm=12, bins=bins):.3f}"
        '0.079'
    """
    rate = critical_rate(years, wall_thickness_mm, depth_exponent, measured_depth_mm)
    masses = bins.normalised() if normalise else bins.probabilities
    # Summed from the top, so that a small tail keeps its digits.
    above = np.append(np.cumsum(masses[::-1])[::-1], 0) + (0 if normalise else 1 - masses.sum())
    return np.asarray(np.clip(np.interp(rate, bins.edges, above), 0, 1))
