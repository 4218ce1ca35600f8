"""From a site to a plan."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Event

import pandas as pd

from optimizer.analysis.guard_rail_cost import with_rails_lifted
from optimizer.judge import findings
from optimizer.judge.score import Score, score_today
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.kinds.site_assets import Assets
from optimizer.planning.choices import Choices, find_choices
from optimizer.planning.first_tests import CatchUp, hasten_late_tests, spread_unknown_tests
from optimizer.planning.levelling import levelled, with_early_tests
from optimizer.planning.moves import take_what_pays
from optimizer.planning.pins import Pins, pinned_assets, with_pins_explained
from optimizer.planning.replanning.earlier_plan import EarlierPlan
from optimizer.planning.replanning.freezing import frozen
from optimizer.planning.selection import Selection, select
from optimizer.planning.site_limits import (
    SiteLimit,
    brought_within,
    require_priced_risk,
    select_within,
)
from optimizer.results import reasons
from optimizer.results.plan import Plan
from optimizer.results.rescoring import remembered
from optimizer.results.tables import build_plan
from optimizer.solver.control import PATIENT_ROUNDS, Control, Progress, relative_gap
from portfolios.number_formats import money_text
from portfolios.schema.outputs.summary import PlanningFacts
from portfolios.schema.problems import InputError
from portfolios.site import Site

# Settling, explaining and writing a plan take about this many times as long as evaluating the
# policies, at any size. More ends a run further before its time limit, with less search.
_FINISHING_TO_EVALUATING = 4
_SOMETIMES_UNAVOIDABLE = (
    findings.PAST_TARGET,
    findings.TARGET_MISSED,
    findings.INTOLERABLE,
    findings.MARGIN_LOST,
    findings.FAILURES_ON_RECORD,
    findings.RAIL_BROKEN,
    findings.PAST_LIFE,
    findings.HOURS_MISSING,
)


def plan(
    site: Site,
    *,
    gap: float | None = None,
    time_limit_seconds: float | None = None,
    earlier: Plan | None = None,
    max_risk: float | str | None = None,
    budget: float | str | None = None,
    pins: Pins | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    freeze_months: int = 0,
    limit_includes_writing: bool = False,
) -> Plan:
    """The work of `proofplan.plan`, which explains the options."""
    _check_options(earlier, freeze_months, max_risk, budget)
    site = site if earlier is None else keeping_credits(site, earlier.intervals)
    control = _control(gap, time_limit_seconds, on_progress, stop)

    control.report("Evaluating policies")
    started, assets = time.monotonic(), pinned_assets(site, pins)
    today = score_today(site, assets)
    limit = _limit("risk_per_year", max_risk, today) or _limit("spend_per_year", budget, today)
    if limit:
        require_priced_risk(site, "A risk cap or a budget")
    choices = find_choices(assets)
    reserve_seconds = _FINISHING_TO_EVALUATING * (time.monotonic() - started)
    control = control.sooner_by(reserve_seconds * limit_includes_writing)
    before, changes = None if earlier is None else EarlierPlan(assets, earlier, freeze_months), None
    if before is not None:
        choices = with_early_tests(choices, before)
        choices = frozen(choices, before) if before.frozen_months else choices
    prompt = CatchUp(choices, today, before).restricted()
    moved_by = pd.Series([reasons.CREW_HOURS] * len(assets.jobs))
    if before is not None:
        choices, chosen = _promptly(choices, prompt, partial(before.replan, control=control))
        mended = chosen.score
        if limit:
            chosen, cut_short_by = _mended_within(choices, limit, chosen, control)
            before.cut_short_by = before.cut_short_by or cut_short_by
        for_limit = pd.Series(~chosen.score.policies.same_as(mended.policies))
        cause = reasons.RISK_CAP if max_risk is not None else reasons.BUDGET
        moved_by = moved_by.mask(for_limit, cause).mask(
            before.keeps_policy(chosen.score), reasons.EARLIER_PLAN
        )
        changes = before.changes(chosen.score)
        to_keep = changes["tag"].isin(assets.jobs.tags[for_limit]) & (
            changes["change"] == "interval"
        )
        changes.loc[to_keep, "cause"] = f"To keep the {cause}."
    elif limit:
        choices, chosen = _promptly(
            choices, prompt, lambda each: select_within(each, limit, control)
        )
        if limit.is_kept((settled := _settle_first_tests(choices, chosen)).score):
            chosen = settled
        moved_by = reasons.moved_by_limit(choices.limits, chosen.option, limit.capped)
    else:
        cost = choices.candidates.assessment.cost_per_year
        choices, chosen = _promptly(choices, prompt, lambda each: select(each, cost, control))
        chosen = take_what_pays(choices, chosen)
        chosen = _settle_first_tests(choices, chosen)
    levelling = PlanningFacts()
    if before is None:
        chosen, levelling = levelled(chosen, limit.minimised if limit else "cost_per_year")
    facts = _solver_facts(chosen, limit, control) | levelling
    _require_sound(chosen.score, choices)

    control.report("Writing reasons")
    details = chosen.score.details
    explained = reasons.explain_plan(chosen.score, choices.limits, chosen.option, details, moved_by)
    explained, rail_facts = with_rails_lifted(explained, choices.limits, chosen.option)
    explained = with_pins_explained(explained, chosen.score, details)
    facts |= rail_facts
    prices = None if limit else chosen.hour_prices
    result = build_plan(chosen.score, today, details, explained, facts, prices)
    if before is not None and changes is not None:
        result = before.succeeded_by(result, chosen.score, changes)
    if limit and not limit.is_kept(chosen.score):
        result = _with_limit_missed(result, assets)
    return result if assets.jobs.pinned else remembered(result, chosen.score)


def _mended_within(
    choices: Choices, limit: SiteLimit, mended: Selection, control: Control
) -> tuple[Selection, str | None]:
    """By single moves, or else afresh; and what cut that short, if anything did."""
    if moved := brought_within(choices, limit, mended, control):
        return moved, None
    return select_within(choices, limit, control), control.cut_short_by()


def _with_limit_missed(made: Plan, assets: Assets) -> Plan:
    missed = findings.Finding("limit out of reach", [made.summary["limit"]["text"]])
    exceptions = pd.concat([findings.tabulate(assets.jobs, [missed]), made.exceptions])
    return replace(made, exceptions=exceptions.reset_index(drop=True))


def _check_options(
    earlier: Plan | None, freeze_months: int, max_risk: object, budget: object
) -> None:
    if max_risk is not None and budget is not None:
        raise InputError("Give a risk cap or a budget, not both.")
    if freeze_months and (earlier is None or freeze_months < 0):
        raise InputError(
            "To freeze months, give how many, and the earlier plan that they are from."
        )


def _control(
    gap: float | None,
    time_limit_seconds: float | None,
    on_progress: Callable[[Progress], None] | None,
    stop: Event | None,
) -> Control:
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
    return control


def _promptly(
    choices: Choices, prompt: Choices, choose: Callable[[Choices], Selection]
) -> tuple[Choices, Selection]:
    """With the urgent tests in their months, unless that alone makes a crew lack hours."""
    chosen = choose(prompt)
    if prompt is not choices and (lacking := chosen.score.shortfall_hours.sum()):
        freer = choose(choices)
        if freer.score.shortfall_hours.sum() < lacking - 1e-6:
            return choices, freer
    return prompt, chosen


def _settle_first_tests(choices: Choices, chosen: Selection) -> Selection:
    return hasten_late_tests(choices, spread_unknown_tests(choices, chosen))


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
            f"The cap on {_in_words(capped)} must be an amount such as 150000, or today; "
            f"not {amount!r}."
        )
    return SiteLimit(capped, number)


def _in_words(figure: str) -> str:
    return figure.replace("_per_year", " a year")


def _solver_facts(chosen: Selection, limit: SiteLimit | None, control: Control) -> PlanningFacts:
    scored, currency = chosen.score, chosen.score.assets.site.settings.currency
    minimised = limit.minimised if limit else "cost_per_year"
    achieved = getattr(scored, minimised)
    if chosen.bound > achieved * (1 + 1e-6) + 1e-3:
        raise RuntimeError(f"Internal error: the bound {chosen.bound} is above {achieved}.")
    bound = min(chosen.bound, achieved)
    gap = relative_gap(achieved, bound)
    which = "No plan" + (" within the limit" if limit else "")
    which += " with these pins" if scored.assets.jobs.pinned else ""
    which += " that lacks no more hours" if scored.shortfall_hours.any() else ""
    facts: PlanningFacts = {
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
            f"The cap of {money_text(limit.amount, currency)} on {_in_words(limit.capped)} is "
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


def _require_sound(scored: Score, choices: Choices) -> None:
    """The scorer may find only what the site makes unavoidable. Anything else is our fault."""
    if (scored.standing.limit_used > choices.limits.most_used * (1 + 1e-9)).any():
        raise RuntimeError("Internal error: the plan passes a limit that it could keep.")
    jobs, found = scored.assets.jobs, scored.findings
    found = found[found["breaks_rule"]]
    notices = [each.problem for kind in scored.assets.evaluators for each in kind.notices()]
    excused = found["problem"].isin([*_SOMETIMES_UNAVOIDABLE, *notices])
    # Shutdowns can rule out a lock, a limit, or a catch-up for a job with no last test.
    excused |= found["tag"].isin(jobs.tags[jobs.needs_shutdown]) & found["problem"].isin(
        [findings.LOCK_BROKEN, findings.OUTSIDE_LIMITS, findings.LATE]
    )
    excused |= found["tag"].isin(jobs.tags[jobs.overhauls.needs_shutdown]) & (
        found["problem"] == findings.LOCK_BROKEN
    )
    if not excused.all():
        raise RuntimeError(f"Internal error: the plan breaks its own rules.\n{found[~excused]}")
