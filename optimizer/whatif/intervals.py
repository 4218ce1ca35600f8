"""Tries other intervals: their judgement, and the shortest and longest that the judge allows."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.catch_up import deadlines
from optimizer.assets.findings import LATE_TEST, NO_PARTIAL_TEST
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import Outcomes
from optimizer.judge.first_gaps import Openings
from optimizer.judge.judgement import Judgement
from optimizer.judge.overhaul_rules import life_breaches
from optimizer.judge.policy_rules import caps_exceeded, interval_breaches
from optimizer.kinds.site_assets import Assets
from optimizer.whatif.baseline import Baseline
from optimizer.whatif.search import Breaches, Search, Trials, confirmed, end_of_first_run
from optimizer.whatif.verdicts import lasting_obstacles, ruled_out_by, served_by

_END_OF_SEARCH = "the mission life, where the search ends"
_POLICIES_AT_ONCE = 50_000


def with_full_interval(policies: Policies, full_months: IntArray) -> Policies:
    """Return the policies with these full intervals. A partial test stays if more frequent."""
    is_kept = (policies.partial_months < full_months) | (full_months == NO_TEST)
    partial = np.where(is_kept, policies.partial_months, NO_TEST)
    return policies.with_tests(full_months, partial)


class IntervalSearch(Search):
    """Tries other policies, each alone and with its tests when they fall due."""

    def of(self, policies: Policies, standing: Outcomes | None = None) -> Trials:
        return self.tried(self._when_due(policies), self.bars(policies), standing=standing)

    def bars(self, policies: Policies) -> Breaches:
        """Return, by the kind of finding, which policies break a rule whatever their figures."""
        assets = self.assets
        of_intervals = interval_breaches(assets, policies)
        del of_intervals[NO_PARTIAL_TEST]  # a remedy may be to design one
        return {
            **of_intervals,
            **caps_exceeded(assets, policies),
            **life_breaches(assets.jobs, policies.job, policies.overhaul_months),
            LATE_TEST: self._in_shutdowns(policies)[1],
        }

    def _when_due(self, policies: Policies) -> Openings:
        due, now = Openings.when_due(self.assets, policies, 0), self.scored.first_gaps.openings
        first_full = self._in_shutdowns(policies)[0]
        is_booked = policies.overhaul_months == now.policies.overhaul_months[policies.job]
        with_partials = np.minimum(due.first_any, first_full)
        first_any = np.where(policies.partial_months == NO_TEST, first_full, with_partials)
        return replace(
            due,
            first_full=first_full,
            first_any=np.where(policies.full_months == NO_TEST, due.first_any, first_any),
            first_overhaul=np.where(
                is_booked, now.first_overhaul[policies.job], due.first_overhaul
            ),
        )

    def _in_shutdowns(self, policies: Policies) -> tuple[FloatArray, BoolArray]:
        """Return each first full test's month, and whether the shutdowns make any test late."""
        jobs, job, interval = self.assets.jobs, policies.job, policies.full_months
        horizon, last = jobs.settings.horizon_months, jobs.last_full[job]
        first = Openings.when_due(self.assets, policies, 0).first_full
        is_late = np.zeros(len(job), dtype=bool)
        bound = jobs.needs_shutdown[job] & (interval != NO_TEST) & (first < horizon)
        lists, list_of = jobs.test_shutdowns.lists, jobs.test_shutdowns.list_of_job[job]
        for number in np.unique(list_of[bound]).tolist():
            own = np.flatnonzero(bound & (list_of == number))
            months = np.array([*(m for m in lists[number] if m < horizon), horizon])
            soonest = np.searchsorted(months, last[own], side="right")
            place = np.maximum(np.searchsorted(months, first[own], side="right") - 1, soonest)
            longest_gap = np.maximum.accumulate(np.diff(months, append=horizon)[::-1])[::-1]
            due = np.fmax(
                deadlines(last[own], interval[own], jobs.catch_up_full[job[own]]),
                jobs.deferred_full.to[job[own]],
            )
            must_wait = np.isnan(jobs.outage_cost[job[own]])
            is_late[own] = must_wait & (
                (months[place] > due) | (longest_gap[place] > interval[own])
            )
            first[own] = np.where(must_wait, months[place], np.minimum(months[place], first[own]))
        return np.where(
            jobs.deferred_full.is_ahead[job], jobs.deferred_full.to[job], first
        ), is_late


@dataclass(frozen=True)
class AllowedRange:
    """Holds the first unbroken run of allowed full intervals, in months, or NO_TEST for none."""

    months: IntArray  # for each job
    shortest_months: IntArray  # where that run begins
    limited_by: list[str]
    # For each protection that each job serves, by its own limits alone.
    months_for_each: IntArray
    end_of_search: int


