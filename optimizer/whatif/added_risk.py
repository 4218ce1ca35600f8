"""Calculates the peak PFD, and the risk that is added, while tests wait."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray
from optimizer.judge.score import Score
from optimizer.presentation.blanks import or_none

_STEPS_A_MONTH = 16
_JUST_BEFORE_MONTHS = 1e-6


@dataclass(frozen=True)
class AddedRisk:
    """Holds the events and the risk that the wait adds to one protection."""

    tag: str
    demand_rate_per_year: float | None
    mean_rise: float  # of the probability of failure on demand, or a pipeline's whole rise
    events: float
    escalation_probability: float
    event_cost: float
    risk: float | None


@dataclass(frozen=True)
class PartAtPeak:
    """Holds one test's ages and its PFD at the time when its function's PFD is highest."""

    job: str
    since_any_test_months: float
    since_full_test_months: float
    from_new_months: float
    pfd: float


def _dates(scored: Score, job: int) -> tuple[FloatArray, FloatArray]:
    """Return the months of a job's full tests and of its partial ones, from the last on record."""
    jobs, tests = scored.assets.jobs, scored.schedule
    own = tests.take(tests.job == job)
    last_full, last_any = (
        -jobs.settings.mission_months if np.isinf(each[job]) else each[job]
        for each in (jobs.last_full, jobs.last_any)
    )
    return (
        np.union1d(own.month[own.is_full], [float(last_full)]),
        np.union1d(own.month[~own.is_full], [float(last_any)]),
    )


def at_the_peak(scored: Score, protection: int, until: int) -> list[PartAtPeak]:
    """Return a function's parts when its PFD is highest, up to just before month `until`."""
    assets, curves = scored.assets, []
    if protection >= len(assets.functions.rows):
        return []
    months = np.arange(until + 1, dtype=np.float64) - _JUST_BEFORE_MONTHS
    for part in range(*assets.parts.starts[protection : protection + 2]):
        job = assets.parts.job[part]
        dates = _dates(scored, job)
        ages = assets.functions.ages_months(part, *dates, months, scored.renewals(job))
        pfd = scored.over_time(part, *dates, months)
        curves.append((assets.jobs.tags[job], ages.round(3).tolist(), pfd))
    peak = np.sum([pfd for *_, pfd in curves], axis=0).argmax()
    return [
        PartAtPeak(tag, some[peak], full[peak], life[peak], float(pfd[peak]))
        for tag, (some, full, life), pfd in curves
    ]


def added_risks(
    on_time: Score, late: Score, jobs: Iterable[int], first: int, end: int
) -> list[AddedRisk]:
    """Return what these jobs' other dates add to each protection, from month `first` to `end`.

    Nothing after that earns a credit, and a protection that ends better off counts as nothing.
    """
    assets, protections = late.assets, late.assets.protections
    demands, rises = protections.numbers("demand_rate_per_year"), dict[int, float]()
    years = dict[int, float]()  # of demands; none where the failure is itself the event
    of_layers = np.zeros(len(assets.parts))
    months = first + (np.arange((end - first) * _STEPS_A_MONTH) + 0.5) / _STEPS_A_MONTH
    for job in jobs if end > first else ():
        before, after = _dates(on_time, job), _dates(late, job)
        for part in assets.parts.of_jobs(np.array([job]))[1].tolist():
            each = int(assets.parts.protection[part])
            if assets.evaluator_of(part)[0].table.failure_is_the_event:
                # An inspection is the chance to forestall the failure.
                ends = [fulls[1:].min(initial=end) for fulls, _ in (before, after)]
                curve = late.over_time(part, before[0][:1], before[1], np.array(ends))
                rises[each] = float(curve[1] - curve[0])
            elif protections.is_layer[each]:
                curves = (
                    late.over_time(part, *after, months),
                    on_time.over_time(part, *before, months),
                )
                pfd = assets.lopa.as_pfd(np.array([each]), np.mean(curves, axis=1))
                of_layers[part] = max(pfd[0] - pfd[1], 0)
            elif not np.isnan(demands[each]):
                rise = late.over_time(part, *after, months)
                rise = rise - on_time.over_time(part, *before, months)
                rises[each], years[each] = rises.get(each, 0) + rise.mean(), (end - first) / 12
    hazards, found = protections.hazards, []
    for each, total in rises.items():
        mean_rise = max(float(total), 0)
        events = float(mean_rise * (demands[each] * years[each] if each in years else 1))
        harm = float(hazards.escalation_probability[each]), float(hazards.event_cost[each])
        risk = float(hazards.risk(events, each)) if protections.is_priced else None
        rate = or_none(demands[each]) if each in years else None
        found.append(AddedRisk(protections.tags[each], rate, mean_rise, events, *harm, risk))
    return [*found, *_added_to_hazards(on_time, of_layers, (end - first) / 12)]


def _added_to_hazards(on_time: Score, rises: FloatArray, years: float) -> Iterator[AddedRisk]:
    """Yield what each layer's rise adds to its hazards, with every other layer at its own rise.

    Its demand rate is then the rate of the demands that no other layer would meet.
    """
    if not rises.any():
        return
    own, protection = on_time.assets.protections, on_time.assets.parts.protection
    risen, cost = (
        on_time.hazards.with_chances(on_time.hazards.chances + rises),
        on_time.assets.lopa.event_costs[0],
    )
    rise, events, risk = (
        np.bincount(protection, rises * worth).tolist()
        for worth in (1, risen.worth_of_parts(np.ones_like(cost)), risen.worth_of_parts(cost))
    )
    for each in np.flatnonzero(events).tolist():
        harm, added = risk[each] / events[each], risk[each] * years if own.is_priced else None
        rate = events[each] / rise[each]
        yield AddedRisk(own.tags[each], rate, rise[each], events[each] * years, 1.0, harm, added)
