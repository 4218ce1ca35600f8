"""Finds where intervals could go after further reviews, and what the site's rules cost."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.site_rules import LONGEST_STEP, IntervalCap
from optimizer.assets.wording import policy_text
from optimizer.candidates.limits import Limits, RunningTotals
from optimizer.judge.option_criteria import option_criteria
from optimizer.judge.score import Score
from optimizer.presentation.blanks import months_or_blank
from portfolios.schema.outputs.summary import PlanningFacts

_SAME_COST = 1e-6  # a year


def with_site_rules_lifted(
    reasons: pd.DataFrame, scored: Score, limits: Limits, chosen: IntArray
) -> tuple[pd.DataFrame, PlanningFacts]:
    """Return the reasons with each job's eventual intervals, and facts for the summary.

    Both leave out the crews' limits, and change one job at a time within every target.
    """
    assets, candidates = limits.assets, limits.candidates
    practice = assets.site.settings.practice
    has_caps = any(cap.is_practice for cap in assets.interval_caps)
    if not (practice.target_margin or practice.change_cost or has_caps):
        return reasons, {}
    policies, found = candidates.policies, scored.priced(candidates.policies, candidates.assessment)
    cost = found.cost_per_year - assets.jobs.change_spend_per_year(policies)

    def keeping(caps: list[IntervalCap]) -> BoolArray:
        kept = found.holds(found.outcomes.good_practice)
        for cap in caps:
            kept &= cap.excess(policies) == 0
        return (kept & ~candidates.held_by_deferral & ~candidates.held_by_wait) | candidates.allowed

    with_rules = _cheapest_from(limits, chosen, candidates.allowed, found.cost_per_year)
    without_step_limit = keeping([cap for cap in assets.planning_caps if cap.name != LONGEST_STEP])
    eventual = _cheapest_from(limits, with_rules, without_step_limit, found.cost_per_year)
    no_margin = replace(limits, most_used=np.maximum(limits.most_used, 1))
    free = keeping([cap for cap in assets.planning_caps if not cap.is_practice])
    without_rules = _cheapest_from(no_margin, eventual, free, cost)

    further = ~candidates.allowed[eventual]
    shown = policies.take(np.where(further, eventual, chosen))
    columns: dict[str, Any] = {
        "could_go_further": further,
        "eventual_full_interval_months": months_or_blank(shown.full_months),
        "eventual_partial_interval_months": months_or_blank(shown.partial_months),
    }
    later = [
        f" After further reviews it could go to {policy_text(shown, job)}." if goes else ""
        for job, goes in enumerate(further.tolist())
    ]
    facts = PlanningFacts(
        guard_rails_cost_per_year=float(cost[with_rules].sum() - cost[without_rules].sum()),
        intervals_that_could_go_further=int(further.sum()),
    )
    return reasons.assign(reason=reasons["reason"] + later, **columns), facts


def _cheapest_from(
    limits: Limits, start: IntArray, offered: BoolArray, cost: FloatArray
) -> IntArray:
    """Return each job's option after taking the greatest savings first, until no change pays."""
    job, criteria = (
        limits.candidates.policies.job,
        option_criteria(limits.assets, limits.candidates),
    )
    tally = RunningTotals(limits, start, criteria.products if criteria else None)
    while True:
        best = limits.candidates.cheapest(offered & tally.fitting(), cost)
        saving, moved = cost[tally.choice] - cost[best], False
        savers = best[(saving > _SAME_COST) & offered[best]]
        for option in savers[np.argsort(-saving[job[savers]], kind="stable")].tolist():
            if tally.fits(option):
                tally.take(option)
                moved = True
        if not moved:
            return tally.choice
