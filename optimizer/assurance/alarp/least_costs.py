"""Finds the least that outages and overtime could add to a policy, on any of its calendars.

Building calendars is slow. These bounds show that most policies need none to be rejected.
"""

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.judge.crew_rules import hours_of_tests
from optimizer.judge.score import Score


def least_outage_share(jobs: Jobs, policies: Policies) -> FloatArray:
    """Return the share of each policy's full tests that its unit's shutdowns cannot hold."""
    shutdowns = jobs.test_shutdowns.counts
    tests = jobs.settings.horizon_months // policies.full_gap_months
    return np.asarray(np.maximum(tests - shutdowns[policies.job], 0) / np.maximum(tests, 1))


def least_overtime_per_year(scored: Score, policies: Policies) -> FloatArray:
    """Return the premium that each policy adds at least, from its first full test on.

    It is 0 where the dates need not be evenly spaced.
    """
    jobs, job, full = scored.assets.jobs, policies.job, policies.full_months
    horizon, crew = jobs.settings.horizon_months, jobs.crew[job]
    tests, own = scored.schedule.within(horizon), np.zeros((len(jobs), horizon))
    np.add.at(own, (tests.job, tests.month), hours_of_tests(jobs, tests))
    over = (scored.load_hours - jobs.crews.normal_hours)[crew] - own[job]

    def overtime_of(hours: FloatArray) -> FloatArray:
        return np.asarray(np.maximum(over + hours, 0) - np.maximum(over, 0))

    has_partial = policies.partial_months != NO_TEST
    of_partials = overtime_of((jobs.partial_hours[job] * has_partial)[:, None])
    by_first_month = _sums_from(overtime_of(jobs.test_hours[job, None]) - of_partials, full)
    by_first_month += _sums_from(of_partials, policies.partial_months)
    due = np.maximum(jobs.last_full[job] + full, catch_up_month(jobs.settings))
    in_time = np.arange(horizon + 1) <= np.maximum(due, jobs.undated_full[job])[:, None]
    added = np.where(in_time, by_first_month, np.inf).min(axis=1) - overtime_of(own[job]).sum(
        axis=1
    )
    is_even = (full != NO_TEST) & (full % np.maximum(policies.partial_months, 1) == 0)
    is_deferred = jobs.deferred_full.is_ahead | jobs.deferred_partial.is_ahead
    is_even &= ~(jobs.needs_shutdown | jobs.overhauls.is_planned | is_deferred)[job]
    return np.asarray(np.maximum(added, 0) * is_even * jobs.crews.premium_per_year[crew])


def _sums_from(by_month: FloatArray, step_months: IntArray) -> FloatArray:
    """Return each row's sum over every so many months, from each month and from the horizon."""
    rows, horizon = np.arange(len(by_month)), by_month.shape[1]
    sums = np.zeros((len(rows), horizon + 1))
    for month in reversed(range(horizon)):
        sums[:, month] = by_month[:, month] + sums[rows, np.minimum(month + step_months, horizon)]
    return sums
