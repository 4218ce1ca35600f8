"""Safety functions behind the evaluator interface."""

from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_YEAR, FloatArray
from models.safety_function.groups import Intervals
from models.safety_function.instant import months_since
from models.safety_function.reliability import Reliability
from optimizer.evaluators.base import Evaluator, Figures, Policies
from optimizer.evaluators.functions.credit import demand_credits
from optimizer.evaluators.functions.details import function_details
from optimizer.evaluators.functions.inputs import voted_groups
from optimizer.evaluators.functions.rules import FunctionRules
from portfolios.schema.months import month_offsets
from portfolios.site import Site


class FunctionEvaluator(Evaluator):
    table = "functions"
    kind = "safety function"
    measure = "PFDavg"
    may_go_untested = True

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        groups, self.element_names = voted_groups(site)
        self.reliability = Reliability(groups, site.settings.pfd_method)
        self.rules = FunctionRules(site, groups)
        self._most_events = self.reliability.most_events_per_year(self.rules.demands_per_year)

    @cached_property
    def demand_credits(self) -> pd.DataFrame:
        return demand_credits(self.site, self.reliability.groups)

    def intervals(self, policies: Policies) -> Intervals:
        mission = self.site.settings.mission_months
        return Intervals.of(policies.full_months, policies.partial_months, mission)

    def targets(self) -> FloatArray:
        return np.where(np.isinf(self.rules.pfd_limit), np.nan, self.rules.pfd_limit)

    def pfh_per_hour(self, policies: Policies) -> FloatArray:
        """0 for a function that is not in high-demand mode."""
        pfh = np.zeros(len(policies))
        high = self.rules.high_demand[policies.asset]
        if high.any():
            own = policies.take(high)
            pfh[high] = self.reliability.pfh_per_hour(own.asset, self.intervals(own))
        return pfh

    def figures(self, policies: Policies) -> Figures:
        asset = policies.asset
        pfd = self.reliability.pfd_avg(asset, self.intervals(policies))
        pfh = self.pfh_per_hour(policies)
        target_used, within_target = self.rules.judge(asset, pfd, pfh)
        failed_demands = np.minimum(
            self.rules.demands_per_year[asset] * pfd, self._most_events[asset]
        )
        return Figures(
            value=pfd,
            target_used=target_used,
            within_target=within_target,
            good_practice=self.rules.follow_good_practice(policies),
            # In high-demand mode no test is trusted to come before the next demand.
            events_per_year=np.maximum(failed_demands, pfh * HOURS_PER_YEAR),
            leaks_per_year=np.zeros(len(asset)),
            other_spend_per_year=np.zeros(len(asset)),
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        return function_details(self, policies)

    def over_time(
        self, asset: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """A site does not say how old a function is. For the failures that no test finds, it is
        half a mission old, as on average in PFDavg, or as old as the dates show it must be."""
        ages = [
            months_since(np.union1d(full_tests, partial_tests), months),
            months_since(full_tests, months),
            np.maximum(months - full_tests[0], self.site.settings.mission_months / 2),
        ]
        return self.reliability.pfd_at(asset, np.stack(ages))

    def last_full_tests(self) -> FloatArray:
        last = super().last_full_tests().copy()
        credited = self.demand_credits[self.demand_credits["refusal"] == ""]
        last[credited.index] = credited["month"]
        return last

    def last_partial_tests(self) -> FloatArray:
        return month_offsets(self.rows["last_partial_test"], self.site.settings.start)
