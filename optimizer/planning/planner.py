"""From a site to a plan."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event
from typing import Any

import pandas as pd

from optimizer.candidates.options import find_candidates
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.wording import money_text
from optimizer.planning.replanning import EarlierPlan
from optimizer.planning.selection import Selection, select
from optimizer.planning.site_limits import SiteLimit, select_within
from optimizer.results import reasons
from optimizer.results.plan import Plan
from optimizer.results.tables import build_plan
from optimizer.scoring import findings
from optimizer.scoring.score import Score, score_today
from optimizer.solver.control import PATIENT_ROUNDS, Control, Progress, relative_gap
from portfolios.schema.problems import InputError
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
    """Choose every asset's intervals and test dates.

    The search ends when the cost is proven within the fraction `gap` of the least, when its effort
    is spent, at the time limit, or when `stop` is set. At most one of these may be given:
    `earlier`, a plan to change as little as possible; `max_risk`, a cap on the risk a year;
    `budget`, a spend a year for which to find the least risk. An amount may be "today".
    """
    if sum(each is not None for each in (earlier, max_risk, budget)) > 1:
        raise InputError("Give only one of an earlier plan, a risk cap and a budget.")
    control = Control(stop=stop or Event(), on_progress=on_progress)
    if gap is not None:
        if not 0 <= gap < 1:
            raise InputError(f"The gap is a fraction from 0 to below 1, such as 0.001; not {gap}.")
        control = replace(control, gap=gap, rounds=PATIENT_ROUNDS)
    if time_limit_seconds is not None:
        if not time_limit_seconds >= 0:
            raise InputError(
                f"The time limit must be zero or more seconds, not {time_limit_seconds}."
            )
        control = replace(control, deadline=time.monotonic() + time_limit_seconds)

    control.report("Evaluating policies")
    assets, today = Assets(site), score_today(site)
    limit = _limit("risk_per_year", max_risk, today) or _limit("spend_per_year", budget, today)
    candidates = find_candidates(assets)
    moved_by, changes = pd.Series([reasons.CREW_HOURS] * len(assets)), None
    if earlier is not None:
        before = EarlierPlan(assets, earlier)
        chosen = before.replan(candidates, control)
        moved_by = moved_by.mask(before.keeps_policy(chosen.score), reasons.EARLIER_PLAN)
        changes = before.changes(chosen.score)
    elif limit:
        chosen = select_within(assets, candidates, limit, control)
        moved_by = reasons.moved_by_limit(candidates, chosen.option, limit.capped)
    else:
        chosen = select(assets, candidates, candidates.assessment.cost_per_year, control)
    facts = _solver_facts(chosen, limit, control)
    _require_sound(chosen.score)

    control.report("Writing reasons")
    details = assets.details(chosen.score.policies)
    explained = reasons.explain_plan(assets, candidates, chosen.option, details, moved_by)
    if changes is not None:
        facts |= {"changes_from_earlier_plan": len(changes), "stopped_by": "fewest changes"}
    prices = None if limit else chosen.hour_prices
    result = build_plan(chosen.score, today, details, explained, facts, prices)
    if limit and not limit.is_kept(chosen.score):
        missed = findings.Finding("limit out of reach", [facts["limit"]["text"]])
        exceptions = pd.concat([findings.tabulate(assets, [missed]), result.exceptions])
        result = replace(result, exceptions=exceptions.reset_index(drop=True))
    return replace(result, replan_changes=changes)


def _limit(capped: str, amount: float | str | None, today: Score) -> SiteLimit | None:
    if amount is None:
        return None
    if str(amount).strip().casefold() == "today":
        return SiteLimit(capped, getattr(today, capped))
    try:
        number = float(amount)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(
            f"The cap on {capped} must be an amount such as 150000, or today; not {amount!r}."
        )
    return SiteLimit(capped, number)


def _solver_facts(chosen: Selection, limit: SiteLimit | None, control: Control) -> dict[str, Any]:
    scored, currency = chosen.score, chosen.score.assets.site.settings.currency
    minimised = limit.minimised if limit else "cost_per_year"
    achieved = getattr(scored, minimised)
    if chosen.bound > achieved * (1 + 1e-6) + 1e-3:
        raise RuntimeError(f"Internal error: the bound {chosen.bound} is above {achieved}.")
    bound = min(chosen.bound, achieved)
    gap = relative_gap(achieved, bound)
    which = "No plan" + (" within the limit" if limit else "")
    which += " that lacks no more hours" if scored.shortfall_hours.any() else ""
    facts: dict[str, Any] = {
        "intervals_from": "planner",
        "minimised": minimised,
        "lower_bound": bound,
        "gap": gap,
        "gap_meaning": (
            f"{which} on the planner's calendars has a {minimised.removesuffix('_per_year')} below "
            f"{money_text(bound, currency)} a year, so this one is within {gap:.3%} of the best."
        ),
        "stopped_by": control.cut_short_by() or ("gap" if gap <= control.gap + 1e-8 else "effort"),
    }
    if limit:
        reached, kept = getattr(scored, limit.capped), limit.is_kept(scored)
        text = (
            f"The cap of {money_text(limit.amount, currency)} on {limit.capped} is "
            f"{'kept, at' if kept else 'out of reach: the nearest found is'} "
            f"{money_text(reached, currency)}."
        )
        facts["limit"] = {
            "on": limit.capped,
            "amount": limit.amount,
            "reached": reached,
            "kept": kept,
            "text": text,
        }
    return facts


def _require_sound(scored: Score) -> None:
    """The scorer may find only what the site makes unavoidable. Anything else is our fault."""
    assets, found = scored.assets, scored.findings
    found = found[found["breaks_rule"]]
    excused = found["problem"].isin([findings.TARGET_MISSED, findings.HOURS_MISSING])
    # Shutdowns can rule out a lock, a limit, or a catch-up for an asset with no last test.
    excused |= found["tag"].isin(assets.tags[assets.needs_shutdown]) & found["problem"].isin(
        [findings.LOCK_BROKEN, findings.OUTSIDE_LIMITS, findings.LATE]
    )
    if not excused.all():
        raise RuntimeError(f"Internal error: the plan breaks its own rules.\n{found[~excused]}")
