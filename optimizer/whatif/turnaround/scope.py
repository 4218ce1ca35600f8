"""Finds the least work that a shutdown must hold, and what can wait for the next."""

from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray
from optimizer.assets.policies import Policies
from optimizer.whatif.search import Trials, any_of, limit_breaches, with_entries_replaced
from optimizer.whatif.turnaround.choosing import cheapest_options
from optimizer.whatif.turnaround.slip import Slip
from optimizer.whatif.turnaround.slipped_work import judge_dates
from optimizer.whatif.verdicts import ruled_out_by

_INTERVALS = ("full_months", "partial_months", "overhaul_months")
_ANY_TEST_HOURS = 1e-3  # so that a test of no hours waits if it can


class Scope(NamedTuple):
    following: int | None  # the shutdown after this one
    can_wait: BoolArray  # for each test that needs one
    hours: FloatArray  # of its test, and of an overhaul that is planned by then
    reasons: list[str]  # why it cannot, or ""


def smallest_scope(slip: Slip, month: int) -> Scope:
    """Return the scope of fewest hours for a shutdown in this month.

    A test that waits has one gap up to the following shutdown, or to its planned month if later.
    """
    assets, count = slip.assets, len(slip.jobs)
    every, is_overhauled = np.arange(count), slip.overhaul_planned <= max(month, slip.shutdown)
    hours = assets.jobs.test_hours[slip.jobs] * slip.has_test
    hours += assets.jobs.overhauls.hours[slip.jobs] * is_overhauled
    following = _following(slip, month)
    if following is None or not count:
        reasons = ["no later shutdown is listed"] * count
        return Scope(following, np.zeros(count, dtype=bool), hours, reasons)
    waiting = slip.gaps_at(following)
    # While the others still wait, a job that has been tested counts at its interval.
    gap = np.maximum(month - slip.previous, slip.policies.full_months)
    gap = np.where(slip.has_test, gap, waiting.full_months)
    tested = slip.stretched(
        every, gap, np.where(is_overhauled, month, slip.overhauls_at(following))
    )
    _, part, as_tested = slip.entries(tested)
    base, limits = with_entries_replaced(slip.without_slip, part, as_tested), slip.search.limits
    whole = assets.by_protection(base)
    broken = any_of(limit_breaches(whole, limits))
    policy, part, as_waiting = slip.entries(waiting)
    protection = assets.parts.protection[part]
    alone = whole.take(protection) - base.take(part) + as_waiting
    alone = alone.combined(np.maximum, whole.take(protection))
    breaches = limit_breaches(alone, limits[protection])
    trials = Trials(assets, waiting, slip.bars(every, waiting), policy, protection, alone, breaches)
    reasons = trials.obstacles(every)

    free = np.flatnonzero(np.array(reasons) == "")
    can_wait = np.zeros(count, dtype=bool)
    if len(free):
        position, waits = free.repeat(2), np.tile([False, True], len(free))
        months = (
            np.where(waits, getattr(waiting, name)[position], getattr(tested, name)[position])
            for name in _INTERVALS
        )
        options = Policies(slip.jobs[position], *months)
        cost = (hours[position] + _ANY_TEST_HOURS) * ~waits
        choice, _ = cheapest_options(slip, base, options.job, cost, slip.entries(options), broken)
        can_wait[free] = False if choice is None else waits[choice]
    while refused := _refusals(slip, month, following, can_wait):
        for n, text in refused.items():
            can_wait[n], reasons[n] = False, text
    shared = "a target that it shares with tests that wait"
    reasons = ["" if can_wait[n] else reasons[n] or shared for n in every]
    return Scope(following, can_wait, hours, reasons)


def _following(slip: Slip, month: int) -> int | None:
    """Return the first later shutdown that is long enough for all that fits any later one."""
    jobs, lengths = slip.assets.jobs, slip.assets.jobs.shutdowns.hours[slip.unit]
    later = [each for each in slip.shutdowns[1:] if each > month]
    work = np.append(jobs.test_hours[slip.jobs] * slip.has_test, jobs.overhauls.hours[slip.jobs])
    longest = work[work <= max(map(lengths.__getitem__, later), default=0)].max(initial=0)
    return next((each for each in later if lengths[each] >= longest), None)


def _refusals(slip: Slip, month: int, following: int, waits: BoolArray) -> dict[int, str]:
    """Return, by position, what the judge holds against the jobs that wait together."""
    if not waits.any():
        return {}
    tested = np.where(waits, slip.months_at(following), np.maximum(month, slip.previous + 1))
    overhauled = np.where(waits, slip.overhauls_at(following), slip.overhauls_at(month))
    judged = judge_dates(slip, month, tested, overhauled)
    found = {
        n: ruled_out_by(judged, slip.tags[n], is_deferred=True)
        for n in np.flatnonzero(waits).tolist()
    }
    return {n: text for n, text in found.items() if text}
