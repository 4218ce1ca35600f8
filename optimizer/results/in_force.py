"""The intervals that a plan puts in force. A gap that it could not avoid is not one of them."""

import pandas as pd

from optimizer.assets.findings import LOCK_BROKEN, RAIL_BROKEN, TOO_LONG, TOO_SHORT, of_kind
from optimizer.results.plan import Plan
from portfolios.schema.lookups import column_or, has_column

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
