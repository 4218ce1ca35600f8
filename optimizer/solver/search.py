"""Moves one asset at a time to its best column, given the load that all the others make."""

from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.solver.problem import HOURS_TOLERANCE, Columns, CrewProblem


@dataclass(frozen=True)
class Penalty:
    """A month's cost, as a broken line in its load less `origin`."""

    origin: FloatArray
    hours: FloatArray
    cost: FloatArray

    @classmethod
    def exact(cls, problem: CrewProblem, shortfall_price: float | None = None) -> "Penalty":
        limit = float(problem.overtime_hours[0]) + HOURS_TOLERANCE / 2
        at_limit = limit * problem.overtime_price
        far = float(np.maximum(problem.full_hours, problem.partial_hours).sum()) + 1
        beyond = at_limit + far * (shortfall_price or problem.shortfall_price)
        return cls(
            problem.normal_hours, np.array([0, limit, limit + far]), np.array([0, at_limit, beyond])
        )

    @classmethod
    def smooth(cls, problem: CrewProblem, prices: FloatArray, stiffness: float) -> "Penalty":
        """The augmented Lagrangian: an hour costs its month's price where the month is just full,
        and `stiffness` more for each hour over, up to what the hour truly costs."""
        size = float(np.maximum(problem.full_hours, problem.partial_hours).max())
        far = float(np.maximum(problem.full_hours, problem.partial_hours).sum()) + 1
        overtime, price = float(problem.overtime_hours[0]), problem.overtime_price
        first_end = price / stiffness
        second = first_end + overtime
        second_end = second + (problem.shortfall_price - price) / stiffness
        near = min(second + prices.max() / stiffness + 3 * size, second_end)
        hours = np.unique(
            np.concatenate(
                [
                    np.linspace(0, first_end, 24),
                    np.linspace(second, near, 200),
                    np.geomspace(near + 1e-9, second_end + far, 24),
                ]
            )
        )
        slope = np.interp(hours, [0, first_end, second, second_end], [0, price, price, problem.shortfall_price])
        cost = np.concatenate([[0], np.cumsum(np.diff(hours) * (slope[1:] + slope[:-1]) / 2)])
        return cls(problem.normal_hours - prices / stiffness, hours, cost)


class Search:
    def __init__(self, problem: CrewProblem, columns: Columns, choice: IntArray) -> None:
        self.problem, self.columns = problem, columns
        self.choice = choice.copy()
        self._tests = np.hstack([problem.full, problem.partial])
        self._steps = np.column_stack(
            [np.zeros_like(problem.full_hours), problem.full_hours, problem.partial_hours]
        )[:, :, None]

    def chosen(self) -> Columns:
        return self.columns.take(self.choice)

    def sweep(self, assets: IntArray, penalty: Penalty, temperature: float = 0, rng=None, own_loads=None) -> int:
        """Returns how many assets moved."""
        columns, tests, steps, choice = self.columns, self._tests, self._steps, self.choice
        starts, calendar = columns.starts.tolist(), columns.calendar
        months = len(penalty.origin)
        load = self.problem.load(self.chosen()) if own_loads is None else own_loads.sum(axis=0)
        over = load - penalty.origin
        cost = columns.cost
        if temperature:
            cost = cost - temperature * rng.gumbel(size=len(cost))
        shaped = tests.reshape(-1, 2, months)
        hours = np.ascontiguousarray(steps[:, 1:, 0])
        moved = 0
        for asset in assets.tolist():
            first, end, now = starts[asset], starts[asset + 1], choice[asset]
            own = hours[asset] @ shaped[calendar[now]] if own_loads is None else own_loads[asset]
            others = over - own
            levels = np.interp(others + steps[asset], penalty.hours, penalty.cost)
            total = tests.take(calendar[first:end], axis=0) @ (levels[1:] - levels[0]).ravel()
            total += cost[first:end]
            best = total.argmin()
            if own_loads is not None or total[best] < total[now - first] - 1e-7:
                choice[asset] = first + best
                over = others + hours[asset] @ shaped[calendar[first + best]]
                moved += 1
        return moved
