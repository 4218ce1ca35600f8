"""List what a re-plan changes from the earlier plan, with the cause of each change."""

from typing import Any

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.assets.findings import (
    DEFERRAL_NOT_APPROVED,
    DEFERRED,
    LATE_TEST,
    PAST_TARGET,
    of_kind,
)
from optimizer.candidates.book import Schedule
from optimizer.judge.score import Score, score
from optimizer.planning.replanning.earlier_plan import EarlierPlan
from optimizer.presentation.blanks import months_or_blank
from optimizer.results import reasons
from portfolios.schema.months import month_name, month_names

_FOR_ROOM = "To make room in the crew's hours, or its dates are not a calendar open to it."
_ONLY_PARTIAL = "Only its partial tests move."
_NEW = "It is new."
_IN_FROZEN_MONTH = "This changes a frozen month."


def list_changes(earlier: EarlierPlan, now: Score, moved_by: "pd.Series[str]") -> pd.DataFrame:
    """Return a row for each asset that is added, removed or changed, or that missed a test.

    `moved_by` names, for each job, what keeps it from its cheapest option.
    """
    jobs, misses = earlier.jobs, earlier.past_work.misses(now)
    was_missed = np.isin(np.arange(len(jobs)), list(misses))
    new_policy = ~earlier.same_policy(now.policies)
    horizon = jobs.settings.horizon_months
    new_dates = earlier.differs_from(now.schedule, now.counted_overhauls, horizon)
    changed = np.flatnonzero(was_missed | new_policy | new_dates)
    kinds = [~earlier.known[changed], was_missed[changed], new_policy[changed]]
    table = pd.DataFrame(
        {
            "tag": jobs.tags[changed],
            "change": np.select(kinds, ["added", "missed", "interval"], "dates"),
            "cause": _causes(earlier, now, changed, misses),
            **_old_and_new(earlier, now, changed),
        }
    )
    for limit in (reasons.RISK_CAP, reasons.BUDGET):
        for_limit = (table["change"] == "interval") & (moved_by.to_numpy()[changed] == limit)
        table.loc[for_limit, "cause"] = f"To keep the {limit}."
    tags = earlier.assets.rows.tags
    untested = tags[~tags.isin(jobs.tags) & ~tags.isin(earlier.plan.intervals["tag"])]
    added = pd.DataFrame({"tag": untested, "change": "added", "cause": _NEW})
    return pd.concat([table, added, _removed(earlier, table.columns)], ignore_index=True)


def _causes(
    earlier: EarlierPlan, now: Score, changed: IntArray, misses: dict[int, str]
) -> list[str]:
    """Return the cause of each changed job's change, in words."""
    jobs, same_policy = earlier.jobs, earlier.same_policy(now.policies)
    tests, overhauls = earlier.in_shared_months(now.schedule), now.counted_overhauls
    as_it_was = score(earlier.assets, earlier.policies, earlier.tests, earlier.overhauls)
    last_month = month_name(earlier.shared_months.stop - 1, jobs.settings.start)
    causes = _crowded_out(as_it_was, tests) | _deferrals(as_it_was)
    causes |= _broken_rules(as_it_was, last_month, earlier.past_work.moved_work())
    in_frozen_month = earlier.differs_from(tests, overhauls, earlier.frozen_months)
    only_partial = same_policy & (
        earlier.fingerprints(tests.take(tests.is_full), overhauls)
        == earlier.fingerprints(earlier.tests.take(earlier.tests.is_full), earlier.overhauls)
    )

    def cause(job: int) -> str:
        if not earlier.known[job]:
            return _NEW
        if job in jobs.pinned and not same_policy[job]:
            causes[jobs.tags[job]] = "It is pinned."
        found = causes.get(jobs.tags[job], "" if job in misses else _FOR_ROOM)
        sentences = (
            misses.get(job),
            "" if earlier.missed_any[job] and same_policy[job] else found,
            _ONLY_PARTIAL if only_partial[job] and job not in misses else "",
            _IN_FROZEN_MONTH if in_frozen_month[job] else "",
        )
        return " ".join(filter(None, sentences))

    return [cause(job) for job in changed.tolist()]


