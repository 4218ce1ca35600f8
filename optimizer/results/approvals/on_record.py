"""Finds each job's approvals on record, and whether news or changed inputs have ended them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.kinds.site_assets import Assets
from optimizer.results.approvals.basis import Basis, bases
from optimizer.results.interval_changes import is_no_longer
from portfolios.site import Site

NOT_APPROVED = "the lack of an approval"  # as the name of a cap on a plan's options
INTERVAL_COLUMNS = ("full_interval_months", "partial_interval_months", "overhaul_interval_months")
EARLIER_COLUMNS = tuple(f"earlier_{name}" for name in INTERVAL_COLUMNS)


@dataclass(frozen=True)
class Approvals:
    """Holds each job's latest approval. A job that has none is given its current intervals."""

    policies: Policies
    is_recorded: BoolArray
    lapsed_because: dict[int, str]  # by job, in a sentence
    is_current: BoolArray  # the current intervals are a relaxation that rests on the approval
    earlier: Policies  # what those replaced, where that is known, and otherwise the current ones

    @property
    def stands(self) -> BoolArray:
        """Return whether each job has an approval that no news and no change of input has ended."""
        return self.is_recorded & ~np.isin(self.policies.job, list(self.lapsed_because))

    def cover(self, policies: Policies) -> BoolArray:
        """Return which of any policies are within their job's approval, lapsed or not.

        An approval to withdraw a test covers no interval for it, lest a blank cell approve all.
        """
        approved = self.policies.take(policies.job)
        is_of_its_sort = (approved.full_months != NO_TEST) | (policies.full_months == NO_TEST)
        is_within = is_no_longer(policies, approved) & is_of_its_sort
        return np.asarray(self.is_recorded[policies.job] & is_within)

    def in_force(self, today: Policies, planned: Policies) -> Policies:
        """Return each job's approved intervals, or else its current ones.

        An approved interval that is shorter than the current one earns credit only if the plan
        keeps it, since nothing else will put it in force.
        """
        counts = self.stands & (self.cover(planned) | ~is_no_longer(self.policies, today))
        return today.replaced(self.policies.take(counts))

    def with_new(self, policies: Policies) -> "Approvals":
        """Return the approvals as they would be if these policies were approved now."""
        is_new = np.isin(self.policies.job, policies.job)
        lapsed = {job: why for job, why in self.lapsed_because.items() if not is_new[job]}
        return replace(
            self,
            policies=self.policies.replaced(policies),
            is_recorded=self.is_recorded | is_new,
            lapsed_because=lapsed,
        )


def latest_rows(site: Site) -> pd.DataFrame:
    """Return each asset's latest approval. Of several of one date, the shortest counts."""
    rows = site.approvals[~site.approvals["superseded"]]
    rows = rows.sort_values([*INTERVAL_COLUMNS, "fingerprint", "failures_known"])
    return rows.sort_values("date", ascending=False, kind="stable").drop_duplicates("tag")


def approvals_on_record(assets: Assets) -> Approvals:
    jobs, site = assets.jobs, assets.site
    today, none = jobs.today, np.zeros(len(jobs), dtype=bool)
    if site.approvals.empty:
        return Approvals(today, none, {}, none, today)
    rows = latest_rows(site)
    rows = rows[rows["tag"].isin(jobs.tags)]
    job = jobs.tags.get_indexer(pd.Index(rows["tag"])).astype(np.int64)

    def policies(columns: Sequence[str]) -> Policies:
        full, partial, overhaul = (rows[n].fillna(NO_TEST).to_numpy(np.int64) for n in columns)
        is_given = (overhaul != NO_TEST) & jobs.overhauls.is_planned[job]
        return Policies(
            job, full, partial, np.where(is_given, overhaul, today.overhaul_months[job])
        )

    now = bases(site, rows["tag"].tolist())
    recorded = rows[["tag", "fingerprint", "failures_known", "date"]].itertuples(index=False)
    causes = (_cause_of_lapse(now[tag], *own) for tag, *own in recorded)
    lapsed = {each: why for each, why in zip(job.tolist(), causes, strict=True) if why}
    approved = today.replaced(policies(INTERVAL_COLUMNS))
    found = Approvals(approved, np.isin(today.job, job), lapsed, none, today)
    is_known = rows[list(EARLIER_COLUMNS)].notna().any(axis=1).to_numpy()
    earlier = today.replaced(policies(EARLIER_COLUMNS).take(is_known))
    was_relaxed = (jobs.numbers("was_relaxed", 0) > 0) & ~np.isin(today.job, job[is_known])
    is_current = found.cover(today) & (was_relaxed | ~is_no_longer(today, earlier))
    return replace(found, is_current=is_current, earlier=today.replaced(earlier.take(is_current)))


def rows_completed(assets: Assets, relaxed: BoolArray, design: Site) -> pd.DataFrame:
    """Return the approvals, with what a row typed by hand lacks once its intervals are current.

    That is the intervals to go back to, and the fingerprint of the inputs in `design`.
    """
    jobs, rows, found = assets.jobs, design.approvals.copy(), approvals_on_record(assets)
    own = latest_rows(design)
    own = own[own["tag"].isin(jobs.tags[relaxed & found.stands])]
    blank = own[own[list(EARLIER_COLUMNS)].isna().all(axis=1)]
    earlier = found.earlier.take(jobs.tags.get_indexer(pd.Index(blank["tag"])).astype(np.int64))
    months = (earlier.full_months, earlier.partial_months, earlier.overhaul_months)
    for column, each in zip(EARLIER_COLUMNS, months, strict=True):
        rows.loc[blank.index, column] = np.where(each == NO_TEST, np.nan, each)
    unmarked = own.loc[own["fingerprint"] == "", "tag"]
    basis = bases(design, unmarked.tolist())
    rows.loc[unmarked.index, "fingerprint"] = [basis[tag].fingerprint for tag in unmarked]
    return rows


def _cause_of_lapse(now: Basis, fingerprint: str, failures_known: float, day: pd.Timestamp) -> str:
    """Return why one row's approval has lapsed, or "". A row typed by hand has only its date."""
    if np.isnan(failures_known):
        has_news = any(not failed < day for failed in now.failure_dates)
    else:
        has_news = len(now.failure_dates) > failures_known
    if has_news:
        return "A failure has been recorded since, on it or on an asset that is tied to it."
    if fingerprint not in ("", now.fingerprint):
        return "An input has changed since, of it or of an asset that is tied to it."
    return ""
