"""Adjust a selection's first tests: bring late ones forward, and spread unknown ones."""

import numpy as np

from models.arrays import FloatArray
from optimizer.assets.catch_up import catch_up_month
from optimizer.judge.first_gaps import Openings
from optimizer.planning.choices import Choices
from optimizer.planning.moves import Moves
from optimizer.planning.selection import Selection


def hasten_late_tests(choices: Choices, start: Selection) -> Selection:
    """Bring first tests forward where a first gap exceeds a limit, as far as hours allow.

    The late tests move first. Then the function's other tests do, since their shorter first gaps
    can make up for it.
    """
    gaps, parts = start.score.first_gaps, choices.assets.parts
    suspects = np.flatnonzero(gaps.is_missed[parts.protection])
    if not len(suspects):
        return start
    mover = _FirstTestMover(choices, start)
    worst = gaps.outcomes.limit_used.max(axis=1)[parts.protection[suspects]]
    suspects = suspects[np.lexsort((-worst, ~gaps.openings.is_long[parts.job[suspects]]))]
    for job in dict.fromkeys(parts.job[suspects].tolist()):
        mover.move(job)
    return mover.moves.result()


class _FirstTestMover:
    def __init__(self, choices: Choices, start: Selection) -> None:
        self._assets, self._candidates = choices.assets, choices.candidates
        self._score = start.score
        self.moves, openings = Moves(choices, start), start.score.first_gaps.openings
        book, horizon = choices.candidates.book, choices.assets.site.settings.horizon_months
        self._first_full = np.where(book.full.any(axis=1), book.first_tests(full=True), np.nan)
        self._first_any = book.first_tests(full=False)
        when_due = Openings.when_due(self._assets, start.score.policies, horizon)
        self._unscheduled = when_due.first_full
        # By part: what it uses in its first gap and after it, and when that gap ends.
        self._first = openings.by_part().limit_used.copy()
        self._later = start.score.by_part.limit_used
        self._ends = openings.end_months[self._assets.parts.job]

    def move(self, job: int) -> None:
        """Give the job the calendar that exceeds its limits least, and then costs least."""
        moves = self.moves
        calendars = self._candidates.calendars(moves.option[job])
        premium = moves.added_premium(job, calendars)
        calendars, premium = calendars[np.isfinite(premium)], premium[np.isfinite(premium)]
        if len(calendars) < 2:
            return
        full = np.nan_to_num(self._first_full[calendars], nan=self._unscheduled[job])
        policies = self._score.policies.take(np.full(len(calendars), job))
        overhaul = self._score.first_gaps.openings.first_overhaul[policies.job]
        trials = Openings(self._assets, policies, full, self._first_any[calendars], overhaul)
        _, part, outcomes = trials.outcomes()
        own_parts, ends = part[: len(part) // len(calendars)], trials.end_months
        used = outcomes.limit_used.reshape(len(calendars), len(own_parts), -1)
        past = sum(
            self._excess(each, used[:, n], ends) for n, each in enumerate(own_parts.tolist())
        )
        best = np.lexsort((calendars != moves.calendar[job], premium, np.round(past, 9)))[0]
        if calendars[best] != moves.calendar[job]:
            moves.take(moves.option[job], calendars[best])
            self._first[own_parts], self._ends[own_parts] = used[best], ends[best]

    def _excess(self, part: int, used: FloatArray, ends: FloatArray) -> FloatArray:
        """Return, for each trial, how far the part's protection exceeds its limits at the worst."""
        parts = self._assets.parts
        other_parts = np.arange(*parts.starts[parts.protection[part] : parts.protection[part] + 2])
        other_parts = other_parts[other_parts != part]
        other_ends = np.tile(self._ends[other_parts], (len(ends), 1))
        moments = np.column_stack([ends, other_ends])[..., None]
        total = np.where(ends[:, None, None] >= moments, used[:, None], self._later[part])
        for each in other_parts.tolist():
            is_in_first_gap = self._ends[each] >= moments
            total = total + np.where(is_in_first_gap, self._first[each], self._later[each])
        return np.asarray(np.maximum(total.max(axis=1) - 1, 0).sum(axis=1))


def spread_unknown_tests(choices: Choices, start: Selection) -> Selection:
    """Spread the jobs with no last test, which are all due at once, at no extra cost.

    The least risky move first, and to the latest of months that are alike.
    """
    jobs, candidates, scored = choices.assets.jobs, choices.candidates, start.score
    unknown = np.flatnonzero(np.isinf(jobs.last_any) & np.isfinite(scored.policies.any_gap_months))
    if len(unknown) < 2:
        return start
    moves, first = Moves(choices, start), candidates.book.first_tests(full=False)
    months = catch_up_month(jobs.settings) + 1
    risk = scored.assessment.total(scored.assessment.outcomes.weighted_risk_per_year)
    for job in unknown[np.argsort(risk[unknown], kind="stable")].tolist():
        calendars = candidates.calendars(moves.option[job])
        unevenness = (moves.loads(job, calendars)[:, :months] ** 2).sum(axis=1).round(6)
        costs_more = moves.added_premium(job, calendars) > 0
        best = calendars[np.lexsort((-first[calendars], unevenness, costs_more))[0]]
        now = unevenness[calendars == moves.calendar[job]]
        if not len(now) or unevenness[calendars == best][0] < now[0]:
            moves.take(moves.option[job], best)
    return moves.result()
