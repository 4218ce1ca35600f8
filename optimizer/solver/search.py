"""Move one job at a time to its best column, given the load that all the others make."""

from collections.abc import Callable

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.solver.compiling import as_array
from optimizer.solver.kernels import sweep
from optimizer.solver.penalty import Penalty, exact_penalty
from optimizer.solver.problem import Columns, CrewProblem

LEAST_GAIN = 1e-7  # below this, rounding could swap two equal columns for ever
# In hour prices. More steps find cheaper ways out of an overfull month, at a sweep each.
_RELIEF_STEPS = np.array([10, 40, 160])
_RELIEF_BATCH = 200  # jobs whose columns are all built at once, which bounds the memory

# Random draws (a power of two of them), where each job begins in them, and their weight.
Noise = tuple[FloatArray, IntArray, float]
_NO_NOISE, _NO_SHARES = (np.zeros(1), np.zeros(1, np.int64), 0.0), np.zeros((0, 0))


class Search:
    """A search holds each job's present column, and the load that they make together."""

    def __init__(self, problem: CrewProblem, columns: Columns, choice: IntArray) -> None:
        self.problem, self.columns = problem, columns
        self.choice = choice.astype(np.int64)  # each job's column
        self.load = problem.load(columns.take(choice))
        self._hours = np.column_stack([problem.full_hours, problem.partial_hours]).astype(float)
        self._booking = problem.booking[columns.option]
        self.longest_first = np.argsort(-problem.peak_hours, kind="stable")
        self.movable = self.longest_first[np.diff(columns.starts)[self.longest_first] > 1]

    @classmethod
    def from_choice(cls, problem: CrewProblem, chosen: Columns, more: Columns) -> "Search":
        """Return a search that starts at `chosen`, and may move to any of `more`.

        Of equal columns, the earlier is preferred.
        """
        option = np.append(more.option, chosen.option)
        calendar = np.append(more.calendar, chosen.calendar)
        keys = np.append(problem.keys(more), problem.keys(chosen))
        _, first, same = np.unique(keys, return_index=True, return_inverse=True)
        order = np.lexsort((first, option[first]))
        columns = problem.columns(option[first[order]], calendar[first[order]])
        return cls(problem, columns, np.argsort(order)[same[-len(chosen) :]])

    def chosen(self) -> Columns:
        return self.columns.take(self.choice)

    def sweep(
        self,
        jobs: IntArray,
        penalty: Penalty,
        cost: FloatArray | None = None,
        *,
        shares: FloatArray | None = None,
        noise: Noise = _NO_NOISE,
    ) -> int:
        """Move each of these jobs once, and return how many moved.

        `cost` replaces the columns' own.

        With `shares` of a fractional plan, each job gives up its own in turn, so that later
        jobs make up for the rounding of earlier ones.
        """
        if not len(jobs):
            return 0
        columns, problem = self.columns, self.problem
        over = (self.load if shares is None else shares.sum(axis=0)) - penalty.origin
        steps = 12 * len(over) * len(jobs) + 5 * int(np.diff(columns.starts)[jobs].sum())
        indices = [as_array(x, np.int64) for x in (columns.starts, columns.calendar, self._booking)]
        moved: int = sweep.for_steps(steps)(
            as_array(jobs, np.int64),
            self.choice,
            over,
            (*indices, as_array(columns.cost if cost is None else cost, np.float64)),
            problem.book.slots,
            (self._hours, as_array(problem.booked_hours, np.float64)),
            penalty.terms,
            noise,
            _NO_SHARES if shares is None else as_array(shares, np.float64),
            LEAST_GAIN,
            (np.empty((3, len(over))), np.empty(2 * len(over))),
        )
        self.load = over + penalty.origin
        return moved

    def descend(
        self, should_stop: Callable[[], bool], cost: FloatArray | None = None, most_sweeps: int = 4
    ) -> None:
        """Sweep until no single move lowers the cost. One sweep is always made."""
        penalty = exact_penalty(self.problem)
        for _ in range(most_sweeps):
            if not self.sweep(self.movable, penalty, cost) or should_stop():
                break


def jobs_in_overloaded_months(problem: CrewProblem, chosen: Columns) -> IntArray:
    """Return the jobs with work in a month that lacks hours."""
    short = problem.shortfall_of(chosen) > 0
    tested = problem.book.full[chosen.calendar] | problem.book.partial[chosen.calendar]
    if problem.has_bookings:
        tested |= problem.booked_by(chosen) > 0
    return np.flatnonzero(tested[:, short].any(axis=1))


def clear_shortfall(
    problem: CrewProblem, chosen: Columns, hour_price: float, should_stop: Callable[[], bool]
) -> Columns:
    """Return the plan after offering every column to the jobs in months that lack hours.

    A missing hour's price rises by steps, so that the cheapest way out is the one taken.
    """
    for price in (*(hour_price * _RELIEF_STEPS), problem.shortfall_price):
        if should_stop() and price < problem.shortfall_price:
            continue
        jobs = jobs_in_overloaded_months(problem, chosen)
        penalty = exact_penalty(problem, min(price, problem.shortfall_price))
        for first in range(0, len(jobs), _RELIEF_BATCH):
            short = jobs_in_overloaded_months(problem, chosen)
            if len(batch := np.intersect1d(jobs[first : first + _RELIEF_BATCH], short)):
                search = Search.from_choice(problem, chosen, problem.columns_of_jobs(batch))
                search.sweep(search.movable, penalty)
                chosen = search.chosen()
    return chosen
