"""Tries many changes at once by the judge's array rules. It proposes, and the judge confirms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import starts_of_sorted
from optimizer.assets.findings import (
    BELOW_GOOD_PRACTICE,
    INTOLERABLE,
    MARGIN_LOST,
    PAST_TARGET,
    TARGET_MISSED,
    FindingKind,
)
from optimizer.assets.policies import Policies
from optimizer.assets.protections import Outcomes, keeps_every_limit
from optimizer.candidates.limits import limits_with_margin
from optimizer.judge.first_gaps import Openings, at_their_worst
from optimizer.judge.hazard_rules import criteria_exceeded
from optimizer.judge.judgement import Point
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.whatif.verdicts import obstacles_text, served_by

Breaches = dict[FindingKind, BoolArray]


@dataclass(frozen=True)
class Trials:
    """Holds some policies' results, with an entry for each protection that their jobs serve."""

    assets: Assets
    policies: Policies
    bars: Breaches  # for each policy: the rules that it breaks whatever its figures
    # For each entry.
    policy: IntArray
    protection: IntArray
    whole: Outcomes  # at the worse of its intervals and its first gaps, where a test is deferred
    breaches: Breaches

    @cached_property
    def keeps_limits(self) -> BoolArray:
        """Return whether each entry's protection keeps every limit on its figures."""
        return ~any_of(self.breaches)

    @cached_property
    def allowed(self) -> BoolArray:
        misses = np.bincount(self.policy, ~self.keeps_limits, len(self.policies))
        return np.asarray((misses == 0) & ~any_of(self.bars))

    def obstacles(self, which: IntArray) -> list[str]:
        """Return what rules out each of these policies, in words, or "" where nothing does."""
        starts, used = starts_of_sorted(self.policy, len(self.policies)), self.whole.limit_used
        texts = []
        for each in which.tolist():
            tag = self.assets.jobs.tags[self.policies.job[each]]
            entries = np.arange(starts[each], starts[each + 1])
            entries = entries[~self.keeps_limits[entries]]
            points = [
                Point(kind, self.assets.protections.tags[self.protection[entry]], "")
                for entry in entries[np.argsort(-used[entries].max(axis=1), kind="stable")]
                for kind, applies in self.breaches.items()
                if applies[entry]
            ]
            points += [Point(kind, tag, "") for kind, applies in self.bars.items() if applies[each]]
            texts.append(obstacles_text(points, tag))
        return texts


class Search:
    """Tries other policies and first tests for some jobs, with all else as it is in a score."""

    def __init__(self, scored: Score, jobs: IntArray) -> None:
        self.scored, self.assets = scored, scored.assets
        self._jobs, self._openings = jobs, scored.first_gaps.openings
        self._is_deferred = self.assets.jobs.is_deferred

    @cached_property
    def limits(self) -> FloatArray:
        """Return the fraction of each limit that each protection may use."""
        return limits_with_margin(self.assets, served_by(self.assets, self._jobs))

    @property
    def in_first_gaps(self) -> Outcomes:
        """Return each part's outcomes in its first gap, with nothing changed."""
        return self._openings.by_part()

    def tried(
        self,
        openings: Openings,
        bars: Breaches,
        *,
        is_deferred: bool = False,
        together: IntArray | None = None,
        standing: Outcomes | None = None,
    ) -> Trials:
        """Return how each of these policies fares with its first tests.

        Each is tried alone, or with all that have its number in `together`. `standing` replaces the
        outcomes that the models give for their parts, and then the first gaps are left out.
        """
        assets, policies, scored = self.assets, openings.policies, self.scored
        policy, part = assets.parts.of_jobs(policies.job)
        has_gaps, standing = standing is None, standing or assets.assess(policies).outcomes
        protection, cell = assets.parts.protection[part], np.arange(len(part))
        change = standing - scored.by_part.take(part)
        if together is not None:
            key = together[policy] * len(assets.protections) + protection
            cell = np.unique(key, return_inverse=True)[1]
            change = change.summed(cell, len(part)).take(cell)
        whole = scored.standing.take(protection) + change

        is_long = self._is_long(openings)[policy]
        was_long = self._is_long(self._openings)[assets.parts.job]
        waits = is_long & (is_deferred | self._is_deferred[policies.job][policy])
        waited = was_long & self._is_deferred[assets.parts.job]

        def in_any_part(new: BoolArray, old: BoolArray) -> BoolArray:
            count = np.bincount(assets.parts.protection, old)[protection]
            return np.asarray(count + np.bincount(cell, 1.0 * new - old[part])[cell] > 0)

        worst = whole
        if len(late := np.flatnonzero(in_any_part(is_long, was_long) & has_gaps)):
            found = self._worst(
                openings, policy[late], part[late], cell[late], standing.take(late), waits[late]
            )
            worst = with_entries_replaced(whole, late, found)
        whole = whole.combined(np.maximum, worst).where(in_any_part(waits, waited), whole)
        breaches = limit_breaches(whole, self.limits[protection])
        breaches[PAST_TARGET] = whole.within_limits & ~worst.within_limits
        if together is None and assets.lopa:  # the judge adds what several changes or a wait do
            breaches |= criteria_exceeded(scored.hazards, policies.job, standing)
        return Trials(assets, policies, bars, policy, protection, whole, breaches)

    def _worst(
        self,
        openings: Openings,
        policy: IntArray,
        part: IntArray,
        cell: IntArray,
        standing: Outcomes,
        waits: BoolArray,
    ) -> Outcomes:
        """Return the worst outcomes of each entry's protection, as its first tests come round."""
        parts = self.assets.parts
        needed = np.unique(policy)
        position, own_part, first = _taken(openings, needed).outcomes()
        keys = needed[position] * len(parts) + own_part
        first = first.take(np.searchsorted(keys, policy * len(parts) + part))

        _, one_of_each, cell = np.unique(cell, return_index=True, return_inverse=True)
        protection = parts.protection[part]
        owner, every = parts.of_protections(protection[one_of_each])
        place = starts_of_sorted(owner, 0)[cell] + part - parts.starts[protection]
        ends = self._openings.end_months[parts.job[every]]
        ends[place] = openings.end_months[policy]
        later = with_entries_replaced(self.scored.by_part.take(every), place, standing)
        firsts = with_entries_replaced(self.in_first_gaps.take(every), place, first)
        worst, _ = at_their_worst(owner, ends, firsts, later)
        # Only a gap that somebody chose is held to good practice.
        worst.practice_faults[:] = np.bincount(cell, first.practice_faults * waits)
        return worst.take(cell)

    @staticmethod
    def _is_long(openings: Openings) -> BoolArray:
        return openings.is_long | openings.overhaul_is_long


