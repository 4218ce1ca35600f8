"""Lists the usual engineering options, with the most that each would be worth spending.

A site has no prices for them, so they decide no verdict. One that has a price is a measure.
"""

from dataclasses import replace
from functools import cache
from typing import TypedDict

import numpy as np

from models.cost_benefit import present_value
from optimizer.assurance.alarp.unlisted import LEAST_AMOUNT
from optimizer.assurance.alarp.verdicts import Subject
from optimizer.judge.score import Score

ANY_MEASURE = "any measure that removed all of this risk"


class EngineeringOption(TypedDict):
    """Describes one change with no price.

    Its benefit is summed over every protection that it helps.
    """

    tag: str  # the asset that would be changed
    description: str
    benefit_per_year: float
    factor: float
    worth_per_year: float  # the benefit times the factor
    years: float
    present_value_of_1_a_year: float
    worth_once: float


class EngineeringOptions:
    """Makes the engineering options of any case. A shared job's are calculated once."""

    def __init__(self, scored: Score) -> None:
        self._scored, settings = scored, scored.assets.site.settings
        self._years = settings.mission_months / 12
        self._annuity = present_value(1, self._years, settings.alarp.benefit_discount_rate)
        self._of_job = cache(self._new_options)

    def of(self, subject: Subject) -> list[EngineeringOption]:
        """Return a case's options, the most valuable first, and then the limit on any other."""
        if not self._scored.assets.protections.is_priced:
            return []
        options = [each for job in subject.jobs for each in self._of_job(job)]
        options.sort(key=lambda each: -each["worth_per_year"])
        if (own := subject.protection) is not None:
            whole, guarded = self._scored.standing, self._scored.hazards.guarded
            risk = whole.risk_per_year[own] + guarded.risk_per_year[own]
            weighted = whole.weighted_risk_per_year[own] + guarded.weighted_risk_per_year[own]
            options += self._worth(subject.tag, ANY_MEASURE, float(risk), float(weighted))
        return options

    def _new_options(self, job: int) -> list[EngineeringOption]:
        scored, assets, options = self._scored, self._scored.assets, []
        parts = assets.parts.of_jobs(np.array([job]))[1]
        if not len(parts):
            return []
        evaluator, first = assets.evaluator_of(parts[0])
        policies = scored.policies.take(np.full(len(parts), job))
        before = scored.with_hazards.take(np.array([job]))
        for text, figures in evaluator.improvements(
            replace(policies, job=parts - parts[0] + first)
        ):
            outcomes = assets.protections.outcomes(assets.parts.protection[parts], figures)
            after = scored.hazards.priced(np.array([job]), replace(before, outcomes=outcomes))
            saved = before.outcomes - after.outcomes
            benefits = float(saved.risk_per_year.sum()), float(saved.weighted_risk_per_year.sum())
            options += self._worth(assets.jobs.tags[job], text, *benefits)
        return options

    def _worth(
        self, tag: str, description: str, benefit: float, weighted_benefit: float
    ) -> list[EngineeringOption]:
        """Return the option, or nothing if it removes no risk."""
        if benefit <= LEAST_AMOUNT:
            return []
        return [
            EngineeringOption(
                tag=tag,
                description=description,
                benefit_per_year=benefit,
                factor=weighted_benefit / benefit,
                worth_per_year=weighted_benefit,
                years=self._years,
                present_value_of_1_a_year=self._annuity,
                worth_once=weighted_benefit * self._annuity,
            )
        ]
