"""Each asset's ALARP verdict: its blocking issues, and what its case still lacks."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, IntArray
from models.ragged import starts_of_sorted
from optimizer.assets.findings import (
    INTERVAL_UNKNOWN,
    LAST_TEST_UNKNOWN,
    LONG_OVERDUE,
    NO_SHUTDOWN_FOR_OVERHAUL,
    NO_SHUTDOWN_FOR_TEST,
    OVERHAUL_IN_BYPASS,
    PAST_USEFUL_LIFE,
    FindingKind,
    of_kind,
)
from optimizer.assurance.alarp.options import Option, SaferPolicies, proposed_measures
from optimizer.assurance.alarp.requirements import justifications_by_tag, missing_inputs
from optimizer.candidates.overhauls import Overhauls
from optimizer.judge.score import Score
from optimizer.results.interval_changes import LONGER, WITHDRAWN, interval_changes
from optimizer.results.plan import Plan
from portfolios.schema.lookups import column_or
from portfolios.schema.problems import listed

DEMONSTRATED = "demonstrated"
NOT_DEMONSTRATED = "not demonstrated"
INCOMPLETE = "incomplete"

_VERBS = {LONGER: "relaxing", WITHDRAWN: "withdrawing"}


class Subject(NamedTuple):
    """The asset that one case is about, with the jobs and the protections that it involves."""

    tag: str
    protection: int | None  # None for a subsystem
    jobs: list[int]
    protections: list[int]


class Verdict(NamedTuple):
    """One case's blocking issues and what it lacks, from which its verdict follows."""

    broken_rules: list[str]
    passed_over: list[Option]
    objections: list[str]
    missing: list[str]

    @property
    def word(self) -> str:
        return NOT_DEMONSTRATED if self.objections else INCOMPLETE if self.missing else DEMONSTRATED


class Verdicts:
    """The verdicts on the assets with these tags, under a scored plan."""

    def __init__(self, scored: Score, plan: Plan, tags: pd.Index) -> None:
        assets, jobs = scored.assets, scored.assets.jobs
        self._assets = assets
        self._job_tags = jobs.tags.tolist()
        self._tags = assets.protections.tags.tolist()
        self.subjects = _subjects(scored, tags)
        self.safer = SaferPolicies(scored, _union([each.jobs for each in self.subjects]))
        self.measures = proposed_measures(scored)
        self.justifications = justifications_by_tag(assets.site)
        protections = _union([each.protections for each in self.subjects])
        is_all = len(protections) == len(self._tags)
        self.details = scored.details if is_all else assets.details(scored.policies, protections)
        self._missing = missing_inputs(assets, self.details.get("doubts", pd.Series(dtype=str)))
        self.changes = interval_changes(jobs, scored.policies).tolist()
        self._was_relaxed = (jobs.numbers("was_relaxed", 0) > 0).tolist()
        moved_by = column_or(plan.intervals, "moved_by", ())
        self._moved_by = dict(zip(plan.intervals["tag"], moved_by, strict=False))
        self._practicable = cache(lambda job: self.safer.of(job, only_practicable=True))

        found = scored.findings
        self._gaps_in_record: dict[int, list[str]] = {}
        for kind, lacks in _gaps_in_record(scored).items():
            for job in np.flatnonzero(lacks).tolist():
                self._gaps_in_record.setdefault(job, []).append(kind.case_lacks)
        self._broken: dict[str, list[str]] = {}
        broken = found[found["breaks_rule"]].drop_duplicates(["tag", "problem"])
        for tag, problem, detail in broken[["tag", "problem", "detail"]].to_numpy():
            self._broken.setdefault(tag, []).append(f"{problem.capitalize()}: {detail}")
        tests = scored.schedule.within(assets.site.settings.horizon_months)
        work = Overhauls(tests.job, tests.month) + scored.counted_overhauls
        short = scored.shortfall_hours[jobs.crew[work.job], work.month] > 0
        for tag in jobs.tags[np.unique(work.job[short])]:
            self._broken.setdefault(tag, []).append(
                "Some of its tests fall in months when the crew lacks hours."
            )
        broken_tags = list(self._broken)
        self._jobs_to_check = {
            *np.flatnonzero(jobs.tags.isin(broken_tags)),
            *self.safer.jobs_with_practicable_options,
        }
        in_breach = np.flatnonzero(assets.protections.tags.isin(broken_tags))
        self._protections_to_check = {*in_breach, *self.measures}

    def of(self, subject: Subject) -> Verdict:
        if (
            subject.tag not in self._broken
            and self._jobs_to_check.isdisjoint(subject.jobs)
            and self._protections_to_check.isdisjoint(subject.protections)
        ):  # as for most assets: nothing could object
            return Verdict([], [], [], self._missing_for(subject))
        involved = [
            *(self._tags[each] for each in subject.protections),
            *(self._job_tags[each] for each in subject.jobs),
        ]
        broken = [
            text if tag == subject.tag else f"{tag}: {text}"
            for tag in dict.fromkeys([subject.tag, *involved])
            for text in self._broken.get(tag, ())
        ]
        policies = [
            min(options.values(), key=lambda each: each.ratio / each.factor)
            for options in map(self._practicable, subject.jobs)
            if options
        ]
        measures = [
            each
            for each in self.measures.get(subject.protection, [])
            if each.reasonably_practicable
        ]
        objections = [
            *broken,
            *(self._passed_over(subject.tag, each) for each in policies),
            *(
                f"A proposed measure is reasonably practicable: {each.description}."
                for each in measures
            ),
        ]
        return Verdict(broken, [*policies, *measures], objections, self._missing_for(subject))

    def _missing_for(self, subject: Subject) -> list[str]:
        """Return the data and the justifications that an asset's case lacks."""
        if not subject.protections:
            return ["A function that uses it: with none, there is no case to demonstrate."]
        tags = [self._tags[each] for each in subject.protections]
        missing = (
            [*self._missing[subject.tag]]
            if tags == [subject.tag]
            else self._missing_for_functions(tags)
        )
        is_justified = bool(self.justifications) and all(
            each in self.justifications for each in tags
        )
        for job in subject.jobs:
            tag = self._job_tags[job]
            whose = "its test" if tag == subject.tag else f"the test of {tag}"
            if job in self._gaps_in_record:
                missing += [text.format(whose) for text in self._gaps_in_record[job]]
            verb = _VERBS.get(self.changes[job], "the earlier relaxing of" * self._was_relaxed[job])
            if verb and not (is_justified or tag in self.justifications):
                missing.append(f"A justification for {verb} {whose}, in the justifications table.")
        return missing

    def _missing_for_functions(self, tags: list[str]) -> list[str]:
        """Return what a subsystem's functions lack, with each point stated once."""
        by_text: dict[str, list[str]] = {}
        for tag in tags:
            for text in self._missing[tag]:
                by_text.setdefault(text, []).append(tag)
        return [f"For {listed(own)}: {text}" for text, own in by_text.items()]

    def _passed_over(self, tag: str, option: Option) -> str:
        """Return the sentence that objects to a practicable option not being taken."""
        cause, hours = self._moved_by.get(option.tag), option.missing_hours
        whose = "" if option.tag == tag else f" for {option.tag}"
        why = (
            f" Cause: {cause}, which is no ALARP argument."
            if isinstance(cause, str) and cause
            else ""
        )
        cure = f" {hours:g} more crew hours over the horizon would cure it." if hours else ""
        return (
            f"A reasonably practicable option was passed over{whose}: "
            f"{option.description}.{why}{cure}"
        )


