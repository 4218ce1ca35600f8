"""Lists the changes that a plan asks of a maintenance system."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.judge.judgement import judge
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.results.in_force import intervals_in_force, score_in_force
from optimizer.results.interval_changes import UNKNOWN
from optimizer.results.issued_plans import to_issue
from optimizer.results.plan import Plan
from optimizer.results.rescoring import score_of_plan
from portfolios.schema import ASSET_TABLES
from portfolios.schema.lookups import column_or, has_column, select_columns
from portfolios.schema.months import month_names, month_offsets

# Each kind of work, with the columns of today's interval and of its next month.
_COLUMNS = {
    "full": ("current_interval_months", "next_full_test"),
    "partial": ("current_partial_interval_months", "next_partial_test"),
    "overhaul": ("current_overhaul_interval_months", "next_overhaul"),
}


class _Work(NamedTuple):
    """Holds a schedule as arrays. `row` is the asset's row in the plan, or -1 if it has none."""

    row: IntArray
    month: FloatArray
    test: np.ndarray


def planned_tests(plan: Plan) -> pd.DataFrame:
    """Return a row for each kind of work that an asset has or will have, with its `action`.

    The due date is the first of its month, so that it is never later than the plan allows. A
    relaxation that waits for approval is held back.
    """
    plan = to_issue(plan).plan
    table, parts = intervals_in_force(plan), list[pd.DataFrame]()
    wanted = ["tag", "maintenance_key", "partial_maintenance_key"]
    wanted += [today for today, _ in _COLUMNS.values()]
    assets = pd.concat(select_columns(plan.site.table(each.name), wanted) for each in ASSET_TABLES)
    assets = assets.set_index("tag")
    assets = assets.reindex(table["tag"]).set_axis(table.index)
    work = _Work(
        pd.Index(table["tag"]).get_indexer(pd.Index(plan.schedule["tag"])),
        month_offsets(plan.schedule["month"], plan.site.settings.start),
        np.asarray(plan.schedule["test"]),
    )
    deferred = _around_deferrals(plan)
    keys = {"full": assets["maintenance_key"].fillna("")}
    keys["partial"] = assets["partial_maintenance_key"].replace("", None).fillna(keys["full"])
    for test, (today, coming) in _COLUMNS.items():
        if not has_column(table, f"{test}_interval_months"):
            continue
        old = column_or(table, today, assets[today]).astype("Int64")
        new, month = table[f"{test}_interval_months"], _due_months(plan, work, test)
        scheduled = column_or(table, coming, month)
        moved = scheduled != column_or(table, f"today_{coming}", scheduled)
        moved |= column_or(table, "overdue", False) & (scheduled != "")
        if test in deferred:
            new_month = table["tag"].map(deferred[test]).astype("str").where(new.notna())
            month, moved = new_month.fillna(month), moved | new_month.notna()
        was_tested = old.notna() | ((column_or(table, "change", "") == UNKNOWN) & (test == "full"))
        cases = {
            "withdraw": new.isna(),
            "add": ~was_tested,
            "change": (old.fillna(0) != new.fillna(0)) | moved,
        }
        part = {
            "tag": table["tag"],
            "old_interval_months": old,
            "new_interval_months": new,
            "next_due_date": pd.to_datetime(month, format="%Y-%m", errors="coerce", cache=False),
            "test": test,
            "maintenance_key": keys.get(test, ""),
            "action": np.select([np.asarray(c, bool) for c in cases.values()], list(cases), "keep"),
        }
        parts.append(pd.DataFrame(part).loc[new.notna() | old.notna(), :])
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def maintenance_changes(plan: Plan) -> pd.DataFrame:
    """Return the planned tests whose interval or next month differs from the current one."""
    tests = planned_tests(plan)
    return tests[tests["action"] != "keep"].reset_index(drop=True)


def _around_deferrals(plan: Plan) -> dict[str, dict[str, str]]:
    """Return, by kind of test and by tag, the next months that the site's deferrals decide.

    The plan may have been saved before they were approved.
    """
    if plan.site.deferrals.empty:
        return {}
    judged = judge(score_in_force(keeping_credits(plan.site, plan.intervals), plan))
    jobs, tests = judged.score.assets.jobs, judged.score.schedule
    partials = tests.take(~tests.is_full & (tests.month > jobs.last_any[tests.job]))
    next_partial = np.full(len(jobs), np.nan)
    np.fmin.at(next_partial, partials.job, partials.month)
    full, partial = jobs.deferred_full, jobs.deferred_partial
    # While a full test waits, a partial test may take its month.
    stands_in = full.is_ahead & (next_partial >= full.due) & (next_partial < full.to)
    months = {
        "full": (full.is_ahead, full.to),
        "partial": (
            partial.is_ahead | stands_in,
            np.where(np.isnan(next_partial), partial.to, next_partial),
        ),
    }
    return {
        test: dict(zip(jobs.tags[applies], month_names(own[applies], judged.as_of), strict=True))
        for test, (applies, own) in months.items()
    }


def _due_months(plan: Plan, work: _Work, test: str) -> "pd.Series[str]":
    """Return the year-month of each asset's next such work, even past the horizon, or ""."""
    table, start = plan.intervals, plan.site.settings.start

    def months_of(kind: str, which: np.ufunc) -> FloatArray:
        months, own = np.full(len(table), np.nan), (work.test == kind) & (work.row >= 0)
        which.at(months, work.row[own], work.month[own])
        return months

    first = months_of(test, np.fmin)
    interval = table[f"{test}_interval_months"].to_numpy(float, na_value=np.nan)
    if (np.isnan(first) & ~np.isnan(interval)).any():
        due = _past_the_horizon(plan, test, interval, months_of("full", np.fmax))
        first = np.where(np.isnan(first), due, first)
    names = month_names(np.nan_to_num(first), start)
    return pd.Series(np.where(np.isnan(first + interval), "", names), table.index, str)


def _past_the_horizon(
    plan: Plan, test: str, interval: FloatArray, last_full: FloatArray
) -> FloatArray:
    """Return each asset's due month: one interval after its last such work.

    Work that needs a shutdown moves back to the last shutdown before that month.
    """
    jobs = score_of_plan(plan).assets.jobs
    job = jobs.tags.get_indexer(pd.Index(plan.intervals["tag"]))
    horizon = jobs.settings.horizon_months
    last, needs_shutdown = {
        "full": (jobs.last_full[job], jobs.needs_shutdown[job]),
        "partial": (np.fmax(jobs.last_any[job], last_full), np.zeros(len(job), dtype=bool)),
        "overhaul": (jobs.overhauls.last[job], jobs.overhauls.needs_shutdown[job]),
    }[test]
    due = np.maximum(last + interval, 0)
    for row in np.flatnonzero(needs_shutdown & (due >= horizon)).tolist():
        shutdowns = (jobs.test_shutdowns if test == "full" else jobs.overhaul_shutdowns)[job[row]]
        due[row] = max(
            (each for each in shutdowns if horizon <= each <= due[row]), default=due[row]
        )
    return np.asarray(due)
