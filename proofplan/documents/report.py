"""Fills the report's template. Every figure comes from the optimiser; the page only draws."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import orjson
import pandas as pd

from optimizer.analysis.curves import Curves
from optimizer.presentation.blanks import records
from optimizer.results.breakdowns import coming_work, interval_counts, risk_by
from optimizer.results.hazard_overview import ranked_hazards, risk_by_group, risk_matrix
from optimizer.results.interval_changes import LONGER, SAME, SHORTER, UNKNOWN, WITHDRAWN
from optimizer.results.plan import Plan
from optimizer.results.rescoring import score_of_plan
from optimizer.results.verdicts import with_states
from portfolios.number_formats import rounded
from portfolios.schema.equipment import EQUIPMENT
from portfolios.schema.lookups import has_column
from portfolios.schema.months import month_names, month_offsets
from proofplan.documents.fn_chart import fn_chart
from proofplan.documents.templates import LONGEST_WHOLE_TAG, render
from proofplan.wording import waterfall
from proofplan.wording.headline import (
    figure_labels,
    headline_text,
    of_assets,
    problem_title,
    remarks,
    tiles,
    to_check_first,
    with_owner,
)
from proofplan.wording.questions import HOW_TO_ANSWER, questions_effect, questions_heading
from proofplan.wording.site_rules import plain_rules
from proofplan.wording.states import state_counts_text, state_of_site, verdict_text
from proofplan.wording.years import YEARS_NOTE, YEARS_TITLE, years_table

# A figure over time takes some 0.4 ms, so all of a large site's would outlast the rest many times.
MOST_CURVES = 200
_ROWS_LISTED, _MOST_BARS, _MOST_CREW_COLUMNS, _MONTHS_OF_WORK = 8, 12, 8, 12
_HAZARDS_LISTED = 15
_JSON_OPTIONS = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY
_COLUMNS = (
    "tag description asset_kind unit crew current_interval_months full_interval_months "
    "partial_interval_months overhaul_interval_months next_full_test change measure value target "
    "headroom meets_target overdue risk_per_year limited_by reason note first_gap_meets_target "
    "functions_served state"
)
_LOAD_COLUMNS = (
    "crew month hours normal_hours limit_hours overtime_hours shortfall_hours today_hours "
    "shutdown_units"
)


class _Decision(NamedTuple):
    """Describes one kind of exception, as the report lists it."""

    problem: str
    breaks_rule: bool
    size: int
    example: str
    rows: list[dict[str, Any]]  # the first few


def write_report(plan: Plan, path: Path) -> None:
    plan = with_states(plan)
    summary, table, decisions = plan.summary, plan.intervals, _decisions(plan.exceptions)
    relaxed = {each: _most_at_stake(table, table["change"] == each) for each in (WITHDRAWN, LONGER)}
    riskiest = _most_at_stake(table, table["asset_kind"] != "subsystem")
    listed = (riskiest, *relaxed.values(), *(each.rows for each in decisions))
    named = {row["tag"] for rows in listed for row in rows}
    if "waterfall" in summary:
        named |= {each["tag"] for each in summary["waterfall"]["main_changes"]}
    data = orjson.dumps(_chart_data(plan, named), option=_JSON_OPTIONS).decode()
    changes = table["change"].value_counts()
    page = render(
        "report.html",
        summary=summary,
        only_today=summary["intervals_from"] == "today",
        verdict=verdict_text(summary),
        state=state_of_site(summary),
        state_counts=state_counts_text(summary),
        tiles=tiles(summary),
        waterfall=waterfall,
        changes={
            each: changes[each]
            for each in (WITHDRAWN, LONGER, SAME, SHORTER, UNKNOWN)
            if each in changes
        },
        work=coming_work(plan, _MONTHS_OF_WORK),
        most_crew_columns=_MOST_CREW_COLUMNS,
        years=years_table(summary),
        years_title=YEARS_TITLE,
        years_note=YEARS_NOTE,
        labels=figure_labels(summary),
        headline_text=headline_text,
        questions=(questions := summary.get("open_questions", [])),
        questions_heading=questions_heading(questions),
        questions_effect=f"{questions_effect(questions)} {HOW_TO_ANSWER}",
        to_check_first=to_check_first(summary),
        remarks=list(remarks(summary)),
        decisions=decisions,
        relaxed=relaxed,
        has_overhauls=has_column(table, "overhaul_interval_months"),
        risk_by={"unit": risk_by(plan, "unit"), "kind of asset": risk_by(plan, "asset_kind")},
        most_bars=_MOST_BARS,
        riskiest=riskiest,
        hazards=records(ranked_hazards(plan).head(_HAZARDS_LISTED)),
        hazard_count=len(plan.site.hazards),
        matrix=risk_matrix(plan),
        groups=risk_by_group(plan),
        fn=fn_chart(summary),
        # No text of a user's may close the script element that carries it.
        data=data.replace("<", "\\u003c"),
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def _decisions(exceptions: pd.DataFrame) -> list[_Decision]:
    """Return each kind of exception, with those that break a rule first."""
    found = (
        _Decision(
            problem_title(str(name)),
            any(rows["breaks_rule"]),
            len(rows),
            _example(rows),
            records(rows.head(_ROWS_LISTED)),
        )
        for name, rows in exceptions.groupby("problem", sort=False)
    )
    return sorted(found, key=lambda each: not each.breaks_rule)


def _example(exceptions: pd.DataFrame) -> str:
    first = exceptions.iloc[0]
    opening = of_assets(exceptions, "Of {}, such as ") or "Such as " * (len(exceptions) > 1)
    return opening + with_owner(first["tag"] or first["crew"], first["detail"])


def _most_at_stake(table: pd.DataFrame, among: "pd.Series[bool]") -> list[dict[str, Any]]:
    """Return the first few of these rows, by the most risk and then by the least margin."""
    keys = ["risk_per_year", "margin"]
    order = table.loc[among, keys].sort_values(keys, ascending=[False, True])
    return records(table.loc[order.index[:_ROWS_LISTED]]) if len(order) else []


def _chart_data(plan: Plan, named: set[str]) -> dict[str, Any]:
    """Return the data for the page's script, in which an asset is its row number in the plan.

    `named` are the tags that the page's text links to.
    """
    settings, table, curves = plan.site.settings, plan.intervals, Curves(score_of_plan(plan))
    tags, costs = pd.Index(table["tag"]), curves.costs
    kind, kinds = pd.factorize(plan.schedule["test"])
    month, months = pd.factorize(plan.schedule["month"])
    return {
        "currency": settings.currency,
        "longestWholeTag": LONGEST_WHOLE_TAG,
        "priced": plan.summary["risk_per_year"] is not None,
        "onlyToday": plan.summary["intervals_from"] == "today",
        "months": month_names(range(settings.horizon_months + 1), settings.start).tolist(),
        "assets": {
            name: _coded(table[name]) for name in _COLUMNS.split() if has_column(table, name)
        },
        "findings": _findings(plan.exceptions, tags),
        "work": {
            "asset": tags.get_indexer(pd.Index(plan.schedule["tag"])),
            "month": month_offsets(pd.Series(months), settings.start).astype(int)[month],
            "kind": kind,
            "kinds": kinds.tolist(),
        },
        "costs": {
            "asset": tags.get_indexer(costs.tags),
            "starts": costs.starts,
            "months": costs.full_months,
            "cost": costs.cost_per_year.round().astype(int),
            "meets": costs.meets_target.astype(int),
        },
        "readiness": EQUIPMENT.measure,
        "curves": {row: _curve(curves, tags[row]) for row in _rows_with_curves(table, named)},
        "load": {name: _coded(plan.crew_load[name]) for name in _LOAD_COLUMNS.split()},
        "intervals": {
            "today": interval_counts(plan, "current_interval_months"),
            "plan": interval_counts(plan, "full_interval_months"),
        },
    }


def _findings(exceptions: pd.DataFrame, tags: pd.Index) -> dict[str, Any]:
    """Return the findings on single assets, for the window that each asset opens."""
    own = exceptions[exceptions["tag"].isin(tags)]
    return {"asset": tags.get_indexer(pd.Index(own["tag"])), "detail": _coded(own["detail"])}


def _rows_with_curves(table: pd.DataFrame, named: set[str]) -> list[int]:
    """Return the rows that get a curve: those named, those that miss a target, the riskiest."""
    keys = table[["meets_target", "risk_per_year", "margin"]].reset_index(drop=True)
    keys.insert(0, "named", table["tag"].isin(named).to_numpy())
    order = keys.sort_values(list(keys.columns), ascending=[False, True, False, True])
    return order.index[:MOST_CURVES].tolist()


def _coded(column: "pd.Series[Any]") -> dict[str, Any]:
    """Return a column as its distinct values and each row's place among them; -1 is a blank."""
    codes, distinct = pd.factorize(column)
    values = _rounded(distinct.to_numpy(), 6) if column.dtype.kind == "f" else distinct.tolist()
    if column.name in ("reason", "detail"):
        values = [plain_rules(str(each)) for each in values]
    return {"codes": codes, "values": values}


def _curve(curves: Curves, tag: str) -> list[list[Any]]:
    months, figures = curves.over_time(tag)
    return [months.round().astype(int).tolist(), _rounded(figures, 4)]


def _rounded(numbers: np.ndarray, figures: int) -> list[float]:
    return [rounded(number, figures) for number in numbers.tolist()]
