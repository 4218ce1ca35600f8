"""Builds plan.csv, which has a row for each asset with its intervals, figures and reason."""

from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from optimizer.analysis.cost_benefit import cost_benefit
from optimizer.analysis.headroom import rate_margins
from optimizer.assets.findings import DUE_BY_NEW_INTERVAL, OVERDUE, of_kind
from optimizer.candidates.book import Schedule
from optimizer.candidates.overhauls import Overhauls
from optimizer.judge.first_gaps import Openings
from optimizer.judge.judgement import Judgement
from optimizer.judge.score import Score, score_today, showing_later_deferrals
from optimizer.presentation.blanks import months_or_blank
from optimizer.results.approvals.issuing import Review
from optimizer.results.hazard_tables import layer_columns
from optimizer.results.interval_changes import actions, interval_changes
from optimizer.results.subsystem_shares import functions_served, target_shares
from portfolios.schema.lookups import has_column, select_columns
from portfolios.schema.months import month_names
from portfolios.schema.outputs import OUTPUTS

# What a function with no test of its own has in a job's columns.
_NO_JOB = {"action": "keep", "overdue": False, "could_go_further": False} | dict.fromkeys(
    ("outage_share", "hours_per_year", "spend_per_year"), 0.0
)


def asset_table(
    score: Score,
    today: Score,
    details: pd.DataFrame,
    reasons: pd.DataFrame,
    judged: Judgement,
    approvals: Review,
) -> pd.DataFrame:
    """Return the table. `details` has a row for each protection, and `reasons` for each job."""
    assets, rows = score.assets, score.assets.rows
    jobs = pd.concat([_job_columns(score, today), reasons], axis=1).set_axis(assets.jobs.tags)
    jobs = jobs.reindex(rows.tags).fillna(_NO_JOB)
    figures = _protection_columns(score, today)
    if len(assets.site.subsystems):
        subsystems = _subsystem_columns(score, today, figures)
        figures = pd.concat([figures, subsystems[~subsystems.index.isin(figures.index)]])
    own = details.drop(columns=[*jobs, *figures, "replacement_due_month"], errors="ignore")
    extras = [own, cost_benefit(score), layer_columns(score)]
    table = pd.concat([jobs, *(each.reindex(rows.tags) for each in (figures, *extras))], axis=1)
    table = table.assign(
        tag=rows.tags,
        state=judged.states,
        approval=approvals.column(rows.tags.to_series()),
        **{name: rows.texts(name).to_numpy() for name in ("description", "unit", "category")},
        cost_per_year=table["spend_per_year"] + table.pop("weighted_risk"),
    )
    flags = ["overdue", "could_go_further", "meets_target", "today_meets_target"]
    table = table.astype(dict.fromkeys(select_columns(table, flags), bool))
    texts = [
        name for name in (*jobs, "dominant", "good_practice", "note") if table[name].dtype == "str"
    ]
    table[texts] = table[texts].fillna("")
    _add_sharing(table, score)
    _blank_what_is_unknown(table, score, today)
    declared = OUTPUTS["plan"].columns.values()
    first = [each.name for each in declared if each.name in table and not each.only_for]
    return table[[*first, *table.columns.drop(first)]].reset_index(drop=True)


def _blank_what_is_unknown(table: pd.DataFrame, score: Score, today: Score) -> None:
    """Blank the figures that would rest on a current interval that the site does not give."""
    assets = today.assets
    tags = [
        *assets.protections.tags[assets.figure_is_unknown],
        *assets.jobs.tags[assets.jobs.today_is_unknown],
    ]
    if not (unknown := table.index.isin(tags)).any():
        return
    table["today_meets_target"] = table["today_meets_target"].astype("boolean").mask(unknown)
    own = ["value", "margin", "risk_per_year", "cost_per_year"] if score is today else []
    table.loc[unknown, ["today_value", *own]] = np.nan
    if score is today:
        table.loc[unknown, "reason"] = "Today's interval is unknown, and so is its figure."
        if has_column(table, "subsystem_shares"):
            table.loc[unknown, "subsystem_shares"] = ""


