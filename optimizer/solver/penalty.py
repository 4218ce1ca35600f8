"""Put a cost on a month's load, for the local search."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray
from optimizer.solver.problem import HOURS_TOLERANCE, CrewProblem


@dataclass(frozen=True)
class Penalty:
    """A penalty raises an hour's price by `stiffness` for each hour past the month's `origin`.

    The price climbs to that of overtime, and after `overtime_hours` on to that of a missing hour.
    """

    origin: FloatArray
    stiffness: float
    overtime_price: float
    overtime_hours: float
    shortfall_price: float

    @property
    def terms(self) -> tuple[float, float, float, float, float, float]:
        """Return the two ramps of the price, in the form that `sweep` takes.

        They are the first's width and height, the second's start, width and height, and half the
        stiffness.
        """
        first = self.overtime_price / self.stiffness
        rise = self.shortfall_price - self.overtime_price
        half = self.stiffness / 2 if math.isfinite(self.stiffness) else 0.0
        ramps = first, self.overtime_price, first + self.overtime_hours, rise / self.stiffness, rise
        return (*map(float, ramps), float(half))  # type: ignore[return-value]

    def marginal_prices(self, load: FloatArray) -> FloatArray:
        first, price, start, width, rise, _ = self.terms
        corners = [0, first, start, start + width]
        return np.interp(load - self.origin, corners, [0, price, price, price + rise])


def exact_penalty(problem: CrewProblem, shortfall_price: float | None = None) -> Penalty:
    """Return the true cost of overtime and of missing hours, with no smoothing."""
    overtime = float(problem.overtime_hours[0]) + HOURS_TOLERANCE / 2
    price = max(shortfall_price or problem.shortfall_price, problem.overtime_price)
    return Penalty(problem.normal_hours, math.inf, problem.overtime_price, overtime, price)


def smooth_penalty(problem: CrewProblem, prices: FloatArray, stiffness: float) -> Penalty:
    """Return the augmented Lagrangian: an hour costs its month's price when that is just full."""
    origin, overtime = problem.normal_hours - prices / stiffness, float(problem.overtime_hours[0])
    return Penalty(origin, stiffness, problem.overtime_price, overtime, problem.shortfall_price)
