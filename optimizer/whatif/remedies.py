"""Finds ways to make a refused full-test interval allowed.

They are a partial test, an earlier overhaul, better proof-test coverage and a shorter bypass.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from models.arrays import BoolArray, IntArray
from models.ragged import starts_of_sorted
from models.safety_function.groups import LONGEST_BYPASS_HOURS, VotedGroups
from optimizer.assets.horizon import UNDATED
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import HORIZON
from optimizer.candidates.overhauls import find_bookings
from optimizer.kinds.functions.evaluator import FunctionEvaluator
from optimizer.kinds.site_assets import Assets
from optimizer.whatif.answer_types import Remedy
from optimizer.whatif.intervals import IntervalSearch
from optimizer.whatif.search import any_of
from portfolios.number_formats import interval_text, money_text

# A partial test that finds less than half is hardly worth designing, and one that finds more than
# nine tenths is a full test by another name.
_PERCENT = {"partial_coverage": (50, 90), "full_coverage": (50, 100)}
TOKEN_COVERAGE = 0.1  # an existing partial test that finds less is no remedy
_BLANK = cast(Remedy, dict.fromkeys(Remedy.__annotations__))  # every key, as None


def find_remedies(
    search: IntervalSearch, refused: Policies, shortest_months: IntArray
) -> dict[int, list[Remedy]]:
    """Return each job's remedies: the cheapest of each priced kind, then the unpriced ones.

    `shortest_months` is each job's shortest allowed interval. A job below it is told that first.
    """
    found: dict[int, list[Remedy]] = {}
    if not len(refused):
        return found
    for job, remedy in (
        *_longer_intervals(search, refused, shortest_months),
        *_renewals(search, refused),
        *_better_tests(search, refused),
    ):
        found.setdefault(job, []).append(remedy)
    return {
        job: sorted(
            own,
            key=lambda each: (
                each["kind"] != "longer_interval",
                each["extra_spend_per_year"] is None,
            ),
        )
        for job, own in found.items()
    }


def _remedy(kind: str, text: str, partial_months: int) -> Remedy:
    return _BLANK | {"kind": kind, "text": text, "partial_interval_months": partial_months or None}


def _longer_intervals(
    search: IntervalSearch, refused: Policies, shortest_months: IntArray
) -> Iterator[tuple[int, Remedy]]:
    short = (refused.full_months != NO_TEST) & (refused.full_months < shortest_months)
    barred = any_of(search.bars(refused))
    for row in np.flatnonzero(short).tolist():
        months = int(shortest_months[row])
        why = "" if barred[row] else " Tests that come more often do more harm than good."
        text = f"It is too short: the shortest interval allowed is {interval_text(months)}.{why}"
        remedy = _remedy("longer_interval", text, NO_TEST) | {"full_interval_months": months}
        yield int(refused.job[row]), remedy


def _renewals(search: IntervalSearch, refused: Policies) -> Iterator[tuple[int, Remedy]]:
    """Yield the jobs whose policies only their real age rules out."""
    assets = search.assets
    if not (len(refused) and assets.is_aged.any()):
        return
    real, as_new = (assets.assess(refused).outcomes for _ in range(2))
    as_new.limit_used[:, HORIZON] = assets.horizon_used(refused, UNDATED, as_new=True)
    cured = refused.take(search.of(refused, as_new).allowed & ~search.of(refused, real).allowed)
    text = "A replacement, or an overhaul that makes it as good as new, now (not priced)."
    for job, partial in zip(cured.job.tolist(), cured.partial_months.tolist(), strict=True):
        yield job, _remedy("renewal", text, partial)


def _better_tests(search: IntervalSearch, refused: Policies) -> Iterator[tuple[int, Remedy]]:
    assets, functions = search.assets, search.assets.functions
    if functions.rows.empty:
        return
    wanted = refused.take(refused.job < len(functions.job_rows))
    trials = _not_barred(
        search, _partial_trials(assets, wanted.take(~assets.jobs.locked[wanted.job]))
    )
    priced = dict(_partial_tests(search, functions, wanted, trials))
    yield from priced.items()
    yield from _earlier_overhauls(search, wanted)

    # Where a partial test alone does it, better coverage is of interest only at the present pace.
    wanted = _not_barred(search, wanted)
    kept = wanted.take(np.isin(wanted.job, list(priced)) & (wanted.partial_months != NO_TEST))
    others = trials.take(~np.isin(trials.job, list(priced)))
    for column, policies in (
        ("partial_coverage", kept),
        ("partial_coverage", others),
        ("full_coverage", wanted),
    ):
        yield from _better_coverage(search, functions, column, policies)
    if functions.reliability.bypasses:
        yield from _shorter_bypasses(search, functions, wanted)


def _earlier_overhauls(search: IntervalSearch, wanted: Policies) -> Iterator[tuple[int, Remedy]]:
    """Yield each job's longest overhaul interval that a plan could take and that suffices."""
    jobs = search.assets.jobs
    wanted = wanted.take(jobs.overhauls.is_planned[wanted.job])
    bookings, row, booking = find_bookings(jobs, wanted.job)
    trials = replace(wanted.take(row), overhaul_months=bookings.interval_months[booking])
    extra = jobs.overhaul_spend_per_year(trials) - jobs.overhaul_spend_per_year(wanted)[row]
    works = np.flatnonzero(
        search.of(trials).allowed & (trials.overhaul_months < wanted.overhaul_months[row])
    )
    for job, best in _first_of_each(trials, works[np.argsort(-trials.overhaul_months[works])]):
        months, price = int(trials.overhaul_months[best]), round(float(extra[best]), 6)
        text = (
            f"An overhaul every {interval_text(months)}, for "
            f"{money_text(price, jobs.settings.currency)} a year more."
        )
        remedy = _remedy("overhaul", text, int(trials.partial_months[best]))
        yield job, remedy | {"extra_spend_per_year": price, "overhaul_interval_months": months}


