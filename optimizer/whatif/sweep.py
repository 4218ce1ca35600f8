"""Finds one test's figure at every full interval, and the tests and functions tied to it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from optimizer.results.plan import Plan
from optimizer.whatif.baseline import baseline_of
from optimizer.whatif.intervals import IntervalSearch, with_full_interval
from optimizer.whatif.verdicts import lasting_obstacles, ruled_out_by


@dataclass(frozen=True)
class Sweep:
    """Holds one test's figure at each full interval, from 1 month up.

    For a subsystem it is that of one function: the one named, or the first to reach its limit.
    """

    figures_of: str
    measure: str
    target: float | None
    months: list[int]
    values: list[float]
    allowed: list[bool]  # as `what_if` would answer


def sweep(plan: Plan, tag: str, function: str = "", as_of: date | None = None) -> Sweep | None:
    """Return the sweep with all other tests as planned, or None if the asset has no such test."""
    baseline = baseline_of(plan.site, plan, as_of)
    scored = baseline.score
    assets, settings = scored.assets, plan.site.settings
    if tag not in assets.jobs.tags:
        return None
    job = np.flatnonzero(assets.jobs.tags == tag)
    if assets.jobs.unused[job[0]]:
        return None
    planned = int(scored.policies.full_months[job[0]])
    end = max(settings.mission_months, *settings.intervals_months, planned)
    months = np.arange(1, end + 1)
    trials = with_full_interval(scored.policies.take(job.repeat(end)), months)
    judged, tried = (
        baseline.judged_with(scored.policies, job),
        IntervalSearch(scored, job).of(trials),
    )
    allowed = tried.allowed & (not lasting_obstacles(judged, tag))
    allowed[months == planned] = not ruled_out_by(judged, tag)
    served = tried.protection.reshape(end, -1)[0]
    used = tried.whole.target_used.reshape(end, -1)
    is_other = np.asarray(assets.protections.tags[served] != function)
    first = np.lexsort((-used[-1], (used <= 1).sum(axis=0), is_other))[0]
    target = float(assets.protections.targets[served[first]])
    return Sweep(
        assets.protections.tags[served[first]],
        str(assets.protections.measures[served[first]]),
        None if np.isnan(target) else target,
        months.tolist(),
        tried.whole.value.reshape(end, -1)[:, first].tolist(),
        allowed.tolist(),
    )


def linked_assets(plan: Plan, tag: str) -> list[str]:
    """Return the tags of a function's subsystems, or of a subsystem's functions."""
    elements = plan.site.elements
    shared = elements[elements["subsystem"] != ""]
    own = (
        shared.loc[shared["function"] == tag, "subsystem"],
        shared.loc[shared["subsystem"] == tag, "function"],
    )
    return list(dict.fromkeys([*own[0], *own[1]]))
