"""One crew's best plan and best bound, and the stages that improve them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.ragged import first_least, row_minima
from optimizer.solver.packing import Packer
from optimizer.solver.prices import relax
from optimizer.solver.problem import Columns, CrewProblem
from optimizer.solver.search import LEAST_GAIN, Search


class CrewSolver:
    """Starts with each asset's own best option on its preferred calendar."""

    def __init__(self, problem: CrewProblem, should_stop: Callable[[], bool]) -> None:
        self.problem, self._should_stop = problem, should_stop
        self.chosen = problem.preferred(first_least(problem.cost, problem.starts))
        self.objective = problem.objective(self.chosen)
        self.prices = np.zeros_like(problem.normal_hours)
        self.bound = float(self.chosen.cost.sum())
        self._dual_bound = self.bound
        self._packer: Packer | None = None

    @property
    def slack(self) -> float:
        return self.objective - self.bound

    @property
    def lacks_hours(self) -> bool:
        return bool(self.problem.shortfall(self.problem.load(self.chosen)).any())

    def offer(self, chosen: Columns) -> None:
        if (objective := self.problem.objective(chosen)) < self.objective:
            self.chosen, self.objective = chosen, objective

    def relax_and_round(self, gap: float) -> None:
        if self.slack <= LEAST_GAIN:
            return
        relaxation = relax(self.problem, max(gap / 4, 1e-6), self._should_stop)
        self.prices, self.bound = relaxation.prices, relaxation.bound
        self._dual_bound = relaxation.bound
        self._packer = Packer(self.problem, relaxation)
        self.offer(self._packer.rounded(self._should_stop))

    def anneal(self, moves: int) -> None:
        if self._packer:
            self.offer(self._packer.annealed(self.chosen, moves, self._should_stop))

    def branch(self, most_columns: int, nodes: int, tolerance: float) -> None:
        """A better plan can use only columns whose excess is below the gap. Where those are few,
        HiGHS searches them all, and so its bound holds for the whole problem."""
        problem = self.problem
        if len(problem.full_hours) * 2 > most_columns:
            return
        useful, _ = problem.columns_within(self.prices, self.objective - self._dual_bound + 1e-6)
        if len(useful) > most_columns:
            return
        from optimizer.solver.integer_model import calendar_model

        search = Search.from_choice(problem, self.chosen, useful)
        options = {"mip_max_nodes": nodes, "mip_abs_gap": tolerance}
        price = problem.shortfall_price if self.lacks_hours else None
        model = calendar_model([(problem, search.columns)], price)
        result = model.solve(search.choice, options, self._should_stop)
        # With no shortfall in hand, HiGHS looks only at plans with none; so does the final bound.
        if result.choice is not None:
            self.offer(search.columns.take(result.choice))
        self.bound = max(self.bound, min(result.bound, self.objective))

    def accept_shortfall(self, gap: float) -> None:
        """Take the missing hours as hired, so that the bound is one on cost alone."""
        problem = self.problem
        missing = problem.shortfall(problem.load(self.chosen))
        if not missing.any():
            return
        hired = replace(problem, normal_hours=problem.normal_hours + missing)
        relaxation = relax(hired, max(gap, 1e-4), self._should_stop)
        penalty = (problem.shortfall_price - problem.overtime_price) * float(missing.sum())
        self.objective -= penalty
        self.bound = min(max(relaxation.bound, self.bound - penalty), self.objective)
        self.prices = relaxation.prices

    def prefer_own_best(self) -> None:
        """Each asset takes its own best option if that fits, then the calendar it prefers.

        After this, an asset is off its own best only where moving it would cost more or need
        hours that the crew lacks. The reasons in the plan rely on that.
        """
        problem = self.problem
        own_best = problem.cost <= row_minima(problem.cost, problem.starts)[problem.asset] + 1e-9
        own_best[self.chosen.option] = True
        search = Search.from_choice(
            problem, self.chosen, problem.columns_of(np.flatnonzero(own_best))
        )
        columns = search.columns
        rank = np.arange(len(columns)) - columns.starts[columns.asset]
        search.descend(lambda: False, columns.cost + 2 * LEAST_GAIN * rank, most_sweeps=3)
        before = problem.objective(self.chosen)
        self.chosen = search.chosen()
        self.objective += problem.objective(self.chosen) - before
