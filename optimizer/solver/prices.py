"""Find what an hour is worth in each month: the prices that give the best Lagrangian bound.

The linear relaxation is very degenerate, so the simplex method crawls on it. Newton's method
solves its smoothed dual in a few steps at each of a falling series of temperatures.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray
from models.ragged import row_minima
from optimizer.solver.problem import CrewProblem
from optimizer.solver.smooth_dual import DualPoint, SmoothDual

# The temperature falls this many times a stage. Faster needs fewer stages, but more steps in each.
COOLING = 4.0
# Caps on the work, which a usual crew does not reach: it takes five stages of about five steps.
# Lower ones save time on an awkward crew, and leave its bound weaker.
NEWTON_STEPS, STAGES = 12, 24


@dataclass(frozen=True)
class Guess:
    """A guess is where the search starts. The surer its prices, the lower its temperature."""

    prices: FloatArray
    temperature: float


def level_guess(problem: CrewProblem, price: float) -> Guess:
    """Return a rough guess, with this price in every month."""
    typical_cost = float(np.median(np.abs(row_minima(problem.cost, problem.starts))))
    temperature = max(problem.overtime_price / 2, typical_cost / problem.typical_hours / 100, 1e-9)
    return Guess(np.full_like(problem.normal_hours, price), max(temperature, price / 10))


@dataclass(frozen=True)
class Relaxation(Guess):
    """A relaxation is also a good guess for a problem that differs little."""

    bound: float
    job_loads: FloatArray  # a fractional plan's hours, by job and month


def relax(
    problem: CrewProblem, guess: Guess, gap: float, should_stop: Callable[[], bool]
) -> Relaxation:
    """Return the best prices found, with their bound and their fractional plan.

    The search stops once more cooling could raise the bound by no more than the fraction `gap`.
    """
    dual = SmoothDual(problem)
    prices, temperature = guess.prices, guess.temperature
    best_prices = np.zeros_like(prices)
    best_bound = problem.bound(best_prices)
    previous, has_cooled, warmer_value = None, False, -np.inf
    for _ in range(STAGES):
        point, converged = _maximise(dual, dual.at(prices, temperature), should_stop)
        prices = point.prices
        if not (converged or has_cooled or should_stop()):
            temperature *= COOLING**2  # the prices are far higher than was thought
            continue
        has_cooled = True
        # Prices move nearly in a line with the temperature, so aim at zero and at the next one.
        step = 0 * prices if previous is None else prices - previous
        aim = np.clip(prices + step / (COOLING - 1), 0, problem.shortfall_price)
        if (bound := problem.bound(aim)) > best_bound:
            best_prices, best_bound = aim, bound
        cost = _fractional_cost(problem, point)
        # Bundles round each option's mix, which can leave a gap that no cooling closes.
        left = min(cost - best_bound, abs(point.value - warmer_value))
        too_cold = temperature < 1e-9 * np.abs(prices).max()
        if left <= gap * abs(best_bound) or too_cold or should_stop():
            break
        previous, prices, warmer_value = prices, prices + step / COOLING, point.value
        temperature /= COOLING
    return Relaxation(best_prices, COOLING * point.temperature, best_bound, dual.job_loads(point))


def _maximise(
    dual: SmoothDual, point: DualPoint, should_stop: Callable[[], bool]
) -> tuple[DualPoint, bool]:
    """Return the point that Newton's method reaches, and whether it converged."""
    for _ in range(NEWTON_STEPS):
        curvature = dual.curvature(point)
        curvature += (1e-11 * np.abs(curvature).max() + 1e-30) * np.eye(len(curvature))
        direction = np.linalg.solve(curvature, point.gradient)
        gain = float(direction @ point.gradient)
        # Where the dual is nearly flat, Newton's step has no bound.
        longest = 100 * (point.temperature + np.abs(point.prices).max())
        length = min(1.0, longest / (np.abs(direction).max() + 1e-30))
        trial = dual.at(point.prices + length * direction, point.temperature)
        while trial.value < point.value + 0.1 * length * gain and length > 1e-12:
            length /= 4
            trial = dual.at(point.prices + length * direction, point.temperature)
        point = trial
        if gain < point.temperature * dual.problem.typical_hours * len(direction) / 30:
            return point, True
        if should_stop():
            break
    return point, False


def _fractional_cost(problem: CrewProblem, point: DualPoint) -> float:
    """Return the fractional plan's cost a year.

    Small shortfalls are rounding, so they count at their month's price.
    """
    overtime = np.maximum(point.load - problem.normal_hours, 0)
    extra_price = np.maximum(point.prices - problem.overtime_price, 0)
    months = problem.overtime_price * overtime + extra_price * problem.shortfall(point.load)
    return float(problem.cost @ point.option_weight + months.sum())
