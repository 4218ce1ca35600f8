"""Holds a plan to the intervals that are current or approved."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import Policies
from optimizer.assets.site_rules import IntervalCap
from optimizer.assets.wording import policy_text
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.planning.selection import Selection
from optimizer.results.approvals.issuing import review
from optimizer.results.approvals.on_record import NOT_APPROVED, Approvals, approvals_on_record
from optimizer.results.reasons import explain_given


@dataclass(frozen=True)
class _ApprovalCap(IntervalCap):
    """Caps each policy at the current intervals, unless an approval that stands frees it."""

    approvals: Approvals = field(kw_only=True)

    def excess(self, policies: Policies) -> FloatArray:
        is_approved = self.approvals.cover(policies) & self.approvals.stands[policies.job]
        return np.where(is_approved, 0, super().excess(policies))

    def rule(self, policies: Policies, which: int) -> str:
        return self.name


def hold_to_approvals(assets: Assets) -> None:
    """Cap the options of these assets, and drop each pin that is a relaxation with no approval."""
    jobs, approvals = assets.jobs, approvals_on_record(assets)
    today = jobs.today.replaced(approvals.earlier.take(~approvals.stands))
    cap = _ApprovalCap(
        NOT_APPROVED,
        today.full_gap_months,
        today.any_gap_months,
        may_withdraw=np.zeros(len(jobs), dtype=bool),
        most_overhaul_months=np.where(jobs.overhauls.is_planned, today.overhaul_months, np.inf),
        approvals=approvals,
    )
    assets.requested_caps = [cap]
    jobs.pinned = {job: pin for job, pin in jobs.pinned.items() if _keeps(cap, jobs, job, pin)}


def _keeps(cap: IntervalCap, jobs: Jobs, job: int, pin: tuple[int, int]) -> bool:
    pinned = jobs.today.take(np.array([job])).with_tests(np.array(pin[:1]), np.array(pin[1:]))
    return not cap.excess(pinned).any()


def within_approvals(chosen: Selection, minimised: str = "cost_per_year") -> Selection:
    """Return the selection, with current intervals wherever its only options were relaxations.

    That is so where a unit's shutdowns lie further apart than the current interval. The judge then
    reports the tests that come late, as it does for the current programme.
    """
    scored = chosen.score
    if not scored.assets.requested_caps:
        return chosen
    found = review(scored)
    held = found.held_back(found.is_waiting & ~scored.assets.jobs.today_is_unknown)
    if held is scored:
        return chosen
    # Such intervals were not among the options, so they may cost less than the bound.
    return replace(chosen, score=held, bound=min(chosen.bound, getattr(held, minimised)))


def with_held_back_explained(explained: pd.DataFrame, chosen: Score, held: Score) -> pd.DataFrame:
    """Return the reasons, with a new one for each job that `within_approvals` has changed."""
    if held is chosen:
        return explained
    explained, given = explained.copy(), explain_given(held, held.details, "Not relaxed")
    for job in np.flatnonzero(~held.policies.same_as(chosen.policies)).tolist():
        wanted = f" The plan needs {policy_text(chosen.policies, job)}, which is not approved."
        explained.loc[job, ["reason", "limited_by"]] = [given["reason"][job] + wanted, "approval"]
    return explained
