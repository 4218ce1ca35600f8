"""Moves one asset at a time to its best column, given the load that all the others make."""

from collections.abc import Callable

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.solver.penalty import Penalty, exact_penalty
from optimizer.solver.problem import Columns, CrewProblem

LEAST_GAIN = 1e-7
_RELIEF_STEPS = np.array([10, 40, 160])
_RELIEF_BATCH = 200


class Search:
    def __init__(self, problem: CrewProblem, columns: Columns, choice: IntArray) -> None:
        self.problem, self.columns = problem, columns
        self.choice = choice.copy()  # each asset's column
        self._hours = np.column_stack([problem.full_hours, problem.partial_hours])
        self._steps = np.insert(self._hours, 0, 0, axis=1)[:, :, None]
        used, self._calendar = np.unique(columns.calendar, return_inverse=True)
        # By calendar, then full or partial, then month.
        self._tests = np.stack(
            [problem.book.full[used], problem.book.partial[used]], axis=1
        ).astype(float)
        self._booking = problem.booking[columns.option]
        self._is_booked = np.bincount(columns.asset, self._booking, len(self._hours)) > 0
        longest_first = np.argsort(-problem.peak_hours, kind="stable")
        self.order = longest_first
        self.movable = longest_first[np.diff(columns.starts)[longest_first] > 1]

    @classmethod
    def from_choice(cls, problem: CrewProblem, chosen: Columns, *more: Columns) -> "Search":
        """Starts at `chosen`, and may move to any of `more`. The preferred columns come first."""
        option = np.concatenate([each.option for each in (*more, chosen)])
        calendar = np.concatenate([each.calendar for each in (*more, chosen)])
        _, first, same = np.unique(
            np.concatenate([problem.keys(each) for each in (*more, chosen)]),
            return_index=True,
            return_inverse=True,
        )
        order = np.lexsort((first, option[first]))
        columns = problem.columns(option[first[order]], calendar[first[order]])
        return cls(problem, columns, np.argsort(order)[same[-len(chosen) :]])

    def chosen(self) -> Columns:
        return self.columns.take(self.choice)

    def load(self) -> FloatArray:
        return self.problem.load(self.chosen())

    def sweep(
        self,
        assets: IntArray,
        penalty: Penalty,
        cost: FloatArray | None = None,
        fractional_loads: FloatArray | None = None,
    ) -> int:
        """Returns how many assets moved. `cost` stands in for the columns' own.

        With `fractional_loads`, each asset gives up its share of a fractional plan in turn, so
        that later assets make up for the rounding of earlier ones.
        """
        tests, hours, steps, choice = self._tests, self._hours, self._steps, self.choice
        both = tests.reshape(len(tests), -1)
        starts, calendar = self.columns.starts.tolist(), self._calendar
        cost = self.columns.cost if cost is None else cost
        rounding = fractional_loads is not None
        load = self.load() if fractional_loads is None else fractional_loads.sum(axis=0)
        over, moved = load - penalty.origin, 0
        booked, booking = self.problem.booked_hours, self._booking
        for asset, is_booked in zip(assets.tolist(), self._is_booked[assets].tolist(), strict=True):
            first, end, now = starts[asset], starts[asset + 1], choice[asset]
            if fractional_loads is None:
                others = over - hours[asset].dot(tests[calendar[now]])
                if is_booked:
                    others -= booked[booking[now]]
            else:
                others = over - fractional_loads[asset]
            if is_booked:
                total = self._penalties_with_bookings(asset, others, penalty)
            else:
                levels = np.interp(others + steps[asset], penalty.hours, penalty.cost)
                total = both.take(calendar[first:end], axis=0).dot((levels[1:] - levels[0]).ravel())
            total += cost[first:end]
            best = total.argmin()
            if rounding or total[best] < total[now - first] - LEAST_GAIN:
                choice[asset] = first + best
                over = others + hours[asset].dot(tests[calendar[first + best]])
                if is_booked:
                    over += booked[booking[first + best]]
                moved += 1
        return moved

    def _penalties_with_bookings(
        self, asset: int, others: FloatArray, penalty: Penalty
    ) -> FloatArray:
        """For each of the asset's columns, what it adds to the penalty on the others' load."""
        own = slice(*self.columns.starts[asset : asset + 2])
        rows, row = np.unique(self._booking[own], return_inverse=True)
        calendars, calendar = np.unique(self._calendar[own], return_inverse=True)
        loads = others + self.problem.booked_hours[rows, None] + self._steps[asset]
        levels = np.interp(loads, penalty.hours, penalty.cost)
        of_bookings = (levels[:, 0] - np.interp(others, penalty.hours, penalty.cost)).sum(axis=1)
        rises = (levels[:, 1:] - levels[:, :1]).reshape(len(rows), -1)
        of_tests = self._tests[calendars].reshape(len(calendars), -1) @ rises.T
        return np.asarray(of_bookings[row] + of_tests[calendar, row])

    def descend(
        self, should_stop: Callable[[], bool], cost: FloatArray | None = None, most_sweeps: int = 4
    ) -> None:
        """Until no single move pays. One sweep is always made."""
        penalty = exact_penalty(self.problem)
        for _ in range(most_sweeps):
            if not self.sweep(self.movable, penalty, cost) or should_stop():
                break


def in_short_months(problem: CrewProblem, chosen: Columns) -> IntArray:
    """The assets with work in a month that lacks hours."""
    short = problem.shortfall(problem.load(chosen)) > 0
    tested = problem.book.full[chosen.calendar] | problem.book.partial[chosen.calendar]
    if problem.has_bookings:
        tested |= problem.booked_by(chosen) > 0
    return np.flatnonzero(tested[:, short].any(axis=1))


def relieve(
    problem: CrewProblem, chosen: Columns, hour_price: float, should_stop: Callable[[], bool]
) -> Columns:
    """Offers every column, however dear, to assets in months that lack hours.

    A missing hour's price rises by steps, so that the cheapest way out is the one taken.
    """
    for price in (*(hour_price * _RELIEF_STEPS), problem.shortfall_price):
        if should_stop() and price < problem.shortfall_price:
            continue
        assets = in_short_months(problem, chosen)
        penalty = exact_penalty(problem, min(price, problem.shortfall_price))
        for first in range(0, len(assets), _RELIEF_BATCH):
            short = in_short_months(problem, chosen)
            if len(batch := np.intersect1d(assets[first : first + _RELIEF_BATCH], short)):
                search = Search.from_choice(problem, chosen, problem.columns_of_assets(batch))
                search.sweep(search.movable, penalty)
                chosen = search.chosen()
    return chosen
