"""Plans each scenario afresh, and finds the assets that it breaks."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from optimizer.assets.findings import BELOW_GOOD_PRACTICE, TARGET_MISSED, of_kind
from optimizer.judge.as_of import months_after_start
from optimizer.judge.given import score_tables
from optimizer.judge.judgement import Judgement, State, judge
from optimizer.presentation.shown import Shown
from optimizer.results.plan import Plan
from optimizer.results.rescoring import scored_tables
from optimizer.whatif.answer_types import ScenarioVerdict
from optimizer.whatif.baseline import input_warnings
from optimizer.whatif.verdicts import verdict_on
from portfolios.changes.scenarios import Scenario
from portfolios.schema.lookups import select_columns
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import InputError, quoted
from portfolios.site import Site

BASE = "base"
_INTERVALS = ["full_interval_months", "partial_interval_months", "overhaul_interval_months"]
_SETS_NEW_INTERVALS = (
    "The scenario {} changes a shutdown, and is planned again with new intervals. That is no "
    "deferral: the turnaround question keeps the intervals, so it may refuse the same month."
)


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioComparison(Shown):
    """Holds what `compare_scenarios` gives. The unchanged site comes first, as "base".

    docs/what-if.md lists the columns.

    Attributes:
        summary: A row for each scenario, with its yearly figures, missed targets and lacking hours.
        broken: A row for each scenario and asset that it breaks. `mended` says whether planning
            again cures it.
        plans: Each scenario's plan by name, ready for `write`.
        warnings: The site's warnings, and whether the standing plan was made from other inputs.
        as_of: The month from which the plans were judged.
        verdicts: For each scenario, the assets that it breaks or leaves open. Each has its `tag`
            and, in the new plan, its `state`, `findings`, what it `rests_on`, and `coming_tests`.
        notes: What a reader must know, such as how this question differs from a turnaround's.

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
    as_of: str = ""
    verdicts: list[ScenarioVerdict] = field(default_factory=list)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison as plain values, as `proofplan scenarios --json` prints it.

        Returns:
            The rows of `summary` under "scenarios", those of `broken`, and the other fields.

        Example:
            >>> list(compared.to_dict())
            ['scenarios', 'broken', 'warnings', 'as_of', 'verdicts', 'notes']
        """
        tables = {"scenarios": self.summary, "broken": self.broken}
        return {
            name: json.loads(table.to_json(orient="records", double_precision=15))
            for name, table in tables.items()
        } | {
            "warnings": list(self.warnings),
            "as_of": self.as_of,
            "verdicts": self.verdicts,
            "notes": list(self.notes),
        }

    def shown(self) -> tuple[str, pd.DataFrame]:
        figures = ["scenario", "spend_per_year", "risk_per_year", "cost_per_year"]
        table = self.summary[[*figures, "targets_missed", "shortfall_hours"]]
        return "Each scenario, planned afresh", table


def compare(
    site: Site,
    scenarios: Mapping[str, Scenario],
    standing: Plan | None,
    make_plan: Callable[[Site], Plan],
    as_of: str | date | None = None,
) -> ScenarioComparison:
    """Plan the site under each scenario, and find what each breaks in the `standing` plan."""
    if BASE in scenarios:
        raise InputError(f'The name "{BASE}" is kept for the unchanged site. Choose another.')
    # A month or a plan that does not fit is refused before the long work.
    months_after_start(site, as_of)
    anyway = None if standing is None else _judged(site, standing, as_of)
    every = {BASE: Scenario("The site as it is", site), **scenarios}
    plans = {name: make_plan(each.site) for name, each in every.items()}
    judged = {name: _judged(each.site, each, as_of) for name, each in plans.items()}
    summary = pd.DataFrame(
        {"scenario": name, "description": every[name].description, **plan.summary}
        | ({} if as_of is None else {"rules_broken": judged[name].findings["breaks_rule"].sum()})
        for name, plan in plans.items()
    )[OUTPUTS["scenarios"].names]
    standing, anyway = standing or plans[BASE], anyway or judged[BASE]
    broken, verdicts = [], []
    for name in scenarios:
        unplanned = _judged(plans[name].site, standing, as_of)
        rows = _breaks(judged[name], judged[BASE], unplanned, anyway)
        for age, plan in (("old", standing), ("new", plans[name])):
            intervals = select_columns(plan.intervals.set_index("tag"), _INTERVALS)
            rows = rows.join(intervals.add_prefix(f"{age}_"), "tag")
        rows.insert(0, "scenario", name)
        broken.append(rows)
        verdicts += [
            ScenarioVerdict(scenario=name, tag=tag, **verdict_on(judged[name], [tag]))
            for tag in dict.fromkeys([*rows["tag"], *_left_open(judged[name], judged[BASE])])
        ]
    notes = (
        _SETS_NEW_INTERVALS.format(quoted(name))
        for name, each in scenarios.items()
        if not each.site.shutdowns.equals(site.shutdowns)
    )
    return ScenarioComparison(
        summary,
        pd.concat(broken, ignore_index=True),
        plans,
        tuple(input_warnings(site, standing, as_of)),
        anyway.as_of,
        verdicts,
        tuple(notes),
    )


def _judged(site: Site, plan: Plan, as_of: str | date | None) -> Judgement:
    return judge(score_tables(site, *scored_tables(plan)), as_of)


def _breaks(
    new: Judgement, base: Judgement, unplanned: Judgement, anyway: Judgement
) -> pd.DataFrame:
    """Return the assets that a scenario breaks, in its `new` plan or in the standing one.

    `base` and `anyway` are the judgements of the same two without the scenario.
    """
    left = _without(_of_assets(new.findings), _of_assets(base.findings))
    hit = _without(_of_assets(unplanned.findings), _of_assets(anyway.findings))
    rows = pd.concat([left, hit]).drop_duplicates("tag")
    is_mended = rows["tag"].map(new.states) != State.FAILS
    return rows.assign(mended=is_mended).sort_values("mended", kind="stable")


def _left_open(new: Judgement, base: Judgement) -> list[str]:
    """Return the assets that are within their limits as the site is, and open in a scenario."""
    is_opened = (new.states == State.OPEN) & (base.states == State.WITHIN_LIMITS)
    return list(new.states.index[is_opened])


def _of_assets(findings: pd.DataFrame) -> pd.DataFrame:
    """Return the findings in which an asset breaks a rule, with missed targets first."""
    rows = findings[findings["breaks_rule"] & (findings["tag"] != "")]
    missed = of_kind(rows, TARGET_MISSED, BELOW_GOOD_PRACTICE)
    return pd.concat([missed, rows.drop(missed.index)])[["tag", "problem", "detail"]]


def _without(rows: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    keys = ["tag", "problem"]
    return rows[~rows.set_index(keys).index.isin(known.set_index(keys).index)]
