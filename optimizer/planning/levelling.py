"""Level the workload of jobs with no last test, by doing some of their tests early.

They all start in the catch-up months, and would otherwise return together for ever.
"""

from dataclasses import replace

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.assets.catch_up import catch_up_month, deadlines
from optimizer.assets.policies import NO_TEST
from optimizer.candidates.book import Schedule
from optimizer.judge.score import Score, score
from optimizer.planning.choices import Choices
from optimizer.planning.replanning.earlier_plan import EarlierPlan
from optimizer.planning.selection import Selection
from portfolios.number_formats import whole_text
from portfolios.schema.outputs.summary import Levelling

# An early test wastes a part of an interval, which a small bunch does not repay. Our own estimate.
FEWEST_JOBS = 30
_EARLY_TESTS = (1, 2)  # the second and the third, each by up to half an interval


def level_workload(chosen: Selection, minimised: str = "cost_per_year") -> Selection:
    """Return the selection with early tests where they level a crew's load.

    No interval changes. The result's `calendar` no longer gives its schedule; its `score` does.
    """
    before = chosen.score
    jobs, tests, load = before.assets.jobs, before.schedule, before.load_hours.copy()
    bunched = _bunched_jobs(before)
    if not len(bunched):
        return chosen
    starts = np.searchsorted(tests.job, np.arange(len(jobs) + 1))
    months = {job: tests.month[starts[job] : starts[job + 1]] for job in bunched.tolist()}
    moved = set()
    for number in _EARLY_TESTS:
        for job, own in months.items():
            if number < len(own):
                later = _levelling_months(before, job, own[number:], load[jobs.crew[job]])
                moved |= {job} if later[0] != own[number] else set()
                months[job] = np.concatenate([own[:number], later])
    others = tests.take(~np.isin(tests.job, bunched))
    job_of = np.concatenate([others.job, np.repeat(bunched, list(map(len, months.values())))])
    month = np.concatenate([others.month, *months.values()])
    is_full = np.concatenate([others.is_full, np.ones(len(month) - len(others.month), dtype=bool)])
    schedule = Schedule(job_of, month, is_full).take(np.lexsort((month, job_of)))
    after = score(before.assets, before.policies, schedule, before.overhauls)
    broken_before, broken_after = (each.findings["breaks_rule"].sum() for each in (before, after))
    if not moved or broken_after > broken_before or after.cost_per_year > before.cost_per_year:
        return chosen
    extra_tests = len(schedule.job) - len(tests.job)
    extra_hours = float(after.load_hours.sum() - before.load_hours.sum())
    text = (
        f"{len(moved):,} assets with no last test have a second or third test early, to level the "
        f"work. That adds {extra_tests:,} tests and "
        f"{whole_text(extra_hours)} hours to the horizon, "
        "which the spend a year does not count."
    )
    facts = Levelling(
        assets=len(moved), extra_tests=extra_tests, extra_hours=extra_hours, text=text
    )
    # The solver's bound counts overtime that these calendars may save.
    bound = chosen.bound - (getattr(before, minimised) - getattr(after, minimised))
    return replace(chosen, score=after, bound=bound, levelling=facts)


def _bunched_jobs(scored: Score) -> IntArray:
    """Return the movable jobs of crews whose busiest month after the catch-up is twice the mean."""
    jobs, policies = scored.assets.jobs, scored.policies
    catch_up_months = catch_up_month(jobs.settings) + 1
    if catch_up_months == jobs.settings.horizon_months:
        return np.arange(0)
    is_free = np.isinf(jobs.last_any) & ~jobs.needs_shutdown & ~jobs.locked
    is_free &= ~jobs.overhauls.is_planned & ~jobs.is_deferred
    is_free &= (policies.full_months > catch_up_months) & (policies.partial_months == NO_TEST)
    load = scored.load_hours
    is_uneven = load[:, catch_up_months:].max(axis=1) >= 2 * load.mean(axis=1)
    is_many = np.bincount(jobs.crew, is_free, len(load)) >= FEWEST_JOBS
    return np.flatnonzero(is_free & (is_uneven & is_many)[jobs.crew])


def _levelling_months(scored: Score, job: int, months: IntArray, load: FloatArray) -> IntArray:
    """Return these tests, brought forward together to the quietest months, and update `load`."""
    jobs, interval = scored.assets.jobs, int(scored.policies.full_months[job])
    hours, normal = jobs.test_hours[job], jobs.crews.normal_hours[jobs.crew[job]]
    load[months] -= hours
    best, least = months, load[months].mean()
    for shift in range(1, min(interval // 2, int(interval - jobs.min_months[job])) + 1):
        trial = np.arange(months[0] - shift, len(load), interval)
        if load[trial].mean() < least - 1e-9 and (load[trial] + hours <= normal[trial]).all():
            best, least = trial, load[trial].mean()
    load[best] += hours
    return best


def with_early_tests(choices: Choices, earlier: EarlierPlan) -> Choices:
    """Return the choices with the earlier plan's early tests, which no periodic calendar has."""
    jobs, candidates, tests = choices.assets.jobs, choices.candidates, earlier.tests
    tests = tests.take(np.lexsort((tests.month, tests.job)))
    book, horizon = candidates.book, jobs.settings.horizon_months
    interval = earlier.policies.full_months
    is_early = (np.diff(tests.job) == 0) & (np.diff(tests.month) < interval[tests.job[1:]])
    is_open = ~jobs.needs_shutdown & (earlier.policies.partial_months == NO_TEST)
    is_open &= np.isin(np.arange(len(jobs)), tests.job[1:][is_early]) & ~earlier.missed_any
    is_open &= ~jobs.is_deferred
    is_same = earlier.same_policy(candidates.policies)
    options = np.flatnonzero(is_open[candidates.policies.job] & is_same)
    due = deadlines(jobs.last_full, interval, jobs.catch_up_full)
    added: dict[tuple[int, ...], int] = {}
    cases = []
    for option, job in zip(options, candidates.policies.job[options], strict=True):
        own = tests.month[tests.job == job]
        months = (*own.tolist(), *range(own[-1] + interval[job], horizon, interval[job]))
        is_in_time = own[0] <= due[job] and np.diff(own).max() <= interval[job]
        if is_in_time and len(months) <= horizon / interval[job] + 2:
            cases.append((option, added.setdefault(months, len(book.full) + len(added))))
    if not cases:
        return choices
    full = np.array([np.isin(np.arange(horizon), months) for months in added])
    wider = replace(
        book,
        full=np.vstack([book.full, full]),
        partial=np.vstack([book.partial, np.zeros_like(full)]),
    )
    held, calendars = np.array(cases).T
    widened, _ = replace(candidates, book=wider).narrowed(held, calendars, np.append)
    return choices.with_candidates(widened)
