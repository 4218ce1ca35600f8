"""Repair one crew's earlier plan, with as few changes as the search can find."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import first_least
from optimizer.solver.control import Control
from optimizer.solver.penalty import exact_penalty
from optimizer.solver.problem import Columns, CrewProblem
from optimizer.solver.search import Search, jobs_in_overloaded_months
from optimizer.solver.solve import solve

# Jobs that are offered all their columns at once. More is quicker for each, but a few often do.
_FIRST_BATCH, _LARGEST_BATCH = 6, 100


def repair(
    problem: CrewProblem, same_policy: BoolArray, unchanged: Columns, control: Control
) -> Columns:
    """Return a column for each job, as near to the earlier plan as the hours allow.

    `same_policy` marks the options that keep their job's intervals, and `unchanged` holds the
    columns that keep its dates too.
    """
    # A change outweighs any saving, and a new interval counts for two; missing hours outweigh all.
    change_price = problem.shortfall_price / 10
    unchanged_keys = np.append(np.sort(problem.keys(unchanged)), -1)

    def cost_of(columns: Columns) -> FloatArray:
        keys = problem.keys(columns)
        kept = unchanged_keys[np.searchsorted(unchanged_keys[:-1], keys)] == keys
        changes = 2.0 - kept - same_policy[columns.option]
        return np.asarray(columns.cost + change_price * changes)

    penalty = exact_penalty(problem, 100 * problem.shortfall_price)

    def improved(chosen: Columns, more: Columns) -> Columns:
        search = Search.from_choice(problem, chosen, more)
        search.sweep(search.movable, penalty, cost_of(search.columns))
        return search.chosen()

    def missing_hours(chosen: Columns) -> float:
        return float(problem.shortfall_of(chosen).sum())

    option = first_least(problem.cost - change_price * same_policy, problem.starts)
    calendar = problem.preferred(option).calendar
    keeps, first = np.unique(unchanged.job, return_index=True)
    option[keeps], calendar[keeps] = unchanged.option[first], unchanged.calendar[first]
    chosen = problem.columns(option, calendar)
    broken = np.setdiff1d(np.arange(len(option)), keeps)
    for batch in _batches(broken):
        chosen = improved(chosen, problem.columns_of_jobs(batch))

    # Long tests first, so that few moves clear a month; new dates before new intervals.
    for offered in (same_policy, np.ones_like(same_policy)):
        crowded = jobs_in_overloaded_months(problem, chosen)
        crowded = crowded[np.argsort(-problem.full_hours[crowded], kind="stable")]
        for batch in _batches(crowded):
            if not missing_hours(chosen) or control.should_stop():
                break
            more = problem.columns_of_jobs(batch)
            chosen = improved(chosen, more.take(np.flatnonzero(offered[more.option])))

    if missing_hours(chosen):
        with_change_cost = replace(problem, cost=problem.cost + change_price / 100 * ~same_policy)
        afresh = solve([with_change_cost], control).chosen[0]
        if missing_hours(afresh) < missing_hours(chosen) - 1e-6:
            chosen = problem.columns(afresh.option, afresh.calendar)
    return improved(improved(chosen, unchanged), unchanged)


def _batches(jobs: IntArray) -> Iterator[IntArray]:
    start, size = 0, _FIRST_BATCH
    while start < len(jobs):
        yield jobs[start : start + size]
        start, size = start + size, min(2 * size, _LARGEST_BATCH)
