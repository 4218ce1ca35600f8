"""plan.xlsx: the plan's tables as a planner sorts and filters them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from optimizer.presentation.blanks import with_none_for_blanks
from optimizer.results.plan import Plan
from proofplan.formats.xlsx import TEXT, SheetColumn, Sheets
from proofplan.plan_files.plan_headers import plain_header
from proofplan.wording.headline import figure_labels, remarks, verdict_text
from proofplan.wording.labels import default_text

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_PLAN_COLUMNS = (
    "tag description unit crew current_interval_months full_interval_months "
    "partial_interval_months overhaul_interval_months change next_full_test next_overhaul "
    "measure value target meets_target first_gap_meets_target"
)
# On paper these would shrink the rest until nobody could read it.
_ON_SCREEN_ONLY = (
    "asset_kind first_gap_months first_gap_value action spend_per_year risk_per_year limited_by "
    "reason note functions_served"
)
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_MONTH_COLUMNS = ("month", "next_full_test", "next_overhaul")
_WIDTHS = {
    "description": 30,
    "measure": 13,
    "reason": 130,
    "note": 100,
    "detail": 80,
    "item": 36,
    "cause": 60,
}
_NARROWEST, _WIDEST = 10, 40
_ROOM = 3  # for a header's filter button, and for letters wider than a digit


def plan_sheets(plan: Plan, changes: pd.DataFrame) -> Sheets:
    """`changes` are those for a maintenance system."""
    tables = {
        "Summary": _summary(plan),
        "Plan": plan.intervals.filter(f"{_PLAN_COLUMNS} {_ON_SCREEN_ONLY}".split()),
        "Changes from today": changes,
        "Schedule": plan.schedule[["tag", "month", "test", "crew", "hours"]],
        "Crew load": plan.crew_load.drop(columns="hour_price_per_year"),
        "Exceptions": plan.exceptions,
    }
    if plan.replan_changes is not None:
        tables["Changes from earlier plan"] = plan.replan_changes
    sheets = {}
    for name, table in tables.items():
        for part, first in enumerate(range(0, max(len(table), 1), SHEET_ROWS), start=1):
            rows = table.iloc[first : first + SHEET_ROWS]
            sheets[name if part == 1 else f"{name} {part}"] = [
                _column(str(each), rows[each], plan.site.settings.currency, name == "Plan")
                for each in rows
            ]
    return sheets


def _known(figures: Mapping[str, Any], key: str) -> Any:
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
    return pd.DataFrame(rows, columns=["item", "today", "plan", "detail"]).astype(
        {"today": float, "plan": float}
    )


def _column(name: str, cells: "pd.Series[Any]", currency: str, is_wide: bool) -> SheetColumn:
    cells, number_format = _typed(name, cells)
    header = plain_header(name, currency)
    values = np.asarray(cells).tolist() if cells.dtype == "str" else with_none_for_blanks(cells)
    texts = set(values) if number_format == TEXT else set()
    if any(each != each for each in texts):  # blanks are rare, and slow to look for in each cell
        texts = set(values := with_none_for_blanks(cells))
    longest = max(map(len, map(str, (*header.split(), *texts - {None}))))
    is_short = number_format == TEXT or name.endswith(("months", "value", "target"))
    narrowest = _NARROWEST if is_short else _NARROWEST + _ROOM
    return SheetColumn(
        header=header,
        width=min(max(longest + _ROOM, narrowest), _WIDTHS.get(name, _WIDEST)),
        number_format=number_format,
        cells=values,
        on_screen_only=is_wide and name in _ON_SCREEN_ONLY.split(),
    )


def _typed(name: str, column: "pd.Series[Any]") -> tuple["pd.Series[Any]", str]:
    """A column as text or numbers, with its number format. Excel keeps dates as day counts."""
    if name in _MONTH_COLUMNS or column.dtype.kind == "M":
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        dates = pd.to_datetime(distinct, format="ISO8601", errors="coerce", cache=False)
        days = pd.Series((dates - _EXCEL_EPOCH).days.take(codes))
        return days, "mmm yyyy" if name in _MONTH_COLUMNS else "yyyy-mm-dd"
    if column.dtype.kind == "b":
        return column.map({True: "yes", False: "no"}), TEXT
    if column.dtype.kind not in "fi":
        return column, TEXT
    if name.endswith(("value", "target")):
        return column, "[<0.001]0.00E+00;0.0000"
    return column, "#,##0.0" if name.endswith("hours") else "#,##0"
