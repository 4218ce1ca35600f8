"""Pipelines: probability of failure by the next inspection."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from models.pipeline.conditions import RATE, OperatingConditions
from models.pipeline.failure import FAILURE_DEPTH_FRACTION, failure_probability
from models.pipeline.network import assess_corrosion
from models.pipeline.rates import Weibull
from optimizer.evaluators.base import NO_TEST, Evaluator, Figures, Policies
from portfolios.schema.pipelines import operating_conditions
from portfolios.site import Site

RULE = "a pipeline is always inspected"
# Where failure is certain at several intervals, the shortest must still rank as the best.
TIE_BREAK_PER_MONTH = 1e-5


@dataclass(frozen=True)
class _Corrosion:
    weibull: Weibull
    driver: str
    note: str


@lru_cache(maxsize=4096)
def _corrosion(conditions: OperatingConditions) -> _Corrosion:
    result = assess_corrosion(conditions)
    rates = result.runs[RATE]
    if len(rates) == 1:
        found = f"one run, as no range of conditions is given, {rates[0]:.3g}"
    else:
        found = f"{len(rates)} runs, {rates.min():.3g} to {rates.max():.3g}"
    notes = [f"CO2 corrosion only, by NORSOK M-506: {found} mm a year", *conditions.cautions()]
    return _Corrosion(result.weibull, result.driving_condition, "; ".join(notes))


class PipelineEvaluator(Evaluator):
    table = "pipelines"
    kind = "pipeline"
    measure = "probability of failure"

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self._wall = self.rows["wall_thickness_mm"].to_numpy()
        self._depth = self.rows["measured_depth_mm"].fillna(0).to_numpy()
        self._shape = self.rows["rate_shape"].to_numpy(copy=True)
        self._scale = self.rows["rate_scale_mm_per_year"].to_numpy(copy=True)
        self._from_conditions: dict[int, _Corrosion] = {}

    def targets(self) -> FloatArray:
        return self.rows["target_pof"].to_numpy(dtype=float)

    def figures(self, policies: Policies) -> Figures:
        inspected = policies.full_months != NO_TEST
        months = np.where(inspected, policies.full_months, self.site.settings.mission_months)
        pof = self._failure_probability(policies.asset, months / 12)
        target = self.targets()[policies.asset]
        tie_break = np.where((pof > 1 - 1e-6) & (pof > target), TIE_BREAK_PER_MONTH * months, 0)
        return Figures(
            value=pof,
            target_used=(pof + tie_break) / target,
            within_target=pof <= target,
            good_practice=inspected,
            events_per_year=pof * 12 / months,
            leaks_per_year=np.zeros(len(policies)),
            other_spend_per_year=np.zeros(len(policies)),
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        assets = policies.asset
        self._find_rates(assets)
        allowance = FAILURE_DEPTH_FRACTION * self._wall[assets] - self._depth[assets]
        texts = [self._explain(asset) for asset in assets.tolist()]
        return pd.DataFrame(
            {
                "rate_shape": self._shape[assets],
                "rate_scale_mm_per_year": self._scale[assets],
                "corrosion_allowance_mm": np.maximum(allowance, 0),
                "dominant": pd.array([dominant for dominant, _ in texts], dtype="str"),
                "good_practice": RULE,
                "note": pd.array([note for _, note in texts], dtype="str"),
            }
        )

    def over_time(
        self, asset: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        latest = np.maximum(np.searchsorted(full_tests, months, side="right") - 1, 0)
        years = np.maximum(months - full_tests[latest], 0) / 12
        return self._failure_probability(np.array([asset]), years)

    def _failure_probability(self, assets: IntArray, years: FloatArray) -> FloatArray:
        self._find_rates(assets)
        return failure_probability(
            years,
            wall_thickness_mm=self._wall[assets],
            rate_shape=self._shape[assets],
            rate_scale_mm_per_year=self._scale[assets],
            depth_exponent=self.rows["depth_exponent"].to_numpy()[assets],
            measured_depth_mm=self._depth[assets],
        )

    def _find_rates(self, assets: IntArray) -> None:
        """Put those of these lines that give conditions through the chain, once."""
        pending = np.unique(assets[np.isnan(self._shape[assets])]).tolist()
        if not pending:
            return
        lines = operating_conditions(self.rows.iloc[pending])
        for asset, conditions in zip(pending, lines, strict=True):
            found = self._from_conditions[asset] = _corrosion(conditions)
            # The shape last: it marks the line as done, also to another thread.
            self._scale[asset] = found.weibull.scale_mm_per_year
            self._shape[asset] = found.weibull.shape

    def _explain(self, asset: int) -> tuple[str, str]:
        """What drives the figure, and what a reader must know."""
        dominant, notes = "corrosion rate", []
        if found := self._from_conditions.get(asset):
            dominant += f" ({found.driver})" if found.driver else ""
            notes.append(found.note)
        depth, limit = self._depth[asset], FAILURE_DEPTH_FRACTION * self._wall[asset]
        if depth >= limit:
            notes.append(
                f"the measured depth of {depth:g} mm has reached the failure depth of "
                f"{limit:.3g} mm: no interval helps, so assess or repair the line now"
            )
        elif depth > 0:
            notes.append(
                f"the measured depth of {depth:g} mm is taken never to be repaired, leaving "
                f"{limit - depth:.3g} mm of the {limit:.3g} mm allowed"
            )
        return "measured depth" if depth > limit / 2 else dominant, "; ".join(notes)
