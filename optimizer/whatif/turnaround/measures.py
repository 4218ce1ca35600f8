"""Finds the cheapest extra tests that let a shutdown wait until a wanted month."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.judge.first_gaps import Openings
from optimizer.whatif.intervals import with_full_interval
from optimizer.whatif.remedies import has_useful_partial_test
from optimizer.whatif.search import any_of, limit_breaches, with_entries_replaced
from optimizer.whatif.turnaround.choosing import cheapest_options
from optimizer.whatif.turnaround.slip import Entries, Slip

MOST_OUTAGES = 3  # for one job; a slip that needs more is another shutdown in all but name
_ANY_MEASURE_COST = 0.01  # so that none is taken for nothing


@dataclass(frozen=True)
class Option:
    """Says what one job does until the shutdown.

    `fulls` and `partials` are the months of its tests.
    """

    job: int
    full_months: int  # for a test that slips, its longest gap
    partial_months: int
    position: int = -1  # among the tests that slip
    fulls: tuple[int, ...] = ()
    partials: tuple[int, ...] = ()
    extra_fulls: int = 0
    extra_partials: int = 0
    is_measure: bool = False
    cost: float = 0.0


@dataclass(frozen=True)
class Remedied:
    """Holds the measures that were chosen, and where none could be found."""

    measures: list[Option]
    needs_outage: list[str]  # the jobs that only an outage would help, and that may take none
    out_of_reach: list[str]  # the protections that no measure keeps within their limits


class MeasureFinder:
    def __init__(self, slip: Slip, month: int) -> None:
        self._slip, self._month, self._assets = slip, month, slip.assets
        self._jobs, self._policies = slip.assets.jobs, slip.scored.policies
        self._done, self._base = slip.months_at(month), slip.by_part(month)
        self._accepted = sorted(set(slip.assets.site.settings.intervals_months))

    def find(self, at_fault: IntArray) -> Remedied:
        """Return the cheapest measures. `at_fault` are the jobs whose slip breaks a limit."""
        slip, assets, parts = self._slip, self._assets, self._assets.parts
        served = np.unique(parts.protection[parts.of_jobs(at_fault)[1]])
        position = dict(zip(slip.jobs.tolist(), range(len(slip.jobs)), strict=True))
        options = [
            option
            for job in np.unique(parts.job[parts.of_protections(served)[1]]).tolist()
            for option in (
                self._options_of_slipping_test(job, position[job])
                if job in position
                else self._options_of_other_test(job)
            )
        ]
        options, stuck = self._without_obstacles(options, at_fault)
        entries, job = self._entries(options), np.array([each.job for each in options])
        cost = np.array([each.cost + _ANY_MEASURE_COST * each.is_measure for each in options])
        # What is past a limit, and has no test that slips, is no part of this question.
        whole = assets.by_protection(self._base)
        apart = any_of(limit_breaches(whole, slip.search.limits))
        apart[served] = False
        choice, lost = cheapest_options(slip, self._base, job, cost, entries, apart)
        taken = [] if choice is None else [options[n] for n in choice if options[n].is_measure]
        return Remedied(taken, stuck, assets.protections.tags[lost & ~apart].tolist())

    @cached_property
    def _has_partial(self) -> BoolArray:
        functions = self._assets.functions
        if functions.rows.empty:
            return np.zeros(len(self._jobs), dtype=bool)
        return has_useful_partial_test(self._jobs, functions)

    def _shorter(self, job: int, than: float) -> list[int]:
        is_free = not self._jobs.locked[job]
        return [
            each for each in self._accepted if is_free and self._jobs.min_months[job] <= each < than
        ]

    def _partials(self, job: int, full: float) -> list[int]:
        now = int(self._policies.partial_months[job])
        shorter = self._shorter(job, min(now or np.inf, full)) if self._has_partial[job] else []
        return [now if now < full else NO_TEST, *shorter]

    def _options_of_slipping_test(self, job: int, position: int) -> Iterator[Option]:
        """Yield the options of a test that slips: partial tests, and full tests in outages."""
        slip, jobs = self._slip, self._jobs
        previous, end = int(slip.previous[position]), int(self._done[position])
        now = int(self._policies.partial_months[job])
        may_stop = bool(slip.has_test[position]) and not np.isnan(jobs.outage_cost[job])
        for count in range(MOST_OUTAGES * may_stop + 1):
            fulls = _months_spread_evenly(previous, end, count)
            if count and not slip.is_dated[position]:
                planned = int(slip.planned[position])
                fulls = (planned, *_months_spread_evenly(planned, end, count - 1))
            if len(fulls) < count or end in fulls:
                continue
            gap = max(later - earlier for earlier, later in pairwise((previous, *fulls, end)))
            for partial in self._partials(job, gap or np.inf):
                months, usual = (
                    tuple(
                        m for m in _months_when_due(jobs.last_any[job], each, end) if m not in fulls
                    )
                    for each in (partial, now)
                )
                is_new = partial not in (now, NO_TEST)
                if is_new and not months:
                    continue
                extra = max(len(months) - len(usual), 1) * is_new
                yield self._priced(
                    Option(job, gap, partial, position, fulls, months * is_new, count, extra)
                )

    def _options_of_other_test(self, job: int) -> Iterator[Option]:
        """Yield the options of another test of the same function: as it is, or more often."""
        jobs, end = self._jobs, self._month
        full = int(self._policies.full_months[job])
        partial = int(self._policies.partial_months[job])
        yield Option(job, full, partial)
        may_test = not (jobs.needs_shutdown[job] and np.isnan(jobs.outage_cost[job]))
        shorter = self._shorter(job, full or np.inf) if may_test else []
        is_late = may_test and bool(self._slip.scored.first_gaps.openings.is_long[job])
        old_fulls = _months_when_due(jobs.last_full[job], full, end)
        old_partials = set(_months_when_due(jobs.last_any[job], partial, end)) - set(old_fulls)
        for new_full in (full, *shorter):
            for new_partial in self._partials(job, new_full or np.inf):
                if (new_full, new_partial) == (full, partial) and not is_late:
                    continue
                fulls = _months_when_due(jobs.last_full[job], new_full, end)
                partials = tuple(
                    m
                    for m in _months_when_due(jobs.last_any[job], new_partial, end)
                    if m not in fulls
                )
                sooner, more = new_full != full, new_partial not in (partial, NO_TEST)
                if (sooner and not fulls) or (more and not partials):
                    continue  # a shorter interval that brings no test before the shutdown
                option = Option(
                    job,
                    new_full,
                    new_partial,
                    fulls=fulls * (sooner or is_late),
                    partials=partials,
                    extra_fulls=max(len(fulls) - len(old_fulls), 1) * sooner,
                    extra_partials=max(len(partials) - len(old_partials), 1) * more,
                )
                yield replace(self._priced(option), is_measure=True)

    def _priced(self, option: Option) -> Option:
        jobs, job = self._jobs, option.job
        rate = jobs.crews.rate_per_hour[jobs.crew[job]]
        outage = np.nan_to_num(jobs.outage_cost[job]) * jobs.needs_shutdown[job]
        cost = option.extra_fulls * (jobs.test_hours[job] * rate + jobs.test_cost[job] + outage)
        cost += option.extra_partials * jobs.partial_hours[job] * rate
        return replace(
            option, cost=float(cost), is_measure=bool(option.extra_fulls or option.extra_partials)
        )

    def _without_obstacles(
        self, options: list[Option], at_fault: IntArray
    ) -> tuple[list[Option], list[str]]:
        """Return the options that no site rule bars, and the jobs that lack an outage to have one.

        A job with no such option keeps all its options, so that the others can still be chosen.
        """
        policies = self._policies_of(options)
        position = np.array([each.position for each in options])
        judged = np.flatnonzero(np.isin(policies.job, at_fault))
        barred = np.zeros(len(options), dtype=bool)
        barred[judged] = any_of(self._slip.bars(position[judged], policies.take(judged)))
        stuck = []
        for job in np.setdiff1d(policies.job, policies.job[~barred]).tolist():
            stuck += [self._jobs.tags[job]] * bool(np.isnan(self._jobs.outage_cost[job]))
            barred[policies.job == job] = False
        return [
            each for each, is_barred in zip(options, barred, strict=True) if not is_barred
        ], stuck

    def _policies_of(self, options: list[Option]) -> Policies:
        job, full, partial = np.array([(e.job, e.full_months, e.partial_months) for e in options]).T
        lives = self._policies.replaced(self._slip.gaps_at(self._month)).overhaul_months
        return Policies(job, full, partial, lives[job])

    def _entries(self, options: list[Option]) -> Entries:
        slip, jobs, policies = self._slip, self._jobs, self._policies_of(options)
        slips = np.array([each.position >= 0 for each in options])
        policy, part = self._assets.parts.of_jobs(policies.job)
        outcomes = self._base.take(part)
        if len(own := np.flatnonzero(slips)):
            gaps = policies.take(own)
            found = _worst_outcomes(slip, gaps)
            # Until its last partial test it went at the old pace, which no measure can undo.
            pace = self._policies.partial_months[gaps.job]
            old = with_full_interval(gaps.with_tests(gaps.full_months, pace), gaps.full_months)
            with np.errstate(invalid="ignore"):
                past = np.nan_to_num(
                    (jobs.last_any - jobs.last_full)[gaps.job] / gaps.full_months, posinf=0
                )
            weight = np.minimum(past, 1)[found.policy]

            def blended(new: FloatArray, before: FloatArray) -> FloatArray:
                return np.asarray(np.maximum(new, new + ((before - new).T * weight).T))

            worst = found.outcomes.combined(blended, slip.entries(old).outcomes)
            worst = replace(worst, practice_faults=found.outcomes.practice_faults)
            outcomes = with_entries_replaced(outcomes, np.flatnonzero(slips[policy]), worst)
        is_new = ~slips & np.array([each.is_measure for each in options])
        if is_new.any():
            new = policies.take(is_new)
            opening = Openings.when_due(self._assets, new, 0)
            # A full test that needs another unit's shutdown keeps its date.
            planned = slip.scored.first_gaps.openings.first_full[new.job]
            waits = (jobs.needs_shutdown & np.isnan(jobs.outage_cost))[new.job]
            overhauled = slip.scored.first_gaps.openings.first_overhaul[new.job]
            first_full = np.where(waits, planned, opening.first_full)
            opening = replace(opening, first_full=first_full, first_overhaul=overhauled)
            worst = self._assets.assess(new).outcomes.combined(np.maximum, opening.outcomes()[2])
            outcomes = with_entries_replaced(outcomes, np.flatnonzero(is_new[policy]), worst)
        return Entries(policy, part, outcomes)


def _worst_outcomes(slip: Slip, gaps: Policies) -> Entries:
    """Return the worse outcome of each gap, and of the gap that ends on its last partial test.

    The shorter one can be the worse.
    """
    found = slip.entries(gaps)
    whole = gaps.full_months - gaps.full_months % np.maximum(gaps.partial_months, 1)
    sooner = slip.entries(replace(gaps, full_months=np.maximum(whole, 1))).outcomes
    return found._replace(outcomes=found.outcomes.combined(np.maximum, sooner))


def _months_when_due(last: float, interval: int, end: int) -> tuple[int, ...]:
    """Return the months of a repeated test before `end`, from when it is due or else from now."""
    return tuple(range(int(max(last + interval, 0)), end, interval)) if interval else ()


def _months_spread_evenly(first: int, end: int, count: int) -> tuple[int, ...]:
    """Return `count` months spread evenly between two, with none of them in the past."""
    months: list[int] = []
    for left in range(count, 0, -1):
        first = max(first + (end - first) // (left + 1), first + 1, 0)
        months += [first] * (first < end)
    return tuple(months)
