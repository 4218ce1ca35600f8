"""Find the failure rate at which a voted group has a given PFDavg."""

from math import comb, factorial

import numpy as np

from models.arrays import FloatArray

_QUADRATURE_NODES = 32
_BISECTIONS = 60
_MOST_FAILURES_PER_INTERVAL = 1e3


def failures_per_interval(pfd: FloatArray, needed: int, channels: int, method: str) -> FloatArray:
    """Return a channel's rate times its interval, at which independent failures give this PFDavg.

    The "iec" method inverts the simplified equation. The exact method starts there, and bisects.
    """
    fatal = channels - needed + 1
    orders = factorial(channels) / factorial(needed - 1) / factorial(fatal + 1)
    simplified = np.asarray((pfd / orders) ** (1 / fatal))
    if method == "iec":
        return simplified
    points, weights = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)
    low, high = simplified, np.where(pfd > 0, _MOST_FAILURES_PER_INTERVAL, 0)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        down = -np.expm1(-np.outer(middle, (points + 1) / 2))
        defeated = sum(
            comb(channels, failed) * down**failed * (1 - down) ** (channels - failed)
            for failed in range(fatal, channels + 1)
        )
        too_low = np.asarray(defeated) @ weights / 2 < pfd
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return np.asarray(high)
