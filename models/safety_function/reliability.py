"""Calculate every reliability figure of a set of functions, by the chosen method."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, BoolArray, FloatArray, IntArray
from models.ragged import entries_of
from models.safety_function.aged import AgedPfd
from models.safety_function.blocks import Blocks, series_blocks
from models.safety_function.bypass import Bypasses, demands_met_per_hour, share_in_bypass
from models.safety_function.exact import ExactPfd
from models.safety_function.groups import Intervals, VotedGroups
from models.safety_function.iec import VALID_BELOW, AnnexB
from models.safety_function.instant import Exposures, exposures, pfd_at, residual_exposures

METHODS = ("exact", "iec")
_POLICIES_AT_ONCE = 16_384


class Reliability:
    """This gives the figures of functions given by index, each with its test intervals.

    A function's blocks of one life form a *span*. The exact method averages a span as a whole and
    adds the spans, which errs safe whatever the dates of the renewals.
    """

    def __init__(self, groups: VotedGroups, method: str) -> None:
        if method not in METHODS:
            raise ValueError(f"method {method!r} is not one of {', '.join(METHODS)}")
        self.groups, self.method = groups, method
        self._has_lives = bool(groups.life_months.any())
        has_bypass = groups.bypass_hours.any() or groups.partial_bypass_hours.any()
        self.bypasses = Bypasses(groups) if has_bypass else None

    def pfd_avg(self, functions: IntArray, intervals: Intervals) -> FloatArray:
        if self.method == "iec":
            pfd = self._summed(self.annex_b.pfd, functions, intervals)
            return np.minimum(pfd + self.bypass_share(functions, intervals), 1)
        if not (self._has_lives or self.bypasses):
            return self._exact(functions, intervals)
        owner, _, pfd = self.span_pfds(functions, intervals)
        pfd = np.minimum(np.bincount(owner, pfd, len(functions)), 1)
        return np.asarray(pfd + (1 - pfd) * self.bypass_share(functions, intervals))

    def span_pfds(
        self, functions: IntArray, intervals: Intervals
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """Return each span's function's position, its number, and its PFDavg out of bypass."""
        owner, span, own = self._spans_of(functions, intervals)
        running = None
        if self.bypasses:
            hours = self.bypasses.hours_ending_each_gap(functions, intervals)[owner]
            running = 1 - hours / (own.partial * HOURS_PER_MONTH)
        return owner, span, self._exact(span, own, running)

    def bypass_share(self, functions: IntArray, intervals: Intervals) -> FloatArray:
        """Return the fraction of calendar time that each function spends bypassed for testing."""
        if self.bypasses is None:
            return np.zeros(len(functions))
        return share_in_bypass(self.bypasses.hours[:, functions], intervals)

    def pfh_per_hour(
        self, functions: IntArray, intervals: Intervals, demands_per_year: FloatArray
    ) -> FloatArray:
        """Return the PFH, by Annex B under either method.

        A bypass that meets a demand counts as a failure.
        """
        pfh = self._summed(self.annex_b.pfh_per_hour, functions, intervals)
        if self.bypasses:
            hours = self.bypasses.hours[:, functions]
            pfh += demands_met_per_hour(hours, intervals, demands_per_year)
        return pfh

    def vote_figures(
        self,
        functions: IntArray,
        intervals: Intervals,
        high_demand: BoolArray,
        demands_per_year: FloatArray,
    ) -> FloatArray:
        """Return each vote's own PFDavg, or PFH in high-demand mode, in the order of `votes_of`."""
        owner, block, own = self.blocks_of(functions, intervals)
        is_exact = self.method == "exact"
        figure = self._exact_alone(block, own) if is_exact else self.annex_b.pfd(block, own)
        figure = np.minimum(figure, 1)
        if high_demand.any():
            figure = np.where(high_demand[owner], self.annex_b.pfh_per_hour(block, own), figure)
        position, vote = self.groups.votes_of(functions)
        shift = np.searchsorted(position, np.arange(len(functions)))
        shift -= self.groups.first_votes[functions]
        entry = self.groups.vote[self.blocks.first_row[block]] + shift[owner]
        figure = np.bincount(entry, figure, len(vote)).astype(float)
        if self.bypasses:
            own, hours = intervals.take(position), self.bypasses.vote_hours[:, vote]
            met = demands_met_per_hour(hours, own, demands_per_year[position])
            figure += np.where(high_demand[position], met, share_in_bypass(hours, own))
        return figure

    def pfd_at(self, function: int, ages_months: FloatArray) -> FloatArray:
        """Return the exact PFD out of bypass at these ages. Annex B has only averages.

        `ages_months` holds, for each of the function's rows, the three rows that `pfd_at` takes.
        A block made of several rows is as old as the oldest of them.
        """
        blocks, first = self.blocks, self.groups.starts[function]
        ages = {}
        for block in range(*blocks.groups.starts[function : function + 2]):
            rows = np.arange(blocks.first_row[block], blocks.end_row[block])
            age = ages_months[rows - first]
            if self._has_lives and blocks.groups.life_months[block]:
                # The block counts only a share of what a part with a shorter life gathers.
                share = self.groups.life_months[rows] / blocks.groups.life_months[block]
                age[:, 2] += (1 / share[:, None] - 1) * (age[:, 2] - age[:, 1])
            ages[block] = age.max(axis=0)
        return pfd_at(blocks.groups, self.exposures, ages)

    def out_of_range(
        self, functions: IntArray, intervals: Intervals, pfd_avg: FloatArray
    ) -> BoolArray:
        """Mark the functions for which the simplified equations are used beyond their range."""
        if self.method == "exact":
            return np.zeros(len(functions), dtype=bool)
        owner, block, own = self.blocks_of(functions, intervals)
        too_long = self.annex_b.failures_per_interval(block, own) > VALID_BELOW
        return np.asarray(
            (np.bincount(owner, too_long, len(functions)) > 0) | (pfd_avg > VALID_BELOW)
        )

    def events_per_year(
        self, functions: IntArray, intervals: Intervals, demands_per_year: FloatArray
    ) -> FloatArray:
        """Return each function's failed demands a year.

        A failed demand reveals its fault. So a failure that defeats a group on its own causes one
        event at most, if a demand comes before the test that would find it.
        """
        owner, _, events = self.block_events(functions, intervals, demands_per_year)
        total = np.bincount(owner, events, len(functions)).astype(float, copy=False)
        if self.bypasses:
            total += demands_per_year * self.bypass_share(functions, intervals)
        return total

    def block_events(
        self, functions: IntArray, intervals: Intervals, demands_per_year: FloatArray
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """Return each block's function's position, its number, and its failed demands a year."""
        groups = self.blocks.groups
        # A span's blocks share their intervals, so these chances are worked out once for all.
        position, span, own = self._spans_of(functions, intervals)
        owner, block = self.spans.members(span)
        demands = demands_per_year[position]
        unnoticed = (_met_by_a_demand(demands * months / 12) for months in own.renewal_months)
        met = sum(
            share[block] * chance[owner]
            for share, chance in zip(groups.coverage_shares, unnoticed, strict=True)
        )
        events = groups.defeating_per_hour[block] * HOURS_PER_YEAR * met
        residual = np.flatnonzero(self._has_residual[block])
        events[residual] += demands[owner[residual]] * self.residual_pfd(
            block[residual], own.take(owner[residual])
        )
        return position[owner], block, events

    def residual_pfd(self, blocks: IntArray, intervals: Intervals) -> FloatArray:
        """Return each block's PFDavg, less the wait for a test of what defeats it alone."""
        if self.method == "exact":
            return self._exact_residual(blocks, intervals)
        return self.annex_b.residual_pfd(blocks, intervals)

    def is_single_channel(self) -> BoolArray:
        """Mark each function that is one chain of devices, with no voting anywhere."""
        return np.asarray(self.groups.total(self.groups.channels > 1) == 0)

    def demand_aware_pfd(
        self,
        functions: IntArray,
        intervals: Intervals,
        demands_per_year: FloatArray,
        pfd_avg: FloatArray,
    ) -> FloatArray:
        """Return a single channel's PFDavg when each demand also reveals its faults, and else NaN.

        Each share of the failures, at rate L with demands at rate D and renewal every T, is
        down for L / (L + D) x (1 - (1 - exp(-x)) / x) of the time, where x = (L + D) T. Adding the
        shares overstates a little, so the result is kept within the ordinary figure.
        """
        owner, span, own = self._spans_of(functions, intervals)
        sums = np.add.reduceat(self.exposures.independent, self.spans.starts[:-1], axis=1)
        rates, repairs, renewal = sums[:3, span], sums[3, span], own.renewal_months
        x = (rates + demands_per_year[owner] * HOURS_PER_MONTH / HOURS_PER_YEAR) * renewal
        large = np.maximum(x, 1e-4)
        per_failure = np.where(x < 1e-4, 1 / 2 - x / 6, (large + np.expm1(-large)) / large**2)
        of_spans = (rates * renewal * per_failure).sum(axis=0) + repairs
        pfd = np.bincount(owner, of_spans, len(functions)) + self.bypass_share(functions, intervals)
        return np.where(self.is_single_channel()[functions], np.minimum(pfd, pfd_avg), np.nan)

    def blocks_of(
        self, functions: IntArray, intervals: Intervals
    ) -> tuple[IntArray, IntArray, Intervals]:
        """Return each of these functions' blocks: its function's position, number and intervals."""
        position, span, own = self._spans_of(functions, intervals)
        owner, block = self.spans.members(span)
        return position[owner], block, own.take(owner)

    @cached_property
    def blocks(self) -> Blocks:
        return series_blocks(self.groups)

    @cached_property
    def spans(self) -> VotedGroups:
        """Return the blocks, with each span as a function of its own."""
        groups = self.blocks.groups
        changes = np.flatnonzero(np.diff(groups.life_months)) + 1
        return replace(groups, starts=np.union1d(groups.starts, changes))

    @cached_property
    def aged(self) -> AgedPfd:
        return AgedPfd(self.groups)

    @cached_property
    def annex_b(self) -> AnnexB:
        return AnnexB(self.blocks.groups, self.blocks.unlike)

    @cached_property
    def exposures(self) -> Exposures:
        return exposures(self.blocks.groups, self.blocks.unlike)

    def _spans_of(
        self, functions: IntArray, intervals: Intervals
    ) -> tuple[IntArray, IntArray, Intervals]:
        if not self._has_lives:
            return np.arange(len(functions)), functions, intervals
        owner, span = entries_of(self._first_span, functions)
        life = self.spans.life_months[self.spans.starts[span]]
        return owner, span, intervals.take(owner).with_life(life)

    def _summed(
        self,
        per_block: Callable[[IntArray, Intervals], FloatArray],
        functions: IntArray,
        intervals: Intervals,
    ) -> FloatArray:
        result = np.empty(len(functions))
        for start in range(0, len(functions), _POLICIES_AT_ONCE):
            part = slice(start, start + _POLICIES_AT_ONCE)
            owner, block, own = self.blocks_of(functions[part], intervals.take(part))
            result[part] = np.bincount(owner, per_block(block, own))
        return result

    @cached_property
    def _first_span(self) -> IntArray:
        return np.searchsorted(self.spans.starts, self.blocks.groups.starts)

    @cached_property
    def _exact(self) -> ExactPfd:
        return ExactPfd(self.spans, self.exposures)

    @cached_property
    def _exact_alone(self) -> ExactPfd:
        return ExactPfd(self.spans.each_alone(), self.exposures)

    @cached_property
    def _exact_residual(self) -> ExactPfd:
        return ExactPfd(self.spans.each_alone(), self._residual)

    @cached_property
    def _residual(self) -> Exposures:
        return residual_exposures(self.blocks.groups, self.blocks.unlike)

    @cached_property
    def _has_residual(self) -> BoolArray:
        residual = self._residual
        has_some = residual.independent.any(axis=0) | residual.common.any(axis=0)
        return np.asarray(has_some | (np.diff(residual.unlike_starts) > 0))


def _met_by_a_demand(demands_a_gap: FloatArray) -> FloatArray:
    """Return the chance of a demand between a failure and the gap's end: 1 - (1 - e^-x) / x."""
    x, large = demands_a_gap, np.maximum(demands_a_gap, 1e-4)
    chance = 1 + np.expm1(-large) / large
    small = x[is_small := x < 1e-4]
    chance[is_small] = small / 2 - small * small / 6
    return chance