def _add_sharing(table: pd.DataFrame, score: Score) -> None:
    """Add the columns about subsystems, and a reason for each function that only they test."""
    if (shares := target_shares(score)).empty:
        return
    no_job = ~table.index.isin(score.assets.jobs.tags)
    table["subsystem_shares"] = shares.reindex(table.index, fill_value="")
    table["functions_served"] = functions_served(score.assets).reindex(table.index, fill_value="")
    verdict = (", and misses its target. What dominates: " + table["dominant"] + ".").mask(
        table["meets_target"], "."
    )
    opening = "It is tested through its subsystems" + verdict
    table["reason"] = (
        table["reason"].mask(no_job, opening) + " " + table["subsystem_shares"]
    ).str.strip()
    if has_column(table, "limited_by"):
        table["limited_by"] = table["limited_by"].mask(no_job, "its subsystems")


def programme_columns(score: Score) -> pd.DataFrame:
    """Return the columns that say what is done to each job, and when it is next done."""
    policies, overdue = score.policies, of_kind(score.findings, OVERDUE, DUE_BY_NEW_INTERVAL)
    return pd.DataFrame(
        {
            "full_interval_months": months_or_blank(policies.full_months),
            "partial_interval_months": months_or_blank(policies.partial_months),
            "overhaul_interval_months": months_or_blank(policies.overhaul_months),
            "change": interval_changes(score.assets.jobs, policies),
            "overdue": score.assets.jobs.tags.isin(overdue["tag"]),
            "next_full_test": _next_tests(score, is_full=True),
            "next_partial_test": _next_tests(score, is_full=False),
            "next_overhaul": _first_months(score, score.counted_overhauls),
        }
    )


def _job_columns(score: Score, today: Score) -> pd.DataFrame:
    jobs = score.assets.jobs
    if not today.follows_records:  # a maintenance system knows only the due months
        today = showing_later_deferrals(score_today(today.assets.site, today.assets))
    known = np.isfinite(jobs.last_full)
    last_tests = month_names(np.where(known, jobs.last_full, 0), jobs.settings.start)
    table = pd.DataFrame(
        {
            "crew": jobs.texts("crew"),
            "action": actions(today.policies, score.policies, jobs.today_is_unknown),
            "current_interval_months": months_or_blank(today.policies.full_months),
            "current_partial_interval_months": months_or_blank(today.policies.partial_months),
            "last_test": pd.array(np.where(known, last_tests, "unknown"), dtype=str),
            "first_gap_months": pd.Series(score.first_gaps.months).astype("Int64"),
            "today_next_full_test": _next_tests(today, is_full=True),
            "today_next_partial_test": _next_tests(today, is_full=False),
            "outage_share": score.outage_share,
            "hours_per_year": score.assessment.hours_per_year,
            "spend_per_year": score.assessment.spend_per_year,
            "failures_on_record": score.assets.failures,
        }
    )
    table = table.join(programme_columns(score))
    if not jobs.overhauls.is_planned.any():
        return table.drop(columns=["overhaul_interval_months", "next_overhaul"])
    return table.assign(**_overhaul_columns(score, today))


def _overhaul_columns(score: Score, today: Score) -> dict[str, Any]:
    """Return, by name, the further columns of a site that plans overhauls."""
    jobs, planned = score.assets.jobs, score.assets.jobs.overhauls.is_planned
    last = np.where(planned, month_names(jobs.overhauls.last, jobs.settings.start), "")
    return {
        "current_overhaul_interval_months": months_or_blank(today.policies.overhaul_months),
        "last_overhaul": pd.array(last, dtype=str),
        "today_next_overhaul": _first_months(today, today.counted_overhauls),
        "overhaul_spend_per_year": jobs.overhaul_spend_per_year(score.policies)
        + score.early_overhaul_spend_per_year,
    }


