"""Find the months in which a job's overhauls may fall, for each interval between them."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, starts_of
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.book import first_months
from optimizer.candidates.timing import Months

# The latest first months that every policy is offered, since each multiplies a job's options. The
# others are added for its likely policies, where they could help: see planning/early_overhauls.py.
FIRST_MONTHS = 3


@dataclass(frozen=True)
class Overhauls:
    """This table has a row for each overhaul."""

    job: IntArray
    month: IntArray

    def take(self, which: IntArray | BoolArray) -> "Overhauls":
        return Overhauls(self.job[which], self.month[which])

    def within(self, horizon: int) -> "Overhauls":
        return self.take((self.month >= 0) & (self.month < horizon))

    def of(self, job: int) -> IntArray:
        return np.asarray(self.month[self.job == job])

    def __add__(self, more: "Overhauls") -> "Overhauls":
        return Overhauls(np.append(self.job, more.job), np.append(self.month, more.month))


class Programme(NamedTuple):
    """A programme is one job's overhauls: their interval and their months."""

    interval_months: int
    months: Months  # within the horizon


class OverhaulTiming(NamedTuple):
    """This places one job's overhauls in time. Each list has the preferred one first."""

    last: int
    shutdowns: Months | None  # those after its last overhaul; None if it needs none
    horizon: int
    catch_up: int
    mission: int
    expected: range  # the shutdowns after the listed ones; empty if their spacing is unknown

    def deadline(self, interval: int) -> int:
        """Return the last month for the first overhaul.

        If no shutdown comes in time, that is the next shutdown.
        """
        due = self.last + interval if self.last + interval >= 0 else self.catch_up
        if self.shutdowns and due < self.shutdowns[0] < self.horizon:
            return self.shutdowns[0]
        return due

    def programmes(self, interval: int, most: int = FIRST_MONTHS) -> list[Programme]:
        """Return the programmes that keep this interval, in months, from so many first months.

        In shutdowns, each takes its longest real gap as its interval, so that every overhaul is
        paid for.
        """
        if self.shutdowns is None:
            return [
                Programme(interval, tuple(range(first, self.horizon, interval)))
                for first in self._first_months(interval, most)
            ]
        if self._needs_no_known_shutdown(interval):
            return [Programme(interval, ())]
        deadline = self.deadline(interval)
        in_time = self.shutdowns[: bisect_right(self.shutdowns, deadline)]
        in_time += tuple(self.expected[: bisect_right(self.expected, deadline)][-most:])
        firsts = in_time[:1] if self.last + interval < 0 else in_time[::-1][:most]
        runs = (self._run(first, interval) for first in firsts)
        return [self._programme(run, interval) for run in runs if self._keeps(run, interval)]

    def nearest_programme(self, interval: int) -> Programme:
        """Return a programme with the shortest interval, from this one on, that can be kept."""
        while not (found := self.programmes(interval)):
            interval += 1
        return found[0]

    def when_due(self, interval: int) -> Months:
        """Return the months of the overhauls when each is done as it falls due.

        One that needs a shutdown takes the last before that, or else the next after it.
        """
        due = self.last + interval
        if self.shutdowns is None:
            return tuple(range(max(due, 0), self.horizon, interval))
        if not self.shutdowns or self._needs_no_known_shutdown(interval):
            return ()
        return self._within_horizon(self._run(self._next_shutdown(self.last, interval), interval))

    def months_given_up(self, interval: int, months: Sequence[int]) -> int:
        """Return how many months sooner these overhauls come, in all, than each one had to."""
        early = 0
        for previous, month in pairwise([self.last, *months]):
            if self.shutdowns is None:
                early += max(previous + interval - month, 0)
            elif month > previous and month in self.shutdowns:
                early += max(self._next_shutdown(previous, interval) - month, 0)
        return early

    def after_the_horizon(self, latest: int, interval: int) -> list[int]:
        """Return the shutdowns past the horizon that the overhauls after month `latest` need."""
        if self.shutdowns is None:
            return []
        later = self._replace(shutdowns=tuple(m for m in self.shutdowns if m >= self.horizon))
        return later._run(latest, interval)[1:]

    def _keeps(self, run: list[int], interval: int) -> bool:
        in_time = all(later - earlier <= interval for earlier, later in pairwise(run))
        return in_time and run[-1] + interval >= self.horizon

    def _programme(self, run: list[int], interval: int) -> Programme:
        """Return the run with its longest gap as the interval. One month alone shows no gap."""
        gaps = [later - earlier for earlier, later in pairwise(run)]
        opening = [run[0] - self.last] * (run[0] - self.last <= interval)
        shortest = max(*gaps, *opening, self.horizon - run[-1]) if gaps else interval
        return Programme(shortest, self._within_horizon(run))

    def _first_months(self, interval: int, most: int) -> Iterable[int]:
        due, earliest = self.last + interval, max(self.last + 1, 0)
        if due < 0:
            return map(int, np.linspace(0, self.catch_up, min(most, self.catch_up + 1)).round(9))
        return [due] if due >= self.horizon else range(due, earliest - 1, -1)[:most]

    def _run(self, first: int, interval: int) -> list[int]:
        """Return the overhauls from month `first`, until the gaps repeat or the shutdowns end."""
        run, repeats = [first], False
        while not repeats and (self.expected or run[-1] < max(self.shutdowns or [run[-1]])):
            repeats = run[-1] in self.expected
            run.append(self._next_shutdown(run[-1], interval))
        return run

    def _next_shutdown(self, month: int, interval: int) -> int:
        """Return the last shutdown in reach, or the next one where none is."""
        later = [
            known[bisect_right(known, month) :] for known in (self.shutdowns or (), self.expected)
        ]
        for known in reversed(later):
            if in_reach := bisect_right(known, month + interval):
                return known[in_reach - 1]
        return (later[0] or later[1])[0]

    def _needs_no_known_shutdown(self, interval: int) -> bool:
        """Return whether the overhaul is due past the horizon, with no shutdown to place it in.

        That needs the spacing of shutdowns to be unknown. Also, none may be listed, or else the
        interval must be the mission at least and end after the last one.
        """
        due = self.last + interval
        if self.expected or due < self.horizon:
            return False
        return not self.shutdowns or (interval >= self.mission and due > self.shutdowns[-1])

    def _within_horizon(self, run: list[int]) -> Months:
        return tuple(month for month in run if month < self.horizon)


