"""The options open to each asset: a policy, with the family of calendars that can carry it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, first_least, starts_of, starts_of_sorted
from optimizer.candidates.book import BookBuilder, CalendarBook
from optimizer.candidates.situations import Situation, situations, timing_of
from optimizer.candidates.timing import Calendar, Months, Timing
from optimizer.evaluators.assets import Assessment, Assets
from optimizer.evaluators.base import NO_TEST, Policies


@dataclass(frozen=True)
class Candidates:
    """Every option of every asset, sorted by asset. Each asset has one `usable` at least."""

    policies: Policies
    family: IntArray
    outage_share: FloatArray
    assessment: Assessment
    usable: BoolArray  # meets its target, or is the best that an asset with no such option has
    book: CalendarBook

    @cached_property
    def starts(self) -> IntArray:
        return starts_of_sorted(self.policies.asset, 0)

    def own_best(self) -> IntArray:
        """Each asset's cheapest usable option, as if crews' hours had no limit."""
        cost = np.where(self.usable, self.assessment.cost_per_year, np.inf)
        return first_least(cost, self.starts)


class _Option(NamedTuple):
    full_months: int
    partial_months: int
    family: int
    outage_share: float = 0.0


def find_candidates(assets: Assets) -> Candidates:
    finder = _OptionFinder(assets)
    distinct, situation_of_asset = situations(assets)
    found = [finder.options(situation) for situation in distinct]
    table = np.array([option for options in found for option in options])
    starts = starts_of(np.array([len(options) for options in found]))
    asset, entry = entries_of(starts, situation_of_asset)
    full, partial, family = (table[:, column].astype(np.int64)[entry] for column in range(3))
    policies, outage_share = Policies(asset, full, partial), table[entry, 3]
    assessment = assets.assess(policies, outage_share)
    usable = _usable(assets, policies, assessment)
    return Candidates(policies, family, outage_share, assessment, usable, finder.builder.build())


def _usable(assets: Assets, policies: Policies, assessment: Assessment) -> BoolArray:
    starts = starts_of_sorted(policies.asset, len(assets))
    usable = assessment.meets_target

    # Where partial tests don't divide the longest gap, a shorter gap can have the higher PFDavg.
    # The worst of those ends on a partial test, so the target must hold there too.
    remainder = policies.full_months % np.maximum(policies.partial_months, 1)
    uneven = np.flatnonzero(usable & (remainder > 0) & ~assets.locked[policies.asset])
    if len(uneven):
        longest = policies.take(uneven)
        shorter = longest.full_months - remainder[uneven]
        partial = np.where(longest.partial_months < shorter, longest.partial_months, NO_TEST)
        usable[uneven] = assets.assess(Policies(longest.asset, shorter, partial)).within_target

    stuck = np.flatnonzero(~np.logical_or.reduceat(usable, starts[:-1]))
    position, option = entries_of(starts, stuck)
    ranked = np.lexsort(
        (
            assessment.cost_per_year[option],
            assessment.risk_per_year[option] * (assessment.target_used[option] == 0),
            assessment.target_used[option],
            ~assessment.good_practice[option],
            position,
        )
    )
    usable[option[ranked[starts_of_sorted(position, len(stuck))[:-1]]]] = True
    return usable


class _OptionFinder:
    def __init__(self, assets: Assets) -> None:
        self._assets = assets
        self._accepted = sorted(set(assets.site.settings.intervals_months))
        self.builder = BookBuilder(assets.site.settings.horizon_months)
        self._periodic_family = cache(self._new_periodic_family)

    def options(self, situation: Situation) -> list[_Option]:
        timing = timing_of(situation, self._assets)
        options: list[_Option] = []
        for full, partial in self._periodic_policies(situation):
            if situation.shutdowns is None or full == NO_TEST:
                options.append(_Option(full, partial, self._periodic_family(timing, full, partial)))
            elif situation.may_take_outage:
                options += self._with_outages(timing, full, partial, situation.shutdowns)
        if situation.shutdowns is not None:
            options += self._in_shutdowns(timing, situation, situation.shutdowns, bool(options))
        return options

    def _new_periodic_family(self, timing: Timing, full: int, partial: int) -> int:
        return self.builder.family(timing.periodic(full, partial))

    def _periodic_policies(self, situation: Situation) -> Iterator[tuple[int, int]]:
        if situation.locked_to:
            yield situation.locked_to
            return
        fulls = [months for months in self._accepted if _within_limits(months, situation)]
        if not fulls:
            limits = (situation.min_months, situation.max_months)
            fulls = sorted({int(limit) for limit in limits if 0 < limit < math.inf})
        if situation.may_go_untested and situation.max_months == math.inf:
            fulls.append(NO_TEST)
        for full in fulls:
            yield from ((full, partial) for partial in self._partials(situation, full, True))

    def _partials(self, situation: Situation, full: int, must_divide: bool) -> list[int]:
        if situation.locked_to:
            return [situation.locked_to[1] if situation.locked_to[1] < full else NO_TEST]
        return [NO_TEST] + [
            months
            for months in self._accepted
            if situation.has_partial
            and situation.min_months <= months < (full or math.inf)
            and not (must_divide and full % months)
        ]

    def _with_outages(
        self, timing: Timing, full: int, partial: int, shutdowns: Months
    ) -> list[_Option]:
        by_share: dict[float, list[Calendar]] = {}
        for calendar in timing.periodic(full, partial):
            outside = sum(month not in shutdowns for month in calendar.full_tests)
            share = outside / len(calendar.full_tests) if calendar.full_tests else 1.0
            by_share.setdefault(share, []).append(calendar)
        return [
            _Option(full, partial, self.builder.family(calendars), share)
            for share, calendars in by_share.items()
        ]

    def _in_shutdowns(
        self, timing: Timing, situation: Situation, shutdowns: Months, has_other_options: bool
    ) -> Iterator[_Option]:
        every_run = timing.shutdown_runs(shutdowns, self._accepted[-1])
        if situation.locked_to:
            kept = situation.locked_to[0]
            found = [timing.within_horizon(run) for run in timing.in_shutdowns(shutdowns, kept)]
            runs = {kept: found} if found and kept != NO_TEST else {}
        else:
            runs = {gap: run for gap, run in every_run.items() if _within_limits(gap, situation)}
        if not runs and not has_other_options:
            # The shutdowns can't keep the lock or the limits. Scoring reports that.
            runs = {min(every_run): every_run[min(every_run)]}
        for gap, months in runs.items():
            even = all(b - a == gap for fulls in months for a, b in pairwise(fulls))
            for partial in self._partials(situation, gap, even and gap in self._accepted):
                for has_tests in {bool(fulls) for fulls in months}:
                    family = self.builder.family(
                        calendar
                        for fulls in months
                        if bool(fulls) == has_tests
                        for calendar in timing.with_partials(fulls, partial)
                    )
                    share = float(situation.may_take_outage and not has_tests)
                    yield _Option(gap, partial, family, share)


def _within_limits(months: int, situation: Situation) -> bool:
    return situation.min_months <= months <= situation.max_months
