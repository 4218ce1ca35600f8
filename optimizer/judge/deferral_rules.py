"""Moves each deferred test to its month, and judges the one long gap that this leaves."""

from collections.abc import Iterator

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.deferrals import Deferred
from optimizer.assets.findings import (
    DEFERRAL_NOT_APPROVED,
    DEFERRED,
    DEFERRED_TOO_LONG,
    LOCK_BROKEN,
    OUTSIDE_SHUTDOWN,
    TOO_LONG,
    UNDATED_DEFERRAL,
    Finding,
    FindingKind,
)
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.book import Schedule
from optimizer.judge.policy_rules import caps_exceeded
from optimizer.kinds.site_assets import Assets
from portfolios.number_formats import interval_text, percent_text
from portfolios.schema.deferrals import FULL, PARTIAL
from portfolios.schema.months import month_name


def with_deferrals(jobs: Jobs, policies: Policies, schedule: Schedule) -> Schedule:
    """Return the schedule with each deferred test in its new month, in place of any before it.

    Later tests keep their months. While a full test waits, partial tests go on at their interval.
    """
    return _moved(jobs, policies, schedule, jobs.deferred_full, jobs.deferred_partial)


def with_later_deferrals(jobs: Jobs, policies: Policies, schedule: Schedule) -> Schedule:
    """Return the schedule with the deferrals that follow a test on record after the start."""
    return _moved(jobs, policies, schedule, jobs.later_deferred_full, jobs.later_deferred_partial)


def hours_of_later_deferrals(jobs: Jobs) -> FloatArray:
    """Return the hours of those tests by crew and month, which no calendar of a plan holds."""
    hours = np.zeros_like(jobs.crews.normal_hours)
    for deferred, own in (
        (jobs.later_deferred_full, jobs.test_hours),
        (jobs.later_deferred_partial, jobs.partial_hours),
    ):
        job = np.flatnonzero(deferred.is_ahead & (deferred.to < hours.shape[1]))
        np.add.at(hours, (jobs.crew[job], deferred.to[job].astype(np.int64)), own[job])
    return hours


def _moved(
    jobs: Jobs, policies: Policies, schedule: Schedule, full: Deferred, partial: Deferred
) -> Schedule:
    ahead = np.flatnonzero(full.is_ahead | partial.is_ahead)
    kept = [schedule.take(~np.isin(schedule.job, ahead))]
    for job in ahead.tolist():
        own = schedule.take(schedule.job == job)
        fulls, partials = (set(own.month[own.is_full == each].tolist()) for each in (True, False))
        step = int(policies.partial_months[job])
        if full.is_ahead[job] and policies.full_months[job] != NO_TEST:
            after, to = full.after[job], int(full.to[job])
            overtaken = {month for month in fulls if after < month < to}
            fulls = _going_on(fulls - overtaken, to, int(policies.full_months[job]), jobs, job)
            fulls |= _done_early(fulls, after)
            if step != NO_TEST and overtaken:
                partials |= overtaken
                since = max(month for month in partials if month < to)
                partials |= set(range(since, to, step))
        if partial.is_ahead[job] and step != NO_TEST:
            after, to = partial.after[job], int(partial.to[job])
            end = min((month for month in fulls if month > after), default=np.inf)
            partials = {month for month in partials if not after < month < min(to, end)}
            partials |= _done_early(fulls | partials, after)
            if to < end:  # else a full test comes first, and does its work
                following = (month for month in fulls | partials if month > to)
                until = min(following, default=jobs.settings.horizon_months)
                partials |= {to, *range(to, until, step)}
        months = np.array(sorted(fulls | partials), dtype=np.int64)
        months = months[(months < jobs.settings.horizon_months) | np.isin(months, own.month)]
        kept.append(Schedule(np.full(len(months), job), months, np.isin(months, list(fulls))))
    return Schedule.joined(kept)


def _done_early(months: set[int], recorded: float) -> set[int]:
    """Return the month of a test on record after the start, if the schedule has none by then."""
    return {int(recorded)} if 0 < recorded < min(months, default=np.inf) else set()


def _going_on(fulls: set[int], to: int, interval: int, jobs: Jobs, job: int) -> set[int]:
    """Return the full tests with one in month `to`, and another wherever that leaves a long gap."""
    following = min((month for month in fulls if month > to), default=jobs.settings.horizon_months)
    between = () if jobs.needs_shutdown[job] else range(to + interval, following, interval)
    return {*fulls, to, *between}


