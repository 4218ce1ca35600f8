"""The rules of a plan, each as the places where it is broken."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.candidates.book import Schedule
from optimizer.candidates.timing import deadlines
from optimizer.evaluators.assets import Assessment, Assets
from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.evaluators.wording import interval_text, policy_text
from portfolios.schema.months import month_names

TARGET_MISSED = "target missed"
HOURS_MISSING = "crew hours missing"
OVERDUE = "overdue"
LATE = "late test"
LOCK_BROKEN = "lock not kept"
OUTSIDE_LIMITS = "outside interval limits"


@dataclass(frozen=True)
class Finding:
    """One kind of problem, at any number of assets or crew-months."""

    problem: str
    details: Sequence[str]
    asset: IntArray | None = None
    crew: IntArray | None = None
    month: IntArray | None = None
    hours: FloatArray | None = None


def tabulate(assets: Assets, findings: Sequence[Finding]) -> pd.DataFrame:
    start = assets.site.settings.start
    parts: list[pd.DataFrame] = []
    for each in findings:
        crew = each.crew if each.asset is None else assets.crew[each.asset]
        columns = {
            "problem": each.problem,
            "breaks_rule": each.problem != OVERDUE,
            "tag": "" if each.asset is None else assets.tags.take(each.asset),
            "crew": "" if crew is None else assets.crews.names.take(crew),
            "month": "" if each.month is None else month_names(each.month, start),
            "hours": np.nan if each.hours is None else each.hours,
            "detail": pd.array(list(each.details), dtype=str),
        }
        if len(each.details) or not parts:
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True).astype({"month": str, "breaks_rule": bool})


def of_targets(assets: Assets, assessment: Assessment) -> Iterator[Finding]:
    missed = np.flatnonzero(~assessment.meets_target)
    measures, targets = assets.measures().to_numpy(), assets.targets()
    details = []
    for asset in missed:
        figure = f"{measures[asset]} {assessment.value[asset]:.4g}"
        if assessment.within_target[asset]:
            details.append("It is tested less than good practice asks.")
        elif np.isnan(targets[asset]):
            details.append(f"It is at {assessment.target_used[asset]:.0%} of its limit.")
        else:
            details.append(f"{figure} against a target of {targets[asset]:.4g}.")
    yield Finding(TARGET_MISSED, details, missed)


def of_crews(assets: Assets, shortfall_hours: FloatArray) -> Iterator[Finding]:
    crew, month = np.nonzero(shortfall_hours)
    hours = shortfall_hours[crew, month]
    limits = assets.crews.normal_hours[crew, month] + assets.crews.overtime_hours[crew]
    details = [
        f"Tests need {limit + lack:.6g} h; the crew has {limit:.6g} h with overtime."
        for limit, lack in zip(limits, hours, strict=True)
    ]
    yield Finding(HOURS_MISSING, details, crew=crew, month=month, hours=hours)


def of_policies(assets: Assets, policies: Policies) -> Iterator[Finding]:
    full, partial, today = policies.full_months, policies.partial_months, assets.today
    longest = np.where(full == NO_TEST, np.inf, full)
    shortest = np.where(partial == NO_TEST, longest, partial)
    changed = (full != today.full_months) | (partial != today.partial_months)

    def finding(problem: str, broken: BoolArray, rule: str) -> Finding:
        where = np.flatnonzero(broken)
        details = [
            f"It has {policy_text(full[asset], partial[asset])}, but "
            + rule.format(
                today=policy_text(today.full_months[asset], today.partial_months[asset]),
                least=assets.min_months[asset],
                most=assets.max_months[asset],
            )
            for asset in where
        ]
        return Finding(problem, details, where)

    yield finding(LOCK_BROKEN, assets.locked & changed, "it is locked to {today}.")
    too_short = (shortest < assets.min_months) & ~assets.locked
    yield finding(OUTSIDE_LIMITS, too_short, "its least interval is {least:g} months.")
    too_long = (longest > assets.max_months) & ~assets.locked
    yield finding(OUTSIDE_LIMITS, too_long, "its greatest interval is {most:g} months.")
    impossible = (partial != NO_TEST) & ~assets.has_partial
    yield finding("no such partial test", impossible, "it has no partial_test_hours.")
    pointless = (partial != NO_TEST) & (partial >= longest)
    yield finding("partial interval too long", pointless, "the partial one must be the shorter.")

    accepted = [NO_TEST, *assets.site.settings.intervals_months]
    given = (full == today.full_months) | (full == assets.min_months) | (full == assets.max_months)
    odd = ~(np.isin(full, accepted) | given | assets.needs_shutdown)
    odd |= ~np.isin(partial, accepted) & (partial != today.partial_months)
    yield finding("interval not accepted", odd, "the site's intervals_months lacks that interval.")


def of_schedule(assets: Assets, policies: Policies, schedule: Schedule) -> Iterator[Finding]:
    """`schedule` is sorted by asset, then month."""
    horizon = assets.site.settings.horizon_months

    def finding(problem: str, tests: Schedule, broken: BoolArray, detail: str) -> Finding:
        tests = tests.take(broken)
        return Finding(problem, [detail] * len(tests.asset), tests.asset, month=tests.month)

    inside = (schedule.month >= 0) & (schedule.month < horizon)
    yield finding("outside the horizon", schedule, ~inside, "This test is not counted.")
    tests = schedule.take(inside)

    forbidden = needs_outage(assets, tests) & np.isnan(assets.outage_cost[tests.asset])
    yield finding("outside a shutdown", tests, forbidden, "This full test needs a shutdown.")
    twice = (np.diff(tests.asset, prepend=-1) == 0) & (np.diff(tests.month, prepend=-1) == 0)
    yield finding("tested twice", tests, twice, "It has another test in the same month.")
    interval = np.where(
        tests.is_full, policies.full_months[tests.asset], policies.partial_months[tests.asset]
    )
    yield finding("test not costed", tests, interval == NO_TEST, "Its policy has no such test.")

    fulls = tests.take(tests.is_full)
    yield from _late(assets, "full", policies.full_months, assets.last_full, fulls)
    yield from _late(assets, "partial", policies.partial_months, assets.last_any, tests)

    count = np.bincount(fulls.asset, minlength=len(assets))
    paid_for = horizon / np.maximum(policies.full_months, 1) + 2
    surplus = np.flatnonzero((count > paid_for) & ~assets.needs_shutdown)
    details = [
        f"{count[asset]} full tests are more than "
        f"{interval_text(policies.full_months[asset])} pays for."
        for asset in surplus
    ]
    yield Finding("test not costed", details, surplus)


def of_overdue_tests(assets: Assets, policies: Policies) -> Iterator[Finding]:
    """Tests due before the start by today's interval, or by the one being scored."""
    start = assets.site.settings.start
    for test, last, today, scored in (
        ("full", assets.last_full, assets.today.full_months, policies.full_months),
        ("partial", assets.last_any, assets.today.partial_months, policies.partial_months),
    ):
        late_today = (today != NO_TEST) & (last + today < 0)
        overdue = np.flatnonzero(late_today | ((scored != NO_TEST) & (last + scored < 0)))
        interval = np.where(late_today, today, scored)[overdue]
        known = np.isfinite(last[overdue])
        due = month_names(np.where(known, last[overdue] + interval, 0), start)
        details = [
            f"The {test} test was due in {month} by the {'current' if now else 'new'} "
            f"interval of {interval_text(months)}."
            if dated
            else f"No last test is on record, so the {test} test counts as overdue."
            for month, months, now, dated in zip(
                due, interval, late_today[overdue], known, strict=True
            )
        ]
        yield Finding(OVERDUE, details, overdue)


