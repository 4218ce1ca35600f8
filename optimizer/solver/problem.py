"""Hold one crew's problem as arrays. A column is one option of one job on one calendar."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import (
    distinct_of,
    entries_of,
    first_least,
    row_minima,
    starts_of,
    starts_of_sorted,
)
from optimizer.candidates.book import CalendarBook

HOURS_TOLERANCE = 1e-7  # tighter than the judge's, so what fits here fits there
_OPTIONS_AT_ONCE = 5000  # bounds the memory that their columns take


class Cap(NamedTuple):
    """A cap limits a sum over the whole site."""

    of_option: FloatArray  # with the crews' options end to end
    of_overtime: FloatArray  # what an hour of each crew's overtime adds
    amount: float
    highest_price: float  # of exceeding it, in a linear model


@dataclass(frozen=True)
class Columns:
    """These are some columns, sorted by job. Each array has an entry for each column."""

    job: IntArray
    option: IntArray
    calendar: IntArray
    cost: FloatArray

    def __len__(self) -> int:
        return len(self.job)

    @cached_property
    def starts(self) -> IntArray:
        return starts_of_sorted(self.job, 0)

    def take(self, which: IntArray) -> "Columns":
        return Columns(self.job[which], self.option[which], self.calendar[which], self.cost[which])


@dataclass(frozen=True)
class CrewProblem:
    """The problem is to choose a column for each job, at the least cost within the hours."""

    # By option, sorted by job. Of options that cost the same, the earlier is preferred.
    job: IntArray
    cost: FloatArray
    family: IntArray
    # By job.
    full_hours: FloatArray
    partial_hours: FloatArray
    book: CalendarBook
    # By month.
    normal_hours: FloatArray
    overtime_hours: FloatArray
    overtime_price: float  # of one hour in one month
    # Hours that an option takes whatever its calendar. Row 0 has none.
    booking: IntArray  # each option's row
    booked_hours: FloatArray  # by row and month

    @property
    def has_bookings(self) -> bool:
        return len(self.booked_hours) > 1

    @cached_property
    def peak_hours(self) -> FloatArray:
        """Return the most hours that each job can take in one month."""
        booked = -row_minima(-self.booked_hours.max(axis=1)[self.booking], self.starts)
        return np.asarray(np.maximum(self.full_hours, self.partial_hours) + booked)

    @cached_property
    def starts(self) -> IntArray:
        return starts_of_sorted(self.job, 0)

    def keys(self, columns: Columns) -> IntArray:
        """Return one number for each column, by which two sets of them can be compared."""
        return columns.option * len(self.book.full) + columns.calendar

    @cached_property
    def typical_hours(self) -> float:
        return float(np.maximum(self.full_hours, self.partial_hours).mean()) or 1.0

    @cached_property
    def shortfall_price(self) -> float:
        """Return a price for a missing hour so high that no saving is worth a tenth of one."""
        spread = -row_minima(-self.cost, self.starts) - row_minima(self.cost, self.starts)
        overtime = self.overtime_price * float(self.overtime_hours.sum())
        return 10 * (float(spread.max()) + overtime + self.overtime_price) + 1

    @cached_property
    def least_cost(self) -> float:
        return float(row_minima(self.cost, self.starts).sum())

    def with_options(self, options: IntArray) -> "CrewProblem":
        """Return the problem with only these options. Every job must keep one at least."""
        return replace(
            self,
            job=self.job[options],
            cost=self.cost[options],
            family=self.family[options],
            booking=self.booking[options],
        )

    def preferred(self, options: IntArray) -> Columns:
        """Return a column for each option, on its preferred calendar."""
        return self.columns(options, self.book.preferred(self.family[options]))

    @cached_property
    def typical_option_hours(self) -> FloatArray:
        """Return each option's hours over the horizon, as a mean over its calendars."""
        book, starts = self.book, self.book.family_starts
        fulls, partials = (
            np.add.reduceat(counts[book.members], starts[:-1]) / np.diff(starts)
            for counts in book.test_counts
        )
        booked = self.booked_hours.sum(axis=1)[self.booking]
        return np.asarray(self._with_hours(fulls, partials) + booked)

    def priced_options(self, prices: FloatArray, exactly: BoolArray | None = None) -> FloatArray:
        """Return each option's cost on its cheapest calendar, with hours bought at these prices.

        Unless `exactly` marks the option, this is a floor.
        """
        priced = self.cost + self._least_worth(prices)
        if exactly is not None:
            self._make_exact(priced, np.flatnonzero(exactly), prices)
        return priced

    def fewest_hours(self, months: BoolArray) -> FloatArray:
        """Return, for each option, hours that all its calendars take in these months together."""
        return self._least_worth(months.astype(float))

    def _least_worth(self, prices: FloatArray) -> FloatArray:
        """Return a floor on the worth of each option's hours.

        The hours that both kinds of test take are on its family's cheapest calendar for all tests.
        The rest are on the cheapest for the longer kind.
        """
        book, (fulls, partials) = self.book, self.book.totals(prices)
        of_all, of_fulls, of_partials = (
            row_minima(each[book.members], book.family_starts)
            for each in (fulls + partials, fulls, partials)
        )
        common = np.minimum(self.full_hours, self.partial_hours)[self.job]
        worth = self._with_hours(of_fulls, of_partials) + (self.booked_hours @ prices)[self.booking]
        return np.asarray(worth + common * (of_all - of_fulls - of_partials)[self.family])

    def _make_exact(self, floors: FloatArray, options: IntArray, prices: FloatArray) -> None:
        """Replace these options' floors by their exact costs, which only partial tests change."""
        mixed = options[self.partial_hours[self.job[options]] > 0]
        for first in range(0, len(mixed), _OPTIONS_AT_ONCE):
            some = mixed[first : first + _OPTIONS_AT_ONCE]
            starts = starts_of(np.diff(self.book.family_starts)[self.family[some]])
            floors[some] = row_minima(self.priced(self.columns_of(some), prices), starts)

    def _floors_and_ceilings(self, prices: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return a floor for each option, and for each job the priced cost of one real column."""
        floor = self.priced_options(prices)
        likely = first_least(floor, self.starts)
        self._make_exact(floor, likely, prices)
        return floor, floor[likely]

    def _with_hours(self, fulls: FloatArray, partials: FloatArray) -> FloatArray:
        """Return each option's test hours times its family's figures for full and partial tests."""
        full = self.full_hours[self.job] * fulls[self.family]
        return np.asarray(full + self.partial_hours[self.job] * partials[self.family])

    def columns(self, option: IntArray, calendar: IntArray) -> Columns:
        return Columns(self.job[option], option, calendar, self.cost[option])

    def columns_of(self, options: IntArray) -> Columns:
        position, member = entries_of(self.book.family_starts, self.family[options])
        return self.columns(options[position], self.book.members[member])

    def columns_of_jobs(self, jobs: IntArray) -> Columns:
        return self.columns_of(entries_of(self.starts, jobs)[1])

    def load(self, columns: Columns) -> FloatArray:
        """Return the hours that these columns take in each month."""
        used, own = distinct_of(columns.calendar)
        load = np.bincount(own, self.full_hours[columns.job]) @ self.book.full[used]
        load += np.bincount(own, self.partial_hours[columns.job]) @ self.book.partial[used]
        return np.asarray(load + self.booked_by(columns).sum(axis=0) if self.has_bookings else load)

    def hours_in_month(self, columns: Columns, month: int) -> FloatArray:
        """Return the hours that each column takes in one month."""
        hours = self.full_hours[columns.job] * self.book.full[columns.calendar, month]
        hours += self.partial_hours[columns.job] * self.book.partial[columns.calendar, month]
        return np.asarray(hours + self.booked_hours[self.booking[columns.option], month])

    def booked_by(self, columns: Columns) -> FloatArray:
        """Return the hours of overhauls, by column and month."""
        return np.asarray(self.booked_hours[self.booking[columns.option]])

    def priced(self, columns: Columns, prices: FloatArray) -> FloatArray:
        """Return each column's cost with its hours bought at each month's price."""
        fulls, partials = self.book.totals(prices)
        cost = columns.cost + (self.booked_hours @ prices)[self.booking[columns.option]]
        cost += self.full_hours[columns.job] * fulls[columns.calendar]
        cost += self.partial_hours[columns.job] * partials[columns.calendar]
        return np.asarray(cost)

    def columns_within(self, prices: FloatArray, reach: float) -> tuple[Columns, FloatArray]:
        """Return each column within `reach` of its job's least priced cost, and its excess.

        An option is ruled out whole by its family's cheapest full and partial tests, so most
        columns are never built.
        """
        job, (floor, ceiling) = self.job, self._floors_and_ceilings(prices)
        rounding = 1e-12 * np.abs(ceiling)
        columns = self.columns_of(np.flatnonzero(floor <= (ceiling + rounding + reach)[job]))
        excess = self.priced(columns, prices)
        excess -= row_minima(excess, columns.starts)[columns.job]
        kept = np.flatnonzero(excess <= reach)
        return columns.take(kept), excess[kept]

    def few_columns_within(self, prices: FloatArray, reach: float, most: int) -> Columns | None:
        """Return the columns within `reach`, or None if there are more than `most`.

        Where there would be far more, they are never built.
        """
        floor = self.priced_options(prices)
        near = floor <= row_minima(floor, self.starts)[self.job] + reach
        if np.diff(self.book.family_starts)[self.family[near]].sum() > 100 * most:
            return None
        columns, _ = self.columns_within(prices, reach)
        return columns if len(columns) <= most else None

    def bound(self, prices: FloatArray) -> float:
        """Return the Lagrangian bound on `objective`, which holds at any prices."""
        prices = np.clip(prices, 0, self.shortfall_price)
        floor, ceiling = self._floors_and_ceilings(prices)
        self._make_exact(floor, np.flatnonzero(floor < ceiling[self.job]), prices)
        jobs = row_minima(floor, self.starts).sum()
        overtime = self.value_of_extra_hours(prices, self.overtime_hours)
        return float(jobs - prices @ self.normal_hours - overtime)

    def shortfall(self, load: FloatArray) -> FloatArray:
        """Return the hours that each month lacks, even with overtime."""
        missing = load - self.normal_hours - self.overtime_hours
        return np.where(missing > HOURS_TOLERANCE, missing, 0.0)

    def shortfall_of(self, chosen: Columns) -> FloatArray:
        return self.shortfall(self.load(chosen))

    def cost_of(self, chosen: Columns) -> float:
        """Return the cost a year as a plan states it, with missing hours priced as overtime."""
        overtime = np.maximum(self.load(chosen) - self.normal_hours, 0)
        return float(chosen.cost.sum() + self.overtime_price * overtime.sum())

    def value_of_extra_hours(self, prices: FloatArray, missing_hours: FloatArray) -> float:
        """Return how far the bound at these prices falls if the missing hours become overtime."""
        return float(np.maximum(prices - self.overtime_price, 0) @ missing_hours)

    def objective(self, chosen: Columns) -> float:
        """Return the cost a year that is minimised, with missing hours at their high price."""
        load = self.load(chosen)
        overtime_cost = self.overtime_price * np.maximum(load - self.normal_hours, 0)
        missing_cost = (self.shortfall_price - self.overtime_price) * self.shortfall(load)
        return float(chosen.cost.sum() + (overtime_cost + missing_cost).sum())