def _old_and_new(earlier: EarlierPlan, now: Score, changed: IntArray) -> dict[str, Any]:
    """Return the columns of the changed jobs' old and new intervals and full tests."""
    old, new = earlier.policies.take(changed), now.policies.take(changed)
    known = earlier.known[changed]
    columns = {
        "old_full_interval_months": months_or_blank(old.full_months * known),
        "new_full_interval_months": months_or_blank(new.full_months),
        "old_partial_interval_months": months_or_blank(old.partial_months * known),
        "new_partial_interval_months": months_or_blank(new.partial_months),
        "old_full_tests": _full_tests(earlier, earlier.tests, changed),
        "new_full_tests": _full_tests(earlier, now.schedule, changed),
    }
    if earlier.jobs.overhauls.is_planned.any():
        columns["old_overhaul_interval_months"] = months_or_blank(old.overhaul_months)
        columns["new_overhaul_interval_months"] = months_or_blank(new.overhaul_months)
    return columns


def _full_tests(earlier: EarlierPlan, tests: Schedule, jobs: IntArray) -> list[str]:
    """Return, for each of these jobs, the months of its full tests that both plans cover."""
    tests = earlier.in_shared_months(tests.take(tests.is_full & np.isin(tests.job, jobs)))
    months: dict[int, list[str]] = {job: [] for job in jobs.tolist()}
    names = month_names(tests.month, earlier.jobs.settings.start)
    for job, name in zip(tests.job.tolist(), names, strict=True):
        months[job].append(name)
    return [" ".join(sorted(each)) for each in months.values()]


def _removed(earlier: EarlierPlan, columns: pd.Index) -> pd.DataFrame:
    """Return a row for each test that the site no longer has, with what was planned for it."""
    removed, tests = earlier.removed_rows, earlier.plan.schedule
    rows = {
        "tag": removed["tag"],
        "change": "removed",
        "cause": "The site no longer has this test.",
    }
    if removed.empty:
        return pd.DataFrame(rows)
    start = month_name(earlier.shared_months.start, earlier.jobs.settings.start)
    tests = tests[tests["tag"].isin(removed["tag"]) & (tests["test"] == "full")]
    months = tests[tests["month"] >= start].sort_values("month").groupby("tag")["month"]
    rows |= {f"old_{name}": removed[name] for name in removed if f"old_{name}" in columns}
    return pd.DataFrame(rows | {"old_full_tests": removed["tag"].map(months.agg(" ".join))})


def _crowded_out(as_it_was: Score, now: Schedule) -> dict[str, str]:
    """Return a cause, by tag, for each job that gave up a test in a month that would lack hours."""
    jobs, lacking, tests = as_it_was.assets.jobs, as_it_was.shortfall_hours, as_it_was.schedule
    tests = tests.take(lacking[jobs.crew[tests.job], tests.month] > 0)
    old, new = (2 * (own.job * lacking.shape[1] + own.month) + own.is_full for own in (tests, now))
    left = tests.take(~np.isin(old, new))
    job, first = np.unique(left.job, return_index=True)
    months = month_names(left.month[first], jobs.settings.start)
    return {
        tag: f"Its crew would lack hours in {month}."
        for tag, month in zip(jobs.tags[job], months, strict=True)
    }


def _deferrals(as_it_was: Score) -> dict[str, str]:
    """Return a cause, by tag, for each job with a deferred test."""
    found = of_kind(as_it_was.findings, DEFERRED, DEFERRAL_NOT_APPROVED)
    return {str(tag): " ".join(own) for tag, own in found.groupby("tag")["detail"]}


def _broken_rules(as_it_was: Score, last_month: str, moved_work: dict[str, str]) -> dict[str, str]:
    """Return, by tag, the first rule that the earlier plan would now break.

    `moved_work` has better explanations of some late tests.
    """
    found, assets = as_it_was.findings, as_it_was.assets
    found = found[found["breaks_rule"] & (found["tag"] != "") & (found["month"] <= last_month)]
    found, causes = found.drop_duplicates("tag"), {}
    jobs, parts, protections = assets.jobs, assets.parts, assets.protections
    for tag, problem, month, detail in found[["tag", "problem", "month", "detail"]].to_numpy():
        causes[tag] = f"{problem.capitalize()}{f' in {month}' if month else ''}: {detail}"
    late = set(of_kind(found, LATE_TEST, PAST_TARGET)["tag"])
    causes |= {tag: cause for tag, cause in moved_work.items() if tag in late or tag not in causes}
    # A subsystem changes for the sake of a function that it serves.
    for part in np.flatnonzero(protections.tags.isin(list(causes))[parts.protection]).tolist():
        function = protections.tags[parts.protection[part]]
        causes.setdefault(jobs.tags[parts.job[part]], f"For {function}. {causes[function]}")
    return causes
