"""Change a selection one job at a time, keeping every limit and every crew's hours."""

from dataclasses import replace

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import entries_of
from optimizer.candidates.limits import RunningTotals
from optimizer.judge.loads import hours_on, placement
from optimizer.planning.choices import Choices
from optimizer.planning.ordering import ranks_of
from optimizer.planning.selection import Selection, score_of

LEAST_GAIN = 1e-6  # money a year
MOST_SWEEPS = 6  # one move can make room for another; two sweeps are nearly always enough


class Moves:
    """This is a selection in the course of being changed, with its crews' loads kept up to date."""

    def __init__(self, choices: Choices, start: Selection) -> None:
        self._choices, self._start, self._jobs = choices, start, choices.assets.jobs
        criteria = choices.criteria
        self.totals = RunningTotals(
            choices.limits, start.option, criteria.products if criteria else None
        )
        self.calendar = start.calendar.copy()
        self.load_hours = start.score.load_hours.copy()
        self.moved = False

    @property
    def option(self) -> IntArray:
        return self.totals.choice

    def keeps_limits(self, option: int) -> bool:
        return self.totals.fits(option)

    def loads(self, job: int, calendars: IntArray) -> FloatArray:
        """Return the crew's hours by month, with the job on each of these calendars."""
        others = self.load_hours[self._jobs.crew[job]] - self._hours(job, self.calendar[job])
        return np.asarray(others + self._hours(job, calendars))

    def added_premium(
        self, job: int, calendars: IntArray, options: IntArray | None = None
    ) -> FloatArray:
        """Return what each calendar adds in overtime a year; infinity if the crew lacks the hours.

        Each comes with the overhauls of one of `options`, or else with the job's present ones.
        """
        load, booked = self.load_hours[self._jobs.crew[job]], self._booked(self.option[job])
        own = self._hours(job, self.calendar[job]) + booked
        if options is not None and self._jobs.overhauls.is_planned[job]:
            booked = self._booked(options)
        book = self._choices.candidates.book
        found = placement(self._jobs, job, load, own, book, calendars, booked)
        return np.where(found.missing_hours > 0, np.inf, found.premium_per_year)

    def missing_hours_and_premium(
        self, calendars: IntArray, options: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return a crew's missing hours and yearly premium, with each choice of one job."""
        job = self._choices.candidates.policies.job[options[0]]
        loads = self.loads(job, calendars) + self._booked(options) - self._booked(self.option[job])
        return self._missing_and_premium(loads, self._jobs.crew[job])

    def missing_hours_and_cost(self) -> tuple[float, float]:
        """Return the hours that all crews now lack, and the cost a year."""
        crews = np.arange(len(self.load_hours))
        missing, premium = self._missing_and_premium(self.load_hours, crews)
        cost = self._choices.candidates.assessment.cost_per_year[self.option].sum() + premium.sum()
        return round(float(missing.sum()), 6), round(float(cost), 4)

    def take(self, option: int, calendar: int) -> None:
        job = self._choices.candidates.policies.job[option]
        self.load_hours[self._jobs.crew[job]] = self.loads(job, np.array([calendar]))[0] + (
            self._booked(option) - self._booked(self.option[job])
        )
        self.totals.take(option)
        self.calendar[job], self.moved = calendar, True

    def result(self) -> Selection:
        if not self.moved:
            return self._start
        scored = score_of(self._choices, self.option, self.calendar)
        return replace(self._start, option=self.option, calendar=self.calendar, score=scored)

    def _missing_and_premium(
        self, loads: FloatArray, crew: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        crews = self._jobs.crews
        over = np.maximum(loads - crews.normal_hours[crew], 0)
        missing = np.maximum(over - crews.overtime_hours[crew, None], 0)
        return missing.sum(axis=1), over.sum(axis=1) * crews.premium_per_year[crew]

    def _booked(self, options: IntArray | int) -> FloatArray:
        candidates = self._choices.candidates
        return np.asarray(candidates.bookings.hours[candidates.booking[options]])

    def _hours(self, job: int, calendars: IntArray) -> FloatArray:
        return hours_on(self._jobs, job, self._choices.candidates.book, calendars)


def take_cheaper_options(choices: Choices, start: Selection) -> Selection:
    """Give each job any option that costs less, with overtime, if the limits and hours allow.

    The crews chose within fixed shares of the targets, and among their likeliest options only. The
    reasons and the ALARP cases rely on there being no such move left.
    """
    candidates, moves = choices.candidates, Moves(choices, start)
    cost, job_of = candidates.assessment.cost_per_year, candidates.policies.job
    book = candidates.book
    for _ in range(MOST_SWEEPS):
        before = moves.option.copy()
        gain = cost[before[job_of]] - cost
        of_hazards = (
            choices.criteria.products.marginal_costs(before) if choices.criteria else 0 * cost
        )
        pays = gain + of_hazards[before[job_of]] - of_hazards > LEAST_GAIN
        promising = np.flatnonzero(choices.usable & moves.totals.fitting() & pays)
        if not len(promising):
            break
        place = ranks_of(choices.assets.jobs.tags)[job_of[promising]]
        promising = promising[np.argsort(place, kind="stable")]
        for options in np.split(promising, np.flatnonzero(np.diff(job_of[promising])) + 1):
            position, member = entries_of(book.family_starts, candidates.family[options])
            calendars = book.members[member]
            premium = moves.added_premium(job_of[options[0]], calendars, options[position])
            net = (gain[options] - moves.totals.added_hazard_cost(options))[position] - premium
            best = net.argmax()
            if net[best] > LEAST_GAIN and moves.keeps_limits(options[position[best]]):
                moves.take(options[position[best]], calendars[best])
        if (moves.option == before).all():
            break
    return moves.result()
