"""Checks the rules on the crews' hours.

A lack of hours is the plan's fault, and not every asset's.
"""

from collections.abc import Iterator

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.assets.findings import HOURS_MISSING, MADE_LATE_BY_CREW, Finding
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import Policies
from optimizer.candidates.book import Schedule
from optimizer.judge.schedule_rules import due_months
from portfolios.number_formats import equation_text
from portfolios.schema.months import month_names

HOURS_TOLERANCE = 1e-6  # sums of decimal hours are not exact in binary


def hours_of_tests(jobs: Jobs, schedule: Schedule) -> FloatArray:
    job = schedule.job
    return np.where(schedule.is_full, jobs.test_hours[job], jobs.partial_hours[job])


def check_crews(jobs: Jobs, shortfall_hours: FloatArray) -> Iterator[Finding]:
    """Yield the months in which a crew lacks hours, even with overtime."""
    crew, month = np.nonzero(shortfall_hours)
    hours = shortfall_hours[crew, month]
    limits = jobs.crews.normal_hours[crew, month] + jobs.crews.overtime_hours[crew]
    details = [
        f"Tests need {equation_text(limit + lack)} h; the crew has "
        f"{equation_text(limit)} h with overtime."
        for limit, lack in zip(limits, hours, strict=True)
    ]
    yield Finding(HOURS_MISSING, details, crew=crew, month=month, hours=hours)


def check_tests_made_late(
    jobs: Jobs, policies: Policies, schedule: Schedule, load_hours: FloatArray
) -> Iterator[Finding]:
    """Yield the jobs with a test that their crew could not do by its due month.

    A crew that lacks hours does the tests that are due soonest first, and the shorter before the
    longer. What is left waits for the next month. A test that needs a shutdown cannot wait.
    """
    crews = jobs.crews
    spare = crews.normal_hours + crews.overtime_hours[:, None] - load_hours
    tests = schedule.within(jobs.settings.horizon_months)
    tests = tests.take(spare.min(axis=1)[jobs.crew[tests.job]] < -HOURS_TOLERANCE)
    hours, due = hours_of_tests(jobs, tests), due_months(jobs, policies, tests)
    due = np.where(
        tests.is_full & jobs.needs_shutdown[tests.job], tests.month, np.maximum(due, tests.month)
    )
    order = np.lexsort((jobs.tags.argsort().argsort()[tests.job], hours, due))
    first_late: dict[int, int] = {}
    for crew in np.unique(jobs.crew[tests.job]).tolist():
        own = order[jobs.crew[tests.job[order]] == crew]
        for test in own[_left_past_due(tests.month[own], due[own], hours[own], spare[crew])]:
            first_late.setdefault(int(tests.job[test]), int(due[test]))
    late = sorted(first_late)
    months = np.array([first_late[job] for job in late], dtype=np.int64)
    names = month_names(months, jobs.settings.start)
    details = [f"Its crew lacks the hours to do the test that is due by {name}." for name in names]
    yield Finding(MADE_LATE_BY_CREW, details, jobs.tags[late], month=months)


def _left_past_due(
    month: IntArray, due: FloatArray, hours: FloatArray, spare_hours: FloatArray
) -> IntArray:
    """Return which of one crew's tests, given in the order of urgency, are not done when due."""
    waits, is_late = np.zeros((2, len(month)), dtype=bool)
    for now, spare in enumerate(spare_hours.tolist()):
        if spare >= 0 and not waits.any():
            continue
        queue = np.flatnonzero(waits | (month == now))
        available = spare + hours[month == now].sum()
        waits[queue] = np.cumsum(hours[queue]) > available + HOURS_TOLERANCE
        is_late |= waits & (due <= now)
    return np.flatnonzero(is_late)
