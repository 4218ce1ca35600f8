"""Gathers what an asset's case says of its hazards, and of the sums that it counts in."""

from functools import cached_property

import numpy as np

from models.arrays import IntArray
from optimizer.assurance.alarp.case import HazardOfCase
from optimizer.assurance.alarp.verdicts import Subject
from optimizer.judge.hazard_rules import against_its_limit
from optimizer.judge.judgement import Judgement
from optimizer.judge.score import Score
from optimizer.presentation.blanks import or_none
from optimizer.results.hazard_tables import hazard_states


class HazardsOfCases:
    """Gives the hazards and the sums of any case in one judged plan."""

    def __init__(self, judged: Judgement) -> None:
        self._judged, self._risk, self._lopa = (
            judged,
            judged.score.hazards,
            judged.score.assets.lopa,
        )

    def of(self, subject: Subject) -> list[HazardOfCase]:
        """Return the hazards that a case's protections are credited in."""
        touched = self._criteria(subject)
        return [self._row(each, subject) for each in touched if each < len(self._lopa.names)]

    def sums(self, subject: Subject) -> list[str]:
        """Return a sentence for each group of people, and for society, that it adds risk to."""
        lopa, figures = self._lopa, self._risk.per_year
        return [
            f"With all that adds to it, {against_its_limit(lopa, each, figures[each])}."
            for each in self._criteria(subject)
            if each >= len(lopa.names) and np.isfinite(lopa.criteria.limit_per_year[each])
        ]

    def _criteria(self, subject: Subject) -> list[int]:
        served = np.array(subject.protections, np.int64)
        return list(self._lopa.criteria_of(served).tolist()) if self._lopa else []

    def _row(self, hazard: int, subject: Subject) -> HazardOfCase:
        lopa, slopes = self._lopa, self._risk.slopes
        own = slice(*slopes.indptr[hazard : hazard + 2])
        job, tags = lopa.factors.job[slopes.indices[own]], self._risk.assets.jobs.tags
        is_own = set(lopa.protections.tags[subject.protections])
        return HazardOfCase(
            hazard=lopa.names[hazard],
            description=self._descriptions[hazard],
            frequency_per_year=float(self._risk.per_year[hazard]),
            tolerable_per_year=or_none(lopa.criteria.limit_per_year[hazard]),
            state=self._states[hazard],
            event_cost=float(lopa.harm.event_cost[hazard]),
            disproportion_factor=float(lopa.harm.disproportion[hazard]),
            other_layers=[each for each in self._layers[hazard] if each not in is_own],
            per_unit_pfd={
                tags[each]: float(slopes.data[own][job == each].sum())
                for each in subject.jobs
                if each in job
            },
        )

    @cached_property
    def _states(self) -> list[str]:
        return hazard_states(self._judged)

    @cached_property
    def _descriptions(self) -> list[str]:
        return list(self._lopa.site.hazards["description"].tolist())

    @cached_property
    def _layers(self) -> list[dict[str, None]]:
        names: list[dict[str, None]] = [{} for _ in self._lopa.names]
        for hazard, each in zip(self._lopa.hazard_of_scenario, self._lopa.scenarios, strict=True):
            names[hazard] |= dict.fromkeys(layer.name for layer in each.layers)
        return names


def risk_passing(scored: Score, subject: Subject, parts: IntArray) -> float:
    """Return the risk a year of an asset's parts, with that of the hazards which passes them."""
    if subject.protection is None:
        return float(scored.by_part_with_hazards.risk_per_year[parts].sum())
    own = scored.by_part.risk_per_year[parts].sum()
    return float(own + scored.hazards.guarded.risk_per_year[subject.protection])
