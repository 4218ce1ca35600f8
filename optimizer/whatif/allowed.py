"""Whether a full-test interval is allowed, why not, and the longest that is."""

import numpy as np

from models.arrays import BoolArray, IntArray
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.evaluators.equipment import EquipmentEvaluator

_MONTHS_AT_ONCE = 12
MISSION = "the mission life, where the search ends"


def with_full(policies: Policies, full_months: IntArray) -> Policies:
    """The partial interval is kept, unless the full test now comes as often."""
    partial = np.where(policies.partial_months < full_months, policies.partial_months, NO_TEST)
    return Policies(policies.asset, full_months, partial)


def site_obstacles(assets: Assets, policies: Policies) -> dict[str, BoolArray]:
    """The site's own restrictions, which no better test overcomes. A lock overrides limits."""
    asset, full = policies.asset, policies.full_months
    locked = assets.locked[asset]
    return {
        "its lock": locked & (full != assets.today.full_months[asset]),
        "its max_interval_months": ~locked & (full > assets.max_months[asset]),
        "its min_interval_months": ~locked & (full < assets.min_months[asset]),
    }


def obstacles(assets: Assets, policies: Policies) -> list[str]:
    """What rules each policy out, in words; "" where it is allowed."""
    found = _obstacles(assets, policies)
    return [
        " and ".join(name for name, applies in zip(found, row, strict=True) if applies)
        for row in zip(*found.values(), strict=True)
    ]


def is_allowed(assets: Assets, policies: Policies) -> BoolArray:
    return np.asarray(~np.any(list(_obstacles(assets, policies).values()), axis=0))


def longest_allowed(assets: Assets, policies: Policies) -> tuple[IntArray, list[str]]:
    """The end of the first unbroken run of allowed months, or NO_TEST, and what ends it.

    Past a month that fails, a longer one can pass by the luck of where partial tests fall. It
    doesn't count, since a test may come early.
    """
    asset = policies.asset
    rises = (
        (policies.partial_months == NO_TEST)
        & ~assets.locked[asset]
        # Inspections take equipment out of service, so a short interval can fail too.
        & (assets.kinds().to_numpy()[asset] != EquipmentEvaluator.kind)
    )
    longest = np.zeros(len(policies), dtype=np.int64)
    longest[rises] = _by_halving(assets, policies.take(rises))
    longest[~rises] = _month_by_month(assets, policies.take(~rises))
    beyond = obstacles(assets, with_full(policies, np.maximum(longest + 1, _least(assets, asset))))
    return longest, [each or MISSION for each in beyond]


def _obstacles(assets: Assets, policies: Policies) -> dict[str, BoolArray]:
    assessment = assets.assess(policies)
    return {
        "its target": ~assessment.within_target,
        "good practice": ~assessment.good_practice,
        **site_obstacles(assets, policies),
    }


def _least(assets: Assets, asset: IntArray) -> IntArray:
    least = np.where(assets.locked, assets.today.full_months, assets.min_months)[asset]
    return np.asarray(np.maximum(least, 1), dtype=np.int64)


def _by_halving(assets: Assets, policies: Policies) -> IntArray:
    least = _least(assets, policies.asset)
    good, bad = least - 1, np.full(len(policies), assets.site.settings.mission_months + 1)
    while len(live := np.flatnonzero(bad - good > 1)):
        middle = (good[live] + bad[live]) // 2
        allowed = is_allowed(assets, with_full(policies.take(live), middle))
        good[live[allowed]], bad[live[~allowed]] = middle[allowed], middle[~allowed]
    return np.where(good < least, NO_TEST, good)


def _month_by_month(assets: Assets, policies: Policies) -> IntArray:
    mission = assets.site.settings.mission_months
    longest, live = np.full(len(policies), NO_TEST), np.arange(len(policies))
    for first in range(1, mission + 1, _MONTHS_AT_ONCE):
        if not len(live):
            break
        months = np.arange(first, min(first + _MONTHS_AT_ONCE, mission + 1))
        trials = with_full(policies.take(live.repeat(len(months))), np.tile(months, len(live)))
        allowed = is_allowed(assets, trials).reshape(len(live), -1)
        begun = np.logical_or.accumulate(allowed, axis=1) | (longest[live, None] != NO_TEST)
        ended = np.logical_or.accumulate(begun & ~allowed, axis=1)
        longest[live] = np.maximum(longest[live], (months * (allowed & ~ended)).max(axis=1))
        live = live[~ended[:, -1]]
    return longest
