"""Each asset's figure over time, and its cost against interval, for charts."""

from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import starts_of_sorted
from optimizer.candidates.options import find_candidates
from optimizer.evaluators.base import NO_TEST
from optimizer.results.evaluation import score_tables
from optimizer.results.plan import Plan

_JUST_BEFORE_MONTHS = 1e-4
_LONGEST_STEP_MONTHS = 24


@dataclass(frozen=True)
class CostCurve:
    """For each full interval, the cheapest policy that meets the target, or else the cheapest."""

    full_months: IntArray
    cost_per_year: FloatArray
    meets_target: np.ndarray


class Curves:
    def __init__(self, plan: Plan) -> None:
        scored = score_tables(plan.site, plan.intervals, plan.schedule)
        self.assets, self._tests = scored.assets, scored.schedule
        self._test_starts = starts_of_sorted(self._tests.asset, len(self.assets))
        horizon = plan.site.settings.horizon_months
        self._steps = {*range(0, horizon, _LONGEST_STEP_MONTHS), horizon}

        candidates = find_candidates(self.assets)
        asset, full = candidates.policies.asset, candidates.policies.full_months
        cost, meets = candidates.assessment.cost_per_year, candidates.assessment.meets_target
        order = np.lexsort((cost, ~meets, full, asset))
        best = order[
            (np.diff(asset[order], prepend=-1) > 0) | (np.diff(full[order], prepend=-1) != 0)
        ]
        self._costs = CostCurve(full[best], cost[best], meets[best])
        self._cost_starts = starts_of_sorted(asset[best], len(self.assets))

    def tests(self, asset: int) -> tuple[IntArray, IntArray]:
        """The months of its full tests, and of its partial ones."""
        own = slice(self._test_starts[asset], self._test_starts[asset + 1])
        month, is_full = self._tests.month[own], self._tests.is_full[own]
        return month[is_full], month[~is_full]

    def over_time(self, asset: int) -> tuple[FloatArray, FloatArray]:
        """Months from the start, just before and after each test, and the figure at each.

        With no last test on record, the asset is taken as untested for a whole mission.
        """
        assets, (fulls, partials) = self.assets, self.tests(asset)
        tests = [*fulls.tolist(), *partials.tolist()]
        before = [month - _JUST_BEFORE_MONTHS for month in tests if month > 0]
        months = np.array(sorted({*self._steps, *tests, *before}), dtype=float)
        unknown = -assets.site.settings.mission_months
        last_full = assets.last_full[asset] if np.isfinite(assets.last_full[asset]) else unknown
        last_any = max(assets.last_any[asset], last_full)
        evaluator, row = assets.evaluator_of(asset)
        full_tests = np.array([last_full, *fulls[fulls > last_full].tolist()], dtype=float)
        partial_tests = np.array([last_any, *partials.tolist()], dtype=float)
        return months, evaluator.over_time(row, full_tests, partial_tests, months)

    def cost_against_interval(self, asset: int) -> CostCurve:
        own = slice(self._cost_starts[asset], self._cost_starts[asset + 1])
        costs = self._costs
        return CostCurve(costs.full_months[own], costs.cost_per_year[own], costs.meets_target[own])


def risk_by(plan: Plan, column: str) -> dict[str, float]:
    """Risk a year for each value of a column of the plan, the greatest first."""
    sums = plan.intervals.groupby(column)["risk_per_year"].sum().sort_values(ascending=False)
    return {str(name): float(risk) for name, risk in sums.items()}


def interval_counts(plan: Plan, column: str) -> dict[int, int]:
    """How many assets have each interval; NO_TEST counts those with none."""
    counts = plan.intervals[column].fillna(NO_TEST).value_counts()
    return dict(zip(counts.index.tolist(), counts.tolist(), strict=True))
