"""The simplified equations of IEC 61508-6 Annex B, for any MooN and for 1oo2D.

Wood's eq. 1 is their 1oo1 case with no detected failures and no repair time.
"""

from math import factorial

import numpy as np

from models.arrays import HOURS_PER_MONTH, FloatArray, IntArray
from models.safety_function.groups import Intervals, VotedGroups
from models.safety_function.voting import MOST_CHANNELS

VALID_BELOW = 0.1  # for both a channel's rate x interval and the result

_FACTORIALS = np.array([factorial(n) for n in range(MOST_CHANNELS + 1)], dtype=float)


class AnnexB:
    """Each method takes groups by index, with the intervals that each is tested at."""

    def __init__(self, groups: VotedGroups) -> None:
        self._groups = groups
        beta, beta_d = groups.common_shares
        self._spare, self._shares = groups.spare_channels, groups.coverage_shares
        self._hidden, self._switchovers = (
            groups.undetected_share,
            groups.failed_switchovers_per_hour,
        )
        self._orders = _FACTORIALS[groups.channels] / _FACTORIALS[groups.needed - 1]
        self._common_undetected = beta * groups.lambda_du_per_hour
        self._own_undetected = (1 - beta) * groups.lambda_du_per_hour
        self._own = (
            self._own_undetected
            + (1 - beta_d) * groups.lambda_dd_per_hour
            + groups.safe_detected_per_hour
        )
        # The standard's 1oo2D has no such term, but a common detected failure is no less real.
        self._common_detected_pfd = beta_d * groups.lambda_dd_per_hour * groups.mttr_hours

    def pfd(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """N!/(M-1)! x the product over i = 1..N-M+1 of (rate x t_i), plus the common causes."""
        hours, mrt = self._interval_hours(group, intervals), self._groups.mrt_hours[group]
        spare = self._spare[group]
        # In 1oo2D a detected failure of the last channel trips the plant.
        last_failure = np.where(
            self._groups.switches_over[group],
            self._own_undetected[group] * (hours / 3 + mrt),
            self._own[group] * self._down_hours(group, hours, spare + 1),
        )
        return np.asarray(
            self._one_failure_short(group, hours) * last_failure
            + self._switchovers[group] * self._down_hours(group, hours, 1)
            + self._common_undetected[group] * (hours / 2 + mrt)
            + self._common_detected_pfd[group]
        )

    def pfh_per_hour(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """As the standard does, this takes a detected failure of the last channel to trip."""
        exposed = self._one_failure_short(group, self._interval_hours(group, intervals))
        # Out of range, `exposed` can pass the number of channels that there are to fail.
        independent = (
            np.minimum(exposed, self._groups.channels[group]) * self._own_undetected[group]
        )
        return np.asarray(independent + self._common_undetected[group] + self._switchovers[group])

    def pfd_of_the_rest(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """Less the wait for a test of the failures that defeat the group on their own."""
        waiting = (
            self._groups.defeating_per_hour[group] * self._interval_hours(group, intervals) / 2
        )
        return np.clip(self.pfd(group, intervals) - waiting, 0, 1)

    def failures_per_interval(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """A channel's rate x interval, which the equations take to be small."""
        return self._groups.lambda_du_per_hour[group] * self._interval_hours(group, intervals)

    def _interval_hours(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """The bracket of Wood's eq. 1: each share of the failures times its own interval."""
        months = (self._shares.take(group, axis=1) * intervals.renewal_months).sum(axis=0)
        return np.asarray(months * HOURS_PER_MONTH)

    def _down_hours(self, group: IntArray, hours: FloatArray, failed: IntArray | int) -> FloatArray:
        """The standard's t_CE, t_GE and t_G2E for one, two and three failed channels, and so on."""
        hidden, groups = self._hidden[group], self._groups
        until_tested = hours / (failed + 1) + groups.mrt_hours[group]
        return np.asarray(hidden * until_tested + (1 - hidden) * groups.mttr_hours[group])

    def _one_failure_short(self, group: IntArray, hours: FloatArray) -> FloatArray:
        """M x the probability that every spare channel has failed."""
        result, spare = self._orders[group], self._spare[group]
        for failed in range(1, spare.max(initial=0) + 1):
            rows = np.flatnonzero(spare >= failed)
            down = self._down_hours(group[rows], hours[rows], failed)
            result[rows] *= self._own[group[rows]] * down
        return np.asarray(result)
