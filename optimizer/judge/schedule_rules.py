"""Checks the rules on the dates of tests."""

from collections.abc import Iterator

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.findings import (
    DUE_BY_NEW_INTERVAL,
    LAST_TEST_UNKNOWN,
    LATE_TEST,
    OUTSIDE_HORIZON,
    OUTSIDE_SHUTDOWN,
    OVERDUE,
    TEST_NOT_COSTED,
    TESTED_TWICE,
    Finding,
    FindingKind,
)
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.book import Schedule
from optimizer.judge.first_gaps import Openings
from portfolios.number_formats import (
    interval_text,
)
from portfolios.schema.deferrals import FULL, PARTIAL
from portfolios.schema.months import month_name, month_names


def check_schedule(jobs: Jobs, policies: Policies, schedule: Schedule) -> Iterator[Finding]:
    """Yield the tests that are late, misplaced or not costed. `schedule` is sorted by job and
    month.
    """
    horizon = jobs.settings.horizon_months

    def finding(kind: FindingKind, tests: Schedule, broken: BoolArray, detail: str) -> Finding:
        tests = tests.take(broken)
        return Finding(kind, [detail] * len(tests.job), jobs.tags[tests.job], month=tests.month)

    inside = (schedule.month >= 0) & (schedule.month < horizon)
    yield finding(OUTSIDE_HORIZON, schedule, ~inside, "This test is not counted.")
    tests = schedule.take(inside)

    forbidden = needs_outage(jobs, tests) & np.isnan(jobs.outage_cost[tests.job])
    text = "This full test needs a shutdown that is long enough for it."
    yield finding(OUTSIDE_SHUTDOWN, tests, forbidden, text)
    twice = (np.diff(tests.job, prepend=-1) == 0) & (np.diff(tests.month, prepend=-1) == 0)
    yield finding(TESTED_TWICE, tests, twice, "It has another test in the same month.")
    interval = np.where(
        tests.is_full, policies.full_months[tests.job], policies.partial_months[tests.job]
    )
    yield finding(TEST_NOT_COSTED, tests, interval == NO_TEST, "Its policy has no such test.")

    fulls = tests.take(tests.is_full)
    yield from _late(jobs, policies, FULL, fulls)
    yield from _late(jobs, policies, PARTIAL, tests)

    count = np.bincount(fulls.job, minlength=len(jobs))
    paid_for = horizon / np.maximum(policies.full_months, 1) + 2
    surplus = np.flatnonzero((count > paid_for) & ~jobs.needs_shutdown)
    details = [
        f"{count[job]} full tests are more than "
        f"{interval_text(policies.full_months[job])} pays for."
        for job in surplus
    ]
    yield Finding(TEST_NOT_COSTED, details, jobs.tags[surplus])


def check_overdue_tests(jobs: Jobs, openings: Openings, began: int) -> Iterator[Finding]:
    """Yield the tests that were due before the start, and those with no last test on record.

    A test is overdue by its next_due, by its current interval or by the one that is scored.
    The scored intervals have been in force since month `began`, and the current ones until then.
    """
    policies, settings = openings.policies, jobs.settings

    def what_is_planned(test: str, interval: int, first: float) -> str:
        if interval == NO_TEST:
            return f"The plan withdraws the {test} test."
        if first >= settings.horizon_months:
            return "No such test falls in the horizon."
        return f"It is scheduled for {month_name(first, settings.start)}."

    past_due = (jobs.stated_due < began) & ~jobs.deferred_full.is_ahead
    first_full = np.where(policies.full_months == NO_TEST, np.inf, openings.first_full)
    details = [
        f"The full test was due in {month} by its next_due. "
        + what_is_planned("full", 1, first_full[job])
        for month, job in zip(
            month_names(jobs.stated_due[past_due], settings.start),
            np.flatnonzero(past_due).tolist(),
            strict=True,
        )
    ]
    yield Finding(OVERDUE, details, jobs.tags[past_due])

    for test, deferred, last, today, scored, first in (
        (
            FULL,
            jobs.deferred_full,
            jobs.last_full,
            jobs.today.full_months,
            policies.full_months,
            openings.first_full,
        ),
        (
            PARTIAL,
            jobs.deferred_partial,
            jobs.last_any,
            jobs.today.partial_months,
            policies.partial_months,
            openings.first_any,
        ),
    ):
        known = np.isfinite(last) & ~deferred.is_ahead & ~(past_due & (test == FULL))
        late_today = known & (today != NO_TEST) & (last + today < began)
        late_now = known & (scored != NO_TEST) & (last + scored < 0)
        interval = np.where(late_today, today, scored)
        # A shorter new interval makes no test overdue before the plan has had a month for it.
        is_new = ~late_today & (last + scored < began) & (catch_up_month(settings) + began >= 0)
        for kind, applies in ((OVERDUE, ~is_new), (DUE_BY_NEW_INTERVAL, is_new)):
            overdue = np.flatnonzero((late_today | late_now) & applies)
            due = month_names(last[overdue] + interval[overdue], settings.start)
            details = [
                f"The {test} test was due in {month} by the "
                f"{'current' if interval[job] == today[job] else 'new'} interval of "
                f"{interval_text(interval[job])}. " + what_is_planned(test, scored[job], first[job])
                for month, job in zip(due, overdue.tolist(), strict=True)
            ]
            yield Finding(kind, details, jobs.tags[overdue])

    has_full = policies.full_months != NO_TEST
    last = np.where(has_full, jobs.last_full, jobs.last_any)
    unknown = np.flatnonzero(np.isfinite(policies.any_gap_months) & np.isinf(last))
    first = np.where(has_full, openings.first_full, openings.first_any)
    details = [
        "No last test is on record, so its figure is unknown until it is tested. "
        + what_is_planned("first", 1, month)
        for month in first[unknown].tolist()
    ]
    yield Finding(LAST_TEST_UNKNOWN, details, jobs.tags[unknown])


