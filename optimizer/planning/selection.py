"""Choose an option and a calendar for every job, under the crews' hours and shared targets."""

from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.judge.deferral_rules import hours_of_later_deferrals
from optimizer.judge.score import Score, score
from optimizer.planning.choices import Choices
from optimizer.planning.crew_problems import CrewPart, shared_solver, split_by_crew
from optimizer.solver.control import Control
from optimizer.solver.solve import Solution, solve
from portfolios.schema.outputs.summary import Levelling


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
    choices: Choices, cost: FloatArray, control: Control, overtime_weight: float = 1.0
) -> Selection:
    """Minimise the chosen candidates' `cost`, plus the overtime premium times its weight."""
    parts = split_by_crew(choices, cost, overtime_weight)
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
