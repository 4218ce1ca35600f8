"""What happens while a deferred test waits: the peak PFD, and the risk that is added."""

from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray
from optimizer.judge.score import Score
from optimizer.presentation.blanks import or_none

_STEPS_A_MONTH = 16
_JUST_BEFORE_MONTHS = 1e-6


@dataclass(frozen=True)
class AddedRisk:
    """The events and the risk that the wait adds to one protection."""

    tag: str
    demand_rate_per_year: float | None
    mean_rise: float  # of the probability of failure on demand, or a pipeline's whole rise
    events: float
    escalation_probability: float
    event_cost: float
    risk: float | None


@dataclass(frozen=True)
class PartAtPeak:
    """One test's ages and its PFD at the time when its function's PFD is highest."""

    job: str
    since_any_test_months: float
    since_full_test_months: float
    from_new_months: float
    pfd: float


def _dates(
    scored: Score, part: int, fulls: list[float], until: int
) -> tuple[FloatArray, FloatArray]:
    """Return the months of the part's last full test and `fulls`, and of its partial tests."""
    assets, job = scored.assets, scored.assets.parts.job[part]
    unknown = -assets.site.settings.mission_months
    last_full, last_any = (
        unknown if np.isinf(each[job]) else each[job]
        for each in (assets.jobs.last_full, assets.jobs.last_any)
    )
    partials = np.array([last_any])
    if partial := scored.policies.partial_months[job]:
        partials = np.append(partials, np.arange(max(last_any + partial, 0), until, partial))
    return np.array([last_full, *fulls], dtype=float), partials


def _curve(
    scored: Score, part: int, fulls: list[float], until: int, months: FloatArray
) -> FloatArray:
    return scored.over_time(part, *_dates(scored, part, fulls, until), months)


def at_the_peak(scored: Score, job: int, protection: int, new: int) -> list[PartAtPeak]:
    """Return a function's parts when its PFD is highest, up to the deferred test in month `new`."""
    assets, tests, curves = scored.assets, scored.schedule, []
    if protection >= len(assets.functions.rows):
        return []
    months = np.arange(new + 1, dtype=np.float64) - _JUST_BEFORE_MONTHS
    for part in range(*assets.parts.starts[protection : protection + 2]):
        own = assets.parts.job[part]
        fulls = [] if own == job else tests.month[(tests.job == own) & tests.is_full].tolist()
        ages = (
            assets.functions.ages_months(
                part, *_dates(scored, part, fulls, new), months, scored.renewals(own)
            )
            .round(3)
            .tolist()
        )
        curves.append((assets.jobs.tags[own], ages, _curve(scored, part, fulls, new, months)))
    peak = np.sum([pfd for *_, pfd in curves], axis=0).argmax()
    return [
        PartAtPeak(tag, some[peak], full[peak], life[peak], float(pfd[peak]))
        for tag, (some, full, life), pfd in curves
    ]


def added_risks(scored: Score, job: int, due: int, new: int) -> list[AddedRisk]:
    """Return what the wait from month `due` to `new` adds. Nothing after it earns a credit."""
    assets, protections, found = scored.assets, scored.assets.protections, []
    demands = protections.numbers("demand_rate_per_year")
    months = due + (np.arange((new - due) * _STEPS_A_MONTH) + 0.5) / _STEPS_A_MONTH
    for part in assets.parts.of_jobs(np.array([job]))[1].tolist():
        each = assets.parts.protection[part]
        if assets.evaluator_of(part)[0].table.failure_is_the_event:
            events = rise = float(
                np.diff(_curve(scored, part, [], new, np.array([due, new], float)))[0]
            )
        elif np.isnan(demands[each]):
            continue
        else:
            late, on_time = (
                _curve(scored, part, fulls, new, months) for fulls in ([], [float(due)])
            )
            rise = max(float((late - on_time).mean()), 0)
            events = float(demands[each] * rise * (new - due) / 12)
        hazards = protections.hazards
        harm = float(hazards.escalation_probability[each]), float(hazards.event_cost[each])
        risk = float(hazards.risk(events, each)) if protections.is_priced else None
        found.append(
            AddedRisk(protections.tags[each], or_none(demands[each]), rise, events, *harm, risk)
        )
    return found
