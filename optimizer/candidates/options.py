"""Find the options open to each job: a policy, with the calendars that can carry it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import (
    distinct_rows,
    entries_of,
    first_least,
    row_minima,
    starts_of,
    starts_of_sorted,
)
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import HORIZON
from optimizer.candidates.book import BookBuilder, CalendarBook
from optimizer.candidates.job_classes import JobClass, job_classes
from optimizer.candidates.overhauls import Bookings, find_bookings
from optimizer.candidates.timing import Calendar, Months, Timing, periodic_calendar
from optimizer.candidates.worst_dates import worst_horizon_use
from optimizer.kinds.site_assets import Assessment, Assets


@dataclass(frozen=True)
class Candidates:
    """These are the jobs' options, sorted by job. Each job has one `allowed` at least."""

    policies: Policies
    family: IntArray
    outage_share: FloatArray
    assessment: Assessment
    limit_used: FloatArray  # for each entry of the assessment, in the worst gap that it may have
    allowed: BoolArray  # keeps good practice and the caps, or comes as near as its job can
    book: CalendarBook
    booking: IntArray  # its overhauls, as a row of `bookings`
    bookings: Bookings
    held_by_deferral: BoolArray  # a deferral bars it, or adds to its `limit_used`
    held_by_wait: BoolArray  # it is barred, since a limit is exceeded before its first work

    @cached_property
    def starts(self) -> IntArray:
        return starts_of_sorted(self.policies.job, 0)

    @cached_property
    def entry_starts(self) -> IntArray:
        """Return where each option's parts begin among the assessment's entries."""
        return starts_of_sorted(self.assessment.policy, len(self.policies))

    def cheapest(self, offered: BoolArray, cost: FloatArray | None = None) -> IntArray:
        """Return each job's cheapest option on offer, as if crews' hours had no limit."""
        cost = self.assessment.cost_per_year if cost is None else cost
        return first_least(np.where(offered, cost, np.inf), self.starts)

    def calendars(self, option: int) -> IntArray:
        starts, family = self.book.family_starts, self.family[option]
        return self.book.members[starts[family] : starts[family + 1]]

    def take(self, options: IntArray) -> "Candidates":
        """Return these options, which may repeat, and must be sorted by job."""
        return Candidates(
            self.policies.take(options),
            self.family[options],
            self.outage_share[options],
            self.assessment.take(options),
            self.limit_used[entries_of(self.entry_starts, options)[1]],
            self.allowed[options],
            self.book,
            self.booking[options],
            self.bookings,
            self.held_by_deferral[options],
            self.held_by_wait[options],
        )

    def narrowed(
        self, options: IntArray, cases: IntArray, kept: Callable[..., IntArray]
    ) -> tuple["Candidates", BoolArray]:
        """Return the candidates with only the calendars `kept(calendars, *case)` for these options.

        Also return which of the options have any such calendar. One that has none keeps all of its
        own.
        """
        book = self.book
        every = np.column_stack([self.family[options], cases]).astype(np.int64)
        distinct, case = distinct_rows(every)
        families = [
            kept(book.members[book.family_starts[family] : book.family_starts[family + 1]], *rest)
            for family, *rest in distinct.tolist()
        ]
        sizes = np.array([len(members) for members in families], dtype=np.int64)
        found, number = (sizes > 0)[case], np.cumsum(sizes > 0) - 1
        members = np.concatenate([book.members[:0], *families])
        own = number[case][found]
        return self.with_families(options[found], members, sizes[sizes > 0], own), found

    def with_families(
        self, options: IntArray, members: IntArray, sizes: IntArray, own: IntArray | None = None
    ) -> "Candidates":
        """Return the candidates with new families, whose `members` lie end to end.

        Each of the options takes the next one in order, or the one that `own` gives it.
        """
        book, family = self.book, self.family.copy()
        family[options] = len(book.family_starts) - 1
        family[options] += np.arange(len(options)) if own is None else own
        starts = starts_of(np.append(np.diff(book.family_starts), sizes))
        wider = CalendarBook(book.full, book.partial, np.append(book.members, members), starts)
        return replace(self, family=family, book=wider)


class _Option(NamedTuple):
    full_months: int
    partial_months: int
    family: int
    outage_share: float = 0.0


def find_candidates(assets: Assets, only: IntArray | None = None) -> Candidates:
    """Return the options of every job, or `only` of these jobs, which must be sorted."""
    if only is not None and len(only) < len(assets.jobs):
        return _candidates(assets, only)
    if assets not in _of_every_job:
        _of_every_job[assets] = _candidates(assets, None)
    return _of_every_job[assets]


def candidates_of(assets: Assets, policies: Policies) -> Candidates:
    """Return these policies as options, whatever list of intervals the site accepts.

    A job that needs a shutdown also gets each of their partial intervals with each run of them.
    """
    return _candidates(assets, np.unique(policies.job), policies)


# A plan, its verdicts and its report each ask for these.
_of_every_job: WeakKeyDictionary[Assets, Candidates] = WeakKeyDictionary()


