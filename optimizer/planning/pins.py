"""Hold a plan to the intervals that the user has fixed, which are called pins."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.results.reasons import explain_given
from portfolios.schema.problems import InputError, quoted
from portfolios.site import Site

Pins = Mapping[str, tuple[int, int | None]]  # by tag: the full and the partial interval, in months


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
    """Return why no plan may give a test these intervals, whatever its figures, or ""."""
    job = int(jobs.tags.get_indexer(pd.Index([tag]))[0])
    if job < 0:
        return "the site has no such test"
    today = jobs.today.full_months[job], jobs.today.partial_months[job]
    accepted = jobs.settings.intervals_months
    if jobs.locked[job]:
        return "" if (full, partial or NO_TEST) == today else "it is locked to today's intervals"
    if partial and (partial >= full or not jobs.has_partial[job]):
        return "a partial test needs its hours, and an interval below the full one"
    if (partial or full) < max(jobs.min_months[job], 1) or full > jobs.max_months[job]:
        return "it is outside the asset's interval limits"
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
