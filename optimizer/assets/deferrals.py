"""The deferrals that are in force: those whose test has not yet been done."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from portfolios.schema.deferrals import PARTIAL
from portfolios.schema.months import month_offsets
from portfolios.site import Site


class Deferred(NamedTuple):
    """For one kind of test, each job's months from the start, which are NaN with no deferral."""

    due: FloatArray  # before the first of its deferrals
    to: FloatArray  # after the last of them
    is_approved: BoolArray  # the last names who approved it

    @property
    def is_ahead(self) -> BoolArray:
        """Whether each job's test has been put off to a month that has not yet passed."""
        return np.asarray(self.to >= 0)


def deferrals_in_force(site: Site, tags: pd.Index, last: FloatArray, test: str) -> pd.DataFrame:
    """Return the site's rows that still apply to this kind of test, with each one's `job`.

    `last` is the month of each job's latest test that does the work of that kind.
    """
    rows, start = site.deferrals, site.settings.start
    rows = rows[((rows["test"] == PARTIAL) == (test == PARTIAL)) & rows["tag"].isin(tags)]
    rows = rows.assign(job=tags.get_indexer(pd.Index(rows["tag"])))
    before, due = (month_offsets(rows[name], start) for name in ("last_test", "due"))
    return rows[last[rows["job"].to_numpy()] <= np.where(np.isnan(before), due - 1, before)]


def deferred(site: Site, tags: pd.Index, last: FloatArray, test: str) -> Deferred:
    due, to = np.full((2, len(tags)), np.nan)
    is_approved = np.ones(len(tags), dtype=bool)
    if not site.deferrals.empty:
        rows = deferrals_in_force(site, tags, last, test).sort_values(
            ["deferred_to", "approved_by"]
        )
        job, start = rows["job"].to_numpy(), site.settings.start
        np.fmin.at(due, job, month_offsets(rows["due"], start))
        to[job] = month_offsets(rows["deferred_to"], start)
        is_approved[job] = rows["approved_by"] != ""
    return Deferred(due, to, is_approved)
