"""Evaluates each relief valve's long-run PFDavg and test-induced leaks."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, FloatArray, IntArray
from models.relief_valve.long_run import good_after_test, induced_leaks_per_year, long_run_pfd
from models.relief_valve.wear import Wear, age_at_the_last_test
from models.working import MEAN_OF, Step, step
from optimizer.assets.ages import Ages, Service
from optimizer.assets.evaluator import EARLIER_OVERHAUL, NEW_CHANNEL_BETA, Evaluator, Figures
from optimizer.assets.findings import LIFTS_LOW, ZERO_RATE, Finding, notes_with
from optimizer.assets.horizon import Dates
from optimizer.assets.human_error import describe_heps, resolve_heps
from optimizer.assets.lives import Lives
from optimizer.assets.policies import NO_TEST, Policies
from portfolios.schema.relief_valves import RELIEF_VALVES

_HEPS = {"hep_isolation": "isolation", "hep_test": "the test"}  # column: where the error is made
_NODES_IN_A_GAP = 8  # enough for the steepest wear
_RENEWED_BY_EACH_TEST = 1  # as life_months, since a life is one interval at least


class ReliefValveEvaluator(Evaluator):
    table = RELIEF_VALVES

    @cached_property
    def _heps(self) -> dict[str, FloatArray]:
        return {name: resolve_heps(self.site, self.rows[name]) for name in _HEPS}

    @cached_property
    def _rate_per_hour(self) -> FloatArray:
        return self.failures_per_hour()  # for a valve that wears, one over its mean life

    @cached_property
    def _shape(self) -> FloatArray:
        return self.rows["life_shape"].to_numpy(float, na_value=1)

    @cached_property
    def _lives(self) -> Lives:
        life = self.rows["life_months"].to_numpy(float)
        service = self.service(self.rows["last_overhaul"])
        # Such a valve is renewed by its tests, so no other overhaul of it falls due.
        by_tests = life == _RENEWED_BY_EACH_TEST
        return Lives(
            self.site.settings,
            life,
            self.rows["useful_life_months"].to_numpy(float),
            service.without(by_tests),
            by_tests,
        )

    @cached_property
    def ages(self) -> Ages:
        lives = replace(self._lives, service=self.service(self.rows["last_overhaul"]))
        wears = (self._shape > 1) & np.logical_not(lives.renewed_by_tests)
        return lives.ages(self.parts.protection, wears)

    def with_rates_times(self, factors: FloatArray) -> "ReliefValveEvaluator":
        varied = copy(self)
        varied._rate_per_hour = self._rate_per_hour * factors
        return varied

    def horizon_means(self, policies: Policies, dates: Dates, ages: Ages) -> FloatArray:
        at = self.moments(policies, dates, _NODES_IN_A_GAP)
        valve = policies.job[at.policy]
        since, interval = at.since_full_test.T * HOURS_PER_MONTH, self._interval_hours(policies)
        tested_at = (ages.months[valve] + at.months.T) * HOURS_PER_MONTH - since
        tested_at = np.maximum(tested_at, 0) * ages.matters[valve]
        wear, hours = self._wear(valve), interval[at.policy]
        before = wear.exposure(np.maximum(tested_at - hours, 0), hours)
        good = good_after_test(before, self._heps["hep_test"][valve])
        return at.mean((1 - good * np.exp(-wear.exposure(tested_at, since))).T)

    def figures(self, policies: Policies) -> Figures:
        asset, tested = policies.job, policies.full_months != NO_TEST
        hours = self._interval_hours(policies)
        pfd = long_run_pfd(self._rate_per_hour[asset], hours, self._heps["hep_test"][asset])
        if len(worn := np.flatnonzero(self._shape[asset] > 1)):
            own = policies.take(worn)
            hep = self._heps["hep_test"][own.job]
            pfd[worn] = self._wear(own.job).pfd_avg(self._age_hours(own), hours[worn], hep)
        target = self.targets()[asset]
        return Figures(
            value=pfd,
            target_used=pfd / target,
            good_practice=tested,
            failures_per_year=pfd * self.rows["demand_rate_per_year"].to_numpy(float)[asset],
            leaks_per_year=tested
            * induced_leaks_per_year(hours, self._heps["hep_isolation"][asset]),
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        asset, figures = policies.job, self.figures(policies)
        exposure = self._exposure(policies)
        left_failed = 1 - good_after_test(exposure, self._heps["hep_test"][asset])
        sentences = (
            [
                task and f"The chance of an error in {step} is of {task}."
                for task in describe_heps(self.site, self.rows[name])
            ]
            for name, step in _HEPS.items()
        )
        notes = zip(*sentences, strict=True)
        note = np.array([" ".join(filter(None, pair)) for pair in notes], dtype=object)
        tags = self.rows["tag"].to_numpy(object)
        for each in self._lives.supported_renewals(tags, self._shape > 1):
            note[each.device] = f"{each.text} {note[each.device]}".rstrip()
        for valve in np.flatnonzero(self._shape > 1):
            note[valve] = (
                f"It wears, so it is judged by the interval in which it is oldest. {note[valve]}"
            ).rstrip()
        return pd.DataFrame(
            {
                "leaks_per_year": figures.leaks_per_year,
                **{name: heps[asset] for name, heps in self._heps.items()},
                "dominant": np.where(
                    2 * left_failed > figures.value, "hep_test", "lambda_fto_per_hour"
                ),
                "good_practice": "A relief valve needs a full test",
                "note": notes_with(self._doubts, tags[asset], note[asset]),
            }
        )

    def improvements(self, policies: Policies) -> Iterator[tuple[str, Figures]]:
        now, valve = self.figures(policies), policies.job
        # The product of the two means is the least that a pair tested together can have.
        pfd = NEW_CHANNEL_BETA * now.value + ((1 - NEW_CHANNEL_BETA) * now.value) ** 2
        failures = pfd * self.rows["demand_rate_per_year"].to_numpy(float)[valve]
        yield (
            f"a second valve of full capacity, with a beta of {NEW_CHANNEL_BETA:g}",
            replace(now, value=pfd, failures_per_year=failures),
        )
        if self._shape[valve[0]] > 1:
            renewed = copy(self)
            lives = np.ceil(self._lives.oldest_months / 2)
            renewed._lives = replace(
                self._lives, life_months=lives, service=Service.unknown(len(lives))
            )
            yield EARLIER_OVERHAUL, renewed.figures(policies)

    def working(self, policies: Policies) -> Iterator[Step]:
        valve, figures, hours = policies.job, self.figures(policies), self._interval_hours(policies)
        hep, exposure = self._heps["hep_test"][valve], self._exposure(policies)
        x, good, months = exposure[0], good_after_test(exposure, hep)[0], hours[0] / HOURS_PER_MONTH
        label, pfd = "Failures in one interval", "1 - {good} * (1 - g({x}))"
        if (shape := self._shape[valve[0]]) > 1:
            scale = self._wear(valve).scale_per_hour[0] * HOURS_PER_MONTH
            age = self._age_hours(policies)[0] / HOURS_PER_MONTH
            since = (
                f"(({age:g} + {{}}) * {scale:.7g})^{shape:g} - ({age:g} * {scale:.7g})^{shape:g}"
            )
            label = f"Failures in the interval from an age of {age:g} months, by its Weibull life"
            yield step(label, since.format(f"{months:g}"), x)
            yield step("R1(t): it works t months on", f"exp(-({since.format('t')}))", None)
            pfd = f"{MEAN_OF} 1 - {{good}} * R1(t) over 1 cycles of {months:g} months"
        else:
            rate = self._rate_per_hour[valve[0]]
            yield step(label, "{rate} * 730 * {months}", x, rate=rate, months=months)
        yield step(
            "Chance that it leaves a test able to open",
            "(1 - {hep}) / (1 - {hep} + 2 * {hep} * (1 - exp(-{x})))",
            good,
            hep=hep[0],
            x=x,
        )
        yield step("PFDavg", pfd, figures.value[0], good=good, x=x)
        if self.site.settings.objective == "cost":
            demands = self.rows["demand_rate_per_year"].iloc[valve[0]]
            yield step(
                "Failed demands a year",
                "{D} * {pfd}",
                figures.failures_per_year[0],
                D=demands,
                pfd=figures.value[0],
            )
        if leaks := np.asarray(figures.leaks_per_year)[0]:
            slip = self._heps["hep_isolation"][valve[0]]
            yield step(
                "Leaks a year from testing",
                "{hep} * (2 - {hep}) * 12 / {months}",
                leaks,
                hep=slip,
                months=months,
            )

    def over_time(
        self, part: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """Return the PFD at each instant.

        Each test leaves the long-run state of the worst gap up to then, which errs safe. A valve
        that wears ends each gap as old as it can be by then.
        """
        gaps = np.diff(full_tests)
        first_gap = gaps[:1] if len(gaps) else months[-1:] - full_tests[0]
        before = np.concatenate([first_gap, gaps])  # the gap that each test ends
        last = np.searchsorted(full_tests, months, side="right") - 1
        since = months - full_tests[last]
        if self._shape[part] > 1:
            wear, after = self._wear(np.array([part])), np.append(gaps, before[-1])
            oldest = np.fmin(
                self._lives.oldest_months[part],
                full_tests + after - self._lives.last_overhaul[part],
            )
            worst, failures = (
                wear.exposure(
                    np.maximum(oldest - gap, 0)[test] * HOURS_PER_MONTH, own * HOURS_PER_MONTH
                )
                for gap, test, own in ((before, slice(None), before), (after, last, since))
            )
        else:
            rate = self._rate_per_hour[part] * HOURS_PER_MONTH
            worst, failures = rate * before, rate * since
        hep = np.full_like(worst, self._heps["hep_test"][part])
        good = good_after_test(np.maximum.accumulate(worst), hep)
        return np.asarray(1 - good[last] * np.exp(-failures))

    def growth_powers(self) -> FloatArray:
        return np.maximum(self._shape, 1)

    def notices(self) -> Iterator[Finding]:
        yield from self._lives.notices(
            self.rows["tag"].to_numpy(object), pd.Index(self.rows["tag"])
        )
        yield from self._doubts
        is_low = (self.condition.low_lift != "").to_numpy()
        yield Finding(LIFTS_LOW, list(self.condition.low_lift[is_low]), self.condition.tags[is_low])

    @cached_property
    def _doubts(self) -> list[Finding]:
        tags = pd.Index(self.rows["tag"])
        perfect = tags[self._rate_per_hour == 0]
        text = "Its failure rate is 0, so the figures take it that it never sticks."
        return [
            *self._lives.doubts(tags.to_numpy(object), tags, self._shape > 1),
            Finding(ZERO_RATE, [text] * len(perfect), perfect),
        ]

    def _wear(self, valves: IntArray) -> Wear:
        return Wear(self._rate_per_hour[valves], self._shape[valves])

    def _age_hours(self, policies: Policies) -> FloatArray:
        """Return each valve's age at the start of its worst interval."""
        oldest = self._lives.oldest_months[policies.job] * HOURS_PER_MONTH
        return age_at_the_last_test(oldest, self._interval_hours(policies))

    def _exposure(self, policies: Policies) -> FloatArray:
        """Return each valve's expected number of failures in its worst interval."""
        valves, hours = policies.job, self._interval_hours(policies)
        worn = self._wear(valves).exposure(self._age_hours(policies), hours)
        return np.where(self._shape[valves] > 1, worn, self._rate_per_hour[valves] * hours)

    def _interval_hours(self, policies: Policies) -> FloatArray:
        return self.full_interval_months(policies) * HOURS_PER_MONTH


EVALUATOR = ReliefValveEvaluator
