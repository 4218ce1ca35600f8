"""Joins a site's hazards to its jobs, as sums of products of the tests' PFDavg.

An *event* is a hazard, or the harm of an asset that stands alone and counts in a sum for people or
society. A *factor* is one job's PFDavg in some layers, or its events a year in such an asset. No
product has two factors of one job, so every sum is linear in what any one job does.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from math import prod

import numpy as np
import pandas as pd
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from models.cut_sets import cut_sets, timing_factor
from models.product_sums import ProductSums
from models.ragged import entries_of, starts_of, starts_of_sorted
from optimizer.assets.evaluator import Evaluator, Parts
from optimizer.assets.protections import Outcomes, Protections, sum_by
from optimizer.hazards.criteria import site_criteria
from optimizer.hazards.risk import SOCIETAL_DEATHS, Hazards
from portfolios.schema.scenarios import Layer, Scenario, scenarios_of
from portfolios.site import Site


class Defences:
    """Lists the cut sets of any sets of layers, each set once, and numbers their factors."""

    def __init__(self, lopa: "Lopa") -> None:
        self._lopa, self._found = lopa, dict[tuple[str, ...], range]()
        self._factor_of: dict[tuple[int, ...], int] = {}
        self.products: list[tuple[int, ...]] = []
        self.timing_factors: list[float] = []
        self._growth: list[float] = []

    @property
    def factors(self) -> list[tuple[int, ...]]:
        """Return the parts of each factor. The greatest of their figures counts."""
        return list(self._factor_of)

    def of(self, layers: Iterable[Layer]) -> range:
        """Return the numbers of the products that make up the chance that all these layers fail."""
        tags = tuple(sorted(each.name for each in layers if each.tests))
        if tags not in self._found:
            jobs = [self._lopa.parts_by_job(tag) for tag in tags]
            factor = {
                job: self._factor(tuple(own[job] for own in jobs if job in own))
                for job in dict.fromkeys(chain.from_iterable(jobs))
            }
            self._found[tags] = self._added(cut_sets([[factor[j] for j in own] for own in jobs]))
        return self._found[tags]

    def alone(self, tag: str) -> range:
        """Return the numbers of the products that make up the events of one asset."""
        parts = self._lopa.parts_by_job(tag).values()
        return self._added([(self._factor((part,)),) for part in parts])

    def sums(self, weights: Iterable[tuple[int, range, float]], count: int) -> ProductSums:
        """Return so many sums of these runs of products, each product with its timing factor."""
        runs = list(weights)
        plain = ProductSums.of(self.products, runs, (count, len(self._factor_of)))
        plain.weights.data *= np.array(self.timing_factors)[plain.weights.indices]
        return plain

    def _factor(self, parts: tuple[int, ...]) -> int:
        if parts not in self._factor_of:
            self._factor_of[parts] = len(self._factor_of)
            self._growth.append(max(self._lopa.growth[part] for part in parts))
        return self._factor_of[parts]

    def _added(self, products: list[tuple[int, ...]]) -> range:
        allows = self._lopa.site.settings.lopa.timing_factor
        self.timing_factors += [
            timing_factor([self._growth[each] for each in own]) if allows else 1.0
            for own in products
        ]
        self.products += products
        return range(len(self.products) - len(products), len(self.products))


class Factors:
    """Gives the values of some factors, each of which is the greatest of one job's parts."""

    def __init__(self, factors: Sequence[tuple[int, ...]], parts: Parts) -> None:
        self._parts = parts
        self.part = np.fromiter(chain.from_iterable(factors), np.int64)
        self.starts = starts_of(np.fromiter(map(len, factors), np.int64))
        self.job: IntArray = parts.job[self.part[self.starts[:-1]]]

    def __len__(self) -> int:
        return len(self.job)

    def values(self, of_parts: FloatArray) -> FloatArray:
        return np.maximum.reduceat(of_parts[self.part], self.starts[:-1])

    def shared_out(self, amounts: FloatArray, parts: int) -> FloatArray:
        """Return each part's equal share of the amounts of its factors."""
        sizes = np.diff(self.starts)
        return sum_by(self.part, (amounts / sizes).repeat(sizes), parts)

    def under(
        self, jobs: IntArray, of_entries: FloatArray
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """Return three arrays for the factors of some policies: the policy, the factor, its value.

        `of_entries` has a figure for each part of each policy's job, as `Parts.of_jobs` lists them.
        """
        policy, factor = self.of_jobs(jobs)
        pair, member = entries_of(self.starts, factor)
        figures = of_entries[self.entries(jobs, policy[pair], self.part[member])]
        return policy, factor, np.maximum.reduceat(figures, starts_of_sorted(pair, 0)[:-1])

    def of_jobs(self, jobs: IntArray) -> tuple[IntArray, IntArray]:
        """Return two arrays for the factors of these jobs: its index in `jobs`, and itself."""
        order, starts = self._by_job
        position, place = entries_of(starts, jobs)
        return position, order[place]

    def entries(self, jobs: IntArray, policy: IntArray, part: IntArray) -> IntArray:
        """Return where these parts of these policies stand among the entries of all of `jobs`."""
        place, counts = self._places
        return np.asarray(starts_of(counts[jobs])[policy] + place[part])

    @cached_property
    def _by_job(self) -> tuple[IntArray, IntArray]:
        return np.argsort(self.job, kind="stable"), starts_of_sorted(
            self.job, self._parts.job_count
        )

    @cached_property
    def _places(self) -> tuple[IntArray, IntArray]:
        """Return each part's place among those of its job, and each job's number of parts."""
        job, part = self._parts.of_jobs(np.arange(self._parts.job_count))
        counts, place = np.bincount(job, minlength=self._parts.job_count), np.empty_like(part)
        place[part] = np.arange(len(part)) - starts_of(counts)[job]
        return place, counts


class Lopa:
    """Holds a site's events and criteria, and the sums that give them from the parts' figures."""

    def __init__(
        self, site: Site, protections: Protections, parts: Parts, evaluators: Sequence[Evaluator]
    ) -> None:
        self.site, self.protections, self.parts = site, protections, parts
        self._evaluators, self.scenarios = evaluators, scenarios_of(site)
        self.names = pd.Index(site.hazards["hazard"])
        self.hazard_of_scenario = self.names.get_indexer(pd.Index(site.causes["hazard"])).astype(
            np.int64
        )
        deaths = protections.numbers("deaths", 0)
        is_summed = protections.tags.isin(site.people["hazard"]) | (deaths >= SOCIETAL_DEATHS)
        self.alone = np.flatnonzero(is_summed & ~protections.is_layer)
        self.events = self.names.append(protections.tags[self.alone])
        of_hazards = site.hazards["deaths"].to_numpy(float, na_value=0)
        self.criteria = site_criteria(site, self.events, np.append(of_hazards, deaths[self.alone]))

        self.defences = Defences(self)
        runs = [
            (hazard, self.defences.of(each.layers), unguarded_per_year(each))
            for hazard, each in zip(self.hazard_of_scenario, self.scenarios, strict=True)
        ]
        first = len(self.names)
        runs += [
            (first + n, self.defences.alone(tag), 1.0) for n, tag in enumerate(self.events[first:])
        ]
        self.frequencies = self.defences.sums(runs, len(self.events))
        self.factors = Factors(self.defences.factors, parts)

    @cached_property
    def of_scenarios(self) -> ProductSums:
        """Return the sums that give each cause's share of its hazard's frequency."""
        runs = (
            (number, self.defences.of(each.layers), unguarded_per_year(each))
            for number, each in enumerate(self.scenarios)
        )
        return self.defences.sums(runs, len(self.scenarios))

    @cached_property
    def guards(self) -> tuple[IntArray, IntArray]:
        """Return two arrays that pair each scenario with each tested layer that it credits."""
        pairs = [
            (number, self.number(layer.name))
            for number, each in enumerate(self.scenarios)
            for layer in each.tested
        ]
        scenario, layer = np.array(pairs, np.int64).reshape(-1, 2).T
        return scenario, layer

    def __bool__(self) -> bool:
        """Return whether anything spans several assets."""
        return bool(len(self.events))

    @cached_property
    def harm(self) -> Hazards:
        """Return the cost of one event of each hazard, and its disproportion factor."""
        return Hazards([self.site.hazards], self.site.settings)

    @cached_property
    def event_costs(self) -> tuple[FloatArray, FloatArray]:
        """Return what one of each event adds to the site's risk, and to its weighted risk.

        An asset that stands alone adds nothing, since it carries its own risk.
        """
        cost, nothing = self.harm.event_cost * self.protections.is_priced, np.zeros(len(self.alone))
        return np.append(cost, nothing), np.append(cost * self.harm.disproportion, nothing)

    @cached_property
    def sums(self) -> ProductSums:
        """Return the sums that the criteria limit."""
        return self.frequencies.combined(self.criteria.weights)

    @cached_property
    def growth(self) -> list[float]:
        """Return the power of the time since its test by which each part's PFD grows."""
        return list(np.concatenate([each.growth_powers() for each in self._evaluators]).tolist())

    def number(self, tag: str) -> int:
        """Return the number of the protection with this tag."""
        return self._numbers[tag]

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {tag: place for place, tag in enumerate(self.protections.tags.tolist())}

    def parts_by_job(self, tag: str) -> dict[int, int]:
        first, end = self.parts.starts[self.number(tag) : self.number(tag) + 2].tolist()
        return dict(zip(self.parts.job[first:end].tolist(), range(first, end), strict=True))

    def chances(self, part: IntArray, outcomes: Outcomes) -> FloatArray:
        """Return each entry's figure as a factor: a layer's PFDavg, or else its events a year."""
        own = self.parts.protection[part]
        events = self.protections.hazards.events(outcomes.failures_per_year, own)
        return np.where(self.protections.is_layer[own], self.as_pfd(own, outcomes.value), events)

    def as_pfd(self, protection: IntArray, figure: FloatArray) -> FloatArray:
        """Return the chance that each layer fails on demand, given its PFDavg or its readiness."""
        return np.where(self._is_readiness[protection], 1 - figure, figure)

    @cached_property
    def _is_readiness(self) -> BoolArray:
        return np.asarray(self.protections.measures == "readiness")

    @cached_property
    def members(self) -> sparse.csr_array:
        """Return a matrix of criterion by protection, with 1 where the criterion relies on it."""
        scenario, layer = self.guards
        alone = np.arange(len(self.names), len(self.events))
        cells = np.append(self.hazard_of_scenario[scenario], alone), np.append(layer, self.alone)
        shape = len(self.events), len(self.protections)
        of_events = sparse.csr_array((np.ones(len(cells[0])), cells), shape)
        found = sparse.csr_array(self.criteria.weights @ of_events)
        found.data[:] = 1
        found.sort_indices()
        return found

    def members_of(self, criterion: int) -> IntArray:
        """Return the protections that a criterion relies on."""
        first, end = self.members.indptr[criterion : criterion + 2]
        return np.asarray(self.members.indices[first:end], np.int64)

    def relying_on(self, protections: BoolArray) -> BoolArray:
        """Mark the criteria that rely on any of these protections."""
        return np.asarray(self.members @ protections.astype(float) > 0)

    def relied_on_by(self, criteria: BoolArray) -> BoolArray:
        """Mark the protections that any of these criteria relies on."""
        return np.asarray(criteria.astype(float) @ self.members > 0)

    def criteria_of(self, protections: IntArray) -> IntArray:
        """Return the criteria that rely on any of these protections."""
        return np.unique(self.with_criteria(protections)[1])

    def with_criteria(self, protections: IntArray) -> tuple[IntArray, IntArray]:
        """Return two arrays for their criteria: each one's index in `protections`, and itself."""
        columns = self._by_protection
        position, entries = entries_of(columns.indptr.astype(np.int64), protections)
        return position, columns.indices[entries].astype(np.int64)

    @cached_property
    def _by_protection(self) -> sparse.csc_array:
        return sparse.csc_array(self.members)

    def with_fellows(self, protections: IntArray) -> IntArray:
        """Return these protections, and all that share a criterion with one of them."""
        entries = entries_of(self.members.indptr.astype(np.int64), self.criteria_of(protections))[1]
        return np.union1d(protections, self.members.indices[entries])

    def plain_sums(self, *, with_defeated: bool) -> ProductSums:
        """Return each hazard's frequency as a LOPA sheet gives it, from its layers' PFDavg."""
        products = [
            [self.number(own.name) for own in (*each.tested, *each.defeated * with_defeated)]
            for each in self.scenarios
        ]
        runs = (
            (hazard, range(n, n + 1), unguarded_per_year(self.scenarios[n]))
            for n, hazard in enumerate(self.hazard_of_scenario)
        )
        return ProductSums.of(products, runs, (len(self.names), len(self.protections)))


def unguarded_per_year(scenario: Scenario) -> float:
    """Return how often a cause would become its hazard if every tested layer failed."""
    fixed = prod(each.fixed_pfd for each in scenario.layers)
    return scenario.frequency_per_year * scenario.probability * fixed