def needs_outage(assets: Assets, schedule: Schedule) -> BoolArray:
    """Which tests need a shutdown and fall outside one. Months must lie in the horizon."""
    horizon = assets.site.settings.horizon_months
    unit, names = pd.factorize(assets.units)
    is_shutdown = np.zeros((len(names), horizon), dtype=bool)
    for index, name in enumerate(names):
        is_shutdown[index, [each for each in assets.shutdowns.get(name, ()) if each < horizon]] = 1
    outside = ~is_shutdown[unit[schedule.asset], schedule.month]
    return np.asarray(schedule.is_full & assets.needs_shutdown[schedule.asset] & outside)


def _late(
    assets: Assets, test: str, interval: IntArray, last_test: FloatArray, tests: Schedule
) -> Iterator[Finding]:
    """A closing entry at the horizon for each asset makes a missing last test a late one."""
    settings = assets.site.settings
    asset = np.concatenate([tests.asset, np.arange(len(assets))])
    month = np.concatenate([tests.month, np.full(len(assets), settings.horizon_months)])
    order = np.argsort(asset, kind="stable")
    asset, month = asset[order], month[order]
    first = np.diff(asset, prepend=-1) > 0
    first_due = deadlines(last_test, interval, settings)[asset]
    due = np.where(first, first_due, np.roll(month, 1) + interval[asset]).astype(np.int64)
    late = (month > due) & (interval[asset] != NO_TEST)
    details = [
        f"The {test} test due by this month "
        + ("is missing." if done == settings.horizon_months else f"comes only in {name}.")
        for done, name in zip(month[late], month_names(month[late], settings.start), strict=True)
    ]
    yield Finding(LATE, details, asset[late], month=due[late])
