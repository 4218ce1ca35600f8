"""Hold the planner to intervals with which the site's deferrals still keep every rule."""

from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, FloatArray
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import LIMITS, sum_by
from optimizer.candidates.limits import Limits, least_used
from optimizer.candidates.options import Candidates
from optimizer.judge.as_of import months_after_start, site_as_of
from optimizer.judge.deferral_rules import gap_breaches
from optimizer.judge.first_gaps import Openings
from optimizer.kinds.site_assets import Assets
from portfolios.schema.deferrals import FULL, PARTIAL


def keeping_deferrals(assets: Assets, candidates: Candidates) -> Candidates:
    """Return the candidates with each deferred gap counted in the limits and in what is allowed.

    A deferral that no choice can save restricts nothing, and the judge reports it.
    """
    if assets.site.deferrals.empty:
        return candidates
    months = months_after_start(assets.site, None)
    now = Assets(site_as_of(assets.site, months)) if months else assets  # as the judge sees it
    if not now.jobs.is_deferred.any():
        return candidates
    in_gap, is_sound = _in_first_gaps(now, candidates)
    with_gaps = replace(candidates, limit_used=in_gap)
    protection, count = assets.parts.protection, len(assets.protections)
    least = least_used(assets, with_gaps, candidates.allowed)
    can_hold = np.asarray((sum_by(protection, least, count) <= 1).all(axis=1))
    counts = can_hold[protection[candidates.assessment.part], None]
    with_gaps = replace(candidates, limit_used=np.where(counts, in_gap, candidates.limit_used))

    limits = Limits(assets, with_gaps, np.ones((count, LIMITS)))
    is_sound &= limits.options_that_fit(least_used(assets, with_gaps, candidates.allowed))
    is_sound &= candidates.allowed
    job = candidates.policies.job
    can_be_sound = now.jobs.is_deferred & (np.bincount(job, is_sound) > 0)
    allowed = np.where(can_be_sound[job], is_sound, candidates.allowed)
    is_tighter = (with_gaps.limit_used > candidates.limit_used).any(axis=1)
    return replace(
        with_gaps,
        allowed=allowed,
        held_by_deferral=(allowed != candidates.allowed)
        | ~candidates.assessment.holds(~is_tighter),
    )


def _in_first_gaps(now: Assets, candidates: Candidates) -> tuple[FloatArray, BoolArray]:
    """Return each entry's worst use of its limits, and which options keep the other rules.

    The first gap counts for every test of a protection that has a deferred one.
    """
    parts, found, policies = now.parts, candidates.assessment, candidates.policies
    waits = np.bincount(parts.protection, now.jobs.is_deferred[parts.job]) > 0
    counts = waits[parts.protection[found.part]]
    is_involved = ~found.holds(~counts)
    openings = Openings.when_due(now, policies.take(is_involved), 0)
    policy, _, outcomes = openings.outcomes()
    entries = is_involved[found.policy]
    used = candidates.limit_used.copy()
    used[entries] = np.maximum(used[entries], outcomes.limit_used * counts[entries, None])
    is_sound = np.ones(len(policies), dtype=bool)
    is_too_seldom = (np.bincount(policy, ~outcomes.good_practice) > 0) & openings.is_long
    is_sound[is_involved] = ~is_too_seldom & ~_breaks_a_rule(now, openings.policies)
    return used, is_sound


def _breaks_a_rule(now: Assets, policies: Policies) -> BoolArray:
    """Return with which policies a deferral breaks a rule, whatever its figures."""
    breaks, jobs = np.zeros(len(policies), dtype=bool), now.jobs
    for test, deferred, intervals in (
        (FULL, jobs.deferred_full, policies.full_months),
        (PARTIAL, jobs.deferred_partial, policies.partial_months),
    ):
        applies = deferred.is_ahead[policies.job] & (intervals != NO_TEST)
        own = policies.take(applies)
        for broken in gap_breaches(
            now, own, test, deferred.due[own.job], deferred.to[own.job]
        ).values():
            breaks[applies] |= broken
    return breaks
