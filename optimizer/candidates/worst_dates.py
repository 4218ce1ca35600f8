"""Find the most that each option can use of its target over the horizon, on any calendar."""

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.horizon import OVERHAUL, Dates, Work, cycle_months, periodic_tests
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.kinds.site_assets import Assets


def worst_horizon_use(
    assets: Assets, policies: Policies, is_booked: BoolArray, booking: IntArray
) -> FloatArray:
    """Return the greatest use for each entry that `Assets.assess` gives.

    `booking` is each option's row of `is_booked`, which marks the months of overhauls. The mean is
    convex in the month of the first test, except where a test passes the horizon's end. So it is
    greatest with that test at once, with the last one at the end, or with the first at its latest.
    """
    jobs, parts, horizon = assets.jobs, assets.parts, assets.site.settings.horizon_months
    is_judged = assets.is_aged & ~np.isnan(assets.protections.targets)
    is_wanted = (np.bincount(parts.job, is_judged[parts.protection], len(jobs)) > 0)[policies.job]
    entries, own = is_wanted[parts.of_jobs(policies.job)[0]], policies.take(is_wanted)
    option, month = np.nonzero(is_booked[booking[is_wanted]])
    overhauls = Work(option, month.astype(float), np.full(len(option), OVERHAUL))

    job, cycle, has_full = own.job, cycle_months(own), own.full_months != NO_TEST
    due = np.where(has_full, jobs.last_full[job], jobs.last_any[job]) + cycle
    catch_up = np.where(has_full, jobs.catch_up_full[job], jobs.catch_up_any[job])
    latest = np.where(due < 0, catch_up, due)
    retest = np.full(len(jobs), np.nan)
    retest[list(jobs.retest_months)] = list(jobs.retest_months.values())
    latest = np.where(np.isnan(retest[job]), latest, retest[job])
    firsts = (0 * latest, np.minimum(horizon % np.maximum(cycle, 1), latest), latest)
    tests = (None, *(periodic_tests(own, first, horizon) for first in firsts))
    used = np.zeros(len(entries))
    used[entries] = np.max([assets.horizon_used(own, Dates(t, overhauls)) for t in tests], axis=0)
    return used
