"""Hold calendars and their families as arrays. A family is the calendars open to one option."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import starts_of, starts_of_sorted
from optimizer.assets.policies import NO_TEST
from optimizer.candidates.timing import Calendar, Months


@dataclass(frozen=True)
class Schedule:
    """A schedule has a row for each test."""

    job: IntArray
    month: IntArray
    is_full: BoolArray

    @classmethod
    def joined(cls, parts: Sequence["Schedule"]) -> "Schedule":
        columns = zip(*((each.job, each.month, each.is_full) for each in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def take(self, which: IntArray | BoolArray) -> "Schedule":
        return Schedule(self.job[which], self.month[which], self.is_full[which])

    def within(self, horizon: int) -> "Schedule":
        return self.take((self.month >= 0) & (self.month < horizon))


@dataclass(frozen=True)
class CalendarBook:
    """A book holds every calendar once, and the families that list them."""

    full: BoolArray  # calendar by month
    partial: BoolArray
    members: IntArray  # every family's calendars end to end, each with the preferred one first
    family_starts: IntArray  # where each family begins in `members`, then the end

    @cached_property
    def _tests(self) -> tuple[IntArray, IntArray]:
        """Return each test's row and month. Calendar c has row 2c, and 2c + 1 for partial tests."""
        found = np.flatnonzero(np.hstack([self.full, self.partial]))
        row = found // self.full.shape[1]
        return row, found - row * self.full.shape[1]

    @cached_property
    def slots(self) -> tuple[IntArray, IntArray]:
        """Return where each calendar's tests begin, and their months.

        The horizon is added to the month of a partial test.
        """
        row, month = self._tests
        return starts_of_sorted(row >> 1, len(self.full)), month + (row & 1) * self.full.shape[1]

    def totals(self, by_month: FloatArray) -> FloatArray:
        """Return two rows: the sums over each calendar's full tests, and over its partial tests."""
        row, month = self._tests
        sums = np.bincount(row, by_month[month], 2 * len(self.full))
        return np.ascontiguousarray(sums.reshape(-1, 2).T, dtype=float)

    @cached_property
    def test_counts(self) -> FloatArray:
        return self.totals(np.ones(self.full.shape[1]))

    def first_tests(self, full: bool) -> FloatArray:
        """Return the month of each calendar's first full test, or first of either kind.

        It is the horizon where there is none.
        """
        return self._first_tests[full]

    @cached_property
    def _first_tests(self) -> tuple[FloatArray, FloatArray]:
        return first_months(self.full | self.partial), first_months(self.full)

    def preferred(self, families: IntArray) -> IntArray:
        """Return the calendar that each of these families prefers."""
        return self.members[self.family_starts[families]]

    def schedule(self, calendar_of_job: IntArray) -> Schedule:
        full = self.full[calendar_of_job]
        job, month = np.nonzero(full | self.partial[calendar_of_job])
        return Schedule(job, month, full[job, month])


class BookBuilder:
    """The builder numbers calendars and families, so that equal ones are stored once."""

    def __init__(self, horizon: int) -> None:
        self._horizon = horizon
        self._calendars: dict[Calendar, int] = {}
        self._families: dict[tuple[int, ...], int] = {}

    def calendar(self, calendar: Calendar) -> int:
        return self._calendars.setdefault(calendar, len(self._calendars))

    def family(self, calendars: Iterable[Calendar]) -> int:
        return self.numbered_family(map(self.calendar, calendars))

    def numbered_family(self, calendars: Iterable[int]) -> int:
        return self._families.setdefault(tuple(dict.fromkeys(calendars)), len(self._families))

    def build(self) -> CalendarBook:
        fulls, partial_months, first_partial = zip(*self._calendars, strict=True)
        runs: dict[Months, int] = {}
        run = np.array([runs.setdefault(months, len(runs)) for months in fulls])
        full = np.zeros((len(runs), self._horizon), dtype=bool)
        row = np.repeat(np.arange(len(runs)), [len(months) for months in runs])
        full[row, np.fromiter(chain(*runs), np.int64)] = True

        # Partial tests count from the last full test, or before that from the first partial one.
        month, step = np.arange(self._horizon), np.array(partial_months)
        last_full = np.maximum.accumulate(np.where(full, month, -1), axis=1)
        first = np.minimum(first_partial, self._horizon)
        before = _on_steps(month - np.arange(self._horizon + 1)[:, None], first, step)
        after = _on_steps(np.where(full | (last_full < 0), -1, month - last_full), run, step)
        partial = after | (before & (last_full < 0)[run])

        members = np.fromiter(chain(*self._families), np.int64)
        sizes = np.fromiter(map(len, self._families), np.int64)
        return CalendarBook(full[run], partial, members, starts_of(sizes))


def first_months(has_work: BoolArray) -> FloatArray:
    """Return the first month that each row marks, or the horizon where it marks none."""
    first = np.where(has_work.any(axis=1), has_work.argmax(axis=1), has_work.shape[1])
    return np.asarray(first, dtype=float)


def _on_steps(months_since: IntArray, row: IntArray, step: IntArray) -> BoolArray:
    """Mark, for each `row` of the counts, the months that are a whole number of `step` on."""
    pairs, pair = np.unique(step * len(months_since) + row, return_inverse=True)
    steps, since = pairs[:, None] // len(months_since), months_since[pairs % len(months_since)]
    reached = (steps != NO_TEST) & (since >= 0) & (since % np.maximum(steps, 1) == 0)
    return np.asarray(reached[pair])
