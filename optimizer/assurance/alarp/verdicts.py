"""Decides each asset's ALARP verdict from its judgement and the weighing of its safer options."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.ragged import starts_of_sorted
from optimizer.assets.findings import MADE_LATE_BY_CREW, Effect
from optimizer.assurance.alarp.measures import proposed_measures
from optimizer.assurance.alarp.options import Option, SaferPolicies, is_practicable
from optimizer.assurance.alarp.requirements import justifications_by_tag, missing_for_weighing
from optimizer.assurance.dossier import blocking_issues
from optimizer.judge.judgement import Judgement, State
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
    """Names the asset that one case is about, and the jobs and protections that it involves."""

    tag: str
    protection: int | None  # None for a subsystem
    jobs: list[int]
    protections: list[int]


class Verdict(NamedTuple):
    """Holds one case's blocking issues and what it lacks, from which its verdict follows."""

    broken_rules: list[str]
    passed_over: list[Option]
    objections: list[str]
    missing: list[str]

    @property
    def word(self) -> str:
        return NOT_DEMONSTRATED if self.objections else INCOMPLETE if self.missing else DEMONSTRATED


class Verdicts:
    """Gives the verdicts on the assets of a judged plan. `safer` holds their jobs' options."""

    def __init__(self, judged: Judgement, plan: Plan, safer: SaferPolicies) -> None:
        scored, assets, jobs = judged.score, judged.score.assets, judged.score.assets.jobs
        self._judged, self._safer = judged, safer
        self._states = dict(zip(judged.states.index.tolist(), judged.states.tolist(), strict=True))
        self._job_tags = jobs.tags.tolist()
        self._tags = assets.protections.tags.tolist()
        self.measures = proposed_measures(scored)
        self.justifications = justifications_by_tag(assets.site)
        self._signed = {
            tag
            for tag, own in self.justifications.items()
            if any(each["author"] and each["date"] for each in own)
        }
        self._missing = missing_for_weighing(assets)
        self.changes = interval_changes(jobs, scored.policies).tolist()
        self._was_relaxed = (jobs.numbers("was_relaxed", 0) > 0).tolist()
        moved_by = column_or(plan.intervals, "moved_by", ())
        self._moved_by = dict(zip(plan.intervals["tag"], moved_by, strict=False))

    def of(self, subject: Subject) -> Verdict:
        broken, missing = self._findings(subject)
        missing += self._missing_justifications(subject)
        policies = [
            max(options, key=_merit)
            for options in map(self._safer.practicable, subject.jobs)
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
        if not (policies or measures):
            missing += self._missing_at_its_age(subject)
        return Verdict(broken, [*policies, *measures], objections, missing)

    def _findings(self, subject: Subject) -> tuple[list[str], list[str]]:
        """Return what the judge holds against an asset, and what its case lacks of its data."""
        tag, broken, lacks = subject.tag, list[str](), list[tuple[str, str]]()
        if self._states[tag] != State.WITHIN_LIMITS:
            broken = blocking_issues(self._judged, tag)
            for point in self._judged.points(tag, Effect.LEAVES_OPEN):
                if point.kind is MADE_LATE_BY_CREW:  # a lack of hours is no ALARP argument
                    broken.append(point.text(tag))
                else:
                    lacks.append((point.tag, point.detail))
        for own in (self._tags[each] for each in subject.protections):
            lacks += [(own, text) for text in self._missing.get(own, ())]
        return broken, _each_said_once(lacks, tag) if lacks else []

    def _missing_at_its_age(self, subject: Subject) -> Iterator[str]:
        """Yield what a case lacks where its options were rejected on too low a risk for its age."""
        own = subject.protection
        options = [
            max(found, key=_merit)
            for found in map(self._safer.practicable_at_real_ages, subject.jobs)
            if found
        ]
        for each in self.measures.get(own, []) if own is not None else ():
            benefit = each.benefit * float(self._judged.score.risk_multiples[own])
            options += [each] * is_practicable(each.extra_cost, each.factor * benefit)
        for each in options:
            whose = f" for {each.tag}" * (each.tag not in ("", subject.tag))
            yield (
                f"An overhaul, or else this option{whose}: {each.description}. It is rejected on "
                "the average risk over a life, but may be reasonably practicable at the real age."
            )

    def _missing_justifications(self, subject: Subject) -> Iterator[str]:
        """Yield what a case lacks for each test that is relaxed or withdrawn."""
        for job in subject.jobs:
            verb = _VERBS.get(self.changes[job], "the earlier relaxing of" * self._was_relaxed[job])
            if not verb:
                continue
            tag, served = self._job_tags[job], {self._tags[each] for each in subject.protections}
            if tag in self._signed or served <= self._signed:
                continue
            change = f"{verb} {'its test' if tag == subject.tag else f'the test of {tag}'}"
            if tag in self.justifications or served <= self.justifications.keys():
                yield f"An author and a date on the justification for {change}."
            else:
                yield f"A justification for {change}, in the justifications table."

    def _passed_over(self, tag: str, option: Option) -> str:
        """Return the sentence that objects to a practicable option not being taken."""
        cause, hours = self._moved_by.get(option.tag), option.missing_hours
        whose = "" if option.tag == tag else f" for {option.tag}"
        why = (
            f" Cause: {cause}, which is no ALARP argument."
            if isinstance(cause, str) and cause
            else ""
        )
        if not option.is_listed:
            why = " The site's intervals_months lacks that interval, which is no ALARP argument."
        cure = f" {hours:g} more crew hours over the horizon would cure it." if hours else ""
        return (
            f"A reasonably practicable option was passed over{whose}: "
            f"{option.description}.{why}{cure}"
        )


def _merit(option: Option) -> tuple[bool, float]:
    """Return what ranks the options to name: one that the site accepts, then the most gain."""
    return option.is_listed, option.benefit * option.factor - option.extra_cost


def _each_said_once(points: list[tuple[str, str]], about: str) -> list[str]:
    """Return each sentence once, after the tags of any other assets that it is about."""
    by_text: dict[str, dict[str, None]] = {}
    for tag, text in points:
        by_text.setdefault(text, {})[tag] = None
    return [
        text if list(tags) == [about] else f"For {listed(tags)}: {text}"
        for text, tags in by_text.items()
    ]


def subjects_of(scored: Score, tags: pd.Index) -> list[Subject]:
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
