"""Define the classes of safety function, and the SIL bands of IEC 61508-1."""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray, IntArray

SIL_CLASSES = ("SIL 1", "SIL 2", "SIL 3", "SIL 4")
LOW_INTEGRITY_CLASSES = ("SIL E", "M/L")
CLASSES = (*SIL_CLASSES, *LOW_INTEGRITY_CLASSES)

PFD_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)
PFH_LIMITS_PER_HOUR = (1e-5, 1e-6, 1e-7, 1e-8)
LOW_DEMAND_LIMIT_PER_YEAR = 1.0

# Far above floating-point noise, far below anything that failure data can resolve.
_ROUNDING = 1e-12


def highest_in_band(edge: FloatArray) -> FloatArray:
    """Return the highest figure in a band, which excludes its upper edge despite any rounding."""
    return edge * (1 - _ROUNDING)


def highest_within(limit: FloatArray) -> FloatArray:
    """Return the highest figure within a target, which includes its limit despite rounding."""
    return limit * (1 + _ROUNDING)


def achieved_sil(figure: ArrayLike, *, high_demand: ArrayLike = False) -> IntArray:
    """Return the band, 0 to 4, of a PFDavg or, in high-demand mode, of a PFH per hour.

    >>> achieved_sil([0.1, 0.0999, 0.01, 0.1 * 0.1 * 0.1, 1e-9]).tolist()
    [0, 1, 1, 2, 4]
    """
    edges = np.where(np.asarray(high_demand)[..., None], PFH_LIMITS_PER_HOUR, PFD_LIMITS)
    return np.asarray((np.asarray(figure)[..., None] <= highest_in_band(edges)).sum(axis=-1))
