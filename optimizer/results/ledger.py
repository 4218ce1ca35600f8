"""Matches a plan's tests with those that were done."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.assets.history import records_of_jobs
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.results.plan import Plan
from portfolios.schema.history import FULL_TEST, OVERHAUL, PARTIAL_TEST
from portfolios.schema.lookups import column_or
from portfolios.schema.months import month_offsets
from portfolios.site import Site

_WORK_OF_EVENTS = {FULL_TEST: "full", PARTIAL_TEST: "partial", OVERHAUL: "overhaul"}
_COLUMNS = ("job", "test", "planned", "due", "done", "is_superseded")


@dataclass
class _Entry:
    planned: float  # NaN for a test that was done but not planned
    due: float
    done: float = np.nan
    is_superseded: bool = False  # never done, and a later test has been


def plan_start(plan: Plan, site: Site) -> int:
    """Return the plan's first month, counted from the site's start."""
    start = site.settings.start
    return int(month_offsets([plan.summary.get("start", start)], start)[0])


def ledger(site: Site, jobs: Jobs, policies: Policies, plan: Plan, until: int) -> pd.DataFrame:
    """Return a row for each test planned up to month `until`, or done since the plan's start.

    Months count from the site's start, which is the present. A test is `due` in its `planned`
    month, or sooner if the one before it was done early.
    """
    start = plan_start(plan, site)
    tests = plan.schedule.assign(
        job=jobs.tags.get_indexer(pd.Index(plan.schedule["tag"])),
        month=month_offsets(plan.schedule["month"], site.settings.start),
    )
    tests = tests[tests["job"] >= 0].sort_values("month", kind="stable")
    # The first test beyond `until` may have been done early.
    later = tests[tests["month"] > until].drop_duplicates(["job", "test"])
    planned = _by_job_and_kind(pd.concat([tests[tests["month"] <= until], later]))
    done = _by_job_and_kind(_done(site, jobs))
    counted = _last_counted(plan, jobs, site)
    rows, kinds = [], kinds_of_work(jobs, policies)
    for job in range(len(jobs)):
        before = {
            test: max((m for m in done.get((job, test), ()) if m < start), default=-np.inf)
            for test in kinds
        }
        since = {test: [m for m in done.get((job, test), ()) if m >= start] for test in kinds}
        if counted[job] not in planned.get((job, "full"), ()):  # else that is the planned test
            since["full"] = [month for month in since["full"] if month != counted[job]]
            before["full"] = max(before["full"], counted[job])
        before["partial"] = max(before["partial"], before["full"])
        for test, (_, intervals) in kinds.items():
            if (job, test) not in planned and not since[test]:
                continue
            fuller = since["full"] if test == "partial" else []
            months = planned.get((job, test), [])
            rows += [
                (job, test, each.planned, each.due, each.done, each.is_superseded)
                for each in _matched(months, since[test], fuller, before[test], int(intervals[job]))
                if each.due <= until or each.done <= 0
            ]
    return as_ledger(rows)


def as_ledger(rows: Sequence[tuple[int, str, float, float, float, bool]]) -> pd.DataFrame:
    types = dict(zip(_COLUMNS, (int, str, float, float, float, bool), strict=True))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(types)


def kinds_of_work(jobs: Jobs, policies: Policies) -> dict[str, tuple[FloatArray, IntArray]]:
    """Return each job's last month and its interval, for "full", "partial" and "overhaul"."""
    return {
        "full": (jobs.last_full, policies.full_months),
        "partial": (jobs.last_any, policies.partial_months),
        "overhaul": (jobs.overhauls.last, policies.overhaul_months),
    }


def _done(site: Site, jobs: Jobs) -> pd.DataFrame:
    """Return the work that was done, by the history, the asset tables or a credited demand."""
    records = records_of_jobs(site)
    recorded = {
        "job": jobs.tags.get_indexer(pd.Index(records["job"])),
        "month": records["month"].to_numpy(),
        "test": records["event"].map(_WORK_OF_EVENTS).to_numpy(),
    }
    lasts = {
        "full": jobs.last_full,
        "partial": np.where(jobs.last_any > jobs.last_full, jobs.last_any, -np.inf),
        "overhaul": np.where(jobs.overhauls.is_planned, jobs.overhauls.last, -np.inf),
    }
    every = np.arange(len(jobs))
    stated = [
        pd.DataFrame({"job": every, "month": own, "test": test}) for test, own in lasts.items()
    ]
    done = pd.concat([pd.DataFrame(recorded).dropna(), *stated]).drop_duplicates()
    return done[done["month"].between(-np.inf, 0, inclusive="right")].sort_values("month")


def _by_job_and_kind(tests: pd.DataFrame) -> dict[tuple[int, str], list[float]]:
    months: dict[tuple[int, str], list[float]] = {}
    for job, test, month in zip(
        *(tests[name].tolist() for name in ("job", "test", "month")), strict=True
    ):
        months.setdefault((job, test), []).append(month)
    return months


def _last_counted(plan: Plan, jobs: Jobs, site: Site) -> list[float]:
    """Return the month of each job's last full test as the plan knew it, or -inf."""
    table = plan.intervals.drop_duplicates("tag").set_index("tag")
    texts = column_or(table, "last_test", pd.Series(dtype=str)).reindex(jobs.tags)
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
    return list(np.fmax(month_offsets(dates, site.settings.start), -np.inf).tolist())


def _matched(
    planned: Sequence[float],
    done: Sequence[float],
    fuller: Sequence[float],
    last: float,
    interval: int,
) -> list[_Entry]:
    """Match one job's planned months with those in which the work was done.

    A test counts for the latest planned one that is due by then. If none is, it counts for the
    next, provided that it is nearer to that than to the last. `fuller` are the months of full
    tests, which do a partial test's work.
    """
    waiting = [_Entry(month, month) for month in planned]
    entries = list(waiting)
    for month, is_own in sorted([(m, True) for m in done] + [(m, False) for m in fuller]):
        reached = sum(each.due <= month for each in waiting)
        if not reached and waiting and is_own and month - last > waiting[0].due - month:
            reached = 1
        if reached:
            for skipped in waiting[: reached - 1]:
                skipped.is_superseded = True
            waiting[reached - 1].done = month
            del waiting[:reached]
        elif is_own:
            entries.append(_Entry(np.nan, month, month))
        last = month
        if waiting and interval != NO_TEST:
            waiting[0].due = min(waiting[0].planned, last + interval)
    return entries
