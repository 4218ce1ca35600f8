"""Lists each unit's shutdowns, and those that are long enough for a job."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.arrays import BoolArray, FloatArray, IntArray
from portfolios.schema.months import month_offsets
from portfolios.schema.unit_lists import shutdowns_by_unit
from portfolios.site import Site


@dataclass(frozen=True)
class ShutdownsByJob:
    """Holds the months of the shutdowns that are long enough for each job. Jobs share the lists."""

    lists: list[tuple[int, ...]]
    list_of_job: IntArray

    def __getitem__(self, job: int) -> tuple[int, ...]:
        return self.lists[int(self.list_of_job[job])]

    @property
    def counts(self) -> IntArray:
        return np.array(list(map(len, self.lists)), dtype=np.int64)[self.list_of_job]

    def include(self, job: IntArray, month: IntArray | FloatArray) -> BoolArray:
        """Return whether each of these jobs has such a shutdown in its month."""
        count = len(self.lists)
        known = [each * count + n for n, months in enumerate(self.lists) for each in months]
        return np.isin(month * count + self.list_of_job[job], known)

    def outages_per_interval(
        self, job: IntArray, interval_months: IntArray, mission_months: int
    ) -> FloatArray:
        """Return the fewest outages that each job needs in the long run, for each interval's time.

        The gaps between its coming shutdowns are taken to repeat, or else the last gap on record.
        With no gap known, it is taken to be as long as the mission.
        """
        outages, lists = np.zeros(len(job)), self.list_of_job[job]
        for each in np.unique(lists).tolist():
            months = np.array(self.lists[each], dtype=np.int64)
            gaps = np.diff(months[-max((months >= 0).sum(), 2) :])
            gaps = gaps if len(gaps) else np.array([mission_months])
            interval = interval_months[lists == each]
            between = ((gaps - 1) // interval[:, None]).sum(axis=1)
            outages[lists == each] = between * interval / gaps.sum()
        return outages


class Shutdowns(Mapping[str, tuple[int, ...]]):
    """Gives each unit's shutdown months, in order.

    `hours` has the length of each, by unit and month. It is infinite where none is stated.
    """

    def __init__(self, hours: Mapping[str, Mapping[int, float]]) -> None:
        self.hours = {unit: dict(sorted(own.items())) for unit, own in hours.items()}

    def __getitem__(self, unit: str) -> tuple[int, ...]:
        return tuple(self.hours[unit])

    def __iter__(self) -> Iterator[str]:
        return iter(self.hours)

    def __len__(self) -> int:
        return len(self.hours)

    def long_enough(self, units: NDArray[np.object_], work_hours: FloatArray) -> ShutdownsByJob:
        """Return the shutdowns of each job's unit that last at least as long as its work."""
        lengths = np.unique([each for own in self.hours.values() for each in own.values()])
        lengths, (unit, names) = np.append(lengths, np.inf), pd.factorize(units)
        needed = np.searchsorted(lengths, np.nan_to_num(work_hours))
        kinds, list_of_job = np.unique(unit * len(lengths) + needed, return_inverse=True)
        lists = [
            tuple(month for month, hours in self.hours.get(name, {}).items() if hours >= least)
            for name, least in zip(
                names[kinds // len(lengths)], lengths[kinds % len(lengths)], strict=True
            )
        ]
        return ShutdownsByJob(lists, list_of_job)

    def with_next_moved(self, unit: str, month: int) -> "Shutdowns":
        """Return these with a unit's next one in `month`, joined by any that it overtakes."""
        own, first = self.hours[unit], self[unit][0]
        joined = max(hours for each, hours in own.items() if each <= max(month, first))
        later = {each: hours for each, hours in own.items() if each > month}
        return Shutdowns({**self.hours, unit: {month: joined, **later}})


def site_shutdowns(site: Site, first: float = 0) -> Shutdowns:
    """Return the shutdowns from month `first` on, with those past the horizon.

    Of several rows for one unit and month, the longest stated length holds.
    """
    table = shutdowns_by_unit(site)
    hours: dict[str, dict[int, float]] = {}
    months = month_offsets(table["month"], site.settings.start)
    for unit, month, length in zip(table["unit"], months, table["duration_hours"], strict=True):
        if month >= first:
            own = hours.setdefault(unit, {})
            own[int(month)] = float(np.fmax(own.get(int(month), np.nan), length))
    return Shutdowns(
        {
            unit: {month: np.inf if np.isnan(length) else length for month, length in own.items()}
            for unit, own in hours.items()
        }
    )
