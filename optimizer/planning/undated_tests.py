"""Spread the first tests of jobs with no last test past the catch-up months, to level the work."""

import heapq

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.policies import NO_TEST
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.judge.crew_rules import hours_of_tests
from optimizer.judge.score import Score
from optimizer.planning.catch_up import riskiest_first
from optimizer.planning.choices import Choices
from optimizer.planning.replanning.earlier_plan import EarlierPlan

# The most that a month's hours are filled to, as a multiple of their mean. It is a little under
# the levelling's aim for a year, since tests are whole and the intervals are not yet chosen.
FILLED_TO = 1.15


def spreading_undated_tests(
    choices: Choices, today: Score, earlier: EarlierPlan | None = None
) -> Choices:
    """Return the choices in which no job with no last test waits longer than level work needs.

    In a re-plan, none waits longer than the earlier plan said, or else than the catch-up months.
    """
    jobs, candidates = choices.assets.jobs, choices.candidates
    book, job, catch_up = candidates.book, candidates.policies.job, catch_up_month(jobs.settings)
    if not len(options := np.flatnonzero(jobs.undated_full[job] > catch_up)):
        return choices
    has_full = candidates.policies.full_months[options] != NO_TEST
    if earlier:
        planned = earlier.first_months(earlier.policies.full_months != NO_TEST)
        months = np.where(np.isfinite(planned) & ~earlier.missed_any, planned, 0)
    else:
        months = _level_months(choices, today)
    first = np.stack([book.first_tests(full=False), book.first_tests(full=True)])

    def in_time(members: IntArray, is_full: int, month: int) -> IntArray:
        own = members[first[is_full, members] <= max(month, catch_up)]
        return np.asarray(own[np.argsort(np.abs(first[is_full, own] - month), kind="stable")])

    cases = np.column_stack([has_full, months[job[options]]])
    return choices.with_candidates(candidates.narrowed(options, cases, in_time)[0])


def _level_months(choices: Choices, today: Score) -> FloatArray:
    """Return the month of each job's first test; 0 if its crew needs only the catch-up months."""
    jobs, candidates = choices.assets.jobs, choices.candidates
    likely = candidates.policies.take(candidates.cheapest(choices.usable))
    horizon, catch_up = jobs.settings.horizon_months, catch_up_month(jobs.settings)
    has_full, mean_hours = likely.full_months != NO_TEST, jobs.hours_per_year(likely) / 12
    is_undated = np.isinf(jobs.last_any) & ~jobs.needs_shutdown & np.isfinite(likely.any_gap_months)
    hours = np.where(has_full, jobs.test_hours, jobs.partial_hours)
    latest = np.where(has_full, jobs.full_deadlines(likely), jobs.any_deadlines(likely))

    tests = due_date_schedule(jobs, likely)
    tests = tests.take(~is_undated[tests.job])
    dated = np.zeros((len(jobs.crews.names), horizon // 12 + 1))  # a month's, by crew and year
    np.add.at(dated, (jobs.crew[tests.job], tests.month // 12), hours_of_tests(jobs, tests) / 12)

    months, order = np.zeros(len(jobs)), riskiest_first(today)
    for crew in np.unique(jobs.crew[is_undated]).tolist():
        in_crew = jobs.crew == crew
        own = order[(in_crew & is_undated)[order]]
        level = np.minimum(FILLED_TO * mean_hours[in_crew].sum(), jobs.crews.normal_hours[crew])
        # A year that the other jobs overfill is levelled later, by their early tests.
        others = dated[crew].clip(max=mean_hours[in_crew & ~is_undated].sum()).repeat(12)
        spare = np.maximum(level - others[:horizon], hours[own].max()).round(6)
        if hours[own].sum() > spare[: catch_up + 1].sum():
            months[own] = _months_in_order(hours[own], latest[own].astype(np.int64), spare)
    return months


def _months_in_order(hours: FloatArray, latest: IntArray, spare_hours: FloatArray) -> IntArray:
    """Return a month for each test, in their order as far as the `latest` month of each allows.

    Each month takes its spare hours, or an even share of what could not otherwise be in time.
    """
    due = np.bincount(latest, hours).cumsum()
    done_by, done = np.zeros(len(due)), 0.0
    for month in range(len(due)):
        needed = ((due[month:] - done) / np.arange(1, len(due) - month + 1)).max()
        done_by[month] = done = done + max(spare_hours[month], needed)
    # From the end backwards, each place goes to the last in order of those that can wait for it.
    months, left = np.zeros(len(hours), dtype=np.int64), due[-1]
    by_deadline, can_wait = np.argsort(latest, kind="stable").tolist(), list[int]()
    while by_deadline or can_wait:
        month = int(np.searchsorted(done_by, left - 1e-6))
        while by_deadline and (latest[by_deadline[-1]] >= month or not can_wait):
            heapq.heappush(can_wait, -by_deadline.pop())
        test = -heapq.heappop(can_wait)
        months[test], left = min(month, latest[test]), left - hours[test]
    return months
