"""Treat a failure rate as lognormal, given its mean and its error factor.

The error factor is the rate's 95th percentile over its median.
"""

import math
from statistics import NormalDist

import numpy as np

from models.arrays import FloatArray

_NORMAL = NormalDist()


def log_spread(error_factor: FloatArray) -> FloatArray:
    """Return the standard deviation of the rate's logarithm."""
    return np.log(error_factor) / _NORMAL.inv_cdf(0.95)


def log_multiple_of_mean(spread: FloatArray, deviations: FloatArray | float) -> FloatArray:
    """Return the logarithm of the rate over its mean, so many deviations above its median."""
    return spread * (deviations - spread / 2)


def deviations_at(spread: FloatArray, log_multiple: FloatArray) -> FloatArray:
    """Return the inverse of `log_multiple_of_mean`. The spread must be above 0."""
    return log_multiple / spread + spread / 2


def multiple_of_mean(error_factor: FloatArray, percentile: float) -> FloatArray:
    """Return the rate at a percentile, which is a fraction, over its mean.

    >>> multiple_of_mean(np.array([3.0, 10.0]), 0.9).round(4).tolist()
    [1.8831, 2.2573]
    """
    return np.exp(log_multiple_of_mean(log_spread(error_factor), _NORMAL.inv_cdf(percentile)))


def percentile_at(deviations: FloatArray) -> FloatArray:
    """Return the probability that the rate is at most so many deviations above its median."""
    return np.array([math.erfc(-each / math.sqrt(2)) / 2 for each in deviations.tolist()])
