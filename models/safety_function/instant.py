"""Calculate the probability that a function is failed at one instant.

A channel's exposure is its expected number of failures not yet put right, and it works with
probability exp(-exposure). A common cause is one more such channel, in series with the vote.
"""

from collections.abc import Mapping
from math import comb
from typing import NamedTuple

import numpy as np

from models.arrays import HOURS_PER_MONTH, FloatArray, IntArray
from models.safety_function.groups import VotedGroups


class Exposures(NamedTuple):
    """These are each group's exposure, as four rows of coefficients.

    The first three multiply the months since any test, since a full test and since installation.
    The fourth is a constant, for repairs and for what tests leave behind.
    """

    independent: FloatArray
    common: FloatArray
    unlike: FloatArray  # of each channel, in the groups whose channels differ
    unlike_starts: IntArray  # where each group's are


def exposures(groups: VotedGroups, unlike: VotedGroups | None = None) -> Exposures:
    beta, beta_d = groups.common_shares
    undetected, detected = groups.lambda_du_per_hour, groups.lambda_dd_per_hour
    switchovers, hidden = groups.failed_switchovers_per_hour, groups.undetected_share

    def coefficients(until_tested: FloatArray, until_restored: FloatArray) -> FloatArray:
        repairs = until_tested * groups.mrt_hours + until_restored * groups.mttr_hours
        return np.vstack([until_tested * HOURS_PER_MONTH * groups.coverage_shares, repairs])

    found = Exposures(
        coefficients(
            (1 - beta) * undetected, (1 - beta_d) * detected + groups.safe_detected_per_hour
        ),
        # A failed switch-over lasts as long as Annex B takes it to: a channel's mean down time.
        coefficients(
            beta * undetected + switchovers * hidden,
            beta_d * detected + switchovers * (1 - hidden),
        ),
        np.zeros((4, 0)) if unlike is None else exposures(unlike).independent,
        np.zeros(len(beta) + 1, dtype=np.int64) if unlike is None else unlike.starts,
    )
    left_in_one, left_in_all = groups.left_exposures
    found.independent[3] += left_in_one
    found.common[3] += left_in_all
    return found


def residual_exposures(groups: VotedGroups, unlike: VotedGroups | None) -> Exposures:
    """Return the exposures without the wait for a test of failures that alone defeat a group."""
    residual = exposures(groups, unlike)
    waiting = groups.defeating_per_hour * HOURS_PER_MONTH * groups.coverage_shares
    redundant = groups.spare_channels > 0
    residual.independent[:3] *= redundant
    residual.common[:3] = np.maximum(residual.common[:3] - redundant * waiting, 0)
    return residual


def pfd_at(
    groups: VotedGroups, exposure: Exposures, ages_months: Mapping[int, FloatArray]
) -> FloatArray:
    """Return the PFD of these groups in series.

    Each has three rows of ages: since any test, since a full test, and since it was new.

    Only positive terms are added, so the result keeps its precision however small it is.
    """
    failed = np.zeros(next(iter(ages_months.values())).shape[1])
    for group, months in ages_months.items():
        ages, needed = np.vstack([months, np.ones(len(failed))]), int(groups.needed[group])
        first, end = exposure.unlike_starts[group : group + 2]
        if end > first:
            outvoted = _too_few_work(needed, exposure.unlike[:, first:end].T @ ages)
        else:
            own = exposure.independent[:, group] @ ages
            up, down, channels = np.exp(-own), -np.expm1(-own), int(groups.channels[group])
            outvoted = np.zeros_like(own)
            for working in range(needed):
                outvoted += comb(channels, working) * up**working * down ** (channels - working)
        failed += (1 - failed) * outvoted
        failed -= (1 - failed) * np.expm1(-exposure.common[:, group] @ ages)
    return np.clip(failed, 0, 1)


def _too_few_work(needed: int, of_channels: FloatArray) -> FloatArray:
    """Return the chance that fewer than `needed` work, of channels with these exposures."""
    so_many_work = np.zeros((needed, of_channels.shape[1]))
    so_many_work[0] = 1
    for own in of_channels:
        one_more = so_many_work[:-1] * np.exp(-own)
        so_many_work *= -np.expm1(-own)
        so_many_work[1:] += one_more
    return np.asarray(so_many_work.sum(axis=0))


def months_since(tests: FloatArray, months: FloatArray) -> FloatArray:
    """Return the months since the latest of the sorted tests: 0 at a test's own instant."""
    latest = np.maximum(np.searchsorted(tests, months, side="right") - 1, 0)
    return np.asarray(np.maximum(months - tests[latest], 0), dtype=float)
