"""Gives a site and its dated work as they stand in a later month, by what is on record."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.policies import NO_TEST
from optimizer.candidates.book import Schedule
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.candidates.overhauls import Overhauls, overhauls_when_due
from optimizer.judge.matching import missed_tests
from optimizer.judge.score import Score
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.kinds.site_assets import Assets
from portfolios.schema.months import month_given, month_name, month_names, month_offsets
from portfolios.site import Site


def months_after_start(site: Site, as_of: str | date | None) -> int:
    """Return the month to judge from, counted from the site's start, and never before it.

    With no `as_of`, it is the month of the latest record.
    """
    if as_of is not None:
        return max(month_given(as_of, site.settings.start), 0)
    return int(month_offsets(site.history["date"], site.settings.start).max(initial=0))


def site_as_of(site: Site, months: int) -> Site:
    """Return the site with its start so many months later. Its horizon ends where it did."""
    settings = site.settings
    left = settings.horizon_months - months
    start, horizon = (
        month_name(months, settings.start),
        left if left > 0 else settings.horizon_months,
    )
    return replace(site, settings=replace(settings, start=start, horizon_months=horizon))


def score_as_of(scored: Score, months: int) -> Score:
    """Return the score from a later month on. Only work that is on record counts as done.

    A job whose record has left its schedule is tested when it falls due, or at once if that month
    has passed. A test that a plan gave a month, and that is not on record, is missed.
    """
    if not months:
        return scored
    earlier = scored.assets.jobs
    is_dated = np.isfinite(earlier.last_full)
    counted = month_names(earlier.last_full[is_dated], earlier.settings.start)
    site = site_as_of(scored.assets.site, months)
    site = keeping_credits(
        site, pd.DataFrame({"tag": earlier.tags[is_dated], "last_test": counted})
    )
    assets = Assets(site, as_today=scored.assets.as_today)
    jobs, policies = assets.jobs, scored.policies
    tests = replace(scored.schedule, month=scored.schedule.month - months)
    overhauls = Overhauls(scored.overhauls.job, scored.overhauls.month - months)
    has_ended = months >= earlier.settings.horizon_months

    retimed = has_ended | (
        _has_strayed(
            tests.take(tests.is_full),
            earlier.last_full - months,
            jobs.last_full,
            policies.full_months,
        )
        | _has_strayed(tests, earlier.last_any - months, jobs.last_any, policies.partial_months)
    )
    if scored.follows_records:
        retimed |= jobs.last_any > earlier.last_any - months
        missed = scored.missed
    else:
        missed = missed_tests(site, earlier, jobs, policies, tests, months)
    tests = tests.take((tests.month >= 0) & ~retimed[tests.job])
    was_done = (
        np.where(tests.is_full, jobs.last_full[tests.job], jobs.last_any[tests.job]) == tests.month
    )
    when_due = due_date_schedule(jobs, policies)
    tests = Schedule.joined([tests.take(~was_done), when_due.take(retimed[when_due.job])])

    last_overhauls = earlier.overhauls.last - months, jobs.overhauls.last
    rebooked = has_ended | _has_strayed(overhauls, *last_overhauls, policies.overhaul_months)
    is_ahead = overhauls.month > np.fmax(jobs.overhauls.last, -1)[overhauls.job]
    overhauls = overhauls.take(is_ahead & ~rebooked[overhauls.job])
    overhauls += overhauls_when_due(jobs, policies.take(rebooked))
    later = scored.with_work(assets, policies, tests, overhauls)
    return replace(later, began=scored.began - months, missed=missed)


def _has_strayed(
    work: Schedule | Overhauls, last_then: FloatArray, last_now: FloatArray, interval: IntArray
) -> BoolArray:
    """Return which jobs' work was not done as scheduled, so that their next would come too late."""
    expected, coming = last_then.copy(), np.full(len(last_now), np.inf)
    is_past = (work.month < 0) | (work.month <= last_now[work.job])
    np.fmax.at(expected, work.job[is_past], work.month[is_past])
    np.fmin.at(coming, work.job[~is_past], work.month[~is_past])
    is_late = coming > np.maximum(last_now + interval, 0)
    return np.asarray((interval != NO_TEST) & (last_now < expected) & is_late)
