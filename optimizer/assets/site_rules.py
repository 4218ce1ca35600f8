"""Finds the caps on intervals, such as site rules, that hold whatever the calculations allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from optimizer.assets.evaluator import Evaluator, Parts
from optimizer.assets.findings import FAILURES_ON_RECORD
from optimizer.assets.jobs import Jobs
from optimizer.assets.open_questions import longest_while_open
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import Protections, sum_by
from portfolios.schema.problems import listed

FAILURES = FAILURES_ON_RECORD.obstacle
OPEN_QUESTION = "an open question of the import"
FAILURE_BESIDE = "an open failure in a function that it serves"
LONGEST_STEP = "practice.longest_step"
LONGEST_INTERVAL = "practice.longest_interval_months"

_NEVER_MONTHS = 1e6  # stands in for the gap with no test, so that such policies can be ranked


@dataclass(frozen=True)
class IntervalCap:
    """Holds one rule's longest intervals for each job, which are infinite if it does not apply."""

    name: str
    most_full_months: FloatArray
    most_any_months: FloatArray  # between tests of either kind
    may_withdraw: BoolArray  # a test that is withdrawn does not count as a longer one
    is_practice: bool = False  # one of the site's [practice] settings
    most_overhaul_months: FloatArray | None = None

    def excess(self, policies: Policies) -> FloatArray:
        """Return the fraction by which each policy exceeds the cap, or 0 where it keeps it."""
        job = policies.job
        gaps = np.stack([policies.full_gap_months, policies.any_gap_months])
        gaps = np.where(np.isinf(gaps), np.where(self.may_withdraw[job], 0, _NEVER_MONTHS), gaps)
        caps = np.stack([self.most_full_months[job], self.most_any_months[job]])
        excess = np.maximum(gaps / caps - 1, 0).max(axis=0)
        if self.most_overhaul_months is not None:
            excess += np.maximum(policies.overhaul_months / self.most_overhaul_months[job] - 1, 0)
        return np.asarray(excess)

    def rule(self, policies: Policies, which: int) -> str:
        """Return, in words, the cap that one of the policies exceeds."""
        job, full_months = policies.job[which], policies.full_months[which]
        if (caps := self.most_overhaul_months) is not None and (
            policies.overhaul_months[which] > caps[job]
        ):
            return f"{self.name}: an overhaul at least every {caps[job]:g} months"
        most = self.most_full_months[job]
        if full_months > most or (full_months == NO_TEST and np.isfinite(most)):
            return f"{self.name}: a full test at least every {most:g} months"
        return f"{self.name}: some test at least every {self.most_any_months[job]:g} months"


def interval_caps(
    jobs: Jobs,
    protections: Protections,
    parts: Parts,
    evaluators: Sequence[Evaluator],
    failures: "pd.Series[str]",
    questions: pd.DataFrame,
) -> list[IntervalCap]:
    """Return the caps from each kind's rules, failures on record, open questions and site rules."""
    practice = jobs.settings.practice
    never, unlimited = np.zeros(len(jobs), dtype=bool), np.full(len(jobs), np.inf)
    of_kinds = caps_of_kinds(jobs, evaluators)
    caps = [IntervalCap(name, most, unlimited, never) for name, most in of_kinds]
    if (failed := (failures != "").to_numpy()).any():
        caps.append(no_growth(jobs, failed))
    if (beside := (failures_beside(jobs, parts) != "").to_numpy() & ~failed).any():
        caps.append(replace(no_growth(jobs, beside), name=FAILURE_BESIDE))
    if len(questions):
        caps.append(IntervalCap(OPEN_QUESTION, *longest_while_open(jobs, questions), never))
    if practice.longest_step:
        full, some, overhaul = np.floor(_current_gaps(jobs) * practice.longest_step + 1e-9)
        may_withdraw = _needs_no_test(evaluators)
        caps.append(IntervalCap(LONGEST_STEP, full, some, may_withdraw, True, overhaul))
    if longest := practice.longest_interval_months:
        most = _by_class_and_table(jobs, protections, parts, evaluators, dict(longest))
        caps.append(IntervalCap(LONGEST_INTERVAL, most, unlimited, never, is_practice=True))
    return caps


def failures_beside(jobs: Jobs, parts: Parts) -> "pd.Series[str]":
    """Return, in words, the open failures of other jobs in each job's functions, or ""."""
    is_open = (jobs.condition.open_failure != "").to_numpy()
    failed_beside: dict[int, set[str]] = {}
    for failed, job in zip(*parts.sharing_a_protection(np.flatnonzero(is_open)), strict=True):
        if not is_open[job]:
            failed_beside.setdefault(job, set()).add(jobs.tags[failed])
    texts = [""] * len(jobs)
    for job, tags in failed_beside.items():
        texts[job] = f"A function that it serves has an open failure in {listed(sorted(tags))}."
    return pd.Series(texts, dtype=str)


def no_growth(jobs: Jobs, failed: BoolArray) -> IntervalCap:
    """Return the cap that keeps every interval of the `failed` jobs from growing."""
    full, some, overhaul = np.where(failed, _current_gaps(jobs), np.inf)
    return IntervalCap(FAILURES, full, some, np.zeros(len(jobs), dtype=bool), False, overhaul)


def _current_gaps(jobs: Jobs) -> FloatArray:
    """Return three rows: the months between full tests, any tests and planned overhauls."""
    overhaul = np.where(jobs.overhauls.is_planned, jobs.today.overhaul_months, np.inf)
    return np.stack([jobs.today.full_gap_months, jobs.today.any_gap_months, overhaul])


def caps_of_kinds(jobs: Jobs, evaluators: Sequence[Evaluator]) -> Iterator[tuple[str, FloatArray]]:
    """Yield the name of each cap that a kind of asset sets, and its months for every job."""
    for owner in evaluators:
        for name, months in owner.longest_intervals().items():
            yield name, jobs.stacked(months if each is owner else np.inf for each in evaluators)


def _needs_no_test(evaluators: Sequence[Evaluator]) -> BoolArray:
    """Return, for each job, whether good practice asks for no test in anything that it serves."""
    found = []
    for each in evaluators:
        never = np.full(len(each.parts), NO_TEST)
        faults = np.ones(len(never))
        if each.may_go_untested and len(never):
            faults -= each.figures(Policies(np.arange(len(never)), never, never)).good_practice
        found.append(sum_by(each.parts.job, faults, len(each.job_rows)) == 0)
    return np.concatenate(found)


def _by_class_and_table(
    jobs: Jobs,
    protections: Protections,
    parts: Parts,
    evaluators: Sequence[Evaluator],
    caps: dict[str, int],
) -> FloatArray:
    """Return each job's longest interval in months. A subsystem follows its strictest function."""
    most = jobs.texts("table").map(caps).to_numpy(float, na_value=np.inf, copy=True)
    by_table = protections.stacked(caps.get(each.table.name, np.inf) for each in evaluators)
    by_class = protections.texts("class").map(caps).to_numpy(float, na_value=np.inf)
    np.minimum.at(most, parts.job, np.minimum(by_table, by_class)[parts.protection])
    return np.asarray(most, dtype=float)
