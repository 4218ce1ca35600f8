"""Choose an option and a calendar for every job, under the crews' hours and shared targets."""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.judge.deferral_rules import hours_of_later_deferrals
from optimizer.judge.score import Score, score
from optimizer.planning.choices import Choices
from optimizer.planning.crew_problems import CrewPart, shared_solver, split_by_crew
from optimizer.planning.criteria_shares import CriteriaShares
from optimizer.solver.control import Control
from optimizer.solver.shared_solver import PRICE_STEP
from optimizer.solver.solve import Solution, solve
from portfolios.schema.outputs.summary import Levelling

UNFORESEEN_SHARE = 0.003  # of the cost; less spends more rounds on new prices of an hour


@dataclass(frozen=True)
class Selection:
    """A selection is an option and a calendar for each job, with their score and a lower bound."""

    option: IntArray  # each job's, among the candidates
    calendar: IntArray
    score: Score
    bound: float  # on what was minimised, for any plan that lacks no more hours than this one
    hour_prices: FloatArray  # crew by month
    levelling: Levelling | None = None  # what the summary says of any early tests
    capped_bound: float = 0.0  # on the capped figure, where a site's limit is not kept
    cut_short_by: str | None = None  # what ended the repair of an earlier plan, if it ended early


def select(
    choices: Choices,
    cost: FloatArray,
    control: Control,
    overtime_weight: float = 1.0,
    event_prices: FloatArray | None = None,
) -> Selection:
    """Minimise the chosen candidates' `cost`, plus the overtime premium times its weight.

    Each event of a hazard adds its price, which is its weighted harm if none is given.
    """
    parts = split_by_crew(choices, cost, overtime_weight)
    if choices.criteria is None:
        return _solved(choices, parts, control)
    if (shares := CriteriaShares(choices, parts, choices.criteria, event_prices)).is_idle:
        return _solved(choices, parts, control)

    def rank(each: Selection) -> tuple[float, float]:
        total = cost[each.option].sum() + overtime_weight * each.score.overtime_premium_per_year
        missing = round(float(each.score.shortfall_hours.sum()), 6)
        return missing, float(total + shares.priced.cost_of(each.option))

    prices, found = shares.first_prices(control), list[Selection]()
    for _ in range(control.rounds):
        offered = shares.share_out(prices, control)
        priced = cost + shares.priced.marginal_costs(shares.chosen)
        own = split_by_crew(offered, priced, overtime_weight)
        found.append(latest := _solved(offered, own, control.without_figures()))
        missing, total = rank(latest)
        # Other prices help only where the crews' hours have cost more than these foresaw.
        unforeseen = total - shares.foreseen
        if control.should_stop() or not (missing or unforeseen > UNFORESEEN_SHARE * total):
            break
        prices = prices + PRICE_STEP * (latest.hour_prices - prices)
    best = min(found, key=rank)
    return replace(best, bound=min(shares.bound(best.score.shortfall_hours), rank(best)[1]))


def _solved(choices: Choices, parts: list[CrewPart], control: Control) -> Selection:
    if shared := shared_solver(choices, parts, control):
        solution = shared.solve()
    else:
        solution = solve([part.problem for part in parts], control)
    return selection_of(choices, parts, solution)


def selection_of(choices: Choices, parts: list[CrewPart], solution: Solution) -> Selection:
    """Return the crews' solution in the site's numbers, with its score."""
    option, calendar = np.empty((2, len(choices.assets.jobs)), np.int64)
    for part, chosen in zip(parts, solution.chosen, strict=True):
        option[part.jobs] = part.options[chosen.option]
        calendar[part.jobs] = part.calendars[chosen.calendar]
    prices = np.zeros_like(choices.assets.jobs.crews.normal_hours)
    prices[[part.crew for part in parts]] = solution.prices
    jobs = choices.assets.jobs
    # The hours that were kept free may have cost overtime, which this score does not count.
    reserved = hours_of_later_deferrals(jobs).sum(axis=1)
    bound = solution.bound - jobs.crews.premium_per_year @ reserved
    return Selection(option, calendar, score_of(choices, option, calendar), float(bound), prices)


def score_of(choices: Choices, option: IntArray, calendar: IntArray) -> Score:
    candidates = choices.candidates
    return score(
        choices.assets,
        candidates.policies.take(option),
        candidates.book.schedule(calendar),
        candidates.bookings.overhauls(candidates.booking[option]),
    )
