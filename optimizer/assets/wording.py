"""Words a policy, and a figure against its limit, as parts of a sentence."""

import math
from functools import lru_cache

import pandas as pd

from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import PFH_LIMIT, TARGET, TOLERABILITY, Outcomes, Protections
from portfolios.number_formats import (
    figure_text,
    interval_text,
    percent_text,
)


def policy_text(policies: Policies, which: int) -> str:
    """Return one of the policies in words, such as "a full test every 12 months"."""
    tests = _tests_text(policies.full_months.item(which), policies.partial_months.item(which))
    if (overhaul := policies.overhaul_months.item(which)) == NO_TEST:
        return tests
    return f"{tests}, with an overhaul every {interval_text(overhaul)}"


@lru_cache(maxsize=4096)
def _tests_text(full_months: int, partial_months: int) -> str:
    partial = f"a partial test every {interval_text(partial_months)}"
    if full_months == NO_TEST:
        return "no test" if partial_months == NO_TEST else f"only {partial}"
    full = f"a full test every {interval_text(full_months)}"
    return full if partial_months == NO_TEST else f"{full} and {partial}"


def limit_text(
    protections: Protections,
    protection: int,
    outcomes: Outcomes,
    entry: int,
    *,
    tolerability: bool = False,
) -> str:
    """Return, in words, one figure against its limit.

    That is the target or the PFH limit, unless only the frequency of events is too high.
    """
    used = outcomes.limit_used[entry]
    if tolerability or used[TOLERABILITY] > 1 >= used[:TOLERABILITY].max():
        limit = protections.hazards.tolerable_events_per_year[protection]
        events = used[TOLERABILITY] * limit
        return (
            f"its event comes {figure_text(events, 3)} times a year, and above "
            f"{figure_text(limit, 3)} is intolerable"
        )
    if used[PFH_LIMIT] > used[TARGET]:
        return f"its PFH is at {percent_text(used[PFH_LIMIT])} of its limit"
    figure = (
        f"{protections.measures[protection]} is {figure_text(min(outcomes.summed_value[entry], 1))}"
    )
    target = protections.targets[protection]
    return figure if math.isnan(target) else f"{figure} against a target of {figure_text(target)}"


def sentences_joined(first: "pd.Series[str]", *others: "pd.Series[str]") -> "pd.Series[str]":
    """Return each row's texts as one. Any of them may be empty."""
    for texts in others:
        if (texts != "").any():
            first = (first + " " + texts).str.strip()
    return first