def overhaul_timing(jobs: Jobs, job: int) -> OverhaulTiming:
    last, settings = int(jobs.overhauls.last[job]), jobs.settings
    shutdowns = tuple(each for each in jobs.overhaul_shutdowns[job] if each > last)
    return OverhaulTiming(
        last,
        shutdowns if jobs.overhauls.needs_shutdown[job] else None,
        settings.horizon_months,
        int(jobs.overhauls.catch_up[job]),
        settings.mission_months,
        jobs.overhauls.expected_shutdowns(job),
    )


def overhauls_when_due(jobs: Jobs, policies: Policies) -> Overhauls:
    own = policies.take(jobs.overhauls.is_planned[policies.job])
    rows = [
        (job, month)
        for job, interval in zip(own.job.tolist(), own.overhaul_months.tolist(), strict=True)
        for month in overhaul_timing(jobs, job).when_due(interval)
    ]
    return Overhauls(*np.array(rows, dtype=np.int64).reshape(-1, 2).T)


@dataclass(frozen=True)
class Bookings:
    """This table has a row for each programme of each job. Row 0 is for jobs with no overhaul."""

    interval_months: IntArray
    is_booked: BoolArray  # by month
    hours: FloatArray  # by month
    months_given_up: FloatArray

    @classmethod
    def of(cls, jobs: Jobs, programmes: Sequence[tuple[int, Programme]]) -> "Bookings":
        """Return a table with a row for each of these programmes, given with its job."""
        is_booked = np.zeros((len(programmes), jobs.settings.horizon_months), dtype=bool)
        timing, early = cache(partial(overhaul_timing, jobs)), np.zeros(len(programmes))
        for row, (job, each) in enumerate(programmes):
            if each.months:
                is_booked[row, list(each.months)] = True
                early[row] = timing(job).months_given_up(*each)
        hours = jobs.overhauls.hours[[job for job, _ in programmes]][:, None] * is_booked
        intervals = np.array([each.interval_months for _, each in programmes], dtype=np.int64)
        return cls(intervals, is_booked, hours, early)

    def __add__(self, more: "Bookings") -> "Bookings":
        names = [each.name for each in fields(self)]
        return Bookings(*(np.concatenate([getattr(self, n), getattr(more, n)]) for n in names))

    @cached_property
    def first_months(self) -> FloatArray:
        return first_months(self.is_booked)

    def overhauls(self, booking_of_job: IntArray) -> Overhauls:
        return Overhauls(*np.nonzero(self.is_booked[booking_of_job]))


def find_bookings(jobs: Jobs, job_of_option: IntArray) -> tuple[Bookings, IntArray, IntArray]:
    """Pair each option with every booking of its job.

    Return the table of bookings, and each pair's option and row.
    """
    planned = np.unique(job_of_option[jobs.overhauls.is_planned[job_of_option]]).tolist()
    own = [list(dict.fromkeys(_programmes_of(jobs, job))) for job in planned]
    every = [(job, each) for job, some in zip(planned, own, strict=True) for each in some]
    table = Bookings.of(jobs, [(0, Programme(NO_TEST, ())), *every])
    sizes = np.array([1, *map(len, own)])
    group = np.zeros(len(jobs), dtype=np.int64)
    group[planned] = 1 + np.arange(len(planned))
    if not planned:
        return table, np.arange(len(job_of_option)), np.zeros_like(job_of_option)
    return table, *entries_of(starts_of(sizes), group[job_of_option])


def every_programme(jobs: Jobs, job: int, interval: int) -> list[Programme]:
    """Return a job's programmes with this interval, from every first month that is open to it."""
    timing = overhaul_timing(jobs, job)
    return [
        each._replace(interval_months=interval)
        for each in timing.programmes(interval, timing.horizon)
        if each.interval_months == interval or jobs.locked[job]
    ]


def _programmes_of(jobs: Jobs, job: int) -> Iterator[Programme]:
    today, longest = int(jobs.overhauls.today_months[job]), int(jobs.overhauls.longest_months[job])
    accepted = {*jobs.settings.overhaul_intervals_months, today, longest}
    intervals = [today] if jobs.locked[job] else sorted(n for n in accepted if n <= longest)
    yield from _programmes(overhaul_timing(jobs, job), tuple(intervals), bool(jobs.locked[job]))


@lru_cache(maxsize=1024)
def _programmes(timing: OverhaulTiming, intervals: Months, is_locked: bool) -> list[Programme]:
    found = [
        each._replace(interval_months=interval) if is_locked else each
        for interval in intervals
        for each in timing.programmes(interval)
    ]
    # Where the shutdowns cannot keep the lock or the life, the judge reports that.
    return found or [timing.nearest_programme(intervals[-1])]
