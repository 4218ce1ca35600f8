"""List what a reader must know before trusting a function's figures."""

import numpy as np

from models.arrays import BoolArray
from models.safety_function.architecture import Ratings
from models.safety_function.groups import VotedGroups
from models.safety_function.iec import VALID_BELOW

UNUSUAL_RATE_PER_HOUR = 1e-4

OUT_OF_RANGE = (
    f"Outside the range of the simplified IEC equations (rate x interval or PFDavg above "
    f"{VALID_BELOW}): use the exact method."
)
UNREPAIRED = (
    "A detected failure of {} only raises an alarm and has no repair time, so the figures leave "
    "out the time for which it stays failed: give mttr_hours."
)


def alarms_unrepaired(groups: VotedGroups) -> BoolArray:
    """Mark the rows whose detected failures only raise an alarm and have no repair time."""
    return np.asarray(
        (groups.alarm_share * groups.lambda_dd_per_hour > 0) & (groups.mttr_hours == 0)
    )


def data_warnings(groups: VotedGroups, high_demand: BoolArray) -> dict[str, BoolArray]:
    """Return each warning that holds at any intervals, and the functions that it is for."""

    def in_any_group(condition: BoolArray) -> BoolArray:
        return groups.total(condition) > 0

    detects = groups.lambda_dd_per_hour > 0
    return {
        "High-demand or continuous mode: judged by PFH, not by the PFDavg band.": (high_demand),
        "PFH assumes that a detected failure of the last channel makes the plant safe.": (
            high_demand & in_any_group(detects & (groups.alarm_share == 0))
        ),
        f"An undetected rate is above {UNUSUAL_RATE_PER_HOUR:g} per hour: check its unit.": (
            in_any_group(groups.lambda_du_per_hour > UNUSUAL_RATE_PER_HOUR)
        ),
        "With an MTTR of 0, detected failures add nothing.": (
            in_any_group(detects & (groups.mttr_hours == 0) & ~alarms_unrepaired(groups))
        ),
        "With a beta_d of 0, detected failures have no common cause.": (
            in_any_group(detects & (groups.beta_d == 0) & (groups.spare_channels > 0))
        ),
        "A 1oo2D group has no safe detected rate, so only dangerous failures take a channel out.": (
            in_any_group(groups.switches_over & (groups.lambda_sd_per_hour == 0))
        ),
    }


def trip_warnings(groups: VotedGroups, ratings: Ratings) -> dict[str, BoolArray]:
    """Return each reason why spurious trips are undercounted, and the rows that it is for."""
    given, coincide = ~np.isnan(ratings.lambda_s_per_hour), groups.needed > 1
    return {
        "An element has no lambda_s_per_hour, so its spurious trips are too few.": ~given,
        "With no mttr_hours, trips from safe failures that coincide cannot be counted.": (
            given & coincide & (groups.mttr_hours == 0)
        ),
        "With a beta_s of 0, safe failures have no common cause.": (
            given & coincide & (ratings.beta_s == 0)
        ),
    }
