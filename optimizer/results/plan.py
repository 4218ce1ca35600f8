"""A plan as users hold it: tables and a summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from optimizer.results.shown import Shown
from portfolios.site import Site

_SHOWN = (
    "tag current_interval_months full_interval_months partial_interval_months value target "
    "meets_target"
)


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Shown):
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

    def shown(self) -> tuple[str, pd.DataFrame]:
        heading = f"Plan for {self.site.settings.name}: {len(self.intervals):,} assets"
        # A plan that was read from its workbook alone has no exceptions.
        if "breaks_rule" in self.exceptions and not self.meets_all_rules:
            heading += ". It BREAKS RULES: see its exceptions"
        return heading, self.intervals.filter(_SHOWN.split())
