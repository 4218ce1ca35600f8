"""Finds when a late test is due, how any month for it is judged, and the latest that is allowed."""

import math
import re
from datetime import date
from typing import NamedTuple

import numpy as np

from models.arrays import HOURS_PER_MONTH, IntArray
from optimizer.assets.findings import OUTSIDE_SHUTDOWN
from optimizer.assets.policies import NO_TEST
from optimizer.candidates.book import Schedule
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.judge.deferral_rules import gap_breaches
from optimizer.judge.first_gaps import Openings
from optimizer.judge.judgement import Judgement
from optimizer.judge.score import Score
from optimizer.whatif.baseline import with_deferred, with_jobs_changed
from optimizer.whatif.in_force import Footing, Issued
from optimizer.whatif.search import Search, end_of_first_run, latest_confirmed
from optimizer.whatif.verdicts import judge_change, lasting_obstacles, ruled_out_by
from portfolios.number_formats import interval_text
from portfolios.schema.deferrals import FULL
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, day_given, month_given, month_name
from portfolios.schema.problems import InputError, counted, quoted

_WEEKS = re.compile(r"\+?\s*([0-9]{1,4})\s*(?:w|weeks?)", re.IGNORECASE)
_HOURS_PER_WEEK = 168
_NO_LIMIT = "no target or site rule is exceeded within {} months, so the wait needs a judgement"


class Latest(NamedTuple):
    """Says how long a test can wait."""

    month: int | None  # None if no month is allowed, or if the search found no limit
    limited_by: str
    gap_for_each: IntArray  # in months, for each protection that it serves, by its limits alone
    end_of_search: int
    reach: float  # the month, or an infinity of either sign where that is None


class Asked(NamedTuple):
    """Holds a deferral as it is judged on one set of intervals."""

    footing: Footing
    late: "LateTest"
    judged: Judgement
    obstacles: str


def judge_deferrals(
    scored: Score, job: IntArray, test: str, due: IntArray, to: IntArray
) -> Judgement:
    """Return the judgement with each of these jobs' tests deferred, as if that were approved."""
    name, tests = f"deferred_{test}", scored.schedule
    deferred = with_deferred(getattr(scored.assets.jobs, name), job, due, to)
    assets = with_jobs_changed(scored.assets, **{name: deferred})
    if scored.follows_records:  # the later tests follow the deferred one
        following = due_date_schedule(assets.jobs, scored.policies.take(job))
        tests = Schedule.joined([tests.take(~np.isin(tests.job, job)), following])
    return judge_change(scored, job, assets=assets, schedule=tests)


