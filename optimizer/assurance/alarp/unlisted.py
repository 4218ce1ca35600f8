"""Finds the current and shorter intervals that the site's list lacks but a case must weigh.

Every whole number of months is weighed here, at the least that it could cost on any calendar. Those
that may still be practicable go on to be placed in the calendar.
"""

from functools import cache

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import first_least
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies, tests_per_year
from optimizer.assurance.alarp.least_costs import least_outage_share, least_overtime_per_year
from optimizer.judge.score import Score
from portfolios.schema.settings import Settings

USUAL_MONTHS = Settings().intervals_months
TIE = 1e-9  # a cost this near to the limit is on it, and a tie goes to the safety measure
LEAST_AMOUNT = 1e-6


def unlisted_policies(
    scored: Score, jobs: IntArray, *, only_practicable: bool
) -> tuple[Policies, Policies]:
    """Return the safer policies that are not on the list: those to place first, and the reserves.

    The first have each job's most promising one. Unless `only_practicable`, they also have those
    that a case always shows: the current one, the usual ones, and that with the least ratio of cost
    to benefit. The reserves are all others that may be practicable.
    """
    own, now = scored.assets.jobs, scored.with_hazards
    # No policy can remove more than all of the risk.
    most_spend = np.where(only_practicable, now.cost_per_year * (1 + TIE), np.inf)
    tried = _current_and_shorter(own, scored.policies.take(jobs), most_spend[jobs])
    tried = tried.take(~is_listed(own, tried))
    outage_share = least_outage_share(own, tried)
    spend = own.testing_spend_per_year(tried, outage_share) + own.change_spend_per_year(tried)
    in_reach = spend <= most_spend[tried.job]
    tried, outage_share = tried.take(in_reach), outage_share[in_reach]
    found = scored.priced(tried, scored.assets.assess(tried, outage_share))
    extra_spend = found.spend_per_year - now.spend_per_year[tried.job]
    weighted_benefit = now.cost_per_year[tried.job] - found.cost_per_year + extra_spend
    is_safer = now.risk_per_year[tried.job] - found.risk_per_year > LEAST_AMOUNT
    is_safer &= found.holds(found.outcomes.good_practice)
    tried, extra_spend = tried.take(is_safer), extra_spend[is_safer]
    weighted_benefit = weighted_benefit[is_safer]
    surplus = weighted_benefit * (1 + TIE) - extra_spend
    has_any = surplus >= 0
    surplus[has_any] -= least_overtime_per_year(scored, tried.take(has_any))
    starts = np.append(np.unique(tried.job, return_index=True)[1], len(tried))
    is_first = np.zeros(len(tried), dtype=bool)
    if len(tried):
        is_first[first_least(-surplus, starts)] = True
        is_first &= surplus >= 0
    if len(tried) and not only_practicable:
        usual = [NO_TEST, *USUAL_MONTHS]
        is_first |= np.isin(tried.full_months, usual) & np.isin(tried.partial_months, usual)
        is_first |= tried.same_as(_with_current_tests(own, tried))
        is_first[first_least(extra_spend / weighted_benefit, starts)] = True
    return tried.take(is_first), tried.take((surplus >= 0) & ~is_first)


def is_listed(jobs: Jobs, policies: Policies) -> BoolArray:
    """Return which policies have only intervals that the site's list, or its shutdowns, give."""
    accepted = [NO_TEST, *jobs.settings.intervals_months]
    has_full = np.isin(policies.full_months, accepted) | _waits_for_shutdowns(jobs)[policies.job]
    return np.asarray(has_full & np.isin(policies.partial_months, accepted))


def _waits_for_shutdowns(jobs: Jobs) -> BoolArray:
    return np.asarray(jobs.needs_shutdown & np.isnan(jobs.outage_cost))


def _with_current_tests(jobs: Jobs, policies: Policies) -> Policies:
    today = jobs.today.take(policies.job)
    return policies.with_tests(today.full_months, today.partial_months)


def _current_and_shorter(jobs: Jobs, planned: Policies, most_spend: FloatArray) -> Policies:
    """Return each job's current intervals and every pair with no longer a gap, sorted by job.

    A pair whose tests alone cost more than the job's `most_spend` a year is left out.
    """
    longest = max(*jobs.settings.intervals_months, *USUAL_MONTHS)
    current = jobs.today.take(planned.job)
    cases = zip(
        planned.full_months.tolist(),
        planned.partial_months.tolist(),
        jobs.has_partial[planned.job].tolist(),
        _waits_for_shutdowns(jobs)[planned.job].tolist(),
        strict=True,
    )
    pairs = [_shorter_pairs(longest, *each) for each in cases]
    position = np.repeat(np.arange(len(planned)), [len(each) for each in pairs])
    months = np.concatenate(pairs)
    fulls = tests_per_year(months[:, 0])
    partials = np.maximum(tests_per_year(months[:, 1]) - fulls, 0)
    yearly, never = np.full(len(planned), 12), np.full(len(planned), NO_TEST)
    spend = fulls * jobs.testing_spend_per_year(planned.with_tests(yearly, never))[position]
    spend += partials * jobs.testing_spend_per_year(planned.with_tests(never, yearly))[position]
    in_reach = spend <= most_spend[position] * (1 + TIE)
    position = np.append(position[in_reach], np.arange(len(planned)))
    months = np.vstack(
        [months[in_reach], np.column_stack([current.full_months, current.partial_months])]
    )
    every = planned.take(position).with_tests(*months.T).take(np.argsort(position, kind="stable"))
    return every.take(every.full_gap_months <= jobs.max_months[every.job])


@cache
def _shorter_pairs(
    longest: int, full: int, partial: int, has_partial: bool, waits_for_shutdowns: bool
) -> IntArray:
    """Return a row for each full and partial interval.

    A partial one divides its full one, unless the shutdowns set the dates of the full tests.
    """
    gap = partial or full or longest
    fulls = [] if waits_for_shutdowns else [*range(1, full or longest + 1)]
    pairs = [(months, NO_TEST) for months in fulls if months <= gap]
    pairs += [
        (months, between)
        for months in (*fulls, full)
        for between in range(1, gap + 1 if has_partial else 0)
        if (waits_for_shutdowns or months % between == 0) and between != months
    ]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)