def _candidates(
    assets: Assets, only: IntArray | None, offered: Policies | None = None
) -> Candidates:
    jobs, settings = assets.jobs, assets.site.settings
    wanted = np.arange(len(jobs)) if only is None else only
    distinct, class_of_job = job_classes(jobs, policies_at_the_rails(assets), offered, retests=True)
    used, class_of_job = np.unique(class_of_job[wanted], return_inverse=True)
    table, starts, book = _options_of(
        tuple(distinct[index] for index in used.tolist()),
        tuple(sorted(set(settings.intervals_months))),
        settings.horizon_months,
    )
    position, entry = entries_of(starts, class_of_job)
    full, partial, family = (table[:, column].astype(np.int64)[entry] for column in range(3))
    policies = Policies(wanted[position], full, partial)
    outage_share = np.maximum(table[entry, 3], jobs.long_run_outage_share(policies))
    bookings, option, booking = find_bookings(jobs, policies.job)
    if booking.any():
        position, family, outage_share = position[option], family[option], outage_share[option]
        policies = replace(policies.take(option), overhaul_months=bookings.interval_months[booking])
        # Bookings that differ only in their months have the same figures.
        cases = option * (policies.overhaul_months.max() + 1) + policies.overhaul_months
        _, first, alike = np.unique(cases, return_index=True, return_inverse=True)
        assessment = assets.assess(policies.take(first), outage_share[first]).take(alike)
        early = jobs.early_overhaul_spend_per_year(policies, bookings.months_given_up[booking])
        assessment = assessment.dearer_by(early)
    else:
        assessment = assets.assess(policies, outage_share)
    faults: list[FloatArray | BoolArray] = [
        ~assessment.holds(assessment.outcomes.good_practice),
        *(cap.excess(policies) for cap in assets.planning_caps),
    ]
    limit_used = _worst_use(assets, policies, assessment)
    if assets.is_aged.any():
        on_any_dates = worst_horizon_use(assets, policies, bookings.is_booked, booking)
        limit_used[:, HORIZON] = np.maximum(limit_used[:, HORIZON], on_any_dates)
    return Candidates(
        policies,
        family,
        outage_share,
        assessment,
        limit_used,
        _least_faulty(faults, position),
        book,
        booking,
        bookings,
        *np.zeros((2, len(policies)), dtype=bool),
    )


def policies_at_the_rails(assets: Assets) -> Policies:
    """Return a policy for each job that is capped below the site's shortest interval.

    It is the current policy if that keeps the caps, or else a full test at the cap.
    """
    jobs, accepted = assets.jobs, np.array(assets.site.settings.intervals_months)
    shortest = np.where(accepted >= jobs.min_months[:, None], accepted, np.inf).min(axis=1)
    cap, today_breaks = np.full(len(jobs), np.inf), jobs.today.full_gap_months > jobs.max_months
    for each in assets.planning_caps:
        cap = np.minimum(cap, np.minimum(each.most_full_months, each.most_any_months))
        today_breaks |= each.excess(jobs.today) > 0
    capped = np.flatnonzero((cap < shortest) & (cap <= jobs.max_months))
    today, at_cap = jobs.today.take(capped), today_breaks[capped]
    full = np.where(at_cap, cap[capped], today.full_months).astype(np.int64)
    offered = today.with_tests(full, np.where(at_cap, NO_TEST, today.partial_months))
    return offered.take(offered.any_gap_months >= jobs.min_months[capped])


def _least_faulty(faults: Sequence[FloatArray | BoolArray], position: IntArray) -> BoolArray:
    """Mark each job's options that have the least of the first fault, then of the next."""
    starts, kept = starts_of_sorted(position, 0), np.ones(len(position), dtype=bool)
    for fault in faults:
        size = np.where(kept, fault, np.inf)
        kept = size <= row_minima(size, starts)[position]
    return kept


def _worst_use(assets: Assets, policies: Policies, assessment: Assessment) -> FloatArray:
    """Return the fraction of each limit that each entry uses in its worst gap between full tests.

    Where partial tests do not divide the longest gap, a shorter gap can have the higher PFDavg. The
    worst of those ends on a partial test, so the limits must hold there too.
    """
    used = assessment.outcomes.limit_used.copy()
    remainder = policies.full_months % np.maximum(policies.partial_months, 1)
    uneven = (remainder > 0) & ~assets.jobs.locked[policies.job]
    longest = policies.take(uneven)
    shorter = longest.with_tests(longest.full_months - remainder[uneven], longest.partial_months)
    entries = uneven[assessment.policy]
    used[entries] = np.maximum(used[entries], assets.assess(shorter).outcomes.limit_used)
    return used


# A site's variants, as for sensitivity, have the same options.
@lru_cache(maxsize=1)
def _options_of(
    distinct: tuple[JobClass, ...], accepted: tuple[int, ...], horizon: int
) -> tuple[FloatArray, IntArray, CalendarBook]:
    """Return the job classes' options end to end, where each class begins, and their calendars."""
    finder = _OptionFinder(accepted, horizon)
    found = [finder.options(job_class) for job_class in distinct]
    table = np.array([option for options in found for option in options], dtype=float)
    return table, starts_of(np.array([len(options) for options in found])), finder.builder.build()


