"""Count the time for which tests defeat a function while the plant runs."""

import numpy as np

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, FloatArray, IntArray
from models.safety_function.groups import Intervals, VotedGroups


class Bypasses:
    """This holds the hours for which tests bypass each vote, one vote after another."""

    def __init__(self, groups: VotedGroups) -> None:
        self._first_vote = groups.first_votes
        # Two rows: for a full test, and for a partial one.
        self._of_votes = np.stack(
            [
                groups.greatest_in_vote(groups.bypass_hours),
                groups.greatest_in_vote(groups.partial_bypass_hours),
            ]
        )
        self.hours: FloatArray = np.add.reduceat(self._of_votes, self._first_vote[:-1], axis=1)
        self._shortest = np.minimum.reduceat(self._of_votes, self._first_vote[:-1], axis=1)

    def share(self, functions: IntArray, intervals: Intervals) -> FloatArray:
        """Return the fraction of calendar time that each function spends bypassed for testing."""
        return _share(self.hours[:, functions], intervals)

    def share_of_votes(self, votes: IntArray, intervals: Intervals) -> FloatArray:
        return _share(self._of_votes[:, votes], intervals)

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

    def demands_met_per_hour(
        self, functions: IntArray, intervals: Intervals, demands_per_year: FloatArray
    ) -> FloatArray:
        """Return how often, per hour, a bypass meets a demand. With endless demands, each does."""
        return _demands_met_per_hour(self.hours[:, functions], intervals, demands_per_year)

    def demands_met_per_hour_of_votes(
        self, votes: IntArray, intervals: Intervals, demands_per_year: FloatArray
    ) -> FloatArray:
        return _demands_met_per_hour(self._of_votes[:, votes], intervals, demands_per_year)


def _share(hours: FloatArray, intervals: Intervals) -> FloatArray:
    return np.asarray(np.minimum((hours * intervals.tests_per_hour).sum(axis=0), 1))


def _demands_met_per_hour(
    hours: FloatArray, intervals: Intervals, demands: FloatArray
) -> FloatArray:
    met = np.minimum(hours * np.where(hours > 0, demands, 0) / HOURS_PER_YEAR, 1)
    return np.asarray((met * intervals.tests_per_hour).sum(axis=0))