def _protection_columns(score: Score, today: Score) -> pd.DataFrame:
    protections, standing, gaps = score.assets.protections, score.standing, score.first_gaps
    now = today.at_the_start
    shown = now if score is today else standing
    has_limit = ~np.isnan(protections.targets) | (shown.target_used > 0)
    # A first gap that is no longer than the interval is as good as the interval.
    gap_meets = ~gaps.is_missed & (gaps.outcomes.within_limits | standing.within_limits)
    judged = gaps.is_known | ~gap_meets
    columns = {
        "asset_kind": protections.kinds,
        "measure": protections.measures,
        "value": shown.value,
        "meets_target": shown.meets_target,
        "target": protections.targets,
        "margin": np.where(has_limit, 1 - shown.target_used, np.nan),
        "horizon_value": np.where(score.assets.figure_is_unknown, np.nan, score.horizon_values),
        **rate_margins(score)._asdict(),
        "today_value": now.value,
        "today_meets_target": now.meets_target,
        "first_gap_value": np.where(judged, gaps.outcomes.value, np.nan),
        "first_gap_meets_target": pd.arrays.BooleanArray(gap_meets, ~judged),
        "risk_per_year": standing.risk_per_year,
        "weighted_risk": standing.weighted_risk_per_year,
    }
    return pd.DataFrame(columns, index=protections.tags)


def _subsystem_columns(score: Score, today: Score, functions: pd.DataFrame) -> pd.DataFrame:
    """Return, for each job, its largest part's figure and its functions' worst verdict."""
    assets, parts = score.assets, score.assets.parts
    now = Openings.when_due(today.assets, today.policies, 0).by_part()

    def largest(of_parts: FloatArray) -> FloatArray:
        result = np.full(len(assets.jobs), np.nan)
        np.fmax.at(result, parts.job, of_parts)
        return result

    def in_any(applies: "pd.Series[Any]") -> BoolArray:
        return largest(applies.to_numpy(float)[parts.protection]) > 0

    gap_meets, unknown = functions["first_gap_meets_target"], np.isnan(score.first_gaps.months)
    gap_misses = in_any(~gap_meets.fillna(True))
    columns = {
        "asset_kind": assets.jobs.texts("asset_kind").to_numpy(),
        "measure": "PFDavg",
        "value": largest((now if score is today else score.by_part).value),
        "meets_target": ~in_any(~functions["meets_target"]),
        "margin": -largest(-functions["margin"].to_numpy()[parts.protection]),
        "horizon_value": np.where(
            in_any(functions["horizon_value"].isna()), np.nan, largest(score.horizon_means)
        ),
        "probability_within_target": -largest(
            -functions["probability_within_target"].to_numpy()[parts.protection]
        ),
        "today_value": largest(now.value),
        "today_meets_target": ~in_any(~functions["today_meets_target"]),
        "first_gap_value": np.where(
            unknown, np.nan, largest(score.first_gaps.openings.by_part().value)
        ),
        "first_gap_meets_target": pd.arrays.BooleanArray(
            ~gap_misses, ~gap_misses & in_any(gap_meets.isna())
        ),
        "risk_per_year": 0.0 if assets.protections.is_priced else np.nan,
        "weighted_risk": 0.0,
    }
    return pd.DataFrame(columns, index=assets.jobs.tags)


def _next_tests(score: Score, is_full: bool) -> "pd.Series[str]":
    return _first_months(score, score.schedule.take(score.schedule.is_full == is_full))


def _first_months(score: Score, tests: Schedule | Overhauls) -> "pd.Series[str]":
    """Return the year-month of each job's first test among these, or "" if it has none."""
    job, first = np.unique(tests.job, return_index=True)
    months = np.full(len(score.assets.jobs), "", dtype=object)
    months[job] = month_names(tests.month[first], score.assets.site.settings.start)
    return pd.Series(months, dtype=str)
