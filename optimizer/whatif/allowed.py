"""Whether a full-test interval is allowed, why not, and the longest that is."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, IntArray
from models.ragged import first_least, starts_of_sorted
from optimizer.assets.findings import (
    BELOW_GOOD_PRACTICE,
    INTOLERABLE,
    LOCK_BROKEN,
    MARGIN_LOST,
    PAST_LIFE,
    PAST_USEFUL_LIFE,
    TARGET_MISSED,
    TOO_LONG,
    TOO_SHORT,
)
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import Outcomes
from optimizer.candidates.limits import limits_with_margin
from optimizer.kinds.site_assets import Assets

_END_OF_SEARCH = "the mission life, where the search ends"
_POLICIES_AT_ONCE = 50_000


def with_full_interval(policies: Policies, full_months: IntArray) -> Policies:
    """Return the policies with these full intervals. A partial test stays if more frequent."""
    is_kept = (policies.partial_months < full_months) | (full_months == NO_TEST)
    partial = np.where(is_kept, policies.partial_months, NO_TEST)
    return policies.with_tests(full_months, partial)


class Effects(NamedTuple):
    """How each protection fares as a whole, with an entry for each policy that bears on it."""

    policy: IntArray
    protection: IntArray
    whole: Outcomes


@dataclass(frozen=True)
class AllowedRange:
    """The first unbroken run of allowed full intervals, in months; NO_TEST if there is none.

    Past a month that fails, a longer one can pass by the luck of where partial tests fall. That
    does not count, since a test may come early.
    """

    months: IntArray  # for each job
    shortest_months: IntArray  # where that run begins
    limited_by: list[str]
    has_limit: list[bool]  # False where the search ended first
    # For each protection that each job serves, by its own limits alone.
    months_for_each: IntArray
    end_of_search: int


class Judge:
    """Judges trial policies one at a time, with every other part as it is in `by_part`."""

    def __init__(self, assets: Assets, by_part: Outcomes, jobs: IntArray) -> None:
        self.assets, self.by_part = assets, by_part
        self._others = assets.sum_of_other_parts(by_part)
        served = np.unique(assets.parts.protection[assets.parts.of_jobs(jobs)[1]])
        self.limits = limits_with_margin(assets, served)

    def effects(self, policies: Policies) -> Effects:
        found = self.assets.assess(policies)
        return self.with_other_parts(found.policy, found.part, found.outcomes)

    def with_other_parts(self, policy: IntArray, part: IntArray, outcomes: Outcomes) -> Effects:
        return Effects(
            policy, self.assets.parts.protection[part], self._others.take(part) + outcomes
        )

    def keeps_limits(self, effects: Effects) -> BoolArray:
        """Return, for each effect, whether it keeps its limits and the site's target margin."""
        return np.asarray((effects.whole.limit_used <= self.limits[effects.protection]).all(axis=1))

    def site_obstacles(self, policies: Policies) -> dict[str, BoolArray]:
        """Return, by the name of each site rule, which policies it bars whatever their figures.

        A lock overrides the asset's least and greatest intervals.
        """
        jobs, job, full = self.assets.jobs, policies.job, policies.full_months
        locked = jobs.locked[job] & ~jobs.unused[job]
        return {
            LOCK_BROKEN.obstacle: locked
            & (
                (full != jobs.today.full_months[job])
                | (policies.overhaul_months != jobs.today.overhaul_months[job])
            ),
            PAST_LIFE.obstacle: policies.overhaul_months > jobs.overhauls.life_months[job],
            PAST_USEFUL_LIFE.obstacle: policies.overhaul_months
            > np.maximum(jobs.overhauls.useful_life_months, jobs.today.overhaul_months)[job],
            TOO_LONG.obstacle: ~locked & (full > jobs.max_months[job]),
            TOO_SHORT.obstacle: ~locked & (full < jobs.min_months[job]),
            **{cap.name: cap.excess(policies) > 0 for cap in self.assets.interval_caps},
        }

    def allows(self, policies: Policies, effects: Effects | None = None) -> BoolArray:
        effects = effects or self.effects(policies)
        fails = ~(self.keeps_limits(effects) & effects.whole.good_practice)
        barred = np.any(list(self.site_obstacles(policies).values()), axis=0)
        return np.asarray(~barred & (np.bincount(effects.policy, fails, len(policies)) == 0))

    def obstacles(self, policies: Policies) -> list[str]:
        """Return what rules each policy out, in words, or "" where it is allowed."""
        effects, found = self.effects(policies), list[list[str]]([] for _ in range(len(policies)))
        whole, tags = effects.whole, self.assets.protections.tags
        for kind, fails in (
            (TARGET_MISSED, ~whole.within_target),
            (INTOLERABLE, ~whole.tolerable),
            (BELOW_GOOD_PRACTICE, ~whole.good_practice),
            (MARGIN_LOST, whole.within_limits & ~self.keeps_limits(effects)),
        ):
            entries = np.flatnonzero(fails)
            policy, position, count = np.unique(
                effects.policy[entries], return_inverse=True, return_counts=True
            )
            used = whole.limit_used[entries].max(axis=1)
            worst = (
                entries[first_least(-used, starts_of_sorted(position, 0))] if len(used) else entries
            )
            for each, entry, number in zip(policy.tolist(), worst, count.tolist(), strict=True):
                tag = tags[effects.protection[entry]]
                more = f" (and of {number - 1} more)" * (number > 1)
                is_own = tag == self.assets.jobs.tags[policies.job[each]]
                found[each].append(
                    kind.obstacle if is_own else kind.obstacle_elsewhere.format(tag) + more
                )
        for name, applies in self.site_obstacles(policies).items():
            for each in np.flatnonzero(applies).tolist():
                found[each].append(name)
        return [" and ".join(names) for names in found]

    def longest(self, policies: Policies, at_least_months: int = 0) -> AllowedRange:
        """Return each job's allowed range. Every month is tried, as shorter is not always safer."""
        settings, jobs = self.assets.site.settings, self.assets.jobs
        end = max(settings.mission_months, *settings.intervals_months, at_least_months)
        of_jobs, shortest, of_each = [], [], []
        for first in range(0, len(policies), size := max(_POLICIES_AT_ONCE // end, 1)):
            own = policies.take(np.arange(first, min(first + size, len(policies))))
            month, row = np.divmod(np.arange(end * len(own)), len(own))
            trials = with_full_interval(own.take(row), month + 1)
            effects = self.effects(trials)
            allowed = self.allows(trials, effects).reshape(end, -1)
            of_jobs.append(_end_of_first_run(allowed))
            shortest.append((allowed.argmax(axis=0) + 1) * allowed.any(axis=0))
            meets = self.keeps_limits(effects) & effects.whole.good_practice
            of_each.append(_end_of_first_run(meets.reshape(end, -1)))
        months = np.concatenate(of_jobs)
        least = np.where(jobs.locked, jobs.today.full_months, jobs.min_months)[policies.job]
        beyond = self.obstacles(
            with_full_interval(policies, np.maximum(months + 1, least).astype(np.int64))
        )
        return AllowedRange(
            months,
            np.concatenate(shortest),
            [each or _END_OF_SEARCH for each in beyond],
            list(map(bool, beyond)),
            np.concatenate(of_each),
            end,
        )


def _end_of_first_run(allowed: BoolArray) -> IntArray:
    """Return the last month of each column's first run of True. Row 0 is month 1."""
    ended = np.logical_or.accumulate(np.logical_or.accumulate(allowed) & ~allowed)
    months = np.arange(1, len(allowed) + 1)[:, None]
    return np.asarray((months * (allowed & ~ended)).max(axis=0))
