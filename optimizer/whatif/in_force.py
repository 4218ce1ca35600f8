"""Finds the intervals on which a deferral or a slip must hold, besides those that it asks about."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from models.arrays import IntArray
from optimizer.assets.policies import Policies
from optimizer.assets.wording import policy_text
from optimizer.judge.score import Score
from optimizer.results.approvals.issuing import with_policies
from optimizer.results.issued_plans import to_issue
from optimizer.results.plan import Plan
from optimizer.whatif.baseline import Baseline, baseline_of
from optimizer.whatif.verdicts import tied_jobs
from portfolios.site import Site

HELD_BACK = "The plan's intervals count only once they are approved."
IN_FORCE = "the intervals in force"


class Footing(NamedTuple):
    """Holds the intervals and dates that an answer is given on."""

    score: Score
    name: str
    notes: tuple[str, ...] = ()


class Issued(NamedTuple):
    """Holds a baseline without the relaxations that its site does not yet allow."""

    baseline: Baseline
    held_back: list[str]

    def footings(self, jobs: IntArray, kept: IntArray | None = None) -> list[Footing]:
        """Return the baseline's intervals, and then those in force if any of them is longer.

        Only `jobs`, and the other tests of their functions, are compared. `kept` are left out.
        """
        scored, name = self.baseline.score, self.baseline.name
        tied, asked = tied_jobs(scored.assets, jobs), scored.policies
        if scored.assets.jobs.tags[tied].isin(self.held_back).any():
            own = Footing(scored, f"{name} as far as it is approved", (HELD_BACK,))
        else:
            own = Footing(scored, name)
        longer = _longer_of(asked, self.baseline.in_force)
        unlike = np.setdiff1d(tied[~longer.same_as(asked)[tied]], [] if kept is None else kept)
        if not len(unlike):
            return [own]
        changed = with_policies(scored, asked.replaced(longer.take(unlike)))
        notes = (self._why(longer, job) for job in unlike.tolist())
        return [own, Footing(changed, IN_FORCE, (*own.notes, *notes))]

    def _why(self, longer: Policies, job: int) -> str:
        baseline = self.baseline
        jobs, in_force = baseline.assets.jobs, baseline.in_force
        own = f"{jobs.tags[job]} counts with {policy_text(longer, job)}"
        asked = policy_text(baseline.score.policies, job)
        if in_force.same_as(jobs.today)[job]:
            return f"{own}, since the plan's tighter programme ({asked}) is not yet approved."
        return f"{own}, since that is approved, and not with {asked}."


def issued(site: Site, plan: Plan | None, as_of: str | date | None) -> Issued:
    to_be_issued, held_back = (None, []) if plan is None else to_issue(plan, site)
    return Issued(baseline_of(site, to_be_issued, as_of), held_back)


def _longer_of(asked: Policies, in_force: Policies) -> Policies:
    """Return the longer of each pair's intervals. A full one brings its partial test with it."""
    is_longer = in_force.full_gap_months > asked.full_gap_months
    has_rarer_partials = is_longer | (in_force.any_gap_months > asked.any_gap_months)
    return replace(
        asked,
        full_months=np.where(is_longer, in_force.full_months, asked.full_months),
        partial_months=np.where(has_rarer_partials, in_force.partial_months, asked.partial_months),
        overhaul_months=np.maximum(asked.overhaul_months, in_force.overhaul_months),
    )
