"""Roll a site forward to a later start, with a plan's intervals in force."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.judge.given import policies_in_force
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.kinds.site_assets import Assets
from optimizer.results.approvals.on_record import rows_completed
from optimizer.results.in_force import intervals_in_force
from optimizer.results.interval_changes import is_relaxed
from optimizer.results.issued_plans import to_issue
from optimizer.results.plan import Plan
from portfolios.schema import ASSET_TABLES
from portfolios.schema.problems import InputError
from portfolios.schema.settings.plain import as_text
from portfolios.site import Site

_CAUSES = {
    "current_interval_months": "The plan's interval is now in force.",
    "current_partial_interval_months": "The plan's interval is now in force.",
    "current_overhaul_interval_months": "The plan's interval is now in force.",
    "was_relaxed": "The plan relaxed this test, or may have.",
    "last_test": "A demand counted as its test, and that credit stays.",
    "next_due": "The plan now gives the due date.",
}


def rolled_site(site: Site, plan: Plan, start: str) -> tuple[Site, pd.DataFrame]:
    """Return the site from month `start`, and a row for each changed cell. No record changes."""
    if start <= (began := plan.summary.get("start", site.settings.start)):
        raise InputError(f"The plan starts in {began}. Roll it to a later month, not {start}.")
    # What next_due gave must outlast that date.
    from_next_due = ("last_test", "current_interval_months")
    site = replace(site, defaults=tuple(d for d in site.defaults if d.column not in from_next_due))
    plan, held_back = to_issue(plan, site)
    moved = site.replace(settings={"start": start})
    assets = Assets(keeping_credits(moved, plan.intervals))
    policies, _ = policies_in_force(assets, intervals_in_force(plan))
    policies = policies.replaced(assets.jobs.today.take(_is_deferred_by_current(assets, policies)))
    intervals = pd.DataFrame(
        {
            "current_interval_months": policies.full_months,
            "current_partial_interval_months": policies.partial_months,
            "current_overhaul_interval_months": policies.overhaul_months
            * assets.jobs.overhauls.is_planned,
        },
        index=assets.jobs.tags,
    ).replace(0, np.nan)
    relaxed = is_relaxed(assets.jobs, policies)
    credits, tables = _credited_dates(assets), {}
    changes = [("", "start", site.settings.start, start, "The new start.")]
    for table in ASSET_TABLES:
        old = moved.table(table.name).set_index("tag")
        new, is_job = old.copy(), old.index.isin(intervals.index)
        for column in intervals.columns.intersection(old.columns):
            new[column] = old[column].mask(is_job, intervals[column].reindex(old.index))
        new["was_relaxed"] |= old.index.isin(assets.jobs.tags[relaxed])
        new.loc[old.index.intersection(credits.index), "last_test"] = credits
        new["next_due"] = old["next_due"].where(
            (old["last_test"].isna() & old["current_interval_months"].notna())
            | old.index.isin(held_back)
        )
        for column in (name for name in _CAUSES if name in old):
            differs = old[column].ne(new[column]) & (old[column].notna() | new[column].notna())
            changes += [
                (tag, column, _text(old[column][tag]), _text(new[column][tag]), _CAUSES[column])
                for tag in old.index[differs]
            ]
        tables[table.name] = new.reset_index()
    if not site.approvals.empty:
        tables["approvals"] = rows_completed(assets, relaxed, site)
    listed = pd.DataFrame(changes, columns=["tag", "column", "old", "new", "cause"])
    return moved.replace(settings=None, **tables), listed


def _is_deferred_by_current(assets: Assets, policies: Policies) -> BoolArray:
    """Return which jobs have a deferred test that was due by a longer current interval.

    They keep that interval for now, since their deferral is measured against it.
    """
    jobs, applies = assets.jobs, np.zeros(len(policies), dtype=bool)
    for deferred, new, current in (
        (jobs.deferred_full, policies.full_months, jobs.today.full_months),
        (jobs.deferred_partial, policies.partial_months, jobs.today.partial_months),
    ):
        granted = np.minimum(deferred.due - deferred.after, current)
        applies |= deferred.is_ahead & (new != NO_TEST) & (new < granted)
    return applies


def _credited_dates(assets: Assets) -> "pd.Series[pd.Timestamp]":
    functions = assets.functions
    if functions.rows.empty or functions.demand_credits.empty:
        return pd.Series(dtype="datetime64[s]")
    credited = functions.demand_credits[functions.demand_credits["refusal"] == ""]
    return credited["date"].set_axis(functions.rows["tag"].take(credited.index.to_numpy()))


def _text(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    return f"{cell:%Y-%m-%d}" if isinstance(cell, pd.Timestamp) else as_text(cell)
