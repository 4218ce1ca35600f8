"""Hold any number of functions, each a series of voted groups, and their test intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import HOURS_PER_MONTH, BoolArray, FloatArray, IntArray
from models.ragged import entries_of

DEFAULT_SWITCHOVER_SUCCESS = 0.98
# About nine failures a year: no protective device is that bad, so the unit is wrong.
HIGHEST_RATE_PER_HOUR = 1e-3
LONGEST_BYPASS_HOURS = HOURS_PER_MONTH


class Intervals(NamedTuple):
    """These are the months between renewals of each share of the failures.

    Always, partial <= full <= mission.
    """

    partial: FloatArray
    full: FloatArray
    mission: FloatArray  # the life of an element that has none of its own
    has_full_test: BoolArray
    has_partial_test: BoolArray
    shortest_life: FloatArray  # no element is renewed sooner, whatever its own life
    full_as_tested: FloatArray  # shorter than `full` where testing so often earns no credit

    @classmethod
    def of(
        cls,
        full_months: ArrayLike,
        partial_months: ArrayLike,
        mission_months: ArrayLike,
        *,
        untested_months: ArrayLike = 0,
        least_credited_months: ArrayLike = 0,
    ) -> "Intervals":
        """Return the intervals.

        A test that is never done (0) leaves its failures to the next renewal.

        Nothing renews a function between its tests, so a life is one interval at least. With no
        full test it is at least `untested_months` too. A full interval below
        `least_credited_months` finds failures as that one does, but does the harm of every test.
        """
        full, partial = np.asarray(full_months, float), np.asarray(partial_months, float)
        has_full, life = full > 0, np.broadcast_to(mission_months, full.shape).astype(float)
        as_tested, full = full, np.maximum(full, least_credited_months)
        shortest = np.where(has_full, full, np.maximum(partial, untested_months))
        given = cls(partial, full, life, has_full, partial > 0, shortest, as_tested)
        return given.with_life(life)

    def with_life(self, life_months: FloatArray) -> "Intervals":
        """Return the intervals of elements with these lives of their own, where 0 is none."""
        life = np.maximum(np.where(life_months > 0, life_months, self.mission), self.shortest_life)
        full = np.where(self.has_full_test, self.full, life)
        partial = np.where(self.has_partial_test, np.minimum(self.partial, full), full)
        return self._replace(partial=partial, full=full, mission=life)

    @property
    def cycle(self) -> FloatArray:
        """Return the months after which the tests repeat."""
        return np.where(self.has_full_test, self.full, self.partial)

    @property
    def renewal_months(self) -> FloatArray:
        """Return the partial, full and mission months as rows, to match `coverage_shares`."""
        return np.stack([self.partial, self.full, self.mission])

    @property
    def cycle_as_tested(self) -> FloatArray:
        return np.where(self.has_full_test, self.full_as_tested, self.partial)

    @property
    def tests_per_cycle(self) -> FloatArray:
        """Return the full and the partial tests in a cycle, as two rows.

        A full test stands in for a partial one.
        """
        gaps = np.ceil(self.cycle_as_tested / self.partial - 1e-9)
        return np.stack([self.has_full_test, self.has_partial_test * (gaps - self.has_full_test)])

    @property
    def tests_per_hour(self) -> FloatArray:
        return self.tests_per_cycle / (self.cycle_as_tested * HOURS_PER_MONTH)

    def take(self, which: IntArray | slice) -> "Intervals":
        return Intervals._make(each[which] for each in self)


def rows_and_places(sizes: IntArray) -> tuple[IntArray, IntArray]:
    """Return each entry's row and its place in that row, for rows of these sizes end to end."""
    row = np.repeat(np.arange(len(sizes)), sizes)
    return row, np.arange(len(row)) - (np.cumsum(sizes) - sizes)[row]


