"""Reviews the approval of a plan's intervals, and finds the programme to be issued meanwhile."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from models.arrays import BoolArray, IntArray
from optimizer.assets import findings
from optimizer.assets.findings import Effect
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.book import Schedule
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.candidates.overhauls import overhauls_when_due
from optimizer.judge.judgement import Judgement, State, judge
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.results.approvals.on_record import Approvals, approvals_on_record
from optimizer.results.interval_changes import is_no_longer, is_relaxed

# What is approved is an interval. A test that is late, or badly placed, does not end that.
_OF_DATES = (
    findings.PAST_TARGET,
    findings.INTOLERABLE_UNTIL_TESTED,
    findings.LATE_TEST,
    findings.LATE_OVERHAUL,
    findings.TESTED_TWICE,
    findings.TEST_NOT_COSTED,
    findings.OVERHAUL_NOT_COSTED,
    findings.OUTSIDE_HORIZON,
    findings.OUTSIDE_SHUTDOWN,
)
_OF_DEFERRALS = (findings.DEFERRED, findings.DEFERRAL_NOT_APPROVED)


class Approval(StrEnum):
    """Lists the words of plan.csv's column `approval`."""

    NOT_NEEDED = "not needed"
    PROPOSED = "proposed"
    APPROVED = "approved"
    LAPSED = "lapsed"


@dataclass(frozen=True)
class Review:
    """Says which of a plan's intervals need an approval, and which have one."""

    planned: Score
    is_relaxed: BoolArray
    is_approved: BoolArray
    lapsed_because: dict[int, str]  # by job, in a sentence
    fallback: Policies  # the current intervals, or the earlier ones if their approval has lapsed

    @property
    def is_waiting(self) -> BoolArray:
        return self.is_relaxed & ~self.is_approved

    @property
    def words(self) -> "pd.Series[str]":
        """Return each job's approval in a word, by its tag."""
        jobs = self.planned.assets.jobs
        cases = {
            str(Approval.APPROVED): self.is_approved,
            str(Approval.LAPSED): np.isin(jobs.today.job, list(self.lapsed_because)),
            str(Approval.PROPOSED): self.is_relaxed,
        }
        words = np.select(list(cases.values()), list(cases), str(Approval.NOT_NEEDED))
        return pd.Series(words, jobs.tags, dtype=str)

    def column(self, tags: "pd.Series[str]") -> "pd.Series[str]":
        """Return plan.csv's column for these tags. An asset with no test of its own needs none."""
        return tags.map(self.words).fillna(str(Approval.NOT_NEEDED)).astype(str)

    @property
    def counts(self) -> dict[str, int]:
        """Return the number of relaxed intervals that are proposed, approved and lapsed."""
        found = Counter(self.words.tolist())
        return {str(each): found[each] for each in Approval if each is not Approval.NOT_NEEDED}

    def held_back(self, held: BoolArray) -> Score:
        """Return the plan's score, in which these jobs are relaxed in no way."""
        planned, jobs = self.planned, self.planned.assets.jobs
        kept = _unrelaxed(planned.policies, jobs.today, jobs.today_is_unknown)
        kept = _unrelaxed(kept, self.fallback, jobs.today_is_unknown)
        return with_policies(planned, planned.policies.replaced(kept.take(held)))


def review(planned: Score, approvals: Approvals | None = None) -> Review:
    """Return the review of a plan against these approvals, or else those of its site.

    The approved intervals are judged as they would be issued, with the others held back. One that
    fails there has lapsed, and is held back too. An interval that has become current still rests
    on its approval.
    """
    assets = planned.assets
    approvals = approvals or approvals_on_record(assets)
    today, own = assets.jobs.today, planned.policies
    goes_on = own.same_as(today) | ~is_no_longer(own, approvals.earlier)
    relaxed = is_relaxed(assets.jobs, own) | (approvals.is_current & goes_on)
    covered = relaxed & approvals.cover(own)
    lapsed = {job: why for job, why in approvals.lapsed_because.items() if covered[job]}
    while True:
        has_lapsed = np.isin(own.job, [*lapsed, *approvals.lapsed_because])
        fallback = today.replaced(approvals.earlier.take(has_lapsed))
        found = Review(planned, relaxed, covered & ~has_lapsed, lapsed, fallback)
        if not len(approved := np.flatnonzero(found.is_approved)):
            return found
        judged = judge(found.held_back(found.is_waiting), only=protections_of(assets, approved))
        causes = {job: _why_it_fails(judged, assets.jobs.tags[job]) for job in approved.tolist()}
        if not any(causes.values()):
            return found
        lapsed = lapsed | {job: why for job, why in causes.items() if why}


def protections_of(assets: Assets, jobs: IntArray) -> IntArray:
    return np.unique(assets.parts.protection[assets.parts.of_jobs(jobs)[1]])


def with_policies(planned: Score, policies: Policies) -> Score:
    """Return the score with other policies. Work whose intervals change falls when it is due."""
    jobs, own = planned.assets.jobs, planned.policies
    retimed = (policies.full_months != own.full_months) | (
        policies.partial_months != own.partial_months
    )
    rebooked = policies.overhaul_months != own.overhaul_months
    if not (retimed | rebooked).any():
        return planned
    tests, when_due = planned.schedule, due_date_schedule(jobs, policies)
    tests = Schedule.joined([tests.take(~retimed[tests.job]), when_due.take(retimed[when_due.job])])
    overhauls = planned.overhauls.take(~rebooked[planned.overhauls.job])
    overhauls += overhauls_when_due(jobs, policies.take(rebooked))
    return planned.with_work(planned.assets, policies, tests, overhauls)


def _unrelaxed(policies: Policies, today: Policies, is_unknown: BoolArray) -> Policies:
    """Return each job's policy with its relaxations taken back.

    A longer full interval takes its partial test back with it, since the two were chosen together.
    A shorter full interval stays, whatever else is taken back.
    """
    is_longer = (policies.full_gap_months > today.full_gap_months) | is_unknown
    has_rarer_partials = policies.any_gap_months > today.any_gap_months
    overhaul = np.minimum(policies.overhaul_months, today.overhaul_months)
    return Policies(
        today.job,
        np.where(is_longer, today.full_months, policies.full_months),
        np.where(is_longer | has_rarer_partials, today.partial_months, policies.partial_months),
        np.where(overhaul == NO_TEST, today.overhaul_months, overhaul),
    )


def _why_it_fails(judged: Judgement, tag: str) -> str:
    """Return why an asset's intervals no longer hold, or "". With a deferral, its dates count."""
    if judged.states.get(tag) != State.FAILS:
        return ""
    is_deferred = any(point.kind in _OF_DEFERRALS for point in judged.points(tag))
    points = [p for p in judged.points(tag, Effect.FAILS) if is_deferred or p.kind not in _OF_DATES]
    return f"It fails at these intervals. {points[0].text(tag)}" if points else ""
