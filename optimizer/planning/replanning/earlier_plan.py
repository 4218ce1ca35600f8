"""Read an earlier plan in the terms of the site as it is now."""

import logging

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.policies import Policies
from optimizer.candidates.book import Schedule
from optimizer.candidates.overhauls import Overhauls
from optimizer.judge.given import overhauls_from_table, policies_in_force, schedule_from_table
from optimizer.judge.score import Score, score
from optimizer.kinds.site_assets import Assets
from optimizer.planning.replanning.past_work import PastWork
from optimizer.results.ledger import plan_start
from optimizer.results.plan import Plan
from portfolios.schema.problems import listed

_log = logging.getLogger(__name__)


class EarlierPlan:
    """This holds an earlier plan's policies and work, by the site's present jobs and months.

    `known` marks the jobs that it had. `shared_months` are those that both plans cover.
    """

    def __init__(self, assets: Assets, earlier: Plan, frozen_months: int = 0) -> None:
        _warn_of_stray_tags(earlier)
        self.assets, self.jobs, self.plan = assets, assets.jobs, earlier
        jobs, settings, table = assets.jobs, assets.site.settings, earlier.intervals
        still_tested = table["tag"].isin(jobs.tags)
        self.policies, self.known = policies_in_force(assets, table)
        had_tests = table[["full_interval_months", "partial_interval_months"]].notna().any(axis=1)
        is_gone = ~table["tag"].isin(assets.rows.tags)
        self.removed_rows = table[is_gone | (had_tests & ~still_tested)]

        start = plan_start(earlier, assets.site)
        self.is_rolled = start < 0
        end = start + earlier.summary.get("horizon_months", settings.horizon_months)
        self.shared_months = range(max(start, 0), min(end, settings.horizon_months))
        self.frozen_months = max(min(frozen_months, self.shared_months.stop), 0)
        rows = earlier.schedule[earlier.schedule["tag"].isin(jobs.tags)]
        tests = schedule_from_table(assets, rows)
        booked = overhauls_from_table(assets, rows).within(self.shared_months.stop)
        self.overhauls = booked.take(booked.month > jobs.overhauls.last[booked.job])
        self.tests = self.in_shared_months(tests.take(tests.month > jobs.last_any[tests.job]))
        self.past_work = PastWork(assets, self.policies, earlier)
        self.missed_any = self.past_work.is_outstanding("full", "partial")
        self.missed_full = self.past_work.is_outstanding("full")
        # A row each for partial tests, full tests and overhauls. Sums of these random codes tell
        # two calendars apart: a false match is a chance in 2**50.
        codes = np.random.default_rng(0).integers(2**50, size=(3, settings.horizon_months))
        self.month_codes = codes * np.isin(np.arange(settings.horizon_months), self.shared_months)

    def first_months(self, is_full: BoolArray) -> FloatArray:
        """Return the month of each job's first test, or first full test where `is_full` is set."""
        tests = self.tests.take(self.tests.is_full | ~is_full[self.tests.job])
        months = np.full(len(self.jobs), np.inf)
        np.minimum.at(months, tests.job, tests.month)
        return months

    def same_policy(self, policies: Policies) -> BoolArray:
        """Mark the policies that their jobs had in this plan."""
        is_same = policies.same_as(self.policies.take(policies.job))
        return np.asarray(self.known[policies.job] & is_same)

    def as_in_force(self, today: Score, replanned: Score) -> Score:
        """Return the current programme that a re-plan is to be compared with.

        Once a plan is rolled, its dates and replacements are in force with its intervals. In their
        due months, the tests would seem to need overtime that nobody means to pay for.
        """
        if not self.is_rolled:
            return today
        goes_on = self.same_policy(today.policies) & today.policies.same_as(replanned.policies)
        kept, due = replanned.schedule, today.schedule
        tests = Schedule.joined([kept.take(goes_on[kept.job]), due.take(~goes_on[due.job])])
        overhauls = replanned.overhauls.take(goes_on[replanned.overhauls.job])
        overhauls += today.overhauls.take(~goes_on[today.overhauls.job])
        # Only the plan's own model has its replacements, and only today's its unknown intervals.
        assets = today.assets if self.jobs.today_is_unknown.any() else replanned.assets
        return score(assets, today.policies, tests, overhauls)

    def in_shared_months(self, tests: Schedule) -> Schedule:
        return tests.take(np.isin(tests.month, self.shared_months))

    def fingerprints(self, tests: Schedule, overhauls: Overhauls) -> IntArray:
        """Return a number for each job that differs whenever its work in the shared months does."""
        sums = np.zeros(len(self.jobs), dtype=np.int64)
        np.add.at(sums, tests.job, self.month_codes[tests.is_full.astype(int), tests.month])
        np.add.at(sums, overhauls.job, self.month_codes[2, overhauls.month])
        return sums

    def differs_from(self, tests: Schedule, overhauls: Overhauls, months: int) -> BoolArray:
        """Return, for each job, whether this work differs from its own in the first `months`."""
        new = self.fingerprints(tests.within(months), overhauls.within(months))
        old = self.fingerprints(self.tests.within(months), self.overhauls.within(months))
        return np.asarray(new != old)


def _warn_of_stray_tags(earlier: Plan) -> None:
    scheduled = set(earlier.schedule["tag"].tolist())
    if strays := sorted(scheduled.difference(earlier.intervals["tag"].tolist()), key=str):
        tags = listed(each or "a blank" for each in map(str, strays))
        _log.warning("The schedule has tags that the plan lacks: %s.", tags)
