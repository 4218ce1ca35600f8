"""Safety functions and their subsystems behind the evaluator interface."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_YEAR, FloatArray, IntArray
from models.safety_function.groups import Intervals, VotedGroups
from models.safety_function.instant import months_since
from models.safety_function.reliability import Reliability
from models.safety_function.working import GroupWorking
from models.working import Step, step
from optimizer.evaluators.base import NO_TEST, Evaluator, Figures, Policies, months_on_record
from optimizer.evaluators.functions.credit import demand_credits
from optimizer.evaluators.functions.details import FunctionDetails
from optimizer.evaluators.functions.inputs import function_structure
from optimizer.evaluators.functions.rules import FunctionRules
from portfolios.site import Site


class FunctionEvaluator(Evaluator):
    table = "functions"
    kind = "safety function"
    measure = "PFDavg"
    may_go_untested = True

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.structure = function_structure(site, self.kind)
        self.job_rows, self.parts, groups, *_ = self.structure
        self.reliability = Reliability(groups, site.settings.pfd_method)
        self.rules = FunctionRules(site, self.structure)

    @cached_property
    def demand_credits(self) -> pd.DataFrame:
        groups = self.reliability.groups
        whole = replace(groups, starts=groups.starts[self.parts.starts])
        has_own_test = self.rows["tag"].isin(self.job_rows["tag"]).to_numpy()
        return demand_credits(self.site, whole, has_own_test)

    def intervals(self, policies: Policies) -> Intervals:
        mission = np.where(
            policies.full_months == NO_TEST,
            self._mission_with_no_full_test[policies.job],
            self.site.settings.mission_months,
        )
        least = self.structure.least_credited_months[policies.job] * (
            policies.full_months != NO_TEST
        )
        return Intervals.of(
            np.maximum(policies.full_months, least), policies.partial_months, mission
        )

    def targets(self) -> FloatArray:
        return np.where(np.isinf(self.rules.pfd_limit), np.nan, self.rules.pfd_limit)

    def figures(self, policies: Policies) -> Figures:
        return self._figures(self.reliability, policies.job, policies)

    def figures_with(self, groups: VotedGroups, policies: Policies) -> Figures:
        """With other failure data: `groups` holds one part for each policy."""
        model = Reliability(groups, self.reliability.method)
        return self._figures(model, np.arange(len(policies)), policies)

    def _figures(self, model: Reliability, part: IntArray, policies: Policies) -> Figures:
        """`part` is where the model holds each policy's part."""
        intervals, rules = self.intervals(policies), self.rules
        function = self.parts.protection[policies.job]
        pfd, pfh = model.pfd_avg(part, intervals), np.zeros(len(part))
        if len(high := np.flatnonzero(rules.high_demand[function])):
            pfh[high] = model.pfh_per_hour(part[high], intervals.take(high))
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
            events_per_year=np.maximum(events, every_failure),
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        return self._details.table(policies.job, self.intervals(policies))

    def working(self, policies: Policies) -> Iterator[Step]:
        part, intervals, method = policies.job, self.intervals(policies), self.reliability.method
        function, groups = self.parts.protection[part[0]], self.reliability.groups
        elements = [
            GroupWorking(
                self.structure.element_names[group],
                groups.take(np.array([group]), np.arange(2)),
                intervals,
                method,
            )
            for group in groups.members(part)[1].tolist()
        ]
        chances = [each.works() for each in elements]
        yield from (
            each._replace(label=f"R{n}(t): {each.label}") for n, each in enumerate(chances, 1)
        )
        if method == "exact":
            product = " * ".join(f"R{n}(t)" for n in range(1, len(chances) + 1))
            yield step(
                "PFDavg",
                f"mean of 1 - {product} over {{cycles}} cycles of {{months}} months",
                self.reliability.pfd_avg(part, intervals)[0],
                cycles=intervals.mission[0] / intervals.cycle[0],
                months=intervals.cycle[0],
            )
        for each in elements:
            yield from each.simplified_pfd()
            if self.rules.high_demand[function]:
                yield each.pfh()
            if self.site.settings.objective == "cost":
                yield each.events(self.rules.demands_per_year[function])
        if self.rules.always_meets_a_demand[function] and self.site.settings.objective == "cost":
            demands = self.rules.demands_per_year[[function]]
            pfh = self.reliability.pfh_per_hour(part, intervals)[0]
            yield step(
                "Failed demands a year: every dangerous failure meets one",
                f"max({{met}}, {{pfh}} * {HOURS_PER_YEAR})",
                self.figures(policies).events_per_year[0],
                met=self.reliability.events_per_year(part, intervals, demands)[0],
                pfh=pfh,
            )

    def over_time(
        self, part: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        return self.reliability.pfd_at(part, self.ages_months(full_tests, partial_tests, months))

    def ages_months(
        self, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """Since any test, since a full one, and from new: a row for each.

        A site does not say how old a function is. For the failures that no test finds, it is
        half a mission old, as on average in PFDavg, or as old as the dates show it must be.
        """
        ages = [
            months_since(np.union1d(full_tests, partial_tests), months),
            months_since(full_tests, months),
            np.maximum(months - full_tests[0], self.site.settings.mission_months / 2),
        ]
        return np.stack(ages)

    def last_full_tests(self) -> FloatArray:
        credited = self.demand_credits[self.demand_credits["refusal"] == ""]
        months = credited["month"].set_axis(self.rows["tag"].take(credited.index.to_numpy()))
        by_demand = self.job_rows["tag"].map(months).to_numpy(float, na_value=np.nan)
        return np.asarray(np.fmax(super().last_full_tests(), by_demand))

    def last_partial_tests(self) -> FloatArray:
        return months_on_record(self.job_rows["last_partial_test"], self.site)

    def failures_per_hour(self) -> FloatArray:
        groups = self.reliability.groups
        return groups.total(groups.channels * groups.lambda_du_per_hour)

    def longest_intervals(self) -> dict[str, FloatArray]:
        """With no risk priced, nothing else stops a test that cannot cure a PFH from stretching."""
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

    @cached_property
    def _mission_with_no_full_test(self) -> FloatArray:
        """For each part. Nothing on the schedule renews it before the horizon ends."""
        settings, last = self.site.settings, np.nan_to_num(self.last_full_tests())
        return np.maximum(settings.mission_months, settings.horizon_months - last)[self.parts.job]

    @cached_property
    def _details(self) -> FunctionDetails:
        return FunctionDetails(
            self.site, self.structure, self.reliability, self.rules, self.demand_credits
        )
