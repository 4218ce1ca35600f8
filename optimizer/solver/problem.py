"""Hold one crew's problem as arrays. A column is one option of one job on one calendar."""

from dataclasses import dataclass, replace
from functools import cached_property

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


@dataclass(frozen=True)
class Columns:
    """These are some columns, sorted by job. Each array has an entry for each column."""

    job: IntArray
    option: IntArray
    calendar: IntArray
    cost: FloatArray
    full_hours: FloatArray
    partial_hours: FloatArray

    def __len__(self) -> int:
        return len(self.job)

    @cached_property
    def starts(self) -> IntArray:
        return starts_of_sorted(self.job, 0)

    def take(self, which: IntArray) -> "Columns":
        return Columns(
            self.job[which],
            self.option[which],
            self.calendar[which],
            self.cost[which],
            self.full_hours[which],
            self.partial_hours[which],
        )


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
    def most_hours(self) -> float:
        """Return more hours than any month can need."""
        return float(self.peak_hours.sum()) + 1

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
        return self.columns(
            options, self.book.members[self.book.family_starts[self.family[options]]]
        )

    @cached_property
    def typical_option_hours(self) -> FloatArray:
        """Return each option's hours over the horizon, as a mean over its calendars."""
        book, starts = self.book, self.book.family_starts
        fulls, partials = (
            np.add.reduceat(counts[book.members], starts[:-1]) / np.diff(starts)
            for counts in book.test_counts
        )
        return np.asarray(
            self._with_hours(fulls, partials) + self.booked_hours.sum(axis=1)[self.booking]
        )

    def priced_options(self, prices: FloatArray, exactly: BoolArray | None = None) -> FloatArray:
        """Return each option's cost on its cheapest calendar, with hours bought at these prices.

        Unless `exactly` marks the option, this is a floor: its family's cheapest full tests, with
        its cheapest partial ones.
        """
        book = self.book
        fulls, partials = (
            row_minima(each[book.members], book.family_starts) for each in book.totals(prices)
        )
        priced = self.cost + self._with_hours(fulls, partials)
        if self.has_bookings:
            priced += (self.booked_hours @ prices)[self.booking]
        if exactly is not None:
            self._make_exact(priced, np.flatnonzero(exactly), prices)
        return priced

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
        job = self.job[option]
        hours = self.full_hours[job], self.partial_hours[job]
        return Columns(job, option, calendar, self.cost[option], *hours)

    def columns_of(self, options: IntArray) -> Columns:
        position, member = entries_of(self.book.family_starts, self.family[options])
        return self.columns(options[position], self.book.members[member])

    def columns_of_jobs(self, jobs: IntArray) -> Columns:
        return self.columns_of(entries_of(self.starts, jobs)[1])

    def load(self, columns: Columns) -> FloatArray:
        """Return the hours that these columns take in each month."""
        used, own = distinct_of(columns.calendar)
        load = np.bincount(own, columns.full_hours) @ self.book.full[used]
        load += np.bincount(own, columns.partial_hours) @ self.book.partial[used]
        return np.asarray(load + self.booked_by(columns).sum(axis=0) if self.has_bookings else load)

    def booked_by(self, columns: Columns) -> FloatArray:
        """Return the hours of overhauls, by column and month."""
        return np.asarray(self.booked_hours[self.booking[columns.option]])

    def priced(self, columns: Columns, prices: FloatArray) -> FloatArray:
        """Return each column's cost with its hours bought at each month's price."""
        fulls, partials = self.book.totals(prices)
        cost = columns.cost
        if self.has_bookings:
            cost = cost + (self.booked_hours @ prices)[self.booking[columns.option]]
        return np.asarray(
            cost
            + columns.full_hours * fulls[columns.calendar]
            + columns.partial_hours * partials[columns.calendar]
        )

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

    def has_more_columns(self, most: int, prices: FloatArray, reach: float) -> bool:
        """Return whether `columns_within` would build far more than `most` columns.

        It may give more than `most` even if not.
        """
        floor = self.priced_options(prices)
        near = floor <= row_minima(floor, self.starts)[self.job] + reach
        return bool(np.diff(self.book.family_starts)[self.family[near]].sum() > 100 * most)

    def bound(self, prices: FloatArray) -> float:
        """Return the Lagrangian bound on `objective`, which holds at any prices."""
        prices = np.clip(prices, 0, self.shortfall_price)
        floor, ceiling = self._floors_and_ceilings(prices)
        self._make_exact(floor, np.flatnonzero(floor < ceiling[self.job]), prices)
        jobs = row_minima(floor, self.starts).sum()
        overtime = np.maximum(prices - self.overtime_price, 0) @ self.overtime_hours
        return float(jobs - prices @ self.normal_hours - overtime)

    def shortfall(self, load: FloatArray) -> FloatArray:
        """Return the hours that each month lacks, even with overtime."""
        missing = load - self.normal_hours - self.overtime_hours
        return np.where(missing > HOURS_TOLERANCE, missing, 0.0)

    def month_costs(self, load: FloatArray) -> FloatArray:
        overtime = np.maximum(load - self.normal_hours, 0)
        extra_price = self.shortfall_price - self.overtime_price
        return self.overtime_price * overtime + extra_price * self.shortfall(load)

    def cost_of(self, chosen: Columns) -> float:
        """Return the cost a year as a plan states it, with missing hours priced as overtime."""
        overtime = np.maximum(self.load(chosen) - self.normal_hours, 0)
        return float(chosen.cost.sum() + self.overtime_price * overtime.sum())

    def value_of_extra_hours(self, prices: FloatArray, missing_hours: FloatArray) -> float:
        """Return how far the bound at these prices falls if the missing hours become overtime."""
        return float(np.maximum(prices - self.overtime_price, 0) @ missing_hours)

    def objective(self, chosen: Columns) -> float:
        """Return the cost a year that is minimised, with missing hours at their high price."""
        return float(chosen.cost.sum() + self.month_costs(self.load(chosen)).sum())
