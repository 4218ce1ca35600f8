"""Say what a plan's early tests and overhauls add to its work."""

import numpy as np

from models.arrays import BoolArray, FloatArray
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.policies import NO_TEST
from optimizer.judge.score import Score
from portfolios.number_formats import money_text, whole_text
from portfolios.schema.outputs.summary import Levelling
from portfolios.schema.problems import counted


def early_work(before: Score, after: Score) -> Levelling | None:
    """Return what the plan adds to the strictly periodic work that began as it did in `before`.

    The result is None if no work has come any earlier.
    """
    jobs, policies, settings = after.assets.jobs, after.policies, after.assets.site.settings
    horizon, interval = settings.horizon_months, policies.full_months
    first_after, fulls_after, tests_after = now = _counts(after)
    first, fulls, tests = np.where(policies.same_as(before.policies), _counts(before), now)
    is_periodic = ~jobs.needs_shutdown & (interval != NO_TEST)
    periodic = np.where(is_periodic, np.ceil((horizon - first) / interval.clip(min=1)), fulls)
    tests = np.where(policies.partial_months == NO_TEST, periodic, tests)
    is_early = (first_after < first) | has_early_tests(after)
    life = after.early_overhaul_spend_per_year - before.early_overhaul_spend_per_year
    if not (assets := int((is_early | (life > 0)).sum())):
        return None
    more_fulls, more_tests = fulls_after - periodic, tests_after - tests
    hours = more_fulls * jobs.test_hours + (more_tests - more_fulls) * jobs.partial_hours
    spend = float(hours @ jobs.crews.rate_per_hour[jobs.crew] + more_fulls @ jobs.test_cost)
    extra_tests, extra_hours = int(more_tests.sum()), float(hours.sum())
    sentences = [f"To level the work, some of it comes early for {counted(assets, 'asset')}."]
    if not (extra_tests or extra_hours or life.any()):
        sentences.append("That adds no test to the horizon.")
    elif is_early.any():
        sentences.append(
            f"Early tests add {counted(extra_tests, 'test')}, {whole_text(extra_hours)} hours and "
            f"{money_text(spend, settings.currency)} to the horizon, which each year's figures "
            "count and the long-run spend does not."
        )
    if life.sum() > 0:
        amount = money_text(life.sum(), settings.currency)
        sentences.append(f"Early overhauls give up life worth {amount} a year.")
    if (is_early & np.isinf(jobs.last_any)).any() and not jobs.undated_full.any():
        sentences.append(
            "Assets with no last test have their first one within "
            f"{counted(catch_up_month(settings) + 1, 'month')}: catch_up_months sets that."
        )
    return Levelling(
        assets=assets,
        extra_tests=extra_tests,
        extra_hours=extra_hours,
        extra_spend=spend,
        text=" ".join(sentences),
    )


def has_early_tests(scored: Score) -> BoolArray:
    """Mark the jobs that need no shutdown, and have two full tests less than an interval apart."""
    jobs, tests, interval = scored.assets.jobs, scored.schedule, scored.policies.full_months
    own = tests.take(tests.is_full & ~jobs.needs_shutdown[tests.job])
    is_short = (np.diff(own.job) == 0) & (np.diff(own.month) < interval[own.job[1:]])
    return np.isin(np.arange(len(jobs)), own.job[1:][is_short])


def _counts(scored: Score) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return each job's first full test, or the horizon, its full tests and all its tests."""
    count, horizon = len(scored.policies), scored.assets.site.settings.horizon_months
    tests, first = scored.schedule.within(horizon), np.full(count, float(horizon))
    np.minimum.at(first, tests.job[tests.is_full], 1.0 * tests.month[tests.is_full])
    fulls, every = np.bincount(tests.job, tests.is_full, count), np.bincount(tests.job, None, count)
    return first, fulls.astype(float), every.astype(float)
