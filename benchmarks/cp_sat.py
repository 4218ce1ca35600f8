"""Solve the same problem with OR-Tools' CP-SAT, on every core: `cp_sat.py SITE GAP SECONDS`.

It runs in a process of its own, since OR-Tools carries a HiGHS that clashes with highspy's.
"""

import json
import os
import sys
import time
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.whole_problem import whole_problem
from optimizer.solver.problem import Columns, CrewProblem

# CP-SAT takes whole numbers. Hours and shares are rounded up, so that its plans are sound.
_STEPS_AN_HOUR, _STEPS_A_TARGET, _STEPS_OF_MONEY = 100, 10**6, 10**4


def _weighted(variables: list[Any], places: np.ndarray, weights: np.ndarray) -> Any:
    own = [variables[place] for place in places.tolist()]
    return cp_model.LinearExpr.weighted_sum(own, weights.astype(np.int64).tolist())


def _add_crew(model: Any, problem: CrewProblem, columns: Columns) -> tuple[list[Any], Any]:
    """Add a crew to the model, and return its variables and its cost."""
    chosen = [model.new_bool_var("") for _ in range(len(columns))]
    for first, end in pairwise(columns.starts.tolist()):
        model.add_exactly_one(chosen[first:end])
    cost = _weighted(chosen, np.arange(len(chosen)), np.round(columns.cost * _STEPS_OF_MONEY))
    for month, normal in enumerate(problem.normal_hours.tolist()):
        hours = problem.hours_in_month(columns, month)
        used = np.flatnonzero(hours)
        overtime = model.new_int_var(0, int(problem.overtime_hours[month] * _STEPS_AN_HOUR), "")
        load = _weighted(chosen, used, np.ceil(hours[used] * _STEPS_AN_HOUR - 1e-6))
        model.add(load - overtime <= int(normal * _STEPS_AN_HOUR))
        cost += round(problem.overtime_price * _STEPS_OF_MONEY / _STEPS_AN_HOUR) * overtime
    return chosen, cost


def main() -> None:
    started, model = time.monotonic(), cp_model.CpModel()
    crews, use = whole_problem(sys.argv[1])
    added = [_add_crew(model, problem, columns) for problem, columns in crews]
    chosen = [variable for own, _ in added for variable in own]
    if use is not None:
        for first, end in pairwise(use.indptr.tolist()):
            shares = np.ceil(use.data[first:end] * _STEPS_A_TARGET)
            model.add(_weighted(chosen, use.indices[first:end], shares) <= _STEPS_A_TARGET)
    model.minimize(sum(cost for _, cost in added))
    solver = cp_model.CpSolver()
    solver.parameters.relative_gap_limit = float(sys.argv[2])
    solver.parameters.max_time_in_seconds = max(
        float(sys.argv[3]) - (time.monotonic() - started), 1
    )
    # With fewer workers it leaves out the searches that find plans soonest.
    solver.parameters.num_workers = max(os.cpu_count() or 1, 8)
    has_plan = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    print(json.dumps({"cost": solver.objective_value / _STEPS_OF_MONEY if has_plan else None}))


if __name__ == "__main__":
    main()
