"""Ways to make a wanted full-test interval allowed: a partial test, or better coverage."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from models.arrays import BoolArray, IntArray
from models.ragged import starts_of_sorted
from models.safety_function.groups import VotedGroups
from models.safety_function.reliability import Reliability
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.evaluators.functions.evaluator import FunctionEvaluator
from optimizer.evaluators.wording import interval_text, money_text
from optimizer.whatif.allowed import site_obstacles

# More than this would be a full test by another name.
_MOST_PERCENT = {"partial_coverage": 90, "full_coverage": 100}


@dataclass(frozen=True)
class Remedy:
    kind: str  # partial_test, partial_coverage or full_coverage
    text: str
    partial_interval_months: int | None
    coverage: float | None = None
    value: float | None = None
    extra_spend_per_year: float | None = None  # a site holds no price for better coverage


def find_remedies(assets: Assets, refused: Policies) -> dict[int, list[Remedy]]:
    """By asset: the cheapest remedy that has a price, then those that have none."""
    functions = assets.evaluators[0]
    if not isinstance(functions, FunctionEvaluator):
        return {}
    barred = np.any(list(site_obstacles(assets, refused).values()), axis=0)
    # Functions come first, so an asset's number is also its row in their table.
    wanted = refused.take((refused.asset < len(functions.rows)) & ~barred)
    trials = _partial_trials(assets, wanted.take(~assets.locked[wanted.asset]))
    priced = dict(_partial_tests(assets, wanted, trials))
    found = {asset: [remedy] for asset, remedy in priced.items()}

    # Where a partial test alone does it, better coverage is of interest only at the present pace.
    kept = wanted.take(np.isin(wanted.asset, list(priced)) & (wanted.partial_months != NO_TEST))
    others = trials.take(~np.isin(trials.asset, list(priced)))
    for column, policies in (
        ("partial_coverage", kept),
        ("partial_coverage", others),
        ("full_coverage", wanted),
    ):
        for asset, remedy in _better_coverage(functions, column, policies):
            found.setdefault(asset, []).append(remedy)
    return found


def _partial_trials(assets: Assets, wanted: Policies) -> Policies:
    """Each accepted partial interval, the longest first."""
    months = np.unique(assets.site.settings.intervals_months)[::-1]
    row, column = np.nonzero(
        (months < wanted.full_months[:, None]) & (months >= assets.min_months[wanted.asset, None])
    )
    return Policies(wanted.asset[row], wanted.full_months[row], months[column])


def _partial_tests(
    assets: Assets, wanted: Policies, trials: Policies
) -> Iterator[tuple[int, Remedy]]:
    trials = trials.take(assets.has_partial[trials.asset])
    assessment, without = assets.assess(trials), np.zeros(len(assets))
    without[wanted.asset] = assets.assess(wanted).spend_per_year
    extra = assessment.spend_per_year - without[trials.asset]
    # As in a plan, a partial interval divides the full one where it can.
    order = np.lexsort((extra, trials.full_months % trials.partial_months > 0))
    for asset, best in _first_of_each(trials, order[assessment.meets_target[order]]):
        months, price = int(trials.partial_months[best]), round(float(extra[best]), 6)
        text = (
            f"A partial test every {interval_text(months)}, for "
            f"{money_text(price, assets.site.settings.currency)} a year more."
        )
        value = float(assessment.value[best])
        yield asset, Remedy("partial_test", text, months, value=value, extra_spend_per_year=price)


def _better_coverage(
    functions: FunctionEvaluator, column: str, trials: Policies
) -> Iterator[tuple[int, Remedy]]:
    """The least whole percentage that does it, for each asset's first trial that has one."""
    rules = functions.rules
    practice = rules.follow_good_practice(trials)
    if column == "partial_coverage":
        practice |= trials.partial_months <= rules.longest_gap_months
    trials = trials.take(practice)
    if not len(trials):
        return
    bad, good = np.zeros(len(trials), dtype=np.int64), np.full(len(trials), _MOST_PERCENT[column])
    works = np.flatnonzero(_holds(functions, column, trials, good))
    firsts = np.array([first for _, first in _first_of_each(trials, works)], dtype=np.int64)
    trials, bad, good = trials.take(firsts), bad[firsts], good[firsts]
    while (good - bad > 1).any():
        middle = (good + bad + 1) // 2
        holds = _holds(functions, column, trials, middle)
        good, bad = np.where(holds, middle, good), np.where(holds, bad, middle)
    for asset, months, percent in np.column_stack(
        [trials.asset, trials.partial_months, good]
    ).tolist():
        test = "A full test"
        if column == "partial_coverage":
            test = f"A partial test every {interval_text(months)}"
        text = f"{test} that finds at least {percent}% of each element's failures (not priced)."
        yield asset, Remedy(column, text, months or None, coverage=percent / 100)


def _holds(
    functions: FunctionEvaluator, column: str, trials: Policies, percent: IntArray
) -> BoolArray:
    every = functions.reliability.groups
    owner, group = every.members(trials.asset)
    own = {f.name: getattr(every, f.name)[group] for f in fields(VotedGroups) if f.name != "starts"}
    own[column] = np.maximum(own[column], percent[owner] / 100)
    # A full test includes whatever the partial one does.
    own["full_coverage"] = np.maximum(own["full_coverage"], own["partial_coverage"])
    groups = replace(every, starts=starts_of_sorted(owner, len(trials)), **own)
    model = Reliability(groups, functions.reliability.method)
    rows, intervals = np.arange(len(trials)), functions.intervals(trials)
    high = functions.rules.high_demand[trials.asset]
    pfh = model.pfh_per_hour(rows, intervals) * high if high.any() else np.zeros(len(trials))
    return functions.rules.judge(trials.asset, model.pfd_avg(rows, intervals), pfh)[1]


def _first_of_each(trials: Policies, ranked: IntArray) -> Iterator[tuple[int, int]]:
    asset, first = np.unique(trials.asset[ranked], return_index=True)
    return zip(asset.tolist(), ranked[first].tolist(), strict=True)
