"""Model a valve that wears: it has a Weibull life, which a passed test does not renew."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import FloatArray
from models.relief_valve.long_run import good_after_test

STEEPEST_SHAPE = 10

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@dataclass(frozen=True)
class Wear:
    """These are Weibull lives with a mean of 1 / `rate_per_hour`. A shape of 1 is that rate."""

    rate_per_hour: FloatArray
    shape: FloatArray

    @cached_property
    def scale_per_hour(self) -> FloatArray:
        """Return one over the Weibull scale in hours."""
        shapes, place = np.unique(self.shape, return_inverse=True)
        gammas = np.array([math.gamma(1 + 1 / each) for each in shapes])
        return np.asarray(self.rate_per_hour * gammas[place])

    def exposure(self, age_hours: FloatArray, hours: FloatArray) -> FloatArray:
        """Return the failures expected in so many hours, for a valve that works at this age."""
        scale = self.scale_per_hour
        return ((age_hours + hours) * scale) ** self.shape - (age_hours * scale) ** self.shape

    def pfd_avg(self, age_hours: FloatArray, hours: FloatArray, hep_test: FloatArray) -> FloatArray:
        """Return the PFDavg over the interval that begins with a test at this age.

        Earlier tests and repairs are taken to have met as many failures as this one, which errs
        safe.
        """
        failed = np.zeros(np.broadcast(age_hours, hours, self.shape).shape)
        for point, weight in zip((_POINTS + 1) / 2, _WEIGHTS / 2, strict=True):
            failed -= weight * np.expm1(-self.exposure(age_hours, point * hours))
        good = good_after_test(self.exposure(age_hours, hours), hep_test)
        return np.asarray(1 - good + good * failed)


def age_at_the_last_test(oldest_hours: FloatArray, interval_hours: FloatArray) -> FloatArray:
    """Return the age in hours at which the worst interval begins.

    That interval ends when the valve is oldest, and a life is one interval at least.
    """
    return np.maximum(oldest_hours - interval_hours, 0)
