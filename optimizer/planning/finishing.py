"""Turn the solver's selection into a plan: check it, explain it, and state its bound."""

from dataclasses import replace

import pandas as pd

from optimizer.analysis.guard_rail_cost import with_site_rules_lifted
from optimizer.assets.findings import (
    BELOW_GOOD_PRACTICE,
    DEFERRED_TOO_LONG,
    FAILURES_ON_RECORD,
    HOURS_MISSING,
    INTOLERABLE,
    LATE_TEST,
    LAYER_FAILED,
    LIMIT_NOT_KEPT,
    LIMIT_OUT_OF_REACH,
    LOCK_BROKEN,
    MARGIN_LOST,
    OUTSIDE_SHUTDOWN,
    PAST_LIFE,
    PAST_TARGET,
    RAIL_BROKEN,
    TARGET_MISSED,
    TOO_LONG,
    TOO_SHORT,
    UNDATED_DEFERRAL,
    Finding,
    of_kind,
)
from optimizer.assets.protections import HORIZON
from optimizer.judge.findings import tabulate
from optimizer.judge.hazard_rules import OF_CRITERIA
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.planning.approved_only import with_held_back_explained, within_approvals
from optimizer.planning.choices import Choices
from optimizer.planning.pins import with_pins_explained
from optimizer.planning.selection import Selection
from optimizer.planning.site_limits import SiteLimit
from optimizer.results import reasons
from optimizer.results.plan import Plan
from optimizer.results.tables import build_plan
from optimizer.solver.control import Control, relative_gap
from portfolios.number_formats import (
    money_text,
    percent_text,
)
from portfolios.schema.outputs.summary import PlanningFacts

_SOMETIMES_UNAVOIDABLE = (
    PAST_TARGET,
    TARGET_MISSED,
    BELOW_GOOD_PRACTICE,
    INTOLERABLE,
    MARGIN_LOST,
    FAILURES_ON_RECORD,
    RAIL_BROKEN,
    PAST_LIFE,
    HOURS_MISSING,
    LAYER_FAILED,
    *OF_CRITERIA,
)
_OF_DEFERRALS = (DEFERRED_TOO_LONG, UNDATED_DEFERRAL, LOCK_BROKEN, TOO_LONG, OUTSIDE_SHUTDOWN)


def finished_plan(
    choices: Choices,
    chosen: Selection,
    today: Score,
    moved_by: "pd.Series[str]",
    limit: SiteLimit | None,
    control: Control,
) -> Plan:
    """Return the plan. `moved_by` names, for each job, what keeps it from its cheapest option."""
    scored = chosen.score
    issued = within_approvals(chosen, limit.minimised) if limit else within_approvals(chosen)
    facts = _solver_facts(issued, limit, control)
    if chosen.levelling:
        facts["levelling"] = chosen.levelling
    _require_sound(scored, choices)

    control.report("Writing reasons")
    details = scored.details
    explained = reasons.explain_plan(scored, choices.limits, chosen.option, details, moved_by)
    explained, rule_facts = with_site_rules_lifted(explained, scored, choices.limits, chosen.option)
    explained = with_pins_explained(explained, scored, details)
    prices = None if limit else chosen.hour_prices
    final = issued.score
    explained = with_held_back_explained(explained, scored, final)
    made = build_plan(final, today, final.details, explained, facts | rule_facts, prices)
    if limit is None or limit.is_kept(final):
        return made
    return _with_limit_missed(made, final.assets, not limit.allows(issued.capped_bound))


def _with_limit_missed(made: Plan, assets: Assets, is_proven: bool) -> Plan:
    kind = LIMIT_OUT_OF_REACH if is_proven else LIMIT_NOT_KEPT
    missed = Finding(kind, [made.summary["limit"]["text"]])
    exceptions = pd.concat([tabulate(assets.jobs, [missed]), made.exceptions])
    return replace(made, exceptions=exceptions.reset_index(drop=True))


def _solver_facts(chosen: Selection, limit: SiteLimit | None, control: Control) -> PlanningFacts:
    """Return what the summary says of the bound, the gap and the limit."""
    scored, currency = chosen.score, chosen.score.assets.site.settings.currency
    minimised = limit.minimised if limit else "cost_per_year"
    achieved = getattr(scored, minimised)
    if chosen.bound > achieved * (1 + 1e-6) + 1e-3:
        raise RuntimeError(f"Internal error: the bound {chosen.bound} is above {achieved}.")
    bound = chosen.bound if chosen.bound < achieved - 1e-6 else achieved  # the rest is rounding
    gap = relative_gap(achieved, bound)
    which = "No plan" + (" within the limit" if limit else "")
    which += " with these pins" if scored.assets.jobs.pinned else ""
    which += " within the approvals" if scored.assets.requested_caps else ""
    which += " that lacks no more hours" if scored.shortfall_hours.any() else ""
    facts: PlanningFacts = {
        "intervals_from": "planner",
        "minimised": minimised,
        "lower_bound": bound,
        "gap": gap,
        "gap_meaning": (
            f"{which} on the planner's calendars has a {minimised.removesuffix('_per_year')} below "
            f"{money_text(bound, currency)} a year, so this one is within "
            f"{percent_text(gap, 3)} of the best."
        ),
        "stopped_by": control.cut_short_by() or ("gap" if gap <= control.gap + 1e-8 else "effort"),
    }
    if scored.assets.requested_caps:
        facts["approved_only"] = True
    if limit:
        reached, kept = getattr(scored, limit.capped), limit.is_kept(scored)
        facts["limit"] = {
            "on": limit.capped,
            "amount": limit.amount,
            "reached": reached,
            "kept": kept,
            "text": limit.outcome(reached, chosen.capped_bound, currency),
        }
    return facts


def _require_sound(scored: Score, choices: Choices) -> None:
    """Raise if the judge finds a broken rule that the site does not make unavoidable."""
    is_over = scored.standing.limit_used > choices.limits.most_used * (1 + 1e-9)
    is_over[:, HORIZON] = False  # a test that has to be late can raise that mean
    if is_over.any():
        raise RuntimeError("Internal error: the plan passes a limit that it could keep.")
    jobs, found = scored.assets.jobs, scored.findings
    found = found[found["breaks_rule"]]
    notices = [each.kind for each in scored.assets.notices()]
    found = found.drop(of_kind(found, *_SOMETIMES_UNAVOIDABLE, *notices).index)
    # Shutdowns can rule out a lock, a limit, or a catch-up for a job with no last test.
    # A deferral that was typed by hand may break a rule whatever the intervals.
    for applies, kinds in (
        (jobs.needs_shutdown, (LOCK_BROKEN, TOO_SHORT, TOO_LONG, LATE_TEST)),
        (jobs.overhauls.needs_shutdown, (LOCK_BROKEN,)),
        (jobs.is_deferred, _OF_DEFERRALS),
    ):
        excused = of_kind(found[found["tag"].isin(jobs.tags[applies])], *kinds)
        found = found.drop(excused.index)
    if len(found):
        raise RuntimeError(f"Internal error: the plan breaks its own rules.\n{found}")
