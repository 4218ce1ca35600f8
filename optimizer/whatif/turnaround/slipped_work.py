"""Builds the dated work of a shutdown in another month, and puts it to the judge."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.resources import Crews, site_crews
from optimizer.candidates.book import Schedule
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.candidates.overhauls import Overhauls
from optimizer.judge.deferral_rules import check_stretched_intervals
from optimizer.judge.judgement import Judgement
from optimizer.whatif.baseline import with_deferred, with_jobs_changed
from optimizer.whatif.intervals import with_full_interval
from optimizer.whatif.turnaround.measures import Option
from optimizer.whatif.turnaround.slip import Slip
from optimizer.whatif.verdicts import judge_change
from portfolios.changes.variants import unchecked_variant
from portfolios.schema.months import month_names
from portfolios.schema.unit_lists import shutdowns_by_unit

_Tests = tuple[set[int], set[int]]  # the months of a job's full tests, and of its partial ones


def judge_slip(slip: Slip, month: int, measures: Sequence[Option] = ()) -> Judgement:
    """Return the judgement with the shutdown in this month, and with these measures."""
    return judge_dates(slip, month, slip.months_at(month), slip.overhauls_at(month), measures)


def judge_dates(
    slip: Slip,
    month: int,
    tested: IntArray,
    overhauled: FloatArray,
    measures: Sequence[Option] = (),
) -> Judgement:
    """Return the judgement with the shutdown in `month`, and its work in the months given.

    A job's next test is deferred. Work that the deferrals table cannot hold, which is an overhaul
    or a test after an outage, has its long gap as its interval. Work that is brought forward is
    also done in its old month, so that the gap after it is no longer than before.
    """
    before, jobs, horizon = slip.scored, slip.assets.jobs, slip.assets.jobs.settings.horizon_months
    policies = before.policies.replaced(slip.as_intervals(tested, overhauled))
    moved = np.flatnonzero(slip.has_test & (tested != slip.planned)).tolist()
    tests = {int(slip.jobs[n]): _slipped(slip, n, int(tested[n])) for n in moved}
    is_deferred, measured = slip.is_deferred(tested), [option.job for option in measures]
    for option in measures:
        job = option.job
        policies = policies.replaced(_policy_with(slip, policies.take(np.array([job])), option))
        end = int(tested[option.position]) if option.position >= 0 else month
        tests[job] = _with_measure(
            slip, tests.get(job) or _planned(slip, job), option, policies, end
        )
        if option.position >= 0 and option.fulls:
            is_deferred[option.position] = False

    deferred = with_deferred(
        jobs.deferred_full, slip.jobs[is_deferred], slip.due[is_deferred], tested[is_deferred]
    )
    shutdowns = jobs.shutdowns.with_next_moved(slip.unit, month)
    assets = with_jobs_changed(
        slip.assets,
        deferred_full=deferred,
        crews=_crews(slip, month),
        shutdowns=shutdowns,
        test_shutdowns=shutdowns.long_enough(jobs.units, jobs.test_hours),
        overhaul_shutdowns=shutdowns.long_enough(jobs.units, jobs.overhauls.hours),
    )
    schedule = _with_tests(before.schedule, tests)
    if before.follows_records:  # no plan fixes the later tests, so they follow the ones that moved
        follow = np.setdiff1d(slip.jobs[slip.is_next & (tested > slip.planned)], measured)
        schedule = _following(schedule, assets.jobs, policies.take(follow))
    judged = judge_change(
        before,
        slip.jobs,
        assets=assets,
        policies=policies,
        schedule=schedule.within(horizon),
        overhauls=_overhauls(slip, overhauled).within(horizon),
    )
    return replace(judged, also=tuple(check_stretched_intervals(jobs, before.policies, policies)))


def _crews(slip: Slip, month: int) -> Crews:
    """Return the crews, with the shutdown's extra hours in its new month."""
    site = slip.assets.site
    rows, (old, new) = (
        shutdowns_by_unit(site),
        month_names([slip.shutdown, month], site.settings.start),
    )
    is_moved = (rows["unit"] == slip.unit) & (rows["month"] == old)
    kept = rows if month < slip.shutdown else rows[~is_moved]
    moved = pd.concat([kept, rows[is_moved].assign(month=new)], ignore_index=True)
    return site_crews(unchecked_variant(site, shutdowns=moved), slip.assets.jobs.texts("crew"))