def gap_breaches(
    assets: Assets, policies: Policies, test: str, due: FloatArray, to: FloatArray
) -> dict[FindingKind, BoolArray]:
    """Return, by the kind of finding, which deferrals break a rule whatever their figures.

    Each policy has one deferral of this `test`, from month `due` to month `to`.
    """
    jobs, job = assets.jobs, policies.job
    last = (jobs.last_full if test == FULL else jobs.last_any)[job]
    interval, current = (
        each.full_months if test == FULL else each.partial_months
        for each in (policies, jobs.today.take(job))
    )
    is_dated = np.isfinite(last)
    gap = np.where(is_dated, to - last, interval).astype(np.int64)
    # A test that was due by a longer current interval is not late by a shorter new one.
    granted = np.maximum(interval, np.minimum(np.where(is_dated, due - last, 0), current))
    is_longer = gap > granted
    if test == FULL:
        stretched = policies.with_tests(gap, policies.partial_months)
    else:
        stretched = policies.with_tests(policies.full_months, gap)
    return {
        UNDATED_DEFERRAL: ~is_dated,
        LOCK_BROKEN: is_longer & jobs.locked[job],
        TOO_LONG: is_longer & ~jobs.locked[job] & (stretched.full_months > jobs.max_months[job]),
        **{kind: is_longer & breaks for kind, breaks in caps_exceeded(assets, stretched).items()},
        DEFERRED_TOO_LONG: exceeds_maximum_deferral(jobs, gap, granted),
        OUTSIDE_SHUTDOWN: lacks_a_shutdown(jobs, job, to) & (test == FULL),
    }


def exceeds_maximum_deferral(jobs: Jobs, gap_months: IntArray, interval: IntArray) -> BoolArray:
    if (overrun := jobs.settings.practice.longest_overrun) is None:
        return np.zeros(len(gap_months), dtype=bool)
    return np.asarray(gap_months > interval * (1 + overrun) + 1e-9)


def lacks_a_shutdown(jobs: Jobs, job: IntArray, month: FloatArray) -> BoolArray:
    """Return which full tests need a shutdown, have none in their month and may take no outage."""
    waits = (jobs.needs_shutdown & np.isnan(jobs.outage_cost))[job]
    return np.asarray(waits & ~jobs.test_shutdowns.include(job, month))


def check_deferrals(assets: Assets, policies: Policies) -> Iterator[Finding]:
    """Yield the deferrals that break a rule or lack an approval, and then a notice of each."""
    jobs = assets.jobs
    for test, deferred, intervals in (
        (FULL, jobs.deferred_full, policies.full_months),
        (PARTIAL, jobs.deferred_partial, policies.partial_months),
    ):
        if len(job := np.flatnonzero(deferred.is_ahead & (intervals != NO_TEST))):
            yield from _of_deferrals(assets, policies.take(job), test, deferred)


def check_stretched_intervals(jobs: Jobs, usual: Policies, now: Policies) -> Iterator[Finding]:
    """Yield the jobs whose interval stands for one long gap, which exceeds the maximum deferral."""
    for work, interval, gap in (
        ("full test", usual.full_months, now.full_months),
        ("overhaul", usual.overhaul_months, now.overhaul_months),
    ):
        late = np.flatnonzero(exceeds_maximum_deferral(jobs, gap, interval) & (interval != NO_TEST))
        details = [
            f"Its {work} comes {interval_text(gap[job])} after the last, where its interval is "
            f"{interval_text(interval[job])}.{_ruled_out(DEFERRED_TOO_LONG, jobs)}"
            for job in late.tolist()
        ]
        yield Finding(DEFERRED_TOO_LONG, details, jobs.tags[late])


def _ruled_out(kind: FindingKind, jobs: Jobs) -> str:
    """Return the sentence that names the broken rule, and a maximum deferral's value."""
    most = jobs.settings.practice.longest_overrun
    if kind is not DEFERRED_TOO_LONG or most is None:
        return f" That is ruled out by {kind.obstacle}."
    return f" That exceeds the maximum deferral, {percent_text(most)} of its interval."


def _of_deferrals(
    assets: Assets, policies: Policies, test: str, deferred: Deferred
) -> Iterator[Finding]:
    jobs, job, start = assets.jobs, policies.job, assets.site.settings.start
    due, to = deferred.due[job], deferred.to[job]
    last = (jobs.last_full if test == FULL else jobs.last_any)[job]

    def finding(kind: FindingKind, applies: BoolArray, ending: str) -> Finding:
        details = [
            f"Its {test} test is deferred from {month_name(due[n], start)} to "
            f"{month_name(to[n], start)}"
            + (
                f", {interval_text(int(to[n] - last[n]))} after the last"
                if last[n] > -np.inf
                else ""
            )
            + f".{ending}"
            for n in np.flatnonzero(applies).tolist()
        ]
        return Finding(kind, details, jobs.tags[job[applies]], month=to[applies].astype(np.int64))

    breaches = gap_breaches(assets, policies, test, due, to)
    breaches[OUTSIDE_SHUTDOWN] &= to >= jobs.settings.horizon_months  # the schedule has the others
    for kind, applies in breaches.items():
        yield finding(kind, applies, _ruled_out(kind, jobs))
    is_approved = deferred.is_approved[job]
    yield finding(DEFERRAL_NOT_APPROVED, ~is_approved, " Nobody is named as having approved that.")
    yield finding(DEFERRED, is_approved, "")
