"""Matches scheduled tests with those on record, for the judge and for a programme's status."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from optimizer.assets.findings import OVERDUE, Finding
from optimizer.assets.history import records_of_jobs
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.book import Schedule
from portfolios.schema.history import FULL_TEST, OVERHAUL, PARTIAL_TEST
from portfolios.schema.months import month_names
from portfolios.site import Site

_WORK_OF_EVENTS = {FULL_TEST: "full", PARTIAL_TEST: "partial", OVERHAUL: "overhaul"}


@dataclass
class Entry:
    """Holds one test, as it was planned and as it was done, in months from the present."""

    planned: float  # NaN for a test that was done but not planned
    due: float
    done: float = np.nan
    is_superseded: bool = False  # never done, and a later test has been
    previous: float = np.nan  # once it is done, the test before it
    deferred_from: float = np.nan  # the month in which it was first due, if it has been deferred


def missed_tests(
    site: Site, earlier: Jobs, jobs: Jobs, policies: Policies, tests: Schedule, months: int
) -> Schedule:
    """Return each job's first test of each kind whose scheduled month has passed with no record.

    `earlier` are the jobs so many `months` ago. The tests are sorted, and counted from now.
    """
    last = np.where(tests.is_full, jobs.last_full[tests.job], jobs.last_any[tests.job])
    is_missed = (tests.month < 0) & (tests.month > last)
    has_record = jobs.last_any > earlier.last_any - months
    # A test that was done early may count for a month that came after it.
    if len(doubtful := np.unique(tests.job[is_missed & has_record[tests.job]])):
        done = by_job_and_kind(work_done(site, jobs))
        for job in doubtful.tolist():
            own = np.arange(*np.searchsorted(tests.job, [job, job + 1]))
            for test, before, interval, rows in (
                ("full", earlier.last_full, policies.full_months, own[tests.is_full[own]]),
                ("partial", earlier.last_any, policies.partial_months, own[~tests.is_full[own]]),
            ):
                previous, planned = before[job] - months, tests.month[rows].tolist()
                since, fulls = (
                    [month for month in done.get((job, each), ()) if month > previous]
                    for each in (test, "full")
                )
                entries = [Entry(month, month) for month in planned]
                matched(entries, since, fulls * (test != "full"), previous, int(interval[job]))
                is_missed[rows] &= np.isnan([each.done for each in entries])
    missed = tests.take(is_missed)
    return missed.take(np.unique(2 * missed.job + missed.is_full, return_index=True)[1])


def check_missed_tests(jobs: Jobs, missed: Schedule, found: Sequence[Finding]) -> Finding:
    """Return the missed tests as overdue, unless they have been `found` so or are deferred."""
    known = [each.tags for each in found if each.kind is OVERDUE and each.tags is not None]
    is_deferred = np.where(
        missed.is_full,
        jobs.deferred_full.is_ahead[missed.job],
        jobs.deferred_partial.is_ahead[missed.job],
    )
    missed = missed.take(~is_deferred & ~jobs.tags[missed.job].isin(np.concatenate(known)))
    details = [
        f"The {'full' if is_full else 'partial'} test planned for {month} is not on record."
        for is_full, month in zip(
            missed.is_full.tolist(), month_names(missed.month, jobs.settings.start), strict=True
        )
    ]
    return Finding(OVERDUE, details, jobs.tags[missed.job])


def work_done(site: Site, jobs: Jobs) -> pd.DataFrame:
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


def by_job_and_kind(tests: pd.DataFrame) -> dict[tuple[int, str], list[float]]:
    months: dict[tuple[int, str], list[float]] = {}
    for job, test, month in zip(
        *(tests[name].tolist() for name in ("job", "test", "month")), strict=True
    ):
        months.setdefault((job, test), []).append(month)
    return months


def matched(
    planned: Sequence[Entry],
    done: Sequence[float],
    fuller: Sequence[float],
    last: float,
    interval: int,
) -> list[Entry]:
    """Match one job's planned months with those in which the work was done.

    A test counts for the latest planned one that is due by then. If none is, it counts for the
    next, provided that it is nearer to that than to the last. `fuller` are the months of full
    tests, which do a partial test's work.
    """
    waiting, entries = list(planned), list(planned)
    for month, is_own in sorted([(m, True) for m in done] + [(m, False) for m in fuller]):
        reached = sum(each.due <= month for each in waiting)
        if not reached and waiting and is_own:
            due = np.fmin(waiting[0].due, waiting[0].deferred_from)
            reached = int(month - last > due - month)
        elif not reached and waiting:  # a full test ends the deferral of a partial one
            reached = int(waiting[0].deferred_from <= month)
        if reached:
            for skipped in waiting[: reached - 1]:
                skipped.is_superseded = True
            waiting[reached - 1].done, waiting[reached - 1].previous = month, last
            del waiting[:reached]
        elif is_own:
            entries.append(Entry(np.nan, month, month, previous=last))
        last = month
        if waiting and interval != NO_TEST and np.isnan(waiting[0].deferred_from):
            waiting[0].due = min(waiting[0].planned, last + interval)
    return entries
