"""Lays out plan.xlsx, which holds the plan's tables for a planner to sort and filter."""

from typing import Any

import numpy as np
import pandas as pd

from optimizer.judge.judgement import State
from optimizer.presentation.blanks import with_none_for_blanks
from optimizer.results.breakdowns import spend_by_year
from optimizer.results.plan import Plan
from optimizer.results.verdicts import with_states
from portfolios.schema.columns import Kind
from portfolios.schema.lookups import column_or, has_column, select_columns
from portfolios.schema.outputs import OUTPUTS, OutputColumn, OutputTable
from portfolios.schema.outputs.summary import TotalName, Totals
from proofplan.formats.xlsx import TEXT, SheetColumn, Sheets
from proofplan.wording.headline import figure_labels, remarks
from proofplan.wording.labels import default_text, name_in_words
from proofplan.wording.states import state_counts_text, verdict_text

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_NUMBER_FORMATS = {"fraction": "[<0.001]0.00E+00;0.0000", "hours": "#,##0.0"}  # by unit
_WIDTHS = {
    "description": 30,
    "measure": 13,
    "reason": 130,
    "note": 100,
    "detail": 80,
    "item": 36,
    "cause": 60,
}
_IF_IT_KEEPS_ITS_TARGET = {
    State.WITHIN_LIMITS: "yes",
    State.OPEN: "open",
    State.FAILS: "fails otherwise",
}
_NARROWEST, _WIDEST = 10, 40
_ROOM = 3  # for a header's filter button, and for letters wider than a digit


def plan_sheets(plan: Plan, changes: pd.DataFrame) -> Sheets:
    """Return the sheets of plan.xlsx. `changes` is the change list for a maintenance system."""
    plan = with_states(plan)
    tables = {
        "Summary": (_summary(plan), OUTPUTS["summary_sheet"]),
        "Plan": (_with_target_verdicts(plan.intervals), OUTPUTS["plan"]),
        "Changes from today": (changes, OUTPUTS["change_list"]),
        "Schedule": (plan.schedule, OUTPUTS["schedule"]),
        "Crew load": (plan.crew_load, OUTPUTS["crew_load"]),
        "Exceptions": (plan.exceptions, OUTPUTS["exceptions"]),
        "Spend by year": (spend_by_year(plan), OUTPUTS["years"]),
    }
    if plan.hazard_frequencies is not None:
        tables["Hazard frequencies"] = plan.hazard_frequencies, OUTPUTS["hazards"]
    if plan.replan_changes is not None:
        tables["Changes from earlier plan"] = plan.replan_changes, OUTPUTS["replan_changes"]
    sheets, currency = {}, plan.site.settings.currency
    for title, (table, declared) in tables.items():
        if declared.workbook:
            table = select_columns(table, declared.workbook + declared.workbook_unprinted)
        for part, first in enumerate(range(0, max(len(table), 1), SHEET_ROWS), start=1):
            rows = table.iloc[first : first + SHEET_ROWS]
            sheets[title if part == 1 else f"{title} {part}"] = [
                _column(declared, str(name), rows[name], currency) for name in rows
            ]
    return sheets


def _with_target_verdicts(table: pd.DataFrame) -> pd.DataFrame:
    """Return plan.csv with "yes" in its flags only for an asset that is within limits.

    An asset with no target says so.
    """
    has_target = pd.Series(column_or(table, "margin", 0.0), table.index).notna()
    kept = table["state"].map(_IF_IT_KEEPS_ITS_TARGET).where(has_target, "no target")
    return table.assign(
        **{
            name: kept.where(table[name].eq(True).fillna(False), "no").where(table[name].notna())
            for name in ("meets_target", "first_gap_meets_target")
            if has_column(table, name)
        }
    )


def _known(figures: Totals, key: TotalName) -> float | None:
    """Return a total, or None if it is mostly made of unknown figures."""
    return None if figures.get("is_mostly_unknown") else figures[key]


def _summary(plan: Plan) -> pd.DataFrame:
    summary = plan.summary
    rows = [
        (
            label,
            _known(summary["today"], key),
            _known(summary, key),
            "not priced" * (summary[key] is None),
        )
        for key, label in figure_labels(summary).items()
    ]
    texts = {
        "Verdict": [f"{verdict_text(summary)}."],
        "States": [state_counts_text(summary)],
        "Site": [summary["site"]],
        "Quality": [summary["gap_meaning"]] if "gap_meaning" in summary else [],
        "Remark": list(remarks(summary)),
        "Digest of the inputs": [summary["input_digest"]],
        "Assumed": [each["text"] for each in summary.get("assumptions", ())],
        "Warning": summary["warnings"],
        "Ignored": summary.get("ignored", []),
        "Default relied on": list(map(default_text, summary["defaults"])),
    }
    rows += [(label, np.nan, np.nan, text) for label, some in texts.items() for text in some]
    rows[:0] = [("Open question", np.nan, np.nan, q) for q in summary.get("open_questions", ())]
    return pd.DataFrame(rows, columns=OUTPUTS["summary_sheet"].names).astype(
        {"today": float, "plan": float}
    )


def _column(table: OutputTable, name: str, cells: "pd.Series[Any]", currency: str) -> SheetColumn:
    # A user's program may have added a column of its own to the plan's table.
    column = table.columns.get(name) or OutputColumn(name, Kind.TEXT, name_in_words(name), "")
    cells, number_format = _typed(column, cells)
    header, values = column.header(currency), with_none_for_blanks(cells)
    texts = set(values) - {None} if number_format == TEXT else set()
    longest = max(map(len, map(str, (*header.split(), *texts))))
    is_short = number_format == TEXT or column.unit in ("months", "fraction")
    narrowest = _NARROWEST if is_short else _NARROWEST + _ROOM
    return SheetColumn(
        header=header,
        width=min(max(longest + _ROOM, narrowest), _WIDTHS.get(name, _WIDEST)),
        number_format=number_format,
        cells=values,
        on_screen_only=name in table.workbook_unprinted,
    )


def _typed(column: OutputColumn, cells: "pd.Series[Any]") -> tuple["pd.Series[Any]", str]:
    """Return the cells as Excel holds them, and their number format. A date is a count of days."""
    if column.kind is Kind.MONTH or cells.dtype.kind == "M":
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        dates = pd.to_datetime(distinct, format="ISO8601", errors="coerce", cache=False)
        days = pd.Series((dates - _EXCEL_EPOCH).days.take(codes))
        return days, "mmm yyyy" if column.kind is Kind.MONTH else "yyyy-mm-dd"
    if cells.dtype.kind == "b":
        return cells.map({True: "yes", False: "no"}), TEXT
    if cells.dtype.kind not in "fi":
        return cells, TEXT
    return cells, _NUMBER_FORMATS.get(column.unit, "#,##0")
