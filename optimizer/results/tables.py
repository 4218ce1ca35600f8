"""Builds a `Plan` from its score and that of the current intervals."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.assets.findings import HOURS_MISSING, of_kind
from optimizer.judge.crew_rules import hours_of_tests
from optimizer.judge.findings import tabulate
from optimizer.judge.given import OVERHAUL
from optimizer.judge.judgement import Judgement, State, judge
from optimizer.judge.schedule_rules import needs_outage
from optimizer.judge.score import Score, showing_later_deferrals
from optimizer.results.approvals.issuing import Review, review
from optimizer.results.asset_table import asset_table
from optimizer.results.hazard_tables import hazard_frequencies
from optimizer.results.plan import Plan
from optimizer.results.summary import summarise
from portfolios.schema.lookups import has_column
from portfolios.schema.months import month_names
from portfolios.schema.outputs.summary import PlanningFacts, Summary


def build_plan(
    score: Score,
    today: Score,
    details: pd.DataFrame,
    reasons: pd.DataFrame,
    facts: PlanningFacts,
    hour_prices: FloatArray | None = None,
    as_of: str | date | None = None,
) -> Plan:
    """Return the plan. `hour_prices` are the solver's prices of an hour, by crew and month."""
    shown = showing_later_deferrals(score)
    score, today = shown, shown if today is score else showing_later_deferrals(today)
    judged = judge(score, as_of)
    approvals = review(score)
    return Plan(
        score.assets.site,
        asset_table(score, today, details, reasons, judged, approvals),
        schedule_table(score, details),
        crew_load(score, today, hour_prices),
        exceptions := _exceptions(score, judged),
        _with_approvals(
            _with_states(summarise(score, today, facts), judged, exceptions), approvals
        ),
        hazard_frequencies=hazard_frequencies(score, today, judged),
    )


def _exceptions(score: Score, judged: Judgement) -> pd.DataFrame:
    """Return the judge's findings, with the crews' hours over all the months of the plan."""
    if judged.score is score:
        return judged.findings
    of_assets = (each for each in judged.found if each.kind is not HOURS_MISSING)
    tables = (
        of_kind(score.findings, HOURS_MISSING),
        tabulate(judged.score.assets.jobs, [*of_assets]),
    )
    return pd.concat(tables, ignore_index=True)


def _with_states(summary: Summary, judged: Judgement, exceptions: pd.DataFrame) -> Summary:
    counts = judged.states.value_counts()
    summary["judged_as_of"] = judged.as_of
    summary["states"] = {str(state): int(counts.get(state, 0)) for state in State}
    summary["rules_broken"] = int(exceptions["breaks_rule"].sum())
    return summary


def _with_approvals(summary: Summary, approvals: Review) -> Summary:
    summary["approvals"] = approvals.counts
    if approvals.planned.assets.site.settings.practice.require_approval:
        summary["requires_approval"] = True
    return summary


def schedule_table(score: Score, details: pd.DataFrame) -> pd.DataFrame:
    """Return schedule.csv. `details` has a row for each protection."""
    details = details.reindex(score.assets.jobs.tags)
    jobs, settings = score.assets.jobs, score.assets.site.settings
    tests, overhauls = score.schedule.within(settings.horizon_months), score.counted_overhauls
    job, month = np.append(tests.job, overhauls.job), np.append(tests.month, overhauls.month)
    kind = np.append(tests.is_full, np.full(len(overhauls.job), 2))
    never = np.zeros(len(overhauls.job), dtype=bool)
    needs_shutdown = tests.is_full & jobs.needs_shutdown[tests.job]
    columns = {
        "tag": jobs.tags.take(job),
        "month": pd.array(month_names(month, settings.start), dtype=str),
        "test": pd.Index(["partial", "full", OVERHAUL]).take(kind),
        "unit": pd.array(jobs.units[job], dtype=str),
        "crew": jobs.crews.names.take(jobs.crew[job]),
        "hours": np.append(hours_of_tests(jobs, tests), jobs.overhauls.hours[overhauls.job]),
        "needs_shutdown": np.append(needs_shutdown, jobs.overhauls.needs_shutdown[overhauls.job]),
        "outage": np.append(needs_outage(jobs, tests), never),
        "replace": np.append(_replacements(score, tests.job, tests.month, details), never),
    }
    return pd.DataFrame(columns).take(np.argsort(month, kind="stable")).reset_index(drop=True)


def _replacements(score: Score, job: IntArray, month: IntArray, details: pd.DataFrame) -> Any:
    """Return, for each test, whether it is the last inspection before a replacement is due."""
    replace = np.zeros(len(job), dtype=bool)
    if not has_column(details, "replacement_interval_months"):
        return replace
    every = details["replacement_interval_months"].to_numpy(float, na_value=np.nan)
    due = details["replacement_due_month"].to_numpy(float, na_value=np.nan).copy()
    for test in np.flatnonzero(~np.isnan(due[job])):
        item = job[test]
        if month[test] + score.policies.full_months[item] > due[item]:
            replace[test], due[item] = True, month[test] + every[item]
    return replace


def crew_load(score: Score, today: Score, hour_prices: FloatArray | None = None) -> pd.DataFrame:
    """Return crew_load.csv, with a row for each crew and month."""
    crews, settings = score.assets.jobs.crews, score.assets.site.settings
    count, horizon = crews.normal_hours.shape
    units: list[list[str]] = [[] for _ in range(horizon)]
    for unit, months in score.assets.jobs.shutdowns.items():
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
