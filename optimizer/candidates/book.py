"""Calendars and their families as arrays. A family is the calendars open to one option."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import starts_of
from optimizer.candidates.timing import Calendar
from optimizer.evaluators.base import NO_TEST

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class Schedule:
    """A row for each test."""

    job: IntArray
    month: IntArray
    is_full: BoolArray

    def take(self, which: IntArray | BoolArray) -> "Schedule":
        return Schedule(self.job[which], self.month[which], self.is_full[which])

    def within(self, horizon: int) -> "Schedule":
        return self.take((self.month >= 0) & (self.month < horizon))


@dataclass(frozen=True)
class CalendarBook:
    full: BoolArray  # calendar by month
    partial: BoolArray
    members: IntArray  # every family's calendars end to end, each with the preferred one first
    family_starts: IntArray  # where each family begins in `members`, then the end

    @cached_property
    def sparse(self) -> tuple["csr_array", "csr_array"]:
        """`full` and `partial` as numbers. Few months hold a test, so this is a tenth of the
        size."""
        from scipy.sparse import csr_array

        def matrix(tests: BoolArray) -> csr_array:
            months = np.flatnonzero(tests) % tests.shape[1]
            starts = starts_of(np.count_nonzero(tests, axis=1))
            return csr_array((np.ones(len(months)), months, starts), shape=tests.shape)

        return matrix(self.full), matrix(self.partial)

    @cached_property
    def slots(self) -> tuple[IntArray, IntArray]:
        """Where each calendar's tests begin; their months, plus the horizon for a partial one."""
        tests = np.hstack([self.full, self.partial])
        starts, slots = starts_of(np.count_nonzero(tests, axis=1)), np.flatnonzero(tests)
        return starts.astype(np.int64), (slots % tests.shape[1]).astype(np.int64)

    def first_tests(self, full: bool) -> FloatArray:
        """Each calendar's first full test, or first of either kind; the horizon if it has none."""
        tests = self.full if full else self.full | self.partial
        return np.asarray(
            np.where(tests.any(axis=1), tests.argmax(axis=1), tests.shape[1]).astype(float)
        )

    def schedule(self, calendar_of_job: IntArray) -> Schedule:
        full = self.full[calendar_of_job]
        job, month = np.nonzero(full | self.partial[calendar_of_job])
        return Schedule(job, month, full[job, month])


class BookBuilder:
    """Numbers calendars and families, so that equal ones are stored once."""

    def __init__(self, horizon: int) -> None:
        self._horizon = horizon
        self._calendars: dict[Calendar, int] = {}
        self._families: dict[tuple[int, ...], int] = {}

    def calendar(self, calendar: Calendar) -> int:
        return self._calendars.setdefault(calendar, len(self._calendars))

    def family(self, calendars: Iterable[Calendar]) -> int:
        members = tuple(dict.fromkeys(map(self.calendar, calendars)))
        return self._families.setdefault(members, len(self._families))

    def build(self) -> CalendarBook:
        fulls, partial_months, first_partial = zip(*self._calendars, strict=True)
        full = np.zeros((len(fulls), self._horizon), dtype=bool)
        calendar = np.repeat(np.arange(len(fulls)), [len(months) for months in fulls])
        full[calendar, np.fromiter(chain(*fulls), np.int64)] = True

        month = np.arange(self._horizon, dtype=np.int16)
        step = np.array(partial_months, dtype=np.int16)[:, None]
        last_full = np.maximum.accumulate(np.where(full, month, np.int16(-1)), axis=1)
        first = np.array(first_partial, dtype=np.int16)[:, None]
        since = month - np.where(last_full >= 0, last_full, first)
        partial = (step != NO_TEST) & (since >= 0) & (since % np.maximum(step, 1) == 0) & ~full

        members = np.fromiter(chain(*self._families), np.int64)
        sizes = np.fromiter(map(len, self._families), np.int64)
        return CalendarBook(full, partial, members, starts_of(sizes))
