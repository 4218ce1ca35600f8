"""Ways to make a wanted full-test interval allowed: a partial test, or better coverage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import BoolArray, IntArray
from models.ragged import starts_of_sorted
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.evaluators.functions.evaluator import FunctionEvaluator
from optimizer.evaluators.wording import interval_text, money_text
from optimizer.whatif.allowed import Judge

# A partial test that finds less than half is hardly worth designing, and one that finds more than
# nine tenths is a full test by another name.
_PERCENT = {"partial_coverage": (50, 90), "full_coverage": (50, 100)}
TOKEN_COVERAGE = 0.1  # an existing partial test that finds less is no remedy


@dataclass(frozen=True)
class Remedy:
    kind: str  # partial_test, partial_coverage or full_coverage
    text: str
    partial_interval_months: int | None
    coverage: float | None = None
    value: float | None = None
    extra_spend_per_year: float | None = None  # a site holds no price for better coverage


def find_remedies(judge: Judge, refused: Policies) -> dict[int, list[Remedy]]:
    """By job: the cheapest remedy that has a price, then those that have none."""
    assets, functions = judge.assets, judge.assets.evaluators[0]
    if not isinstance(functions, FunctionEvaluator):
        return {}
    # Functions come first, so their jobs and parts have the same numbers in their evaluator.
    wanted = refused.take(refused.job < len(functions.job_rows))
    trials = _open_to(judge, _partial_trials(assets, wanted.take(~assets.jobs.locked[wanted.job])))
    priced = dict(_partial_tests(judge, functions, wanted, trials))
    found = {job: [remedy] for job, remedy in priced.items()}

    # Where a partial test alone does it, better coverage is of interest only at the present pace.
    wanted = _open_to(judge, wanted)
    kept = wanted.take(np.isin(wanted.job, list(priced)) & (wanted.partial_months != NO_TEST))
    others = trials.take(~np.isin(trials.job, list(priced)))
    for column, policies in (
        ("partial_coverage", kept),
        ("partial_coverage", others),
        ("full_coverage", wanted),
    ):
        for job, remedy in _better_coverage(judge, functions, column, policies):
            found.setdefault(job, []).append(remedy)
    return found


def _open_to(judge: Judge, policies: Policies) -> Policies:
    return policies.take(~np.any(list(judge.site_obstacles(policies).values()), axis=0))


def _partial_trials(assets: Assets, wanted: Policies) -> Policies:
    """Each accepted partial interval, the longest first."""
    months = np.unique(assets.site.settings.intervals_months)[::-1]
    row, column = np.nonzero(
        (months < wanted.full_months[:, None])
        & (months >= assets.jobs.min_months[wanted.job, None])
    )
    return Policies(wanted.job[row], wanted.full_months[row], months[column])


def _partial_tests(
    judge: Judge, functions: FunctionEvaluator, wanted: Policies, trials: Policies
) -> Iterator[tuple[int, Remedy]]:
    jobs, groups = judge.assets.jobs, functions.reliability.groups
    best_coverage = np.zeros(len(jobs))
    np.maximum.at(
        best_coverage, functions.parts.job.repeat(np.diff(groups.starts)), groups.partial_coverage
    )
    trials = trials.take((jobs.has_partial & (best_coverage >= TOKEN_COVERAGE))[trials.job])
    effects, without = judge.effects(trials), np.zeros(len(jobs))
    without[wanted.job] = jobs.testing_spend_per_year(wanted)
    extra = jobs.testing_spend_per_year(trials) - without[trials.job]
    # As in a plan, a partial interval divides the full one where it can.
    order = np.lexsort((extra, trials.full_months % trials.partial_months > 0))
    starts, used = starts_of_sorted(effects.policy, len(trials)), effects.whole.target_used
    for job, best in _first_of_each(trials, order[judge.allows(trials, effects)[order]]):
        months, price = int(trials.partial_months[best]), round(float(extra[best]), 6)
        text = (
            f"A partial test every {interval_text(months)}, for "
            f"{money_text(price, jobs.settings.currency)} a year more."
        )
        nearest = starts[best] + used[starts[best] : starts[best + 1]].argmax()
        value = min(float(effects.whole.summed_value[nearest]), 1)
        yield job, Remedy("partial_test", text, months, value=value, extra_spend_per_year=price)


def _better_coverage(
    judge: Judge, functions: FunctionEvaluator, column: str, trials: Policies
) -> Iterator[tuple[int, Remedy]]:
    """The least whole percentage that does it, for each job's first trial that has one."""
    if not len(trials):
        return
    least, most = _PERCENT[column]
    bad, good = np.full(len(trials), least - 1), np.full(len(trials), most)
    works = np.flatnonzero(_holds(judge, functions, column, trials, good))
    firsts = np.array([first for _, first in _first_of_each(trials, works)], dtype=np.int64)
    trials, bad, good = trials.take(firsts), bad[firsts], good[firsts]
    while (good - bad > 1).any():
        middle = (good + bad + 1) // 2
        holds = _holds(judge, functions, column, trials, middle)
        good, bad = np.where(holds, middle, good), np.where(holds, bad, middle)
    for job, months, percent in np.column_stack([trials.job, trials.partial_months, good]).tolist():
        test = "A full test"
        if column == "partial_coverage":
            test = f"A partial test every {interval_text(months)}"
        text = f"{test} that finds at least {percent}% of each element's failures (not priced)."
        yield job, Remedy(column, text, months or None, coverage=percent / 100)


def _holds(
    judge: Judge, functions: FunctionEvaluator, column: str, trials: Policies, percent: IntArray
) -> BoolArray:
    assets = judge.assets
    trial, part = assets.parts.of_jobs(trials.job)
    owner, group = functions.reliability.groups.members(part)
    groups = functions.reliability.groups.take(group, starts_of_sorted(owner, len(part)))
    raised = {column: np.maximum(getattr(groups, column), percent[trial[owner]] / 100)}
    # A full test includes whatever the partial one does.
    groups = replace(
        groups, **raised | {"full_coverage": np.maximum(groups.full_coverage, raised[column])}
    )
    figures = functions.figures_with(groups, replace(trials.take(trial), job=part))
    outcomes = assets.protections.outcomes(assets.parts.protection[part], figures)
    return judge.allows(trials, judge.beside_the_others(trial, part, outcomes))


def _first_of_each(trials: Policies, ranked: IntArray) -> Iterator[tuple[int, int]]:
    job, first = np.unique(trials.job[ranked], return_index=True)
    return zip(job.tolist(), ranked[first].tolist(), strict=True)
