"""Calculate the long-run figures that planning uses, in closed form."""

import numpy as np

from models.arrays import HOURS_PER_YEAR, FloatArray


def good_after_test(exposure: FloatArray, hep_test: FloatArray) -> FloatArray:
    """Return the long-run probability that a valve leaves a test able to open.

    `exposure` is failure rate times interval. A failed valve waits for a test that finds it and
    then for a repair that works, which adds 2 hep / (1 - hep) intervals to its time down.
    """
    down = 2 * hep_test * -np.expm1(-exposure)
    return np.divide(1 - hep_test, 1 - hep_test + down, out=np.ones_like(down), where=down > 0)


def long_run_pfd(
    lambda_fto_per_hour: FloatArray, interval_hours: FloatArray, hep_test: FloatArray
) -> FloatArray:
    """Return the PFDavg over every fail-to-open state, including those whose repair failed."""
    exposure = lambda_fto_per_hour * interval_hours
    series = exposure / 2 - exposure**2 / 6 + exposure**3 / 24
    closed = 1 + np.expm1(-exposure) / np.maximum(exposure, 1e-300)
    good = good_after_test(exposure, hep_test)
    return np.asarray(1 - good + good * np.where(exposure < 1e-4, series, closed))


def induced_leaks_per_year(interval_hours: FloatArray, hep_isolation: FloatArray) -> FloatArray:
    """Return the leaks a year from tests in which the valve is isolated or put back wrongly."""
    return hep_isolation * (2 - hep_isolation) * HOURS_PER_YEAR / interval_hours
