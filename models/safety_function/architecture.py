"""Find the highest SIL that a function's hardware may claim, whatever its PFDavg or PFH."""

from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.safety_function.blocks import ratio
from models.safety_function.groups import VotedGroups
from models.safety_function.integrity import highest_in_band

HARDWARE_TYPES = ("A", "B")

_SFF_EDGES = np.array([0.6, 0.9, 0.99])
# IEC 61508-2 route 1H, by type, band of the safe failure fraction and fault tolerance.
_ROUTE_1H = np.array(
    [
        [[1, 2, 3], [2, 3, 4], [3, 4, 4], [3, 4, 4]],
        [[0, 1, 2], [1, 2, 3], [2, 3, 4], [3, 4, 4]],
    ]
)


class Ratings(NamedTuple):
    """These are each row's data that do not bear on its PFDavg or PFH. A blank number is NaN."""

    lambda_s_per_hour: FloatArray
    beta_s: FloatArray
    hardware_type: IntArray  # its place in HARDWARE_TYPES; -1 if not given
    systematic_capability: FloatArray


class Architecture(NamedTuple):
    """These are each row's hardware limits.

    A vote, and a function, take the least of their rows.
    """

    fault_tolerance: IntArray
    safe_failure_fraction: FloatArray  # NaN where IEC 61511-1's table is used
    highest_sil: IntArray


def architecture(groups: VotedGroups, ratings: Ratings, high_demand: BoolArray) -> Architecture:
    """Return each row's limits: by route 1H if it has a hardware type, or else by IEC 61511-1.

    The latter are in table 6 of the 2016 edition.
    """
    spare, typed = groups.spare_channels, ratings.hardware_type >= 0
    by_table_6 = np.select([spare >= 2, spare == 1, high_demand], [4, 3, 1], 2)
    safe, detected = np.nan_to_num(ratings.lambda_s_per_hour), groups.lambda_dd_per_hour
    # With no spare channel and frequent demands, an alarm comes too late to count as safe.
    credited = detected * (1 - groups.alarm_share * (high_demand & (spare == 0)))
    fraction = ratio(safe + credited, safe + detected + groups.lambda_du_per_hour)
    band = (fraction[:, None] > highest_in_band(_SFF_EDGES)).sum(axis=1)
    by_route_1h = _ROUTE_1H[ratings.hardware_type, band, np.minimum(spare, 2)]
    return Architecture(
        spare, np.where(typed, fraction, np.nan), np.where(typed, by_route_1h, by_table_6)
    )
