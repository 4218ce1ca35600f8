"""Decides when a recent real demand counts as a full test (Wood)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from models.safety_function.groups import VotedGroups
from optimizer.assets.condition import Condition
from optimizer.assets.history import months_on_record
from portfolios.schema.lookups import has_column
from portfolios.schema.months import month_names, month_offsets
from portfolios.site import Site


def keeping_credits(site: Site, intervals: pd.DataFrame, start: str = "") -> Site:
    """Return the site with credit kept for the demands that a plan counted, however old."""
    if site.history.empty or not has_column(intervals, "last_test"):
        return site
    demands = Condition(site, site.functions["tag"]).demands_met
    old = month_offsets(demands["date"], start or site.settings.start)
    demands = demands[old < -site.settings.functions.demand_credit_months]
    counted = set(zip(intervals["tag"], intervals["last_test"], strict=True))
    earned = counted & set(zip(demands["tag"], demands["date"].dt.strftime("%Y-%m"), strict=True))
    return (
        site if earned <= site.earned_credits else replace(site, earned_credits=frozenset(earned))
    )


def demand_credits(site: Site, groups: VotedGroups, has_own_test: BoolArray) -> pd.DataFrame:
    """Return a row for each function that met a demand recently and since its last full test.

    The index is the function's row. The columns are the demand's `date` and `month`, and `refusal`:
    the condition that it fails, or "" where it counts as the function's own test.
    """
    rules, functions = site.settings.functions, site.functions
    if site.history.empty or not rules.demand_credit_months:
        return pd.DataFrame({"date": [], "month": [], "refusal": []}, index=np.arange(0))
    condition = Condition(site, functions["tag"])
    demands = condition.demands_met
    months = month_names(demands["month"], site.settings.start)
    earned = [each in site.earned_credits for each in zip(demands["tag"], months, strict=True)]
    recent = demands["month"] >= -rules.demand_credit_months
    demands = demands[(recent | np.array(earned, bool)) & (demands["month"] <= 0)]
    row, date = demands.index.to_numpy(), demands["date"].to_numpy()
    own = functions.take(row)

    voted = groups.total(groups.channels > 1)[row] > 0
    unmet = {
        "its class takes no such credit": ~own["class"].isin(rules.demand_credit_classes),
        "it has no test of its own, and a subsystem takes no such credit": ~has_own_test[row],
        "a demand does not prove each channel of a redundant group": (
            groups.total(groups.spare_channels)[row] > 0
        ),
        "it is neither an alarm nor a one-input, one-output function": (
            voted & (own["kind"] != "alarm")
        ),
        "it has failed since": demands["has_failed_since"],
        "no record shows that the output acted": ~demands["output_confirmed"],
        "nothing independent confirms the trip point": (
            ~demands["trip_point_confirmed"].to_numpy() & (own["sensor"] != "switch")
        ),
    }
    refusal = np.select([np.asarray(each) for each in unmet.values()], list(unmet), "")
    demands = demands.assign(refusal=refusal, counts=refusal == "")
    last_test = own["last_test"].where(~np.isnan(months_on_record(own["last_test"], site)))
    tested = demands["month"].to_numpy() <= condition.last_full_test[row]
    best = demands[~(date <= last_test.to_numpy()) & ~tested].sort_values(["counts", "date"])
    return pd.DataFrame(best.loc[~best.index.duplicated(keep="last"), ["date", "month", "refusal"]])
