"""Judges a request to approve some of a plan's intervals, and makes the rows that record it."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from models.arrays import BoolArray
from optimizer.assets.policies import Policies
from optimizer.assets.wording import policy_text
from optimizer.judge.judgement import Judgement, judge
from optimizer.judge.score import Score
from optimizer.results.approvals.basis import bases, tied_assets
from optimizer.results.approvals.issuing import protections_of, review, with_policies
from optimizer.results.approvals.on_record import (
    EARLIER_COLUMNS,
    INTERVAL_COLUMNS,
    approvals_on_record,
)
from portfolios.checking.asset_groups import AssetGroups
from portfolios.schema.problems import InputError, folded_name, listed
from portfolios.site import Site

_REFUSALS_SHOWN = 10


class Decision(NamedTuple):
    """Says what may be approved of a request."""

    rows: list[dict[str, Any]]  # of the approvals table, as yet with no name, date or reference
    left_out: dict[str, str]  # by tag, why a relaxed interval of a group cannot be approved


def decide(
    planned: Score, names: Sequence[str], design: Site, as_of: str | date | None = None
) -> Decision:
    """Return the approvals that these tags and groups can be given together.

    `design` is the site as it is saved, even if the plan is scored with updated rates. Raises
    InputError if an asset that is named by its own tag fails, or if every one asked for does.
    """
    request = _Request(planned, names, as_of)
    tags, asked = planned.assets.jobs.tags, request.asked.copy()
    refused: dict[int, str] = {}
    while asked.any():
        judged, causes = request.judged(asked)
        if not causes:
            break
        refused |= causes
        asked[list(causes)] = False
    matters = request.is_named | request.review.is_relaxed
    left_out = {tags[job]: why for job, why in sorted(refused.items()) if matters[job]}
    if request.is_named[list(refused)].any() or (left_out and not (asked & matters).any()):
        raise InputError(_refusal(left_out))
    return Decision(list(_rows(planned, asked, judged, design)) if asked.any() else [], left_out)


class _Request:
    """Holds the jobs that a request asks about, with all that was approved before."""

    def __init__(self, planned: Score, names: Sequence[str], as_of: str | date | None) -> None:
        self._planned, self._as_of, self._jobs = planned, as_of, planned.assets.jobs
        self._approvals = approvals = approvals_on_record(planned.assets)
        self.review = review(planned, approvals)
        self.is_named, in_group = self._jobs_meant(names)
        waiting = self.review.is_waiting & (self.is_named | in_group)
        # A relaxation may rest on a shorter interval elsewhere in its functions.
        tied = tied_assets(planned.assets.site, self._jobs.tags[waiting])
        is_tied = self._jobs.tags.isin([tag for each in tied.values() for tag in each])
        supports = in_group & is_tied & ~self.review.is_relaxed
        supports &= ~planned.policies.same_as(self._jobs.today)
        is_on_record = approvals.stands & planned.policies.same_as(approvals.policies)
        self.asked: BoolArray = waiting | ((self.is_named | supports) & ~is_on_record)

    def _jobs_meant(self, names: Sequence[str]) -> tuple[BoolArray, BoolArray]:
        """Return which jobs are named by their own tags, and which are in a group that is named.

        A function with no test of its own is a group: that of its subsystems.
        """
        site, tags = self._planned.assets.site, self._jobs.tags
        groups, elements = AssetGroups(site), site.elements
        meant = [tag for name in names for tag in groups.tags(name)]
        spellings = set(map(folded_name, names))
        is_untested = elements["function"].isin(meant) & ~elements["function"].isin(tags)
        return (
            tags.isin([tag for tag in meant if folded_name(tag) in spellings]),
            tags.isin([*meant, *elements.loc[is_untested, "subsystem"]]),
        )

    def judged(self, asked: BoolArray) -> tuple[Judgement, dict[int, str]]:
        """Return the judgement of all that would then be approved, and why any job asked fails.

        A job must also hold in the plan as it stands, and in the plan as it would be issued.
        """
        planned, jobs = self._planned, np.flatnonzero(asked)
        new, only = planned.policies.take(asked), protections_of(planned.assets, jobs)
        together = self._approvals.in_force(self._jobs.today, planned.policies).replaced(new)
        in_plan = judge(planned, self._as_of, only)
        judged = judge(with_policies(planned, together), self._as_of, only)
        once_issued = review(planned, self._approvals.with_new(new)).lapsed_because
        causes = {}
        for job, tag in zip(jobs.tolist(), self._jobs.tags[asked], strict=True):
            if issues := in_plan.blocking_issues(tag):
                causes[job] = " ".join(issues)
            elif issues := judged.blocking_issues(tag):
                causes[job] = " ".join([*issues, *self._unlike_the_plan(tag, together)])
            elif job in once_issued:
                causes[job] = once_issued[job]
        return judged, causes

    def _unlike_the_plan(self, tag: str, together: Policies) -> Iterator[str]:
        """Yield a sentence for each tied test that counts with other intervals than the plan's."""
        planned, jobs = self._planned, self._jobs
        is_tied = jobs.tags.isin(tied_assets(planned.assets.site, [tag])[tag])
        is_current = together.same_as(jobs.today)
        for job in np.flatnonzero(is_tied & ~together.same_as(planned.policies)).tolist():
            whose = "is current" if is_current[job] else "was approved before"
            yield (
                f"{jobs.tags[job]} counts with {policy_text(together, job)}, which {whose}. The "
                f"plan gives it {policy_text(planned.policies, job)}: approve the two together."
            )


def _rows(
    planned: Score, asked: BoolArray, judged: Judgement, design: Site
) -> Iterator[dict[str, Any]]:
    policies, tags = planned.policies.take(asked), planned.assets.jobs.tags[asked].tolist()
    earlier = approvals_on_record(planned.assets).earlier.take(asked)
    months = np.column_stack(
        [
            m
            for p in (policies, earlier)
            for m in (p.full_months, p.partial_months, p.overhaul_months)
        ]
    )
    columns = (*INTERVAL_COLUMNS, *EARLIER_COLUMNS)
    basis = bases(design, tags)
    for tag, own in zip(tags, months.tolist(), strict=True):
        yield {
            "tag": tag,
            **{name: each or None for name, each in zip(columns, own, strict=True)},
            "open_points": " ".join(judged.rests_on(tag)) or None,
            "fingerprint": basis[tag].fingerprint,
            "failures_known": len(basis[tag].failure_dates),
        }


def _refusal(causes: dict[str, str]) -> str:
    lines = [f"{tag} fails. {why}" for tag, why in causes.items()]
    if rest := list(causes)[_REFUSALS_SHOWN:]:
        lines[_REFUSALS_SHOWN:] = [f"These fail too: {listed(rest)}."]
    return "\n".join(["Nothing was approved, since an asset that fails cannot be.", *lines])
