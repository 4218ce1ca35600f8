"""Where intervals could go after further reviews, and what the site's guard-rails cost."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.site_rules import LONGEST_STEP, Rail
from optimizer.assets.wording import policy_text
from optimizer.candidates.limits import Limits, RunningTotals
from optimizer.presentation.blanks import months_or_blank
from portfolios.schema.outputs.summary import PlanningFacts

_SAME_COST = 1e-6  # a year


def with_rails_lifted(
    reasons: pd.DataFrame, limits: Limits, chosen: IntArray
) -> tuple[pd.DataFrame, PlanningFacts]:
    """Return the reasons with each job's eventual intervals, and the guard-rails' cost a year.

    Both leave out the crews' limits, and change one job at a time within every target.
    """
    assets, candidates = limits.assets, limits.candidates
    practice = assets.site.settings.practice
    if not (
        practice.target_margin or practice.change_cost or any(r.is_practice for r in assets.rails)
    ):
        return reasons, {}
    policies, found = candidates.policies, candidates.assessment
    cost = found.cost_per_year - assets.jobs.change_spend_per_year(policies)

    def keeping(rails: list[Rail]) -> BoolArray:
        kept = found.holds(found.outcomes.good_practice)
        for rail in rails:
            kept &= rail.excess(policies) == 0
        return kept | candidates.allowed

    railed = _cheapest_from(limits, chosen, candidates.allowed, found.cost_per_year)
    stepless = keeping([rail for rail in assets.rails if rail.name != LONGEST_STEP])
    eventual = _cheapest_from(limits, railed, stepless, found.cost_per_year)
    no_margin = replace(limits, most_used=np.maximum(limits.most_used, 1))
    free = keeping([rail for rail in assets.rails if not rail.is_practice])
    unrailed = _cheapest_from(no_margin, eventual, free, cost)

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
        guard_rails_cost_per_year=float(cost[railed].sum() - cost[unrailed].sum()),
        intervals_that_could_go_further=int(further.sum()),
    )
    return reasons.assign(reason=reasons["reason"] + later, **columns), facts


def _cheapest_from(
    limits: Limits, start: IntArray, offered: BoolArray, cost: FloatArray
) -> IntArray:
    """Return each job's option after taking the greatest savings until no single change pays."""
    job, tally = limits.candidates.policies.job, RunningTotals(limits, start)
    while True:
        best = limits.candidates.cheapest(
            offered & limits.options_that_fit(limits.used_by(tally.choice)), cost
        )
        saving, moved = cost[tally.choice] - cost[best], False
        hopeful = best[(saving > _SAME_COST) & offered[best]]
        for option in hopeful[np.argsort(-saving[job[hopeful]], kind="stable")].tolist():
            if tally.fits(option):
                tally.take(option)
                moved = True
        if not moved:
            return tally.choice
