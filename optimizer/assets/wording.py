"""Words a policy, and a figure against its limit, as parts of a sentence."""

import math
from functools import lru_cache

import pandas as pd

from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import (
    HORIZON,
    PFH_LIMIT,
    TARGET,
    TOLERABILITY,
    Outcomes,
    Protections,
)
from portfolios.number_formats import (
    figure_text,
    interval_text,
    percent_text,
)
from portfolios.schema.equipment import EQUIPMENT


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
    confidence = protections.confidence[protection]
    cautiously = (
        "" if math.isnan(confidence) else f" with its rates at {confidence_text(confidence)}"
    )
    if used[PFH_LIMIT] > max(used[TARGET], used[HORIZON]):
        return f"its PFH is at {percent_text(used[PFH_LIMIT])} of its limit{cautiously}"
    measure, target = protections.measures[protection], protections.targets[protection]
    value = figure_text(min(outcomes.summed_value[entry], 1))
    if math.isnan(target):
        return f"{measure} is {value}"
    against, is_a_floor = f"against a target of {figure_text(target)}", measure == EQUIPMENT.measure

    def judged(limit: int) -> str:
        figure = 1 - used[limit] * (1 - target) if is_a_floor else used[limit] * target
        return figure_text(min(max(figure, 0), 1))

    if used[HORIZON] > used[TARGET] and judged(HORIZON) != judged(TARGET):
        usual, real = (
            ("in the long run", "its coming intervals")
            if is_a_floor
            else ("over its life", "the plan's years")
        )
        return (
            f"{measure} is {value} {usual}, and {judged(HORIZON)} over {real} from its real "
            f"age{cautiously}, {against}"
        )
    if cautiously and judged(TARGET) != value:
        return f"{measure} is {value}, and {judged(TARGET)}{cautiously}, {against}"
    return f"{measure} is {value} {against}"


def confidence_text(confidence: float) -> str:
    return f"{100 * confidence:g}% confidence"


def sentences_joined(first: "pd.Series[str]", *others: "pd.Series[str]") -> "pd.Series[str]":
    """Return each row's texts as one. Any of them may be empty."""
    for texts in others:
        if (texts != "").any():
            first = (first + " " + texts).str.strip()
    return first
