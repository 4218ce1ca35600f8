"""Defines a plan as users hold it, which is a set of tables and a summary."""

from dataclasses import dataclass, field

import pandas as pd

from optimizer.presentation.shown import Shown
from portfolios.schema.lookups import has_column, select_columns
from portfolios.schema.outputs.summary import Summary
from portfolios.site import Site

_SHOWN = (
    "tag current_interval_months full_interval_months partial_interval_months value target "
    "meets_target"
)


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Shown):
    """Holds the intervals, dates and figures for a whole site.

    `plan`, `evaluate` and `load_plan` give one.

    docs/plan-format.md lists the columns of each table.

    Attributes:
        site: The site that it is for.
        intervals: A row for each asset, with its intervals, its figure, its target and the reason
            for the choice. This is plan.csv.
        schedule: A row for each test, with its month, crew and hours.
        crew_load: A row for each crew and month, with its hours, limits and overtime.
        exceptions: A row for each broken rule and overdue test. `breaks_rule` marks the first kind.
        summary: The site's totals, such as `cost_per_year`, `spend_per_year`, `risk_per_year` and
            `gap`, with today's under `today`. This is summary.json.
        replan_changes: For a plan made from an earlier one, a row for each change, with its cause.
            Otherwise None.
        hazard_frequencies: A row for each hazard, with its frequency and its limit. None if the
            site has no hazards.

    Example:
        >>> valve = plan.intervals.set_index("tag").loc["PSV-104"]
        >>> print(valve["current_interval_months"], valve["full_interval_months"])
        12 24
    """

    site: Site
    intervals: pd.DataFrame
    schedule: pd.DataFrame
    crew_load: pd.DataFrame
    exceptions: pd.DataFrame
    summary: Summary
    replan_changes: pd.DataFrame | None = field(default=None, kw_only=True)
    hazard_frequencies: pd.DataFrame | None = field(default=None, kw_only=True)

    @property
    def meets_all_rules(self) -> bool:
        """Return False if a target is missed, a crew lacks hours, or another rule is broken.

        Example:
            >>> plan.meets_all_rules
            True
        """
        return not self.exceptions["breaks_rule"].any()

    def shown(self) -> tuple[str, pd.DataFrame]:
        heading = f"Plan for {self.site.settings.name}: {len(self.intervals):,} assets"
        # A plan that was read from its workbook alone has no exceptions.
        if has_column(self.exceptions, "breaks_rule") and not self.meets_all_rules:
            heading += ". It BREAKS RULES: see its exceptions"
        if questions := self.summary.get("open_questions"):
            heading = "\n".join([*(f"Open question: {each}" for each in questions), heading])
        return heading, select_columns(self.intervals, _SHOWN.split())
