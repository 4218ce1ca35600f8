"""From a site to a plan."""

import time
from collections.abc import Callable
from threading import Event

import pandas as pd

from optimizer.assets import Assets
from optimizer.candidates import find_candidates
from optimizer.results.plan import Plan
from optimizer.results.reasons import CREW_HOURS, explain_plan
from optimizer.results.tables import build_plan
from optimizer.scoring.score import score_today
from optimizer.selection import select
from optimizer.solver.control import DEFAULT_GAP, Control, Progress, relative_gap
from portfolios.site import Site


def plan(
    site: Site,
    *,
    gap: float | None = None,
    time_limit_seconds: float | None = None,
    earlier: Plan | None = None,
    max_risk: float | str | None = None,
    budget: float | str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    deadline = None if time_limit_seconds is None else time.monotonic() + time_limit_seconds
    control = Control(DEFAULT_GAP if gap is None else gap, deadline, stop or Event(), on_progress)
    assets = Assets(site)
    candidates = find_candidates(assets)
    chosen = select(assets, candidates, candidates.assessment.cost_per_year, control)
    details = assets.details(chosen.score.policies)
    moved_by = pd.Series([CREW_HOURS] * len(assets))
    reasons = explain_plan(assets, candidates, chosen.option, details, moved_by)
    gap = relative_gap(chosen.score.cost_per_year, chosen.bound)
    facts = {
        "intervals_from": "planner",
        "lower_bound": chosen.bound,
        "gap": gap,
        "gap_meaning": f"No plan can cost less than {chosen.bound:,.0f}: this one is within {gap:.3%}.",
        "stopped_by": control.cut_short_by() or "gap",
    }
    return build_plan(chosen.score, score_today(site), details, reasons, facts, chosen.hour_prices)
