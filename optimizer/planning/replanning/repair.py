"""Make an earlier plan keep the rules of the site as it is now, with few changes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.planning.choices import Choices
from optimizer.planning.crew_problems import CrewPart, shared_solver, split_by_crew
from optimizer.planning.criteria_shares import CriteriaShares
from optimizer.planning.limit_search import select_within
from optimizer.planning.replanning.earlier_plan import EarlierPlan
from optimizer.planning.selection import Selection, selection_of
from optimizer.planning.site_limits import SiteLimit, brought_within
from optimizer.solver.control import Control
from optimizer.solver.problem import Columns
from optimizer.solver.repair import repair
from optimizer.solver.shared_solver import SharedSolver
from optimizer.solver.solve import Solution
from portfolios.schema.months import month_names


def repair_plan(choices: Choices, earlier: EarlierPlan, control: Control) -> Selection:
    """Return the selection nearest to the earlier plan that keeps the limits and crews' hours."""
    cost, criteria = choices.candidates.assessment.cost_per_year, choices.criteria
    if criteria is None:
        return _repaired(choices, cost, earlier, control)
    parts, kept = split_by_crew(choices, cost), earlier.same_policy(choices.candidates.policies)
    shares = CriteriaShares(choices, parts, criteria, kept=kept)
    if shares.is_idle:
        return _repaired(choices, cost, earlier, control)
    change_price = max(part.problem.shortfall_price for part in parts) + shares.priced.cost_of(
        shares.chosen
    )
    offered = shares.shares_near(cost + change_price * ~kept, control.with_grace())
    found = _repaired(offered, cost + shares.priced.marginal_costs(shares.chosen), earlier, control)
    shares.share_out(_hour_prices(earlier), replace(control, rounds=0))
    return replace(found, bound=shares.bound(found.score.shortfall_hours))


def _repaired(
    choices: Choices, cost: FloatArray, earlier: EarlierPlan, control: Control
) -> Selection:
    candidates, book, codes = choices.candidates, choices.candidates.book, earlier.month_codes
    same_policy = earlier.same_policy(candidates.policies)
    calendar_prints = book.partial @ codes[0] + book.full @ codes[1]
    overhaul_prints = (candidates.bookings.is_booked @ codes[2])[candidates.booking]
    earlier_prints = earlier.fingerprints(earlier.tests, earlier.overhauls)
    parts = split_by_crew(choices, cost)
    offered = [np.arange(len(part.options)) for part in parts]
    graceful = control.with_grace()  # to give up at once would change far more, and no sooner
    if shared := shared_solver(choices, parts, control):
        change_price = max(part.problem.shortfall_price for part in parts)
        costs = [part.problem.cost + change_price * ~same_policy[part.options] for part in parts]
        offered = shared.shares_near(np.concatenate(costs), graceful)

    chosen = []
    for part, options in zip(parts, offered, strict=True):
        control.report("Mending the earlier plan")
        problem, kept = part.problem.with_options(options), same_policy[part.options[options]]
        columns = problem.columns_of(np.flatnonzero(kept))
        prints = calendar_prints[part.calendars[columns.calendar]]
        prints += overhaul_prints[part.options[options][columns.option]]
        unchanged = columns.take(np.flatnonzero(prints == earlier_prints[part.jobs[columns.job]]))
        repaired = repair(problem, kept, unchanged, graceful)
        chosen.append(replace(repaired, option=options[repaired.option]))
    cut_short_by = graceful.cut_short_by()
    solution = _with_bound(parts, chosen, shared, _hour_prices(earlier), control)
    return replace(selection_of(choices, parts, solution), cut_short_by=cut_short_by)


def repair_within_limit(
    choices: Choices, limit: SiteLimit, repaired: Selection, control: Control
) -> Selection:
    """Bring a re-plan within the limit, one job at a time. If that fails, solve again."""
    if moved := brought_within(choices, limit, repaired, control):
        return moved
    afresh = select_within(choices, limit, control)
    return replace(afresh, cut_short_by=repaired.cut_short_by or control.cut_short_by())


def _with_bound(
    parts: list[CrewPart],
    chosen: list[Columns],
    shared: SharedSolver | None,
    hour_prices: FloatArray,
    control: Control,
) -> Solution:
    """Return the chosen columns with a lower bound on the cost, which is true at any prices."""
    problems = [part.problem for part in parts]
    prices = [np.minimum(hour_prices[part.crew], part.problem.shortfall_price) for part in parts]
    missing = [p.shortfall_of(own) for p, own in zip(problems, chosen, strict=True)]
    if shared:
        shared.share_out_targets(prices, control)
        return Solution(chosen, shared.bound(missing), prices)
    bound = sum(
        max(problem.least_cost, problem.bound(own) - problem.value_of_extra_hours(own, hours))
        for problem, own, hours in zip(problems, prices, missing, strict=True)
    )
    return Solution(chosen, bound, prices)


def _hour_prices(earlier: EarlierPlan) -> FloatArray:
    """Return the earlier plan's price of an hour, by crew and month; 0 where it has none."""
    crews, load = earlier.jobs.crews, earlier.plan.crew_load
    prices = np.zeros_like(crews.normal_hours)
    if {"crew", "month", "hour_price_per_year"} <= set(load):
        # People format this table and add totals. A price that is lost only weakens the bound.
        names = month_names(range(prices.shape[1]), earlier.jobs.settings.start)
        crew = crews.names.get_indexer(pd.Index(load["crew"]))
        month = pd.Index(names).get_indexer(pd.Index(load["month"]))
        given = pd.to_numeric(load["hour_price_per_year"], errors="coerce").to_numpy(float)
        usable = (crew >= 0) & (month >= 0) & (given > 0)
        prices[crew[usable], month[usable]] = given[usable]
    return prices
