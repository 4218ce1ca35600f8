"""Checks each job's intervals against locks, limits, site rules and failures on record."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.arrays import BoolArray
from optimizer.assets.findings import (
    FAILURES_ON_RECORD,
    INTERVAL_NOT_ACCEPTED,
    LOCK_BROKEN,
    NO_PARTIAL_TEST,
    PARTIAL_TOO_LONG,
    RAIL_BROKEN,
    REMARK_IN_QUESTION,
    REMARK_RETESTED,
    REPAIR_UNPROVEN,
    TOO_LONG,
    TOO_SHORT,
    Finding,
    FindingKind,
)
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.site_rules import OPEN_QUESTION, IntervalCap
from optimizer.assets.wording import policy_text, sentences_joined
from optimizer.candidates.options import policies_at_the_rails
from optimizer.kinds.site_assets import Assets
from portfolios.schema.history import HOW_TO_ANSWER

_RULES = {
    LOCK_BROKEN: "it is locked to {today}.",
    TOO_SHORT: "its least interval is {least:g} months.",
    TOO_LONG: "its greatest interval is {most:g} months.",
    NO_PARTIAL_TEST: "it has no partial_test_hours.",
    PARTIAL_TOO_LONG: "the partial one must be the shorter.",
}


def check_records(assets: Assets) -> Iterator[Finding]:
    """Yield the jobs whose records count against them, whatever their intervals."""
    own, no_growth = assets.jobs.condition, "Its intervals may not grow."
    asking = f"{no_growth} {HOW_TO_ANSWER}"
    failing = sentences_joined(own.open_failure, assets.too_many_on_record)
    for kind, texts, ending in (
        (FAILURES_ON_RECORD, failing, no_growth),
        (REMARK_IN_QUESTION, own.remarks_in_question(is_open=True), asking),
        (REMARK_RETESTED, own.remarks_in_question(is_open=False), asking),
        (REPAIR_UNPROVEN, own.unproven_repair, "Until then, its intervals may not grow."),
    ):
        applies = (texts != "").to_numpy()
        yield Finding(kind, [f"{text} {ending}" for text in texts[applies]], own.tags[applies])


def _kind_of(cap: IntervalCap) -> FindingKind:
    return replace(RAIL_BROKEN, obstacle=cap.name)


def caps_exceeded(assets: Assets, policies: Policies) -> dict[FindingKind, BoolArray]:
    """Return, by the kind of finding, which policies exceed a cap such as the maximum extension."""
    is_known = _is_known(assets)[policies.job]
    # A question only leaves the current intervals open, since its answer may allow them.
    is_changed = ~policies.same_as(assets.jobs.today.take(policies.job))
    return {
        _kind_of(cap): (cap.excess(policies) > 0)
        & is_known
        & (is_changed | (cap.name != OPEN_QUESTION))
        for cap in assets.interval_caps
    }


def check_rails(assets: Assets, policies: Policies) -> Iterator[Finding]:
    """Yield the jobs whose intervals exceed a cap."""
    exceeded = caps_exceeded(assets, policies)
    for cap in assets.interval_caps:
        broken = np.flatnonzero(exceeded[_kind_of(cap)])
        details = [
            f"It has {policy_text(policies, job)}, against {cap.rule(policies, job)}."
            for job in broken.tolist()
        ]
        yield Finding(_kind_of(cap), details, assets.jobs.tags[broken])


def interval_breaches(assets: Assets, policies: Policies) -> dict[FindingKind, BoolArray]:
    """Return the breaches of locks and limits. An interval that is unknown is not too long."""
    breaches = lock_and_limit_breaches(assets.jobs, policies)
    return breaches | {TOO_LONG: breaches[TOO_LONG] & _is_known(assets)[policies.job]}


def lock_and_limit_breaches(jobs: Jobs, policies: Policies) -> dict[FindingKind, BoolArray]:
    """Return, by the kind of finding, which of any policies break their job's lock or limits.

    A lock overrides the least and the greatest interval.
    """
    job = policies.job
    locked, longest = jobs.locked[job], policies.full_gap_months
    has_partial = policies.partial_months != NO_TEST
    return {
        LOCK_BROKEN: locked & ~jobs.unused[job] & ~policies.same_as(jobs.today.take(job)),
        TOO_SHORT: ~locked & (policies.any_gap_months < jobs.min_months[job]),
        TOO_LONG: ~locked & (longest > jobs.max_months[job]),
        NO_PARTIAL_TEST: has_partial & ~jobs.has_partial[job],
        PARTIAL_TOO_LONG: has_partial & (policies.partial_months >= longest),
    }


def check_policies(assets: Assets, policies: Policies) -> Iterator[Finding]:
    """Yield the jobs whose intervals break a lock or a limit, or cannot be carried out."""
    jobs = assets.jobs
    full, partial, today = policies.full_months, policies.partial_months, jobs.today

    def finding(kind: FindingKind, broken: BoolArray, rule: str) -> Finding:
        where = np.flatnonzero(broken)
        details = [
            f"It has {policy_text(policies, job)}, but "
            + rule.format(
                today=policy_text(today, job),
                least=jobs.min_months[job],
                most=jobs.max_months[job],
            )
            for job in where.tolist()
        ]
        return Finding(kind, details, jobs.tags[where])

    for kind, broken in interval_breaches(assets, policies).items():
        yield finding(kind, broken, _RULES[kind])

    accepted = [NO_TEST, *jobs.settings.intervals_months]
    given = (full == today.full_months) | (full == jobs.min_months) | (full == jobs.max_months)
    given |= full == today.replaced(policies_at_the_rails(assets)).full_months
    odd = ~(np.isin(full, accepted) | given | jobs.needs_shutdown)
    odd |= ~np.isin(partial, accepted) & (partial != today.partial_months)
    yield finding(INTERVAL_NOT_ACCEPTED, odd, "the site's intervals_months lacks that interval.")


def _is_known(assets: Assets) -> BoolArray:
    """Return which jobs' intervals are known. An unknown one has a finding of its own."""
    return ~(assets.jobs.today_is_unknown & assets.as_today)
