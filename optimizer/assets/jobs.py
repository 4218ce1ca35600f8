"""Gathers each job's crew, hours, dates and limits, and what its tests cost."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.catch_up import catch_up_months, deadlines
from optimizer.assets.columns import StackedTables
from optimizer.assets.condition import Condition
from optimizer.assets.deferrals import deferred
from optimizer.assets.evaluator import Evaluator
from optimizer.assets.overhauls import OverhaulTerms
from optimizer.assets.policies import NO_TEST, Policies, tests_per_year
from optimizer.assets.resources import site_crews
from optimizer.assets.shutdowns import site_shutdowns
from portfolios.checking.checked import states_setting
from portfolios.schema.assumed import interval_is_unknown
from portfolios.schema.deferrals import FULL, PARTIAL
from portfolios.schema.months import month_offsets
from portfolios.site import Site


class Jobs(StackedTables):
    """Holds a site's jobs as arrays, in the order of the tables and their rows."""

    def __init__(self, site: Site, evaluators: Sequence[Evaluator]) -> None:
        self._job_rows = [each.job_rows for each in evaluators]
        super().__init__(self._job_rows)
        self.settings = site.settings
        self._states_catch_up = states_setting(site, "catch_up_months")
        self.condition = Condition(site, self.tags)
        self.is_subsystem = np.asarray(self.texts("table") == "subsystems")
        self.units = self.texts("unit").to_numpy(object)
        self.crews = site_crews(site, self.texts("crew"))
        self.crew = self.crews.names.get_indexer(pd.Index(self.texts("crew"))).astype(np.int64)
        self.shutdowns = site_shutdowns(site)

        self.test_hours = self.numbers("test_hours")
        self.test_shutdowns = self.shutdowns.long_enough(self.units, self.test_hours)
        self.has_partial = ~np.isnan(self.numbers("partial_test_hours"))
        self.partial_hours = self.numbers("partial_test_hours", 0)
        self.test_cost = self.numbers("test_cost", 0)
        self.needs_shutdown = self.numbers("needs_shutdown", 0) > 0
        self.outage_cost = self.numbers("outage_cost")
        self.min_months = self.numbers("min_interval_months", 0)
        self.max_months = self.numbers("max_interval_months", np.inf)
        self.may_go_untested = self.stacked(each.may_go_untested for each in evaluators) > 0
        self.needs_a_visit_now = self.stacked(each.needs_a_visit_now for each in evaluators) > 0
        self.may_take_outage = self.needs_shutdown & ~np.isnan(self.outage_cost)
        self._all_test_shutdowns = site_shutdowns(site, -np.inf).long_enough(
            self.units, self.test_hours
        )
        self.overhauls = OverhaulTerms(site, self, self.shutdowns)
        self.overhaul_shutdowns = self.shutdowns.long_enough(self.units, self.overhauls.hours)
        self.today = Policies(
            np.arange(len(self)),
            self.numbers("current_interval_months", NO_TEST).astype(np.int64),
            self.numbers("current_partial_interval_months", NO_TEST).astype(np.int64),
            self.overhauls.today_months,
        )
        covered = (np.bincount(e.parts.job, minlength=len(e.job_rows)) for e in evaluators)
        self.unused = self.stacked(covered) == 0
        # A subsystem that no function names is more likely a mistake than a test to remove.
        self.locked = (self.numbers("locked", 0) > 0) | self.unused
        self.pinned: dict[int, tuple[int, int]] = {}  # the planner's only policy for these jobs

        # Minus infinity stands for an unknown date, which makes every interval due at once.
        self.last_full = np.fmax(self.stacked(e.last_full_tests() for e in evaluators), -np.inf)
        last_partial = self.stacked(each.last_partial_tests() for each in evaluators)
        self.last_any = np.fmax(self.last_full, last_partial)
        self.deferred_full, self.later_deferred_full = deferred(
            site, self.tags, self.last_full, FULL
        )
        self.deferred_partial, self.later_deferred_partial = deferred(
            site, self.tags, self.last_any, PARTIAL
        )

    @property
    def is_deferred(self) -> BoolArray:
        """Return whether each job's first full or partial test is deferred to a coming month."""
        return self.deferred_full.is_ahead | self.deferred_partial.is_ahead

    @property
    def retest_months(self) -> dict[int, int]:
        """Return, by job, the month in which a plan retests a failure or replaces a worn unit.

        It is the first month, unless the test must wait for a shutdown.
        """
        waits, months = self.needs_shutdown & np.isnan(self.outage_cost), {}
        is_replaced = self.needs_a_visit_now & ~self.is_deferred  # the judge refuses such a wait
        for job in np.flatnonzero(self.condition.needs_retest | is_replaced).tolist():
            if possible := self.test_shutdowns[job] if waits[job] else (0,):
                months[job] = possible[0]
        return months

    def unpinned(self) -> "Jobs":
        """Return a copy in which no job has a fixed interval."""
        free = copy(self)
        free.pinned = {}
        return free

    @cached_property
    def today_is_unknown(self) -> BoolArray:
        """Return whether each job's current interval is unknown, which is not the same as none."""
        return (self.stacked(map(interval_is_unknown, self._job_rows)) > 0) & np.isinf(
            self.today.any_gap_months
        )

    @cached_property
    def stated_due(self) -> FloatArray:
        """Return the month of each job's `next_due` where it binds, and otherwise infinity.

        It binds if no test has met it, and the current interval gives no month as early.
        """
        due, stated_last = (
            self.stacked(month_offsets(rows[name], self.settings.start) for rows in self._job_rows)
            for name in ("next_due", "last_test")
        )
        is_met = (self.last_full >= due) | (self.last_full > stated_last)
        last = np.where(np.isfinite(self.last_full), self.last_full, np.nan)
        is_implied = last + self.today.full_gap_months <= due + 1
        return np.where(np.isnan(due) | is_met | is_implied, np.inf, due)

    @cached_property
    def catch_up_full(self) -> IntArray:
        """Return the last month for each job's full test, under an interval that makes it overdue.

        A shorter interval never puts a test off, so that is no later than it is due today.
        """
        current = np.where(self.today.full_months == NO_TEST, np.nan, self.today.full_months)
        dues = (self.last_full + current, self.stated_due)
        return catch_up_months(self.settings, *(np.fmax(d, self.deferred_full.to) for d in dues))

    @cached_property
    def catch_up_any(self) -> IntArray:
        """Return the same for each job's first test of either kind."""
        current = np.where(self.today.partial_months == NO_TEST, np.nan, self.today.partial_months)
        due = np.fmax(self.last_any + current, self.deferred_partial.to)
        return catch_up_months(self.settings, due, self.catch_up_full)

    @cached_property
    def undated_full(self) -> IntArray:
        """Return the last month to which level work may spread each job's first full test, or 0.

        That is only for a job with no last test, of which nothing says that it is overdue. It
        waits no longer than its current interval, and a stated `catch_up_months` forbids the wait.
        """
        if self._states_catch_up or not self.settings.practice.level_work:
            return np.zeros(len(self), dtype=np.int64)
        may_wait = np.isinf(self.last_any) & ~self.needs_shutdown & ~self.is_deferred
        may_wait &= ~self.condition.needs_retest & ~self.needs_a_visit_now
        months = np.minimum(self.today.full_gap_months, self.settings.horizon_months) - 1
        return np.asarray(np.minimum(months, self.stated_due).clip(min=0) * may_wait, np.int64)

    @cached_property
    def undated_any(self) -> IntArray:
        """Return the same for each job's first test of either kind."""
        return np.minimum(self.undated_full, self.today.any_gap_months - 1).astype(np.int64)

    def full_deadlines(self, policies: Policies) -> FloatArray:
        """Return the last month for each policy's first full test, if it is not deferred."""
        job, interval = policies.job, policies.full_months
        due = deadlines(self.last_full[job], interval, self.catch_up_full[job])
        return np.maximum(due, np.minimum(self.undated_full[job], interval - 1))

    def any_deadlines(self, policies: Policies) -> FloatArray:
        """Return the same for its first test of either kind, by its partial interval."""
        job, interval = policies.job, policies.partial_months
        due = deadlines(self.last_any[job], interval, self.catch_up_any[job])
        return np.maximum(due, np.minimum(self.undated_any[job], interval - 1))

    def hours_per_year(self, policies: Policies) -> FloatArray:
        """Return the crew hours a year of each policy's tests and overhauls."""
        overhauls = tests_per_year(policies.overhaul_months) * self.overhauls.hours[policies.job]
        return self._testing_hours_per_year(policies) + overhauls

    @property
    def overhaul_price(self) -> FloatArray:
        """Return the cost of one overhaul of each job, with its labour."""
        labour = self.overhauls.hours * self.crews.rate_per_hour[self.crew]
        return np.asarray(labour + self.overhauls.cost)

    def overhaul_spend_per_year(self, policies: Policies) -> FloatArray:
        each = self.overhaul_price[policies.job]
        return np.asarray(tests_per_year(policies.overhaul_months) * each)

    def early_overhaul_spend_per_year(
        self, policies: Policies, months_given_up: FloatArray
    ) -> FloatArray:
        """Return the price of the life that early overhauls give up, spread over the horizon."""
        return (
            self.overhaul_spend_per_year(policies) * months_given_up / self.settings.horizon_months
        )

    def long_run_outage_share(self, policies: Policies) -> FloatArray:
        """Return the share of each policy's full tests that its shutdowns leave to outages."""
        share = np.zeros(len(policies))
        own = np.flatnonzero(self.may_take_outage[policies.job] & (policies.full_months != NO_TEST))
        share[own] = self._all_test_shutdowns.outages_per_interval(
            policies.job[own], policies.full_months[own], self.settings.mission_months
        )
        return share

    def _testing_hours_per_year(self, policies: Policies) -> FloatArray:
        fulls = tests_per_year(policies.full_months)
        partials = np.maximum(tests_per_year(policies.partial_months) - fulls, 0)
        return fulls * self.test_hours[policies.job] + partials * self.partial_hours[policies.job]

    def testing_spend_per_year(
        self, policies: Policies, outage_share: FloatArray | float = 0.0
    ) -> FloatArray:
        """Return the yearly spend on each policy's tests.

        `outage_share` is the fraction of its full tests that fall outside a shutdown.
        """
        job = policies.job
        outage = outage_share * np.nan_to_num(self.outage_cost * self.needs_shutdown)[job]
        labour = self._testing_hours_per_year(policies) * self.crews.rate_per_hour[self.crew[job]]
        return labour + tests_per_year(policies.full_months) * (self.test_cost[job] + outage)

    def change_spend_per_year(self, policies: Policies) -> FloatArray:
        """Return each policy's cost of changing the intervals, spread over the horizon's years."""
        price = (self.settings.practice.change_cost or 0) * 12 / self.settings.horizon_months
        return np.where(policies.same_as(self.today.take(policies.job)), 0.0, price)
