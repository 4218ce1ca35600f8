"""Defines the one interface between an asset kind and the rest of the optimiser.

A *job* is what is tested: it has intervals, dates, a crew and a spend. A *protection* is what has
a figure, a target and a risk. A *part* is the piece of one protection that one job covers. A relief
valve is one of each; a subsystem is a job that covers a part of every function that it serves.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, starts_of_sorted
from models.working import Step
from optimizer.assets.ages import Ages, Service
from optimizer.assets.condition import Condition
from optimizer.assets.findings import Finding
from optimizer.assets.history import months_on_record
from optimizer.assets.horizon import UNDATED, Dates, LastWork, Moments, moments
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.rate_spreads import RateSpreads, has_generic_rate
from portfolios.changes.variants import unchecked_variant, with_rates_times
from portfolios.schema.columns import Role
from portfolios.schema.common import ERROR_FACTOR
from portfolios.schema.table import AssetTable
from portfolios.site import Site

Uses = tuple[FloatArray, FloatArray | float]  # the fractions used of the target and the PFH limit

# The project's own estimate for a second channel. It is favourable, since it sets an upper limit.
NEW_CHANNEL_BETA = 0.05
EARLIER_OVERHAUL = "an overhaul after half of the life that the figures take"


@dataclass(frozen=True)
class Parts:
    """Holds the job and the protection of each part, sorted by protection.

    Every protection has at least one part. A subsystem that no function uses covers none.
    """

    job: IntArray
    protection: IntArray
    job_count: int

    def __len__(self) -> int:
        return len(self.job)

    def of_jobs(self, jobs: IntArray) -> tuple[IntArray, IntArray]:
        """Return two arrays for the parts of these jobs: each one's index in `jobs`, and itself."""
        position, place = entries_of(self._job_starts, jobs)
        return position, self._by_job[place]

    def of_protections(self, protections: IntArray) -> tuple[IntArray, IntArray]:
        """Return the same two arrays as `of_jobs`, for the parts of these protections."""
        return entries_of(self.starts, protections)

    def sharing_a_protection(self, jobs: IntArray) -> tuple[IntArray, IntArray]:
        """Return two arrays that pair these jobs with every job of the protections they serve."""
        position, part = self.of_jobs(jobs)
        pair, other = self.of_protections(self.protection[part])
        return jobs[position[pair]], self.job[other]

    @cached_property
    def starts(self) -> IntArray:
        """Return the number of each protection's first part, and then the count of all parts."""
        return starts_of_sorted(self.protection, 0)

    @cached_property
    def _job_starts(self) -> IntArray:
        return starts_of_sorted(self.job, self.job_count)

    @cached_property
    def _by_job(self) -> IntArray:
        return np.argsort(self.job, kind="stable")


@dataclass(frozen=True)
class Figures:
    """Holds a model's results for some parts, each under a policy.

    A protection's are its parts' sums.
    """

    value: FloatArray  # PFDavg, probability of failure or readiness
    target_used: FloatArray  # the share of its limit that `value` takes: above 1 misses, 0 if none
    good_practice: BoolArray  # the tests that this kind and class must have, whatever the figure
    failures_per_year: FloatArray  # failed demands, or failures that need no demand
    leaks_per_year: FloatArray | float = 0.0  # caused by testing
    other_spend_per_year: FloatArray | float = 0.0  # downtime and replacements
    pfh_limit_used: FloatArray | float = 0.0
    horizon_used: FloatArray | float = 0.0  # of its target, from its real age; 0 if that is unknown


@dataclass(frozen=True)
class BlankAssumption:
    """Holds what a model assumes for a blank column, and the same model on a worse assumption."""

    column: str
    rows: int
    words: str  # says what is assumed
    otherwise: str  # says what the worse assumption is, after "If"
    worse: "Evaluator"


