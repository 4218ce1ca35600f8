"""Standby equipment: readiness under imperfect inspection."""

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, FloatArray
from models.inspection.weibull import periodic_readiness
from optimizer.evaluators.base import NO_TEST, Evaluator, Figures, Policies
from portfolios.site import Site


class EquipmentEvaluator(Evaluator):
    table = "equipment"
    kind = "equipment"
    measure = "readiness"

    def __init__(self, site: Site, *, scheduled_replacement: bool = True) -> None:
        super().__init__(site)
        self.scheduled_replacement = scheduled_replacement

    def targets(self) -> FloatArray:
        return self.rows["min_readiness"].to_numpy(float)

    def figures(self, policies: Policies) -> Figures:
        def column(name: str) -> FloatArray:
            return self.rows[name].to_numpy(float)[policies.asset]

        tested = policies.full_months != NO_TEST
        months = np.where(tested, policies.full_months, self.site.settings.mission_months)
        readiness = periodic_readiness(
            column("mean_life_years") * HOURS_PER_YEAR,
            column("life_shape"),
            months * float(HOURS_PER_MONTH),
            column("test_hours"),
            column("replacement_hours"),
            column("miss_probability"),
        )
        least, nothing = column("min_readiness"), np.zeros(len(policies))
        return Figures(
            value=readiness,
            target_used=(1 - readiness) / np.maximum(1 - least, 1e-12),
            within_target=readiness >= least,
            good_practice=tested,
            events_per_year=nothing,
            leaks_per_year=nothing,
            other_spend_per_year=(1 - readiness) * column("downtime_cost_per_year"),
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        texts = {"dominant": "mean_life_years", "good_practice": "Equipment needs an inspection"}
        return pd.DataFrame({**texts, "note": ""}, index=range(len(policies)))

    def over_time(
        self, asset: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """The long-run readiness of the gap that each instant lies in, as its age is unknown."""
        gaps = np.diff(full_tests)
        open_gap = max(months[-1] - full_tests[-1], *gaps[-1:], 1)
        whole = np.maximum(np.ceil(np.append(gaps, open_gap)), 1).astype(np.int64)
        policies = Policies(np.full(len(whole), asset), whole, np.zeros_like(whole))
        return self.figures(policies).value[np.searchsorted(full_tests, months, side="right") - 1]