class _OptionFinder:
    def __init__(self, accepted: tuple[int, ...], horizon: int) -> None:
        self._accepted, self._horizon = accepted, horizon
        self.builder = BookBuilder(horizon)
        self._periodic_family = cache(self._new_periodic_family)
        # Many families share each calendar.
        self._numbers = cache(self._calendar_numbers)

    def options(self, job_class: JobClass) -> list[_Option]:
        timing = job_class.timing(self._horizon)
        options: list[_Option] = []
        for full, partial in self._periodic_policies(job_class):
            if job_class.shutdowns is None or full == NO_TEST:
                options.append(_Option(full, partial, self._periodic_family(timing, full, partial)))
            elif job_class.may_take_outage:
                options += self._with_outages(timing, full, partial, job_class.shutdowns)
        if job_class.shutdowns is not None:
            options += self._in_shutdowns(timing, job_class, job_class.shutdowns, bool(options))
        return options

    def _new_periodic_family(self, timing: Timing, full: int, partial: int) -> int:
        starts = timing.periodic(full, partial) if full else timing.first_partials((), partial)
        return self.builder.numbered_family(map(self._numbers(full, partial), starts))

    def _calendar_numbers(self, full: int, partial: int) -> Callable[[Any], int]:
        """Return a function from a policy's first tests to the number of its calendar.

        It takes the first full and partial months, or the partial month alone if there is no full
        test.
        """
        if full == NO_TEST:
            return cache(lambda first: self.builder.calendar(Calendar((), partial, first)))
        policy = self._horizon, full, partial
        return cache(lambda firsts: self.builder.calendar(periodic_calendar(*policy, firsts)))

    def _periodic_policies(self, job_class: JobClass) -> Iterator[tuple[int, int]]:
        if job_class.locked_to:
            yield job_class.locked_to
            return
        if job_class.only_policies:
            yield from dict.fromkeys(job_class.only_policies)
            return
        if job_class.extra_policy:
            yield job_class.extra_policy
        fulls = [months for months in self._accepted if _within_limits(months, job_class)]
        if not fulls:
            limits = (job_class.min_months, job_class.max_months)
            fulls = sorted({int(limit) for limit in limits if 0 < limit < math.inf})
        if job_class.may_go_untested and job_class.max_months == math.inf:
            fulls.append(NO_TEST)
        for full in fulls:
            yield from ((full, partial) for partial in self._partials(job_class, full, True))

    def _partials(self, job_class: JobClass, full: int, must_divide: bool) -> list[int]:
        if job_class.locked_to:
            return [job_class.locked_to[1] if job_class.locked_to[1] < full else NO_TEST]
        offered = filter(None, [job_class.extra_policy, *job_class.only_policies])
        unlisted = {partial for _, partial in offered} - {NO_TEST}
        accepted = () if job_class.only_policies else self._accepted
        return [NO_TEST] + [
            months
            for months in sorted({*accepted, *unlisted})
            if job_class.has_partial
            and job_class.min_months <= months < (full or math.inf)
            and not (must_divide and full % months)
        ]

    def _with_outages(
        self, timing: Timing, full: int, partial: int, shutdowns: Months
    ) -> list[_Option]:
        """Return an option for each share of the full tests that can fall outside a shutdown."""
        by_share: dict[float, list[Calendar]] = {}
        for firsts in timing.periodic(full, partial):
            calendar = periodic_calendar(self._horizon, full, partial, firsts)
            share = timing.share_outside(calendar.full_tests, full, shutdowns)
            by_share.setdefault(share, []).append(calendar)
        return [
            _Option(full, partial, self.builder.family(calendars), share)
            for share, calendars in by_share.items()
        ]

    def _in_shutdowns(
        self, timing: Timing, job_class: JobClass, shutdowns: Months, has_other_options: bool
    ) -> Iterator[_Option]:
        every_run = timing.shutdown_runs(shutdowns, self._accepted[-1])
        if job_class.locked_to:
            kept = job_class.locked_to[0]
            found = [timing.within_horizon(run) for run in timing.in_shutdowns(shutdowns, kept)]
            runs = {kept: found} if found and kept != NO_TEST else {}
        else:
            runs = {gap: run for gap, run in every_run.items() if _within_limits(gap, job_class)}
        if not runs and not has_other_options:
            # The shutdowns cannot keep the lock or the limits. The judge reports that.
            runs = {min(every_run): every_run[min(every_run)]}
        for gap, months in runs.items():
            even = all(b - a == gap for fulls in months for a, b in pairwise(fulls))
            shares = [timing.share_outside(fulls, gap, shutdowns) for fulls in months]
            for partial in self._partials(job_class, gap, even and gap in self._accepted):
                for share in sorted(set(shares), reverse=True):
                    family = self.builder.family(
                        calendar
                        for fulls, own in zip(months, shares, strict=True)
                        if own == share
                        for calendar in timing.with_partials(fulls, partial)
                    )
                    yield _Option(gap, partial, family, share * job_class.may_take_outage)


def _within_limits(months: int, job_class: JobClass) -> bool:
    return job_class.min_months <= months <= job_class.max_months
