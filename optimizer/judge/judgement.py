"""Judges whether each asset is within its limits, which no other module decides.

A question builds the work that it asks about, scores it, and calls `judge`. It has no rules of its
own. A search over many trials may use the same rules as arrays, but the judge has the last word.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.assets.findings import SERVES_NO_FUNCTION, Effect, Finding, FindingKind
from optimizer.assets.open_questions import check_questions
from optimizer.judge.as_of import months_after_start, score_as_of
from optimizer.judge.crew_rules import check_tests_made_late
from optimizer.judge.findings import tabulate
from optimizer.judge.fingerprint import fingerprint_of
from optimizer.judge.hazard_needs import HazardNeeds
from optimizer.judge.hazard_rules import check_what_criteria_rest_on
from optimizer.judge.score import Score
from optimizer.judge.uncertain_inputs import check_inputs
from portfolios.schema.deferrals import FULL, PARTIAL
from portfolios.schema.months import month_name


class State(StrEnum):
    """Names the state that the judge gives an asset. Only `WITHIN_LIMITS` may be shown as good."""

    WITHIN_LIMITS = "within limits"
    OPEN = "open"
    FAILS = "fails"


_STATE_OF_EFFECT = {Effect.FAILS: 2, Effect.LEAVES_OPEN: 1, Effect.INFORMS: 0}


class Point(NamedTuple):
    """Holds one finding that bears on an asset. `tag` is the asset that it was made on."""

    kind: FindingKind
    tag: str
    detail: str

    def text(self, about: str) -> str:
        """Return the finding as a sentence in an answer about some asset."""
        return self.detail if self.tag == about else f"{self.tag}: {self.detail}"

    def obstacle(self, about: str) -> str:
        """Return what follows "NOT allowed, by" in an answer about some asset."""
        own = self.kind.obstacle or self.kind.title
        elsewhere = self.kind.obstacle_elsewhere or f"{own} of {{}}"
        return own if self.tag == about else elsewhere.format(self.tag)


class ComingTest(NamedTuple):
    """Describes a test that has not yet been done, and that a verdict relies on."""

    tag: str
    test: str
    month: str


@dataclass(frozen=True)
class Judgement:
    """Holds each asset's state in one month, and the findings behind it.

    A function takes the findings of every test that covers it. A subsystem takes those of every
    function that it serves, and so is no better than any of them.
    """

    score: Score  # of the site and its work from that month on
    only: IntArray | None = None  # the protections that were asked about, or None for all
    also: tuple[Finding, ...] = ()  # on what the score does not show, such as a slipped overhaul

    @property
    def as_of(self) -> str:
        return self.score.assets.site.settings.start

    @cached_property
    def fingerprint(self) -> str:
        """Return what a signed page cites. It changes with anything that could change a verdict."""
        return fingerprint_of(self.score)

    @cached_property
    def found(self) -> list[Finding]:
        scored, jobs = self.score, self.score.assets.jobs
        unused = ["No function uses it, so nothing sets a limit on its interval."] * int(
            jobs.unused.sum()
        )
        lopa = scored.assets.lopa
        found = [
            *scored.found,
            *self.also,
            *check_questions(scored.assets.site, scored.assets.rows.tags),
            *check_inputs(scored, self.only if self.only is None else lopa.with_fellows(self.only)),
            *check_tests_made_late(jobs, scored.policies, scored.schedule, scored.load_hours),
            Finding(SERVES_NO_FUNCTION, unused, jobs.tags[jobs.unused]),
        ]
        if not lopa:
            return found
        return [
            *found,
            *check_what_criteria_rest_on(scored.hazards, found, scored.cautious_chances),
            *HazardNeeds(scored.hazards).findings(scored.policies),
        ]

    @cached_property
    def findings(self) -> pd.DataFrame:
        """Return the findings as exceptions.csv lists them."""
        return tabulate(self.score.assets.jobs, self.found)

    @cached_property
    def states(self) -> "pd.Series[str]":
        """Return the state of each asset that was asked about, by its tag."""
        assets, parts = self.score.assets, self.score.assets.parts
        tags = assets.rows.tags
        rank = np.zeros(len(tags), dtype=np.int64)
        for each in self.found:
            if each.tags is not None and len(each.tags):
                np.maximum.at(rank, tags.get_indexer(each.tags), _STATE_OF_EFFECT[each.kind.effect])
        job = tags.get_indexer(assets.jobs.tags)[parts.job]
        protection = tags.get_indexer(assets.protections.tags)[parts.protection]
        np.maximum.at(rank, protection, rank[job])
        np.maximum.at(rank, job, rank[protection])
        states = pd.Series(np.array([str(each) for each in State])[rank], tags, dtype=str)
        if self.only is None:
            return states
        asked = np.isin(parts.protection, self.only)
        left_out = np.union1d(job[~asked], protection[~asked])
        return states.take(np.union1d(protection[asked], np.setdiff1d(job, left_out)))

    def state(self, tag: str) -> State:
        return State(self.states[tag])

    def points(self, tag: str, effect: Effect | None = None) -> list[Point]:
        """Return the findings that bear on an asset, its own first, with this effect or any."""
        # What is unknown fails nothing, and is slow to find.
        by_tag = self._points_on_work if effect is Effect.FAILS else self._points
        found = (point for each in self._bearing_on(tag) for point in by_tag.get(each, ()))
        return [point for point in found if effect in (None, point.kind.effect)]

    def blocking_issues(self, tag: str) -> list[str]:
        """Return, in sentences, why an asset fails."""
        return _texts(self.points(tag, Effect.FAILS), tag)

    def rests_on(self, tag: str) -> list[str]:
        """Return, in sentences, what leaves an asset open."""
        return _texts(self.points(tag, Effect.LEAVES_OPEN), tag)

    def coming_tests(self, tag: str) -> list[ComingTest]:
        """Return the next full and partial test of everything that an asset's verdict rests on."""
        jobs, own = self.score.assets.jobs, self._bearing_on(tag)
        found = (
            ComingTest(each, test, month_name(month, self.as_of))
            for each in own
            if each in jobs.tags
            for test, months in self._next_tests.items()
            if np.isfinite(month := float(months[jobs.tags.get_loc(each)]))
        )
        return sorted(found, key=lambda each: each.month)

    @cached_property
    def _next_tests(self) -> dict[str, FloatArray]:
        """Return the month of each job's next test of each kind, or infinity if there is none."""
        jobs, tests = self.score.assets.jobs, self.score.schedule
        last = np.where(tests.is_full, jobs.last_full[tests.job], jobs.last_any[tests.job])
        tests = tests.take((tests.month >= 0) & (tests.month > last))
        months = np.full((2, len(jobs)), np.inf)
        np.minimum.at(months.reshape(-1), tests.is_full * len(jobs) + tests.job, 1.0 * tests.month)
        return {PARTIAL: months[0], FULL: months[1]}

    @cached_property
    def _points(self) -> dict[str, list[Point]]:
        return _by_tag(self.found)

    @cached_property
    def _points_on_work(self) -> dict[str, list[Point]]:
        return _by_tag(each for each in (*self.score.found, *self.also) if each.kind.breaks_rule)

    def _bearing_on(self, tag: str) -> list[str]:
        """Return the asset, the protections that it is or serves, and the jobs that cover those."""
        jobs, protections = self.score.assets.jobs.tags, self.score.assets.protections.tags
        parts, (job_tags, protection_tags) = self.score.assets.parts, self._tags
        if tag in protections:
            served = [protections.get_loc(tag)]
        else:
            served = parts.protection[parts.of_jobs(np.array([jobs.get_loc(tag)]))[1]].tolist()
        tags = [tag]
        for each in cast(list[int], served):
            covering = parts.job[parts.starts[each] : parts.starts[each + 1]].tolist()
            tags += [protection_tags[each], *(job_tags[job] for job in covering)]
        return list(dict.fromkeys(tags))

    @cached_property
    def _tags(self) -> tuple[list[str], list[str]]:
        """Return the tags of the jobs, and those of the protections."""
        return self.score.assets.jobs.tags.tolist(), self.score.assets.protections.tags.tolist()


def _by_tag(found: Iterable[Finding]) -> dict[str, list[Point]]:
    points: dict[str, list[Point]] = {}
    for each in found:
        if each.tags is not None:
            for tag, detail in zip(each.tags.tolist(), each.details, strict=True):
                points.setdefault(tag, []).append(Point(each.kind, tag, detail))
    return points


def _texts(points: Iterable[Point], about: str) -> list[str]:
    return list(dict.fromkeys(point.text(about) for point in points))


def judge(
    scored: Score, as_of: str | date | None = None, only: IntArray | None = None
) -> Judgement:
    """Return the judgement of a site and its dated work, as of a month.

    With no `as_of`, that is the later of the site's start and its latest record. `only` names the
    protections whose states are wanted, which makes a question about a few of them quicker.
    """
    return Judgement(score_as_of(scored, months_after_start(scored.assets.site, as_of)), only)
