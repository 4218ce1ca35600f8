"""Says what a protection's real age and the spread of its rates do to its target."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from models.arrays import IntArray
from optimizer.analysis.headroom import rate_margins
from optimizer.assets.evaluator import Evaluator
from optimizer.assets.protections import HORIZON
from optimizer.assets.wording import confidence_text
from optimizer.judge.real_age import LEAST_EFFECT_OF_AGE
from optimizer.judge.score import Score
from optimizer.presentation.blanks import or_none
from portfolios.number_formats import figure_text, percent_text, probability_text


class AgeAndRates(NamedTuple):
    """Holds the two figures as plan.csv gives them, and the sentences that explain them."""

    horizon_value: float | None
    probability_within_target: float | None
    sentences: list[str]


def age_and_rates(scored: Score, protections: IntArray) -> dict[int, AgeAndRates]:
    """Return what a page says of each of these protections, by its number."""
    assets, found = scored.assets, {}
    is_asked = np.isin(np.arange(len(assets.protections)), protections)
    means = scored.horizon_values
    probabilities = rate_margins(scored, is_asked).probability_within_target
    target_used = scored.standing.target_used
    for each in protections.tolist():
        evaluator, part = assets.evaluator_of(assets.parts.starts[each])
        own = evaluator.parts.protection[part]
        devices = np.arange(*np.searchsorted(evaluator.protection_of_devices, [own, own + 1]))
        sentences = [_of_age(scored, each, evaluator, devices, means[each])]
        if assets.protections.is_priced and scored.risk_multiples[each] > LEAST_EFFECT_OF_AGE:
            sentences.append(
                "Its risk is the average over a life. At this age it may be "
                f"{figure_text(scored.risk_multiples[each], 3)} times that, which its verdict "
                "allows for."
            )
        if evaluator.rate_spreads and not math.isnan(probabilities[each]):
            sentences.append(
                f"With {evaluator.rate_spreads.text(devices)}, the probability that it keeps its "
                f"target is {probability_text(probabilities[each])}."
            )
        if not math.isnan(confidence := assets.protections.confidence[each]) and target_used[each]:
            sentences.append(
                f"The site asks for {confidence_text(confidence)} in its rates, at which it uses "
                f"{percent_text(target_used[each], 1)} of its target."
            )
        figures = or_none(means[each]), or_none(probabilities[each])
        found[each] = AgeAndRates(*figures, list(filter(None, sentences)))
    return found


def of_a_subsystem(of_functions: Iterable[AgeAndRates]) -> AgeAndRates:
    """Return what a page says of a subsystem, which is no better than any of its functions."""
    found = (each.probability_within_target for each in of_functions)
    if (least := min((each for each in found if each is not None), default=None)) is None:
        return AgeAndRates(None, None, [])
    text = "The least probability that one of its functions keeps its target is {}."
    return AgeAndRates(None, least, [text.format(probability_text(least))])


def _of_age(
    scored: Score, protection: int, evaluator: Evaluator, devices: IntArray, mean: float
) -> str:
    ages, protections = evaluator.ages, scored.assets.protections
    matters, is_known = ages.matters[devices], ages.is_known[devices]
    if evaluator.why_no_horizon_mean:
        return evaluator.why_no_horizon_mean
    if math.isnan(mean):
        return "Its age is not known, so the target is also tried at the oldest that it can be." * (
            bool(matters.any()) and not math.isnan(protections.targets[protection])
        )
    counted = devices[is_known & matters if (is_known & matters).any() else is_known]
    oldest = counted[ages.months[counted].argmax()]
    subject = "It" if len(devices) == 1 else "The oldest element that counts"
    least = "" if ages.is_dated[oldest] else "at least "
    used = scored.standing.limit_used[protection, HORIZON]
    confident = (
        "" if math.isnan(protections.confidence[protection]) else "at the site's confidence "
    )
    verdict = f", which {confident}{'misses' if used > 1 else 'keeps'} its target" * bool(used)
    age = f"{least}{ages.months[oldest] + 0:g} months old in {scored.assets.site.settings.start}"
    figure = f"{protections.measures[protection]} over {evaluator.horizon_words}"
    return f"{subject} is {age}. From that age, its {figure} is {figure_text(mean)}{verdict}."
