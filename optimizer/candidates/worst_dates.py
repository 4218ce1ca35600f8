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
    job, cycle, has_full = policies.job, cycle_months(policies), policies.full_months != NO_TEST
    is_wanted = (np.bincount(parts.job, is_judged[parts.protection], len(jobs)) > 0)[job]

    due = np.where(has_full, jobs.full_deadlines(policies), jobs.any_deadlines(policies))
    retest = np.full(len(jobs), np.nan)
    retest[list(jobs.retest_months)] = list(jobs.retest_months.values())
    latest = np.where(np.isnan(retest[job]), due, retest[job])
    at_the_end = np.minimum(horizon % np.maximum(cycle, 1), latest)

    option = parts.of_jobs(job)[0]
    used = np.zeros(len(option))
    for first, differs in (
        (None, policies.overhaul_months != NO_TEST),  # as a verdict in a later month takes them
        (latest, True),
        (at_the_end, at_the_end < latest),
        (0 * latest, at_the_end > 0),
    ):
        tried = is_wanted & differs
        own, (place, month) = policies.take(tried), np.nonzero(is_booked[booking[tried]])
        dates = Dates(
            None if first is None else periodic_tests(own, first[tried], horizon),
            Work(place, month.astype(float), np.full(len(place), OVERHAUL)),
        )
        used[tried[option]] = np.maximum(used[tried[option]], assets.horizon_used(own, dates))
    return used
