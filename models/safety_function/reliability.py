"""Every reliability figure of a set of functions, by the chosen method."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, BoolArray, FloatArray, IntArray
from models.safety_function.exact import ExactPfd
from models.safety_function.groups import Intervals, VotedGroups
from models.safety_function.iec import VALID_BELOW, AnnexB
from models.safety_function.instant import Exposures, exposures, exposures_of_the_rest, pfd_at

METHODS = ("exact", "iec")
_POLICIES_AT_ONCE = 16_384


class Reliability:
    """Each method takes functions by index, with the intervals that each is tested at."""

    def __init__(self, groups: VotedGroups, method: str) -> None:
        if method not in METHODS:
            raise ValueError(f"method {method!r} is not one of {', '.join(METHODS)}")
        self.groups, self.method = groups, method

    def pfd_avg(self, functions: IntArray, intervals: Intervals) -> FloatArray:
        if self.method == "exact":
            return self._exact(functions, intervals)
        return np.minimum(self._summed(self._annex_b.pfd, functions, intervals), 1)

    def pfh_per_hour(self, functions: IntArray, intervals: Intervals) -> FloatArray:
        """By Annex B under either method."""
        return self._summed(self._annex_b.pfh_per_hour, functions, intervals)

    def group_figures(
        self, functions: IntArray, intervals: Intervals, high_demand: BoolArray
    ) -> FloatArray:
        """Each group's own PFDavg, or PFH in high-demand mode, in the order of `members`."""
        owner, group = self.groups.members(functions)
        own = intervals.take(owner)
        figure = self._alone.pfd_avg(group, own)
        if high_demand.any():
            figure = np.where(high_demand[owner], self._alone.pfh_per_hour(group, own), figure)
        return figure

    def pfd_at(self, function: int, ages_months: FloatArray) -> FloatArray:
        """Annex B gives averages only, so this is the exact model under either method."""
        return pfd_at(self.groups, self._exposures, function, ages_months)

    def out_of_range(
        self, functions: IntArray, intervals: Intervals, pfd_avg: FloatArray
    ) -> BoolArray:
        """Where the simplified equations were used beyond what they are meant for."""
        if self.method == "exact":
            return np.zeros(len(functions), dtype=bool)
        owner, group = self.groups.members(functions)
        too_long = self._annex_b.failures_per_interval(group, intervals.take(owner)) > VALID_BELOW
        return np.asarray(
            (np.bincount(owner, too_long, len(functions)) > 0) | (pfd_avg > VALID_BELOW)
        )

    def events_per_year(
        self, functions: IntArray, intervals: Intervals, demands_per_year: FloatArray
    ) -> FloatArray:
        """Failed demands. A failed demand reveals its fault, so a failure that defeats a group on
        its own causes one event at most: if a demand comes before the test that would find it."""
        owner, group = self.groups.members(functions)
        demands = demands_per_year[owner]
        unnoticed = _met_by_a_demand(demands_per_year * intervals.renewal_months / 12)
        met = sum(
            share[group] * chance[owner]
            for share, chance in zip(self.groups.coverage_shares, unnoticed, strict=True)
        )
        events = self.groups.defeating_per_hour[group] * HOURS_PER_YEAR * met
        rest = np.flatnonzero(self._has_a_rest[group])
        events[rest] += demands[rest] * self.pfd_of_the_rest(
            group[rest], intervals.take(owner[rest])
        )
        return np.bincount(owner, events, len(functions)).astype(float, copy=False)

    def pfd_of_the_rest(self, groups: IntArray, intervals: Intervals) -> FloatArray:
        """By group: its PFDavg less the wait for a test of the failures that defeat it alone."""
        if self.method == "exact":
            return self._exact_rest(groups, intervals)
        return self._annex_b.pfd_of_the_rest(groups, intervals)

    def is_single_channel(self) -> BoolArray:
        """For every function: one chain of devices, with no voting anywhere."""
        return np.asarray(self.groups.total(self.groups.channels > 1) == 0)

    def demand_aware_pfd(
        self,
        functions: IntArray,
        intervals: Intervals,
        demands_per_year: FloatArray,
        pfd_avg: FloatArray,
    ) -> FloatArray:
        """A single channel's PFDavg when each demand also reveals its faults; else NaN.

        Each share of the failures, at rate L with demands at rate D and renewal every T, is
        down for L / (L + D) x (1 - (1 - exp(-x)) / x) of the time, where x = (L + D) T. Adding the
        shares overstates a little, so the result is kept within the ordinary figure.
        """
        own = np.add.reduceat(self._exposures.independent, self.groups.starts[:-1], axis=1)
        rates, repairs = own[:3, functions], own[3, functions]
        renewal = intervals.renewal_months
        x = (rates + demands_per_year * HOURS_PER_MONTH / HOURS_PER_YEAR) * renewal
        large = np.maximum(x, 1e-4)
        per_failure = np.where(x < 1e-4, 1 / 2 - x / 6, (large + np.expm1(-large)) / large**2)
        pfd = np.minimum((rates * renewal * per_failure).sum(axis=0) + repairs, pfd_avg)
        return np.where(self.is_single_channel()[functions], pfd, np.nan)

    def _summed(
        self,
        per_group: Callable[[IntArray, Intervals], FloatArray],
        functions: IntArray,
        intervals: Intervals,
    ) -> FloatArray:
        result = np.empty(len(functions))
        for start in range(0, len(functions), _POLICIES_AT_ONCE):
            part = slice(start, start + _POLICIES_AT_ONCE)
            owner, group = self.groups.members(functions[part])
            result[part] = np.bincount(owner, per_group(group, intervals.take(part).take(owner)))
        return result

    @cached_property
    def _exact(self) -> ExactPfd:
        return ExactPfd(self.groups, self._exposures)

    @cached_property
    def _exact_rest(self) -> ExactPfd:
        return ExactPfd(self.groups.each_alone(), exposures_of_the_rest(self.groups))

    @cached_property
    def _has_a_rest(self) -> BoolArray:
        return np.asarray(np.vstack(exposures_of_the_rest(self.groups)).any(axis=0))

    @cached_property
    def _alone(self) -> "Reliability":
        return Reliability(self.groups.each_alone(), self.method)

    @cached_property
    def _annex_b(self) -> AnnexB:
        return AnnexB(self.groups)

    @cached_property
    def _exposures(self) -> Exposures:
        return exposures(self.groups)


def _met_by_a_demand(demands_a_gap: FloatArray) -> FloatArray:
    """The chance that a demand comes between a failure and the gap's end: 1 - (1 - e^-x) / x."""
    x, large = demands_a_gap, np.maximum(demands_a_gap, 1e-4)
    return np.where(x < 1e-4, x / 2 - x * x / 6, 1 + np.expm1(-large) / large)
