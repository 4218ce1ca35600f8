"""A plan's headline figures, beside today's."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from optimizer.scoring.findings import HOURS_MISSING, OVERDUE
from optimizer.scoring.score import Score
from portfolios.schema.settings import FORMAT_VERSION

_NOT_IN_FIGURES = ("export.", "evidence.", "alarp.cost_", "alarp.benefit_", "alarp.intolerable")


def summarise(
    score: Score, today: Score, changes: "pd.Series[str]", facts: Mapping[str, Any]
) -> dict[str, Any]:
    site = score.assets.site
    missing = score.findings[score.findings["problem"] == HOURS_MISSING]
    return {
        "format_version": FORMAT_VERSION,
        "site": site.settings.name,
        "input_digest": site.digest,
        "start": site.settings.start,
        "horizon_months": site.settings.horizon_months,
        "currency": site.settings.currency,
        "pfd_method": site.settings.pfd_method,
        "assets": len(score.assets),
        **headline(score),
        "lower_bound": None,
        "gap": None,
        **facts,
        "intervals_longer": int((changes == "longer").sum()),
        "intervals_shorter": int((changes == "shorter").sum()),
        "today": headline(today),
        "shortfall": missing[["crew", "month", "hours"]].round(6).to_dict("records"),
        "defaults": [
            str(each) for each in site.defaults if not each.column.startswith(_NOT_IN_FIGURES)
        ],
        "warnings": [str(note) for note in site.notes if note.kind == "warning"],
    }


def headline(score: Score) -> dict[str, Any]:
    findings = score.findings
    return {
        "cost_per_year": score.cost_per_year,
        "spend_per_year": score.spend_per_year,
        "risk_per_year": score.risk_per_year,
        "hours_per_year": float(score.assessment.hours_per_year.sum()),
        "overtime_premium_per_year": score.overtime_premium_per_year,
        "shortfall_hours": round(float(score.shortfall_hours.sum()), 6),
        "overloaded_crew_months": int((score.shortfall_hours > 0).sum()),
        "targets_missed": int((~score.assessment.meets_target).sum()),
        "assets_overdue": findings.loc[findings["problem"] == OVERDUE, "tag"].nunique(),
        "rules_broken": int(findings["breaks_rule"].sum()),
    }