@dataclass(frozen=True)
class VotedGroups:
    """These are the rows of some functions. Function i is rows starts[i] to starts[i + 1].

    Each function has one row at least, and every other array has an entry for each row. A row is a
    voted group, or one of the rows that together form a *vote*.
    """

    starts: IntArray
    needed: IntArray
    channels: IntArray
    switches_over: BoolArray
    lambda_du_per_hour: FloatArray
    beta: FloatArray
    partial_coverage: FloatArray
    full_coverage: FloatArray
    lambda_dd_per_hour: FloatArray
    beta_d: FloatArray
    mttr_hours: FloatArray
    mrt_hours: FloatArray
    lambda_sd_per_hour: FloatArray
    switchover_success: FloatArray
    joins: BoolArray  # in the vote above
    channel_number: IntArray  # 0: in every one
    life_months: FloatArray  # 0: the mission
    bypass_hours: FloatArray
    partial_bypass_hours: FloatArray
    # -ln(1 - the chance that a test leaves a channel failed), and the share that hits them all.
    left_exposure: FloatArray
    beta_left_failed: FloatArray
    # The fraction of detected failures that only raise an alarm, and do not trip.
    alarm_share: FloatArray

    @classmethod
    def joined(cls, pieces: Sequence["VotedGroups"]) -> "VotedGroups":
        """Return the pieces' rows end to end, each as a function of its own."""
        rows = [piece._per_row() for piece in pieces]
        columns = {name: np.concatenate([each[name] for each in rows]) for name in rows[0]}
        return cls(np.arange(len(columns["needed"]) + 1), **columns)

    @cached_property
    def vote(self) -> IntArray:
        """Return the number of each row's vote."""
        return np.cumsum(~self.joins) - 1

    @cached_property
    def vote_starts(self) -> IntArray:
        return np.append(np.flatnonzero(~self.joins), len(self.joins))

    @cached_property
    def first_votes(self) -> IntArray:
        """Return where each function's votes begin, then where the last one's end."""
        return np.searchsorted(self.vote_starts, self.starts)

    def votes_of(self, functions: IntArray) -> tuple[IntArray, IntArray]:
        """Return, for every vote of these functions, its function's position and its own number."""
        return entries_of(self.first_votes, functions)

    def greatest_in_vote(self, per_row: ArrayLike) -> FloatArray:
        return np.maximum.reduceat(np.asarray(per_row, float), self.vote_starts[:-1])

    @property
    def devices(self) -> IntArray:
        """Return how many channels hold each row."""
        return np.where(self.channel_number > 0, 1, self.channels)

    @property
    def left_exposures(self) -> tuple[FloatArray, FloatArray]:
        """Return the exposure that a test leaves in one channel alone, and in all at once."""
        common = self.left_exposure * self.beta_left_failed * (self.spare_channels > 0)
        return self.left_exposure - common, common

    @property
    def spare_channels(self) -> IntArray:
        return self.channels - self.needed

    @property
    def common_shares(self) -> tuple[FloatArray, FloatArray]:
        """Return beta and beta_d.

        They are 0 with no spare channel, where a common cause would only lower the count of
        failures.
        """
        redundant = self.spare_channels > 0
        return np.where(redundant, self.beta, 0.0), np.where(redundant, self.beta_d, 0.0)

    @property
    def defeating_per_hour(self) -> FloatArray:
        """Return the rate of undetected failures that defeat the group on their own."""
        share = np.where(self.spare_channels > 0, self.beta, self.channels)
        return share * self.lambda_du_per_hour

    @property
    def safe_detected_per_hour(self) -> FloatArray:
        """Return the rate of safe failures that take a channel out of the vote (1oo2D only)."""
        return np.where(self.switches_over, self.lambda_sd_per_hour, 0.0)

    @property
    def failed_switchovers_per_hour(self) -> FloatArray:
        return 2 * self.switches_over * (1 - self.switchover_success) * self.lambda_dd_per_hour

    @property
    def undetected_share(self) -> FloatArray:
        """Return the undetected fraction of the failures that take a channel out.

        The others are restored within the MTTR.
        """
        every = self.lambda_du_per_hour + self.lambda_dd_per_hour + self.safe_detected_per_hour
        return self.lambda_du_per_hour / np.where(every > 0, every, 1.0)

    @property
    def coverage_shares(self) -> FloatArray:
        """Return the fractions of failures that any test, only a full test, and no test finds."""
        some, most = self.partial_coverage, self.full_coverage
        return np.stack([some, most - some, 1 - most])

    @cached_property
    def has_partial_coverage(self) -> BoolArray:
        """Mark each function in which a partial test would find something."""
        return self.total(self.partial_coverage) > 0

    def members(self, functions: IntArray) -> tuple[IntArray, IntArray]:
        """Return each of these functions' groups: its function's position, and its number."""
        return entries_of(self.starts, functions)

    def total(self, per_group: ArrayLike) -> FloatArray:
        """Return each function's sum over its groups."""
        return np.add.reduceat(np.asarray(per_group, float), self.starts[:-1])

    def take(self, groups: IntArray, starts: IntArray) -> "VotedGroups":
        """Return these groups, as functions that begin at `starts` among them."""
        return VotedGroups(starts, **{name: own[groups] for name, own in self._per_row().items()})

    def with_rates_times(self, factors: FloatArray) -> "VotedGroups":
        """Return the rows with their dangerous rates multiplied by a factor for each."""
        return replace(
            self,
            lambda_du_per_hour=self.lambda_du_per_hour * factors,
            lambda_dd_per_hour=self.lambda_dd_per_hour * factors,
        )

    def each_alone(self) -> "VotedGroups":
        """Return every group as a function of its own."""
        return replace(self, starts=np.arange(len(self.needed) + 1))

    def _per_row(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)[1:]}
