"""A plan as users hold it: tables and a summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from portfolios.site import Site


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Intervals, dates and figures for a whole site. docs/plan-format.md lists the columns."""

    site: Site
    intervals: pd.DataFrame  # a row for each asset: plan.csv
    schedule: pd.DataFrame  # a row for each test
    crew_load: pd.DataFrame  # a row for each crew and month
    exceptions: pd.DataFrame  # broken rules and overdue tests
    summary: Mapping[str, Any]
    replan_changes: pd.DataFrame | None = field(default=None, kw_only=True)

    @property
    def meets_all_rules(self) -> bool:
        """False if an asset misses its target, a crew lacks hours, or another rule is broken."""
        return not self.exceptions["breaks_rule"].any()

    def __repr__(self) -> str:
        return f"<Plan for {self.site.settings.name!r}: {len(self.intervals):,} assets>"
