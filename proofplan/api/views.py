"""Provides what the application shows of a plan, beyond the plan's own tables."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from optimizer.analysis.curves import Curves
from optimizer.analysis.wall_trend import WallTrend, wall_trend
from optimizer.assurance.age_and_rates import age_and_rates, of_a_subsystem
from optimizer.assurance.alarp.cases import alarp_cases
from optimizer.assurance.alarp.register import verdict_counts, verdict_register, with_verdict_counts
from optimizer.assurance.alarp.requirements import Justification, justifications_by_tag
from optimizer.planning.pins import pin_obstacle
from optimizer.results.evaluation import evaluate
from optimizer.results.issued_plans import with_current_approvals
from optimizer.results.plan import Plan
from optimizer.results.rescoring import score_of_plan
from optimizer.results.verdicts import Verdicts
from optimizer.whatif.baseline import baseline_of
from optimizer.whatif.sweep import Sweep, linked_assets, sweep
from optimizer.whatif.verdicts import served_by
from portfolios.schema import TABLES
from portfolios.site import Site


class ExceptionRows(NamedTuple):
    """Holds the rows of a plan's exceptions that have one title."""

    problem: str
    breaks_rule: bool
    rows: pd.DataFrame


class PlanViews:
    """Makes the tables and answers that screens show of one plan.

    Slow ones are made once, and kept.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._verdicts: dict[str, Verdicts] = {}

    def verdicts_today(self) -> Verdicts:
        """Return the judge's word as of this month, which every screen follows."""
        month = f"{date.today():%Y-%m}"
        if month not in self._verdicts:
            self._verdicts = {month: Verdicts(self.plan, month)}
        return self._verdicts[month]

    @cached_property
    def counted_plan(self) -> Plan:
        """Return the plan with its ALARP verdicts counted, which an edit leaves until later."""
        plan = self.plan
        is_done = plan.summary["intervals_from"] == "today" or "alarp_cases" in plan.summary
        return plan if is_done else with_verdict_counts(plan)

    @cached_property
    def assets(self) -> pd.DataFrame:
        return self.plan.intervals.set_index("tag", drop=False)

    @cached_property
    def curves(self) -> Curves:
        return Curves(score_of_plan(self.plan))

    @property
    def alarp_register(self) -> pd.DataFrame:
        """Return the ALARP verdicts as of this month, by tag."""
        return self._alarp_register_in(f"{date.today():%Y-%m}")

    @cached_property
    def _alarp_register_in(self) -> Callable[[str], pd.DataFrame]:
        return cache(lambda month: verdict_register(self.plan, month).set_index("tag", drop=False))

    @cached_property
    def justifications(self) -> dict[str, list[Justification]]:
        return justifications_by_tag(self.plan.site)

    def verdict_totals(self) -> dict[str, int]:
        return verdict_counts(self.alarp_register)

    def marginal_because(self, tag: str) -> list[str]:
        """Return why one asset's ALARP verdict is marginal. This builds its whole case."""
        [case] = alarp_cases(self.plan.site, self.plan, tags=[tag], as_of=date.today())
        return case["marginal_because"]

    def age_and_rates(self, tag: str) -> list[str]:
        """Return, in sentences, what an asset's real age and uncertain rates do to its target."""
        scored = self.verdicts_today().judgement.score
        assets = scored.assets
        if len(own := np.flatnonzero(assets.protections.tags == tag)):
            return age_and_rates(scored, own)[own[0]].sentences
        served = served_by(assets, np.flatnonzero(assets.jobs.tags == tag))
        return of_a_subsystem(age_and_rates(scored, served).values()).sentences

    def change_totals(self) -> dict[str, int]:
        counts = Counter(self.plan.intervals["change"])
        return {
            word: counts[word] for word in ("withdrawn", "longer", "same", "shorter", "unknown")
        }

    def findings(self) -> list[ExceptionRows]:
        """Return the exceptions by title: broken rules first, and then the commonest."""
        exceptions = self.verdicts_today().plan.exceptions
        groups = exceptions.groupby(["problem", "breaks_rule"], sort=False)
        found = [
            ExceptionRows(str(problem), bool(breaks), rows) for (problem, breaks), rows in groups
        ]
        return sorted(found, key=lambda each: (not each.breaks_rule, -len(each.rows)))

    def sweep(self, tag: str, function: str = "") -> Sweep | None:
        return sweep(self.plan, tag, function, date.today())

    def wall_trend(self, tag: str) -> WallTrend | None:
        """Return a line's readings and their trend, with every record up to this month."""
        return wall_trend(self.verdicts_today().judgement.score, tag)

    def pin_obstacle(self, tag: str, full: int, partial: int | None) -> str:
        return pin_obstacle(baseline_of(self.plan.site, self.plan).assets.jobs, tag, full, partial)

    def linked_assets(self, tag: str) -> list[str]:
        return linked_assets(self.plan, tag)


def has_the_same_figures(site: Site, other: Site) -> bool:
    """Return whether two sites differ at most in their justifications and approvals."""
    tables = (name for name in TABLES if name not in ("justifications", "approvals"))
    settings = replace(site.settings, format_version=other.settings.format_version)
    return settings == other.settings and all(
        site.table(name).equals(other.table(name)) for name in tables
    )


def is_no_worse(plan: Plan, other: Plan) -> bool:
    """Return whether `plan` is as good as `other`, by the aim that `other` was planned for."""
    facts, aim = plan.summary, other.summary
    # Intervals that were only scored need not keep a pin.
    origins = ("planner", "given") if other.site.pins.empty else ("planner",)
    if facts["input_digest"] != aim["input_digest"] or facts["intervals_from"] not in origins:
        return False
    if aim.get("approved_only") and not facts.get("approved_only"):
        return False

    def total(each: Plan, name: str) -> float:
        return cast(float, each.summary.get(name))

    if (limit := aim.get("limit")) and total(plan, limit["on"]) > limit["amount"]:
        return False

    def rank(each: Plan) -> tuple[float, ...]:
        broken = each.exceptions["breaks_rule"].sum()
        return each.summary["shortfall_hours"], broken, total(each, aim["minimised"])

    return rank(plan) <= rank(other)


def carried_over(plan: Plan, site: Site) -> Plan:
    """Return the plan's intervals and dates, with every figure worked out for `site`.

    If only justifications or approvals differ, the plan keeps its reasons. Raises InputError if it
    does not fit the site's assets.
    """
    if has_the_same_figures(site, plan.site):
        summary = plan.summary | {"input_digest": site.digest}
        if site.digest != plan.site.digest:
            summary.pop("alarp_cases", None)
        return with_current_approvals(replace(plan, site=site, summary=summary))
    if plan.summary.get("intervals_from") == "today":
        return evaluate(site)
    return scored_again(plan, site)


def scored_again(plan: Plan, site: Site) -> Plan:
    return evaluate(site, intervals=plan.intervals, schedule=plan.schedule)
