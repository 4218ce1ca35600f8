"""Calculates each asset's figure over time, and its cost against interval, for charts."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.arrays import FloatArray, IntArray
from models.ragged import first_least, starts_of_sorted
from optimizer.candidates.options import find_candidates
from optimizer.judge.score import Score

_JUST_BEFORE_MONTHS = 1e-4
_LONGEST_STEP_MONTHS = 24


@dataclass(frozen=True)
class CostCurves:
    """Holds each job's yearly cost at each full interval.

    The cost is that of the cheapest policy that meets every target, or else of the cheapest.
    """

    tags: pd.Index  # of the jobs
    starts: IntArray  # where each job's intervals begin in the arrays below
    full_months: IntArray
    cost_per_year: FloatArray
    meets_target: np.ndarray


def part_over_time(
    scored: Score, part: int, fulls: ArrayLike, partials: ArrayLike, months: FloatArray
) -> FloatArray:
    """Return a part's figure at each instant, given the months of its coming tests.

    With no last test on record, its job is taken as untested for a whole mission.
    """
    jobs, job = scored.assets.jobs, scored.assets.parts.job[part]
    is_known = np.isfinite(jobs.last_full[job])
    last = jobs.last_full[job] if is_known else -jobs.settings.mission_months
    full_tests = np.append(float(last), np.extract(np.greater(fulls, last), fulls))
    partial_tests = np.append(float(max(jobs.last_any[job], last)), partials)
    return scored.over_time(part, full_tests, partial_tests, months)


class Curves:
    """Calculates the curves of a scored plan, for assets that are named by their tags."""

    def __init__(self, scored: Score) -> None:
        self._scored = scored
        self._assets, self._tests, jobs = scored.assets, scored.schedule, scored.assets.jobs
        self._test_starts = starts_of_sorted(self._tests.job, len(jobs))
        horizon = jobs.settings.horizon_months
        self._steps = {*range(0, horizon, _LONGEST_STEP_MONTHS), horizon}
        self._job_of = _numbered(jobs.tags)
        self._protection_of = _numbered(scored.assets.protections.tags)

    @cached_property
    def costs(self) -> CostCurves:
        """Return each job's cost against its interval, with every other job as planned."""
        candidates, jobs = find_candidates(self._assets), self._assets.jobs
        job = candidates.policies.job
        found = self._scored.priced(candidates.policies, candidates.assessment)
        full = candidates.policies.full_months
        cost = found.cost_per_year
        meets = found.holds(self._scored.trial_of(found).whole.meets_target)
        meets &= self._scored.hazards.strain(job, found).keeps_limits
        pair = job * (full.max(initial=0) + 1) + full
        order = np.argsort(pair, kind="stable")
        is_first = np.diff(pair[order], prepend=-1) > 0
        firsts = np.flatnonzero(is_first)
        any_meets = np.logical_or.reduceat(meets[order], firsts)[np.cumsum(is_first) - 1]
        rank = np.where(meets[order] == any_meets, cost[order], np.inf)
        best = order[first_least(rank, np.append(firsts, len(order)))]
        starts = starts_of_sorted(job[best], len(jobs))
        return CostCurves(jobs.tags, starts, full[best], cost[best], meets[best])

    def tests(self, tag: str) -> tuple[IntArray, IntArray]:
        """Return the months of an asset's own full tests, and of its own partial tests."""
        return self._tests_of(self._job_of.get(tag))

    def over_time(self, tag: str) -> tuple[FloatArray, FloatArray]:
        """Return the months just before and after each test, and the asset's figure at each."""
        job_of = {part: self._assets.parts.job[part] for part in self._parts_of(tag)}
        dates = {part: self._tests_of(job) for part, job in job_of.items()}
        tests = {month for own in dates.values() for months in own for month in months.tolist()}
        tests.update(*(self._scored.counted_overhauls.of(job).tolist() for job in job_of.values()))
        before = [month - _JUST_BEFORE_MONTHS for month in tests if month > 0]
        months = np.array(sorted({*self._steps, *tests, *before}), dtype=float)
        figures = np.zeros(len(months))
        for part, own in dates.items():
            figures += part_over_time(self._scored, part, *own, months)
        return months, np.minimum(figures, 1)

    def _parts_of(self, tag: str) -> Iterable[int]:
        """Return the parts to add up: all those of a protection, or a subsystem's largest."""
        parts = self._assets.parts
        if (protection := self._protection_of.get(tag)) is not None:
            return range(*parts.starts[protection : protection + 2])
        if tag not in self._job_of:
            return ()
        own = parts.of_jobs(np.array([self._job_of[tag]]))[1]
        return list(own[np.argsort(self._scored.by_part.summed_value[own])[-1:]].tolist())

    def _tests_of(self, job: int | None) -> tuple[IntArray, IntArray]:
        rows = slice(0) if job is None else slice(*self._test_starts[job : job + 2])
        month, is_full = self._tests.month[rows], self._tests.is_full[rows]
        return month[is_full], month[~is_full]


def _numbered(tags: pd.Index) -> dict[str, int]:
    return dict(zip(tags.tolist(), range(len(tags)), strict=True))
