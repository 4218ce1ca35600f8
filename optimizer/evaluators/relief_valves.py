"""Relief valves: long-run PFDavg and test-induced leaks."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, FloatArray
from models.relief_valve.long_run import good_after_test, induced_leaks_per_year, long_run_pfd
from models.working import Step, step
from optimizer.evaluators.base import NO_TEST, Evaluator, Figures, Policies
from optimizer.evaluators.human_error import describe_heps, resolve_heps

_HEPS = ("hep_isolation", "hep_test")


class ReliefValveEvaluator(Evaluator):
    table = "relief_valves"
    kind = "relief valve"
    measure = "PFDavg"

    @cached_property
    def _heps(self) -> dict[str, FloatArray]:
        return {name: resolve_heps(self.site, self.rows[name]) for name in _HEPS}

    @cached_property
    def _rate_per_hour(self) -> FloatArray:
        return self.rows["lambda_fto_per_hour"].to_numpy(float)

    def targets(self) -> FloatArray:
        return self.rows["target_pfd"].to_numpy(float)

    def figures(self, policies: Policies) -> Figures:
        asset, tested = policies.job, policies.full_months != NO_TEST
        hours = self._interval_hours(policies)
        pfd = long_run_pfd(self._rate_per_hour[asset], hours, self._heps["hep_test"][asset])
        target = self.targets()[asset]
        return Figures(
            value=pfd,
            target_used=pfd / target,
            good_practice=tested,
            events_per_year=pfd * self.rows["demand_rate_per_year"].to_numpy(float)[asset],
            leaks_per_year=tested
            * induced_leaks_per_year(hours, self._heps["hep_isolation"][asset]),
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        asset, figures = policies.job, self.figures(policies)
        exposure = self._rate_per_hour[asset] * self._interval_hours(policies)
        left_failed = 1 - good_after_test(exposure, self._heps["hep_test"][asset])
        notes = zip(*(describe_heps(self.site, self.rows[name]) for name in _HEPS), strict=True)
        note = np.array([" ".join(filter(None, pair)) for pair in notes], dtype=object)
        return pd.DataFrame(
            {
                "leaks_per_year": figures.leaks_per_year,
                **{name: heps[asset] for name, heps in self._heps.items()},
                "dominant": np.where(
                    2 * left_failed > figures.value, "hep_test", "lambda_fto_per_hour"
                ),
                "good_practice": "A relief valve needs a full test",
                "note": note[asset],
            }
        )

    def working(self, policies: Policies) -> Iterator[Step]:
        valve, figures, hours = policies.job, self.figures(policies), self._interval_hours(policies)
        rate, hep = self._rate_per_hour[valve], self._heps["hep_test"][valve]
        x, good, months = (
            (rate * hours)[0],
            good_after_test(rate * hours, hep)[0],
            hours[0] / HOURS_PER_MONTH,
        )
        yield step(
            "Failures in one interval", "{rate} * 730 * {months}", x, rate=rate[0], months=months
        )
        yield step(
            "Chance that it leaves a test able to open",
            "(1 - {hep}) / (1 - {hep} + 2 * {hep} * (1 - exp(-{x})))",
            good,
            hep=hep[0],
            x=x,
        )
        yield step("PFDavg", "1 - {good} * (1 - g({x}))", figures.value[0], good=good, x=x)
        if self.site.settings.objective == "cost":
            demands = self.rows["demand_rate_per_year"].iloc[valve[0]]
            yield step(
                "Failed demands a year",
                "{D} * {pfd}",
                figures.events_per_year[0],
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
        """Each test leaves the long-run state of the longest gap up to then, which errs safe."""
        rate = self._rate_per_hour[part] * HOURS_PER_MONTH
        gaps = np.diff(full_tests)
        first_gap = gaps[:1] if len(gaps) else months[-1:] - full_tests[0]
        longest = np.maximum.accumulate(np.concatenate([first_gap, gaps]))
        good = good_after_test(rate * longest, np.full_like(longest, self._heps["hep_test"][part]))
        last = np.searchsorted(full_tests, months, side="right") - 1
        return np.asarray(1 - good[last] * np.exp(-rate * (months - full_tests[last])))

    def failures_per_hour(self) -> FloatArray:
        return self._rate_per_hour

    def _interval_hours(self, policies: Policies) -> FloatArray:
        full, mission = policies.full_months, self.site.settings.mission_months
        return np.where(full == NO_TEST, mission, full) * float(HOURS_PER_MONTH)
