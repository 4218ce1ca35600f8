"""Adds up a plan's totals by month, crew, unit and interval, for the report."""

from typing import NamedTuple

import pandas as pd

from optimizer.assets.policies import NO_TEST
from optimizer.results.plan import Plan
from portfolios.schema.months import month_names
from portfolios.schema.outputs import OUTPUTS


class ComingWork(NamedTuple):
    """Holds the work of a plan's first months.

    Each table has a row for each month, then "total".
    """

    tests: pd.DataFrame  # a column for each kind of work that the plan has
    hours: pd.DataFrame  # a column for each crew
    totals: pd.DataFrame  # hours, overtime_hours, shortfall_hours and shutdown_units


def coming_work(plan: Plan, months: int) -> ComingWork:
    settings, schedule = plan.site.settings, plan.schedule
    names = month_names(range(min(months, settings.horizon_months)), settings.start).tolist()
    load = plan.crew_load[plan.crew_load["month"].isin(names)]
    present = set(schedule["test"].unique()) | {"full"}
    kinds = [kind for kind in ("full", "partial", "overhaul") if kind in present]
    counts = schedule[schedule["month"].isin(names)].groupby(["month", "test"]).size().unstack()
    hours = load.groupby(["month", "crew"], sort=False)["hours"].sum().unstack(sort=False)
    by_month = load.groupby("month")
    sums = by_month[["hours", "overtime_hours", "shortfall_hours"]].sum()

    def with_total(table: pd.DataFrame) -> pd.DataFrame:
        table = table.reindex(names).fillna(0)
        return pd.concat([table, table.sum().to_frame("total").T])

    units = by_month["shutdown_units"].first().reindex([*names, "total"]).fillna("")
    return ComingWork(
        with_total(counts.reindex(columns=kinds)),
        with_total(hours),
        with_total(sums).assign(shutdown_units=units),
    )


def risk_by(plan: Plan, column: str) -> dict[str, float]:
    """Return the risk a year for each value of a column of plan.csv, the greatest first."""
    table = plan.intervals.loc[
        plan.intervals["asset_kind"] != "subsystem", [column, "risk_per_year"]
    ]
    if plan.hazard_frequencies is not None:
        table = pd.concat(
            [table, plan.hazard_frequencies.assign(asset_kind="hazard")[table.columns]]
        )
    sums = table.groupby(column)["risk_per_year"].sum(min_count=1).dropna()
    return {str(name): float(risk) for name, risk in sums.sort_values(ascending=False).items()}


def interval_counts(plan: Plan, column: str) -> dict[int, int]:
    """Return how many jobs have each interval in months. NO_TEST counts those with none."""
    is_job = plan.intervals["change"].fillna("") != ""
    counts: pd.Series[int] = plan.intervals.loc[is_job, column].fillna(NO_TEST).value_counts()
    return dict(zip(counts.index.tolist(), counts.tolist(), strict=True))


def spend_by_year(plan: Plan) -> pd.DataFrame:
    """Return spend_by_year.csv, which has no rows for a plan of release 2."""
    summary = plan.summary
    years = pd.DataFrame(summary.get("years", []), columns=OUTPUTS["years"].names)
    return years.astype({"today_spend": float, "today_hours": float}).assign(
        spend_per_year=summary["spend_per_year"], hours_per_year=summary["hours_per_year"]
    )
