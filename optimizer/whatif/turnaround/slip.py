"""The tests that move with a unit's next shutdown, judged together."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.findings import (
    BELOW_GOOD_PRACTICE,
    DEFERRED_TOO_LONG,
    FAILURES_IN_FUNCTION,
    INTOLERABLE,
    LAST_TEST_UNKNOWN,
    LATE_OVERHAUL,
    MARGIN_LOST,
    TARGET_MISSED,
)
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import Outcomes
from optimizer.judge.first_gaps import Openings
from optimizer.judge.score import Score
from optimizer.whatif.allowed import with_full_interval
from optimizer.whatif.gaps import GapJudge

LONGEST_SLIP_MONTHS = 120
_MONTHS_AT_ONCE = 24
_NEVER = np.iinfo(np.int64).max


class Entries(NamedTuple):
    """The outcomes of some policies, with an entry for each part that each one's job covers."""

    policy: IntArray
    part: IntArray
    outcomes: Outcomes


@dataclass(frozen=True)
class Limit:
    """How long one test can wait while the others slip with it."""

    job: int
    latest: int | None  # None: not even the first month will do
    limited_by: str
    is_broken_already: bool  # with the shutdown where it is


class Slip:
    """The tests and overhauls that move with a unit's next shutdown.

    Its arrays have an entry for each of `jobs`. A later shutdown that is overtaken moves too.
    """

    def __init__(self, scored: Score, unit: str) -> None:
        self.scored, self.assets, jobs = scored, scored.assets, scored.assets.jobs
        self.shutdowns = jobs.shutdowns[unit]
        self.shutdown = self.shutdowns[0]
        tested = (scored.policies.full_months != NO_TEST) & ~jobs.unused
        dates, overhauls = np.full((len(jobs), 2), np.nan), np.full(len(jobs), np.inf)
        for job in np.flatnonzero((jobs.units == unit) & jobs.needs_shutdown & tested).tolist():
            dates[job] = self._dates(job)
        for job in np.flatnonzero((jobs.units == unit) & jobs.overhauls.needs_shutdown).tolist():
            due = scored.first_gaps.openings.first_overhaul[job]
            overhauls[job] = max((each for each in self.shutdowns if each <= due), default=due)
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
        self.judge = GapJudge(scored, self.jobs)
        self.by_dates = np.zeros(len(self.assets.parts), dtype=bool)
        self._first = scored.first_gaps.openings.by_part()
        now = self.assets.by_protection(self.by_part(self.shutdown))
        self.by_dates = ~within_limits(now, self.judge.limits)[self.assets.parts.protection]

    def outcomes_without_slip(self, month: int) -> Outcomes:
        """Return each part's outcome at the worse of its first gap and its interval.

        A deferral takes it so too. Where that would fail a protection with no slip at all, a part
        counts only as it stands between the two months. `by_dates` marks those parts.
        """
        ends = self.scored.first_gaps.openings.end_months[self.assets.parts.job]
        ended, running = (
            self.by_dates & each for each in (ends < min(self.shutdown, month), ends >= month)
        )
        return self.judge.by_part.combined(
            lambda worse, first, later: (
                np.where(ended, later.T, np.where(running, first.T, worse.T)).T
            ),
            self._first,
            self.scored.by_part,
        )

    def _dates(self, job: int) -> tuple[float, float]:
        """Return the months of the job's first full test in a shutdown and of the one before.

        The earlier month comes first. The other is NaN if no test falls in a shutdown.
        """
        jobs, tests = self.assets.jobs, self.scored.schedule
        own = slice(*np.searchsorted(tests.job, [job, job + 1]))
        previous = float(jobs.last_full[job])
        for month in tests.month[own][tests.is_full[own] & (tests.month[own] >= 0)].tolist():
            if month > previous and month in self.shutdowns:
                return previous, month
            previous = max(previous, month)
        due = previous + self.scored.policies.full_months[job]
        ahead = [month for month in self.shutdowns if month > previous]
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

    def obstacles(self, position: IntArray, gaps: Policies) -> dict[str, BoolArray]:
        """Return, by the name of each rule, which gaps it bars whatever their figures."""
        waits = gaps.full_months > self.planned[position] - self.previous[position]
        terms, life = self.assets.jobs.overhauls, gaps.overhaul_months
        lasts_longer = life > self.overhaul_planned[position] - terms.last[gaps.job]
        found = self.judge.site_obstacles(gaps)
        if (overrun := self.assets.site.settings.practice.longest_overrun) is not None:
            most = self.policies.overhaul_months[position] * (1 + overrun) + 1e-9
            found[DEFERRED_TOO_LONG.obstacle] &= self.has_test[position]
            found[DEFERRED_TOO_LONG.obstacle] |= lasts_longer & (life > most)
        return found | {
            LATE_OVERHAUL.obstacle: lasts_longer & (life > terms.longest_months[gaps.job]),
            FAILURES_IN_FUNCTION.obstacle: waits & self._other_test_has_failed[gaps.job],
            LAST_TEST_UNKNOWN.obstacle: waits & ~self.is_dated[position],
        }

    @cached_property
    def _other_test_has_failed(self) -> BoolArray:
        """Whether, for each job, another test of one of its functions has failures on record."""
        parts, failed = self.assets.parts, (self.assets.failures != "").to_numpy()
        others = (
            np.bincount(parts.protection, failed[parts.job])[parts.protection] > failed[parts.job]
        )
        return np.bincount(parts.job, others, parts.job_count) > 0

    def by_part(self, month: int) -> Outcomes:
        """Return the outcome of every part of the site, with the shutdown in this month."""
        gaps = self.gaps_at(month)
        _, part, moved = self.entries(gaps)
        return with_parts_replaced(self.outcomes_without_slip(month), part, moved)

    def limits(self) -> list[Limit]:
        """Return the limit of each test that some month rules out, the soonest first."""
        first_bad, why = np.full(len(self.jobs), _NEVER), np.full(len(self.jobs), "", dtype=object)
        end = self.shutdown + LONGEST_SLIP_MONTHS
        for start in range(self.shutdown, end + 1, _MONTHS_AT_ONCE):
            if (first_bad < _NEVER).all():
                break
            months = np.arange(start, min(start + _MONTHS_AT_ONCE, end + 1))
            faults = self.faults(months)
            found = (faults != "").any(axis=0) & (first_bad == _NEVER)
            first = (faults != "").argmax(axis=0)
            first_bad[found], why[found] = months[first[found]], faults[first[found], found]
        latest = np.where(first_bad < _NEVER, first_bad - 1, _NEVER)
        if (broken := first_bad == self.shutdown).any() and self.shutdown:
            months = np.arange(self.shutdown)
            works = (self.faults(months) == "") & (
                (months[:, None] > self.previous) | ~self.has_test
            )
            latest[broken] = np.where(works, months[:, None], -1).max(axis=0)[broken]
        return [
            Limit(
                int(self.jobs[n]),
                int(latest[n]) if latest[n] >= 0 else None,
                why[n],
                bool(broken[n]),
            )
            for n in np.argsort(latest, kind="stable").tolist()
            if latest[n] < _NEVER
        ]

    def faults(self, months: IntArray) -> np.ndarray:
        """Return what rules each job out, in words or as "", with a row for each month."""
        assets, count = self.assets, len(self.jobs)
        done = self.months_at(months[:, None])
        position = np.tile(np.arange(count), len(months))
        gaps = self.gaps_at(months[:, None])
        policy, part, moved = self.entries(gaps)
        served, protection = np.unique(assets.parts.protection[part], return_inverse=True)
        cell = policy // max(count, 1) * len(served) + protection
        owner, other_part = assets.parts.of_protections(served)
        stays = ~np.isin(assets.parts.job[other_part], self.jobs)
        first, *rest = (
            self.outcomes_without_slip(month)
            .take(other_part[stays])
            .summed(owner[stays], len(served))
            for month in months.tolist()
        )
        others = first.combined(lambda *each: np.concatenate(each), *rest)
        whole = (others + moved.summed(cell, len(months) * len(served))).take(cell)
        limits = self.judge.limits[served[protection]]
        faults = np.full(len(gaps), "", dtype=object)
        broken = np.flatnonzero(~(within_limits(whole, limits) & whole.good_practice))
        broken = broken[np.argsort(-whole.limit_used[broken].max(axis=1), kind="stable")]
        at_fault, gravest = np.unique(policy[broken], return_index=True)
        worst = broken[gravest]
        tags = assets.protections.tags[served[protection[worst]]]
        faults[at_fault] = broken_limit_texts(
            whole.take(worst), tags, assets.jobs.tags[gaps.job[at_fault]]
        )
        for name, applies in self.obstacles(position, gaps).items():
            faults[applies] = [" and ".join(filter(None, (each, name))) for each in faults[applies]]
        soonest = np.minimum(self.planned, self.overhaul_planned)
        moves = (months[:, None] > soonest) | (soonest == self.shutdown)
        return np.where(moves, faults.reshape(done.shape), "")


def broken_limit_texts(whole: Outcomes, protections: pd.Index, jobs: pd.Index) -> list[str]:
    """Return the gravest limit that each protection breaks, as it reads beside a job's tag."""
    kinds = (TARGET_MISSED, INTOLERABLE, BELOW_GOOD_PRACTICE, MARGIN_LOST)
    which = np.select([~whole.within_target, ~whole.tolerable, ~whole.good_practice], [0, 1, 2], 3)
    return [
        kinds[n].obstacle if tag == tested else kinds[n].obstacle_elsewhere.format(tag)
        for n, tag, tested in zip(which.tolist(), protections.tolist(), jobs.tolist(), strict=True)
    ]


def within_limits(whole: Outcomes, limits: FloatArray) -> BoolArray:
    return np.asarray((whole.limit_used <= limits).all(axis=1))


def with_parts_replaced(every: Outcomes, part: IntArray, changed: Outcomes) -> Outcomes:
    def replaced(all_values: FloatArray, values: FloatArray) -> FloatArray:
        result = all_values.copy()
        result[part] = values
        return result

    return every.combined(replaced, changed)
