"""Evaluates standby equipment's readiness under imperfect inspection and scheduled replacement."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, FloatArray
from models.inspection.weibull import Cycle, Items, weibull_scale
from models.working import Step, step
from optimizer.assets.evaluator import Evaluator, Figures
from optimizer.assets.history import months_on_record
from optimizer.assets.policies import NO_TEST, Policies
from portfolios.schema.equipment import EQUIPMENT
from portfolios.site import Site

MOST_PERIODS = 120


class _Outcome(NamedTuple):
    readiness: FloatArray
    spend_per_year: FloatArray  # downtime and replacements
    replacement_months: FloatArray  # NaN where none is scheduled


class EquipmentEvaluator(Evaluator):
    table = EQUIPMENT
    _schedules_replacement = True

    def as_today(self) -> "EquipmentEvaluator":
        today = copy(self)
        today._schedules_replacement = False
        return today

    def with_rates_of(self, site: Site) -> "EquipmentEvaluator":
        varied = EquipmentEvaluator(site)
        return varied if self._schedules_replacement else varied.as_today()

    def targets(self) -> FloatArray:
        least = self.rows["min_readiness"].to_numpy(float)
        return np.where(least > 0, least, np.nan)

    def figures(self, policies: Policies) -> Figures:
        readiness, spend, _ = self._outcome(policies)
        least = self.rows["min_readiness"].to_numpy(float)[policies.job]
        return Figures(
            value=readiness,
            target_used=(1 - readiness) / (1 - least) * (least > 0),
            good_practice=policies.full_months != NO_TEST,
            failures_per_year=np.zeros(len(policies)),
            other_spend_per_year=spend,
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        rows, every = self.rows.take(policies.job), self._outcome(policies).replacement_months
        last = np.fmax(
            months_on_record(rows["last_replacement"], self.site),
            self.condition.last_overhaul[policies.job],
        )
        hours = self.full_interval_months(policies) * HOURS_PER_MONTH
        cycle = self._cycle(policies, every)
        lost_hours_a_life = {
            "time until a failure is found": hours * cycle.periods - cycle.working_time,
            "test_hours": rows["test_hours"] * cycle.inspections,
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

    def working(self, policies: Policies) -> Iterator[Step]:
        row, outcome = self.rows.iloc[policies.job[0]], self._outcome(policies)
        cycle = self._cycle(policies, outcome.replacement_months)
        yield from self._cycle_working(policies, outcome.replacement_months[0], cycle)
        yield step(
            "Readiness: working hours over all hours, from one replacement to the next",
            "{working} / ({periods} * 730 * {months} + {inspections} * {test} + {replace})",
            outcome.readiness[0],
            working=cycle.working_time[0],
            periods=cycle.periods[0],
            months=self.full_interval_months(policies)[0],
            inspections=cycle.inspections[0],
            test=row["test_hours"],
            replace=row["replacement_hours"],
        )

    def _cycle_working(
        self, policies: Policies, replacement_months: float, cycle: Cycle
    ) -> Iterator[Step]:
        row, months = self.rows.iloc[policies.job[0]], self.full_interval_months(policies)[0]
        life, shape = row["mean_life_years"] * HOURS_PER_YEAR, row["life_shape"]
        numbers = {"T": months * HOURS_PER_MONTH, "p": row["miss_probability"]}
        scale = weibull_scale(np.array([life]), np.array([shape]))[0]
        yield step(
            "S(t): it survives t hours",
            "exp(-(t / {scale})^{shape})",
            None,
            scale=scale,
            shape=shape,
        )
        if np.isnan(replacement_months):
            yield step("Working hours", "{years} * 8760", life, years=row["mean_life_years"])
            count = "sum of S(k * {T}) for k = 0, 1, 2, ... + {p} / (1 - {p})"
            yield step("Periods, and inspections, in one life", count, cycle.periods[0], **numbers)
            return
        numbers["N"] = round(replacement_months / months)
        yield step(
            "Working hours",
            "integral of S(t) from 0 to {N} * {T}",
            cycle.working_time[0],
            **numbers,
        )
        in_place = (
            "S(k * {T}) + sum of (S((j - 1) * {T}) - S(j * {T})) * {p}^(k - j + 1) for j = 1 to k"
        )
        yield step("U(k): it is still in place after k periods", in_place, None, **numbers)
        yield step("Periods", "sum of U(k) for k = 0 to {N} - 1", cycle.periods[0], **numbers)
        yield step(
            "Inspections", "sum of U(k) for k = 0 to {N} - 2", cycle.inspections[0], **numbers
        )

    def _items(self, policies: Policies) -> Items:
        rows = self.rows.take(policies.job)
        return Items(
            mean_life=rows["mean_life_years"].to_numpy(float) * HOURS_PER_YEAR,
            shape=rows["life_shape"].to_numpy(float),
            interval=self.full_interval_months(policies) * HOURS_PER_MONTH,
            inspection_time=rows["test_hours"].to_numpy(float),
            replacement_time=rows["replacement_hours"].to_numpy(float),
            miss_probability=rows["miss_probability"].to_numpy(float),
        )

    def _cycle(self, policies: Policies, replacement_months: FloatArray) -> Cycle:
        periods = np.nan_to_num(replacement_months / self.full_interval_months(policies))
        return self._items(policies).mean_cycle(periods.round().astype(np.int64))

    def over_time(
        self, part: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """Return the long-run readiness of the gap that each instant lies in, as age is unknown."""
        gaps = np.diff(full_tests)
        open_gap = max(months[-1] - full_tests[-1], *gaps[-1:], 1)
        whole = np.maximum(np.ceil(np.append(gaps, open_gap)), 1).astype(np.int64)
        distinct, gap = np.unique(whole, return_inverse=True)
        policies = Policies(np.full(len(distinct), part), distinct, np.zeros_like(distinct))
        readiness = self._outcome(policies).readiness[gap]
        return readiness[np.searchsorted(full_tests, months, side="right") - 1]

    def _outcome(self, policies: Policies) -> _Outcome:
        """Return each policy's readiness and spend, with the best interval between replacements.

        Where a replacement has a price, that interval is the cheapest that keeps the target and the
        site's margin. If none does, it is the one with the highest readiness.
        """

        def column(name: str) -> FloatArray:
            return self.rows[name].to_numpy(float)[policies.job]

        months, life_years = self.full_interval_months(policies), column("mean_life_years")
        items = self._items(policies)
        price, downtime_cost = column("replacement_cost"), column("downtime_cost_per_year")
        readiness = items.periodic_readiness()
        spend = (1 - readiness) * downtime_cost + np.nan_to_num(price) * readiness / life_years
        every = np.full(len(policies), np.nan)
        priced = ~np.isnan(price) & (column("locked") == 0) & self._schedules_replacement
        if not (own := np.flatnonzero(priced & (policies.full_months != NO_TEST))).size:
            return _Outcome(readiness, spend, every)

        ready, cycle = items.take(own).replacement_readiness(MOST_PERIODS)
        costs = (1 - ready) * downtime_cost[own, None] + price[own, None] * HOURS_PER_YEAR / cycle
        ready[
            months[own, None] * np.arange(1, MOST_PERIODS + 1) > self.site.settings.mission_months
        ] = 0
        # Column 0 is no scheduled replacement, which wins ties.
        ready = np.column_stack([readiness[own], ready])
        costs = np.column_stack([spend[own] * (1 - 1e-6), costs])
        least, margin = column("min_readiness")[own], self.site.settings.practice.target_margin or 0
        meets = (ready >= (least + margin * (1 - least) * (least > 0))[:, None]) & (ready > 0)
        cheapest = np.where(meets, costs, np.inf).argmin(axis=1)
        periods = np.where(meets.any(axis=1), cheapest, ready.round(9).argmax(axis=1))
        rows = np.flatnonzero(periods)
        readiness[own[rows]] = ready[rows, periods[rows]]
        spend[own[rows]] = costs[rows, periods[rows]]
        every[own[rows]] = periods[rows] * months[own[rows]]
        return _Outcome(readiness, spend, every)


EVALUATOR = EquipmentEvaluator
