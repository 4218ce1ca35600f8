"""Give each urgent job the month by which it must have its first test."""

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import row_minima
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.policies import NO_TEST
from optimizer.assets.protections import sum_by
from optimizer.judge.crew_rules import hours_of_tests
from optimizer.judge.first_gaps import Openings
from optimizer.judge.score import Score
from optimizer.planning.choices import Choices
from optimizer.planning.ordering import ranks_of, without_noise
from optimizer.planning.replanning.earlier_plan import EarlierPlan
from optimizer.planning.waits import covers_alone


def riskiest_first(today: Score, at_risk: BoolArray | None = None) -> IntArray:
    """Return the jobs in order: those past a limit, those `at_risk`, and then by their risk."""
    assets, now = today.assets, today.at_the_start
    parts, used = assets.parts, np.zeros(len(assets.jobs))
    np.maximum.at(used, parts.job, now.limit_used.max(axis=1)[parts.protection])
    risk = sum_by(parts.job, now.weighted_risk_per_year[parts.protection], len(used))
    risk += today.with_hazards.cost_per_year - today.assessment.cost_per_year  # of its hazards
    used, risk = without_noise(used), without_noise(risk)
    can_wait = used <= 1 if at_risk is None else ~at_risk
    return np.lexsort((ranks_of(assets.jobs.tags), -used, -risk, can_wait, used <= 1))


