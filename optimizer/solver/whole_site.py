"""Solve a small site as one integer model, with all its crews, targets and any cap."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from models.arrays import FloatArray
from models.ragged import starts_of
from optimizer.solver.control import Control
from optimizer.solver.problem import Cap, Columns, CrewProblem
from optimizer.solver.search import Search

# One model of the whole site is quick up to about so many columns and nodes. More would close the
# gap on larger sites, but its time grows steeply with both.
EXACT_COLUMNS, EXACT_NODES = 1500, 500


class Exact(NamedTuple):
    chosen: list[Columns]
    bound: float  # on the cost, with any missing hours at the price that was given


def useful_columns(
    problems: Sequence[CrewProblem], prices: Sequence[FloatArray], cost: float
) -> list[Columns] | None:
    """Return the columns that a plan below this cost could use, or None if they are too many."""
    if 2 * sum(len(problem.full_hours) for problem in problems) > EXACT_COLUMNS:
        return None
    pairs = list(zip(problems, prices, strict=True))
    reach = cost - sum(problem.bound(own) for problem, own in pairs) + 1e-6
    useful: list[Columns] = []
    for problem, own in pairs:
        few = problem.few_columns_within(own, reach, EXACT_COLUMNS - sum(map(len, useful)))
        if few is None:
            return None
        useful.append(few)
    return useful


def solve_whole(
    problems: Sequence[CrewProblem],
    use: sparse.csc_array,
    start: Sequence[Columns],
    useful: Sequence[Columns],
    control: Control,
    *,
    shortfall_price: float | None = None,
    cap: Cap | None = None,
) -> Exact | None:
    """Return the best plan among these columns, or None if HiGHS gives none that keeps the targets.

    `use` is by target and option. With no `shortfall_price`, no hour may be missing.
    """
    from optimizer.solver.integer_model import calendar_model

    searches = list(map(Search.from_choice, problems, start, useful))
    firsts = starts_of(np.array([len(search.columns) for search in searches]))[:-1]
    first_options = starts_of(np.array([len(problem.cost) for problem in problems]))[:-1]
    option = np.concatenate(
        [each.columns.option + first for each, first in zip(searches, first_options, strict=True)]
    )
    rows = sparse.csr_array(use[:, option])
    cap = cap and cap._replace(of_option=cap.of_option[option])
    model = calendar_model([(s.problem, s.columns) for s in searches], shortfall_price, rows, cap)
    choice = [search.choice + first for search, first in zip(searches, firsts, strict=True)]
    cost = sum(map(CrewProblem.cost_of, problems, start))
    options = {"mip_max_nodes": EXACT_NODES, "mip_abs_gap": control.gap * cost}
    found = model.solve(np.concatenate(choice), options, control.should_stop)
    if found.choice is None or (rows[:, found.choice].sum(axis=1) > 1).any():
        return None
    choice = np.split(found.choice, np.searchsorted(found.choice, firsts[1:]))
    chosen = [
        search.columns.take(own - first)
        for search, own, first in zip(searches, choice, firsts, strict=True)
    ]
    return Exact(chosen, found.bound)
