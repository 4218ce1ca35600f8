"""Hold a plan to the intervals that the user has fixed, which are called pins."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from optimizer.assets.findings import (
    LOCK_BROKEN,
    NO_PARTIAL_TEST,
    PARTIAL_TOO_LONG,
    TOO_LONG,
    TOO_SHORT,
)
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST
from optimizer.judge.policy_rules import lock_and_limit_breaches
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.results.reasons import explain_given
from portfolios.schema.problems import InputError, quoted
from portfolios.site import Site

Pins = Mapping[str, tuple[int, int | None]]  # by tag: the full and the partial interval, in months
_OBSTACLES = {
    LOCK_BROKEN: "it is locked to today's intervals",
    NO_PARTIAL_TEST: "a partial test needs its hours, and an interval below the full one",
    PARTIAL_TOO_LONG: "a partial test needs its hours, and an interval below the full one",
    TOO_SHORT: "it is outside the asset's interval limits",
    TOO_LONG: "it is outside the asset's interval limits",
}


def site_pins(site: Site) -> Pins:
    rows = site.pins[["tag", "full_interval_months", "partial_interval_months"]].to_numpy()
    return {tag: (int(full), None if pd.isna(part) else int(part)) for tag, full, part in rows}


def pinned_assets(site: Site, more: Pins | None = None) -> Assets:
    """Return the site's assets for planning, with its own pins and any `more`."""
    assets = Assets(site)
    assets.jobs.pinned = _pinned_jobs(assets.jobs, {**site_pins(site), **(more or {})})
    return assets


def _pinned_jobs(jobs: Jobs, pins: Pins) -> dict[int, tuple[int, int]]:
    """Return the pinned intervals by job. Refuse a pin that the asset's own data rules out."""
    for tag, (full, partial) in pins.items():
        if why := pin_obstacle(jobs, tag, full, partial):
            raise InputError(f"The pin on {quoted(tag)} cannot be kept: {why}. Unpin it.")
    numbers = jobs.tags.get_indexer(pd.Index(list(pins))).tolist()
    policies = ((full, partial or NO_TEST) for full, partial in pins.values())
    return dict(zip(numbers, policies, strict=True))


def pin_obstacle(jobs: Jobs, tag: str, full: int, partial: int | None) -> str:
    """Return why no plan may give a test these intervals, whatever its figures, or "".

    A pin that is kept may still make its asset fail, which the plan's judgement then says.
    """
    job = int(jobs.tags.get_indexer(pd.Index([tag]))[0])
    if job < 0:
        return "the site has no such test"
    today = jobs.today.full_months[job], jobs.today.partial_months[job]
    accepted = jobs.settings.intervals_months
    wanted = jobs.today.take(np.array([job]))
    wanted = wanted.with_tests(np.array([full]), np.array([partial or NO_TEST]))
    breaches = lock_and_limit_breaches(jobs, wanted)
    breaches[LOCK_BROKEN] |= jobs.unused[job] and (full, partial or NO_TEST) != today
    breaches[TOO_SHORT] |= full < 1 and not jobs.locked[job]
    if broken := [text for kind, text in _OBSTACLES.items() if breaches[kind][0]]:
        return broken[0]
    is_odd = full not in (*accepted, today[0]) and not jobs.needs_shutdown[job]
    if is_odd or (partial and partial not in (*accepted, today[1])):
        return f"the site accepts only intervals of {', '.join(map(str, accepted))} months"
    return ""


def with_pins_explained(
    explained: pd.DataFrame, scored: Score, details: pd.DataFrame
) -> pd.DataFrame:
    """Return the reasons. A pinned job had no choice, so its reason says only how it fares."""
    pinned = scored.assets.jobs.pinned
    if not pinned:
        return explained
    explained, jobs = explained.copy(), np.array(list(pinned))
    explained.loc[jobs, "reason"] = explain_given(scored, details, "Pinned").loc[jobs, "reason"]
    explained.loc[jobs, "limited_by"] = "pin"
    for job, (full, _) in pinned.items():
        if scored.policies.full_months[job] != full:
            note = f" Its unit's shutdowns cannot keep the {full} months that were asked for."
            explained.loc[[job], "reason"] += note
    return explained
