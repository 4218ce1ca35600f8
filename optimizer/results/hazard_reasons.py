"""Says what the hazards, and the sums for people and society, have to do with each interval."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.candidates.limits import Limits
from optimizer.judge.hazard_risk import Strain
from optimizer.judge.hazard_rules import against_its_limit, what_dominates
from optimizer.judge.option_criteria import option_criteria
from optimizer.judge.score import Score


class HazardReasons:
    """Weighs each option of a plan against its criteria, with every other job as it is."""

    def __init__(self, score: Score, limits: Limits, chosen: IntArray) -> None:
        self._score, self._limits, self._chosen = score, limits, chosen
        self._risk, self._lopa = score.hazards, score.assets.lopa
        self._criteria = option_criteria(score.assets, limits.candidates)

    @cached_property
    def limits(self) -> Limits:
        """Return the limits, with options that bear the hazards' risk and keep the criteria."""
        if self._criteria is None:
            return self._limits
        own = self._limits.candidates
        priced = self._score.priced(own.policies, own.assessment)
        return replace(
            self._limits,
            candidates=replace(own, assessment=priced, allowed=own.allowed & self._fits),
        )

    def out_of_reach(self, job: int) -> str:
        """Return a sentence on a criterion of this job that no choice keeps, or ""."""
        if not self._is_any_exceeded:
            return ""
        parts, limit = self._score.assets.parts, self._lopa.criteria.limit_per_year
        own = self._lopa.criteria_of(parts.protection[parts.of_jobs(np.array([job]))[1]])
        if not len(own := own[self._risk.exceeds[own]]):
            return ""
        worst = int(own[(self._risk.per_year / limit)[own].argmax()])
        figure = against_its_limit(self._lopa, worst, self._risk.per_year[worst])
        dominant = what_dominates(self._risk, worst)
        return f"No choice keeps the limit, and this comes as near as it can: {figure}. {dominant}"

    def against(self, option: int) -> str:
        """Return what an option would do to a criterion, as the end of a sentence, or ""."""
        if self._criteria is None or self._fits[option]:
            return ""
        if (criterion := int(self._strain.criterion[option])) >= 0:
            return against_its_limit(
                self._lopa, criterion, self._strain.per_year[option], "would be"
            )
        added = self._changes(option)
        use = (self._risk.per_year + added) / self._lopa.criteria.limit_per_year * (added > 0)
        subject = self._lopa.criteria.subject(int(use.argmax())) if use.any() else "a hazard"
        return f"{subject} could exceed its limit while a test waits, or on cautious rates and ages"

    def most_at_risk(self, option: int) -> str:
        """Return the hazard to whose weighted risk an option adds most, or ""."""
        if self._criteria is None or not (count := len(self._lopa.names)):
            return ""
        added = self._changes(option)[:count] * self._lopa.event_costs[1][:count]
        return str(self._lopa.names[added.argmax()]) if added.max() > 0 else ""

    @cached_property
    def _is_any_exceeded(self) -> bool:
        return self._criteria is not None and bool(self._risk.exceeds.any())

    @cached_property
    def _fits(self) -> BoolArray:
        assert self._criteria is not None
        products = self._criteria.products
        return products.worst_use(products.factors(self._chosen)) <= 1

    @cached_property
    def _strain(self) -> Strain:
        candidates = self._limits.candidates
        return self._risk.strain(candidates.policies.job, candidates.assessment)

    def _changes(self, option: int) -> FloatArray:
        every, added = self._every_change, np.zeros(len(self._lopa.criteria))
        own = slice(*every.indptr[option : option + 2])
        added[every.indices[own]] = every.data[own]
        return added

    @cached_property
    def _every_change(self) -> sparse.csr_array:
        own, found = self._limits.candidates, self._limits.candidates.assessment
        return self._risk.changes(own.policies.job, self._lopa.chances(found.part, found.outcomes))
