"""Gathers a site's jobs and protections of every kind, and what any policy does to them."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from importlib import import_module

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, starts_of, starts_of_sorted
from models.working import Step
from optimizer.assets.columns import StackedTables
from optimizer.assets.evaluator import Evaluator, Figures, Parts
from optimizer.assets.failures import too_many_on_record
from optimizer.assets.findings import Finding
from optimizer.assets.horizon import UNDATED, Dates
from optimizer.assets.jobs import Jobs
from optimizer.assets.lopa import Lopa
from optimizer.assets.observed import at_design_rates
from optimizer.assets.policies import Policies
from optimizer.assets.protections import Outcomes, Protections, sum_by
from optimizer.assets.site_rules import IntervalCap, failures_beside, interval_caps
from optimizer.assets.wording import sentences_joined
from optimizer.kinds.functions.evaluator import FunctionEvaluator
from portfolios.schema import ASSET_TABLES
from portfolios.schema.kinds import STANDALONE_TABLES
from portfolios.schema.outputs import OUTPUTS
from portfolios.site import Site


@dataclass(frozen=True)
class Assessment:
    """Holds the costs and outcomes of some policies.

    Overtime belongs to a schedule, so is not here.
    """

    # For each policy.
    hours_per_year: FloatArray
    spend_per_year: FloatArray
    other_spend_per_year: FloatArray  # its share of that for downtime and replacements
    # For each part that each policy covers, policy by policy.
    policy: IntArray
    part: IntArray
    outcomes: Outcomes

    def take(self, policies: IntArray) -> "Assessment":
        starts = starts_of_sorted(self.policy, len(self.spend_per_year))
        policy, entry = entries_of(starts, policies)
        own = (self.hours_per_year, self.spend_per_year, self.other_spend_per_year)
        hours, spend, other = (each[policies] for each in own)
        return Assessment(hours, spend, other, policy, self.part[entry], self.outcomes.take(entry))

    def dearer_by(self, spend_per_year: FloatArray) -> "Assessment":
        return replace(self, spend_per_year=self.spend_per_year + spend_per_year)

    def total(self, values: FloatArray) -> FloatArray:
        """Return each policy's sum of `values` over its parts."""
        return sum_by(self.policy, values, len(self.spend_per_year))

    def holds(self, condition: BoolArray | np.bool_) -> BoolArray:
        """Return, for each policy, whether the condition is true of all its parts."""
        return np.asarray(self.total(np.asarray(~condition, dtype=float)) == 0)

    @cached_property
    def risk_per_year(self) -> FloatArray:
        """Return each policy's yearly risk, summed over every protection that its job serves."""
        return self.total(self.outcomes.risk_per_year)

    @cached_property
    def cost_per_year(self) -> FloatArray:
        """Return each policy's yearly spend, plus its risks times their disproportion factors."""
        return self.spend_per_year + self.total(self.outcomes.weighted_risk_per_year)


def _standalone_evaluators(site: Site) -> Iterator[Evaluator]:
    """Yield the evaluator of each standalone kind that the site has, found by its table's name."""
    for table in STANDALONE_TABLES:
        if len(site.table(table.name)):
            yield import_module(f"optimizer.kinds.{table.name}").EVALUATOR(site)


