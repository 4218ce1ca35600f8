"""Says whether a test is worth doing at all, by the HSE checklist as Wood applies it."""

from functools import lru_cache

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from models.ragged import distinct_of, first_least, starts_of_sorted
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.judge.score import Score


def cost_benefit(scored: Score) -> pd.DataFrame:
    """Return, by tag, testing compared with never testing, for the jobs that may go untested.

    The tests weighed are the policy's own where those pay. Otherwise they are whichever pay
    best, or come nearest to paying: the policy's, or one kind of test at one accepted interval.
    """
    assets, jobs, policies = scored.assets, scored.assets.jobs, scored.policies
    own = policies.take(jobs.may_go_untested[policies.job] & assets.protections.is_priced)
    if not len(own):
        return pd.DataFrame()
    job, full, partial = own.job, own.full_months.copy(), own.partial_months.copy()

    def weighted_risk(trials: Policies) -> FloatArray:
        found = scored.priced(trials, assets.assess(trials))
        return found.total(found.outcomes.weighted_risk_per_year)

    untested = weighted_risk(own.with_tests(0 * full, 0 * full))
    benefit, cost = np.maximum(untested - weighted_risk(own), 0), jobs.testing_spend_per_year(own)
    merit = np.where(np.isinf(own.any_gap_months), -1.0, _merit(benefit, cost))
    at, trials = _single_tests(jobs, own, np.flatnonzero(merit < 1))
    price = jobs.testing_spend_per_year(trials)
    could_win = _merit(untested[at], price) > merit[at]  # if it removed all the risk
    at, trials, price = at[could_win], trials.take(could_win), price[could_win]
    gain = np.maximum(untested[at] - weighted_risk(trials), 0)
    trial_merit = _merit(gain, price)
    best = first_least(-trial_merit, starts_of_sorted(distinct_of(at)[1], 0))
    best = best[trial_merit[best] > merit[at[best]]]  # the policy's own wins a tie
    at = at[best]
    benefit[at], cost[at], merit[at] = gain[best], price[best], trial_merit[best]
    full[at], partial[at] = trials.full_months[best], trials.partial_months[best]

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


def _single_tests(jobs: Jobs, own: Policies, among: IntArray) -> tuple[IntArray, Policies]:
    """Return trials of each kind of test alone, at each interval that is open to it.

    `among` chooses some of the policies. The first result says which of them each trial is for.
    """
    months = np.repeat(jobs.settings.intervals_months, 2)
    is_full, job = np.arange(len(months)) % 2 == 0, own.job[among, None]
    row, trial = np.nonzero((months >= jobs.min_months[job]) & (is_full | jobs.has_partial[job]))
    full, partial = (np.where(each, months, NO_TEST)[trial] for each in (is_full, ~is_full))
    return among[row], own.take(among[row]).with_tests(full, partial)


def _merit(benefit: FloatArray, cost: FloatArray) -> FloatArray:
    """Return a rank for each test: 1 plus its net benefit, or else the share of cost repaid."""
    ratio = benefit / np.maximum(cost, 1e-9)
    return np.where(ratio >= 1, 1 + np.maximum(benefit - cost, 0), ratio)


@lru_cache(maxsize=4096)
def _in_words(full_months: int, partial_months: int) -> str:
    tests = (("full", full_months), ("partial", partial_months))
    return ", ".join(f"{name} every {months} months" for name, months in tests if months != NO_TEST)
