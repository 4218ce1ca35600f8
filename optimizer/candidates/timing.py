"""Work out when a test is due, and which calendars a policy may use."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise, repeat
from typing import NamedTuple

from optimizer.assets.policies import NO_TEST

Months = tuple[int, ...]


class Calendar(NamedTuple):
    """A calendar gives one job's tests.

    Partial tests run from month `first_partial`, and their count starts again at each full test.
    """

    full_tests: Months
    partial_months: int = NO_TEST
    first_partial: int = 0


class PutOff(NamedTuple):
    """A deferred test has the month in which it was due, and its new month."""

    due: int
    to: int


@dataclass(frozen=True)
class Timing:
    """This places one job's tests in time. Each list of calendars has the preferred one first."""

    last_full: float
    last_any: float
    horizon: int
    catch_up_full: int  # the last month for a full test that is overdue
    catch_up_any: int
    undated_full: int = 0  # with no last test it may wait until this month, within its interval
    undated_any: int = 0
    deferred_full: PutOff | None = None
    deferred_partial: PutOff | None = None

    @property
    def earliest(self) -> int:
        return int(max(0, self.last_full + 1))

    def first_months(self, last_test: float, interval: int, deadline: int) -> range:
        """Return the months open to the first test, from the due one back.

        An overdue test has the catch-up months, from the earliest on.
        """
        if last_test + interval < 0:
            return range(deadline + 1)
        return range(deadline, self.earliest - 1, -1)

    def full_deadline(self, interval: int) -> int:
        due = self.last_full + interval
        return (
            int(due) if due >= 0 else max(self.catch_up_full, min(self.undated_full, interval - 1))
        )

    def partial_deadline(self, interval: int) -> int:
        due = self.last_any + interval
        return int(due) if due >= 0 else max(self.catch_up_any, min(self.undated_any, interval - 1))

    def periodic(self, full: int, partial: int) -> list[tuple[int, int]]:
        """Return the first full and first partial test of each strictly periodic calendar."""
        firsts = self.first_months(self.last_full, full, self.full_deadline(full))
        if self.deferred_full or self.deferred_partial:
            return [
                (first, start)
                for first in ([self.deferred_full.to] if self.deferred_full else firsts)
                for start in self.first_partials((first,), partial)
            ]
        if partial == NO_TEST:
            return list(zip(firsts, repeat(0)))
        earliest, latest = self.earliest, self.partial_deadline(partial)
        grid = 1 if full % partial else partial
        starts = [
            (first, first if first <= latest else latest - (latest - first) % grid)
            for first in firsts
        ]
        if self.last_any + partial >= 0:
            return [pair for pair in starts if pair[1] >= earliest]
        return [  # an overdue partial test may also come a step sooner
            (first, sooner)
            for first, start in starts
            for sooner in range(earliest + (start - earliest) % partial, start + 1, partial)
        ]

    def with_partials(self, fulls: Months, partial: int) -> list[Calendar]:
        """Return a calendar with these full tests for each month open to the first partial test."""
        return [Calendar(fulls, partial, start) for start in self.first_partials(fulls, partial)]

    def first_partials(self, fulls: Months, partial: int) -> Sequence[int]:
        if partial == NO_TEST:
            return [0]
        first_full = fulls[0] if fulls else self.horizon
        if self.deferred_partial:
            return [min(self.deferred_partial.to, first_full)]
        if first_full <= self.partial_deadline(partial):
            return [first_full]
        return self.first_months(self.last_any, partial, self.partial_deadline(partial))

    def in_shutdowns(self, shutdowns: Months, longest_gap: int) -> list[Months]:
        """Return the runs of full tests that keep `longest_gap`, in months.

        Each takes any first shutdown, and then always the last in reach.

        Where shutdowns are known past the horizon, a run must reach one of them, and ends there.
        """
        deadline = self.full_deadline(longest_gap)
        firsts = [month for month in reversed(shutdowns) if self.earliest <= month <= deadline]
        if self.deferred_full:
            shutdowns, firsts = self._from_deferred_test(shutdowns), [self.deferred_full.to]
        known_past_horizon = bool(shutdowns) and shutdowns[-1] >= self.horizon
        end = self.horizon if known_past_horizon else self.horizon - longest_gap
        runs = [_follow(shutdowns, first, longest_gap, end) for first in firsts]
        return [run for run in runs if run[-1] >= end]

    def shutdown_runs(self, shutdowns: Months, longest_accepted: int) -> dict[int, list[Months]]:
        """Return every way to use the shutdowns, by its longest gap.

        The shortest gap is always there.
        """
        usable = tuple(month for month in shutdowns if month >= self.earliest)
        if self.deferred_full:  # the delay happens once, so it is no part of any interval
            due, to = self.deferred_full
            undelayed = replace(self, last_full=min(self.last_full + to - due, to - 1))
            return undelayed._runs_by_gap(self._from_deferred_test(usable), longest_accepted)
        return self._runs_by_gap(usable, longest_accepted)

    def _from_deferred_test(self, shutdowns: Months) -> Months:
        """Return the month of any deferred full test, and the shutdowns after it."""
        if not (deferred := self.deferred_full):
            return shutdowns
        return (deferred.to, *(month for month in shutdowns if month > deferred.to))

    def _runs_by_gap(self, usable: Months, longest_accepted: int) -> dict[int, list[Months]]:
        dates = [int(self.last_full), *usable] if math.isfinite(self.last_full) else usable
        gaps = {later - earlier for earlier in dates for later in usable if later > earlier}
        runs = {}
        for gap in sorted(gap for gap in gaps if gap <= longest_accepted):
            found = [run for run in self.in_shutdowns(usable, gap) if self._reaches(run, gap)]
            if found:
                runs[gap] = [self.within_horizon(run) for run in found]
        every = self.within_horizon(usable)
        shortest = self._gap_using_all(usable)
        return runs if runs and min(runs) <= shortest else {shortest: [every], **runs}

    def on_due_months(
        self, full: int, partial: int, shutdowns: Months | None, outage: bool
    ) -> Calendar:
        """Return the calendar with each test in its due month, or in the last shutdown before it.

        An overdue test is done at once, and a deferred one in its new month.
        """
        fulls: list[int] = []
        previous, due = self.earliest - 1, int(max(0, self.last_full + full))
        if self.deferred_full and full != NO_TEST:
            fulls.append(previous := self.deferred_full.to)
            due = previous + full
        while full != NO_TEST and due < self.horizon:
            month = due
            if shutdowns is not None:
                later = [each for each in shutdowns if each > previous]
                in_time = [each for each in later if each <= due]
                if in_time or not outage:
                    month = in_time[-1] if in_time else min(later, default=self.horizon)
            fulls.append(month)
            previous, due = month, month + full
        first_partial = int(max(0, self.last_any + partial))
        if self.deferred_partial:
            first_partial = self.deferred_partial.to
        return Calendar(self.within_horizon(tuple(fulls)), partial, first_partial)

    def share_outside(self, full_tests: Months, interval: int, shutdowns: Months) -> float:
        """Return the share of these tests that fall outside a shutdown.

        With none in the horizon, the next one counts: it needs a shutdown by its due month.
        """
        if full_tests:
            return sum(month not in shutdowns for month in full_tests) / len(full_tests)
        return float(
            not any(self.horizon <= each <= self.last_full + interval for each in shutdowns)
        )

    def within_horizon(self, months: Months) -> Months:
        return months[: bisect_right(months, self.horizon - 1)]

    def _reaches(self, run: Months, gap: int) -> bool:
        """Return whether the run has a gap this long. If not, it would pay for too few tests."""
        return run[0] - self.last_full >= gap or any(b - a == gap for a, b in pairwise(run))

    def _gap_using_all(self, shutdowns: Months) -> int:
        """Return the longest gap, in months, when no shutdown is skipped.

        With none known past the horizon, the horizon's end stands in for one.
        """
        inside = self.within_horizon(shutdowns)
        end = shutdowns[len(inside)] if len(inside) < len(shutdowns) else self.horizon
        dates = [*inside, end]
        gap = max((later - earlier for earlier, later in pairwise(dates)), default=0)
        caught_up = inside and inside[0] <= self.catch_up_full and self.last_full + gap < 0
        if (caught_up and not self.deferred_full) or not math.isfinite(self.last_full):
            return max(gap, dates[0] + 1)
        return max(gap, dates[0] - int(self.last_full))


def periodic_calendar(horizon: int, full: int, partial: int, firsts: tuple[int, int]) -> Calendar:
    return Calendar(_every(firsts[0], horizon, full), partial, min(firsts[1], horizon))


@lru_cache(maxsize=4096)
def _every(first: int, horizon: int, interval: int) -> Months:
    return tuple(range(first, horizon, interval))


def _follow(shutdowns: Months, first: int, longest_gap: int, end: int) -> Months:
    """Return `first`, then each last shutdown in reach, until `end` or a gap that is too long."""
    run = [first]
    while run[-1] < end:
        month = shutdowns[bisect_right(shutdowns, run[-1] + longest_gap) - 1]
        if month == run[-1]:
            break
        run.append(month)
    return tuple(run)
