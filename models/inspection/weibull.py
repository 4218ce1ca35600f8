"""Model periodic inspection of many items with Weibull lives at once, for planning."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import FloatArray, IntArray
from models.inspection.replacement import cycle_times, periods_and_inspections

_TERMS, _MOST_TERMS = 40, 20_000  # at first, and in all


def weibull_scale(mean_life: FloatArray, shape: FloatArray) -> FloatArray:
    return np.asarray(mean_life / [math.gamma(1 + 1 / each) for each in shape.tolist()])


class Cycle(NamedTuple):
    """A cycle holds the expected amounts from one replacement to the next."""

    working_time: FloatArray
    periods: FloatArray
    inspections: FloatArray


class Items(NamedTuple):
    """These are items with Weibull lives, each on its own interval. All times share a unit."""

    mean_life: FloatArray
    shape: FloatArray
    interval: FloatArray
    inspection_time: FloatArray
    replacement_time: FloatArray
    miss_probability: FloatArray

    def take(self, which: IntArray) -> "Items":
        return Items._make(each[which] for each in self)

    def periodic_readiness(self) -> FloatArray:
        """Return the fraction of time that each item works (Weiss's eq. 10)."""
        in_use = (self.inspection_time + self.interval) * self._inspections_per_life()
        return self.mean_life / (self.replacement_time + in_use)

    def replacement_readiness(self, most_periods: int) -> tuple[FloatArray, FloatArray]:
        """Return readiness and the mean time between replacements, with a column for each N."""
        from scipy.special import gammainc

        hazard = self._hazards(most_periods)
        times = (self.interval, self.inspection_time, self.replacement_time, self.miss_probability)
        cycle = cycle_times(np.exp(-hazard[:, :-1]), *times)
        working_time = self.mean_life[:, None] * gammainc(1 / self.shape[:, None], hazard[:, 1:])
        return working_time / cycle, cycle

    def mean_cycle(self, replaced_after: IntArray) -> Cycle:
        """Return each item's expected amounts from one replacement to the next.

        `replaced_after` counts periods, and is 0 where only a failure leads to replacement.
        """
        inspections = self._inspections_per_life()
        cycle = Cycle(self.mean_life.copy(), inspections.copy(), inspections)
        if len(own := np.flatnonzero(replaced_after)):
            from scipy.special import gammainc

            rows, last = np.arange(len(own)), replaced_after[own]
            hazard = self.take(own)._hazards(last.max())
            counts = periods_and_inspections(np.exp(-hazard), self.miss_probability[own])
            cycle.working_time[own] *= gammainc(1 / self.shape[own], hazard[rows, last])
            cycle.periods[own], cycle.inspections[own] = (each[rows, last - 1] for each in counts)
        return cycle

    def _hazards(self, periods: int) -> FloatArray:
        """Return each item's cumulative hazard after 0, 1, 2 and up to so many intervals."""
        step = self.interval / weibull_scale(self.mean_life, self.shape)
        return np.asarray((step[:, None] * np.arange(periods + 1)) ** self.shape[:, None])

    def _inspections_per_life(self) -> FloatArray:
        """Return the expected inspections: the sum of R(k x interval), and those that miss.

        The sum lies between mean / interval and that plus one. Where it needs too many terms, the
        upper end is used, which understates readiness by less than one inspection in a life.
        """
        step = self.interval / weibull_scale(self.mean_life, self.shape)
        total = np.zeros_like(step)
        live, end = np.arange(len(step)), 0
        while len(live) and end < _MOST_TERMS:
            first, end = end, min(end + min(max(end, _TERMS), 400), _MOST_TERMS)
            ages = step[live, None] * np.arange(first, end)
            with np.errstate(over="ignore"):
                survival = np.exp(-(ages ** self.shape[live, None]))
            total[live] += survival.sum(axis=1)
            live = live[survival[:, -1] > 1e-16]
        total[live] = self.mean_life[live] / self.interval[live] + 1
        return total + self.miss_probability / (1 - self.miss_probability)