_ranges: WeakKeyDictionary[Baseline, dict[tuple[object, ...], AllowedRange]] = WeakKeyDictionary()


def allowed_ranges(
    baseline: Baseline, judged: Judgement, search: IntervalSearch, policies: Policies
) -> AllowedRange:
    """Return each job's allowed range, with every other job as it is in `judged`.

    Every month is tried, as shorter is not always safer. The judge then confirms both ends.
    """
    others = judged.score.policies.replaced(baseline.score.policies.take(policies.job))
    is_alone = len(policies) == 1 and others.same_as(baseline.score.policies).all()
    if not (is_alone and search.assets is baseline.assets):
        return _searched(baseline, judged, search, policies)
    # A slider asks about one job many times, and its range stays the same.
    lasting = lasting_obstacles(judged, search.assets.jobs.tags[policies.job[0]])
    known, key = _ranges.setdefault(baseline, {}), (lasting, *np.ravel(astuple(policies)).tolist())
    if key not in known:
        known[key] = _searched(baseline, judged, search, policies)
    return known[key]


def _searched(
    baseline: Baseline, judged: Judgement, search: IntervalSearch, policies: Policies
) -> AllowedRange:
    jobs, settings = search.assets.jobs, search.assets.site.settings
    end = max(settings.mission_months, *settings.intervals_months)
    runs = []
    for first in range(0, len(policies), size := max(_POLICIES_AT_ONCE // end, 1)):
        own = policies.take(np.arange(first, min(first + size, len(policies))))
        month, row = np.divmod(np.arange(end * len(own)), len(own))
        trials = search.of(with_full_interval(own.take(row), month + 1))
        allowed, keeps = trials.allowed.reshape(end, -1), trials.keeps_limits.reshape(end, -1)
        runs.append(
            (allowed.argmax(axis=0) + 1, end_of_first_run(allowed), end_of_first_run(keeps))
        )
    shortest, proposed, for_each = map(np.concatenate, zip(*runs, strict=True))

    lasting = [lasting_obstacles(judged, tag) for tag in jobs.tags[policies.job]]

    def objections(rows: IntArray, tried: IntArray) -> list[str]:
        return refusals(baseline, judged, with_full_interval(policies.take(rows), tried))

    most = np.where(np.array(lasting) == "", proposed, NO_TEST)
    months, reasons = confirmed(shortest, most, objections)
    months = np.where(months < shortest, NO_TEST, months)
    # The least number in a range is the greatest of their negatives.
    shortest = -confirmed(1 - months, -shortest, lambda rows, tried: objections(rows, -tried))[0]
    # Where no interval is allowed, the present one shows best why not.
    next_one = np.where(proposed, proposed + 1, np.maximum(policies.full_months, 1))
    beyond = search.of(with_full_interval(policies, next_one)).obstacles(np.arange(len(policies)))
    limited_by = [
        next(filter(None, each), _END_OF_SEARCH)
        for each in zip(lasting, reasons, beyond, strict=True)
    ]
    return AllowedRange(months, shortest * (months != NO_TEST), limited_by, for_each, end)


def refusals(
    baseline: Baseline,
    judged: Judgement,
    tried: Policies,
    changing: Callable[[list[int]], Assets] | None = None,
) -> list[str]:
    """Return the judge's objection to each policy, or "", with all else as it is in `judged`.

    `changing` gives the assets with which some of these jobs are to be judged.
    """
    assets, present = judged.score.assets, judged.score.policies
    is_judged = tried.same_as(present.take(tried.job)) & (changing is None)
    found = dict.fromkeys(tried.job[is_judged].tolist(), judged)
    for jobs in _unrelated_sets(assets, tried.job[~is_judged]):
        changed = present.replaced(tried.take(np.isin(tried.job, jobs)))
        own = changing(jobs) if changing else assets
        found |= dict.fromkeys(jobs, baseline.judged_with(changed, np.array(jobs), own))
    return [ruled_out_by(found[job], assets.jobs.tags[job]) for job in tried.job.tolist()]


def _unrelated_sets(assets: Assets, jobs: IntArray) -> list[list[int]]:
    """Return the jobs in a few sets. Those of one share no limit, so can be judged at once."""
    sets: list[tuple[list[int], set[int]]] = []
    for job in jobs.tolist():
        own = served_by(assets, np.array([job]))
        served = {*own.tolist(), *(-1 - assets.lopa.criteria_of(own)).tolist()}
        if not (free := next((each for each in sets if each[1].isdisjoint(served)), None)):
            sets.append(free := ([], set()))
        free[0].append(job)
        free[1].update(served)
    return [own for own, _ in sets]
