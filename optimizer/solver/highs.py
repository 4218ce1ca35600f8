"""Solve a Pyomo model with HiGHS. Pyomo's own interface loses the incumbent on an interrupt."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from models.arrays import IntArray
from models.ragged import first_least
from optimizer.solver.free_memory import require_free_memory_for_model
from optimizer.solver.linear_model import cost_scale

# Rows are scaled to 1, so this is how far past a target HiGHS may go. Callers check the result.
FEASIBILITY_TOLERANCE = 1e-9


class Solved(NamedTuple):
    choice: IntArray | None  # each job's column; None with no feasible point
    bound: float  # over these columns only


class ChoiceModel:
    """This model's binary variables, `chosen`, choose one column for each job.

    It is solved without Python's lock, so several can be solved at once.
    """

    def __init__(self, model: Any, chosen: Sequence[Any], starts: IntArray) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        place = {id(variable): index for index, variable in enumerate(form.columns)}
        self._chosen = np.array([place[id(variable)] for variable in chosen], dtype=np.int32)
        self._lp, self._starts = _as_highs(form), starts
        cost = np.array(self._lp.col_cost_)
        self._scale = cost_scale(cost[self._chosen])
        self._lp.col_cost_ = cost * self._scale

    def solve(
        self, start: IntArray | None, options: Mapping[str, float], should_stop: Callable[[], bool]
    ) -> Solved:
        require_free_memory_for_model(len(self._chosen))
        highs = highspy.Highs()
        standing = {
            "output_flag": False,
            "mip_rel_gap": 0.0,
            "mip_feasibility_tolerance": FEASIBILITY_TOLERANCE,
        }
        scaled = {"mip_abs_gap": options.get("mip_abs_gap", 1e-6) * self._scale}
        for name, value in {**standing, **options, **scaled}.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refused the option {name}")
        highs.passModel(self._lp)
        if start is not None:
            given = np.isin(np.arange(len(self._chosen)), start).astype(float)
            highs.setSolution(len(given), self._chosen, given)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
        highs.run()

        info = highs.getInfo()
        bound = info.mip_dual_bound / self._scale
        bound = bound if math.isfinite(bound) else -math.inf
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Solved(None, bound)
        values = np.array(highs.getSolution().col_value)[self._chosen]
        return Solved(first_least(-values, self._starts), bound)


def _as_highs(form: Any) -> Any:
    lp, matrix = highspy.HighsLp(), form.A.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = form.c.toarray().ravel()
    bounds = [each.bounds for each in form.columns]
    lp.col_lower_ = [least for least, _ in bounds]
    lp.col_upper_ = [math.inf if most is None else most for _, most in bounds]
    sides = np.array([int(row.bound_type) for row in form.rows])
    lp.row_lower_ = np.where(sides <= 0, form.rhs, -math.inf)
    lp.row_upper_ = np.where(sides >= 0, form.rhs, math.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    whole, real = highspy.HighsVarType.kInteger, highspy.HighsVarType.kContinuous
    lp.integrality_ = [whole if each.is_integer() else real for each in form.columns]
    return lp
