"""Settle the options first in the few months whose hours are worth far more than the others'.

Tests that are due at once have no other month, so only another option takes one out of a full first
month. Which jobs give way is a knapsack, whose steps are too large for the crew's annealing.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray
from models.ragged import first_least, row_minima
from optimizer.solver.control import DEFAULT_ROUNDS, Control
from optimizer.solver.problem import HOURS_TOLERANCE, CrewProblem
from optimizer.solver.shared_targets import SharedTargets

# A month is dear at this many times the usual price. Lower settles more options before the other
# months have had their say.
DEAR = 4.0
MOST_DEAR_MONTHS = 6  # with more, it is the whole crew that is short


class Settled(NamedTuple):
    offered: BoolArray  # by option: with any of them, the forced hours fit the dear months
    chosen: BoolArray  # by option: the best of those for each job
    prices: FloatArray  # with the dear months at the usual price
    bound: float  # for plans that lack no hours in the dear months


def settle_dear_months(
    problem: CrewProblem, prices: FloatArray, control: Control
) -> Settled | None:
    """Share out the dear months' hours. Return None if there are none, or they cannot suffice."""
    usual = max(float(np.percentile(prices, 90)), problem.overtime_price)
    months = np.flatnonzero(prices > DEAR * usual)
    if not 0 < len(months) <= MOST_DEAR_MONTHS or control.should_stop():
        return None
    forced = np.array([problem.fewest_hours(np.arange(len(prices)) == month) for month in months])
    least = row_minima(forced.T, problem.starts).T
    most_hours = problem.normal_hours + problem.overtime_hours + HOURS_TOLERANCE
    room = most_hours[months] - least.sum(axis=1)
    if (room <= 0).any():
        return None
    use = (forced - least[:, problem.job]) / room[:, None]
    rows = SharedTargets(problem.starts, sparse.csc_array(use))
    start = first_least(use.sum(axis=0), problem.starts)
    lowered = prices.copy()
    lowered[months] = usual
    cost = problem.priced_options(lowered, rows.is_joined[problem.job])
    if not rows.keeps(start) or rows.keeps(first_least(cost, problem.starts)):
        return None
    apart = problem.bound(lowered)
    effort = replace(control, gap=control.gap / 4, rounds=min(control.rounds, DEFAULT_ROUNDS))
    choice, added = rows.cheapest(cost, start, effort, apart)
    chosen = np.bincount(choice, minlength=len(cost)) > 0
    return Settled(rows.within_shares(choice, cost), chosen, lowered, apart + added)
