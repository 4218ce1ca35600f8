"""Is a function worth testing at all? The HSE checklist's comparison, as Wood applies it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.evaluators.harm import event_costs

if TYPE_CHECKING:
    from optimizer.evaluators.functions.evaluator import FunctionEvaluator


def cost_benefit(evaluator: FunctionEvaluator, policies: Policies) -> pd.DataFrame:
    """Testing against never testing, for each policy's function.

    The tests weighed are the policy's own where those pay. Otherwise they are whichever pay
    best, or come nearest to paying: the policy's, or one kind of test at one accepted interval.
    """
    scales = _Scales(evaluator, policies.asset)
    full, partial = policies.full_months.copy(), policies.partial_months.copy()
    benefit, cost = scales.weigh(np.arange(len(policies)), full, partial)
    merit = np.where((full == NO_TEST) & (partial == NO_TEST), -1.0, _merit(benefit, cost))
    unproven = merit < 1

    rows = evaluator.rows
    shortest = rows["min_interval_months"].to_numpy(float, na_value=0)[policies.asset]
    has_partial = evaluator.rules.has_partial[policies.asset]
    for months in evaluator.site.settings.intervals_months:
        for trial, possible in (((months, NO_TEST), True), ((NO_TEST, months), has_partial)):
            at = np.flatnonzero(unproven & possible & (months >= shortest))
            gain, price = scales.weigh(at, np.full(len(at), trial[0]), np.full(len(at), trial[1]))
            trial_merit = _merit(gain, price)
            better = trial_merit > merit[at]
            at = at[better]
            merit[at], benefit[at], cost[at] = trial_merit[better], gain[better], price[better]
            full[at], partial[at] = trial

    return pd.DataFrame(
        {
            "cost_benefit_says": np.where(merit >= 1, "test", "no test"),
            "cost_benefit_tests": [
                _in_words(*pair) for pair in zip(full.tolist(), partial.tolist(), strict=True)
            ],
            "weighted_benefit_per_year": benefit,
            "testing_cost_per_year": cost,
        }
    )


class _Scales:
    """The prices of some functions' tests and events."""

    def __init__(self, evaluator: FunctionEvaluator, asset: IntArray) -> None:
        self._evaluator, self._asset = evaluator, asset
        rows, settings = evaluator.rows.take(asset), evaluator.site.settings
        crew_rates = evaluator.site.crews.set_index("crew")["rate_per_hour"]
        rate = rows["crew"].map(crew_rates).to_numpy(float, na_value=settings.default_rate_per_hour)
        self._full_cost = rate * rows["test_hours"].to_numpy() + rows["test_cost"].to_numpy()
        self._partial_cost = rate * rows["partial_test_hours"].to_numpy(float, na_value=0)
        factors = {name: each.disproportion for name, each in settings.categories.items()}
        weight = rows["category"].map(factors).to_numpy(float) * event_costs(rows, settings)
        self._event_weight = weight * rows["escalation_probability"].to_numpy()
        never = np.full(len(asset), NO_TEST)
        self._untested_events = evaluator.figures(Policies(asset, never, never)).events_per_year

    def weigh(
        self, at: IntArray, full_months: IntArray, partial_months: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Benefit x disproportion, and cost, both a year."""
        figures = self._evaluator.figures(Policies(self._asset[at], full_months, partial_months))
        avoided = np.maximum(self._untested_events[at] - figures.events_per_year, 0)
        fulls = _per_year(full_months)
        partials = np.maximum(_per_year(partial_months) - fulls, 0)
        cost = fulls * self._full_cost[at] + partials * self._partial_cost[at]
        return avoided * self._event_weight[at], cost


def _per_year(interval_months: IntArray) -> FloatArray:
    return 12 / np.where(interval_months == NO_TEST, np.inf, interval_months)


def _merit(benefit: FloatArray, cost: FloatArray) -> FloatArray:
    """Tests that pay score 1 + their net benefit; the rest, the share of their cost repaid."""
    ratio = benefit / np.maximum(cost, 1e-9)
    return np.where(ratio >= 1, 1 + np.maximum(benefit - cost, 0), ratio)


def _in_words(full_months: int, partial_months: int) -> str:
    tests = (("full", full_months), ("partial", partial_months))
    return ", ".join(f"{name} every {months} months" for name, months in tests if months != NO_TEST)
