"""Works out the hazards' frequencies and the sums for people and society, under one plan."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, first_least, starts_of_sorted
from optimizer.assets.lopa import Lopa
from optimizer.assets.protections import Outcomes, sum_by
from optimizer.judge.first_gaps import Openings
from optimizer.kinds.site_assets import Assessment, Assets


class Strain(NamedTuple):
    """Holds, for each policy that is tried, the criterion that it takes furthest past its limit."""

    criterion: IntArray  # -1 if it keeps them all
    per_year: FloatArray

    @property
    def keeps_limits(self) -> BoolArray:
        return self.criterion < 0


class Guarded(NamedTuple):
    """Holds what passes each layer. Other layers count the same events, so these do not add up."""

    events_per_year: FloatArray
    risk_per_year: FloatArray
    weighted_risk_per_year: FloatArray


@dataclass(frozen=True)
class HazardRisk:
    """Gives the events and the criteria, from each part's figure as a factor."""

    assets: Assets
    chances: FloatArray

    @classmethod
    def of(cls, assets: Assets, by_part: Outcomes) -> "HazardRisk":
        """Take the parts' outcomes. A figure that is unknown adds no events."""
        chances = assets.lopa.chances(np.arange(len(assets.parts)), by_part)
        return cls(assets, chances * ~assets.figure_is_unknown[assets.parts.protection])

    @property
    def lopa(self) -> Lopa:
        return self.assets.lopa

    @cached_property
    def factors(self) -> FloatArray:
        return self.lopa.factors.values(self.chances)

    @cached_property
    def products(self) -> FloatArray:
        return self.lopa.frequencies.products(self.factors)

    @cached_property
    def events_per_year(self) -> FloatArray:
        return np.asarray(self.lopa.frequencies.weights @ self.products)

    @cached_property
    def per_year(self) -> FloatArray:
        """Return the figure that each criterion limits. The hazards' frequencies come first."""
        return np.asarray(self.lopa.criteria.weights @ self.events_per_year)

    @property
    def known_per_year(self) -> FloatArray:
        """Return the same, but NaN where it rests on a current interval that is unknown."""
        return np.where(self.lopa.relying_on(self.assets.figure_is_unknown), np.nan, self.per_year)

    @property
    def exceeds(self) -> BoolArray:
        return self.per_year > self.lopa.criteria.limit_per_year

    @property
    def risk_per_year(self) -> float:
        """Return the hazards' expected harm a year, which is 0 where risk is not priced."""
        return float(self.lopa.event_costs[0] @ self.events_per_year) if self.lopa else 0.0

    @property
    def weighted_risk_per_year(self) -> float:
        return float(self.lopa.event_costs[1] @ self.events_per_year) if self.lopa else 0.0

    @cached_property
    def layer_pfd(self) -> FloatArray:
        """Return the PFDavg of each protection that is a layer."""
        parts = self.assets.parts
        return np.minimum(sum_by(parts.protection, self.chances, len(self.assets.protections)), 1)

    def while_waiting(self, openings: Openings) -> FloatArray:
        """Return each criterion's worst figure while a first gap is longer than its interval.

        As for a protection, each job counts with its first gap until that ends.
        """
        parts, lopa, worst = self.assets.parts, self.lopa, self.per_year
        counts = lopa.relied_on_by(np.ones(len(worst), dtype=bool))[parts.protection]
        is_long = (openings.is_long | openings.overhaul_is_long)[parts.job] & counts
        if not is_long.any():
            return worst
        first = HazardRisk.of(self.assets, openings.by_part()).chances
        ends = openings.end_months[parts.job]
        for month in np.unique(ends[counts & (ends <= ends[is_long].max())]).tolist():
            then = self.with_chances(np.where(ends >= month, first, self.chances))
            waits = np.bincount(parts.protection, is_long & (ends >= month)) > 0
            worst = np.maximum(worst, then.per_year * lopa.relying_on(waits))
        return worst

    def with_chances(self, chances: FloatArray) -> "HazardRisk":
        return replace(self, chances=chances)

    def without_credit(self, protections: BoolArray, jobs: BoolArray) -> "HazardRisk":
        """Return the risk if these protections and these jobs failed on every demand."""
        parts, own = self.assets.parts, self.assets.protections
        demands = own.numbers("demand_rate_per_year", 1)
        most = np.where(own.is_layer, 1, own.hazards.events(demands))
        of_whole = (protections * most / np.diff(parts.starts))[parts.protection]
        of_job = jobs[parts.job] * most[parts.protection]
        return self.with_chances(np.maximum(self.chances, np.maximum(of_whole, of_job)))

    @cached_property
    def slopes(self) -> sparse.csr_array:
        """Return each event's rise for a unit of each factor."""
        return self.lopa.frequencies.slopes(self.factors)

    def worth_of_parts(self, of_events: FloatArray) -> FloatArray:
        """Return the rise in a weighted sum of the events, for a unit of each part's figure."""
        return self.lopa.factors.shared_out(of_events @ self.slopes, len(self.chances))

    @cached_property
    def of_scenarios(self) -> FloatArray:
        """Return how often each cause becomes its hazard."""
        return self.lopa.of_scenarios.at(self.factors)

    @cached_property
    def guarded(self) -> Guarded:
        """Return, for each protection, the totals of the causes that it is credited against."""
        lopa, (scenario, layer) = self.lopa, self.lopa.guards
        events, hazard = self.of_scenarios[scenario], lopa.hazard_of_scenario[scenario]
        figures = (events, *(events * cost[hazard] for cost in lopa.event_costs))
        return Guarded(*(sum_by(layer, each, len(lopa.protections)) for each in figures))

    def priced(self, jobs: IntArray, found: Assessment) -> Assessment:
        """Return the assessment of some policies, with the hazards' risk that passes through each.

        That is the risk of the cut sets that hold its job, with every other job as it is. So the
        difference between two policies of one job is exact, but no sum over several jobs is.
        """
        if not (self.lopa and self.lopa.event_costs[0].any()):
            return found
        factors, outcomes = self.lopa.factors, found.outcomes
        policy, factor, value = factors.under(jobs, self.lopa.chances(found.part, outcomes))
        pair, member = entries_of(factors.starts, factor)
        entry = factors.entries(jobs, policy[pair], factors.part[member])
        value = value / np.diff(factors.starts)[factor]  # a factor's parts share its risk equally
        plain, weighted = (
            sum_by(entry, ((cost @ self.slopes)[factor] * value)[pair], len(found.part))
            for cost in self.lopa.event_costs
        )
        outcomes = replace(
            outcomes,
            risk_per_year=outcomes.risk_per_year + plain,
            weighted_risk_per_year=outcomes.weighted_risk_per_year + weighted,
        )
        return replace(found, outcomes=outcomes)

    def changes(self, jobs: IntArray, chances: FloatArray) -> sparse.csr_array:
        """Return what each policy, tried alone, adds to each criterion's figure.

        `chances` has a figure for each part of each policy's job.
        """
        policy, factor, value = self.lopa.factors.under(jobs, chances)
        shape = len(jobs), len(self.factors)
        rises = sparse.csr_array((value - self.factors[factor], (policy, factor)), shape)
        return sparse.csr_array(rises @ (self.lopa.criteria.weights @ self.slopes).T)

    def strain(self, jobs: IntArray, found: Assessment) -> Strain:
        """Return the criterion that each policy, tried alone, takes past its limit or further."""
        strain = Strain(np.full(len(jobs), -1), np.zeros(len(jobs)))
        if not self.lopa:
            return strain
        added = self.changes(jobs, self.lopa.chances(found.part, found.outcomes)).tocoo()
        policy, criterion = added.coords
        now, limit = self.per_year[criterion], self.lopa.criteria.limit_per_year[criterion]
        over = np.flatnonzero(now + added.data > np.maximum(limit, now * (1 + 1e-9)))
        if len(over):
            tried, place = np.unique(policy[over], return_inverse=True)
            worst = over[
                first_least(-((now + added.data) / limit)[over], starts_of_sorted(place, 0))
            ]
            strain.criterion[tried], strain.per_year[tried] = (
                criterion[worst],
                (now + added.data)[worst],
            )
        return strain
