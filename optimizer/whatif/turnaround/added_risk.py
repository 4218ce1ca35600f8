"""The risk that a slip adds between the start and the new shutdown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.arrays import FloatArray
from optimizer.whatif.turnaround.measures import Option
from optimizer.whatif.turnaround.slip import Slip

_STEPS_A_MONTH = 4
Dates = tuple[FloatArray, FloatArray]  # of full tests, from the last on record; of partial ones


def added_events(slip: Slip, month: int, measures: Sequence[Option]) -> FloatArray:
    """Return the events added to each protection, before escalation. A fall counts as 0."""
    assets, done = slip.assets, slip.months_at(month)
    moved = {int(slip.jobs[n]): int(n) for n in np.flatnonzero(done > slip.planned)}
    overhauled = slip.jobs[slip.overhaul_planned < month].tolist()
    taken = {each.job: each for each in measures}
    demands = np.nan_to_num(assets.protections.numbers("demand_rate_per_year"))
    instants = (np.arange(month * _STEPS_A_MONTH) + 0.5) / _STEPS_A_MONTH
    events, booked = np.zeros(len(demands)), slip.scored.overhauls
    later = replace(slip.scored, overhauls=booked.take(~np.isin(booked.job, overhauled)))
    for job in sorted({*moved, *taken, *overhauled}) if month else ():
        before = _as_planned(slip, job, moved.get(job), month)
        after = _as_changed(slip, before, moved.get(job), taken.get(job))
        for part in assets.parts.of_jobs(np.array([job]))[1].tolist():
            (evaluator, own), protection = assets.evaluator_of(part), assets.parts.protection[part]
            if evaluator.table.failure_is_the_event:
                # Its failure is its own event, and an inspection is the chance to forestall it.
                ends = [min(fulls[fulls >= 0], default=month) for fulls, _ in (before, after)]
                events[protection] += np.diff(
                    evaluator.over_time(own, *before, np.array(ends, float))
                )[0]
            elif demands[protection]:
                rise = later.over_time(part, *after, instants) - slip.scored.over_time(
                    part, *before, instants
                )
                events[protection] += demands[protection] * rise.mean() * month / 12
    return np.maximum(events, 0)


def _as_planned(slip: Slip, job: int, position: int | None, end: int) -> Dates:
    jobs, tests, policies = slip.assets.jobs, slip.scored.schedule, slip.scored.policies
    own = tests.take(np.arange(*np.searchsorted(tests.job, [job, job + 1])))
    own = own.take(own.month >= 0)
    undated = -float(policies.full_months[job] or jobs.settings.mission_months)
    last = jobs.last_full[job] if np.isfinite(jobs.last_full[job]) else undated
    planned = [] if position is None else [slip.planned[position]]
    fulls = np.union1d(own.month[own.is_full & (own.month < end)], [last, *planned])
    return fulls, np.union1d(own.month[~own.is_full], [max(jobs.last_any[job], last)])


def _as_changed(slip: Slip, planned: Dates, position: int | None, measure: Option | None) -> Dates:
    fulls, partials = planned
    if position is not None:
        slipped = np.isin(fulls, slip.shutdowns) & (fulls >= slip.planned[position])
        if slip.policies.partial_months[position]:  # a partial test stands in for each
            partials = np.union1d(partials, fulls[slipped])
        fulls = fulls[~slipped]
    if measure is None:
        return fulls, partials
    if measure.fulls:
        fulls = np.union1d(fulls if measure.position >= 0 else fulls[:1], measure.fulls)
    return fulls, np.union1d(partials[:1], measure.partials) if measure.partials else partials
