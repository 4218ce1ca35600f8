"""Finds whether each planned test was on time, and how that has gone from month to month."""

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.history import distinct_failures, judged_records, records_of_jobs
from optimizer.assets.policies import Policies
from optimizer.kinds.site_assets import Assets
from optimizer.results.ledger import approved_delays, kinds_of_work
from portfolios.schema.history import FULL_TEST
from portfolios.schema.months import month_names

ON_TIME = "on time"
LATE = "late"
MISSED = "missed"
OVERDUE = "overdue"
DEFERRED = "deferred"
DUE = "due"
UNPLANNED = "unplanned"
_KINDS = ("full", "partial", "overhaul")
_MONTHS_BEFORE_THE_PLAN = 12


def _lapse_months(
    assets: Assets, policies: Policies, tests: pd.DataFrame, start: int
) -> FloatArray:
    """Return the month in which each test's interval runs out, or infinity if it is unknown.

    It counts from the `previous` test, or else from the last. As for the judge, the current
    interval and a `next_due` held until the plan's start, and a shorter new interval has its
    catch-up months.
    """
    job, is_kind = tests["job"].to_numpy(), [(tests["test"] == test).to_numpy() for test in _KINDS]
    previous = tests["previous"].to_numpy(float)

    def ends(intervals: Policies) -> FloatArray:
        kinds = kinds_of_work(assets.jobs, intervals).values()
        last, own = (
            np.select(is_kind, [each[job] for each in column])
            for column in zip(*kinds, strict=True)
        )
        last = np.where(np.isnan(previous), last, previous)
        return np.where(np.isfinite(last) & (own > 0), last + own, np.inf)

    planned, jobs = ends(policies), assets.jobs
    stated = np.where(is_kind[0] & ~(previous >= start), jobs.stated_due[job], np.inf)
    current = np.minimum(ends(jobs.today), stated)
    intervals = [own[job] for _, own in kinds_of_work(jobs, policies).values()]
    new = np.where(planned < start, start + catch_up_month(jobs.settings), planned)
    return np.where((current < start) & (np.select(is_kind, intervals) > 0), current, new)


def _with_lapsed(
    entries: pd.DataFrame, assets: Assets, policies: Policies, start: int
) -> pd.DataFrame:
    """Add a row for each test whose interval has run out, and which the plan does not await."""
    count = len(assets.jobs)
    every = pd.DataFrame(
        {"job": np.tile(np.arange(count), len(_KINDS)), "test": np.repeat(_KINDS, count)}
    )
    every = every.assign(previous=np.nan, is_superseded=False)
    every = every.assign(due=_lapse_months(assets, policies, every, start))
    waiting = entries[entries["done"].isna() & ~entries["is_superseded"]]
    listed_already = pd.MultiIndex.from_frame(waiting[["job", "test"]])
    lacking = ~pd.MultiIndex.from_frame(every[["job", "test"]]).isin(listed_already)
    lapsed = every[lacking & (every["due"] < 0)]
    # A full test that is overdue too will do the partial one's work.
    is_late = (waiting["due"] < 0) | (_lapse_months(assets, policies, waiting, start) < 0)
    late = waiting[is_late & waiting["deferred_from"].isna()]
    fulls = np.concatenate([each.loc[each["test"] == "full", "job"] for each in (late, lapsed)])
    lapsed = lapsed[(lapsed["test"] != "partial") | ~lapsed["job"].isin(fulls)]
    return pd.concat([entries, lapsed], ignore_index=True)


def with_states(
    entries: pd.DataFrame, assets: Assets, policies: Policies, start: int
) -> pd.DataFrame:
    """Return the ledger with each test's `state`.

    Of several tests of one job that are past due, the first is overdue. The rest will never be
    done, and so are missed. A test that was done after its interval ran out is late, whatever
    month the plan gave it. A deferred test is due in its new month.
    """
    entries = _with_lapsed(entries, assets, policies, start).sort_values(
        ["due", "job"], kind="stable"
    )
    waits = entries["done"].isna() & ~entries["is_superseded"]
    is_next = waits & (waits.groupby([entries["job"], entries["test"]]).cumsum() == 1)
    lapse = _lapse_months(assets, policies, entries, start)
    is_deferred = entries["deferred_from"].notna()
    has_lapsed = ((is_next & (lapse < 0)) | (lapse < entries["done"])) & ~is_deferred
    due = entries["due"].mask(has_lapsed, np.minimum(entries["due"], lapse))
    cases = {
        UNPLANNED: entries["planned"].isna() & entries["done"].notna() & ~has_lapsed,
        ON_TIME: entries["done"] <= due,
        LATE: entries["done"] > due,
        OVERDUE: is_next & (due < 0),
        MISSED: entries["is_superseded"] | (due < 0),
        DEFERRED: is_deferred,
    }
    return entries.assign(due=due, state=np.select(list(cases.values()), list(cases), DUE))


def _before_the_plan(assets: Assets, start: int) -> pd.DataFrame:
    """Return the full tests before the plan, each due one current interval after the last."""
    records, jobs = records_of_jobs(assets.site), assets.jobs
    records = records[(records["event"] == FULL_TEST) & records["job"].isin(jobs.tags)]
    tests = records[["job", "month"]].drop_duplicates().sort_values("month")
    interval = jobs.today.full_gap_months[jobs.tags.get_indexer(pd.Index(tests["job"]))]
    previous = tests.groupby("job")["month"].shift()
    due = (previous + interval).fillna(np.inf)
    for (job, test), delays in approved_delays(assets.site, jobs).items():
        for each in delays if test == "full" else ():
            is_it = (previous <= each.after) & (tests["month"] > each.after)
            due = due.mask((tests["job"] == jobs.tags[job]) & is_it, each.to)
    tests = tests.assign(done=tests["month"], due=due)[(due < np.inf) & (tests["month"] < start)]
    return tests.assign(state=np.where(tests["done"] <= tests["due"], ON_TIME, LATE))


def trend(entries: pd.DataFrame, assets: Assets, start: int) -> pd.DataFrame:
    """Return a row for each month, with its tests done on time, late, overdue and failed."""
    earlier, records = _before_the_plan(assets, start), judged_records(assets.site)
    tests = pd.concat([earlier, entries[entries["state"] != UNPLANNED]])
    first = max(earlier["done"].min(), start - _MONTHS_BEFORE_THE_PLAN) if len(earlier) else start
    months = np.arange(int(first), 1)[:, None]
    due, done = tests["due"].to_numpy(float), tests["done"].to_numpy(float)
    # A missed test waits until the next one falls due.
    state = tests["state"].to_numpy()
    closed = np.where(state == MISSED, due + 1, np.nan_to_num(done, nan=np.inf))
    failures = distinct_failures(records)["month"].to_numpy()
    return pd.DataFrame(
        {
            "month": pd.array(month_names(months[:, 0], assets.site.settings.start), dtype=str),
            "before_the_plan": months[:, 0] < start,
            "done_on_time": ((done == months) & (state == ON_TIME)).sum(axis=1),
            "done_late": ((done == months) & (state == LATE)).sum(axis=1),
            "overdue_at_its_end": ((due < np.minimum(months + 1, 0)) & (closed > months)).sum(
                axis=1
            ),
            "failed": (failures == months).sum(axis=1),
        }
    )
