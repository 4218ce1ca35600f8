"""Model replacement after N periods: Weiss's eqs. 43 and 44, with every inspection counted."""

import numpy as np

from models.arrays import FloatArray


def cycle_times(
    survival: FloatArray,
    interval: FloatArray,
    inspection_time: FloatArray,
    replacement_time: FloatArray,
    miss_probability: FloatArray,
) -> FloatArray:
    """Return the mean time between replacements, by item and by N = 1, 2, and so on."""
    periods, inspections = periods_and_inspections(survival, miss_probability)
    in_use = interval[:, None] * periods + inspection_time[:, None] * inspections
    return np.asarray(replacement_time[:, None] + in_use)


def periods_and_inspections(
    survival: FloatArray, miss_probability: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the expected numbers of periods and of inspections between replacements.

    `survival` holds R at 0, 1, 2, ... intervals. The Nth period ends in replacement, uninspected.
    """
    in_service = survival.copy()
    missed = np.zeros(len(survival))
    for period in range(1, survival.shape[1]):
        missed = miss_probability * (missed + survival[:, period - 1] - survival[:, period])
        in_service[:, period] += missed
    periods = np.cumsum(in_service, axis=1)
    return periods, periods - in_service
