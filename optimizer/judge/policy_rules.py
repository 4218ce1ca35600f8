"""The rules on each job's intervals: locks, limits, site rules and failures on record."""

from collections.abc import Iterator

import numpy as np

from models.arrays import BoolArray
from optimizer.assets.findings import (
    FAILURES_ON_RECORD,
    INTERVAL_NOT_ACCEPTED,
    LOCK_BROKEN,
    NO_PARTIAL_TEST,
    PARTIAL_TOO_LONG,
    RAIL_BROKEN,
    TOO_LONG,
    TOO_SHORT,
    Finding,
    FindingKind,
)
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.wording import policy_text
from optimizer.candidates.options import policies_at_the_rails
from optimizer.kinds.site_assets import Assets


def check_records(assets: Assets) -> Iterator[Finding]:
    """Yield the jobs whose failures on record bar a longer interval."""
    failed = (assets.failures != "").to_numpy()
    details = [f"{text} Its intervals may not grow." for text in assets.failures[failed]]
    yield Finding(FAILURES_ON_RECORD, details, assets.jobs.tags[failed])


def check_rails(assets: Assets, policies: Policies) -> Iterator[Finding]:
    """Yield the jobs whose intervals exceed a cap, such as the site's maximum extension."""
    for cap in assets.interval_caps:
        broken = np.flatnonzero((cap.excess(policies) > 0) & _is_known(assets))
        details = [
            f"It has {policy_text(policies, job)}, against {cap.rule(policies, job)}."
            for job in broken.tolist()
        ]
        yield Finding(RAIL_BROKEN, details, assets.jobs.tags[broken])


def check_policies(assets: Assets, policies: Policies) -> Iterator[Finding]:
    """Yield the jobs whose intervals break a lock or a limit, or cannot be carried out."""
    jobs = assets.jobs
    full, partial, today = policies.full_months, policies.partial_months, jobs.today
    longest, shortest = policies.full_gap_months, policies.any_gap_months
    changed = ~policies.same_as(today)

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

    yield finding(LOCK_BROKEN, jobs.locked & ~jobs.unused & changed, "it is locked to {today}.")
    too_short = (shortest < jobs.min_months) & ~jobs.locked
    yield finding(TOO_SHORT, too_short, "its least interval is {least:g} months.")
    too_long = (longest > jobs.max_months) & ~jobs.locked & _is_known(assets)
    yield finding(TOO_LONG, too_long, "its greatest interval is {most:g} months.")
    impossible = (partial != NO_TEST) & ~jobs.has_partial
    yield finding(NO_PARTIAL_TEST, impossible, "it has no partial_test_hours.")
    pointless = (partial != NO_TEST) & (partial >= longest)
    yield finding(PARTIAL_TOO_LONG, pointless, "the partial one must be the shorter.")

    accepted = [NO_TEST, *jobs.settings.intervals_months]
    given = (full == today.full_months) | (full == jobs.min_months) | (full == jobs.max_months)
    given |= full == today.replaced(policies_at_the_rails(assets)).full_months
    odd = ~(np.isin(full, accepted) | given | jobs.needs_shutdown)
    odd |= ~np.isin(partial, accepted) & (partial != today.partial_months)
    yield finding(INTERVAL_NOT_ACCEPTED, odd, "the site's intervals_months lacks that interval.")


def _is_known(assets: Assets) -> BoolArray:
    """Return which jobs' intervals are known. An unknown one has a finding of its own."""
    return ~(assets.jobs.today_is_unknown & assets.as_today)
