"""Make a plan from a site, in one of three modes."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Event

import pandas as pd

from optimizer.judge.score import Score, score_today
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.planning.approved_only import hold_to_approvals, within_approvals
from optimizer.planning.catch_up import CatchUp
from optimizer.planning.choices import Choices, find_choices
from optimizer.planning.crowding import solved_on_enough_dates
from optimizer.planning.early_overhauls import with_earlier_plans_overhauls
from optimizer.planning.early_tests import with_earlier_plans_tests
from optimizer.planning.early_work import early_work
from optimizer.planning.finishing import finished_plan
from optimizer.planning.first_tests import (
    hasten_late_layers,
    hasten_late_tests,
    keeping_shared_waits,
    spread_unknown_tests,
)
from optimizer.planning.levelling import level_workload
from optimizer.planning.limit_search import select_within
from optimizer.planning.moves import take_cheaper_options
from optimizer.planning.pins import Pins, pinned_assets
from optimizer.planning.replanning.changes import list_changes
from optimizer.planning.replanning.earlier_plan import EarlierPlan
from optimizer.planning.replanning.freezing import with_frozen_months
from optimizer.planning.replanning.repair import repair_plan, repair_within_limit
from optimizer.planning.replanning.revision import as_next_revision
from optimizer.planning.selection import Selection, select
from optimizer.planning.site_limits import SiteLimit, site_limit
from optimizer.planning.undated_tests import spreading_undated_tests
from optimizer.planning.waits import keeping_own_waits
from optimizer.results import reasons
from optimizer.results.hazard_reasons import HazardReasons
from optimizer.results.plan import Plan
from optimizer.results.rescoring import with_score_kept
from optimizer.solver.control import PATIENT_ROUNDS, Control, Progress
from portfolios.schema.problems import InputError
from portfolios.site import Site

# Settling, explaining and writing a plan take about this many times as long as evaluating the
# policies, at any size. More ends a run further before its time limit, with less search.
_FINISHING_TO_EVALUATING = 4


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
    approved_only: bool = False,
) -> Plan:
    """Choose the intervals and dates of every test on a site, at the least cost a year.

    docs/planning.md explains the options, and docs/plan-format.md the rules and the cost.

    Parameters:
        site: The site, or the path of its folder or workbook.
        gap: Stop once the cost is proven within this fraction of the least, such as 0.001. Naming
            one allows several times the usual effort.
        time_limit_seconds: Stop searching after this long, and finish the best plan found.
        earlier: A plan, or the path of its folder, to change as little as possible. It may be
            combined with `max_risk` or `budget`.
        max_risk: A cap on the risk a year: an amount of money, or "today" for today's risk.
        budget: A spend a year for which to find the least risk: an amount, or "today".
        pins: By tag, the full and the partial interval that its test must have, in months. None is
            no such test: `{"PSV-104": (24, None)}`. They hold for this plan alone, on top of those
            in the site's pins table.
        on_progress: A function that is called with a `Progress` at each stage of the work.
        stop: Set this event, from any thread, to finish early with the best found so far.
        freeze_months: With `earlier`, keep its tests in this many first months as they are. A
            missed test is still added, and what a target needs still changes; both are listed.
        limit_includes_writing: Stop searching early enough that finishing the plan and a call of
            `write` also fit within `time_limit_seconds`, as nearly as can be foreseen.
        approved_only: Relax no test beyond what the site's approvals allow, which gives the
            programme to issue now. A pin that goes further is left out.

    Returns:
        The plan. Where a target or a crew's hours cannot be kept, no error is raised: it is the
        nearest plan found, its `meets_all_rules` is False, and its `exceptions` say why.

    Raises:
        InputError: An option is out of range, a pin names no asset, or both `max_risk` and `budget`
            are given.

    Example:
        >>> pinned = proofplan.plan(site, pins={"PSV-104": (12, None)})
        >>> pinned.intervals.query("tag == 'PSV-104'")["full_interval_months"].tolist()
        [12]
        >>> pinned.meets_all_rules
        True
    """
    _check_options(earlier, freeze_months, max_risk, budget)
    site = site if earlier is None else keeping_credits(site, earlier.intervals)
    control = _control(gap, time_limit_seconds, on_progress, stop)

    control.report("Evaluating policies")
    started, assets = time.monotonic(), pinned_assets(site, pins)
    if approved_only:
        hold_to_approvals(assets)
    today = score_today(site, assets)
    limit = site_limit(max_risk, budget, today)
    issued = None if earlier is None else EarlierPlan(assets, earlier, freeze_months)
    choices = spreading_undated_tests(keeping_own_waits(find_choices(assets)), today, issued)
    if limit_includes_writing:
        control = control.sooner_by(_FINISHING_TO_EVALUATING * (time.monotonic() - started))

    if issued:
        return _replan(choices, today, issued, limit, control)
    if limit:
        return _plan_within_limit(choices, today, limit, control)
    return _plan_at_least_cost(choices, today, control)


def least_cost_score(site: Site) -> Score:
    """Return the score of the intervals that `plan` chooses, before any work is levelled."""
    assets = pinned_assets(site, None)
    choices = keeping_own_waits(find_choices(assets))
    return _least_cost(choices, score_today(site, assets), Control())[1].score


def _least_cost(choices: Choices, today: Score, control: Control) -> tuple[Choices, Selection]:
    def choose(offered: Choices) -> Selection:
        cost = offered.candidates.assessment.cost_per_year
        return take_cheaper_options(offered, select(offered, cost, control))

    solve = partial(_with_catch_up, today=today, choose=choose)
    choices, chosen = solved_on_enough_dates(choices, solve, control)
    return keeping_shared_waits(choices, _settle_first_tests(choices, chosen), choose)


def _plan_at_least_cost(choices: Choices, today: Score, control: Control) -> Plan:
    choices, chosen = _least_cost(choices, today, control)
    moved_by = pd.Series([reasons.CREW_HOURS] * len(choices.assets.jobs))
    return _levelled_plan(choices, chosen, today, moved_by, None, control)


def _plan_within_limit(choices: Choices, today: Score, limit: SiteLimit, control: Control) -> Plan:
    choose = partial(select_within, limit=limit, control=control)
    solve = partial(_with_catch_up, today=today, choose=choose)
    choices, chosen = solved_on_enough_dates(choices, solve, control, limit)
    if limit.is_kept((settled := _settle_first_tests(choices, chosen)).score):
        chosen = settled
    choices, chosen = keeping_shared_waits(choices, chosen, choose, limit)
    as_planned = HazardReasons(chosen.score, choices.limits, chosen.option).limits
    moved_by = reasons.moved_by_limit(as_planned, chosen.option, limit.capped)
    return _levelled_plan(choices, chosen, today, moved_by, limit, control)


def _levelled_plan(
    choices: Choices,
    chosen: Selection,
    today: Score,
    moved_by: "pd.Series[str]",
    limit: SiteLimit | None,
    control: Control,
) -> Plan:
    choices, level = level_workload(choices, chosen, limit)
    level = replace(level, levelling=early_work(chosen.score, level.score))
    life_before, life = (each.score.early_overhaul_spend_per_year for each in (chosen, level))
    moved_by = moved_by.mask(life > life_before, reasons.LEVEL_WORK)
    return _with_score_kept(finished_plan(choices, level, today, moved_by, limit, control), level)


def _replan(
    choices: Choices, today: Score, earlier: EarlierPlan, limit: SiteLimit | None, control: Control
) -> Plan:
    choose = partial(repair_plan, earlier=earlier, control=control)

    def solve(offered: Choices) -> tuple[Choices, Selection]:
        offered = with_frozen_months(offered, earlier) if earlier.frozen_months else offered
        return _with_catch_up(offered, today, choose, earlier)

    choices = with_earlier_plans_overhauls(with_earlier_plans_tests(choices, earlier), earlier)
    choices, repaired = solved_on_enough_dates(choices, solve, control, only_for_hours=True)
    choices, repaired = keeping_shared_waits(choices, hasten_late_layers(choices, repaired), choose)
    chosen, moved_by = repaired, pd.Series([reasons.CREW_HOURS] * len(choices.assets.jobs))
    if limit:
        chosen = repair_within_limit(choices, limit, repaired, control)
        afresh = partial(select_within, limit=limit, control=control)
        choices, chosen = keeping_shared_waits(choices, chosen, afresh, limit)
        cause = reasons.RISK_CAP if limit.capped == "risk_per_year" else reasons.BUDGET
        moved_by[~chosen.score.policies.same_as(repaired.score.policies)] = cause
    moved_by[earlier.same_policy(chosen.score.policies)] = reasons.EARLIER_PLAN
    in_force = earlier.as_in_force(today, chosen.score)
    made = finished_plan(choices, chosen, in_force, moved_by, limit, control)
    chosen = within_approvals(chosen)
    changes = list_changes(earlier, chosen.score, moved_by)
    return _with_score_kept(as_next_revision(made, earlier, chosen, changes), chosen)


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


def _with_catch_up(
    choices: Choices,
    today: Score,
    choose: Callable[[Choices], Selection],
    earlier: EarlierPlan | None = None,
) -> tuple[Choices, Selection]:
    """Choose with each urgent test in its month, unless that alone makes a crew lack hours.

    Return the choices that were used, and the selection from them.
    """
    restricted = CatchUp(choices, today, earlier).restricted()
    chosen = choose(restricted)
    if restricted is choices or not (lacking := chosen.score.shortfall_hours.sum()):
        return restricted, chosen
    free = choose(choices)
    cut_short_by = chosen.cut_short_by or free.cut_short_by
    if free.score.shortfall_hours.sum() < lacking - 1e-6:
        return choices, replace(free, cut_short_by=cut_short_by)
    return restricted, replace(chosen, cut_short_by=cut_short_by)


def _with_score_kept(made: Plan, chosen: Selection) -> Plan:
    """Keep the plan's score for later questions, unless pins or approvals narrowed its options."""
    assets = chosen.score.assets
    is_narrowed = assets.jobs.pinned or assets.requested_caps
    return made if is_narrowed else with_score_kept(made, chosen.score)


def _settle_first_tests(choices: Choices, chosen: Selection) -> Selection:
    spread = spread_unknown_tests(choices, chosen)
    return hasten_late_layers(choices, hasten_late_tests(choices, spread))