class Assets:
    """Holds a site's jobs and protections of every kind, numbered in one sequence.

    An asset is a row of an asset table: a job, a protection, or both. The safety functions are
    numbered first, so their jobs, parts and protections have the same numbers here as in
    `functions`, which has no rows on a site without them.

    `as_today` leaves out measures that only a plan brings in, such as scheduled replacement.
    `like` is the same site as planned, and saves reading it again. Its pins are not taken.
    """

    def __init__(self, site: Site, *, as_today: bool = False, like: "Assets | None" = None) -> None:
        self.site, self.as_today = site, as_today
        # These narrow one plan's options, and are no rule that the judge would hold it to.
        self.requested_caps: list[IntervalCap] = []
        self.functions: FunctionEvaluator = like.functions if like else FunctionEvaluator(site)
        every = like.evaluators if like else [self.functions, *_standalone_evaluators(site)]
        self.evaluators: list[Evaluator] = [
            each.as_today() if as_today else each for each in every if len(each.job_rows)
        ]
        self.jobs: Jobs = like.jobs.unpinned() if like else Jobs(site, self.evaluators)
        self.protections: Protections = (
            like.protections if like else Protections(site, self.evaluators)
        )

        first_job = starts_of(np.array([len(each.job_rows) for each in self.evaluators]))
        first = starts_of(np.array([len(each.rows) for each in self.evaluators]))
        self._first_part = starts_of(np.array([len(each.parts) for each in self.evaluators]))
        self.parts = Parts(
            np.concatenate([e.parts.job + first_job[n] for n, e in enumerate(self.evaluators)]),
            np.concatenate([e.parts.protection + first[n] for n, e in enumerate(self.evaluators)]),
            len(self.jobs),
        )

    @cached_property
    def rows(self) -> StackedTables:
        """Return the rows of every asset table, in the order of plan.csv."""
        return StackedTables([self.site.table(table.name) for table in ASSET_TABLES])

    @cached_property
    def lopa(self) -> Lopa:
        """Return the site's hazards, and its sums for people and society."""
        return Lopa(self.site, self.protections, self.parts, self.evaluators)

    @cached_property
    def too_many_on_record(self) -> "pd.Series[str]":
        """Return, in words, any excess of a job's failures or demands over its design rates."""
        if (designed := at_design_rates(self.site)) is not self.site:
            return Assets(designed).too_many_on_record
        rates = np.concatenate([each.failures_per_hour() for each in self.evaluators])
        return too_many_on_record(self.site, self.jobs, self.protections, self.parts, rates)

    @cached_property
    def failures(self) -> "pd.Series[str]":
        """Return, in words, what each job's records hold against a longer interval, or ""."""
        return sentences_joined(self._own_failures, failures_beside(self.jobs, self.parts))

    @cached_property
    def _own_failures(self) -> "pd.Series[str]":
        own = self.jobs.condition
        found = own.open_failure, own.unproven_repair, own.remarks_in_question()
        return sentences_joined(*found, self.too_many_on_record)

    @cached_property
    def interval_caps(self) -> list[IntervalCap]:
        """Return the caps on intervals that apply on this site."""
        return interval_caps(
            self.jobs,
            self.protections,
            self.parts,
            self.evaluators,
            self._own_failures,
            self.site.import_questions,
        )

    @property
    def planning_caps(self) -> list[IntervalCap]:
        """Return the caps on the planner's options: the site's, then any that were asked for."""
        return [*self.interval_caps, *self.requested_caps]

    @cached_property
    def figure_is_unknown(self) -> BoolArray:
        """Return whether each protection relies on an unknown interval, as in `as_today` alone."""
        unknown = self.jobs.today_is_unknown[self.parts.job] & self.as_today
        return np.bincount(self.parts.protection, unknown, len(self.protections)) > 0

    def assess(self, policies: Policies, outage_share: FloatArray | float = 0.0) -> Assessment:
        """Return the costs and outcomes of any policies.

        `outage_share` is the fraction of each policy's full tests that fall outside a shutdown.
        """
        policy, part = self.parts.of_jobs(policies.job)
        columns = {field.name: np.zeros(len(part)) for field in fields(Figures)}
        for evaluator, where, own in self._by_kind(part, policies.take(policy)):
            found = evaluator.figures_to_judge(own)
            for name, column in columns.items():
                column[where] = getattr(found, name)
        good_practice = columns.pop("good_practice") > 0
        figures = Figures(good_practice=good_practice, **columns)
        other = sum_by(policy, columns["other_spend_per_year"], len(policies))
        spend = self.jobs.testing_spend_per_year(policies, outage_share) + other
        spend += self.jobs.change_spend_per_year(policies)
        spend += self.jobs.overhaul_spend_per_year(policies)
        outcomes = self.protections.outcomes(self.parts.protection[part], figures)
        return Assessment(self.jobs.hours_per_year(policies), spend, other, policy, part, outcomes)

    def each_kind(
        self, policies: Policies, dates: Dates = UNDATED, parts: IntArray | None = None
    ) -> Iterator[tuple[Evaluator, IntArray, Policies, Dates]]:
        """Yield each evaluator with its share of some parts, or of all: their places, policies and
        dates. There is one policy for each job, in order.
        """
        part = np.arange(len(self.parts)) if parts is None else parts
        job = self.parts.job[part]
        for evaluator, where, own in self._by_kind(part, policies.take(job)):
            yield evaluator, where, own, dates.of(job[where])

    @cached_property
    def is_aged(self) -> BoolArray:
        """Return whether each protection is also judged from its real age."""
        return np.concatenate([each.ages.is_aged for each in self.evaluators])

    @cached_property
    def wears_from_a_known_age(self) -> BoolArray:
        """Return whether each protection has events, and a known age that bears on them."""
        wears = np.concatenate([each.ages.a_known_one_matters for each in self.evaluators])
        return np.asarray(wears & (self.protections.measures == "PFDavg"))

    def horizon_means(self, policies: Policies) -> FloatArray:
        """Return the mean from the real age, for each entry that `assess` would give."""
        policy, part = self.parts.of_jobs(policies.job)
        means = np.zeros(len(part))
        for evaluator, where, own in self._by_kind(part, policies.take(policy)):
            means[where] = evaluator.horizon_means(own, UNDATED, evaluator.ages)
        return means

    def horizon_used(self, policies: Policies, dates: Dates, *, as_new: bool = False) -> FloatArray:
        """Return the horizon's share of the target, for each entry that `assess` would give."""
        policy, part = self.parts.of_jobs(policies.job)
        used = np.zeros(len(part))
        for evaluator, where, own in self._by_kind(part, policies.take(policy)):
            ages = evaluator.ages.as_new() if as_new else evaluator.ages
            used[where] = evaluator.at_confidence.horizon_used(own, dates.of(policy[where]), ages)
        return used

    def by_protection(self, of_parts: Outcomes) -> Outcomes:
        """Return each protection's outcomes, given those of every part."""
        return of_parts.summed(self.parts.protection, len(self.protections))

    def sum_of_other_parts(self, of_parts: Outcomes) -> Outcomes:
        """Return, for each part, the summed outcomes of the other parts of its protection."""
        return self.by_protection(of_parts).take(self.parts.protection) - of_parts

    def details(self, policies: Policies, protections: IntArray | None = None) -> pd.DataFrame:
        """Return every kind's own columns by tag, for some protections or all, in their order.

        `policies` has one entry for each job, in order.
        """
        wanted = self._wanted(protections)
        tables = [each.details(own) for each, own in self._of_protections(policies, wanted)]
        if not tables:
            return pd.DataFrame(columns=["dominant", "good_practice", "note"], dtype=str)
        details = pd.concat(tables, ignore_index=True)
        # The month of a replacement is only for the schedule, and is not written.
        if unknown := set(details) - {*OUTPUTS["plan"].names, "replacement_due_month"}:
            raise KeyError(f"plan.csv has no column {unknown}. Declare it in columns.toml.")
        return details.set_axis(self.protections.tags[wanted])

    def doubts(self, policies: Policies, protections: IntArray | None = None) -> list[Finding]:
        """Return the models' doubts about the figures of some protections, or of all."""
        by_kind = self._of_protections(policies, self._wanted(protections))
        return [doubt for each, own in by_kind for doubt in each.doubts(own)]

    def figures(self, part: int, policies: Policies) -> Figures:
        """Return the model's own figures for one part under one policy."""
        evaluator, own = self.evaluator_of(part)
        return evaluator.figures(replace(policies, job=np.array([own])))

    def working(self, part: int, policies: Policies) -> list[Step]:
        """Return one part's equations under one policy, with their numbers put in."""
        evaluator, own = self.evaluator_of(part)
        return list(evaluator.working(replace(policies, job=np.array([own]))))

    def notices(self) -> list[Finding]:
        """Return what the kinds of asset find to act on, whatever the intervals."""
        return [each for evaluator in self.evaluators for each in evaluator.notices()]

    def evaluator_of(self, part: int) -> tuple[Evaluator, int]:
        """Return a part's evaluator, and the part's number within it."""
        kind = int(np.searchsorted(self._first_part, part, side="right")) - 1
        return self.evaluators[kind], part - int(self._first_part[kind])

    def _wanted(self, protections: IntArray | None) -> IntArray:
        return np.arange(len(self.protections)) if protections is None else np.unique(protections)

    def _of_protections(
        self, policies: Policies, protections: IntArray
    ) -> Iterator[tuple[Evaluator, Policies]]:
        """Yield each evaluator, with the policy of each of its parts of these protections."""
        part = self.parts.of_protections(protections)[1]
        for evaluator, _, own in self._by_kind(part, policies.take(self.parts.job[part])):
            yield evaluator, own

    def _by_kind(
        self, part: IntArray, policies: Policies
    ) -> Iterator[tuple[Evaluator, IntArray, Policies]]:
        """Yield each evaluator, the places of its parts in `part`, and its own policies."""
        for kind, evaluator in enumerate(self.evaluators):
            first, end = self._first_part[kind : kind + 2]
            if len(where := np.flatnonzero((part >= first) & (part < end))):
                yield evaluator, where, replace(policies.take(where), job=part[where] - first)
