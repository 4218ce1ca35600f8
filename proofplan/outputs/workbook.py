"""plan.xlsx: the plan's tables as a planner sorts and filters them."""

import io
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from optimizer.results.handover import maintenance_changes
from optimizer.results.plan import Plan
from proofplan.headline import FIGURE_LABELS

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_PLAN_COLUMNS = (
    "tag description asset_kind unit crew current_interval_months full_interval_months "
    "partial_interval_months change next_full_test measure value target meets_target "
    "spend_per_year risk_per_year limited_by reason note"
)
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_MONTH_COLUMNS = ("month", "next_full_test")
_WIDTHS = {"description": 36, "reason": 100, "note": 60, "detail": 80, "figure": 40, "problem": 22}


def write_workbook(plan: Plan, path: Path) -> None:
    sheets = {
        "Summary": _summary(plan),
        "Plan": plan.intervals.filter(_PLAN_COLUMNS.split()),
        "Changes from today": maintenance_changes(plan),
        "Schedule": plan.schedule[["tag", "month", "test", "crew", "hours"]],
        "Crew load": plan.crew_load.drop(columns="hour_price_per_year"),
        "Exceptions": plan.exceptions,
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.strptime(plan.summary["start"], "%Y-%m")})
        for name, table in sheets.items():
            for part, first in enumerate(range(0, max(len(table), 1), SHEET_ROWS), start=1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                _write_table(book, sheet, table.iloc[first : first + SHEET_ROWS])
    path.write_bytes(content.getvalue())


def _summary(plan: Plan) -> pd.DataFrame:
    summary = plan.summary
    rows = [
        (label.format(currency=summary["currency"]), summary["today"][key], summary[key], "")
        for key, label in FIGURE_LABELS.items()
    ]
    texts = {
        "Site": [summary["site"]],
        "Quality": [summary["gap_meaning"]] if "gap_meaning" in summary else [],
        "Digest of the inputs": [summary["input_digest"]],
        "Warning": summary["warnings"],
        "Default relied on": summary["defaults"],
    }
    rows += [(label, np.nan, np.nan, text) for label, some in texts.items() for text in some]
    return pd.DataFrame(rows, columns=["figure", "today", "plan", "detail"])


def _write_table(book: Any, sheet: Any, table: pd.DataFrame) -> None:
    header = book.add_format({"bold": True, "bg_color": "#E7E6E6", "bottom": 1})
    sheet.write_row(0, 0, table.columns, header)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, max(len(table), 1), len(table.columns) - 1)
    for index, name in enumerate(table.columns):
        column, code = _typed(name, table[name])
        style = book.add_format({"num_format": code})
        sheet.set_column(index, index, _WIDTHS.get(name, max(len(name) + 4, 14)))
        filled = column.notna().to_numpy() & (column != "" if code == "@" else True)
        cells = zip((np.flatnonzero(filled) + 1).tolist(), column[filled].tolist(), strict=True)
        if code == "@":
            for row, text in cells:
                write_text(sheet, row, index, text, style)
        else:
            for row, number in cells:
                sheet.write_number(row, index, number, style)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula, a link or markup."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, text[:1], style, text[1:], style)
    else:
        sheet.write_string(row, column, text, style)


def _typed(name: str, column: "pd.Series[Any]") -> tuple["pd.Series[Any]", str]:
    """A column as text or numbers, with its number format. Excel keeps dates as day counts."""
    if name in _MONTH_COLUMNS or column.dtype.kind == "M":
        days = (pd.to_datetime(column, format="ISO8601", errors="coerce") - _EXCEL_EPOCH).dt.days
        return days, "mmm yyyy" if name in _MONTH_COLUMNS else "yyyy-mm-dd"
    if column.dtype.kind == "b":
        return column.map({True: "yes", False: "no"}), "@"
    if column.dtype.kind not in "fi":
        return column, "@"
    if name in ("value", "target"):
        return column, "[<0.001]0.00E+00;0.0000"
    return column, "#,##0.0" if name.endswith("hours") else "#,##0"
