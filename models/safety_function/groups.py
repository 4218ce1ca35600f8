"""Any number of functions, each a series of voted groups, and the intervals they are tested at."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import BoolArray, FloatArray, IntArray

DEFAULT_SWITCHOVER_SUCCESS = 0.98
# About nine failures a year: no protective device is that bad, so the unit is wrong.
HIGHEST_RATE_PER_HOUR = 1e-3


class Intervals(NamedTuple):
    """Months between renewals of each share of the failures: partial <= full <= mission."""

    partial: FloatArray
    full: FloatArray
    mission: FloatArray
    has_full_test: BoolArray

    @classmethod
    def of(
        cls, full_months: ArrayLike, partial_months: ArrayLike, mission_months: ArrayLike
    ) -> "Intervals":
        """A test that is never done (0) leaves its share of the failures to the next renewal.

        Nothing renews a function between its tests, so a mission is one interval at least.
        """
        full, partial = np.asarray(full_months, float), np.asarray(partial_months, float)
        has_full_test = full > 0
        mission = np.maximum(mission_months, np.where(has_full_test, full, partial))
        full = np.where(has_full_test, full, mission)
        partial = np.where(partial > 0, np.minimum(partial, full), full)
        return cls(partial, full, mission, has_full_test)

    @property
    def cycle(self) -> FloatArray:
        """The months after which the tests repeat."""
        return np.where(self.has_full_test, self.full, self.partial)

    @property
    def renewal_months(self) -> FloatArray:
        """Three rows, to match `VotedGroups.coverage_shares`."""
        return np.stack([self.partial, self.full, self.mission])

    def take(self, which: IntArray | slice) -> "Intervals":
        return Intervals._make(each[which] for each in self)


def spread(sizes: IntArray) -> tuple[IntArray, IntArray]:
    """For rows of these sizes laid end to end: each entry's row, and its place in that row."""
    row = np.repeat(np.arange(len(sizes)), sizes)
    return row, np.arange(len(row)) - (np.cumsum(sizes) - sizes)[row]


@dataclass(frozen=True)
class VotedGroups:
    """Function i is groups starts[i] to starts[i + 1], at least one. The rest is per group."""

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

    @property
    def spare_channels(self) -> IntArray:
        return self.channels - self.needed

    @property
    def common_shares(self) -> tuple[FloatArray, FloatArray]:
        """Beta and beta_d. With no spare channel, a common cause would only lower the count."""
        redundant = self.spare_channels > 0
        return np.where(redundant, self.beta, 0.0), np.where(redundant, self.beta_d, 0.0)

    @property
    def defeating_per_hour(self) -> FloatArray:
        """The rate of undetected failures that defeat the group on their own."""
        share = np.where(self.spare_channels > 0, self.beta, self.channels)
        return share * self.lambda_du_per_hour

    @property
    def safe_detected_per_hour(self) -> FloatArray:
        """Only in 1oo2D does a safe failure take a channel out of the vote."""
        return np.where(self.switches_over, self.lambda_sd_per_hour, 0.0)

    @property
    def failed_switchovers_per_hour(self) -> FloatArray:
        return 2 * self.switches_over * (1 - self.switchover_success) * self.lambda_dd_per_hour

    @property
    def undetected_share(self) -> FloatArray:
        """Of the failures that take a channel out; the others are restored in the MTTR."""
        every = self.lambda_du_per_hour + self.lambda_dd_per_hour + self.safe_detected_per_hour
        return self.lambda_du_per_hour / np.where(every > 0, every, 1.0)

    @property
    def coverage_shares(self) -> FloatArray:
        """Three rows: found by any test, by a full test only, and by none."""
        some, most = self.partial_coverage, self.full_coverage
        return np.stack([some, most - some, 1 - most])

    @cached_property
    def has_partial_coverage(self) -> BoolArray:
        """For each function: a partial test would find something."""
        return self.total(self.partial_coverage) > 0

    def members(self, functions: IntArray) -> tuple[IntArray, IntArray]:
        """For every group of these functions: its function's position among them, and itself."""
        first = self.starts[functions]
        owner, place = spread(self.starts[functions + 1] - first)
        return owner, first[owner] + place

    def total(self, per_group: ArrayLike) -> FloatArray:
        """Each function's sum over its groups."""
        return np.add.reduceat(np.asarray(per_group, float), self.starts[:-1])

    def take(self, groups: IntArray, starts: IntArray) -> "VotedGroups":
        """These groups, as functions that begin at `starts` among them."""
        names = (field.name for field in fields(self) if field.name != "starts")
        return VotedGroups(starts, **{name: getattr(self, name)[groups] for name in names})

    def each_alone(self) -> "VotedGroups":
        """Every group as a function of its own."""
        return replace(self, starts=np.arange(len(self.needed) + 1))
