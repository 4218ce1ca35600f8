"""Judges the time from each last test to the first one scheduled, as if it were the interval."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, first_least, starts_of_sorted
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import Outcomes
from optimizer.candidates.book import Schedule
from optimizer.candidates.overhauls import Overhauls
from optimizer.kinds.site_assets import Assets


class Spans(NamedTuple):
    """Holds first gaps as policies. The last three have an entry for each late partial test."""

    usual: Policies  # with its partial tests on time
    is_late: BoolArray
    all_long: Policies  # as if every partial test were so late
    up_to_it: Policies  # as if the late test were a full one
    weight: FloatArray  # the late gap's share of the first full cycle


@dataclass(frozen=True)
class Openings:
    """Holds policies, and the months from the site's start to their first tests and overhauls.

    Where a last test is unknown, the first gap is taken to be the interval.
    """

    assets: Assets
    policies: Policies
    first_full: FloatArray
    first_any: FloatArray
    first_overhaul: FloatArray

    @classmethod
    def when_due(cls, assets: Assets, policies: Policies, earliest: int) -> "Openings":
        """Put each first test in its due month, or in month `earliest` if that has passed.

        A deferred test is in its new month.
        """
        job, jobs = policies.job, assets.jobs
        full = np.maximum(jobs.last_full[job] + policies.full_months, earliest)
        some = np.maximum(jobs.last_any[job] + policies.partial_months, earliest)
        if jobs.is_deferred.any():
            full = np.where(jobs.deferred_full.is_ahead[job], jobs.deferred_full.to[job], full)
            next_full = np.where(policies.full_months == NO_TEST, np.inf, full)
            deferred = np.minimum(jobs.deferred_partial.to[job], next_full)
            some = np.where(jobs.deferred_partial.is_ahead[job], deferred, some)
        some = np.where(policies.partial_months == NO_TEST, full, some)
        overhaul = np.maximum(jobs.overhauls.last[job] + policies.overhaul_months, earliest)
        return cls(assets, policies, full, some, overhaul)

    @cached_property
    def gaps(self) -> Policies:
        """Return the first gaps, in months, as policies. An early overhaul earns no credit."""
        jobs, own = self.assets.jobs, self.policies
        overhaul = _gap(jobs.overhauls.last[own.job], self.first_overhaul, own.overhaul_months)
        return Policies(
            own.job,
            _gap(jobs.last_full[own.job], self.first_full, own.full_months),
            _gap(jobs.last_any[own.job], self.first_any, own.partial_months),
            np.maximum(overhaul * jobs.overhauls.is_planned[own.job], own.overhaul_months),
        )

    @property
    def end_months(self) -> FloatArray:
        """Return the month in which each first gap ends."""
        tested = np.where(self.policies.full_months == NO_TEST, self.first_any, self.first_full)
        return np.where(self.overhaul_is_long, np.maximum(tested, self.first_overhaul), tested)

    @property
    def overhaul_is_long(self) -> BoolArray:
        return self.gaps.overhaul_months > self.policies.overhaul_months

    @property
    def full_is_long(self) -> BoolArray:
        return self.gaps.full_months > self.policies.full_months

    @property
    def partial_is_long(self) -> BoolArray:
        return self.gaps.partial_months > self.policies.partial_months

    @property
    def is_long(self) -> BoolArray:
        """Return whether the gap before the first full or partial test exceeds its interval."""
        return self.full_is_long | self.partial_is_long

    @cached_property
    def spans(self) -> Spans:
        """Return the policies whose figures make up those of the first gaps."""
        own, gaps = self.policies, self.gaps
        waits = self.overhaul_is_long
        if waits.any():  # the later gaps between its tests may also end before the overhaul
            gaps = gaps.with_tests(
                np.maximum(gaps.full_months, own.full_months * waits),
                np.maximum(gaps.partial_months, own.partial_months * waits),
            )
        has_full = own.full_months != NO_TEST
        usual = np.where(has_full, own.partial_months, gaps.partial_months)
        is_late = has_full & (gaps.partial_months > own.partial_months)
        long = gaps.take(is_late)
        since_full = self.first_any[is_late] - self.assets.jobs.last_full[long.job]
        to_first = np.minimum(np.maximum(since_full, 1), long.full_months).astype(np.int64)
        return Spans(
            gaps.with_tests(gaps.full_months, usual),
            is_late,
            long,
            long.with_tests(to_first, long.partial_months),
            np.minimum(long.partial_months / long.full_months, 1),
        )

    def outcomes(self) -> tuple[IntArray, IntArray, Outcomes]:
        """Return, for each part of each policy, the policy, the part and its outcomes in the gap.

        Where the first partial test is late, the worse of two spans counts: the time up to that
        test, and the first full cycle, in which the late gap weighs by its length.
        """
        spans = self.spans
        found = self.assets.assess(spans.usual)
        if not spans.is_late.any():
            return found.policy, found.part, found.outcomes

        entries = np.flatnonzero(spans.is_late[found.policy])
        long, before = spans.all_long, self.assets.assess(spans.up_to_it)
        weight = spans.weight[before.policy]

        def worse(every: FloatArray, all_long: FloatArray, up_to_it: FloatArray) -> FloatArray:
            result, base = every.copy(), every[entries]
            result[entries] = np.maximum(base + ((all_long - base).T * weight).T, up_to_it)
            return result

        outcomes = found.outcomes.combined(
            worse, self.assets.assess(long).outcomes, before.outcomes
        )
        return found.policy, found.part, outcomes

    def by_part(self) -> Outcomes:
        """Return the outcomes in the order of the parts. There must be one policy for each job."""
        return self._by_part

    @cached_property
    def _by_part(self) -> Outcomes:
        _, part, outcomes = self.outcomes()
        return outcomes.take(np.argsort(part))


@dataclass(frozen=True)
class FirstGaps:
    """Finds the first gap of each job, and the worst outcomes that each protection has in them."""

    # For each job.
    openings: Openings
    months: FloatArray  # between full tests, or partial ones if it has no others; NaN if unknown
    # For each protection.
    outcomes: Outcomes  # at its worst, as its jobs come to their first tests
    is_known: BoolArray
    is_missed: BoolArray  # past a limit only because a first gap is longer than the interval
    # For each part.
    is_running: BoolArray  # it is in its first gap when its protection is at its worst


def first_gaps(
    assets: Assets,
    policies: Policies,
    schedule: Schedule,
    overhauls: Overhauls,
    standing_by_part: Outcomes,
) -> FirstGaps:
    """Judge each protection just before each of its first tests, and keep its worst outcomes."""
    jobs, parts, horizon = assets.jobs, assets.parts, assets.site.settings.horizon_months
    tests, unscheduled = schedule.within(horizon), Openings.when_due(assets, policies, horizon)
    fulls = tests.take(tests.is_full & (tests.month > jobs.last_full[tests.job]))
    tests = tests.take(tests.month > jobs.last_any[tests.job])
    first_full = _first_months(fulls, unscheduled.first_full)
    first_any = _first_months(tests, unscheduled.first_any)
    first_overhaul = _first_months(overhauls, unscheduled.first_overhaul)
    openings = Openings(assets, policies, first_full, first_any, first_overhaul)

    has_full, tested = policies.full_months != NO_TEST, np.isfinite(policies.any_gap_months)
    dated = np.isfinite(np.where(has_full, jobs.last_full, jobs.last_any))
    months = np.where(has_full, openings.gaps.full_months, openings.gaps.partial_months)

    worst, is_running = at_their_worst(
        parts.protection, openings.end_months[parts.job], openings.by_part(), standing_by_part
    )

    def in_any_part(applies: BoolArray) -> BoolArray:
        return np.bincount(parts.protection, applies[parts.job], len(assets.protections)) > 0

    return FirstGaps(
        openings,
        np.where(tested & dated, months, np.nan),
        worst,
        ~in_any_part(tested & ~dated),
        in_any_part(openings.is_long | openings.overhaul_is_long)
        & ~worst.within_limits
        & assets.by_protection(standing_by_part).within_limits,
        is_running,
    )


def at_their_worst(
    owner: IntArray, end_months: FloatArray, first: Outcomes, later: Outcomes
) -> tuple[Outcomes, BoolArray]:
    """Return each owner's worst outcomes, and which parts are then in their first gaps.

    The parts are sorted by `owner`. Just before each one's first test, the others of its owner are
    in their `first` gaps, or past them and have their `later` outcomes.
    """
    starts = starts_of_sorted(owner, 0)
    moment, other = entries_of(starts, owner)
    running = end_months[other] >= end_months[moment]
    each_part = first.combined(
        lambda early, late: np.where(running, early[other].T, late[other].T).T, later
    )
    moments = each_part.summed(moment, len(owner))
    severity = moments.limit_used.max(axis=1) + 1e-9 * moments.summed_value
    worst = first_least(-severity, starts)
    return moments.take(worst), end_months >= end_months[worst][owner]


def _first_months(tests: Schedule | Overhauls, otherwise: FloatArray) -> FloatArray:
    """Return each job's first month in `tests`, which is sorted by job and month, or
    `otherwise`.
    """
    job, first = np.unique(tests.job, return_index=True)
    months = otherwise.copy()
    months[job] = tests.month[first]
    return months


def _gap(last: FloatArray, first: FloatArray, interval: IntArray) -> IntArray:
    """Return the months from the last test to the first, or the interval if there is no last."""
    judged = (interval != NO_TEST) & np.isfinite(last)
    return np.where(judged, np.maximum(first - last, 1), interval).astype(np.int64)