def _taken(openings: Openings, which: IntArray) -> Openings:
    months = (openings.first_full, openings.first_any, openings.first_overhaul)
    return Openings(openings.assets, openings.policies.take(which), *(m[which] for m in months))


def limit_breaches(whole: Outcomes, limits: FloatArray) -> Breaches:
    """Return, by the kind of finding, which protections break it. `limits` keep the margin."""
    return {
        TARGET_MISSED: ~whole.within_target,
        INTOLERABLE: ~whole.tolerable,
        BELOW_GOOD_PRACTICE: ~whole.good_practice,
        MARGIN_LOST: whole.within_limits & ~keeps_every_limit(whole.limit_used <= limits),
    }


def any_of(breaches: Breaches) -> BoolArray:
    return np.asarray(np.any(list(breaches.values()), axis=0))


def either(*every: Breaches) -> Breaches:
    """Return the breaches of several sets of rules, which may share a kind, as one set."""
    joined: Breaches = {}
    for breaches in every:
        for kind, applies in breaches.items():
            joined[kind] = applies | joined.get(kind, False)
    return joined


def with_entries_replaced(every: Outcomes, which: IntArray, changed: Outcomes) -> Outcomes:
    def replaced(all_values: FloatArray, values: FloatArray) -> FloatArray:
        result = all_values.copy()
        result[which] = values
        return result

    return every.combined(replaced, changed)


def end_of_first_run(allowed: BoolArray) -> IntArray:
    """Return the last month of each column's first run of True, or 0. Row 0 is month 1.

    Past a month that fails, a longer one can pass by the luck of where partial tests fall. That
    does not count, since a test may come early.
    """
    ended = np.logical_or.accumulate(np.logical_or.accumulate(allowed) & ~allowed)
    months = np.arange(1, len(allowed) + 1)[:, None]
    return np.asarray((months * (allowed & ~ended)).max(axis=0))


def confirmed(
    least: IntArray, most: IntArray, refusals: Callable[[IntArray, IntArray], Sequence[str]]
) -> tuple[IntArray, list[str]]:
    """Return the greatest number in each range that the judge allows, or one below the range.

    `refusals` gives the judge's objection, or "", to some ranges' trial numbers. The second result
    is its objection to the next number, which is "" where the whole range is allowed.
    """
    good, bad, trying, reasons = least - 1, most + 1, most.copy(), [""] * len(most)
    while len(rows := np.flatnonzero(bad - good > 1)):
        for row, reason in zip(rows.tolist(), refusals(rows, trying[rows]), strict=True):
            (bad if reason else good)[row] = trying[row]
            reasons[row] = reason or reasons[row]
        trying = (good + bad) // 2
    return good, reasons


def latest_confirmed(
    months: Sequence[int], refusal: Callable[[int], str]
) -> tuple[int | None, str]:
    """Return the last of these months that the judge allows, and its objection to the next."""
    [place], [reason] = confirmed(
        np.array([0]), np.array([len(months) - 1]), lambda _, places: [refusal(months[places[0]])]
    )
    return (months[place] if place >= 0 else None), reason
