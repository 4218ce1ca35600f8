"""Finds the deferrals that are in force: their test is not done, and no failure has ended them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from optimizer.assets.history import records_of_jobs
from optimizer.assets.setbacks import open_failures
from portfolios.schema.deferrals import PARTIAL
from portfolios.schema.history import FULL_TEST, TESTS
from portfolios.schema.months import month_offsets
from portfolios.site import Site


class Deferred(NamedTuple):
    """Holds each job's deferral of one kind of test, in months from the start, or NaN for none."""

    after: FloatArray  # the test before the deferred one
    due: FloatArray  # before the first of its deferrals
    to: FloatArray  # after the last of them
    is_approved: BoolArray  # the last names who approved it

    @property
    def is_ahead(self) -> BoolArray:
        """Return whether each job's test has been put off to a month that has not yet passed."""
        return np.asarray(self.to >= 0)


def latest_tests_before(rows: pd.DataFrame, site: Site) -> FloatArray:
    """Return, for each row of `deferrals`, the last month in which a test does not end it."""
    before, due = (month_offsets(rows[name], site.settings.start) for name in ("last_test", "due"))
    return np.where(np.isnan(before), due - 1, before)


def failed_tags(site: Site) -> set[str]:
    """Return the tags whose tests may not wait, since they may hold an open failure."""
    return set() if site.deferrals.empty else {each.job for each in open_failures(site)}


def deferrals_in_force(site: Site, tags: pd.Index, last: FloatArray, test: str) -> pd.DataFrame:
    """Return the site's rows that still apply to this kind of test, with each one's `job`.

    `last` is the month of each job's latest test that does the work of that kind.
    """
    rows = site.deferrals[~site.deferrals["tag"].isin(failed_tags(site))]
    rows = rows[((rows["test"] == PARTIAL) == (test == PARTIAL)) & rows["tag"].isin(tags)]
    rows = rows.assign(job=tags.get_indexer(pd.Index(rows["tag"])))
    return rows[last[rows["job"].to_numpy()] <= latest_tests_before(rows, site)]


def deferred(site: Site, tags: pd.Index, last: FloatArray, test: str) -> tuple[Deferred, Deferred]:
    """Return the deferrals of each job's first test from the start, and those of a later test.

    A later test is one that follows a test on record after the start.
    """
    if site.deferrals.empty:
        return (none := _by_job(site, site.deferrals, last)), none
    records = records_of_jobs(site)
    records = records[records["event"].isin(TESTS if test == PARTIAL else [FULL_TEST])]
    months = records[records["month"] > 0].groupby("job")["month"]
    earliest, latest = (each.reindex(tags).to_numpy(float) for each in (months.min(), months.max()))
    rows = deferrals_in_force(site, tags, last, test)
    job, before = rows["job"].to_numpy(), latest_tests_before(rows, site)
    return (
        _by_job(site, rows[~(earliest[job] <= before)], last),
        _by_job(site, rows[latest[job] <= before], latest),
    )


def _by_job(site: Site, rows: pd.DataFrame, after: FloatArray) -> Deferred:
    due, to = np.full((2, len(after)), np.nan)
    is_approved = np.ones(len(after), dtype=bool)
    if not rows.empty:
        rows = rows.sort_values(["deferred_to", "approved_by"])
        job, start = rows["job"].to_numpy(), site.settings.start
        np.fmin.at(due, job, month_offsets(rows["due"], start))
        to[job] = month_offsets(rows["deferred_to"], start)
        is_approved[job] = rows["approved_by"] != ""
    return Deferred(after, due, to, is_approved)
