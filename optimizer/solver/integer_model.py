"""State the integer models in Pyomo. docs/solver.md uses the same names."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy.sparse import csr_array

from models.arrays import FloatArray, IntArray
from models.ragged import starts_of
from optimizer.solver.free_memory import require_free_memory_for_model
from optimizer.solver.highs import ChoiceModel
from optimizer.solver.problem import Cap, Columns, CrewProblem


def crew_block(problem: CrewProblem, columns: Columns, shortfall_price: float | None) -> Any:
    """Return a block with one crew's columns, hours and `cost`.

    With no `shortfall_price`, no hour may be missing.
    """
    block, chosen = _model_with_choices(columns.starts)
    months = range(len(problem.normal_hours))
    block.overtime = pyo.Var(months, bounds=lambda _, m: (0, float(problem.overtime_hours[m])))
    block.shortfall = pyo.Var(months, bounds=(0, None if shortfall_price else 0))

    def crew_hours(_: Any, month: int) -> Any:
        hours = problem.hours_in_month(columns, month)
        used = np.flatnonzero(hours)
        load = _weighted_sum(hours[used], (chosen[each] for each in used.tolist()))
        extra = block.overtime[month] + block.shortfall[month]
        return load - extra <= float(problem.normal_hours[month])

    block.crew_hours = pyo.Constraint(months, rule=crew_hours)
    block.cost = pyo.Expression(
        expr=_weighted_sum(columns.cost, chosen)
        + problem.overtime_price * pyo.quicksum(block.overtime.values())
        + (shortfall_price or 0) * pyo.quicksum(block.shortfall.values())
    )
    return block


def site_model(blocks: Sequence[Any], use: csr_array | None = None) -> tuple[Any, list[Any]]:
    """Return the crews' blocks under their shared targets, and all their `chosen` end to end."""
    model = pyo.ConcreteModel()
    for number, block in enumerate(blocks):
        model.add_component(f"crew_{number}", block)
    chosen = [variable for block in blocks for variable in block.chosen.values()]
    if use is not None:
        _add_shared_targets(model, chosen, use, lambda _: 1)
    model.cost = pyo.Objective(expr=pyo.quicksum(block.cost for block in blocks))
    return model, chosen


def calendar_model(
    crews: Sequence[tuple[CrewProblem, Columns]],
    shortfall_price: float | None,
    use: csr_array | None = None,
    cap: Cap | None = None,
) -> ChoiceModel:
    """Return the model of some crews' options and calendars.

    `use` and the cap have an entry for each of their columns, end to end.
    """
    blocks = [crew_block(problem, columns, shortfall_price) for problem, columns in crews]
    sizes = np.concatenate([np.diff(columns.starts) for _, columns in crews])
    model, chosen = site_model(blocks, use)
    if cap:
        extra = [pyo.quicksum(block.overtime.values()) for block in blocks]
        capped = _weighted_sum(cap.of_option, chosen) + _weighted_sum(cap.of_overtime, extra)
        model.site_limit = pyo.Constraint(expr=capped / (cap.amount or 1) <= float(cap.amount > 0))
    return ChoiceModel(model, chosen, starts_of(sizes))


def target_model(cost: FloatArray, starts: IntArray, use: csr_array) -> ChoiceModel:
    """Return the model of the cheapest options that keep every shared target.

    The crews' hours enter only through `cost`.
    """
    model, chosen = _model_with_choices(starts)
    _add_shared_targets(model, chosen, use, lambda _: 1)
    model.cost = pyo.Objective(expr=_weighted_sum(cost, chosen))
    return ChoiceModel(model, chosen, starts)


def conflict_model(
    starts: IntArray, use: csr_array, miss_price: FloatArray, excess_price: FloatArray
) -> ChoiceModel:
    """Return the model for targets that cannot all be kept.

    It pays `miss_price` for each that is missed, and `excess_price` for the amount.
    """
    model, chosen = _model_with_choices(starts)
    rows = range(use.shape[0])
    most = np.maximum.reduceat(use.toarray(), starts[:-1], axis=1).sum(axis=1).tolist()
    model.missed = pyo.Var(rows, within=pyo.Binary)
    model.excess = pyo.Var(rows, bounds=(0, None))
    _add_shared_targets(model, chosen, use, lambda row: 1 + model.excess[row])
    model.counts_as_missed = pyo.Constraint(
        rows, rule=lambda _, row: model.excess[row] <= most[row] * model.missed[row]
    )
    cost_of_misses = _weighted_sum(miss_price, model.missed.values())
    cost_of_excess = _weighted_sum(excess_price, model.excess.values())
    model.cost = pyo.Objective(expr=cost_of_misses + cost_of_excess)
    return ChoiceModel(model, chosen, starts)


def _model_with_choices(starts: IntArray) -> tuple[Any, list[Any]]:
    require_free_memory_for_model(int(starts[-1]))
    model, ends = pyo.ConcreteModel(), list(pairwise(starts.tolist()))
    model.chosen = pyo.Var(range(starts[-1]), within=pyo.Binary)
    chosen = list(model.chosen.values())
    model.one_column = pyo.Constraint(
        range(len(ends)), rule=lambda _, job: pyo.quicksum(chosen[slice(*ends[job])]) == 1
    )
    return model, chosen


def _add_shared_targets(
    model: Any, chosen: list[Any], use: csr_array, limit: Callable[[int], Any]
) -> None:
    def shared_target(_: Any, row: int) -> Any:
        own = slice(*use.indptr[row : row + 2])
        variables = (chosen[each] for each in use.indices[own].tolist())
        return _weighted_sum(use.data[own], variables) <= limit(row)

    in_use = np.flatnonzero(np.diff(use.indptr)).tolist()
    model.shared_target = pyo.Constraint(in_use, rule=shared_target)


def _weighted_sum(weights: FloatArray, variables: Iterable[Any]) -> Any:
    pairs = zip(weights.tolist(), variables, strict=True)
    return pyo.quicksum(weight * variable for weight, variable in pairs)
