"""Scenarios planned afresh, and the assets that each one breaks."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from optimizer.assets.findings import BELOW_GOOD_PRACTICE, TARGET_MISSED, of_kind
from optimizer.judge.given import score_tables
from optimizer.presentation.shown import Shown
from optimizer.results.plan import Plan
from optimizer.whatif.baseline import input_warnings
from portfolios.changes.scenarios import Scenario
from portfolios.schema.lookups import select_columns
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import InputError
from portfolios.site import Site

BASE = "base"
_INTERVALS = ["full_interval_months", "partial_interval_months", "overhaul_interval_months"]


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioComparison(Shown):
    """What `compare_scenarios` gives. The unchanged site comes first, as "base".

    docs/what-if.md lists the columns.

    Attributes:
        summary: A row for each scenario, with its yearly figures, missed targets and lacking hours.
        broken: A row for each scenario and asset that it breaks. `mended` says whether planning
            again cures it.
        plans: Each scenario's plan by name, ready for `write`.
        warnings: The site's warnings, and whether the standing plan was made from other inputs.

    Example:
        >>> slip = {"move_shutdown": {"unit": "Separation", "by_months": 12}}
        >>> compared = proofplan.compare_scenarios(site, {"slip": slip}, plan=plan)
        >>> "PZHH-101" in compared.broken["tag"].tolist()
        True
    """

    summary: pd.DataFrame
    broken: pd.DataFrame
    plans: Mapping[str, Plan]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as plain values, as `proofplan scenarios --json` prints it.

        Returns:
            The rows of `summary` under "scenarios", those of `broken`, and the warnings.

        Example:
            >>> list(compared.to_dict())
            ['scenarios', 'broken', 'warnings']
        """
        tables = {"scenarios": self.summary, "broken": self.broken}
        return {
            name: json.loads(table.to_json(orient="records", double_precision=15))
            for name, table in tables.items()
        } | {"warnings": list(self.warnings)}

    def shown(self) -> tuple[str, pd.DataFrame]:
        figures = ["scenario", "spend_per_year", "risk_per_year", "cost_per_year"]
        table = self.summary[[*figures, "targets_missed", "shortfall_hours"]]
        return "Each scenario, planned afresh", table


def compare(
    site: Site,
    scenarios: Mapping[str, Scenario],
    standing: Plan | None,
    make_plan: Callable[[Site], Plan],
) -> ScenarioComparison:
    """Plan the site under each scenario, and find what each breaks in the `standing` plan."""
    if BASE in scenarios:
        raise InputError(f'The name "{BASE}" is kept for the unchanged site. Choose another.')
    if standing is not None:
        _broken_under(site, standing)  # a plan that doesn't fit is refused before the long work
    every = {BASE: Scenario("The site as it is", site), **scenarios}
    plans = {name: make_plan(each.site) for name, each in every.items()}
    summary = pd.DataFrame(
        {"scenario": name, "description": every[name].description, **plan.summary}
        for name, plan in plans.items()
    )[OUTPUTS["scenarios"].names]
    standing = standing or plans[BASE]
    anyway = _broken_under(site, standing)
    broken = [_breaks(name, standing, anyway, plans[name], plans[BASE]) for name in scenarios]
    warnings = tuple(input_warnings(site, standing, None))
    return ScenarioComparison(summary, pd.concat(broken, ignore_index=True), plans, warnings)


def _breaks(name: str, standing: Plan, anyway: pd.DataFrame, new: Plan, base: Plan) -> pd.DataFrame:
    """Return the assets that a scenario breaks. `anyway` holds what is broken without it."""
    after = _of_assets(new.exceptions)
    left = _without(after, _of_assets(base.exceptions))
    hit = _without(_broken_under(new.site, standing), anyway)
    rows = pd.concat([left, hit]).drop_duplicates("tag")
    rows = rows.assign(mended=~rows["tag"].isin(after["tag"])).sort_values("mended", kind="stable")
    for age, plan in (("old", standing), ("new", new)):
        intervals = select_columns(plan.intervals.set_index("tag"), _INTERVALS)
        rows = rows.join(intervals.add_prefix(f"{age}_"), "tag")
    rows.insert(0, "scenario", name)
    return rows


def _broken_under(site: Site, plan: Plan) -> pd.DataFrame:
    return _of_assets(score_tables(site, plan.intervals, plan.schedule).findings)


def _of_assets(findings: pd.DataFrame) -> pd.DataFrame:
    """Return the findings in which an asset breaks a rule, with missed targets first."""
    rows = findings[findings["breaks_rule"] & (findings["tag"] != "")]
    missed = of_kind(rows, TARGET_MISSED, BELOW_GOOD_PRACTICE)
    return pd.concat([missed, rows.drop(missed.index)])[["tag", "problem", "detail"]]


def _without(rows: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    keys = ["tag", "problem"]
    return rows[~rows.set_index(keys).index.isin(known.set_index(keys).index)]
