"""A plan's tests set against those that were done."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.evaluators.history import records_of_jobs
from optimizer.evaluators.jobs import Jobs
from optimizer.results.plan import Plan
from portfolios.schema.history import FULL_TEST, OVERHAUL, TESTS
from portfolios.schema.months import month_offsets
from portfolios.site import Site

_COLUMNS = ("job", "is_full", "planned", "due", "done", "is_superseded")


@dataclass
class _Entry:
    planned: float  # NaN for a test that was done but not planned
    due: float
    done: float = np.nan
    is_superseded: bool = False  # never done, and a later test has been


def plan_start(plan: Plan, site: Site) -> int:
    """In months from the site's start."""
    start = site.settings.start
    return int(month_offsets([plan.summary.get("start", start)], start)[0])


def ledger(site: Site, jobs: Jobs, policies: Policies, plan: Plan, until: int) -> pd.DataFrame:
    """A row for each test that was planned up to month `until`, or done since the plan's start.

    Months count from the site's start, which is the present. A test is `due` in its `planned`
    month, or sooner where the one before it was done early.
    """
    start = plan_start(plan, site)
    tests = plan.schedule.assign(
        job=jobs.tags.get_indexer(pd.Index(plan.schedule["tag"])),
        month=month_offsets(plan.schedule["month"], site.settings.start),
        is_full=plan.schedule["test"] == "full",
    )
    tests = tests[(tests["job"] >= 0) & (tests["test"] != OVERHAUL)].sort_values(
        "month", kind="stable"
    )
    # The first test beyond `until` may have been done early.
    later = tests[tests["month"] > until].drop_duplicates(["job", "is_full"])
    planned = _by_job_and_kind(pd.concat([tests[tests["month"] <= until], later]))
    done = _by_job_and_kind(_done(site, jobs))
    counted = _last_counted(plan, jobs, site)
    rows = []
    for job in range(len(jobs)):
        fulls, partials = done.get((job, True), []), done.get((job, False), [])
        new_fulls = [each for each in fulls if each >= start and each != counted[job]]
        before = max([counted[job], *(each for each in fulls if each < start)])
        any_before = max([before, *(each for each in partials if each < start)])
        for is_full, interval, last, own, others in (
            (True, policies.full_months[job], before, new_fulls, []),
            (False, policies.partial_months[job], any_before, partials, new_fulls),
        ):
            own = [each for each in own if each >= start]
            months = planned.get((job, is_full), [])
            rows += [
                (job, is_full, each.planned, each.due, each.done, each.is_superseded)
                for each in _matched(months, own, others, last, int(interval))
                if each.due <= until or each.done <= 0
            ]
    types = dict(zip(_COLUMNS, (int, bool, float, float, float, bool), strict=True))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(types)


def _done(site: Site, jobs: Jobs) -> pd.DataFrame:
    """The tests on record, and the last ones that the asset tables or a demand's credit give."""
    records = records_of_jobs(site)
    records = records[records["event"].isin(TESTS)]
    recorded = {
        "job": jobs.tags.get_indexer(pd.Index(records["job"])),
        "month": records["month"].to_numpy(),
        "is_full": (records["event"] == FULL_TEST).to_numpy(),
    }
    every = np.arange(len(jobs))
    partial = np.where(jobs.last_any > jobs.last_full, jobs.last_any, -np.inf)
    lasts = [
        pd.DataFrame({"job": every, "month": months, "is_full": is_full})
        for months, is_full in ((jobs.last_full, True), (partial, False))
    ]
    done = pd.concat([pd.DataFrame(recorded), *lasts]).drop_duplicates()
    return done[done["month"].between(-np.inf, 0, inclusive="right")].sort_values("month")


def _by_job_and_kind(tests: pd.DataFrame) -> dict[tuple[int, bool], list[float]]:
    months: dict[tuple[int, bool], list[float]] = {}
    for job, is_full, month in zip(tests["job"], tests["is_full"], tests["month"], strict=True):
        months.setdefault((job, is_full), []).append(month)
    return months


def _last_counted(plan: Plan, jobs: Jobs, site: Site) -> list[float]:
    """The last full test that the plan knew of."""
    table = plan.intervals.drop_duplicates("tag").set_index("tag")
    texts = table.get("last_test", pd.Series(dtype=str)).reindex(jobs.tags)
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
    return list(np.fmax(month_offsets(dates, site.settings.start), -np.inf).tolist())


def _matched(
    planned: Sequence[float],
    done: Sequence[float],
    fuller: Sequence[float],
    last: float,
    interval: int,
) -> list[_Entry]:
    """A test stands for the latest planned one that is open by then, or else for the next, if it
    is nearer to that than to the last. `fuller` tests do this kind's work without being of it."""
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