class CatchUp:
    """This finds the month of each urgent job's first test: the riskiest first, as hours allow.

    A job is urgent if it is overdue by today's interval, however long its new one is, or if a wait
    to the end of the catch-up months would put it past a limit. In a re-plan, the earlier plan's
    intervals are today's, and a test of it that was missed is urgent too. A `next_due` that today's
    interval does not account for is a deadline of its own.
    """

    def __init__(self, choices: Choices, today: Score, earlier: EarlierPlan | None = None) -> None:
        self._choices, self._today = choices, today
        jobs, self._last_month = choices.assets.jobs, catch_up_month(choices.assets.site.settings)
        in_force = earlier.policies if earlier else jobs.today
        self._own_best = choices.candidates.cheapest(choices.usable)
        likely = choices.candidates.policies.take(self._own_best)
        waiting = Openings.when_due(choices.assets, likely, self._last_month).by_part()
        at_risk = self._jobs_serving(~choices.assets.by_protection(waiting).within_limits)
        by_today, by_likely = (
            Openings.when_due(choices.assets, each, 0) for each in (in_force, likely)
        )
        self._at_risk, self._earlier = at_risk, earlier
        if (is_alone := covers_alone(choices.assets) & at_risk).any():
            # If any calendar keeps the limits of such a job, it is offered no other.
            at_once = choices.assets.by_protection(by_likely.by_part())
            at_risk = at_risk & (~is_alone | self._jobs_serving(~at_once.within_limits))
        self._urgent = by_today.is_long | (at_risk & by_likely.is_long)
        self._needs_full = by_today.full_is_long | (at_risk & by_likely.full_is_long)
        if earlier:
            self._urgent |= earlier.missed_any
            self._needs_full |= earlier.missed_full
        stated_due = np.full(len(jobs), np.inf) if earlier else jobs.stated_due
        self._urgent |= stated_due < 0
        self._needs_full |= np.isfinite(stated_due)
        if (is_deferred := jobs.is_deferred).any():  # a deferred test has its month already
            fixed_full = jobs.deferred_full.is_ahead
            late_today, late_likely = (
                (each.full_is_long & ~fixed_full)
                | (each.partial_is_long & ~jobs.deferred_partial.is_ahead)
                for each in (by_today, by_likely)
            )
            self._urgent &= ~is_deferred | late_today | late_likely | (stated_due < 0) & ~fixed_full
            self._needs_full &= ~fixed_full
            stated_due = np.where(fixed_full, np.inf, stated_due)
        still_to_come = np.where(stated_due < 0, np.inf, stated_due)
        self._months = np.minimum(self._assign_months(), still_to_come)
        if earlier:  # a first test that it put within the catch-up months stays there
            planned = earlier.first_months(self._needs_full)
            stays = (planned <= self._last_month) & ~earlier.missed_any
            self._months = np.maximum(self._months, np.where(stays, planned, 0))

    def restricted(self) -> Choices:
        """Return the choices on calendars that keep these months, or come nearest to them."""
        choices, months = self._choices, self._months
        candidates = choices.candidates
        job, book = candidates.policies.job, candidates.book
        held = np.flatnonzero(np.isfinite(months[job]) & choices.usable)
        if not len(held):
            return choices
        has_full_test = candidates.policies.full_months[held] != NO_TEST
        needs_full = self._needs_full[job[held]] & has_full_test
        first = np.stack([book.first_tests(full=False), book.first_tests(full=True)])

        def in_time(members: IntArray, is_full: int, month: int) -> IntArray:
            own = first[is_full, members]
            return np.asarray(members[own <= max(month, own.min())])

        cases = np.column_stack([needs_full, months[job[held]]]).astype(np.int64)
        return choices.with_candidates(candidates.narrowed(held, cases, in_time)[0])

    def _jobs_serving(self, protections: BoolArray) -> BoolArray:
        parts = self._choices.assets.parts
        return np.bincount(parts.job, protections[parts.protection], parts.job_count) > 0

    def _assign_months(self) -> FloatArray:
        """Return each job's month, or infinity if it is not urgent or no month has the hours."""
        jobs, months = self._choices.assets.jobs, np.full(len(self._urgent), np.inf)
        if not self._urgent.any():
            return months
        hours = np.where(self._needs_full, jobs.test_hours, jobs.partial_hours)
        normal, overtime = self._spare_hours(), jobs.crews.overtime_hours
        past_a_limit = self._jobs_serving(~self._today.at_the_start.within_limits)
        waits_for_shutdown = jobs.needs_shutdown & self._needs_full & np.isnan(jobs.outage_cost)
        order = riskiest_first(self._today, self._at_risk)
        for job in order[self._urgent[order]].tolist():
            if waits_for_shutdown[job]:
                months[job] = 0  # the first shutdown, whose hours are set aside already
                continue
            spare = normal[jobs.crew[job]]
            fits = spare + overtime[jobs.crew[job]] * past_a_limit[job] >= hours[job] - 1e-9
            if not fits.any():
                fits = spare + overtime[jobs.crew[job]] >= hours[job] - 1e-9
            if fits.any():
                months[job] = month = int(fits.argmax())
                spare[month] -= hours[job]
        return months

    def _spare_hours(self) -> FloatArray:
        """Return the hours by crew and catch-up month, less the work that cannot be put off."""
        choices, months = self._choices, self._last_month + 1
        jobs, candidates, book = choices.assets.jobs, choices.candidates, choices.candidates.book
        spare = jobs.crews.normal_hours[:, :months].copy()
        fixed = np.flatnonzero(jobs.needs_shutdown)
        preferred = book.preferred(candidates.family[self._own_best[fixed]])
        in_shutdowns = jobs.test_hours[fixed, None] * book.full[preferred, :months]
        np.subtract.at(spare, jobs.crew[fixed], in_shutdowns)

        def latest(full: bool) -> FloatArray:
            of_family = -row_minima(-book.first_tests(full)[book.members], book.family_starts)
            return -row_minima(-(of_family[candidates.family] * choices.usable), candidates.starts)

        full_by, any_by = latest(True), latest(False)
        full_soon = (full_by < months) & ~jobs.needs_shutdown
        due = np.where(full_soon, full_by, any_by).astype(np.int64)
        held = np.flatnonzero((due < months) & ~self._urgent)
        hours = np.where(full_soon, jobs.test_hours, jobs.partial_hours)
        np.subtract.at(spare, (jobs.crew[held], due[held]), hours[held])
        if self._earlier and (fixed_months := min(self._earlier.frozen_months, months)):
            issued = self._earlier.tests.within(fixed_months)
            issued = issued.take(~self._urgent[issued.job])
            spare[:, :fixed_months] = jobs.crews.normal_hours[:, :fixed_months]
            hours = hours_of_tests(jobs, issued)
            np.subtract.at(spare, (jobs.crew[issued.job], issued.month), hours)
        for month in range(months - 1, 0, -1):  # what does not fit in its due month comes earlier
            lacking = np.minimum(spare[:, month] + jobs.crews.overtime_hours, 0)
            spare[:, month - 1] += lacking
            spare[:, month] -= lacking
        return spare
