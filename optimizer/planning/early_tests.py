"""Offer calendars whose second and third tests come early, which frees all their later months.

Tests that are due together would otherwise return together for ever.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from models.arrays import BoolArray, IntArray
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.book import CalendarBook
from optimizer.planning.choices import Choices
from optimizer.planning.replanning.earlier_plan import EarlierPlan


def may_test_early(jobs: Jobs, policies: Policies) -> BoolArray:
    """Mark the policies whose later tests are free to move: periodic, and not locked."""
    is_free = ~(jobs.needs_shutdown | jobs.locked | jobs.is_deferred)[policies.job]
    is_even = policies.full_months % np.maximum(policies.partial_months, 1) == 0
    return np.asarray(is_free & is_even & (policies.full_months != NO_TEST))


def with_early_tests(choices: Choices, options: IntArray, *like: IntArray) -> Choices:
    """Return the choices with more calendars for these options, last in their families.

    Each array of `like` has a calendar for each option, whose first tests the new ones keep. The
    second test then comes up to half an interval early, and the third by up to as much again.
    """
    jobs, candidates, book = choices.assets.jobs, choices.candidates, choices.candidates.book
    own = candidates.policies.take(options)
    most = np.minimum(own.full_months // 2, own.full_months - jobs.min_months[own.job])
    cases = np.column_stack([own.full_months, own.partial_months, most, *like])
    added, count = list[tuple[BoolArray, BoolArray]](), len(book.full)

    @cache
    def numbers(calendar: int, *intervals: int) -> IntArray:
        nonlocal count
        added.append(rows := _brought_forward(book, calendar, *intervals))
        count += len(rows[0])
        return np.arange(count - len(rows[0]), count)

    def widened(members: IntArray, full: int, partial: int, most: int, *like: int) -> IntArray:
        new = (numbers(each, full, partial, most) for each in dict.fromkeys(like))
        return np.concatenate([members, *new])

    is_open = may_test_early(jobs, own)
    wider = candidates.narrowed(options[is_open], cases[is_open], widened)[0]
    if count == len(book.full):
        return choices
    return choices.with_candidates(replace(wider, book=_extended(wider.book, added)))


def with_earlier_plans_tests(choices: Choices, earlier: EarlierPlan) -> Choices:
    """Return the choices with the earlier plan's early tests, which no periodic calendar has."""
    jobs, candidates, policies = choices.assets.jobs, choices.candidates, earlier.policies
    tests = earlier.tests.take(earlier.tests.is_full)
    tests = tests.take(np.lexsort((tests.month, tests.job)))
    book, horizon = candidates.book, jobs.settings.horizon_months
    is_early = (np.diff(tests.job) == 0) & (
        np.diff(tests.month) < policies.full_months[tests.job[1:]]
    )
    is_open = np.isin(np.arange(len(jobs)), tests.job[1:][is_early]) & ~earlier.missed_any
    is_open &= ~jobs.needs_shutdown & ~jobs.is_deferred
    is_same = earlier.same_policy(candidates.policies)
    first_any = earlier.first_months(np.zeros(len(jobs), dtype=bool))
    full_due, any_due = jobs.full_deadlines(policies), jobs.any_deadlines(policies)
    month, starts = np.arange(horizon), np.searchsorted(tests.job, np.arange(len(jobs) + 1))
    added, cases = list[tuple[BoolArray, BoolArray]](), []
    for option in np.flatnonzero(is_open[candidates.policies.job] & is_same).tolist():
        job = candidates.policies.job[option]
        own, interval = tests.month[starts[job] : starts[job + 1]], policies.full_months[job]
        full, partial = np.zeros((2, horizon), dtype=bool)
        full[own] = full[own[-1] :: interval] = True
        is_sound = own[0] <= full_due[job] and np.diff(own).max() <= interval
        is_sound &= own[0] <= book.first_tests(full=True)[candidates.calendars(option)].max()
        if step := policies.partial_months[job]:
            partial = ((month - first_any[job]) % step == 0) & (month >= first_any[job])
            is_sound &= first_any[job] <= any_due[job] and partial[full].all()
        if is_sound and full.sum() <= horizon / interval + 2:
            cases.append((option, len(book.full) + len(added)))
            added.append((full[None], (partial & ~full)[None]))
    if not cases:
        return choices
    held, calendars = np.array(cases).T
    wider = replace(candidates, book=_extended(book, added)).narrowed(held, calendars, np.append)[0]
    return choices.with_candidates(wider)


def _brought_forward(
    book: CalendarBook, calendar: int, interval: int, partial: int, most_months: int
) -> tuple[BoolArray, BoolArray]:
    """Return the full and partial tests of a periodic calendar, for each way to bring it forward.

    Full tests move by whole partial intervals, so the months that have some test stay the same.
    """
    horizon, step = book.full.shape[1], partial or 1
    first, half = int(book.first_tests(full=True)[calendar]), most_months // step * step
    # The second test takes all of the move, or shares it evenly with the third.
    alone = np.arange(step, half + 1, step)
    shared = np.arange(2 * step, min(2 * half + 1, interval), step)
    second, later = np.append(alone, shared // (2 * step) * step), np.append(alone, shared)
    months = np.tile(first + np.arange(horizon // interval + 3) * interval, (len(later), 1))
    months[:, 1] -= second
    months[:, 2:] -= later[:, None]
    is_new = np.where(second == later, months[:, 1], months[:, 2]) < horizon
    grid = book.full[calendar] | book.partial[calendar]
    is_on_grid = not partial or grid[first::partial].all()
    months = months[is_new & is_on_grid]
    full = np.zeros((len(months), horizon + 1), dtype=bool)
    np.put_along_axis(full, np.minimum(months, horizon), True, axis=1)
    return full[:, :horizon], grid & ~full[:, :horizon] & bool(partial)


def _extended(book: CalendarBook, added: list[tuple[BoolArray, BoolArray]]) -> CalendarBook:
    full, partial = map(np.vstack, zip((book.full, book.partial), *added, strict=True))
    return replace(book, full=full, partial=partial)
