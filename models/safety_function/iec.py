"""Apply the simplified equations of IEC 61508-6 Annex B, for any MooN and for 1oo2D.

Wood's eq. 1 is their 1oo1 case with no detected failures and no repair time.
"""

from collections.abc import Iterator
from itertools import permutations
from math import factorial

import numpy as np

from models.arrays import HOURS_PER_MONTH, FloatArray, IntArray
from models.safety_function.blocks import by_voting
from models.safety_function.groups import Intervals, VotedGroups
from models.safety_function.voting import MOST_CHANNELS

VALID_BELOW = 0.1  # for both a channel's rate x interval and the result

_FACTORIALS = np.array([factorial(n) for n in range(MOST_CHANNELS + 1)], dtype=float)


class AnnexB:
    """This applies the equations to groups given by index, each with its test intervals.

    `unlike` holds the channels of the groups whose channels differ, as `Blocks` does.
    """

    def __init__(self, groups: VotedGroups, unlike: VotedGroups | None = None) -> None:
        self._groups, self._unlike = groups, unlike and AnnexB(unlike)
        self._left_in_one, self._left_in_all = groups.left_exposures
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
        alarms = groups.alarm_share * groups.lambda_dd_per_hour
        self._own_dangerous = self._own_undetected + (1 - beta_d) * alarms
        self._common_dangerous = self._common_undetected + beta_d * alarms
        # In 1oo2D a detected failure of the last channel trips the plant, unless it only alarms.
        self._last_trips = groups.switches_over & (groups.alarm_share == 0)
        # The standard's 1oo2D has no such term, but a common detected failure is no less real.
        self._common_constant = (
            beta_d * groups.lambda_dd_per_hour * groups.mttr_hours + self._left_in_all
        )

    def pfd(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """Return each group's PFDavg.

        It is N!/(M-1)! x the product over i = 1..N-M+1 of (rate x t_i), plus the common causes.
        """
        hours, mrt = self.interval_hours(group, intervals), self._groups.mrt_hours[group]
        spare = self._spare[group]
        last_failure = np.where(
            self._last_trips[group],
            self._own_undetected[group] * (hours / 3 + mrt) + self._left_in_one[group] / 2,
            self.failure_factor(group, hours, spare + 1),
        )
        pfd = np.asarray(
            self._one_failure_short(group, hours) * last_failure
            + self._switchovers[group] * self._down_hours(group, hours, 1)
            + self._common_undetected[group] * (hours / 2 + mrt)
            + self._common_constant[group]
        )
        for rows, failures, _ in self._unlike_failures(group, intervals):
            pfd[rows] += _over_every_order(failures)
        return pfd

    def pfh_per_hour(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """Return each group's PFH.

        A detected failure of the last channel counts only where it does not trip the plant.
        """
        exposed = self._one_failure_short(group, self.interval_hours(group, intervals))
        # Out of range, `exposed` can pass the number of channels that there are to fail.
        exposed = np.minimum(exposed, self._groups.channels[group])
        own, common = self.dangerous_per_hour(group, intervals)
        pfh = np.asarray(exposed * own + common + self._switchovers[group])
        for rows, failures, rates in self._unlike_failures(group, intervals):
            pfh[rows] += np.minimum(_over_every_order([*failures[:-1], rates]), rates.sum(axis=0))
        return pfh

    def dangerous_per_hour(
        self, group: IntArray, intervals: Intervals
    ) -> tuple[FloatArray, FloatArray]:
        """Return the rates of failures that do not trip: of one channel alone, and of all at once.

        They include the failures that tests cause.
        """
        own, common = self._own_dangerous[group], self._common_dangerous[group]
        tests = intervals.tests_per_hour.sum(axis=0)
        return own + tests * self._left_in_one[group], common + tests * self._left_in_all[group]

    def failure_factor(
        self, group: IntArray, hours: FloatArray, failed: IntArray | int
    ) -> FloatArray:
        """Return a channel's rate times its down time, when it is number `failed` to fail."""
        down = self._own[group] * self._down_hours(group, hours, failed)
        # What a test leaves is there from the start, so its orders of failing are all one.
        return down + self._left_in_one[group] / failed

    def residual_pfd(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """Return the PFDavg without the wait for a test of failures that alone defeat the group."""
        waiting = self._groups.defeating_per_hour[group] * self.interval_hours(group, intervals) / 2
        return np.clip(self.pfd(group, intervals) - waiting, 0, 1)

    def failures_per_interval(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """Return a channel's rate x interval, which the equations take to be small."""
        found = self._groups.lambda_du_per_hour[group] * self.interval_hours(group, intervals)
        if self._unlike:
            row, channel = self._unlike._groups.members(group)
            np.maximum.at(
                found, row, self._unlike.failures_per_interval(channel, intervals.take(row))
            )
        return found

    def interval_hours(self, group: IntArray, intervals: Intervals) -> FloatArray:
        """Return the bracket of Wood's eq. 1: each share of the failures times its own interval."""
        months = (self._shares.take(group, axis=1) * intervals.renewal_months).sum(axis=0)
        return np.asarray(months * HOURS_PER_MONTH)

    def _down_hours(self, group: IntArray, hours: FloatArray, failed: IntArray | int) -> FloatArray:
        """Return the standard's t_CE, t_GE or t_G2E for one, two or three failures, and so on."""
        hidden, groups = self._hidden[group], self._groups
        until_tested = hours / (failed + 1) + groups.mrt_hours[group]
        return np.asarray(hidden * until_tested + (1 - hidden) * groups.mttr_hours[group])

    def _one_failure_short(self, group: IntArray, hours: FloatArray) -> FloatArray:
        """Return M times the probability that every spare channel has failed."""
        result, spare = self._orders[group], self._spare[group]
        for failed in range(1, spare.max(initial=0) + 1):
            rows = np.flatnonzero(spare >= failed)
            result[rows] *= self.failure_factor(group[rows], hours[rows], failed)
        return np.asarray(result)

    def _unlike_failures(
        self, group: IntArray, intervals: Intervals
    ) -> Iterator[tuple[IntArray, list[FloatArray], FloatArray]]:
        """Yield the terms of each voting among the groups whose channels differ.

        They are the groups' positions, each channel's `failure_factor` for each failure up to the
        one that defeats the vote, and each channel's `dangerous_per_hour`.
        """
        if not (unlike := self._unlike):
            return
        starts = unlike._groups.starts
        for m, n, rows in by_voting(self._groups.needed[group], np.diff(starts)[group]):
            channel = (starts[group[rows]] + np.arange(n)[:, None]).ravel()
            own = intervals.take(np.tile(rows, n))
            hours = unlike.interval_hours(channel, own)
            failures = [
                unlike.failure_factor(channel, hours, i).reshape(n, -1) for i in range(1, n - m + 2)
            ]
            yield rows, failures, unlike.dangerous_per_hour(channel, own)[0].reshape(n, -1)


def _over_every_order(factors: list[FloatArray]) -> FloatArray:
    """Return the product of the channels' factors, summed over every order of failing."""
    total = np.zeros(factors[0].shape[1])
    for order in permutations(range(len(factors[0])), len(factors)):
        total += np.prod([own[each] for own, each in zip(factors, order, strict=True)], axis=0)
    return total
