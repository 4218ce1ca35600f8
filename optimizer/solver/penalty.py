"""What a month's load costs, as the local search sees it."""

from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray
from optimizer.solver.problem import HOURS_TOLERANCE, CrewProblem


@dataclass(frozen=True)
class Penalty:
    """A broken line in the month's load less its `origin`."""

    origin: FloatArray
    hours: FloatArray
    cost: FloatArray


def exact_penalty(problem: CrewProblem, shortfall_price: float | None = None) -> Penalty:
    limit = float(problem.overtime_hours[0]) + HOURS_TOLERANCE / 2
    at_limit = limit * problem.overtime_price
    beyond = at_limit + problem.most_hours * (shortfall_price or problem.shortfall_price)
    hours = np.array([0, limit, limit + problem.most_hours])
    return Penalty(problem.normal_hours, hours, np.array([0, at_limit, beyond]))


def smooth_penalty(problem: CrewProblem, prices: FloatArray, stiffness: float) -> Penalty:
    """The augmented Lagrangian: an hour costs its month's price where the month is just full,
    and `stiffness` more for each hour past that, up to what the hour truly costs."""
    longest_test = float(problem.peak_hours.max())
    corners = _corners(problem, stiffness)
    near = min(corners[2] + prices.max() / stiffness + 3 * longest_test + 1, corners[3])
    knots = (
        np.linspace(0, corners[1], 24),
        np.linspace(corners[2], near, 200),
        np.geomspace(near, corners[3] + problem.most_hours, 24),
    )
    hours = np.unique(np.concatenate(knots))
    slope = _slope(problem, hours, stiffness)
    cost = np.concatenate([[0], np.cumsum(np.diff(hours) * (slope[1:] + slope[:-1]) / 2)])
    return Penalty(problem.normal_hours - prices / stiffness, hours, cost)


def marginal_prices(
    problem: CrewProblem, prices: FloatArray, stiffness: float, load: FloatArray
) -> FloatArray:
    """What one more hour costs at this load, under the smooth penalty."""
    return _slope(problem, load - problem.normal_hours + prices / stiffness, stiffness)


def _slope(problem: CrewProblem, hours: FloatArray, stiffness: float) -> FloatArray:
    prices = [0, problem.overtime_price, problem.overtime_price, problem.shortfall_price]
    return np.interp(hours, _corners(problem, stiffness), prices)


def _corners(problem: CrewProblem, stiffness: float) -> FloatArray:
    rise = problem.shortfall_price - problem.overtime_price
    steps = [0, problem.overtime_price / stiffness, problem.overtime_hours[0], rise / stiffness]
    return np.cumsum(steps)
