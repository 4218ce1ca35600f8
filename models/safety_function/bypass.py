"""Count the time for which tests defeat a function while the plant runs."""

import numpy as np

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, FloatArray, IntArray
from models.safety_function.groups import Intervals, VotedGroups


class Bypasses:
    """This holds the hours for which tests bypass each vote, one vote after another."""

    def __init__(self, groups: VotedGroups) -> None:
        first_votes = groups.first_votes[:-1]
        # Each array has two rows: for a full test, and for a partial one.
        of_rows = groups.bypass_hours, groups.partial_bypass_hours
        self.vote_hours = np.stack([groups.greatest_in_vote(hours) for hours in of_rows])
        self.hours: FloatArray = np.add.reduceat(self.vote_hours, first_votes, axis=1)
        self._shortest = np.minimum.reduceat(self.vote_hours, first_votes, axis=1)

    def hours_ending_each_gap(self, functions: IntArray, intervals: Intervals) -> FloatArray:
        """Return the hours at the end of each gap between tests that every vote spends in bypass.

        A failure then adds nothing, and the vote is as new when its bypass ends.
        """
        full, partial = self._shortest[:, functions]
        full_tests, partial_tests = intervals.tests_per_cycle > 0
        hours = np.minimum(
            np.where(full_tests, full, np.inf), np.where(partial_tests, partial, np.inf)
        )
        return np.where(np.isinf(hours), 0, np.minimum(hours, intervals.partial * HOURS_PER_MONTH))


def share_in_bypass(hours: FloatArray, intervals: Intervals) -> FloatArray:
    """Return the fraction of calendar time in bypass, from some columns of a `Bypasses` array."""
    return np.asarray(np.minimum((hours * intervals.tests_per_hour).sum(axis=0), 1))


def demands_met_per_hour(
    hours: FloatArray, intervals: Intervals, demands_per_year: FloatArray
) -> FloatArray:
    """Return how often, per hour, a bypass meets a demand. With endless demands, each does."""
    met = np.minimum(hours * np.where(hours > 0, demands_per_year, 0) / HOURS_PER_YEAR, 1)
    return np.asarray((met * intervals.tests_per_hour).sum(axis=0))
