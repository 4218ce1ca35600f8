"""Defines the one interface between an asset kind and the rest of the optimiser.

A *job* is what is tested: it has intervals, dates, a crew and a spend. A *protection* is what has
a figure, a target and a risk. A *part* is the piece of one protection that one job covers. A relief
valve is one of each; a subsystem is a job that covers a part of every function that it serves.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, starts_of_sorted
from models.working import Step
from optimizer.assets.condition import Condition
from optimizer.assets.findings import Finding
from optimizer.assets.history import months_on_record
from optimizer.assets.policies import NO_TEST, Policies
from portfolios.changes.variants import unchecked_variant, with_rates_times
from portfolios.schema.columns import Role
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

    def target_used_at(self, factors: FloatArray, policies: Policies) -> Uses:
        """Return the shares of its limits that each part would use with its rates multiplied.

        There is one factor and one policy for each part.
        """
        table = {self.table.name: with_rates_times(self.rows, self.table, factors)}
        found = self.with_rates_of(unchecked_variant(self.site, **table)).figures(policies)
        return found.target_used, found.pfh_limit_used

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