def _planned(slip: Slip, job: int) -> _Tests:
    tests = slip.scored.schedule
    own = tests.take(np.arange(*np.searchsorted(tests.job, [job, job + 1])))
    return set(own.month[own.is_full].tolist()), set(own.month[~own.is_full].tolist())


def _slipped(slip: Slip, position: int, month: int) -> _Tests:
    """Return a job's tests with one in `month`. A partial test stands in for any it passes."""
    fulls, partials = _planned(slip, int(slip.jobs[position]))
    overtaken = {each for each in fulls if slip.planned[position] <= each < month}
    stand_in = overtaken if slip.policies.partial_months[position] != NO_TEST else set()
    return fulls - overtaken | {month}, partials | stand_in


def _policy_with(slip: Slip, policy: Policies, option: Option) -> Policies:
    """Return a job's policy with a measure. With outages, its longest gap is its interval."""
    jobs, job, full = slip.assets.jobs, option.job, option.full_months
    if option.position >= 0:
        present = int(slip.policies.full_months[option.position])
        least = present if jobs.locked[job] else int(jobs.min_months[job])
        full = max(full, least) if option.fulls else int(policy.full_months[0])
    partial = np.array([option.partial_months or policy.partial_months[0]])
    return with_full_interval(policy.with_tests(policy.full_months, partial), np.array([full]))


def _with_measure(
    slip: Slip, tests: _Tests, option: Option, policies: Policies, end: int
) -> _Tests:
    """Return a job's tests with a measure, whose intervals go on after the shutdown in `end`."""
    jobs, job, (fulls, partials) = slip.assets.jobs, option.job, tests
    horizon = jobs.settings.horizon_months
    full, partial = int(policies.full_months[job]), int(policies.partial_months[job])
    if option.fulls and option.position >= 0:
        earlier = {each for each in fulls if each <= slip.previous[option.position]}
        fulls = {*earlier, *option.fulls, *range(end, horizon, full)}
    elif option.fulls:
        fulls = set(range(option.fulls[0], horizon, full))
    if partial == NO_TEST:
        return fulls, set()
    if option.fulls or option.partials:
        partials = set(range(int(max(jobs.last_any[job] + partial, 0)), horizon, partial))
    return fulls, partials


def _with_tests(schedule: Schedule, tests: dict[int, _Tests]) -> Schedule:
    rows = [
        (job, month, month in fulls)
        for job, (fulls, partials) in tests.items()
        for month in fulls | partials
    ]
    job, month, is_full = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    kept = schedule.take(~np.isin(schedule.job, list(tests)))
    return Schedule.joined([kept, Schedule(job, month, is_full > 0)])


def _following(schedule: Schedule, jobs: Jobs, policies: Policies) -> Schedule:
    """Return the schedule with these policies' tests in the months in which they fall due."""
    kept = schedule.take(~np.isin(schedule.job, policies.job))
    return Schedule.joined([kept, due_date_schedule(jobs, policies)]) if len(policies) else schedule


def _overhauls(slip: Slip, overhauled: FloatArray) -> Overhauls:
    booked, moves = slip.scored.overhauls, overhauled != slip.overhaul_planned
    new = Overhauls(slip.jobs[moves], overhauled[moves].astype(np.int64))
    until = np.full(len(slip.assets.jobs), -1)
    until[new.job] = new.month
    return booked.take(booked.month > until[booked.job]) + new
