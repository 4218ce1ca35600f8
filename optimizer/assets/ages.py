"""States how old each device is at the plan's start, and how sure that is."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray


class Service(NamedTuple):
    """Holds what is known of some devices' time in service, with NaN for what is not."""

    since: FloatArray  # the month in which each was new, or as good as new
    is_own_date: BoolArray  # and not the site's commissioning
    least_months: FloatArray  # the age at the start that its records show, where it has no date

    @classmethod
    def unknown(cls, devices: int) -> "Service":
        blank = np.full(devices, np.nan)
        return cls(blank, np.zeros(devices, dtype=bool), blank)

    def without(self, devices: BoolArray) -> "Service":
        since, least = np.where(devices, np.nan, [self.since, self.least_months])
        return Service(since, self.is_own_date & ~devices, least)


@dataclass(frozen=True)
class Ages:
    """Holds some devices' ages at the start, in months. Each protection has at least one."""

    protection: IntArray
    matters: BoolArray  # whether a greater age makes its figure worse
    months: FloatArray  # where it is not known, that of a device halfway through its life
    is_dated: BoolArray
    is_known: BoolArray  # by a date, or by records that show it to be older than that
    oldest_months: FloatArray  # the most that it can be

    @classmethod
    def of(
        cls,
        protection: IntArray,
        matters: BoolArray,
        service: Service,
        life_months: FloatArray,
        horizon_months: int,
    ) -> "Ages":
        """Return the ages. With no date, a device is at most so old that its life ends with the
        horizon, unless its records show more.
        """
        dated_months, least_months = -service.since, service.least_months
        halfway = (life_months - horizon_months) / 2
        is_dated, is_old = ~np.isnan(dated_months), least_months > np.maximum(halfway, 0)
        oldest = np.fmax(np.maximum(2 * halfway, 0), least_months)
        return cls(
            protection,
            matters,
            np.select([is_dated, is_old], [dated_months, least_months], halfway),
            is_dated,
            is_dated | (is_old & matters),
            np.where(is_dated, dated_months, oldest),
        )

    @cached_property
    def is_aged(self) -> BoolArray:
        """Return, for each protection, whether the age of any of its devices is known."""
        return self._in_any(self.is_known)

    @property
    def is_complete(self) -> BoolArray:
        """Return, for each protection, whether it is aged, and every age that matters is known."""
        return self.is_aged & ~self._in_any(self.matters & ~self.is_known)

    @property
    def any_matters(self) -> BoolArray:
        """Return, for each protection, whether age makes any of its devices worse."""
        return self._in_any(self.matters)

    @property
    def a_known_one_matters(self) -> BoolArray:
        """Return the same for the devices whose ages are known."""
        return self._in_any(self.matters & self.is_known)

    @property
    def may_be_older(self) -> BoolArray:
        """Return, for each protection, whether an age that matters could be above the one taken."""
        return self._in_any(self.matters & (~self.is_known | (self.oldest_months > self.months)))

    def at_their_oldest(self) -> "Ages":
        return replace(self, months=self.oldest_months, is_known=self.is_known | self.matters)

    def as_new(self) -> "Ages":
        return replace(self, months=np.zeros_like(self.months))

    def _in_any(self, applies: BoolArray) -> BoolArray:
        return np.bincount(self.protection, applies) > 0