def _gaps_in_record(scored: Score) -> dict[FindingKind, BoolArray]:
    """Return each kind of finding that leaves a case incomplete, and the jobs that have it."""
    jobs, found, policies = scored.assets.jobs, scored.findings, scored.policies

    def has(kind: FindingKind) -> BoolArray:
        return jobs.tags.isin(of_kind(found, kind)["tag"])

    was_tested = np.isfinite(jobs.last_any) & np.isinf(jobs.today.any_gap_months)
    no_interval = jobs.today_is_unknown | (was_tested & np.isfinite(policies.any_gap_months))
    longer_months = np.maximum(jobs.today.full_months, policies.full_gap_months)
    long_overdue = np.isfinite(jobs.last_full) & (-jobs.last_full > 2 * longer_months)
    too_old = jobs.overhauls.is_planned & has(PAST_USEFUL_LIFE)
    waits = jobs.needs_shutdown & np.isnan(jobs.outage_cost) & np.isfinite(policies.full_gap_months)
    no_shutdown = waits & ~np.isin(jobs.units, list(jobs.shutdowns))
    return {
        LAST_TEST_UNKNOWN: has(LAST_TEST_UNKNOWN),
        INTERVAL_UNKNOWN: no_interval,
        LONG_OVERDUE: long_overdue,
        PAST_USEFUL_LIFE: too_old,
        NO_SHUTDOWN_FOR_OVERHAUL: has(NO_SHUTDOWN_FOR_OVERHAUL),
        OVERHAUL_IN_BYPASS: has(OVERHAUL_IN_BYPASS),
        NO_SHUTDOWN_FOR_TEST: no_shutdown,
    }


def _subjects(scored: Score, tags: pd.Index) -> list[Subject]:
    assets, parts, subjects = scored.assets, scored.assets.parts, []
    own = zip(
        tags.tolist(),
        assets.protections.tags.get_indexer(tags).tolist(),
        assets.jobs.tags.get_indexer(tags).tolist(),
        strict=True,
    )
    starts, job_of = parts.starts.tolist(), parts.job.tolist()
    owner, part = parts.of_jobs(np.arange(parts.job_count))
    firsts = starts_of_sorted(owner, parts.job_count).tolist()
    served = parts.protection[part].tolist()
    for tag, protection, job in own:
        if protection >= 0:
            jobs = job_of[starts[protection] : starts[protection + 1]]
            subjects.append(Subject(tag, protection, jobs, [protection]))
        else:
            subjects.append(Subject(tag, None, [job], served[firsts[job] : firsts[job + 1]]))
    return subjects


def _union(lists: list[list[int]]) -> IntArray:
    return np.unique(np.array([each for own in lists for each in own], dtype=np.int64))