class Evaluator(ABC):
    """Models one kind of asset. It is cheap to build, and calculates only when asked.

    Unless a kind says otherwise, each row of its table is one job, one protection and one part.
    """

    table: ClassVar[AssetTable]
    may_go_untested: ClassVar[bool] = False  # is a policy with no full test worth considering?
    horizon_words: ClassVar[str] = "the plan's years"  # what `horizon_means` averages over
    why_no_horizon_mean: ClassVar[str] = ""  # for a kind that never has one
    renewal_advice: ClassVar[str] = "Overhaul or replace it, and record that."

    def __init__(self, site: Site) -> None:
        self.site = site
        self.rows: pd.DataFrame = site.table(self.table.name)  # its protections
        each = np.arange(len(self.rows))
        self.parts = Parts(each, each, len(each))

    @cached_property
    def job_rows(self) -> pd.DataFrame:
        """Return the table of its jobs, with each one's `table` and `asset_kind`."""
        return self.rows.assign(table=self.table.name, asset_kind=self.table.kind)

    @cached_property
    def condition(self) -> Condition:
        """Return what the records say of its jobs."""
        return Condition(self.site, self.job_rows["tag"])

    def targets(self) -> FloatArray:
        """Return each protection's limit on its figure, or NaN where it has none."""
        return self.rows[self.table.target].to_numpy(float)

    @abstractmethod
    def figures(self, policies: Policies) -> Figures:
        """Return the figures of any whole-month intervals. They are finite even with no test."""

    @abstractmethod
    def details(self, policies: Policies) -> pd.DataFrame:
        """Return this kind's own columns of plan.csv, with a row for each protection.

        `policies` holds all the parts of some protections, in order. Three text columns are always
        there: `dominant` (the element or input that drives the figure), `good_practice` (the rule
        that binds it, or "") and `note` (what a reader must know to trust the figure, or "").
        """

    @abstractmethod
    def working(self, policies: Policies) -> Iterable[Step]:
        """Return the equations of one part under one policy, with their numbers put in."""

    @abstractmethod
    def over_time(
        self, part: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """Return the part's figure at each instant of `months`, given the dates of its tests.

        All times are months from the plan's start. `full_tests` is sorted and begins with the
        last full test before the first instant. At a test's own instant the test has been done.
        """

    def figures_to_judge(self, policies: Policies) -> Figures:
        """Return the figures, with the limits used at the site's confidence and from real ages."""
        found, cautious = self.figures(policies), self.at_confidence
        if cautious is not self:
            target_used, pfh_limit_used = cautious.limits_used(policies)
            found = replace(found, target_used=target_used, pfh_limit_used=pfh_limit_used)
        return replace(found, horizon_used=cautious.horizon_used(policies))

    def limits_used(self, policies: Policies) -> Uses:
        found = self.figures(policies)
        return found.target_used, found.pfh_limit_used

    def service(self, renewed: "pd.Series[pd.Timestamp]") -> Service:
        """Return each job's time in service, given the dates of renewal in its own row."""
        intervals = self.job_rows["current_interval_months"].to_numpy(float)
        return self.condition.service(months_on_record(renewed, self.site), intervals)

    @cached_property
    def ages(self) -> Ages:
        """Return the ages of its devices. A kind that knows of any has `horizon_means` too."""
        never, unknown = np.zeros(len(self.rows), dtype=bool), np.full(len(self.rows), np.nan)
        return Ages(self.protection_of_devices, never, unknown, never, never, unknown)

    def horizon_means(self, policies: Policies, dates: Dates, ages: Ages) -> FloatArray:
        """Return each part's mean figure over the horizon, with only the scheduled renewals."""
        return np.full(len(policies), np.nan)

    def horizon_used(
        self, policies: Policies, dates: Dates = UNDATED, ages: Ages | None = None
    ) -> FloatArray:
        """Return the share of its target that each part's mean takes, or 0 if no age is known."""
        ages, used = ages or self.ages, np.zeros(len(policies))
        is_judged = (ages.is_aged & self._has_target)[self.parts.protection[policies.job]]
        if len(own := np.flatnonzero(is_judged)):
            means = self.horizon_means(policies.take(own), dates.of(own), ages)
            used[own] = self.share_of_target(policies.job[own], means)
        return used

    def share_of_target(self, parts: IntArray, figures: FloatArray) -> FloatArray:
        return figures / self.targets()[self.parts.protection[parts]]

    def moments(self, policies: Policies, dates: Dates, nodes: int) -> Moments:
        """Return the instants at which to sample each part's figure, for its mean."""
        last = LastWork._make(each[policies.job] for each in self._last_work)
        return moments(policies, dates, last, self.site.settings.horizon_months, nodes)

    @cached_property
    def _last_work(self) -> LastWork:
        full, partial = self.last_full_tests(), self.last_partial_tests()
        oldest = np.maximum.reduceat(self.ages.months, self.first_devices)
        return LastWork(np.fmax(full, partial)[self.parts.job], full[self.parts.job], -oldest)

    @cached_property
    def _has_target(self) -> BoolArray:
        return ~np.isnan(self.targets())

    @property
    def first_devices(self) -> IntArray:
        """Return the number of each part's first device. A device has rates and an age."""
        return np.arange(len(self.parts))

    @property
    def protection_of_devices(self) -> IntArray:
        return self.parts.protection

    @cached_property
    def rate_spreads(self) -> RateSpreads | None:
        """Return the spread of each device's rates, or None if its table has no such column."""
        if ERROR_FACTOR.name not in self.rows:
            return None
        stated = self.rows[ERROR_FACTOR.name].to_numpy(float)
        return RateSpreads(stated, has_generic_rate(self.rows, self.table))

    @cached_property
    def confidence_multiples(self) -> FloatArray | None:
        """Return the factor on each device's rates at the site's confidence, if one applies."""
        confidence = self.site.settings.practice.confidence
        if confidence is None or self.rate_spreads is None:
            return None
        return self.rate_spreads.multiples_at(confidence)

    @property
    def at_confidence(self) -> "Evaluator":
        """Return the evaluator with the rates at which every target must hold."""
        return self._with_cautious_rates or self

    @cached_property
    def _with_cautious_rates(self) -> "Evaluator | None":
        multiples = self.confidence_multiples
        return None if multiples is None else self.with_rates_times(multiples)

    def with_rates_times(self, factors: FloatArray) -> "Evaluator":
        """Return an evaluator of figures and means, with each device's rates multiplied."""
        table = {self.table.name: with_rates_times(self.rows, self.table, factors)}
        return self.with_rates_of(unchecked_variant(self.site, **table))

    def greatest_rate_factors(self, policies: Policies) -> FloatArray | None:
        """Return the factor on each one's rate that takes it to its target, if a formula has it."""
        return None

    def with_rates_of(self, site: Site) -> "Evaluator":
        """Return the evaluator of a site that differs only in its failure or corrosion rates."""
        return type(self)(site)

    def as_today(self) -> "Evaluator":
        """Return the evaluator without the measures that only a plan brings in."""
        return self

    def last_full_tests(self) -> FloatArray:
        """Return the month of each job's last full test, or NaN where it is unknown."""
        recorded = self.condition.last_full_test
        return np.fmax(months_on_record(self.job_rows["last_test"], self.site), recorded)

    def last_partial_tests(self) -> FloatArray:
        """Return the month of each job's last partial test, or NaN where none is on record."""
        return np.full(len(self.job_rows), np.nan)

    def failures_per_hour(self) -> FloatArray:
        """Return each part's rate of failures that tests should find, or NaN if it has none."""
        rates = self.table.names_with(Role.FAILURE_RATE)
        return self.rows[rates[0]].to_numpy(float) if rates else np.full(len(self.parts), np.nan)

    @cached_property
    def needs_a_visit_now(self) -> BoolArray:
        """Mark the jobs whose figures rely on a full test in the plan's first month."""
        return np.zeros(len(self.job_rows), dtype=bool)

    def growth_powers(self) -> FloatArray:
        """Return the power of the time since its test by which each part's PFD grows at most."""
        return np.ones(len(self.parts))

    def longest_intervals(self) -> dict[str, FloatArray]:
        """Return this kind's own caps on each job's full interval, in months, by their names."""
        return {}

    def notices(self) -> Iterable[Finding]:
        """Return the problems that its protections have whatever their intervals."""
        return ()

    def blank_assumptions(self) -> Iterable[BlankAssumption]:
        """Return the assumptions that the model makes for blank cells and that may be unsafe."""
        return ()

    def doubts(self, policies: Policies) -> Iterable[Finding]:
        """Return the doubts that depend on the intervals. `policies` is as for `details`."""
        return ()

    def improvements(self, policies: Policies) -> Iterable[tuple[str, Figures]]:
        """Return the usual engineering changes to one job, in words, with the figures after each.

        `policies` has the job's policy for each of its parts.
        """
        return ()

    def full_interval_months(self, policies: Policies) -> FloatArray:
        """Return each policy's full-test interval, which is the mission where it has no test."""
        full = policies.full_months
        return np.where(full == NO_TEST, self.site.settings.mission_months, full).astype(float)
