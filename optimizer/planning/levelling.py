"""Level each crew's work over the years and the months, by doing some of it early.

No interval changes, no work comes later than it did, and no overtime is added.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, starts_of
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.protections import keeps_every_limit
from optimizer.judge.loads import hours_on
from optimizer.judge.score import Score
from optimizer.planning.choices import Choices
from optimizer.planning.early_overhauls import with_early_overhauls
from optimizer.planning.early_tests import with_early_tests
from optimizer.planning.early_work import has_early_tests
from optimizer.planning.moves import Moves, take_cheaper_options
from optimizer.planning.selection import Selection
from optimizer.planning.site_limits import SiteLimit

BUSIEST_YEAR = 1.2  # the most that a year's hours may be of their mean
# So many jobs of a crew are a bunch, if a month has twice the mean. An early test wastes a part of
# an interval, which a small bunch does not repay. Our own estimate.
FEWEST_JOBS, BUSIEST_MONTH = 30, 2
# Dates are rated by how busy their years are, as a multiple of the mean. Against that, these weigh
# how busy their months are, the share of an interval that they give up, and the share of the tests
# that meet another test of the same function. Higher weights leave the years less level.
MONTH_WEIGHT, EARLY_WEIGHT, TOGETHER_WEIGHT = 0.3, 0.15, 0.3
# The weights of each sweep over the jobs. Those after the second run only while a year is too busy.
SWEEP_WEIGHTS = (1, 1, 0.4, 0.1)
MOST_DEARNESS = 4  # the most by which a dear test multiplies the weight of what it gives up
SHORTEST_FIRST_GAP = 0.25  # of the interval: nobody would test again so soon


def level_workload(
    choices: Choices, chosen: Selection, limit: SiteLimit | None = None
) -> tuple[Choices, Selection]:
    """Return the selection with early work where that levels a crew's load, and its choices.

    Without `practice.level_work`, only a bunch of jobs with no last test is levelled.
    """
    before, jobs = chosen.score, choices.assets.jobs
    is_asked = jobs.settings.practice.level_work
    is_free = ~jobs.needs_shutdown & np.isfinite(before.policies.any_gap_months)
    is_free &= is_asked | np.isinf(jobs.last_any)

    def in_uneven_crews(scored: Score) -> BoolArray:
        is_uneven = _is_bunched(scored, is_free) | (is_asked & _has_busy_year(scored))
        return np.asarray(is_free & is_uneven[jobs.crew])

    is_spread = jobs.undated_full > catch_up_month(jobs.settings)  # those first tests are level
    if is_asked and (to_move := in_uneven_crews(before) & ~is_spread).any():
        for keeps_first in _first_tests_to_keep(before):
            level = _Leveller(choices, chosen).tests(to_move & ~keeps_first, keeps_first=False)
            if _is_as_sound(level.score, before):
                chosen = level
                break
    if (to_move := in_uneven_crews(chosen.score)).any():
        to_move &= ~has_early_tests(chosen.score)
        wider = with_early_tests(choices, chosen.option[to_move], chosen.calendar[to_move])
        if _is_as_sound(
            (level := _Leveller(wider, chosen).tests(to_move, keeps_first=True)).score, before
        ):
            choices, chosen = wider, level
    if chosen.score is not before and not limit:
        chosen = _with_freed_hours_used(choices, chosen)
    # The solver's bound counts overtime and intervals that early tests may save.
    minimised = limit.minimised if limit else "cost_per_year"
    saved = getattr(before, minimised) - getattr(chosen.score, minimised)
    chosen = replace(chosen, bound=chosen.bound - max(saved, 0))
    is_free = jobs.overhauls.is_planned & ~jobs.overhauls.needs_shutdown & is_asked
    if (is_free := is_free & _has_busy_year(chosen.score)[jobs.crew]).any():
        wider, start = with_early_overhauls(choices, chosen, is_free, most_added=0)
        level = _Leveller(wider, start).overhauls(is_free)
        if _is_as_sound(level.score, before) and (not limit or limit.is_kept(level.score)):
            choices, chosen = wider, level
    return choices, chosen


def _with_freed_hours_used(choices: Choices, level: Selection) -> Selection:
    """Return the selection with any cheaper option that now has the hours, as the reasons say."""
    if np.isinf(choices.assets.jobs.crews.normal_hours).all():
        return level
    offered = replace(choices, usable=choices.usable & choices.candidates.allowed)
    cheaper = take_cheaper_options(offered, level)
    return cheaper if _is_as_sound(cheaper.score, level.score) else level


def _is_as_sound(after: Score, before: Score) -> bool:
    """Return whether no asset breaks a rule that it kept. Hours saved do not make up for one."""

    def broken(scored: Score) -> set[tuple[str, str]]:
        found = scored.findings[scored.findings["breaks_rule"]]
        return set(zip(found["tag"], found["code"], strict=True))

    return broken(after) <= broken(before)


def _is_bunched(scored: Score, is_free: BoolArray) -> BoolArray:
    """Mark the crews with many free jobs, and a very busy month after the catch-up."""
    jobs, load = scored.assets.jobs, scored.load_hours.copy()
    tests = scored.schedule.take(scored.schedule.is_full & jobs.needs_shutdown[scored.schedule.job])
    np.subtract.at(load, (jobs.crew[tests.job], tests.month), jobs.test_hours[tests.job])
    busiest = load[:, catch_up_month(jobs.settings) + 1 :].max(axis=1, initial=0)
    is_many = np.bincount(jobs.crew, is_free, len(load)) >= FEWEST_JOBS
    return np.asarray(is_many & (busiest >= BUSIEST_MONTH * load.mean(axis=1)))


def _has_busy_year(scored: Score) -> BoolArray:
    return _is_too_busy(scored.load_hours, _longest_work_hours(scored))


def _longest_work_hours(scored: Score) -> FloatArray:
    jobs, longest = scored.assets.jobs, np.zeros(len(scored.load_hours))
    np.maximum.at(longest, jobs.crew, np.maximum(jobs.test_hours, jobs.overhauls.hours))
    return longest


def _is_too_busy(load: FloatArray, longest_work_hours: FloatArray) -> BoolArray:
    """Mark the crews with a year far above their mean, by more than one piece of work.

    The first year does not count, since none of its work can come any earlier.
    """
    starts = np.arange(0, load.shape[1], 12)
    years, lengths = np.add.reduceat(load, starts, axis=1), np.diff(starts, append=load.shape[1])
    mean = load.mean(axis=1, keepdims=True) * lengths
    most = np.maximum(BUSIEST_YEAR * mean, mean + longest_work_hours[:, None])
    return np.asarray((years > most)[:, 1:].any(axis=1))


def _first_tests_to_keep(scored: Score) -> list[BoolArray]:
    """Return which jobs keep their first tests: at the first try, and if that breaks a rule.

    They are those whose dates may be what keeps a function within its limits while a test is late.
    """
    parts, openings = scored.assets.parts, scored.first_gaps.openings
    is_long = (openings.is_long | openings.overhaul_is_long)[parts.job]
    waits = np.bincount(parts.protection, is_long) > 0
    worst = scored.assets.by_protection(scored.by_part.combined(np.maximum, openings.by_part()))
    is_near = waits & ~keeps_every_limit(worst.limit_used <= 1)
    return [
        np.bincount(parts.job, each[parts.protection], parts.job_count) > 0
        for each in (is_near, waits)
    ]


class _Leveller:
    """This gives one job at a time the dates that rate best, with all other work as it is."""

    def __init__(self, choices: Choices, start: Selection) -> None:
        self._choices, self._start, self._moves = choices, start, Moves(choices, start)
        self._jobs, self._parts = choices.assets.jobs, choices.assets.parts
        self._book, self._longest = choices.candidates.book, _longest_work_hours(start.score)
        # Without `level_work` the aim is only to break a bunch up, so each month counts alone.
        settings = self._jobs.settings
        self._year = np.arange(settings.horizon_months) // (
            12 if settings.practice.level_work else 1
        )
        self._months_of_year = np.bincount(self._year)
        # By protection and month, the number of full tests that have been placed.
        self._visits = np.zeros((len(choices.assets.protections), len(self._year)), dtype=np.int32)
        self._is_shared = np.diff(self._parts.starts) > 1

    def tests(self, is_free: BoolArray, *, keeps_first: bool) -> Selection:
        """Return the selection with other calendars for these jobs."""
        moves, book = self._moves, self._book
        offers = self._offers(is_free, keeps_first)
        is_placed, parts = ~np.isin(np.arange(len(is_free)), list(offers)), self._parts
        fixed = is_placed[parts.job]
        np.add.at(
            self._visits, parts.protection[fixed], book.full[moves.calendar[parts.job[fixed]]]
        )
        for job, weight in self._turns(~is_placed):
            calendars, early, served = offers[job]
            hours = hours_on(self._jobs, job, book, calendars)
            own_hours = hours[now := calendars == moves.calendar[job]][0]
            if keeps_first:  # how busy the month of that test is then says nothing
                hours[:, : int(book.first_tests(full=True)[calendars[0]]) + 1] = 0
            rating = self._busyness(job, hours, own_hours, weight) + weight * EARLY_WEIGHT * early
            own = book.full[moves.calendar[job]]
            if not is_placed[job]:
                self._visits[served] += own
                is_placed[job] = True
            if len(served):
                met = book.full[calendars] @ (self._visits[served] > own).mean(axis=0)
                rating -= (
                    weight * TOGETHER_WEIGHT * met / book.test_counts[0, calendars].clip(min=1)
                )
            is_better = rating < rating[now][0] - 1e-3
            if is_better.any():
                calendars, rating = calendars[is_better], rating[is_better]
                if (fits := moves.added_premium(job, calendars) <= 0).any():
                    best = calendars[fits][rating[fits].argmin()]
                    self._visits[served] += book.full[best].astype(np.int32) - own
                    moves.take(moves.option[job], best)
        return moves.result()

    def overhauls(self, is_free: BoolArray) -> Selection:
        """Return the selection with earlier overhauls for these jobs."""
        candidates, moves = self._choices.candidates, self._moves
        policies, bookings = candidates.policies, candidates.bookings
        was, first = self._start.option[policies.job], bookings.first_months[candidates.booking]
        is_offered = self._choices.usable & policies.same_as(policies.take(was))
        is_offered &= (candidates.outage_share == candidates.outage_share[was]) & (
            first < first[was]
        )
        is_offered[self._start.option] = True
        for job, weight in self._turns(is_free):
            options = np.arange(*candidates.starts[job : job + 2])
            options = options[is_offered[options]]
            options = options[
                [moves.calendar[job] in candidates.calendars(n) for n in options.tolist()]
            ]
            booking, now = candidates.booking[options], options == moves.option[job]
            hours = bookings.hours[booking]
            early = bookings.months_given_up[booking] / policies.overhaul_months[options]
            rating = (
                self._busyness(job, hours, hours[now][0], weight) + weight * EARLY_WEIGHT * early
            )
            calendars = np.full(len(options), moves.calendar[job])
            rating[moves.added_premium(job, calendars, options) > 0] = np.inf
            best = options[rating.argmin()]
            if rating.min() < rating[now][0] - 1e-3 and moves.keeps_limits(best):
                moves.take(best, moves.calendar[job])
        return moves.result()

    def _turns(self, is_free: BoolArray) -> Iterator[tuple[int, float]]:
        """Yield each job to move, with the weight of that sweep.

        The jobs of one function follow each other, the longest first, so that they stay together.
        """
        jobs, parts, free = self._jobs, self._parts, np.flatnonzero(is_free)
        function = np.full(len(jobs), len(self._visits))
        by_tag = np.argsort(np.argsort(self._choices.assets.protections.tags.to_numpy(str)))
        np.minimum.at(function, parts.job, by_tag[parts.protection])
        keys = jobs.tags[free].to_numpy(str), -jobs.test_hours[free], function[free]
        order = free[np.lexsort(keys)]
        for weight in SWEEP_WEIGHTS:
            goes_on = _is_too_busy(self._moves.load_hours, self._longest) | (weight == 1)
            yield from ((job, weight) for job in order[goes_on[jobs.crew[order]]].tolist())

    def _busyness(
        self, job: int, hours: FloatArray, own_hours: FloatArray, weight: float
    ) -> FloatArray:
        """Return, for each row of hours by month, how busy its years and months are without it."""
        crew = self._jobs.crew[job]
        others = self._moves.load_hours[crew] - own_hours
        mean = others.mean() + 1e-9
        of_year = (np.bincount(self._year, others) / self._months_of_year)[self._year] / mean - 1
        # Where a crew has little work, one other job does not make a month busy.
        of_month = (others - mean) / max(mean, 4 * self._longest[crew], 1e-9)
        of_month += 3 * of_month.clip(min=0) ** 2  # a peak counts for more
        total = hours.sum(axis=1)
        return np.asarray(
            hours @ (of_year + weight * MONTH_WEIGHT * of_month) / total.clip(min=1e-9)
        )

    def _offers(
        self, is_free: BoolArray, keeps_first: bool
    ) -> dict[int, tuple[IntArray, FloatArray, IntArray]]:
        """Return, by job, its calendars, the share of an interval that each gives up, and the
        functions that it shares with other jobs.
        """
        candidates, book, jobs = self._choices.candidates, self._book, self._jobs
        free, policies = np.flatnonzero(is_free), self._start.score.policies
        if not len(free):
            return {}
        position, member = entries_of(
            book.family_starts, candidates.family[self._start.option[free]]
        )
        job, calendar = free[position], book.members[member]
        was, interval = self._start.calendar[job], policies.full_months[job]
        full, some = book.first_tests(full=True), book.first_tests(full=False)
        is_same = (full[calendar] == full[was]) & (some[calendar] == some[was])
        gap = full[calendar] - jobs.last_full[job]
        is_sooner = (full[calendar] < full[was]) & (gap >= SHORTEST_FIRST_GAP * interval)
        is_sooner &= (gap >= jobs.min_months[job]) & (not keeps_first)
        # A partial test that is on time may move, but one that is overdue waits no longer.
        due = jobs.last_any[job] + policies.partial_months[job]
        is_sooner &= some[calendar] <= np.maximum(some[was], due)
        last = book.full.shape[1] - 1 - book.full[:, ::-1].argmax(axis=1)
        count = book.test_counts[0, calendar]
        when_due = np.where(full[was] < len(self._year), full[was], jobs.last_full[job] + interval)
        early = np.where(count > 0, when_due + (count - 1) * interval - last[calendar], 0)
        # A test that costs much for its hours is a dear way to level them.
        price = jobs.crews.rate_per_hour[jobs.crew] + jobs.test_cost / jobs.test_hours.clip(
            min=1e-9
        )
        early = early * (price[job] / (np.median(price[free]) or 1)).clip(1, MOST_DEARNESS)
        is_offered = is_same | is_sooner
        starts = starts_of(np.bincount(position[is_offered], minlength=len(free)))
        calendar, early = calendar[is_offered], (early / interval.clip(min=1))[is_offered]
        offers = {}
        for each, start, end in zip(free.tolist(), starts[:-1], starts[1:], strict=True):
            if end - start > 1:
                served = self._parts.protection[self._parts.of_jobs(np.array([each]))[1]]
                offers[each] = (
                    calendar[start:end],
                    early[start:end],
                    served[self._is_shared[served]],
                )
        return offers
