"""The integer model over a set of columns: stated in Pyomo, solved by HiGHS."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from models.arrays import IntArray
from models.ragged import first_least
from optimizer.solver.problem import Columns, CrewProblem


@dataclass(frozen=True)
class IntegerResult:
    choice: IntArray | None  # each asset's column
    bound: float  # over these columns only


def build_model(problem: CrewProblem, columns: Columns, allow_shortfall: bool) -> Any:
    model = pyo.ConcreteModel()
    months, starts = range(len(problem.normal_hours)), columns.starts.tolist()
    model.chosen = pyo.Var(range(len(columns)), within=pyo.Binary)
    model.overtime = pyo.Var(months, bounds=lambda _, m: (0, float(problem.overtime_hours[m])))
    model.shortfall = pyo.Var(months, bounds=(0, None if allow_shortfall else 0))
    chosen = list(model.chosen.values())

    def one_column(_: Any, asset: int) -> Any:
        return pyo.quicksum(chosen[starts[asset] : starts[asset + 1]]) == 1

    def crew_hours(_: Any, month: int) -> Any:
        hours = columns.full_hours * problem.book.full[columns.calendar, month]
        hours += columns.partial_hours * problem.book.partial[columns.calendar, month]
        used = np.flatnonzero(hours)
        load = pyo.quicksum(h * chosen[c] for h, c in zip(hours[used].tolist(), used, strict=True))
        extra = model.overtime[month] + model.shortfall[month]
        return load - extra <= float(problem.normal_hours[month])

    model.one_column = pyo.Constraint(range(len(starts) - 1), rule=one_column)
    model.crew_hours = pyo.Constraint(months, rule=crew_hours)
    model.cost = pyo.Objective(
        expr=pyo.quicksum(cost * x for cost, x in zip(columns.cost.tolist(), chosen, strict=True))
        + problem.overtime_price * pyo.quicksum(model.overtime.values())
        + problem.shortfall_price * allow_shortfall * pyo.quicksum(model.shortfall.values())
    )
    return model


def solve_integer(
    problem: CrewProblem,
    columns: Columns,
    start: IntArray | None,
    options: dict[str, float | int],
    should_stop: Callable[[], bool],
) -> IntegerResult:
    """Pyomo's own interface loses the incumbent on an interrupt, so HiGHS is called directly."""
    short = start is not None and problem.shortfall(problem.load(columns.take(start))).any()
    model = build_model(problem, columns, allow_shortfall=bool(short))
    form = LinearStandardFormCompiler().write(model, mixed_form=True)
    is_chosen = np.array([each.parent_component() is model.chosen for each in form.columns])
    where = np.flatnonzero(is_chosen)
    where = where[np.argsort([form.columns[index].index() for index in where])]

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name}")
    highs.passModel(_as_highs(form, is_chosen.tolist()))
    if start is not None:
        values = np.isin(np.arange(len(columns)), start).astype(float)
        highs.setSolution(len(where), where.astype(np.int32), values)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    highs.run()

    info = highs.getInfo()
    bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return IntegerResult(None, bound)
    values = np.array(highs.getSolution().col_value)[where]
    return IntegerResult(first_least(-values, columns.starts), bound)


def _as_highs(form: Any, is_integer: list[bool]) -> Any:
    lp, matrix = highspy.HighsLp(), form.A.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = form.c.toarray().ravel()
    lp.col_lower_ = [each.lb for each in form.columns]
    lp.col_upper_ = [math.inf if each.ub is None else each.ub for each in form.columns]
    sides = np.array([int(row.bound_type) for row in form.rows])
    lp.row_lower_ = np.where(sides <= 0, form.rhs, -math.inf)
    lp.row_upper_ = np.where(sides >= 0, form.rhs, math.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    kinds = highspy.HighsVarType
    lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in is_integer]
    return lp
