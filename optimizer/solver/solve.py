"""Solves every crew's problem."""

from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray
from optimizer.solver.control import Control
from optimizer.solver.prices import relax
from optimizer.solver.problem import Columns, CrewProblem
from optimizer.solver.search import Penalty, Search


@dataclass(frozen=True)
class CrewSolution:
    chosen: Columns
    bound: float
    prices: FloatArray


def solve(problems: list[CrewProblem], control: Control) -> list[CrewSolution]:
    solutions = []
    for problem in problems:
        relaxed = relax(problem, 3e-5 * problem.bound(0 * problem.normal_hours), control.should_stop)
        hours = np.maximum(problem.full_hours, problem.partial_hours)
        columns, _ = problem.columns_within(relaxed.prices, max(problem.overtime_price, 1) * hours.mean())
        search = Search(problem, columns, columns.starts[:-1])
        order = np.argsort(-hours, kind="stable")
        stiffness = max(problem.overtime_price, 1) / hours.mean() / 3
        search.sweep(order, Penalty.smooth(problem, relaxed.prices, stiffness), own_loads=relaxed.asset_loads)
        for factor in (1, 3, 9, 27):
            search.sweep(order, Penalty.smooth(problem, relaxed.prices, stiffness * factor))
        while search.sweep(order, Penalty.exact(problem)) and not control.should_stop():
            pass
        solutions.append(CrewSolution(search.chosen(), relaxed.bound, relaxed.prices))
    return solutions
