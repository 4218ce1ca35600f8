"""Works out when devices are due for overhaul, and when they pass their useful life."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.ages import Ages, Service
from optimizer.assets.findings import (
    AGE_UNKNOWN,
    OVERHAUL_DUE,
    OVERHAUL_OVERDUE,
    PAST_USEFUL_LIFE,
    UNSUPPORTED_RENEWAL,
    Finding,
    FindingKind,
)
from portfolios.number_formats import interval_text
from portfolios.schema.months import month_name
from portfolios.schema.settings import Settings

_RELIES_ON = "Its figures count on an overhaul or replacement of {} {}."


class Remark(NamedTuple):
    """Holds a sentence about one device, and the month that it concerns."""

    device: int
    text: str
    month: float = np.nan  # from the start


@dataclass(frozen=True)
class Lives:
    """Holds some devices' lives and last overhauls, as arrays with NaN for what is not given."""

    settings: Settings
    life_months: FloatArray
    useful_life_months: FloatArray
    service: Service
    renewed_by_tests: BoolArray | bool = False

    @property
    def last_overhaul(self) -> FloatArray:
        """Return the month from which each device's age counts."""
        return self.service.since

    def ages(self, protection: IntArray, matters: BoolArray) -> Ages:
        """Return the devices' ages. `matters` says, for each, whether age raises its figure."""
        life = np.maximum(self.stated_months, self.settings.mission_months)
        return Ages.of(protection, matters, self.service, life, self.settings.horizon_months)

    @cached_property
    def stated_months(self) -> FloatArray:
        """Return each device's life, which is the mission if it gives none."""
        return np.where(np.isnan(self.life_months), self.settings.mission_months, self.life_months)

    @cached_property
    def is_overdue(self) -> BoolArray:
        return np.asarray(self.last_overhaul + self.stated_months < 0)

    @property
    def age_at_the_end_months(self) -> FloatArray:
        """Return each device's age at the horizon's end, if nothing renews it before then."""
        return self.settings.horizon_months - self.last_overhaul

    @cached_property
    def credited_months(self) -> FloatArray:
        """Return the life that the figures take, or NaN for the mission.

        A missed renewal extends it, where the device has a date of its own.
        """
        return np.where(
            self.is_overdue & self.service.is_own_date, self.age_at_the_end_months, self.life_months
        )

    @cached_property
    def oldest_months(self) -> FloatArray:
        """Return the greatest age that each device can reach within the horizon."""
        renewed = np.fmin(self.stated_months, self.age_at_the_end_months)
        return np.where(self.is_overdue, self.age_at_the_end_months, renewed)

    def supported_renewals(self, names: NDArray[Any], matters: BoolArray) -> Iterator[Remark]:
        """Yield a remark for each early renewal that the figures rely on with good reason.

        Either a test brings the renewal, or one on record lasts the whole horizon. `matters` says,
        for each device, whether age raises its figure.
        """
        sooner = self.credited_months < self.settings.mission_months
        in_order = sooner & matters & ~self.is_overdue & ~self._is_unsupported
        by_tests = np.broadcast_to(self.renewed_by_tests, len(names))
        for device in np.flatnonzero(in_order).tolist():
            when = "at every test" if by_tests[device] else self._unscheduled_text(device)
            yield Remark(device, _RELIES_ON.format(names[device], when))

    def unsupported_renewals(self, names: NDArray[Any], matters: BoolArray) -> Iterator[Remark]:
        """Yield a remark for each renewal that the figures rely on with no schedule or record."""
        for device in np.flatnonzero(matters & self._is_unsupported).tolist():
            due = self.last_overhaul[device] + self.stated_months[device]
            why = (
                "no last_overhaul is on record"
                if np.isnan(due)
                else f"is due in {self._month(due)}"
            )
            when = f"{self._unscheduled_text(device)}, and {why}"
            yield Remark(device, _RELIES_ON.format(names[device], when))

    @cached_property
    def _is_unsupported(self) -> BoolArray:
        settings, due = self.settings, self.last_overhaul + self.stated_months
        is_short = self.life_months < max(settings.mission_months, settings.horizon_months)
        unsupported = np.where(np.isnan(due), is_short, due < settings.horizon_months)
        return np.asarray(unsupported & ~self.is_overdue & np.logical_not(self.renewed_by_tests))

    def _unscheduled_text(self, device: int) -> str:
        life = interval_text(int(self.stated_months[device]))
        return f"after a life of {life}, which this plan does not schedule"

    def overhauls_due(self, names: NDArray[Any]) -> Iterator[Remark]:
        horizon, due = self.settings.horizon_months, self.last_overhaul + self.stated_months
        undated = (
            np.isnan(due) & (self.life_months <= horizon) & np.logical_not(self.renewed_by_tests)
        )
        for device in np.flatnonzero((due < horizon) | undated).tolist():
            life = f"The life of {names[device]}, {interval_text(int(self.stated_months[device]))},"
            due_month = "" if undated[device] else self._month(due[device])
            if undated[device]:
                text = f"{life} ends within the horizon, and no last_overhaul says when."
            elif self.is_overdue[device]:
                taken = f", so the figures take a life of {self.credited_months[device]:g} months"
                text = f"{life} ended in {due_month} with no overhaul on record"
                text += f"{taken}." if self.service.is_own_date[device] else "."
            else:
                text = f"{life} ends in {due_month}: overhaul or replace it by then."
            yield Remark(device, text, due[device])

    def past_useful_life(self, names: NDArray[Any]) -> Iterator[Remark]:
        end = self.last_overhaul + self.useful_life_months
        for device in np.flatnonzero(self.oldest_months > self.useful_life_months).tolist():
            useful = interval_text(int(self.useful_life_months[device]))
            when = (
                f"is shorter than its life of {self.stated_months[device]:g} months"
                if np.isnan(end[device])
                else f"{'ended' if end[device] < 0 else 'ends'} in {self._month(end[device])}"
            )
            yield Remark(
                device,
                f"The useful life of {names[device]}, {useful}, {when}, and its failure rate does "
                "not hold beyond that.",
                end[device],
            )

    def unknown_ages(self, names: NDArray[Any]) -> Iterator[Remark]:
        """Yield a remark for each device with no date, if it could be past a life."""
        life, least = np.fmin(self.life_months, self.useful_life_months), self.service.least_months
        is_in_doubt = (
            (life < self.settings.mission_months)
            | (least > self.stated_months)
            | (least + self.settings.horizon_months > self.useful_life_months)
        )
        unknown = is_in_doubt & np.isnan(self.last_overhaul) & np.logical_not(self.renewed_by_tests)
        for device in np.flatnonzero(unknown).tolist():
            text = f"No last_overhaul gives the age of {names[device]}, which may be past its life."
            if least[device] > 0:
                text += f" Its records show an age of at least {least[device]:g} months."
            yield Remark(device, text)

    def notices(self, names: NDArray[Any], tags: pd.Index) -> Iterator[Finding]:
        """Yield the overhauls that are due and the unknown ages, given each device's asset tag."""
        due, is_overdue = list(self.overhauls_due(names)), self.is_overdue
        yield from _findings(
            OVERHAUL_OVERDUE, (each for each in due if is_overdue[each.device]), tags
        )
        yield from _findings(
            OVERHAUL_DUE, (each for each in due if not is_overdue[each.device]), tags
        )
        yield from _findings(AGE_UNKNOWN, self.unknown_ages(names), tags)

    def doubts(self, names: NDArray[Any], tags: pd.Index, matters: BoolArray) -> Iterator[Finding]:
        """Yield the useful lives that are passed, and the renewals that nothing supports."""
        yield from _findings(PAST_USEFUL_LIFE, self.past_useful_life(names), tags)
        yield from _findings(UNSUPPORTED_RENEWAL, self.unsupported_renewals(names, matters), tags)

    def _month(self, month: float) -> str:
        return month_name(month, self.settings.start)


def _findings(kind: FindingKind, remarks: Iterable[Remark], tags: pd.Index) -> Iterator[Finding]:
    """Yield one finding for the remarks that have a month, and one for the others."""
    found = list(remarks)
    for dated in (True, False):
        if own := [each for each in found if np.isfinite(each.month) == dated]:
            devices, texts, months = zip(*own, strict=True)
            month = np.array(months, dtype=np.int64) if dated else None
            yield Finding(kind, texts, tags[list(devices)], month=month)