def needs_outage(jobs: Jobs, schedule: Schedule) -> BoolArray:
    """Return which tests need a shutdown and fall in none that is long enough."""
    outside = schedule.is_full & jobs.needs_shutdown[schedule.job]
    outside[outside] = ~jobs.test_shutdowns.include(schedule.job[outside], schedule.month[outside])
    return np.asarray(outside)


def due_months(jobs: Jobs, policies: Policies, tests: Schedule) -> FloatArray:
    """Return the last month in which each test keeps its intervals, or its deferral."""
    due = _due_by(jobs, policies, PARTIAL, tests.job, tests.month)
    fulls = tests.take(tests.is_full)
    by_full = _due_by(jobs, policies, FULL, fulls.job, fulls.month)
    due[tests.is_full] = np.minimum(due[tests.is_full], by_full)
    return due


def _due_by(
    jobs: Jobs, policies: Policies, test: str, job: IntArray, month: IntArray
) -> FloatArray:
    """Return each test's due month by one interval. They are sorted by job, and then by month."""
    interval, deadline, deferred = (
        (policies.full_months, jobs.full_deadlines(policies), jobs.deferred_full)
        if test == FULL
        else (policies.partial_months, jobs.any_deadlines(policies), jobs.deferred_partial)
    )
    first_due = np.fmax(deadline, deferred.to)
    is_first = np.diff(job, prepend=-1) > 0
    due = np.where(is_first, first_due[job], np.roll(month, 1) + interval[job])
    return np.where(interval[job] == NO_TEST, np.inf, due)


def _late(jobs: Jobs, policies: Policies, test: str, tests: Schedule) -> Iterator[Finding]:
    """Yield the tests that come after their due month, or do not come within the horizon."""
    settings = jobs.settings
    # A closing entry at the horizon for each job makes a missing last test a late one.
    job = np.concatenate([tests.job, np.arange(len(jobs))])
    month = np.concatenate([tests.month, np.full(len(jobs), settings.horizon_months)])
    order = np.argsort(job, kind="stable")
    job, month = job[order], month[order]
    due = _due_by(jobs, policies, test, job, month)
    later = jobs.later_deferred_full if test == FULL else jobs.later_deferred_partial
    # Its gap is judged as of the record that it follows.
    is_deferred = (month > later.after[job]) & (month <= later.to[job])
    late = (month > due) & ~is_deferred
    details = [
        f"The {test} test due by {month_name(by, settings.start)} "
        + ("is missing." if done == settings.horizon_months else f"comes only in {name}.")
        for by, done, name in zip(
            due[late], month[late], month_names(month[late], settings.start), strict=True
        )
    ]
    yield Finding(LATE_TEST, details, jobs.tags[job[late]], month=due[late].astype(np.int64))
