"""Adjust a selection's first tests: keep the limits until they come, and spread unknown ones."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, first_least
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.protections import keeps_every_limit, sum_by
from optimizer.planning.choices import Choices
from optimizer.planning.moves import Moves
from optimizer.planning.ordering import ranks_of, without_noise
from optimizer.planning.selection import Selection
from optimizer.planning.site_limits import SiteLimit
from optimizer.planning.waits import barring, openings_of

# Each is a whole solve, to find the hours or the money for the choices that a wait needs.
MOST_NEW_SOLVES = 2
FIRST_MOVERS = 3  # the jobs of a protection that are each tried as the first to change
FEW_WAITS = 20  # with no more to cure, each is worth twice the search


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
    job = parts.job[suspects]
    keys = ranks_of(choices.assets.jobs.tags)[job], -without_noise(worst)
    order = np.lexsort((*keys, ~gaps.openings.is_long[job]))
    for each in dict.fromkeys(job[order].tolist()):
        mover.hasten(each)
    return mover.moves.result()


def hasten_late_layers(choices: Choices, start: Selection) -> Selection:
    """Give the late tests of each criterion that is exceeded meanwhile their soonest calendars."""
    scored, book, parts = start.score, choices.candidates.book, choices.assets.parts
    if choices.criteria is None:
        return start
    lopa, moves = choices.assets.lopa, Moves(choices, start)
    relied_on = lopa.relied_on_by(
        scored.hazards_at_worst > np.maximum(lopa.criteria.limit_per_year, scored.hazards.per_year)
    )
    jobs = np.unique(parts.job[relied_on[parts.protection]])
    month = book.first_tests(full=True) + book.first_tests(full=False)
    for job in jobs[scored.first_gaps.openings.is_long[jobs]].tolist():
        calendars = choices.candidates.calendars(moves.option[job])
        premium = moves.added_premium(job, calendars)
        best = calendars[np.lexsort((premium, month[calendars], np.isinf(premium)))[0]]
        if month[best] < month[moves.calendar[job]]:
            moves.take(moves.option[job], best)
    return moves.result()


def keeping_shared_waits(
    choices: Choices,
    start: Selection,
    choose: Callable[[Choices], Selection],
    limit: SiteLimit | None = None,
) -> tuple[Choices, Selection]:
    """Change the tests of each protection that exceeds a limit while it waits, if that cures it.

    Where the hours or the site's limit leave no room, `choose` plans all else again around those
    tests. The bound stays that of `start`, which was free of this rule.
    """

    def faults(each: Selection) -> tuple[float, bool]:
        hours = round(float(each.score.shortfall_hours.sum()), 6)
        return hours, bool(limit and not limit.is_kept(each.score))

    choices, best, held = _cured(choices, start)
    if best is start:
        return choices, start
    latest = best
    for _ in range(MOST_NEW_SOLVES):
        if faults(latest) <= faults(start):
            break
        choices, latest, more = _cured(choices, choose(_holding(choices, latest, held)))
        best = min(
            best, latest, key=lambda each: (each.score.first_gaps.is_missed.sum(), faults(each))
        )
        if not (more & ~held).any():
            break
        held |= more
    bound = start.bound
    lacks_more = (best.score.shortfall_hours > start.score.shortfall_hours + 1e-6).any()
    if lacks_more or faults(best)[1]:
        # The solver's bound is only for plans that lack no more hours, and keep the limit.
        figure = getattr(
            choices.candidates.assessment, limit.minimised if limit else "cost_per_year"
        )
        bound = float(figure[choices.candidates.cheapest(choices.usable, figure)].sum())
    return choices, replace(best, bound=bound, capped_bound=0 if lacks_more else start.capped_bound)


def _cured(choices: Choices, start: Selection) -> tuple[Choices, Selection, BoolArray]:
    """Return the choices, the selection with its waits cured, and the jobs that those rest on."""
    parts, held = choices.assets.parts, np.zeros(len(choices.assets.jobs), dtype=bool)
    if not len(curable := _may_be_cured(choices, start)):
        return choices, start, held
    mover = _FirstTestMover(choices, start)
    for protection in curable.tolist():
        if mover.cure(protection, is_thorough=len(curable) <= FEW_WAITS):
            held[parts.job[parts.starts[protection] : parts.starts[protection + 1]]] = True
    if not held.any():
        return choices, start, held
    barred = np.zeros(len(choices.usable), dtype=bool)
    for job in np.flatnonzero(mover.moves.option != start.option).tolist():
        barred[mover.options_that_cannot_wait(job)] = True
    return choices.with_candidates(barring(choices.candidates, barred)), mover.moves.result(), held


def _may_be_cured(choices: Choices, start: Selection) -> IntArray:
    """Return the protections past a limit while they wait, less those that are so at their best."""
    gaps, assets, candidates = start.score.first_gaps, choices.assets, choices.candidates
    if not len(missed := np.flatnonzero(gaps.is_missed)):
        return missed
    parts, book = assets.parts, candidates.book
    involved = parts.job[parts.of_protections(missed)[1]]
    options = np.flatnonzero(choices.usable & np.isin(candidates.policies.job, involved))
    full, some = book.first_tests(full=True), book.first_tests(full=False)
    soonest = book.members[first_least((full + some)[book.members], book.family_starts)]
    calendar = soonest[candidates.family[options]]
    _, part, found = openings_of(
        assets, candidates, options, full[calendar], some[calendar]
    ).outcomes()
    least = gaps.openings.by_part().limit_used.copy()
    np.minimum.at(least, part, found.limit_used)
    totals = sum_by(parts.protection, least, len(assets.protections))[missed]
    missed = missed[keeps_every_limit(totals <= 1)]
    return missed[np.argsort(assets.protections.tags[missed].to_numpy(str))]


def _holding(choices: Choices, chosen: Selection, held: BoolArray) -> Choices:
    """Return the choices with only the chosen option and calendar for each job that is `held`."""
    candidates, options = choices.candidates, chosen.option[held]
    narrowed = candidates.with_families(options, chosen.calendar[held], np.ones_like(options))
    usable = choices.usable & ~held[candidates.policies.job]
    usable[chosen.option] = True
    return replace(choices.with_candidates(narrowed), usable=usable, safest=chosen.option)


class _Trials(NamedTuple):
    """These are some options of one job, each on each of its calendars."""

    job: int
    parts: IntArray
    # By trial.
    option: IntArray
    calendar: IntArray
    ends: FloatArray  # the month in which its first gap ends
    is_long: BoolArray
    # By trial, part and limit: the fraction that is used in the first gap, and after it.
    first: FloatArray
    later: FloatArray


class _FirstTestMover:
    """This changes one job at a time, and keeps each part's first gap up to date."""

    def __init__(self, choices: Choices, start: Selection) -> None:
        self._choices, self._parts, self.moves = (
            choices,
            choices.assets.parts,
            Moves(choices, start),
        )
        openings = start.score.first_gaps.openings
        self._first = openings.by_part().limit_used.copy()
        self._later = start.score.by_part.limit_used.copy()
        self._ends = openings.end_months[self._parts.job]
        self._is_long = (openings.is_long | openings.overhaul_is_long)[self._parts.job]
        self._every_trial = cache(self._usable_trials)

    def hasten(self, job: int) -> None:
        """Give the job the calendar that exceeds its limits least, and then costs least."""
        moves = self.moves
        if len(self._choices.candidates.calendars(moves.option[job])) < 2:
            return
        trials = self._trials(job, moves.option[[job]])
        premium, excess = (
            moves.added_premium(job, trials.calendar),
            self._excess(trials).sum(axis=1),
        )
        moved = trials.calendar != moves.calendar[job]
        self._take(trials, np.lexsort((moved, premium, excess, np.isinf(premium)))[0])

    def cure(self, protection: int, *, is_thorough: bool) -> bool:
        """Make the cheapest changes found that keep the limits, and return whether any do.

        One job changes at a time, from the present choices. If that fails, or `is_thorough`, they
        also start from their safest choices, which keep the limits where several must change.
        """
        own = self._parts.job[slice(*self._parts.starts[protection : protection + 2])].tolist()
        jobs = sorted(own, key=self._choices.assets.jobs.tags.__getitem__)
        every = [self._every_trial(job) for job in jobs]
        if not self._excess_of(every[0], protection)[self._present(every[0])]:
            return True
        every.sort(key=lambda trials: self._best(trials, protection)[1])
        before = [self._present(trials) for trials in every]
        best, least, were_past = before, (np.inf, np.inf), self._past_limits(every)
        for from_safest in (False, True):
            if from_safest and best is not before and not is_thorough:
                break
            for first in every[:FIRST_MOVERS]:
                for trials in every if from_safest else ():
                    self._take(trials, self._safest(trials))
                # The second round takes back what the first did beyond need.
                for trials in [first, *(each for each in every if each is not first)] * 2:
                    self._take(trials, self._best(trials, protection)[0])
                is_cured = self._past_limits(every) <= were_past - {protection}
                if is_cured and (burden := self.moves.missing_hours_and_cost()) < least:
                    best, least = [self._present(trials) for trials in every], burden
                for trials, trial in zip(every, before, strict=True):
                    self._take(trials, trial)
        for trials, trial in zip(every, best, strict=True):
            self._take(trials, trial)
        return best is not before

    def options_that_cannot_wait(self, job: int) -> IntArray:
        """Return the job's options that exceed a limit on every calendar, if all else stays."""
        trials = self._every_trial(job)
        return np.setdiff1d(trials.option, trials.option[self._harms_none(trials)])

    def _best(self, trials: _Trials, protection: int) -> tuple[int, tuple[float, float, float]]:
        """Return the best trial for a protection, with its excess, added missing hours and cost."""
        moves, cost = self.moves, self._choices.candidates.assessment.cost_per_year
        present, excess = self._present(trials), self._excess_of(trials, protection)
        is_change = np.arange(len(excess)) != present
        missing, premium = moves.missing_hours_and_premium(trials.calendar, trials.option)
        added = cost[trials.option] + premium
        missing, added = ((each - each[present]).round(6) for each in (missing, added))
        is_barred = is_change & ~(self._fits(trials) & self._harms_none(trials))
        best = int(np.lexsort((is_change, added, missing, excess, is_barred))[0])
        return best, (excess[best], missing[best], added[best])

    def _safest(self, trials: _Trials) -> int:
        """Return the trial that uses least of the limits, in its first gap and after it."""
        used = (trials.first + trials.later).sum(axis=(1, 2))
        is_barred = ~self._fits(trials)
        is_barred[self._present(trials)] = False
        return int(np.lexsort((trials.ends, without_noise(used), is_barred))[0])

    def _fits(self, trials: _Trials) -> BoolArray:
        """Mark the trials that keep every limit in the long run."""
        options, option = np.unique(trials.option, return_inverse=True)
        return np.array([self.moves.keeps_limits(each) for each in options.tolist()])[option]

    def _past_limits(self, every: list[_Trials]) -> set[int]:
        """Return the protections of these jobs that now exceed a limit while they wait."""
        past = set[int]()
        for trials in every:
            is_past = self._excess(trials)[self._present(trials)] > 0
            past.update(self._parts.protection[trials.parts[is_past]].tolist())
        return past

    def _harms_none(self, trials: _Trials) -> BoolArray:
        """Mark the trials that put no protection past a limit that it keeps now."""
        is_past = self._excess(trials) > 0
        return np.asarray((is_past <= is_past[self._present(trials)]).all(axis=1))

    def _present(self, trials: _Trials) -> int:
        option, calendar = self.moves.option[trials.job], self.moves.calendar[trials.job]
        return int(((trials.option == option) & (trials.calendar == calendar)).argmax())

    def _take(self, trials: _Trials, trial: int) -> None:
        if trial != self._present(trials):
            self.moves.take(trials.option[trial], trials.calendar[trial])
            own = trials.parts
            self._first[own], self._later[own] = trials.first[trial], trials.later[trial]
            self._ends[own], self._is_long[own] = trials.ends[trial], trials.is_long[trial]

    def _usable_trials(self, job: int) -> _Trials:
        options = np.arange(*self._choices.candidates.starts[job : job + 2])
        is_offered = self._choices.usable[options] | (options == self.moves.option[job])
        return self._trials(job, options[is_offered])

    def _trials(self, job: int, options: IntArray) -> _Trials:
        candidates, book = self._choices.candidates, self._choices.candidates.book
        position, member = entries_of(book.family_starts, candidates.family[options])
        option, calendar = options[position], book.members[member]
        firsts = book.first_tests(full=True)[calendar], book.first_tests(full=False)[calendar]
        openings = openings_of(self._choices.assets, candidates, option, *firsts)
        _, part, outcomes = openings.outcomes()
        later = candidates.assessment.outcomes.limit_used[
            entries_of(candidates.entry_starts, option)[1]
        ]
        shape = len(option), len(part) // len(option), -1
        return _Trials(
            job,
            part[: shape[1]],
            option,
            calendar,
            openings.end_months,
            openings.is_long | openings.overhaul_is_long,
            outcomes.limit_used.reshape(shape),
            later.reshape(shape),
        )

    def _excess(self, trials: _Trials) -> FloatArray:
        """Return, by trial and part, how far its protection exceeds its limits at the worst."""
        served = self._parts.protection[trials.parts].tolist()
        return np.column_stack([self._excess_of(trials, each) for each in served])

    def _excess_of(self, trials: _Trials, protection: int) -> FloatArray:
        own = int((self._parts.protection[trials.parts] == protection).argmax())
        others = np.arange(*self._parts.starts[protection : protection + 2])
        others = others[others != trials.parts[own]]
        # What the others use just before each of their first tests, and after the last of those.
        moments = np.append(np.sort(self._ends[others]), np.inf)
        is_waiting = (self._ends[others] >= moments[:, None])[..., None]
        used = np.where(is_waiting, self._first[others], self._later[others]).sum(axis=1)
        until, since = np.maximum.accumulate(used), np.maximum.accumulate(used[::-1])[::-1]
        first = trials.first[:, own] + until[np.searchsorted(moments, trials.ends)]
        later = trials.later[:, own] + since[np.searchsorted(moments, trials.ends, side="right")]
        excess = np.maximum(np.maximum(first, later) - 1, 0).sum(axis=1)
        applies = trials.is_long | self._is_long[others].any()
        applies &= keeps_every_limit(trials.later[:, own] + used[-1] <= 1)
        return np.asarray(np.ceil(excess * applies * 1e9))  # so that rounding decides no tie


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
    order = np.lexsort((ranks_of(jobs.tags)[unknown], without_noise(risk[unknown])))
    for job in unknown[order].tolist():
        calendars = candidates.calendars(moves.option[job])
        unevenness = (moves.loads(job, calendars)[:, :months] ** 2).sum(axis=1).round(6)
        costs_more = moves.added_premium(job, calendars) > 0
        best = calendars[np.lexsort((-first[calendars], unevenness, costs_more))[0]]
        now = unevenness[calendars == moves.calendar[job]]
        if not len(now) or unevenness[calendars == best][0] < now[0]:
            moves.take(moves.option[job], best)
    return moves.result()
