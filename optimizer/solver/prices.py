"""Finds what an hour is worth in each month: the prices that give the best Lagrangian bound.

The linear relaxation is very degenerate, so the simplex method crawls on it. Here each asset
spreads itself over its columns by a softmin instead. That makes the dual smooth, and Newton's
method solves it in a few steps at each of a falling series of temperatures.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from models.arrays import FloatArray
from optimizer.ragged import row_minima
from optimizer.solver.problem import Columns, CrewProblem

COOLING = 4.0
REACH = 14.0  # columns this many temperatures above their asset's best have no weight to speak of
NEWTON_STEPS = 25


@dataclass(frozen=True)
class Relaxation:
    prices: FloatArray
    bound: float
    columns: Columns
    weight: FloatArray  # the columns' shares of their assets: a fractional plan


def relax(problem: CrewProblem, tolerance: float, should_stop: Callable[[], bool]) -> Relaxation:
    """Stops once the fractional plan's cost is within `tolerance` of the bound."""
    prices = np.zeros_like(problem.normal_hours)
    best_prices, best_bound = prices, problem.bound(prices)
    hours = float(np.mean(np.maximum(problem.full_hours, problem.partial_hours))) or 1.0
    cheapest = row_minima(problem.cost, problem.starts)
    temperature = max(problem.overtime_price * hours, 0.03 * float(np.median(np.abs(cheapest))), 1e-6)
    previous = None
    for _ in range(40):
        dual = _SmoothDual(problem, prices, temperature, temperature / hours / 4)
        point = dual.maximise(prices, should_stop)
        prices = point.prices
        if dual.outgrown(point):
            previous = None
            temperature *= COOLING if dual.converged else 2
            if not should_stop():
                continue
        # Prices move nearly in a line with the temperature, so aim at the next one and at zero.
        step = 0 if previous is None else prices - previous
        for trial in (prices, prices + step / (COOLING - 1)):
            bound = problem.bound(trial)
            if bound > best_bound:
                best_prices, best_bound = np.clip(trial, 0, problem.shortfall_price), bound
        cost = dual.columns.cost @ point.weight + problem.month_costs(point.load).sum()
        print("   T %.4g cols %d steps %d bound %.1f frac %.1f smooth %.1f"%(temperature, len(dual.columns), dual.steps, best_bound, cost, point.value))
        if cost - best_bound <= tolerance or temperature * len(cheapest) < tolerance/3 or should_stop():
            break
        previous, prices = prices, prices + step / COOLING
        temperature /= COOLING
    return Relaxation(best_prices, best_bound, dual.columns, point.weight)


@dataclass(frozen=True)
class _Point:
    prices: FloatArray
    value: float
    gradient: FloatArray
    supply_slope: FloatArray
    weight: FloatArray
    load: FloatArray


class _SmoothDual:
    def __init__(
        self, problem: CrewProblem, prices: FloatArray, temperature: float, kink_width: float
    ) -> None:
        self.problem, self.temperature, self.kink_width = problem, temperature, kink_width
        self.columns, _ = problem.columns_within(prices, REACH * temperature)
        self.converged = False
        self.steps = 0

    def maximise(self, prices: FloatArray, should_stop: Callable[[], bool]) -> _Point:
        point = self._at(prices)
        for _ in range(NEWTON_STEPS):
            self.steps += 1
            curvature = self._load_covariance(point) / self.temperature
            direction = np.linalg.solve(curvature + np.diag(point.supply_slope), point.gradient)
            gain = float(direction @ point.gradient)
            length = 1.0
            trial = self._at(point.prices + direction)
            while trial.value < point.value + 0.1 * length * gain and length > 1e-12:
                length /= 3
                trial = self._at(point.prices + length * direction)
            point = trial
            self.converged = gain < 0.5 * self.temperature
            if self.converged or should_stop():
                break
        return point

    def outgrown(self, point: _Point) -> bool:
        """Have the prices moved so far that columns left out would now carry weight?"""
        all_columns, _ = self.problem.columns_within(point.prices, 0)
        best = row_minima(self.problem.priced(all_columns, point.prices), all_columns.starts)
        held = row_minima(self.problem.priced(self.columns, point.prices), self.columns.starts)
        return bool((held - best).sum() > 0.02 * self.temperature * len(best))

    def _at(self, prices: FloatArray) -> _Point:
        problem, columns = self.problem, self.columns
        priced = problem.priced(columns, prices)
        least = row_minima(priced, columns.starts)
        weight = np.exp(np.maximum((least[columns.asset] - priced) / self.temperature, -60))
        total = np.add.reduceat(weight, columns.starts[:-1])
        weight /= total[columns.asset]
        load = problem.load(columns, weight)
        worth, supply, slope = self._supply(prices)
        value = float((least - self.temperature * np.log(total)).sum()) - worth
        return _Point(prices, value, load - supply, slope, weight, load)

    def _supply(self, prices: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The hours that a month offers at a price rise in three steps: normal hours at zero,
        overtime at its premium, and missing hours at theirs. Each step is rounded off."""
        problem = self.problem
        everything = np.maximum(problem.full_hours, problem.partial_hours).sum()
        below_zero = problem.normal_hours + 1  # so that an empty month has a price too
        worth, supply, slope = -below_zero * prices, -below_zero, np.zeros_like(prices)
        for price, hours in (
            (0.0, problem.normal_hours + below_zero),
            (problem.overtime_price, problem.overtime_hours),
            (problem.shortfall_price, 2 * everything + 1),
        ):
            above = prices - price
            root = np.hypot(above, self.kink_width)
            ramp = np.where(above > 0, above + root, self.kink_width**2 / (root + np.abs(above))) / 2
            worth = worth + hours * ramp
            supply = supply + hours * ramp / root
            slope += hours * self.kink_width**2 / (2 * root**3)
        return float(worth.sum()), supply, slope

    def _load_covariance(self, point: _Point) -> FloatArray:
        problem = self.problem
        mixed = np.flatnonzero((point.weight > 1e-5) & (point.weight < 1 - 1e-9))
        columns, weight = self.columns.take(mixed), point.weight[mixed]
        used, calendar = np.unique(columns.calendar, return_inverse=True)
        _, asset = np.unique(columns.asset, return_inverse=True)
        if not len(used):
            return np.zeros((len(point.prices),) * 2)
        full, partial = problem.full[used], problem.partial[used]
        f, p = columns.full_hours, columns.partial_hours
        ff, fp, pp = (np.bincount(calendar, weight * each)[:, None] for each in (f*f, f*p, p*p))
        second = full.T @ (ff * full + fp * partial) + partial.T @ (fp * full + pp * partial)
        mean = sparse.csr_array((weight * f, (asset, calendar))) @ full
        mean += sparse.csr_array((weight * p, (asset, calendar))) @ partial
        return np.asarray(second - mean.T @ mean)
