"""One option and one calendar for every asset, chosen under the crews' hours."""

from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.candidates.options import Candidates
from optimizer.evaluators.assets import Assets
from optimizer.planning.crew_problems import CrewPart, join_choices, split_by_crew
from optimizer.scoring.score import Score, score
from optimizer.solver.control import Control
from optimizer.solver.solve import CrewSolution, solve


@dataclass(frozen=True)
class Selection:
    option: IntArray  # each asset's, among the candidates
    calendar: IntArray
    score: Score
    bound: float  # on what was minimised, for any plan that lacks no more hours than this one
    hour_prices: FloatArray  # crew by month


def select(
    assets: Assets,
    candidates: Candidates,
    cost: FloatArray,
    control: Control,
    overtime_weight: float = 1.0,
) -> Selection:
    """Minimise the chosen candidates' `cost`, plus the overtime premium times its weight."""
    parts = split_by_crew(assets, candidates, cost, overtime_weight)
    solutions = solve([part.problem for part in parts], control)
    return selection_of(assets, candidates, parts, solutions)


def selection_of(
    assets: Assets, candidates: Candidates, parts: list[CrewPart], solutions: list[CrewSolution]
) -> Selection:
    option, calendar = join_choices(parts, [each.chosen for each in solutions])
    prices = np.zeros_like(assets.crews.normal_hours)
    prices[[part.crew for part in parts]] = [each.prices for each in solutions]
    scored = score(assets, candidates.policies.take(option), candidates.book.schedule(calendar))
    return Selection(option, calendar, scored, sum(each.bound for each in solutions), prices)
