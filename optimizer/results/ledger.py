"""Matches a plan's tests with those that were done."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.assets.deferrals import failed_tags, latest_tests_before
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import Policies
from optimizer.judge.matching import Entry, by_job_and_kind, matched, work_done
from optimizer.results.plan import Plan
from portfolios.schema.lookups import column_or
from portfolios.schema.months import month_offsets
from portfolios.site import Site

_COLUMNS = ("job", "test", "planned", "due", "done", "is_superseded", "previous", "deferred_from")


class Delay(NamedTuple):
    """Holds an approved deferral, in months from the site's start."""

    after: float  # a test in any later month is the deferred one
    due: float
    to: float


def plan_start(plan: Plan, site: Site) -> int:
    """Return the plan's first month, counted from the site's start."""
    start = site.settings.start
    return int(month_offsets([plan.summary.get("start", start)], start)[0])


def ledger(site: Site, jobs: Jobs, policies: Policies, plan: Plan, until: int) -> pd.DataFrame:
    """Return a row for each test planned up to month `until`, or done since the plan's start.

    Months count from the site's start, which is the present. A test is `due` in its `planned`
    month, or sooner if the one before it was done early. An approved deferral gives it a new month.
    """
    start = plan_start(plan, site)
    tests = plan.schedule.assign(
        job=jobs.tags.get_indexer(pd.Index(plan.schedule["tag"])),
        month=month_offsets(plan.schedule["month"], site.settings.start),
    )
    tests = tests[tests["job"] >= 0].sort_values("month", kind="stable")
    # The first test beyond `until` may have been done early.
    delays = approved_delays(site, jobs)
    is_near = (tests["month"] <= until) | tests["job"].isin([job for job, _ in delays])
    later = tests[~is_near].drop_duplicates(["job", "test"])
    planned = by_job_and_kind(pd.concat([tests[is_near], later]))
    done = by_job_and_kind(work_done(site, jobs))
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
            own = [each for each in delays.get((job, test), ()) if each.to >= start]
            own = [each for each in own if before[test] <= each.after]
            if (job, test) not in planned and not since[test] and not own:
                continue
            fuller = since["full"] if test == "partial" else []
            waiting = _delayed(
                planned.get((job, test), []), own, before[test], since[test] + fuller
            )
            rows += [
                (job, test, *vars(each).values())
                for each in matched(waiting, since[test], fuller, before[test], int(intervals[job]))
                if each.due <= until or each.done <= 0 or each.deferred_from < np.inf
            ]
    return as_ledger(rows)


def as_ledger(rows: Sequence[tuple[object, ...]]) -> pd.DataFrame:
    types = dict(zip(_COLUMNS, (int, str, float, float, float, bool, float, float), strict=True))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(types)


def approved_delays(site: Site, jobs: Jobs) -> Mapping[tuple[int, str], list[Delay]]:
    """Return the approved deferrals, done or not, by job and kind of test, the earliest first.

    One that a failure has ended before its test was done is left out.
    """
    rows, start = site.deferrals, site.settings.start
    rows = rows[(rows["approved_by"] != "") & rows["tag"].isin(jobs.tags)].sort_values(
        "deferred_to"
    )
    months = (month_offsets(rows[name], start) for name in ("due", "deferred_to"))
    delays: dict[tuple[int, str], list[Delay]] = {}
    failed = failed_tags(site)
    for tag, test, *own in zip(
        rows["tag"], rows["test"], latest_tests_before(rows, site), *months, strict=True
    ):
        job, delay = int(jobs.tags.get_indexer(pd.Index([tag]))[0]), Delay(*own)
        last = jobs.last_any if test == "partial" else jobs.last_full
        if tag not in failed or last[job] > delay.after:
            delays.setdefault((job, test or "full"), []).append(delay)
    return delays


def _delayed(
    planned: Sequence[float], delays: Sequence[Delay], before: float, since: Sequence[float]
) -> list[Entry]:
    """Return one job's planned tests, with each deferred one in place of any before it."""
    waiting = [Entry(month, month) for month in planned]
    for after, due, to in delays:
        last = max([before, *(month for month in since if month <= after)])
        # A planned month that is nearer to the last test than to the due month was that test's.
        first = (last + due) / 2 if last in since else last
        replaced = [each for each in waiting if first < each.due <= to]
        first_due = np.fmin.reduce([due, *(each.deferred_from for each in replaced)])
        waiting = [each for each in waiting if not any(each is other for other in replaced)]
        waiting.append(Entry(to, to, deferred_from=first_due))
        waiting.sort(key=lambda each: each.due)
    return waiting


def kinds_of_work(jobs: Jobs, policies: Policies) -> dict[str, tuple[FloatArray, IntArray]]:
    """Return each job's last month and its interval, for "full", "partial" and "overhaul"."""
    return {
        "full": (jobs.last_full, policies.full_months),
        "partial": (jobs.last_any, policies.partial_months),
        "overhaul": (jobs.overhauls.last, policies.overhaul_months),
    }


def _last_counted(plan: Plan, jobs: Jobs, site: Site) -> list[float]:
    """Return the month of each job's last full test as the plan knew it, or -inf."""
    table = plan.intervals.drop_duplicates("tag").set_index("tag")
    texts = column_or(table, "last_test", pd.Series(dtype=str)).reindex(jobs.tags)
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
    return list(np.fmax(month_offsets(dates, site.settings.start), -np.inf).tolist())
