"""Arranges a plan's hazards and its risk to people, for the report and the Hazards screen."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from optimizer.hazards.criteria import individual_limit
from optimizer.results.plan import Plan

LOWEST_BAND = -7  # as a power of ten; every rarer hazard is counted in it


class GroupRisk(NamedTuple):
    group: str
    today_per_year: float | None
    per_year: float | None
    limit_per_year: float


def ranked_hazards(plan: Plan) -> pd.DataFrame:
    """Return the hazards, by the share of their limit that they use. One with none comes first."""
    if plan.hazard_frequencies is None:
        return pd.DataFrame()
    return plan.hazard_frequencies.sort_values(
        "share_of_limit", ascending=False, na_position="first", kind="stable"
    )


def risk_matrix(plan: Plan) -> pd.DataFrame:
    """Return the numbers of hazards now and as planned, by band of frequency and by category.

    Each cell is a pair. The most frequent band comes first, and the costliest category last.
    """
    rows, categories = ranked_hazards(plan), plan.site.settings.categories
    if rows.empty or (
        figures := rows[["today_frequency_per_year", "frequency_per_year"]]
    ).isna().all(axis=None):
        return pd.DataFrame()
    bands = np.floor(np.log10(np.maximum(figures.to_numpy(float), 10.0**LOWEST_BAND)))
    powers = range(int(np.nanmax(bands)), int(np.nanmin(bands)) - 1, -1)
    columns = {
        name: [tuple((own == power).sum(axis=0).tolist()) for power in powers]
        for name in sorted(categories, key=lambda name: categories[name].cost)
        for own in [bands[rows["category"].to_numpy() == name]]
    }
    labels = [f"1e{n} to 1e{n + 1}" if n > LOWEST_BAND else f"below 1e{n + 1}" for n in powers]
    return pd.DataFrame(columns, labels)


def risk_by_group(plan: Plan) -> list[GroupRisk]:
    today = plan.summary["today"].get("individual_risk_per_year", {})
    return [
        GroupRisk(group, today.get(group), risk, individual_limit(plan.site.settings, group))
        for group, risk in plan.summary.get("individual_risk_per_year", {}).items()
    ]
