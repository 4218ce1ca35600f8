"""One crew's problem, as arrays. A column is one option of one asset on one calendar."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import entries_of, row_minima, starts_of_sorted
from optimizer.candidates.book import CalendarBook

HOURS_TOLERANCE = 1e-7  # tighter than the scorer's, so what fits here fits there


@dataclass(frozen=True)
class Columns:
    """Sorted by asset."""

    asset: IntArray
    option: IntArray
    calendar: IntArray
    cost: FloatArray
    full_hours: FloatArray
    partial_hours: FloatArray

    def __len__(self) -> int:
        return len(self.asset)

    @cached_property
    def starts(self) -> IntArray:
        return starts_of_sorted(self.asset, 0)

    def take(self, which: IntArray) -> "Columns":
        return Columns(
            self.asset[which],
            self.option[which],
            self.calendar[which],
            self.cost[which],
            self.full_hours[which],
            self.partial_hours[which],
        )


@dataclass(frozen=True)
class CrewProblem:
    # By option, sorted by asset. Of options that cost the same, the earlier is preferred.
    asset: IntArray
    cost: FloatArray
    family: IntArray
    # By asset.
    full_hours: FloatArray
    partial_hours: FloatArray
    book: CalendarBook
    # By month.
    normal_hours: FloatArray
    overtime_hours: FloatArray
    overtime_price: float  # of one hour in one month

    @cached_property
    def starts(self) -> IntArray:
        return starts_of_sorted(self.asset, 0)

    @cached_property
    def full(self) -> FloatArray:
        return self.book.full.astype(float)

    @cached_property
    def partial(self) -> FloatArray:
        return self.book.partial.astype(float)

    @cached_property
    def tests(self) -> FloatArray:
        """By calendar, then full or partial, then month."""
        return np.stack([self.full, self.partial], axis=1)

    @cached_property
    def typical_hours(self) -> float:
        return float(np.maximum(self.full_hours, self.partial_hours).mean()) or 1.0

    @cached_property
    def most_hours(self) -> float:
        """More than any month can need."""
        return float(np.maximum(self.full_hours, self.partial_hours).sum()) + 1

    @cached_property
    def shortfall_price(self) -> float:
        """So high that no saving in cost is worth a tenth of a missing hour."""
        spread = -row_minima(-self.cost, self.starts) - row_minima(self.cost, self.starts)
        overtime = self.overtime_price * float(self.overtime_hours.sum())
        return 10 * (float(spread.max()) + overtime + self.overtime_price) + 1

    def columns(self, option: IntArray, calendar: IntArray) -> Columns:
        asset = self.asset[option]
        hours = self.full_hours[asset], self.partial_hours[asset]
        return Columns(asset, option, calendar, self.cost[option], *hours)

    def columns_of(self, options: IntArray) -> Columns:
        position, member = entries_of(self.book.family_starts, self.family[options])
        return self.columns(options[position], self.book.members[member])

    def columns_of_assets(self, assets: IntArray) -> Columns:
        return self.columns_of(entries_of(self.starts, assets)[1])

    def load(self, columns: Columns, weight: FloatArray | float = 1.0) -> FloatArray:
        calendars = len(self.full)
        fulls = np.bincount(columns.calendar, columns.full_hours * weight, calendars)
        partials = np.bincount(columns.calendar, columns.partial_hours * weight, calendars)
        return np.asarray(fulls @ self.full + partials @ self.partial)

    def priced(self, columns: Columns, prices: FloatArray) -> FloatArray:
        """Each column's cost with its hours bought at each month's price."""
        fulls, partials = self.full @ prices, self.partial @ prices
        return (
            columns.cost
            + columns.full_hours * fulls[columns.calendar]
            + columns.partial_hours * partials[columns.calendar]
        )

    def columns_within(self, prices: FloatArray, reach: float) -> tuple[Columns, FloatArray]:
        """Every column whose priced cost is within `reach` of its asset's least, with that excess.

        An option is ruled out whole by its family's cheapest full and partial tests, so most
        columns are never built.
        """
        book, asset = self.book, self.asset
        fulls = row_minima((self.full @ prices)[book.members], book.family_starts)[self.family]
        partials = row_minima((self.partial @ prices)[book.members], book.family_starts)
        floor = (
            self.cost
            + self.full_hours[asset] * fulls
            + self.partial_hours[asset] * partials[self.family]
        )
        likely = self.columns_of(np.flatnonzero(floor <= row_minima(floor, self.starts)[asset]))
        ceiling = row_minima(self.priced(likely, prices), likely.starts)
        rounding = 1e-12 * np.abs(ceiling)
        columns = self.columns_of(np.flatnonzero(floor <= (ceiling + rounding + reach)[asset]))
        excess = self.priced(columns, prices)
        excess -= row_minima(excess, columns.starts)[columns.asset]
        kept = np.flatnonzero(excess <= reach)
        return columns.take(kept), excess[kept]

    def bound(self, prices: FloatArray) -> float:
        """The Lagrangian bound on `objective`, which holds at any prices."""
        prices = np.clip(prices, 0, self.shortfall_price)
        columns, _ = self.columns_within(prices, 0)
        assets = row_minima(self.priced(columns, prices), columns.starts).sum()
        overtime = np.maximum(prices - self.overtime_price, 0) @ self.overtime_hours
        return float(assets - prices @ self.normal_hours - overtime)

    def shortfall(self, load: FloatArray) -> FloatArray:
        missing = load - self.normal_hours - self.overtime_hours
        return np.where(missing > HOURS_TOLERANCE, missing, 0.0)

    def month_costs(self, load: FloatArray) -> FloatArray:
        overtime = np.maximum(load - self.normal_hours, 0)
        extra_price = self.shortfall_price - self.overtime_price
        return self.overtime_price * overtime + extra_price * self.shortfall(load)

    def objective(self, chosen: Columns) -> float:
        return float(chosen.cost.sum() + self.month_costs(self.load(chosen)).sum())
