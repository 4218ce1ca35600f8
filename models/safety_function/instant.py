"""The probability that a function is failed at one instant.

A channel's exposure is its expected number of failures not yet put right, and it works with
probability exp(-exposure). A common cause is one more such channel, in series with the vote.
"""

from math import comb
from typing import NamedTuple

import numpy as np

from models.arrays import HOURS_PER_MONTH, FloatArray
from models.safety_function.groups import VotedGroups


class Exposures(NamedTuple):
    """Each group's exposure, as four rows of coefficients: of the months since any test, since a
    full test and since installation, and a constant for the time that repairs take."""

    independent: FloatArray
    common: FloatArray


def exposures(groups: VotedGroups) -> Exposures:
    beta, beta_d = groups.common_shares
    undetected, detected = groups.lambda_du_per_hour, groups.lambda_dd_per_hour
    switchovers, hidden = groups.failed_switchovers_per_hour, groups.undetected_share

    def coefficients(until_tested: FloatArray, until_restored: FloatArray) -> FloatArray:
        repairs = until_tested * groups.mrt_hours + until_restored * groups.mttr_hours
        return np.vstack([until_tested * HOURS_PER_MONTH * groups.coverage_shares, repairs])

    return Exposures(
        coefficients(
            (1 - beta) * undetected, (1 - beta_d) * detected + groups.safe_detected_per_hour
        ),
        # A failed switch-over lasts as long as Annex B takes it to: a channel's mean down time.
        coefficients(
            beta * undetected + switchovers * hidden,
            beta_d * detected + switchovers * (1 - hidden),
        ),
    )


def exposures_of_the_rest(groups: VotedGroups) -> Exposures:
    """Less the wait for a test of the failures that defeat a group on their own."""
    independent, common = exposures(groups)
    waiting = groups.defeating_per_hour * HOURS_PER_MONTH * groups.coverage_shares
    redundant = groups.spare_channels > 0
    independent[:3] *= redundant
    common[:3] = np.maximum(common[:3] - redundant * waiting, 0)
    return Exposures(independent, common)


def pfd_at(
    groups: VotedGroups, exposure: Exposures, function: int, ages_months: FloatArray
) -> FloatArray:
    """`ages_months` has three rows: since any test, since a full test, since installation.

    Only positive terms are added, so the result keeps its precision however small it is.
    """
    ages = np.vstack([ages_months, np.ones(ages_months.shape[1])])
    failed = np.zeros(ages.shape[1])
    for group in range(groups.starts[function], groups.starts[function + 1]):
        own = exposure.independent[:, group] @ ages
        up, down, channels = np.exp(-own), -np.expm1(-own), int(groups.channels[group])
        outvoted = sum(
            comb(channels, working) * up**working * down ** (channels - working)
            for working in range(groups.needed[group])
        )
        failed += (1 - failed) * outvoted
        failed -= (1 - failed) * np.expm1(-exposure.common[:, group] @ ages)
    return np.clip(failed, 0, 1)


def months_since(tests: FloatArray, months: FloatArray) -> FloatArray:
    """Time since the latest of the sorted tests. At a test's own instant it has been done."""
    latest = np.maximum(np.searchsorted(tests, months, side="right") - 1, 0)
    return np.asarray(np.maximum(months - tests[latest], 0), dtype=float)
