"""Fills the report's template. Every figure comes from the optimiser; the page only draws."""

import json
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optimizer.results.curves import Curves, interval_counts, risk_by
from optimizer.results.plan import Plan
from optimizer.results.shown import records
from portfolios.schema.months import month_names
from proofplan.documents.headline import figure_labels, headline_text, remarks, to_check_first
from proofplan.documents.templates import render

MOST_ASSETS_WITH_CHARTS = 6000  # keeps a very large site's report quick to write and to open
_ROWS_LISTED = 8
_COLUMNS = (
    "tag description asset_kind unit crew current_interval_months full_interval_months "
    "partial_interval_months overhaul_interval_months change measure value target "
    "headroom meets_target overdue risk_per_year "
    "spend_per_year limited_by reason note first_gap_meets_target functions_served"
)


def chart_library() -> Path:
    """plotly.js as its Python package ships it, found without the slow import."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("The report needs the plotly package.")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def write_report(plan: Plan, path: Path) -> None:
    summary, exceptions, table = plan.summary, plan.exceptions, plan.intervals
    decisions = sorted(
        exceptions.groupby("problem", sort=False), key=lambda g: not g[1]["breaks_rule"].any()
    )
    relaxed = {
        change: records(_most_at_stake(table[table["change"] == change]))
        for change in ("withdrawn", "longer")
    }
    data = json.dumps(_chart_data(plan), separators=(",", ":"), allow_nan=False)
    page = render(
        "report.html",
        summary=summary,
        only_today=summary["intervals_from"] == "today",
        labels=figure_labels(summary),
        headline_text=headline_text,
        to_check_first=to_check_first(summary),
        remarks=list(remarks(summary)),
        decisions=[(name, len(rows), records(rows.head(_ROWS_LISTED))) for name, rows in decisions],
        relaxed=relaxed,
        has_overhauls="overhaul_interval_months" in table,
        riskiest=records(_most_at_stake(table[table["asset_kind"] != "subsystem"])),
        # No text of a user's may close the script element that carries it.
        data=data.replace("<", "\\u003c"),
        library=chart_library().read_text(encoding="utf-8"),
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def _most_at_stake(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values(["risk_per_year", "margin"], ascending=[False, True]).head(
        _ROWS_LISTED
    )


def _chart_data(plan: Plan) -> dict[str, Any]:
    settings, table, curves = plan.site.settings, plan.intervals, Curves(plan)
    first = table.sort_values(["meets_target", "risk_per_year"], ascending=[True, False])
    charted = set(first["tag"].head(MOST_ASSETS_WITH_CHARTS))
    return {
        "currency": settings.currency,
        "priced": plan.summary["risk_per_year"] is not None,
        "onlyToday": plan.summary["intervals_from"] == "today",
        "months": month_names(range(settings.horizon_months + 1), settings.start).tolist(),
        "assets": {name: _coded(table[name]) for name in _COLUMNS.split() if name in table},
        "details": [_asset_detail(curves, tag, tag in charted) for tag in table["tag"].tolist()],
        "load": records(plan.crew_load.drop(columns="hour_price_per_year")),
        "risk": {name: list(risk_by(plan, name).items())[:15] for name in ("unit", "asset_kind")},
        "intervals": {
            "today": interval_counts(plan, "current_interval_months"),
            "plan": interval_counts(plan, "full_interval_months"),
        },
    }


def _coded(column: "pd.Series[Any]") -> dict[str, list[Any]]:
    """Distinct values and each row's place among them; -1 is a blank."""
    codes, distinct = pd.factorize(column)
    values = _rounded(distinct.to_numpy(), 6) if column.dtype.kind == "f" else distinct.tolist()
    return {"codes": codes.tolist(), "values": values}


def _asset_detail(curves: Curves, tag: str, with_charts: bool) -> list[list[Any]]:
    detail = [months.tolist() for months in (*curves.tests(tag), curves.overhauls(tag))]
    if with_charts:
        months, figures = curves.over_time(tag)
        costs = curves.cost_against_interval(tag)
        detail += [months.round().astype(int).tolist(), _rounded(figures, 4)]
        detail += [costs.full_months.tolist(), costs.cost_per_year.round().astype(int).tolist()]
        detail.append(costs.meets_target.astype(int).tolist())
    return detail


def _rounded(numbers: np.ndarray, figures: int) -> list[float]:
    return [float(f"{number:.{figures}g}") for number in numbers.tolist()]
