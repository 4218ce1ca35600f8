"""Pick the few options of each job that are worth pricing and packing.

Most options cost far more than their job's best at any likely price of an hour. The bound is
still taken over all of them, and shows when one that was left out should come in.
"""

import numpy as np

from models.arrays import BoolArray, FloatArray
from models.ragged import first_least, row_minima
from optimizer.solver.problem import CrewProblem

# More options at each trial price leave less for a second pass, and make every step slower.
OPTIONS_A_PRICE = 3
# Months differ, so the options that suit half and twice the mean price are kept too.
PRICE_SPREAD = (0.0, 0.5, 1.0, 2.0)


def level_price(problem: CrewProblem) -> float:
    """Return the one price of an hour, for every month, at which the cheapest options just fit."""
    hours, normal = problem.typical_option_hours, problem.normal_hours.sum()

    def fits(price: float) -> bool:
        supply = normal + problem.overtime_hours.sum() * (price >= problem.overtime_price)
        cheapest = first_least(problem.cost + price * hours, problem.starts)
        return bool(hours[cheapest].sum() <= supply)

    if fits(0):
        return 0.0
    low, high = 1e-9 * problem.shortfall_price, problem.shortfall_price
    while high > 1.2 * low:
        middle = (low * high) ** 0.5
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high


def first_shortlist(problem: CrewProblem, level: float) -> BoolArray:
    """Mark each job's cheapest options at several prices of an hour, round its `level`."""
    hours = problem.typical_option_hours
    level = max(level, problem.overtime_price / 4)
    kept = cheapest_few(problem, problem.cost + problem.shortfall_price * hours, 1)
    for share in PRICE_SPREAD:
        kept |= cheapest_few(problem, problem.cost + share * level * hours, OPTIONS_A_PRICE)
    return kept


def cheapest_few(problem: CrewProblem, cost: FloatArray, count: int) -> BoolArray:
    """Mark the `count` cheapest options of each job, or all that it has."""
    left, kept = cost.copy(), np.zeros(len(cost), dtype=bool)
    for _ in range(count):
        taken = first_least(left, problem.starts)
        kept[taken], left[taken] = True, np.inf
    return kept


def left_out(problem: CrewProblem, kept: BoolArray, prices: FloatArray) -> tuple[float, BoolArray]:
    """Return the most that unlisted options could save at these prices, and the cheapest few."""
    floor = problem.priced_options(prices)
    least_kept = row_minima(np.where(kept, floor, np.inf), problem.starts)
    saving = least_kept - row_minima(floor, problem.starts)
    return float(saving.sum()), cheapest_few(problem, floor, OPTIONS_A_PRICE)
