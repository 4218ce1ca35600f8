"""Find first prices from a linear model of the site, with hours added up over the horizon."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from models.arrays import FloatArray, IntArray
from models.ragged import first_least, row_minima, starts_of
from optimizer.solver.linear_model import LinearModel
from optimizer.solver.problem import CrewProblem
from optimizer.solver.shared_targets import SharedTargets

# A crew's jobs outside every cluster respond to the prices in so many groups. More groups need
# fewer steps, and make the linear model larger.
GROUPS_A_CREW = 16
# The steps end when they could save less than this share of the cost. Less gives truer prices.
LEAST_SAVING, MOST_STEPS = 1e-6, 50


class Cap(NamedTuple):
    """A cap limits a sum over the whole site."""

    of_option: FloatArray  # with the crews' options end to end
    of_overtime: FloatArray  # what an hour of each crew's overtime adds
    amount: float
    highest_price: float


class FirstPrices(NamedTuple):
    of_hours: FloatArray  # by crew, the same in every month
    of_cap: float


def first_prices(
    problems: Sequence[CrewProblem],
    targets: SharedTargets,
    start: IntArray,
    should_stop: Callable[[], bool],
    cap: Cap | None = None,
) -> FirstPrices:
    """Return the dual values of the crews' hours and of the cap. `start` keeps every target.

    The model starts with that choice, and the options in clusters that no other beats. Each step
    adds the options that its prices favour.
    """
    cost = np.concatenate([problem.cost for problem in problems])
    hours = np.concatenate([problem.typical_option_hours for problem in problems])
    crews = len(problems)
    crew = np.repeat(np.arange(crews), [len(problem.full_hours) for problem in problems])
    normal = np.array([problem.normal_hours.sum() for problem in problems])
    most = np.bincount(crew, -row_minima(-hours, targets.starts))
    if cap is None and ((most <= normal).all() or should_stop()):
        return FirstPrices(np.zeros(crews), 0.0)
    cap = cap or Cap(np.zeros(len(cost)), np.zeros(crews), 1.0, 0.0)

    # Rows: each crew's hours, the cap, the shared targets, and then one choice for each group.
    job, by_crew = (
        np.arange(targets.jobs),
        (crew[targets.job], starts_of(np.ones_like(targets.job))),
    )
    grouped = targets.jobs + crew * GROUPS_A_CREW + job % GROUPS_A_CREW
    group = np.unique(np.where(targets.is_joined, job, grouped), return_inverse=True)[1]
    of_hours = sparse.csc_array((hours, *by_crew))
    use = sparse.vstack([of_hours, sparse.csc_array(cap.of_option[None]), targets.use], "csc")
    limits, groups = np.concatenate([normal, [cap.amount], np.ones(targets.rows)]), group.max() + 1
    model = LinearModel(limits, groups, (cost + cap.of_option)[start])
    _add_ways_out(model, problems, cap, len(limits) + groups)

    def add(options: IntArray, column: IntArray) -> None:
        """Add columns to the model. Each takes one option for every job of its group."""
        _, first, column = np.unique(column, return_index=True, return_inverse=True)
        taken = sparse.csc_array(
            (np.ones(len(options)), (options, column)), (len(cost), len(first))
        )
        own = group[targets.job[options[first]]], np.arange(len(first) + 1)
        one_each = sparse.csc_array((np.ones(len(first)), *own), (groups, len(first)))
        model.add_columns(np.asarray(cost @ taken), sparse.vstack([use @ taken, one_each], "csc"))

    add(start, group)
    is_likely = np.zeros(len(cost), dtype=bool)
    for _, options, cluster in targets.members:
        is_likely[options] = cluster.undominated((cost + cap.of_option)[options])
    add(np.flatnonzero(is_likely), np.flatnonzero(is_likely))
    found = FirstPrices(np.zeros(crews), 0.0)  # any prices give a true bound and a sound plan
    for _ in range(MOST_STEPS):
        if (solved := model.solve()) is None:
            break
        prices, of_groups = np.maximum(solved[0][: len(limits)], 0), solved[0][len(limits) :]
        found = FirstPrices(prices[:crews], float(prices[crews]))
        priced = cost + prices @ use
        choice = first_least(priced, targets.starts)
        saving = -of_groups - np.bincount(group, priced[choice])
        wanted = saving > 0
        whole = (cost + found.of_cap * cap.of_option)[choice].sum()
        if saving[wanted].sum() <= LEAST_SAVING * whole or should_stop():
            break
        add(choice[wanted[group]], group[wanted[group]])
    return found


def _add_ways_out(model: LinearModel, problems: Sequence[CrewProblem], cap: Cap, rows: int) -> None:
    """Add columns for each crew's overtime and missing hours, and one for exceeding the cap."""
    crews = len(problems)
    matrix = np.zeros((crews + 1, 2 * crews + 1))
    matrix[:crews, :-1] = -np.tile(np.eye(crews), 2)
    matrix[crews] = [*cap.of_overtime, *cap.of_overtime, -1]
    columns = sparse.csc_array(sparse.eye_array(rows, len(matrix)) @ sparse.csc_array(matrix))
    missing_price = [problem.shortfall_price for problem in problems]
    cost = [*(problem.overtime_price for problem in problems), *missing_price, cap.highest_price]
    most = [*(problem.overtime_hours.sum() for problem in problems), *[np.inf] * (crews + 1)]
    model.add_columns(np.array(cost), columns, np.array(most))
