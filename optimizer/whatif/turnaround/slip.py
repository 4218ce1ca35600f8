"""Finds the tests and overhauls that move with a unit's next shutdown, and the gaps they leave."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.catch_up import deadlines
from optimizer.assets.findings import DEFERRED_TOO_LONG, OUTSIDE_SHUTDOWN, UNDATED_DEFERRAL
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import Outcomes
from optimizer.judge.deferral_rules import exceeds_maximum_deferral, gap_breaches
from optimizer.judge.first_gaps import Openings
from optimizer.judge.overhaul_rules import life_breaches
from optimizer.judge.policy_rules import caps_exceeded, interval_breaches
from optimizer.judge.score import Score
from optimizer.whatif.intervals import with_full_interval
from optimizer.whatif.search import Breaches, Search, either, with_entries_replaced
from portfolios.schema.deferrals import FULL

LONGEST_SLIP_MONTHS = 120


class Entries(NamedTuple):
    """Holds some policies' outcomes, with an entry for each part that each one's job covers."""

    policy: IntArray
    part: IntArray
    outcomes: Outcomes


class Slip:
    """Holds the tests and overhauls that move with a unit's next shutdown.

    Its arrays have an entry for each of `jobs`. A later shutdown that is overtaken moves too.
    """

    def __init__(self, scored: Score, unit: str) -> None:
        self.scored, self.assets, jobs = scored, scored.assets, scored.assets.jobs
        self.unit, self.shutdowns = unit, jobs.shutdowns[unit]
        self.shutdown = self.shutdowns[0]
        self.end = self.shutdown + LONGEST_SLIP_MONTHS
        tested = (scored.policies.full_months != NO_TEST) & ~jobs.unused
        dates, overhauls = np.full((len(jobs), 2), np.nan), np.full(len(jobs), np.inf)
        for job in np.flatnonzero((jobs.units == unit) & jobs.needs_shutdown & tested).tolist():
            dates[job] = self._dates(job)
        for job in np.flatnonzero((jobs.units == unit) & jobs.overhauls.needs_shutdown).tolist():
            due = scored.first_gaps.openings.first_overhaul[job]
            in_time = (each for each in jobs.overhaul_shutdowns[job] if each <= due)
            overhauls[job] = max(in_time, default=due)
        self.jobs: IntArray = np.flatnonzero(np.isfinite(dates[:, 1]) | np.isfinite(overhauls))
        self.policies, self.overhaul_planned = scored.policies.take(self.jobs), overhauls[self.jobs]
        previous, planned = dates[self.jobs].T
        self.has_test: BoolArray = np.isfinite(planned)  # if not, only its overhaul slips
        self.planned: IntArray = np.where(self.has_test, planned, self.overhaul_planned).astype(
            np.int64
        )
        self.is_dated: BoolArray = np.isfinite(previous) | ~self.has_test
        # With no last test it is taken to be just due, and may not wait.
        first_gaps = scored.first_gaps.openings.gaps.full_months[self.jobs]
        undated = self.planned - np.maximum(self.policies.full_months, first_gaps)
        self.previous: IntArray = np.where(
            np.isfinite(previous) & self.has_test, previous, undated
        ).astype(np.int64)
        self.tags: list[str] = jobs.tags[self.jobs].tolist()
        self.soonest: FloatArray = np.minimum(self.planned, self.overhaul_planned)
        last = jobs.last_full[self.jobs]
        self.is_next: BoolArray = self.has_test & (previous == last)  # no outage comes before it
        due = np.minimum(self.planned, self.previous + self.policies.full_months)
        self.due: IntArray = np.fmin(due, jobs.deferred_full.due[self.jobs]).astype(np.int64)
        self.search = Search(scored, self.jobs)
        # A choice of measures needs figures that add up, so it takes each part at its worst.
        self.without_slip = scored.by_part.combined(np.maximum, self.search.in_first_gaps)

    def moves(self, month: int | IntArray) -> BoolArray:
        """Return which jobs have work in this shutdown, or in one that it overtakes by `month`."""
        return np.asarray((month > self.soonest) | (self.soonest == self.shutdown))

    def is_deferred(self, tested: IntArray) -> BoolArray:
        """Return which jobs need a deferral of their next test, to be tested in these months."""
        jobs = self.assets.jobs
        due = deadlines(self.previous, self.policies.full_months, jobs.catch_up_full[self.jobs])
        is_late = tested > np.minimum(self.planned, due)
        return np.asarray(self.is_next & (is_late | jobs.deferred_full.is_ahead[self.jobs]))

    def _dates(self, job: int) -> tuple[float, float]:
        """Return the months of the job's first full test in a shutdown and of the one before.

        The earlier month comes first. The other is NaN if no test falls in a shutdown.
        """
        jobs, tests = self.assets.jobs, self.scored.schedule
        own = slice(*np.searchsorted(tests.job, [job, job + 1]))
        previous = float(jobs.last_full[job])
        for month in tests.month[own][tests.is_full[own] & (tests.month[own] >= 0)].tolist():
            if month > previous and month in jobs.test_shutdowns[job]:
                return previous, month
            previous = max(previous, month)
        due = previous + self.scored.policies.full_months[job]
        ahead = [month for month in jobs.test_shutdowns[job] if month > previous]
        otherwise = ahead[0] if ahead and np.isnan(jobs.outage_cost[job]) else np.nan
        return previous, max((month for month in ahead if month <= due), default=otherwise)

    def months_at(self, month: int | IntArray) -> IntArray:
        """Return each test's month if the shutdown is in `month`, which may be a column of them."""
        moved = np.maximum(self._moved(self.planned, month), self.previous + 1)
        return np.where(self.has_test, moved, self.planned).astype(np.int64)

    def overhauls_at(self, month: int | IntArray) -> FloatArray:
        """Return each overhaul's month likewise. It is infinite where none needs a shutdown."""
        return self._moved(self.overhaul_planned, month)

    def _moved(self, planned: FloatArray | IntArray, month: int | IntArray) -> FloatArray:
        return np.where(planned == self.shutdown, month, np.maximum(planned, month)).astype(float)

    def stretched(
        self, position: IntArray, gap_months: IntArray, overhauled: FloatArray
    ) -> Policies:
        """Return the policies with these full-test gaps, and overhauls in these months."""
        own = with_full_interval(self.policies.take(position), gap_months)
        due = self.scored.first_gaps.openings.first_overhaul[own.job]
        life = (
            np.where(np.isfinite(overhauled), overhauled, due)
            - self.assets.jobs.overhauls.last[own.job]
        )
        longest = np.maximum(own.overhaul_months, life * (own.overhaul_months != NO_TEST))
        return replace(own, overhaul_months=longest.astype(np.int64))

    def gaps_at(self, month: int | IntArray) -> Policies:
        """Return each job's gaps with the shutdown in `month`, or in each of a column in turn."""
        gaps = self.months_at(month) - self.previous
        position = np.broadcast_to(np.arange(len(self.jobs)), gaps.shape)
        return self.stretched(position.ravel(), gaps.ravel(), self.overhauls_at(month).ravel())

    def entries(self, gaps: Policies) -> Entries:
        """Return the outcomes with each full interval as one gap. Late partials stay late."""
        due, jobs = Openings.when_due(self.assets, gaps, 0), self.assets.jobs
        planned = self.scored.first_gaps.openings.first_any[gaps.job]
        is_kept = gaps.partial_months == self.scored.policies.partial_months[gaps.job]
        first_any = np.where(is_kept, np.maximum(due.first_any, planned), due.first_any)
        end = jobs.last_full[gaps.job] + gaps.full_months.astype(float)
        end = np.where(np.isfinite(end), end, gaps.full_months)
        return Entries(
            *replace(due, first_full=end, first_any=np.minimum(first_any, end)).outcomes()
        )

    def as_intervals(self, tested: IntArray, overhauled: FloatArray) -> Policies:
        """Return the policies in which a long gap that is no deferral stands as the interval.

        The months are those of each job's test and overhaul, in a row for each trial.
        """
        position = np.broadcast_to(np.arange(len(self.jobs)), tested.shape).ravel()
        own, gap = self.policies.take(position), (tested - self.previous).ravel()
        life = self.stretched(position, gap, overhauled.ravel()).overhaul_months
        follows_outage = (self.has_test & ~self.is_next & (tested > self.planned)).ravel()
        return replace(
            own,
            full_months=np.maximum(own.full_months, gap * follows_outage),
            overhaul_months=np.where(
                (overhauled > self.overhaul_planned).ravel(), life, own.overhaul_months
            ),
        )

    def openings_at(self, months: IntArray) -> Openings:
        """Return each job's first tests, with the shutdown in each of these months in turn."""
        tested, overhauled = self.months_at(months[:, None]), self.overhauls_at(months[:, None])
        now, job = self.scored.first_gaps.openings, self.jobs
        first_full = np.where(self.is_next, tested, now.first_full[job])
        has_partial = self.policies.partial_months != NO_TEST
        first_any = np.where(has_partial, np.minimum(now.first_any[job], first_full), first_full)
        first_overhaul = np.where(np.isfinite(overhauled), overhauled, now.first_overhaul[job])
        firsts = (each.ravel() for each in (first_full, first_any, first_overhaul))
        return Openings(self.assets, self.as_intervals(tested, overhauled), *firsts)

    def bars(self, position: IntArray, gaps: Policies) -> Breaches:
        """Return, by the kind of finding, which gaps break a rule whatever their figures."""
        assets, jobs, own = self.assets, self.assets.jobs, self.policies.take(position)
        last = np.nan_to_num(jobs.last_full[own.job], neginf=0)
        due = last + (self.due - self.previous)[position]
        of_tests = gap_breaches(assets, own, FULL, due, last + gaps.full_months)
        del of_tests[OUTSIDE_SHUTDOWN]  # the shutdown moves too
        waits = gaps.full_months > (self.planned - self.previous)[position]
        of_tests[UNDATED_DEFERRAL] = waits & ~self.is_dated[position]

        life = gaps.overhaul_months
        lasts_longer = life > self.overhaul_planned[position] - jobs.overhauls.last[own.job]
        longer = replace(own, overhaul_months=life)
        of_overhauls = {
            **interval_breaches(assets, longer),
            **caps_exceeded(assets, longer),
            **life_breaches(jobs, own.job, life),
            DEFERRED_TOO_LONG: exceeds_maximum_deferral(jobs, life, own.overhaul_months),
        }
        return either(
            {kind: applies & self.has_test[position] for kind, applies in of_tests.items()},
            {kind: applies & lasts_longer for kind, applies in of_overhauls.items()},
        )

    def by_part(self, month: int) -> Outcomes:
        """Return the outcome of every part of the site, with the shutdown in this month."""
        _, part, moved = self.entries(self.gaps_at(month))
        return with_entries_replaced(self.without_slip, part, moved)