def _shorter_bypasses(
    search: IntervalSearch, functions: FunctionEvaluator, wanted: Policies
) -> Iterator[tuple[int, Remedy]]:
    """Yield each job's longest bypass that suffices, to a tenth of an hour."""

    def holds(trials: Policies, tenths: IntArray) -> BoolArray:
        def capped(groups: VotedGroups, trial: IntArray) -> VotedGroups:
            return replace(
                groups,
                bypass_hours=np.minimum(groups.bypass_hours, tenths[trial] / 10),
                partial_bypass_hours=np.minimum(groups.partial_bypass_hours, tenths[trial] / 10),
            )

        return _allowed_with_groups(search, functions, trials, capped)

    if len(wanted):
        wanted = wanted.take(holds(wanted, np.zeros_like(wanted.job)))
    good, bad = np.zeros_like(wanted.job), np.full(len(wanted), int(10 * LONGEST_BYPASS_HOURS) + 1)
    while (bad - good > 1).any():
        middle = (good + bad) // 2
        works = holds(wanted, middle)
        good, bad = np.where(works, middle, good), np.where(works, bad, middle)
    for job, partial, tenths in np.column_stack([wanted.job, wanted.partial_months, good]).tolist():
        bypass = f"a bypass of at most {tenths / 10:g} hours" if tenths else "no bypass"
        text = f"Tests that need {bypass} (not priced)."
        yield job, _remedy("bypass", text, partial) | {"bypass_hours": tenths / 10}


def _not_barred(search: IntervalSearch, policies: Policies) -> Policies:
    """Return the policies that no site rule bars."""
    return policies.take(~any_of(search.bars(policies)))


def _partial_trials(assets: Assets, wanted: Policies) -> Policies:
    """Return the policies with each partial interval that the site accepts, the longest first."""
    months = np.unique(assets.site.settings.intervals_months)[::-1]
    row, column = np.nonzero(
        (months < wanted.full_months[:, None])
        & (months >= assets.jobs.min_months[wanted.job, None])
    )
    return wanted.take(row).with_tests(wanted.full_months[row], months[column])


def has_useful_partial_test(jobs: Jobs, functions: FunctionEvaluator) -> BoolArray:
    groups, best_coverage = functions.reliability.groups, np.zeros(len(jobs))
    np.maximum.at(
        best_coverage, functions.parts.job.repeat(np.diff(groups.starts)), groups.partial_coverage
    )
    return jobs.has_partial & (best_coverage >= TOKEN_COVERAGE)


