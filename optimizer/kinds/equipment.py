"""Evaluates standby equipment's readiness under imperfect inspection and scheduled replacement."""

import statistics
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, BoolArray, FloatArray, IntArray
from models.inspection.weibull import Cycle, Items, weibull_scale
from models.working import Step, step
from optimizer.assets.ages import Ages, Service
from optimizer.assets.evaluator import Evaluator, Figures
from optimizer.assets.horizon import FULL_TEST, Dates, Work
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.kinds.equipment_ages import PresentUnits
from portfolios.schema.equipment import EQUIPMENT
from portfolios.schema.months import month_name
from portfolios.site import Site

MOST_PERIODS = 120


class _Replacements(NamedTuple):
    """Holds each policy's scheduled replacements, in months, with NaN where there is none."""

    every_months: FloatArray
    first_by: FloatArray  # from the start
    early_share: FloatArray  # of one replacement's price, for bringing the first one forward


class EquipmentEvaluator(Evaluator):
    table = EQUIPMENT
    horizon_words = "its coming intervals"
    renewal_advice = (
        "Replace it: a plan schedules that where there is a replacement_cost and no lock."
    )

    def __init__(self, site: Site, *, schedules_replacement: bool = True) -> None:
        super().__init__(site)
        self._schedules_replacement = schedules_replacement
        self._mean_life_years = self.rows["mean_life_years"].to_numpy(float)
        self._at_stated_rates = self  # other rates change the figures, and not what is scheduled

    def as_today(self) -> "EquipmentEvaluator":
        return EquipmentEvaluator(self.site, schedules_replacement=False)

    def with_rates_times(self, factors: FloatArray) -> "EquipmentEvaluator":
        varied = copy(self)
        varied._mean_life_years = self._mean_life_years / factors
        return varied

    @cached_property
    def ages(self) -> Ages:
        """Return the ages. A unit is judged on its next interval, so may be a whole mission old."""
        settings, service = self.site.settings, self._service
        wears = self.rows["life_shape"].to_numpy(float) > 1
        mission = np.full(len(wears), float(settings.mission_months))
        ages = Ages.of(self.parts.protection, wears, service, mission, settings.horizon_months)
        oldest = np.where(ages.is_dated, ages.months, np.fmax(mission, ages.months))
        return replace(ages, oldest_months=oldest)

    @cached_property
    def _service(self) -> Service:
        return self.service(self.rows["last_replacement"])

    @cached_property
    def _may_replace(self) -> BoolArray:
        rows = self.rows
        is_priced = rows["replacement_cost"].notna() & ~rows["locked"]
        return is_priced.to_numpy(bool) & self._schedules_replacement

    @cached_property
    def needs_a_visit_now(self) -> BoolArray:
        """Mark the units that only a replacement at once can bring within their targets."""
        is_worn_out = np.zeros(len(self.rows), dtype=bool)
        own = np.flatnonzero(self._may_replace & self.ages.is_known & self.ages.matters)
        least = self.rows["min_interval_months"].to_numpy(float)[own]
        months = np.fmax(min(self.site.settings.intervals_months), least).astype(np.int64)
        policies, never = Policies(own, months, 0 * months), np.full(len(own), np.nan)
        now, when_new = (
            self._units(
                policies, ages, never, never, self._cautious_items(policies)
            ).running_readiness()[1][:, 0]
            for ages in (self.ages, self.ages.as_new())
        )
        is_worn_out[own] = (now < self._wanted[own]) & (when_new >= self.targets()[own])
        return is_worn_out

    @cached_property
    def _wanted(self) -> FloatArray:
        """Return each item's least readiness with the site's margin, or 0 if it has no target."""
        least, margin = np.nan_to_num(self.targets()), self.site.settings.practice.target_margin
        return np.asarray(least + (margin or 0) * (1 - least) * (least > 0))

    def targets(self) -> FloatArray:
        least = self.rows["min_readiness"].to_numpy(float)
        return np.where(least > 0, least, np.nan)

    def figures(self, policies: Policies) -> Figures:
        replacements = self._replacements(policies)
        readiness, spend = self._long_run(policies, replacements.every_months)
        price = self.rows["replacement_cost"].to_numpy(float, na_value=0)[policies.job]
        early = replacements.early_share * price * 12 / self.site.settings.horizon_months
        return Figures(
            value=readiness,
            target_used=np.nan_to_num(self.share_of_target(policies.job, readiness)),
            good_practice=policies.full_months != NO_TEST,
            failures_per_year=np.zeros(len(policies)),
            other_spend_per_year=spend + early,
        )

    def growth_powers(self) -> FloatArray:
        """Return 1, unless an item that wears may be replaced on a schedule, and so in step."""
        shape = np.maximum(self.rows["life_shape"].to_numpy(float), 1)
        return np.where(self.rows["replacement_cost"].notna(), shape, 1)

    def share_of_target(self, parts: IntArray, figures: FloatArray) -> FloatArray:
        return (1 - figures) / (1 - self.targets()[parts])

    def horizon_means(self, policies: Policies, dates: Dates, ages: Ages) -> FloatArray:
        """Return the least mean readiness: over the next interval, the next two, and so on.

        The mean over the horizon alone would let a later, new unit make up for a worn one.
        """
        every, first_by, _ = self._replacements(policies)
        units = self._units(policies, ages, first_by, every, self._items(policies))
        at_once = self._at_stated_rates.needs_a_visit_now[policies.job]
        from_the_start = replace(
            units,
            new_in=np.where(at_once, 0, units.new_in),
            inspected_in=np.where(at_once, 0, units.inspected_in),
            replace_by=np.where(at_once, every, first_by),
        )
        least = from_the_start.running_readiness()[1].min(axis=1)
        if dates.tests is None:
            return np.asarray(least)
        edges, working, total = units.dated_times(dates.tests)
        # A worn-out unit stays in place until its first visit, however late that is.
        waits = at_once & (edges[:, 1] > 0)
        least[waits] = np.minimum(least[waits], working[waits, 0] / total[waits, 0])
        return np.asarray(np.minimum(least, working.sum(axis=1) / total.sum(axis=1)))

    def _units(
        self, policies: Policies, ages: Ages, first_by: FloatArray, every: FloatArray, items: Items
    ) -> PresentUnits:
        item, horizon = policies.job, self.site.settings.horizon_months
        inspected = self._last_work.full_test[item]
        return PresentUnits(items, -ages.months[item], inspected, first_by, every, horizon)

    def details(self, policies: Policies) -> pd.DataFrame:
        rows, (every, first_by, early) = self.rows.take(policies.job), self._replacements(policies)
        hours = self.full_interval_months(policies) * HOURS_PER_MONTH
        cycle = self._cycle(policies, every)
        lost_hours_a_life = {
            "time until a failure is found": hours * cycle.periods - cycle.working_time,
            "test_hours": rows["test_hours"] * cycle.inspections,
            "replacement_hours": rows["replacement_hours"],
        }
        notes = [
            f"The figure relies on replacing it every {months:g} months. " * (months > 0)
            + (
                f"It is worn, and is due for replacement by {month_name(by, start)}."
                if share
                else ""
            )
            for start in [self.site.settings.start]
            for months, by, share in zip(every.tolist(), first_by, early, strict=True)
        ]
        return pd.DataFrame(
            {
                "replacement_interval_months": every,
                "replacement_due_month": first_by,
                "dominant": pd.DataFrame(lost_hours_a_life).idxmax(axis=1).to_numpy(),
                "good_practice": "Equipment needs an inspection",
                "note": [note.strip() for note in notes],
            }
        )

    def working(self, policies: Policies) -> Iterator[Step]:
        row, every = self.rows.iloc[policies.job[0]], self._replacements(policies).every_months
        cycle = self._cycle(policies, every)
        yield from self._cycle_working(policies, every[0], cycle)
        yield step(
            "Readiness: working hours over all hours, from one replacement to the next",
            "{working} / ({periods} * 730 * {months} + {inspections} * {test} + {replace})",
            self._long_run(policies, every)[0][0],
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
            mean_life=self._mean_life_years[policies.job] * HOURS_PER_YEAR,
            shape=rows["life_shape"].to_numpy(float),
            interval=self.full_interval_months(policies) * HOURS_PER_MONTH,
            inspection_time=rows["test_hours"].to_numpy(float),
            replacement_time=rows["replacement_hours"].to_numpy(float),
            miss_probability=rows["miss_probability"].to_numpy(float),
        )

    def _cautious_items(self, policies: Policies) -> Items:
        items, multiples = self._items(policies), self.confidence_multiples
        factors = 1 if multiples is None else multiples[policies.job]
        return items._replace(mean_life=items.mean_life / factors)

    def _cycle(self, policies: Policies, replacement_months: FloatArray) -> Cycle:
        periods = np.nan_to_num(replacement_months / self.full_interval_months(policies))
        return self._items(policies).mean_cycle(periods.round().astype(np.int64))

    def over_time(
        self, part: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """Return the readiness of the gap that each instant lies in: in the long run, unless the
        unit's age is known.
        """
        gaps = np.diff(full_tests)
        open_gap = max(months[-1] - full_tests[-1], *gaps[-1:], 1)
        whole = np.maximum(np.ceil(np.append(gaps, open_gap)), 1).astype(np.int64)
        if self.ages.is_known[part]:
            interval = np.array([statistics.median_high(whole)])
            return self._from_its_age(
                Policies(np.array([part]), interval, 0 * interval), full_tests[1:], months
            )
        distinct, gap = np.unique(whole, return_inverse=True)
        policies = Policies(np.full(len(distinct), part), distinct, np.zeros_like(distinct))
        readiness = self.figures(policies).value[gap]
        return readiness[np.searchsorted(full_tests, months, side="right") - 1]

    def _from_its_age(self, policy: Policies, tests: FloatArray, months: FloatArray) -> FloatArray:
        every, first_by, _ = self._replacements(policy)
        units = self._units(policy, self.ages, first_by, every, self._items(policy))
        units = replace(units, horizon_months=int(max(months[-1], *tests, 0)) + 1)
        ahead = tests[tests >= 0]
        work = Work(np.zeros(len(ahead), np.int64), ahead, np.full(len(ahead), FULL_TEST))
        edges, working, total = (each[0] for each in units.dated_times(work))
        period = np.searchsorted(edges, np.maximum(months, 0), side="right") - 1
        return np.asarray(working[period] / total[period])

    def _long_run(self, policies: Policies, every: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each policy's readiness, and its yearly spend on downtime and replacements."""
        items, cycle = self._items(policies), self._cycle(policies, every)
        hours = items.interval * cycle.periods + items.inspection_time * cycle.inspections
        hours += items.replacement_time
        readiness = cycle.working_time / hours
        return readiness, self._spend_per_year(policies.job, readiness, hours)

    def _spend_per_year(self, item: IntArray, ready: FloatArray, hours: FloatArray) -> FloatArray:
        """Return the yearly spend, given the readiness and the hours between replacements."""
        price = self.rows["replacement_cost"].to_numpy(float, na_value=0)[item]
        downtime_cost = self.rows["downtime_cost_per_year"].to_numpy(float)[item]
        return np.asarray((1 - ready) * downtime_cost + price * HOURS_PER_YEAR / hours)

    def _replacements(self, policies: Policies) -> _Replacements:
        """Return what each policy replaces, where a replacement has a price."""
        found = np.full((3, len(policies)), [[np.nan], [np.nan], [0]])
        chooser = self._at_stated_rates
        if (is_open := self._may_replace[policies.job] & (policies.full_months != NO_TEST)).any():
            own = policies.take(is_open)
            every = chooser._best_months_between(own)
            found[:, is_open] = every, *chooser._first_replacements(own, every)
        return _Replacements(*found)

    def _best_months_between(self, policies: Policies) -> FloatArray:
        """Return the cheapest interval between replacements that keeps the target and the margin.

        If none does, it is the one with the highest readiness. No replacement, NaN, wins ties.
        """
        item, months = policies.job, policies.full_months

        def by_periods(items: Items) -> tuple[FloatArray, FloatArray]:
            ready, hours = items.replacement_readiness(MOST_PERIODS)
            with_none = items.periodic_readiness()
            return np.c_[with_none, ready], np.c_[items.mean_life / with_none, hours]

        ready, hours = by_periods(self._items(policies))
        costs = self._spend_per_year(item[:, None], ready, hours)
        costs[:, 0] *= 1 - 1e-6
        if self.confidence_multiples is not None:
            ready = by_periods(self._cautious_items(policies))[0]
        ready[months[:, None] * np.arange(MOST_PERIODS + 1) > self.site.settings.mission_months] = 0
        meets = (ready >= self._wanted[item, None]) & (ready > 0)
        cheapest = np.where(meets, costs, np.inf).argmin(axis=1)
        periods = np.where(meets.any(axis=1), cheapest, ready.round(9).argmax(axis=1))
        return np.where(periods > 0, periods * months, np.nan)

    def _first_replacements(
        self, policies: Policies, every: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the month by which each unit is replaced, and the share of a life that is lost.

        A worn unit goes at the last inspection before it would lose the target or the margin.
        """
        item, ages = policies.job, self.ages
        usual = np.where(np.isnan(every), np.nan, np.nan_to_num(self._service.since[item] + every))
        first = usual.copy()
        if len(worn := np.flatnonzero((ages.is_known & ages.matters)[item])):
            own = policies.take(worn)
            units = self._units(own, ages, usual[worn], every[worn], self._cautious_items(own))
            edges, means = units.running_readiness()
            is_short = means < self._wanted[own.job, None]
            last_sound = edges[np.arange(len(worn)), np.maximum(is_short.argmax(axis=1), 1)]
            first[worn] = np.fmin(usual[worn], np.where(is_short.any(axis=1), last_sound, np.nan))
        first = np.where(self.needs_a_visit_now[item], np.fmin(first, 0), first)
        return first, np.where(np.isnan(usual), ~np.isnan(first), (usual - first) / every)


EVALUATOR = EquipmentEvaluator
