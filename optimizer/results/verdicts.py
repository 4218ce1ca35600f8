"""Gives a plan's states and findings in any month, for the pages and screens that show them."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from optimizer.judge.as_of import months_after_start
from optimizer.judge.judgement import Judgement, State, judge
from optimizer.judge.score import score_today
from optimizer.results.hazard_tables import hazard_states
from optimizer.results.plan import Plan
from optimizer.results.rescoring import score_of_plan
from portfolios.schema.lookups import has_column
from portfolios.schema.months import month_name


class Verdicts:
    """Judges a plan as of a month, or as of its latest record if that is later."""

    def __init__(self, plan: Plan, month: str = "") -> None:
        start, self._given = plan.site.settings.start, plan
        self.month = max(month, month_name(months_after_start(plan.site, None), start))

    @cached_property
    def judgement(self) -> Judgement:
        plan = self._given
        is_today = plan.summary.get("intervals_from") == "today"
        return judge(score_today(plan.site) if is_today else score_of_plan(plan), self.month)

    @cached_property
    def plan(self) -> Plan:
        """Return the plan with that month's states and findings, and any on the whole plan."""
        plan = self._given
        if plan.summary.get("judged_as_of") == self.month and has_column(plan.intervals, "state"):
            return plan
        states, found = self.judgement.states, self.judgement.findings
        exceptions = found[found["tag"] != ""]
        if has_column(plan.exceptions, "tag"):
            exceptions = pd.concat([plan.exceptions[plan.exceptions["tag"] == ""], exceptions])
        summary = plan.summary.copy()
        summary["judged_as_of"] = self.month
        summary["states"] = {str(each): int((states == each).sum()) for each in State}
        summary["rules_broken"] = int(exceptions["breaks_rule"].sum())
        if (hazards := plan.hazard_frequencies) is not None:
            by_name = dict(
                zip(plan.site.hazards["hazard"], hazard_states(self.judgement), strict=True)
            )
            hazards = hazards.assign(state=hazards["hazard"].map(by_name))
        return replace(
            plan,
            hazard_frequencies=hazards,
            intervals=plan.intervals.assign(state=plan.intervals["tag"].map(states)),
            exceptions=exceptions.reset_index(drop=True),
            summary=summary,
        )


def with_states(plan: Plan) -> Plan:
    """Return the plan itself, unless it lacks states, as one that release 2 saved does."""
    has_them = "states" in plan.summary and has_column(plan.intervals, "state")
    return plan if has_them else Verdicts(plan).plan