def _partial_tests(
    search: IntervalSearch, functions: FunctionEvaluator, wanted: Policies, trials: Policies
) -> Iterator[tuple[int, Remedy]]:
    jobs = search.assets.jobs
    trials = trials.take(has_useful_partial_test(jobs, functions)[trials.job])
    tried, without = search.of(trials), np.zeros(len(jobs))
    without[wanted.job] = jobs.testing_spend_per_year(wanted)
    extra = jobs.testing_spend_per_year(trials) - without[trials.job]
    # As in a plan, a partial interval divides the full one where it can.
    order = np.lexsort((extra, trials.full_months % trials.partial_months > 0))
    starts, used = starts_of_sorted(tried.policy, len(trials)), tried.whole.target_used
    for job, best in _first_of_each(trials, order[tried.allowed[order]]):
        months, price = int(trials.partial_months[best]), round(float(extra[best]), 6)
        text = (
            f"A partial test every {interval_text(months)}, for "
            f"{money_text(price, jobs.settings.currency)} a year more."
        )
        nearest = starts[best] + used[starts[best] : starts[best + 1]].argmax()
        value = min(float(tried.whole.summed_value[nearest]), 1)
        remedy = _remedy("partial_test", text, months)
        yield job, remedy | {"value": value, "extra_spend_per_year": price}


def _better_coverage(
    search: IntervalSearch, functions: FunctionEvaluator, column: str, trials: Policies
) -> Iterator[tuple[int, Remedy]]:
    """Yield the least coverage, in whole percent, that suffices for each job's first such trial."""
    if not len(trials):
        return
    least, most = _PERCENT[column]
    bad, good = np.full(len(trials), least - 1), np.full(len(trials), most)
    works = np.flatnonzero(_allowed_with_coverage(search, functions, column, trials, good))
    firsts = np.array([first for _, first in _first_of_each(trials, works)], dtype=np.int64)
    trials, bad, good = trials.take(firsts), bad[firsts], good[firsts]
    while (good - bad > 1).any():
        middle = (good + bad + 1) // 2
        holds = _allowed_with_coverage(search, functions, column, trials, middle)
        good, bad = np.where(holds, middle, good), np.where(holds, bad, middle)
    for job, months, percent in np.column_stack([trials.job, trials.partial_months, good]).tolist():
        test = "A full test"
        if column == "partial_coverage":
            test = f"A partial test every {interval_text(months)}"
        text = f"{test} that finds at least {percent}% of each element's failures (not priced)."
        yield job, _remedy(column, text, months) | {"coverage": percent / 100}


def _allowed_with_coverage(
    search: IntervalSearch,
    functions: FunctionEvaluator,
    column: str,
    trials: Policies,
    percent: IntArray,
) -> BoolArray:
    """Return whether each trial is allowed with this coverage raised to at least `percent`."""

    def raised(groups: VotedGroups, trial: IntArray) -> VotedGroups:
        least = percent[trial] / 100
        # A full test includes whatever the partial one does.
        names = {column, "full_coverage"}
        return replace(groups, **{name: np.maximum(getattr(groups, name), least) for name in names})

    return _allowed_with_groups(search, functions, trials, raised)


def _allowed_with_groups(
    search: IntervalSearch,
    functions: FunctionEvaluator,
    trials: Policies,
    changed: Callable[[VotedGroups, IntArray], VotedGroups],
) -> BoolArray:
    """Return whether each trial is allowed once `changed` has altered its voted groups.

    `changed` is given the groups of all the trials, and the number of each group's trial.
    """
    assets = search.assets
    trial, part = assets.parts.of_jobs(trials.job)
    owner, group = functions.reliability.groups.members(part)
    groups = functions.reliability.groups.take(group, starts_of_sorted(owner, len(part)))
    groups = changed(groups, trial[owner])
    figures = functions.figures_to_judge_with(groups, replace(trials.take(trial), job=part))
    outcomes = assets.protections.outcomes(assets.parts.protection[part], figures)
    return search.of(trials, outcomes).allowed


def _first_of_each(trials: Policies, ranked: IntArray) -> Iterator[tuple[int, int]]:
    """Return each job with the first of its trials in `ranked`."""
    job, first = np.unique(trials.job[ranked], return_index=True)
    return zip(job.tolist(), ranked[first].tolist(), strict=True)
