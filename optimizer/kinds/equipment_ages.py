"""Finds the readiness of standby equipment over its coming intervals, from its present age."""

from dataclasses import dataclass

import numpy as np

from models.arrays import HOURS_PER_MONTH, BoolArray, FloatArray, IntArray
from models.inspection.ageing import Periods, working_and_total_times
from models.inspection.weibull import Items
from models.ragged import starts_of_sorted
from optimizer.assets.horizon import Work


@dataclass(frozen=True)
class PresentUnits:
    """Holds the unit that is now in place, for some policies. Months count from the start.

    Each unit is taken to have worked at its last inspection.
    """

    items: Items  # in hours
    new_in: FloatArray
    inspected_in: FloatArray  # NaN if unknown
    replace_by: FloatArray  # NaN if no replacement is scheduled
    replace_every_months: FloatArray
    horizon_months: int

    @property
    def interval_months(self) -> FloatArray:
        return np.round(self.items.interval / HOURS_PER_MONTH)

    def running_readiness(self) -> tuple[FloatArray, FloatArray]:
        """Return the months that part the coming intervals, and the mean up to the end of each."""
        months = self.interval_months[:, None]
        last = np.fmax(self.inspected_in[:, None], -months)
        counts = np.ceil((self.horizon_months - last) / months)
        edges = last + months * np.minimum(np.arange(counts.max(initial=1) + 1), counts)
        working, total = self._times(edges, np.diff(edges) > 0)
        return edges, working.cumsum(axis=1) / total.cumsum(axis=1)

    def dated_times(self, tests: Work) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the months that part the horizon at these inspections, and the hours of each part:
        those in which it works, and all.
        """
        starts = starts_of_sorted(tests.policy, len(self.new_in))
        place: IntArray = np.arange(len(tests.policy)) - starts[tests.policy] + 2
        edges = np.full((len(self.new_in), place.max(initial=1) + 2), float(self.horizon_months))
        edges[tests.policy, place], edges[:, 1] = tests.month, 0
        supposed = np.minimum(edges[:, 2] - self.interval_months, 0)
        edges[:, 0] = np.where(np.isnan(self.inspected_in), supposed, self.inspected_in)
        is_inspected = np.zeros_like(edges[:, 1:], dtype=bool)
        is_inspected[tests.policy, place - 1] = True
        working, total = self._times(edges, is_inspected)
        return edges[:, 1:], working[:, 1:], total[:, 1:]

    def _times(self, edges: FloatArray, is_inspected: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Return each period's working hours and all its hours, with the scheduled replacements."""
        is_replaced, due = np.zeros_like(is_inspected), self.replace_by
        for period, month in enumerate(edges.T[1:] if np.isfinite(due).any() else ()):
            is_replaced[:, period] = is_inspected[:, period] & (month + self.interval_months > due)
            due = np.where(is_replaced[:, period], month + self.replace_every_months, due)
        age_months = np.maximum(edges[:, 0] - self.new_in, 0)
        periods = Periods(edges * HOURS_PER_MONTH, is_inspected, is_replaced)
        return working_and_total_times(self.items, age_months * HOURS_PER_MONTH, periods)
