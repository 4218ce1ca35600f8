"""Is a test worth doing at all? The HSE checklist's comparison, as Wood applies it."""

from functools import lru_cache

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import NO_TEST, Policies


def cost_benefit(assets: Assets, policies: Policies) -> pd.DataFrame:
    """Testing against never testing, by tag, for the jobs that may go untested.

    The tests weighed are the policy's own where those pay. Otherwise they are whichever pay
    best, or come nearest to paying: the policy's, or one kind of test at one accepted interval.
    """
    jobs = assets.jobs
    own = policies.take(jobs.may_go_untested[policies.job] & assets.protections.is_priced)
    if not len(own):
        return pd.DataFrame()
    job, full, partial = own.job, own.full_months.copy(), own.partial_months.copy()

    def weighted_risk(trials: Policies) -> FloatArray:
        found = assets.assess(trials)
        return found.total(found.outcomes.weighted_risk_per_year)

    untested = weighted_risk(own.with_tests(0 * full, 0 * full))
    benefit, cost = np.maximum(untested - weighted_risk(own), 0), jobs.testing_spend_per_year(own)
    merit = np.where(np.isinf(own.any_gap_months), -1.0, _merit(benefit, cost))
    unproven, to_beat = merit < 1, np.nextafter(merit, np.inf)  # the policy's own wins a tie
    # The cheapest tests come first, and rule out those that removing all the risk would not repay.
    for months in reversed(jobs.settings.intervals_months):
        for trial, possible in (
            ((NO_TEST, months), jobs.has_partial[job]),
            ((months, NO_TEST), True),
        ):
            trials = own.with_tests(np.full(len(own), trial[0]), np.full(len(own), trial[1]))
            price = jobs.testing_spend_per_year(trials)
            is_open = unproven & possible & (months >= jobs.min_months[job])
            if not len(at := np.flatnonzero(is_open & (_merit(untested, price) >= to_beat))):
                continue
            gain = np.maximum(untested[at] - weighted_risk(trials.take(at)), 0)
            trial_merit = _merit(gain, price[at])
            better = trial_merit >= to_beat[at]
            at = at[better]
            merit[at] = to_beat[at] = trial_merit[better]
            benefit[at], cost[at] = gain[better], price[at]
            full[at], partial[at] = trial

    return pd.DataFrame(
        {
            "cost_benefit_says": np.where(merit >= 1, "test", "no test"),
            "cost_benefit_tests": [
                _in_words(*pair) for pair in zip(full.tolist(), partial.tolist(), strict=True)
            ],
            "weighted_benefit_per_year": benefit,
            "testing_cost_per_year": cost,
        },
        index=jobs.tags[job],
    )


def _merit(benefit: FloatArray, cost: FloatArray) -> FloatArray:
    """Tests that pay score 1 + their net benefit; the rest, the share of their cost repaid."""
    ratio = benefit / np.maximum(cost, 1e-9)
    return np.where(ratio >= 1, 1 + np.maximum(benefit - cost, 0), ratio)


@lru_cache(maxsize=4096)
def _in_words(full_months: int, partial_months: int) -> str:
    tests = (("full", full_months), ("partial", partial_months))
    return ", ".join(f"{name} every {months} months" for name, months in tests if months != NO_TEST)