class LateTest:
    """Judges a delay to a job's next full or partial test.

    Months are counted from the score's start.
    """

    def __init__(self, scored: Score, job: int, test: str) -> None:
        self.scored, self.job, self.test, self.is_full = scored, job, test, test == FULL
        jobs, policies, tests = scored.assets.jobs, scored.policies, scored.schedule
        self.tag: str = jobs.tags[job]
        intervals, last, self._deferred = (
            (policies.full_months, jobs.last_full, jobs.deferred_full)
            if self.is_full
            else (policies.partial_months, jobs.last_any, jobs.deferred_partial)
        )
        self.interval, self.last = int(intervals[job]), int(last[job])
        tests = Schedule.joined([tests, scored.missed])
        planned = tests.month[(tests.job == job) & (tests.is_full == self.is_full)]
        due = planned[planned > self.last].min(initial=self.last + self.interval)
        # As for the judge, a test that was overdue before these intervals began stays so.
        current = (jobs.today.full_months if self.is_full else jobs.today.partial_months)[job]
        earlier = [self.last + current] * bool(current) + [jobs.stated_due[job]] * self.is_full
        due = min([due, *(month for month in earlier if month < scored.began)])
        self.due = int(np.fmin(due, self._deferred.due[job]))
        self.stands_in = int(np.fmax(self.due, self._deferred.to[job]))  # with earlier deferrals
        self.first = max(self.stands_in + 1, 0)
        self.end = self.last + LONGEST_INTERVAL_MONTHS
        if not self.is_full and policies.full_months[job] != NO_TEST:
            self.end = min(self.end, int(scored.first_gaps.openings.first_full[job]))

    def asked(self, programme: Issued, month: int) -> list[Asked]:
        """Return the verdict on this month for each set of intervals on which it must hold.

        The test is due in the same month on each. If only the plan has it, its job is as planned.
        """
        own, in_force = np.array([self.job]), programme.baseline.in_force
        has_it = (in_force.full_months if self.is_full else in_force.partial_months)[self.job]
        answers = []
        for footing in programme.footings(own, kept=own if has_it == NO_TEST else None):
            late = LateTest(footing.score, self.job, self.test)
            late.due, late.stands_in, late.first = self.due, self.stands_in, self.first
            judged = late.judged_in(month)
            obstacles = ruled_out_by(judged, self.tag, is_deferred=True)
            answers.append(Asked(footing, late, judged, obstacles))
        return answers

    def name(self, month: int) -> str:
        return month_name(month, self.scored.assets.site.settings.start)

    def month_asked(self, to: str | date) -> tuple[int, str]:
        """Return the month that a user's month, day or number of weeks means, and any rounding."""
        rounding = ""
        if weeks := _WEEKS.fullmatch(str(to).strip()):
            months = math.ceil(int(weeks[1]) * _HOURS_PER_WEEK / HOURS_PER_MONTH)
            month = self.stands_in + months
            rounding = (
                f"A wait of {counted(int(weeks[1]), 'week')} is rounded up to "
                f"{interval_text(months)}, counted from {self.name(self.stands_in)}."
            )
        else:
            month = month_given(to, self.scored.assets.site.settings.start)
            if str(to).strip() != self.name(month):
                rounding = (
                    f"{day_given(to)} is counted as {self.name(month)}, since the time between "
                    "tests is counted in whole calendar months."
                )
        self._require_in_range(month)
        return month, rounding

    def _require_in_range(self, month: int) -> None:
        subject = f"The {'' if self.is_full else 'partial '}test of {quoted(self.tag)}"
        if self.first > self.end and not self.is_full:
            raise InputError(
                f"{subject} cannot wait past its full test in {self.name(self.end)}, which does "
                "the same work. Defer the full test first."
            )
        if not self.first <= month <= self.end:
            stands = "is due in" if self.stands_in == self.due else "is already deferred to"
            raise InputError(
                f"{subject} {stands} {self.name(self.stands_in)}. Defer it to a month from "
                f"{self.name(self.first)} to {self.name(self.end)}, not {self.name(month)}."
            )

    def judged_in(self, month: int) -> Judgement:
        """Return the judgement with the test deferred to this month, as if that were approved."""
        job = np.array([self.job])
        if month <= self.stands_in:
            return judge_change(self.scored, job)
        return judge_deferrals(self.scored, job, self.test, np.array([self.due]), np.array([month]))

    def openings(self, months: IntArray) -> Openings:
        """Return the job's first tests, with this one in each of these months in turn."""
        now, job = self.scored.first_gaps.openings, np.full(len(months), self.job)
        policies, to = self.scored.policies.take(job), months.astype(float)
        if not self.is_full:
            return Openings(now.assets, policies, now.first_full[job], to, now.first_overhaul[job])
        # While a full test waits, a partial one stands in for it.
        first_any = np.minimum(now.first_any[job], to) if policies.partial_months[0] else to
        return Openings(now.assets, policies, to, first_any, now.first_overhaul[job])

    def latest(self, asked: int, judged: Judgement) -> Latest:
        """Return how long the test can wait. `judged` is the judgement of the month `asked`."""
        assets, settings = self.scored.assets, self.scored.assets.site.settings
        count = max(settings.mission_months, *settings.intervals_months, asked - self.last)
        count = min(count, self.end - self.last)
        months = self.last + np.arange(1, count + 1)
        openings = self.openings(months)
        due = np.full(count, float(self.due))
        bars = gap_breaches(assets, openings.policies, self.test, due, months.astype(float))
        lacks_shutdown = bars.pop(OUTSIDE_SHUTDOWN)
        trials = Search(self.scored, np.array([self.job])).tried(openings, bars, is_deferred=True)
        for_each = end_of_first_run(trials.keeps_limits.reshape(count, -1))
        if lasting := lasting_obstacles(judged, self.tag):
            return Latest(None, lasting, for_each, count, -math.inf)

        refused = np.flatnonzero(~trials.allowed & (months >= self.first))[:1]
        run = np.flatnonzero(months >= self.first)
        run = run[run < refused.min(initial=count)]
        proposed = [self.stands_in] * (self.stands_in >= 0)
        proposed += months[run[~lacks_shutdown[run]]].tolist()

        def refusal(month: int) -> str:
            own = judged if month == asked else self.judged_in(month)
            return ruled_out_by(own, self.tag, is_deferred=True)

        month, reason = latest_confirmed(proposed, refusal)
        if not reason and lacks_shutdown[run[-1:]].any():
            reason = OUTSIDE_SHUTDOWN.obstacle
        reason = reason or "".join(trials.obstacles(refused))
        if not reason and not self.is_full and month == self.end:
            reason = "its next full test"
        if not reason:
            return Latest(None, _NO_LIMIT.format(count), for_each, count, math.inf)
        return Latest(month, reason, for_each, count, -math.inf if month is None else month)
