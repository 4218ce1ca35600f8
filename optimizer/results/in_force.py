"""Finds the intervals that a plan puts in force.

A gap that it could not avoid is not one of them.
"""

import numpy as np
import pandas as pd

from optimizer.assets.findings import LOCK_BROKEN, RAIL_BROKEN, TOO_LONG, TOO_SHORT, of_kind
from optimizer.candidates.book import Schedule
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.candidates.overhauls import overhauls_when_due
from optimizer.judge.given import overhauls_from_table, policies_in_force, schedule_from_table
from optimizer.judge.score import Score, score
from optimizer.kinds.site_assets import Assets
from optimizer.results.plan import Plan
from portfolios.schema.lookups import column_or, has_column
from portfolios.site import Site

FORCED = "gap_is_forced"  # a column of plan.csv, where a missed shutdown has stretched a gap
_TODAYS = {
    "full_interval_months": "current_interval_months",
    "partial_interval_months": "current_partial_interval_months",
}


def is_marked_forced(intervals: pd.DataFrame) -> "pd.Series[bool]":
    """Return, for each row, whether its interval is longer only because it missed a shutdown."""
    return pd.Series(column_or(intervals, FORCED, False), intervals.index).isin([True, "yes"])


def intervals_in_force(plan: Plan) -> pd.DataFrame:
    """Return plan.csv with the current intervals where a longer one is forced or breaks a rule."""
    table, found = plan.intervals, plan.exceptions
    if not all(has_column(table, name) for name in _TODAYS.values()):
        return table
    held = is_marked_forced(table)
    if has_column(found, "problem"):
        broken = of_kind(found, LOCK_BROKEN, TOO_SHORT, TOO_LONG, RAIL_BROKEN)
        held |= table["tag"].isin(broken["tag"])
    held &= (table["full_interval_months"] > table["current_interval_months"]).fillna(False)
    return table.assign(**{new: table[new].mask(held, table[old]) for new, old in _TODAYS.items()})


def score_in_force(site: Site, plan: Plan) -> Score:
    """Score a plan on a site that may have changed since. A new job is tested when it is due."""
    assets = Assets(site)
    jobs, (policies, is_planned) = assets.jobs, policies_in_force(assets, plan.intervals)
    rows = plan.schedule[plan.schedule["tag"].isin(jobs.tags[is_planned])]
    tests, overhauls = schedule_from_table(assets, rows), overhauls_from_table(assets, rows)
    if not is_planned.all():
        when_due = due_date_schedule(jobs, policies)
        tests = Schedule.joined([tests, when_due.take(~is_planned[when_due.job])])
        overhauls += overhauls_when_due(jobs, policies.take(np.flatnonzero(~is_planned)))
    return score(assets, policies, tests, overhauls)
