"""Sets up what a question is compared with: a plan, or today's intervals."""

from collections import deque
from copy import copy, deepcopy
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.assets.deferrals import Deferred
from optimizer.assets.policies import Policies
from optimizer.candidates.book import Schedule
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.candidates.job_classes import JobClass, job_classes
from optimizer.candidates.overhauls import overhauls_when_due
from optimizer.judge.as_of import months_after_start, score_as_of
from optimizer.judge.given import score_tables
from optimizer.judge.judgement import Judgement
from optimizer.judge.score import score_today
from optimizer.kinds.site_assets import Assets
from optimizer.results.approvals.on_record import approvals_on_record
from optimizer.results.interval_changes import is_no_longer
from optimizer.results.plan import Plan
from optimizer.results.rescoring import are_the_same, scored_tables
from optimizer.whatif.verdicts import judge_change
from portfolios.checking.asset_groups import AssetGroups
from portfolios.schema.problems import Code, listed
from portfolios.schema.questions import open_questions
from portfolios.site import Site


class Baseline:
    """Holds a site and its work as they stand in one month, with the means to find its assets."""

    def __init__(self, site: Site, decisions: list[pd.DataFrame], months_on: int) -> None:
        self.site, self.decisions, self.months_on = site, decisions, months_on
        self.name = "the plan" if decisions else "today's intervals"
        scored = score_tables(site, *decisions) if decisions else score_today(site)
        self.score = score_as_of(scored, months_on)
        self.assets = self.score.assets
        self._assets_at_start, self._groups = scored.assets, AssetGroups(site)

    @cached_property
    def in_force(self) -> Policies:
        """Return each job's approved intervals, or else its current ones."""
        assets = self._assets_at_start
        return approvals_on_record(assets).in_force(assets.jobs.today, self.score.policies)

    @property
    def as_of(self) -> str:
        return self.assets.site.settings.start

    def tags(self, name: str) -> list[str]:
        return self._groups.tags(name)

    def find(self, name: str) -> tuple[IntArray, IntArray]:
        """Return the jobs and the protections that a tag or a group stands for.

        A function with no test of its own stands for its subsystems.
        """
        assets, tags = self.assets, pd.Index(self.tags(name))
        job, protection = (
            each.tags.get_indexer(tags).astype(np.int64)
            for each in (assets.jobs, assets.protections)
        )
        shared = assets.parts.job[assets.parts.of_protections(protection[job < 0])[1]]
        return pd.unique(np.append(job[job >= 0], shared)), protection[protection >= 0]

    def judged_with(
        self, policies: Policies, asked: IntArray, assets: Assets | None = None
    ) -> Judgement:
        """Return the judgement of the `asked` jobs under other policies, one for each job.

        Work whose interval changes is done when it falls due. All other work keeps its dates.
        """
        before, tests, booked = self.score.policies, self.score.schedule, self.score.overhauls
        moved = policies.overhaul_months != before.overhaul_months
        overhauls = booked.take(~moved[booked.job])
        overhauls += overhauls_when_due(self.assets.jobs, policies.take(moved))
        changed = ~before.same_as(before.with_tests(policies.full_months, policies.partial_months))
        if changed.any():
            new = due_date_schedule(self.assets.jobs, policies.take(changed), self._job_classes)
            tests = Schedule.joined([tests.take(~changed[tests.job]), new])
        return judge_change(
            self.score, asked, assets=assets, policies=policies, schedule=tests, overhauls=overhauls
        )

    @cached_property
    def _job_classes(self) -> tuple[list[JobClass], IntArray]:
        return job_classes(self.assets.jobs)


# A slider asks many questions of one site, with its plan, its approved part or neither.
_recent: deque[Baseline] = deque(maxlen=3)


def baseline_of(site: Site, plan: Plan | None, as_of: str | date | None = None) -> Baseline:
    """Return a recent baseline if it is of this site, month and plan, or else a new one."""
    decisions = [] if plan is None else scored_tables(plan)
    months_on = months_after_start(site, as_of)
    for each in tuple(_recent):
        alike = each.site is site and each.months_on == months_on
        if alike and are_the_same(each.decisions, decisions):
            return each
    baseline = Baseline(site, decisions, months_on)
    _recent.append(baseline)
    return baseline


def with_jobs_changed(assets: Assets, **arrays: object) -> Assets:
    """Return a copy of the assets whose jobs have other deferrals, shutdowns or crews."""
    changed = copy(assets)
    changed.failures, changed.interval_caps = assets.failures, assets.interval_caps
    changed.too_many_on_record = assets.too_many_on_record
    changed.jobs = copy(assets.jobs)
    vars(changed.jobs).update(arrays)
    return changed


def with_deferred(deferred: Deferred, job: IntArray, due: IntArray, to: IntArray) -> Deferred:
    """Return the deferrals as they would be once these were approved too."""
    new = deepcopy(deferred)
    new.due[job], new.to[job], new.is_approved[job] = np.fmin(new.due[job], due), to, True
    return new


def input_warnings(site: Site, plan: Plan | None, as_of: str | date | None) -> list[str]:
    """Return the site's warnings, and whether the plan is stale or approvals are left out."""
    notes = [note for note in site.notes if note.kind == "warning"]
    if months_after_start(site, as_of) >= months_after_start(site, None):  # every record counts
        notes = [n for n in notes if (n.code, n.table) != (Code.DATE_AFTER_START, "history")]
    warnings = [*(f"A question is open. {each}" for each in open_questions(site)), *map(str, notes)]
    if plan is not None and plan.summary.get("input_digest", site.digest) != site.digest:
        warnings.append("The plan was made from other inputs; its figures are recalculated here.")
    if plan is None and not site.approvals.empty:
        today = baseline_of(site, None, as_of)
        if len(tags := today.assets.jobs.tags[~is_no_longer(today.in_force, today.score.policies)]):
            warnings.append(
                f"Longer intervals are approved for {listed(tags)}. These figures are for today's "
                "intervals, and do not count them. Ask with the plan to count them."
            )
    return warnings
