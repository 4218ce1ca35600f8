"""Holds the ways in which each line's wall may thin, of which the worst governs."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from models.pipeline.conditions import RATE, OperatingConditions
from models.pipeline.failure import (
    FAILURE_DEPTH_FRACTION,
    failure_probability,
    remaining_life_years,
    years_to_probability,
)
from models.pipeline.network import assess_corrosion
from models.pipeline.rates import Weibull
from models.ragged import entries_of, first_least, starts_of_sorted
from optimizer.assets.walls import Point, Wall
from portfolios.changes.variants import RATE_MULTIPLE
from portfolios.number_formats import figure_text
from portfolios.schema.pipelines import CAUTIOUS_RATE_SHAPE, operating_conditions, states_a_rate

# The project's own estimates, for a line that states no rate.
GAUGE_RESOLUTION_MM = 0.1  # readings that show no loss may hide this much
UNKNOWN_RATE_MM_PER_YEAR = 0.5


@dataclass(frozen=True)
class FromConditions:
    """Holds a corrosion rate that follows from operating conditions, and what drives it."""

    weibull: Weibull
    driver: str
    note: str


@lru_cache(maxsize=4096)
def _from_conditions(conditions: OperatingConditions) -> FromConditions:
    result = assess_corrosion(conditions)
    rates = result.runs[RATE]
    if len(rates) == 1:
        found = f"one run, as no range of conditions is given, {figure_text(rates[0], 3)}"
    else:
        found = f"{len(rates)} runs, {figure_text(rates.min(), 3)} to {figure_text(rates.max(), 3)}"
    notes = [f"CO2 corrosion only, by NORSOK M-506: {found} mm a year", *conditions.cautions()]
    return FromConditions(result.weibull, result.driving_condition, "; ".join(notes))


class Growth(NamedTuple):
    """Holds what each course has left to lose, and how its depth grows."""

    allowance_mm: FloatArray
    shape: FloatArray
    scale_mm_per_year: FloatArray
    exponent: FloatArray


class Courses:
    """Holds the courses of some lines, sorted by line. A course is one point at one rate.

    Each point has one at the line's stated rate, and one at its measured rate, if there are such.
    """

    def __init__(self, rows: pd.DataFrame, walls: Sequence[Wall], last_tests: FloatArray) -> None:
        self.states_a_rate = states_a_rate(rows)
        courses = [
            (line, point, rate)
            for line, wall in enumerate(walls)
            for point in wall.points
            for rate in _own_rates(point, self.states_a_rate[line])
        ]
        self.line = np.array([line for line, _, _ in courses], dtype=np.int64)
        self.points = [point for _, point, _ in courses]
        self.starts = starts_of_sorted(self.line, len(rows))
        self._own_rate = np.array([rate for *_, rate in courses], dtype=float)
        self.is_stated = np.isnan(self._own_rate)

        self.nominal_mm = rows["wall_thickness_mm"].to_numpy()[self.line]
        least = rows["min_wall_mm"].to_numpy()[self.line]
        usual = (1 - FAILURE_DEPTH_FRACTION) * self.nominal_mm
        self.min_wall_mm = np.where(np.isnan(least), usual, least)
        self.wall_mm = np.minimum([each.wall_mm for each in self.points], self.nominal_mm)
        # An inspection that recorded no wall does not start the corrosion's clock again.
        self.read_month = np.array([each.month for each in self.points], dtype=float)
        self.unread_months = np.fmax(np.nan_to_num(last_tests)[self.line] - self.read_month, 0)
        self._set_rates(rows)

    def _set_rates(self, rows: pd.DataFrame) -> None:
        self._rows = rows
        shape = rows["rate_shape"].to_numpy()
        self._shape = np.where(np.isnan(shape) & ~self.states_a_rate, CAUTIOUS_RATE_SHAPE, shape)
        self._scale = rows["rate_scale_mm_per_year"].to_numpy(copy=True)
        self._exponent = rows["depth_exponent"].to_numpy()
        self._multiple = np.asarray(rows.get(RATE_MULTIPLE, np.ones(len(rows))))
        self.from_conditions: dict[int, FromConditions] = {}

    def with_rates_of(self, rows: pd.DataFrame) -> "Courses":
        varied = copy(self)
        varied._set_rates(rows)
        return varied

    @property
    def allowance_mm(self) -> FloatArray:
        return np.asarray(np.maximum(self.wall_mm - self.min_wall_mm, 0).round(12))

    def stated_growth(self, courses: IntArray) -> Growth:
        """Return the growth of these courses at the rates that their lines state."""
        lines = self.line[courses]
        self._find_rates(lines)
        by_line = (each[lines] for each in (self._shape, self._scale, self._exponent))
        return Growth(self.allowance_mm[courses], *by_line)

    def growth(self, courses: IntArray) -> Growth:
        """Return the growth of these courses. A measured rate gets no credit for slowing."""
        stated, is_stated = self.stated_growth(courses), self.is_stated[courses]
        own = self._own_rate[courses] * self._multiple[self.line[courses]]
        return stated._replace(
            scale_mm_per_year=np.where(is_stated, stated.scale_mm_per_year, own),
            exponent=np.where(is_stated, stated.exponent, 1.0),
        )

    def worst(self, lines: IntArray, months: FloatArray) -> IntArray:
        """Return each line's course that is likeliest to fail, so long after its inspection."""
        position, courses = entries_of(self.starts, lines)
        if len(courses) == len(lines):
            return courses
        left, _, scale, exponent = self.growth(courses)
        years = np.maximum(months[position] + self.unread_months[courses], 1e-9) / 12
        return courses[first_least(left / (scale * years**exponent), starts_of_sorted(position, 0))]

    def failure_probability(self, courses: IntArray, months: FloatArray) -> FloatArray:
        """Return each course's probability of failure, so long after its line's inspection."""
        left, shape, scale, exponent = self.growth(courses)
        least = self.min_wall_mm[courses]
        return failure_probability(
            np.maximum(months + self.unread_months[courses], 0) / 12,
            wall_thickness_mm=least + left,
            rate_shape=shape,
            rate_scale_mm_per_year=scale,
            depth_exponent=exponent,
            min_wall_mm=least,
        )

    def life_months(self, courses: IntArray) -> FloatArray:
        """Return the months from each course's reading to its minimum wall."""
        growth = self.growth(courses)
        # A measured rate is the rate itself, and not the scale of a wider spread.
        shape = np.where(self.is_stated[courses], growth.shape, 1.0)
        return 12 * remaining_life_years(*growth._replace(shape=shape))

    def months_within(self, courses: IntArray, probability: FloatArray) -> FloatArray:
        """Return the months from each course's reading for which it keeps this probability."""
        return 12 * years_to_probability(probability, *self.growth(courses))

    def _find_rates(self, lines: IntArray) -> None:
        """Calculate, once, the corrosion rates of those lines that give operating conditions."""
        pending = np.unique(lines[np.isnan(self._shape[lines])]).tolist()
        if not pending:
            return
        for line, conditions in zip(
            pending, operating_conditions(self._rows.iloc[pending]), strict=True
        ):
            found = self.from_conditions[line] = _from_conditions(conditions)
            # The shape is set last, since it tells another thread that the line is done.
            self._scale[line] = found.weibull.scale_mm_per_year * self._multiple[line]
            self._shape[line] = found.weibull.shape


def _own_rates(point: Point, line_states_one: bool) -> list[float]:
    """Return the rate of each of a point's courses in mm a year, with NaN for the stated one."""
    if line_states_one:
        return [math.nan, *filter(None, [point.rates and point.rates.mm_per_year])]
    if point.rates is None:
        return [UNKNOWN_RATE_MM_PER_YEAR]
    return [max(point.rates.mm_per_year, GAUGE_RESOLUTION_MM / point.rates.long_term.years)]
