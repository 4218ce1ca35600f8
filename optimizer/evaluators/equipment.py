"""Standby equipment: readiness under imperfect inspection, and scheduled replacement."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, FloatArray
from models.inspection.weibull import periodic_readiness, replacement_readiness
from optimizer.evaluators.base import NO_TEST, Evaluator, Figures, Policies
from portfolios.schema.months import month_offsets
from portfolios.site import Site

MOST_PERIODS = 120


class _Outcome(NamedTuple):
    readiness: FloatArray
    spend_per_year: FloatArray  # downtime and replacements
    replacement_months: FloatArray  # NaN where none is scheduled


class EquipmentEvaluator(Evaluator):
    table = "equipment"
    kind = "equipment"
    measure = "readiness"

    def __init__(self, site: Site, *, scheduled_replacement: bool = True) -> None:
        super().__init__(site)
        self._may_schedule = scheduled_replacement & ~self.rows["locked"].to_numpy(bool)

    def targets(self) -> FloatArray:
        return self.rows["min_readiness"].to_numpy(float)

    def figures(self, policies: Policies) -> Figures:
        readiness, spend, _ = self._outcome(policies)
        least, nothing = self.targets()[policies.asset], np.zeros(len(policies))
        return Figures(
            value=readiness,
            target_used=(1 - readiness) / np.maximum(1 - least, 1e-12),
            within_target=readiness >= least,
            good_practice=policies.full_months != NO_TEST,
            events_per_year=nothing,
            leaks_per_year=nothing,
            other_spend_per_year=spend,
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        rows, every = self.rows.take(policies.asset), self._outcome(policies).replacement_months
        last = month_offsets(rows["last_replacement"], self.site.settings.start)
        hours = self._months(policies) * HOURS_PER_MONTH
        miss = rows["miss_probability"]
        lost_hours_a_life = {
            "time until a failure is found": hours * (0.5 + miss / (1 - miss)),
            "test_hours": rows["test_hours"] * rows["mean_life_years"] * HOURS_PER_YEAR / hours,
            "replacement_hours": rows["replacement_hours"],
        }
        note = "The figure relies on replacing it every {:g} months."
        return pd.DataFrame(
            {
                "replacement_interval_months": every,
                "replacement_due_month": np.nan_to_num(last + every),
                "dominant": pd.DataFrame(lost_hours_a_life).idxmax(axis=1).to_numpy(),
                "good_practice": "Equipment needs an inspection",
                "note": ["" if np.isnan(months) else note.format(months) for months in every],
            }
        )

    def over_time(
        self, asset: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """The long-run readiness of the gap that each instant lies in, as its age is unknown."""
        gaps = np.diff(full_tests)
        open_gap = max(months[-1] - full_tests[-1], *gaps[-1:], 1)
        whole = np.maximum(np.ceil(np.append(gaps, open_gap)), 1).astype(np.int64)
        distinct, gap = np.unique(whole, return_inverse=True)
        policies = Policies(np.full(len(distinct), asset), distinct, np.zeros_like(distinct))
        readiness = self._outcome(policies).readiness[gap]
        return readiness[np.searchsorted(full_tests, months, side="right") - 1]

    def _months(self, policies: Policies) -> FloatArray:
        full = policies.full_months
        return np.where(full == NO_TEST, self.site.settings.mission_months, full).astype(float)

    def _outcome(self, policies: Policies) -> _Outcome:
        """Where there is a price: the cheapest N that meets the target, or else the readiest."""

        def column(name: str) -> FloatArray:
            return self.rows[name].to_numpy(float)[policies.asset]

        months, life_years = self._months(policies), column("mean_life_years")
        inputs = (
            life_years * HOURS_PER_YEAR,
            column("life_shape"),
            months * HOURS_PER_MONTH,
            column("test_hours"),
            column("replacement_hours"),
            column("miss_probability"),
        )
        price, downtime_cost = column("replacement_cost"), column("downtime_cost_per_year")
        readiness = periodic_readiness(*inputs)
        spend = (1 - readiness) * downtime_cost + np.nan_to_num(price) * readiness / life_years
        every = np.full(len(policies), np.nan)
        priced = ~np.isnan(price) & self._may_schedule[policies.asset]
        if not (own := np.flatnonzero(priced & (policies.full_months != NO_TEST))).size:
            return _Outcome(readiness, spend, every)

        life, shape, gap, inspecting, replacing, miss = (each[own] for each in inputs)
        ready, cycle = replacement_readiness(
            life, shape, gap, inspecting, replacing, miss, MOST_PERIODS
        )
        costs = (1 - ready) * downtime_cost[own, None] + price[own, None] * HOURS_PER_YEAR / cycle
        ready[
            months[own, None] * np.arange(1, MOST_PERIODS + 1) > self.site.settings.mission_months
        ] = 0
        # Column 0 is no scheduled replacement, which wins ties.
        ready = np.column_stack([readiness[own], ready])
        costs = np.column_stack([spend[own] * (1 - 1e-6), costs])
        meets = (ready >= column("min_readiness")[own, None]) & (ready > 0)
        cheapest = np.where(meets, costs, np.inf).argmin(axis=1)
        periods = np.where(meets.any(axis=1), cheapest, ready.round(9).argmax(axis=1))
        rows = np.flatnonzero(periods)
        readiness[own[rows]], spend[own[rows]] = (
            ready[rows, periods[rows]],
            costs[rows, periods[rows]],
        )
        every[own[rows]] = periods[rows] * months[own[rows]]
        return _Outcome(readiness, spend, every)
