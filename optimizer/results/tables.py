"""The tables of a plan, from its score and today's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.results.columns import months_or_blank
from optimizer.results.plan import Plan
from optimizer.results.summary import summarise
from optimizer.scoring.findings import OVERDUE, needs_outage
from optimizer.scoring.score import Score, hours_of_tests
from portfolios.schema.months import month_names


def build_plan(
    score: Score,
    today: Score,
    details: pd.DataFrame,
    reasons: pd.DataFrame,
    facts: Mapping[str, Any],
    hour_prices: FloatArray | None = None,
) -> Plan:
    """`facts` go into the summary; `hour_prices` are the solver's, by crew and month."""
    intervals = _intervals(score, today, details, reasons)
    return Plan(
        score.assets.site,
        intervals,
        _schedule(score, details),
        _crew_load(score, today, hour_prices),
        score.findings,
        summarise(score, today, intervals["change"], facts),
    )


def interval_changes(before: Policies, after: Policies) -> "pd.Series[str]":
    """`longer` where either interval grows, since any relaxing needs its own justification."""

    def gaps(policies: Policies) -> FloatArray:
        full = np.where(policies.full_months == NO_TEST, np.inf, policies.full_months)
        partial = np.where(policies.partial_months == NO_TEST, full, policies.partial_months)
        return np.array([full, partial])

    longer, shorter = (gaps(after) > gaps(before)).any(0), (gaps(after) < gaps(before)).any(0)
    return pd.Series(np.select([longer, shorter], ["longer", "shorter"], "same"), dtype=str)


def _intervals(
    score: Score, today: Score, details: pd.DataFrame, reasons: pd.DataFrame
) -> pd.DataFrame:
    assets, assessment = score.assets, score.assessment
    overdue = score.findings.loc[score.findings["problem"] == OVERDUE, "tag"]
    has_limit = ~np.isnan(assets.targets()) | (assessment.target_used > 0)
    head = {
        "tag": assets.tags,
        "full_interval_months": months_or_blank(score.policies.full_months),
        "partial_interval_months": months_or_blank(score.policies.partial_months),
        "value": assessment.value,
        "meets_target": assessment.meets_target,
    }
    common = {
        "asset_kind": assets.kinds(),
        "description": assets.texts("description"),
        "unit": assets.texts("unit"),
        "crew": assets.texts("crew"),
        "category": assets.texts("category"),
        "measure": assets.measures(),
        "target": assets.targets(),
        "margin": np.where(has_limit, 1 - assessment.target_used, np.nan),
        "change": interval_changes(today.policies, score.policies),
        "current_interval_months": months_or_blank(today.policies.full_months),
        "current_partial_interval_months": months_or_blank(today.policies.partial_months),
        "today_value": today.assessment.value,
        "today_meets_target": today.assessment.meets_target,
        "overdue": assets.tags.isin(overdue),
        "next_full_test": _next_tests(score, is_full=True),
        "next_partial_test": _next_tests(score, is_full=False),
        "today_next_full_test": _next_tests(today, is_full=True),
        "today_next_partial_test": _next_tests(today, is_full=False),
        "outage_share": score.outage_share * ~np.isnan(assets.outage_cost),
        "hours_per_year": assessment.hours_per_year,
        "spend_per_year": assessment.spend_per_year,
        "risk_per_year": assessment.risk_per_year,
        "cost_per_year": assessment.cost_per_year,
    }
    own = details.drop(columns=[*head, *reasons, *common, "replacement_due_month"], errors="ignore")
    return pd.concat([pd.DataFrame(head), reasons, pd.DataFrame(common), own], axis=1)


def _next_tests(score: Score, is_full: bool) -> "pd.Series[str]":
    tests = score.schedule.take(score.schedule.is_full == is_full)
    asset, first = np.unique(tests.asset, return_index=True)
    months = np.full(len(score.assets), "", dtype=object)
    months[asset] = month_names(tests.month[first], score.assets.site.settings.start)
    return pd.Series(months, dtype=str)


def _schedule(score: Score, details: pd.DataFrame) -> pd.DataFrame:
    assets, settings = score.assets, score.assets.site.settings
    tests = score.schedule.within(settings.horizon_months)
    table = pd.DataFrame(
        {
            "tag": assets.tags.take(tests.asset),
            "month": pd.array(month_names(tests.month, settings.start), dtype=str),
            "test": pd.Index(["partial", "full"]).take(tests.is_full.astype(np.int64)),
            "unit": pd.array(assets.units[tests.asset], dtype=str),
            "crew": assets.crews.names.take(assets.crew[tests.asset]),
            "hours": hours_of_tests(assets, tests),
            "needs_shutdown": tests.is_full & assets.needs_shutdown[tests.asset],
            "outage": needs_outage(assets, tests),
            "replace": _replacements(score, tests.asset, tests.month, details),
        }
    )
    return table.take(np.argsort(tests.month, kind="stable")).reset_index(drop=True)


def _replacements(score: Score, asset: IntArray, month: IntArray, details: pd.DataFrame) -> Any:
    """A scheduled replacement comes at the last inspection before it is due."""
    replace = np.zeros(len(asset), dtype=bool)
    if "replacement_interval_months" not in details:
        return replace
    every = details["replacement_interval_months"].to_numpy(float, na_value=np.nan)
    due = details["replacement_due_month"].to_numpy(float, na_value=np.nan).copy()
    for test in np.flatnonzero(~np.isnan(every[asset])):
        item = asset[test]
        if month[test] + score.policies.full_months[item] > due[item]:
            replace[test], due[item] = True, month[test] + every[item]
    return replace


def _crew_load(score: Score, today: Score, hour_prices: FloatArray | None) -> pd.DataFrame:
    crews, settings = score.assets.crews, score.assets.site.settings
    count, horizon = crews.normal_hours.shape
    units: list[list[str]] = [[] for _ in range(horizon)]
    for unit, months in score.assets.shutdowns.items():
        for month in months:
            if month < horizon:
                units[month].append(unit)
    limited = np.where(np.isfinite(crews.normal_hours), 1.0, np.nan).ravel()
    return pd.DataFrame(
        {
            "crew": crews.names.repeat(horizon),
            "month": pd.array(np.tile(month_names(range(horizon), settings.start), count), str),
            "hours": score.load_hours.ravel().round(6),
            "normal_hours": crews.normal_hours.ravel() * limited,
            "overtime_allowed_hours": crews.overtime_hours.repeat(horizon) * limited,
            "limit_hours": (crews.normal_hours + crews.overtime_hours[:, None]).ravel() * limited,
            "overtime_hours": (score.overtime_hours - score.shortfall_hours).ravel().round(6),
            "shortfall_hours": score.shortfall_hours.ravel().round(6),
            "today_hours": today.load_hours.ravel().round(6),
            "shutdown_units": [", ".join(names) for names in units] * count,
            "hour_price_per_year": np.nan if hour_prices is None else hour_prices.ravel(),
        }
    )
