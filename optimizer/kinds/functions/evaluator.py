"""Evaluates safety functions and their subsystems."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, BoolArray, FloatArray, IntArray
from models.ragged import starts_of_sorted
from models.safety_function.groups import Intervals, VotedGroups
from models.safety_function.instant import months_since
from models.safety_function.reliability import Reliability
from models.safety_function.warnings import OUT_OF_RANGE
from models.safety_function.working import FunctionWorking
from models.working import Step, step
from optimizer.assets.ages import Ages
from optimizer.assets.evaluator import Evaluator, Figures, Uses
from optimizer.assets.findings import (
    OLD_FOR_ITS_PFH,
    OUTSIDE_EQUATIONS,
    SHORT_ARCHITECTURE,
    Finding,
    notes_with,
)
from optimizer.assets.history import months_on_record
from optimizer.assets.horizon import UNDATED, Dates
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.rate_spreads import RateSpreads
from optimizer.kinds.functions.credit import demand_credits
from optimizer.kinds.functions.details import FunctionDetails
from optimizer.kinds.functions.doubts import doubts_about_data
from optimizer.kinds.functions.hardware import Hardware
from optimizer.kinds.functions.improvements import changes_to
from optimizer.kinds.functions.inputs import function_structure, rate_spreads
from optimizer.kinds.functions.roles import lacking_roles
from optimizer.kinds.functions.rules import FunctionRules
from portfolios.number_formats import percent_text
from portfolios.schema.functions import FUNCTIONS
from portfolios.site import Site

_NODES_IN_A_GAP = 3  # exact for a vote that takes up to five failures


class FunctionEvaluator(Evaluator):
    """Models a site's SIFs. A function has a part for each job that tests some of it."""

    table = FUNCTIONS
    may_go_untested = True
    renewal_advice = (
        "It needs an overhaul, since its tests leave failures that build up with age. A plan "
        "schedules one for a subsystem that has overhaul_hours and overhaul_cost."
    )

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.structure = function_structure(site)
        self.job_rows, self.parts = self.structure.job_rows, self.structure.parts
        self.reliability = Reliability(self.structure.groups, site.settings.pfd_method)
        self.rules = FunctionRules(site, self.structure)

    @cached_property
    def hardware(self) -> Hardware:
        return Hardware(self.structure, self.rules)

    @cached_property
    def lacking_roles(self) -> dict[str, BoolArray]:
        """Return which functions plainly have no sensor, no logic solver and no final element."""
        return lacking_roles(self.site, self.structure)

    @cached_property
    def demand_credits(self) -> pd.DataFrame:
        groups = self.reliability.groups
        whole = replace(groups, starts=groups.starts[self.parts.starts])
        has_own_test = self.rows["tag"].isin(self.job_rows["tag"]).to_numpy()
        return demand_credits(self.site, whole, has_own_test)

    def intervals(self, policies: Policies) -> Intervals:
        """Return the policies as the model takes them. Every figure gets its intervals here."""
        overhaul = policies.overhaul_months * self.structure.has_planned_overhaul[policies.job]
        return Intervals.of(
            policies.full_months,
            policies.partial_months,
            np.where(overhaul == NO_TEST, self.site.settings.mission_months, overhaul),
            untested_months=self._months_with_no_full_test[policies.job],
            least_credited_months=self.structure.least_credited_months[policies.job],
        )

    def targets(self) -> FloatArray:
        return np.where(np.isinf(self.rules.pfd_limit), np.nan, self.rules.pfd_limit)

    def figures(self, policies: Policies) -> Figures:
        return self._figures(self.reliability, policies.job, policies)

    def figures_with(self, groups: VotedGroups, policies: Policies) -> Figures:
        """Return the figures with other failure data. `groups` has one part for each policy."""
        model = Reliability(groups, self.reliability.method)
        return self._figures(model, np.arange(len(policies)), policies)

    def figures_to_judge_with(self, groups: VotedGroups, policies: Policies) -> Figures:
        """Return `figures_to_judge` with other failure data, which is as for `figures_with`."""
        found, each = self.figures_with(groups, policies), np.arange(len(policies))
        rows = self.structure.groups.members(policies.job)[1]
        if (multiples := self.confidence_multiples) is not None:
            groups = groups.with_rates_times(multiples[rows])
            used = self._limits_used(Reliability(groups, self.reliability.method), each, policies)
            found = replace(found, target_used=used[0], pfh_limit_used=used[1])
        if not (is_aged := self.ages.is_aged[self.parts.protection[policies.job]]).any():
            return found
        model = Reliability(groups, self.reliability.method)
        means = self._horizon_means(model, each, self.ages.months[rows], policies, UNDATED)
        return replace(found, horizon_used=self.share_of_target(policies.job, means) * is_aged)

    def limits_used(self, policies: Policies) -> Uses:
        return self._limits_used(self.reliability, policies.job, policies)

    def _limits_used(self, model: Reliability, part: IntArray, policies: Policies) -> Uses:
        function = self.parts.protection[policies.job]
        figures = self._pfd_and_pfh(model, part, self.intervals(policies), function)
        return self.rules.limits_used(function, *figures)

    def with_rates_times(self, factors: FloatArray) -> "FunctionEvaluator":
        varied, model = copy(self), self.reliability
        varied.reliability = Reliability(model.groups.with_rates_times(factors), model.method)
        return varied

    @cached_property
    def rate_spreads(self) -> RateSpreads:
        return rate_spreads(self.site, self.structure)

    @cached_property
    def ages(self) -> Ages:
        return self.structure.ages

    @property
    def first_devices(self) -> IntArray:
        return self.structure.groups.starts[:-1]

    @property
    def protection_of_devices(self) -> IntArray:
        return self.structure.function

    def share_of_target(self, parts: IntArray, figures: FloatArray) -> FloatArray:
        return self.rules.limits_used(self.parts.protection[parts], figures, 0 * figures)[0]

    def horizon_means(self, policies: Policies, dates: Dates, ages: Ages) -> FloatArray:
        """Return each part's mean PFD by the exact model, since Annex B has only life averages."""
        return self._horizon_means(self.reliability, policies.job, ages.months, policies, dates)

    def _horizon_means(
        self, model: Reliability, part: IntArray, ages: FloatArray, policies: Policies, dates: Dates
    ) -> FloatArray:
        is_planned = self.structure.has_planned_overhaul[policies.job]
        planned = replace(policies, overhaul_months=policies.overhaul_months * is_planned)
        at, intervals = self.moments(planned, dates, _NODES_IN_A_GAP), self.intervals(policies)
        # A full test that comes sooner than its rate was stated for earns no credit.
        tested = np.where(intervals.has_full_test, intervals.full_as_tested, intervals.full)
        stretch = (intervals.full / tested)[at.policy, None]
        since_tests = at.since_any_test, at.since_full_test * stretch
        pfd = at.mean(model.aged(part[at.policy], *since_tests, at.months, -ages, at.overhauled))
        if model.bypasses is None:
            return pfd
        hours = (model.bypasses.hours[:, part] * at.tests_per_month).sum(axis=0)
        return np.asarray(pfd + (1 - pfd) * np.minimum(hours / HOURS_PER_MONTH, 1))

    def _pfd_and_pfh(
        self, model: Reliability, part: IntArray, intervals: Intervals, function: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return each part's PFDavg, and its PFH per hour, which is 0 in low-demand mode."""
        pfh = np.zeros(len(part))
        if len(high := np.flatnonzero(self.rules.high_demand[function])):
            demands = self.rules.pfh_demands_per_year[function[high]]
            pfh[high] = model.pfh_per_hour(part[high], intervals.take(high), demands)
        return model.pfd_avg(part, intervals), pfh

    def _figures(self, model: Reliability, part: IntArray, policies: Policies) -> Figures:
        """Return the figures of the policies. `part` numbers each one's part within `model`."""
        intervals, rules = self.intervals(policies), self.rules
        function = self.parts.protection[policies.job]
        pfd, pfh = self._pfd_and_pfh(model, part, intervals, function)
        events = model.events_per_year(part, intervals, rules.demands_per_year[function])
        every_failure = rules.always_meets_a_demand[function] * pfh * HOURS_PER_YEAR
        target_used, pfh_limit_used = rules.limits_used(function, pfd, pfh)
        return Figures(
            value=pfd,
            target_used=target_used,
            pfh_limit_used=pfh_limit_used,
            good_practice=rules.follow_good_practice(
                policies, model.groups.has_partial_coverage[part]
            ),
            failures_per_year=np.maximum(events, every_failure),
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        table = self.details_beside_findings(policies)
        tags = self._tags[np.unique(self.parts.protection[policies.job])]
        found = [*self._doubts_about_data, *self.doubts(policies), self._short_architecture]
        return table.assign(note=notes_with(found, tags, table["note"]))

    def details_beside_findings(self, policies: Policies) -> pd.DataFrame:
        """Return `details` for a page that lists the findings itself: the notes repeat none."""
        return self._details.table(policies.job, self.intervals(policies))

    def doubts(self, policies: Policies) -> Iterator[Finding]:
        yield self._pfh_at_real_ages(policies)
        model, part = self.reliability, policies.job
        if model.method == "exact":
            return
        function, owner = np.unique(self.parts.protection[part], return_inverse=True)
        intervals = self.intervals(policies)
        pfd = np.bincount(owner, model.pfd_avg(part, intervals)).astype(float)
        outside = function[np.bincount(owner, model.out_of_range(part, intervals, pfd[owner])) > 0]
        yield Finding(OUTSIDE_EQUATIONS, [OUT_OF_RANGE] * len(outside), self._tags[outside])

    def _pfh_at_real_ages(self, policies: Policies) -> Finding:
        """Return the functions whose PFH limit holds over a life, and not at their real ages.

        Annex B has only averages over a life, so it is given the life that has the same mean age.
        """
        function, groups = self.parts.protection[policies.job], self.structure.groups
        own = policies.take((self.rules.high_demand & self.ages.is_aged)[function])
        if not len(own):
            return Finding(OLD_FOR_ITS_PFH, [], self._tags[:0])
        position, rows = groups.members(own.job)
        usual = self.intervals(own).take(position).with_life(groups.life_months[rows]).mission
        real = 2 * self.ages.months[rows] + self.site.settings.horizon_months
        counts = self.ages.is_known[rows] & ~self.structure.has_planned_overhaul[own.job[position]]
        cautious = cast(FunctionEvaluator, self.at_confidence)
        older = cautious.reliability.groups.take(rows, starts_of_sorted(position, len(own)))
        older = replace(older, life_months=np.where(counts, np.maximum(real, usual), usual))
        model = Reliability(older, self.reliability.method)
        now, then = (
            np.bincount(self.parts.protection[own.job], used[1], len(self.rows))
            for used in (
                cautious.limits_used(own),
                self._limits_used(model, np.arange(len(own)), own),
            )
        )
        is_over = (now <= 1) & (then > 1)
        details = [
            f"From its real age, its PFH would be at about {percent_text(each)} of its limit. "
            "Overhaul it, or assess its PFH over the plan's years."
            for each in then[is_over]
        ]
        return Finding(OLD_FOR_ITS_PFH, details, self._tags[is_over])

    def improvements(self, policies: Policies) -> Iterator[tuple[str, Figures]]:
        for text, groups, changed in changes_to(self.structure, policies, self.intervals(policies)):
            yield text, self.figures_with(groups, changed)

    def working(self, policies: Policies) -> Iterator[Step]:
        part, rules, structure = int(policies.job[0]), self.rules, self.structure
        function, rows = self.parts.protection[part], self._rows_of(part)
        names = structure.element_names[rows].tolist(), structure.row_names[rows].tolist()
        is_priced = self.site.settings.objective == "cost"
        intervals, model = self.intervals(policies), self.reliability
        yield from FunctionWorking(model, part, intervals, *names).steps(
            rules.pfh_demands_per_year[function] if rules.high_demand[function] else None,
            rules.demands_per_year[function] if is_priced else None,
        )
        if rules.always_meets_a_demand[function] and is_priced:
            yield step(
                "Failed demands a year: every dangerous failure meets one",
                f"max({{met}}, {{pfh}} * {HOURS_PER_YEAR})",
                self.figures(policies).failures_per_year[0],
                met=model.events_per_year(
                    policies.job, intervals, rules.demands_per_year[[function]]
                )[0],
                pfh=model.pfh_per_hour(policies.job, intervals, np.array([np.inf]))[0],
            )

    def over_time(
        self,
        part: int,
        full_tests: FloatArray,
        partial_tests: FloatArray,
        months: FloatArray,
        overhauls: FloatArray | None = None,
    ) -> FloatArray:
        """Return the PFD at each instant, without the time in bypass.

        `overhauls` are given where they are planned, and begin with the last on record.
        """
        ages = self._ages(part, full_tests, partial_tests, months, overhauls)
        return self.reliability.pfd_at(part, ages)

    def ages_months(
        self,
        part: int,
        full_tests: FloatArray,
        partial_tests: FloatArray,
        months: FloatArray,
        overhauls: FloatArray | None = None,
    ) -> FloatArray:
        """Return the months since any test, since a full test and from new, at each instant.

        They are those of the part's oldest element.
        """
        return np.asarray(
            self._ages(part, full_tests, partial_tests, months, overhauls).max(axis=0)
        )

    def _ages(
        self,
        part: int,
        full_tests: FloatArray,
        partial_tests: FloatArray,
        months: FloatArray,
        overhauls: FloatArray | None,
    ) -> FloatArray:
        """Return the three ages of `ages_months` for each of the part's elements.

        The failures that no test finds build up from an element's real age, until a scheduled
        overhaul. With no known age it is half a life old, as it is on average in PFDavg, or as old
        as the dates of its tests show that it must be.
        """
        lives, rows = self.structure.lives, self._rows_of(part)
        since_full = months_since(full_tests, months)
        life, ages = lives.stated_months[rows, None], self.ages
        undated = np.maximum(months - full_tests[0], life / 2)
        undated = np.where(np.isnan(lives.life_months[rows, None]), undated, np.fmin(undated, life))
        from_new = np.where(ages.is_known[rows, None], ages.months[rows, None] + months, undated)
        if overhauls is not None:
            from_new[:] = months_since(overhauls, months)
        since = (
            months_since(np.union1d(full_tests, partial_tests), months),
            since_full,
            np.maximum(from_new, since_full),
        )
        return np.stack(np.broadcast_arrays(*since), axis=1)

    def notices(self) -> list[Finding]:
        return self._notices

    def last_full_tests(self) -> FloatArray:
        credited = self.demand_credits[self.demand_credits["refusal"] == ""]
        months = credited["month"].set_axis(self.rows["tag"].take(credited.index.to_numpy()))
        by_demand = self.job_rows["tag"].map(months).to_numpy(float, na_value=np.nan)
        return np.asarray(np.fmax(super().last_full_tests(), by_demand))

    def last_partial_tests(self) -> FloatArray:
        recorded = self.condition.last_partial_test
        return np.fmax(months_on_record(self.job_rows["last_partial_test"], self.site), recorded)

    def failures_per_hour(self) -> FloatArray:
        groups = self.reliability.groups
        return groups.total(groups.devices * groups.lambda_du_per_hour)

    def growth_powers(self) -> FloatArray:
        groups = self.reliability.groups
        return np.maximum.reduceat(groups.channels - groups.needed + 1.0, groups.starts[:-1])

    def longest_intervals(self) -> dict[str, FloatArray]:
        """Cap at its current interval each test of a function whose PFH no interval can meet.

        This is needed only where risk is not priced, as nothing else would then stop it growing.
        """
        if self.site.settings.objective == "cost" or not self.rules.high_demand.any():
            return {}
        part, parts = np.arange(len(self.parts)), self.parts
        monthly = self.figures(Policies(part, np.ones_like(part), np.zeros_like(part)))
        missed = (
            np.bincount(parts.protection, np.broadcast_to(monthly.pfh_limit_used, len(part))) > 1
        )
        serves = np.bincount(parts.job, missed[parts.protection], parts.job_count) > 0
        today = self.job_rows["current_interval_months"].to_numpy(float, na_value=np.inf)
        return {"a PFH limit that no interval meets": np.where(serves, today, np.inf)}

    def _rows_of(self, part: int) -> slice:
        return slice(*self.structure.groups.starts[part : part + 2])

    @cached_property
    def _months_with_no_full_test(self) -> FloatArray:
        """Return the months from each part's last full test to the horizon's end."""
        last = np.nan_to_num(self.last_full_tests())
        return (self.site.settings.horizon_months - last)[self.parts.job]

    @cached_property
    def _tags(self) -> pd.Index:
        tags: pd.Index = pd.Index(self.rows["tag"])
        return tags

    @cached_property
    def _short_architecture(self) -> Finding:
        short = self.hardware.shortfalls
        return Finding(
            SHORT_ARCHITECTURE, short.tolist(), self._tags[short.index.to_numpy(np.int64)]
        )

    @cached_property
    def _doubts_about_data(self) -> list[Finding]:
        structure, tags = self.structure, self._tags[self.structure.function]
        return [
            *doubts_about_data(self.site, structure, self.lacking_roles),
            *structure.lives.doubts(structure.row_names, tags, structure.worsens_with_age),
        ]

    @cached_property
    def _notices(self) -> list[Finding]:
        structure = self.structure
        return [
            self._short_architecture,
            *structure.lives.notices(structure.row_names, self._tags[structure.function]),
            *self._doubts_about_data,
        ]

    @cached_property
    def _details(self) -> FunctionDetails:
        return FunctionDetails(
            self.site,
            self.structure,
            self.reliability,
            self.rules,
            self.hardware,
            self.demand_credits,
        )
