"""Lays tests and overhauls over the plan's years, and averages a figure between them."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, starts_of_sorted
from models.safety_function.groups import rows_and_places
from optimizer.assets.policies import NO_TEST, Policies

PARTIAL_TEST, FULL_TEST, OVERHAUL, _START = range(4)


class Work(NamedTuple):
    """Holds dated work within the horizon, sorted by the number of the policy that it is for."""

    policy: IntArray
    month: FloatArray
    kind: IntArray

    def of(self, policies: IntArray) -> "Work":
        """Return the work of these policies, which are numbered anew in that order."""
        starts = starts_of_sorted(self.policy, int(policies.max(initial=0)) + 1)
        position, row = entries_of(starts, policies)
        return Work(position, self.month[row], self.kind[row])


@dataclass(frozen=True)
class Dates:
    """Holds the dates of some policies' work.

    With no `tests`, whole cycles of them fill the horizon, so the mean owes nothing to where the
    horizon cuts a cycle. With no `overhauls`, each is done when it falls due.
    """

    tests: Work | None = None
    overhauls: Work | None = None

    def of(self, policies: IntArray) -> "Dates":
        return Dates(*(each and each.of(policies) for each in (self.tests, self.overhauls)))


UNDATED = Dates()


def cycle_months(policies: Policies) -> IntArray:
    """Return the months after which each policy's tests repeat, or NO_TEST if it has none."""
    return np.where(policies.full_months == NO_TEST, policies.partial_months, policies.full_months)


def periodic_tests(policies: Policies, first: FloatArray, end: FloatArray | int) -> Work:
    """Return the tests from month 0 until `end`, where one cycle begins in month `first`."""
    cycle, partial = np.maximum(cycle_months(policies), 1), policies.partial_months
    in_a_cycle = np.where(partial == NO_TEST, 1, -(-cycle // np.maximum(partial, 1)))
    cycles = np.maximum(np.ceil((end - first) / cycle), 0).astype(np.int64) + 1
    policy, place = rows_and_places(cycles * in_a_cycle * (cycle_months(policies) != NO_TEST))
    number, within = np.divmod(place, in_a_cycle[policy])
    month = first[policy] + (number - 1) * cycle[policy] + within * partial[policy]
    is_full = (within == 0) & (policies.full_months != NO_TEST)[policy]
    kept = (month >= 0) & (month < np.broadcast_to(end, len(policies))[policy])
    kept &= (number > 0) | (within > 0)  # the cycle before the first has only its partial tests
    return Work(policy[kept], month[kept], np.where(is_full, FULL_TEST, PARTIAL_TEST)[kept])


def _overhauls_when_due(policies: Policies, last: FloatArray, horizon: int) -> Work:
    every = policies.overhaul_months
    first = np.maximum(last + every, 0)
    counts = np.ceil(np.maximum(horizon - first, 0) / np.maximum(every, 1)) * (every != NO_TEST)
    policy, place = rows_and_places(counts.astype(np.int64))
    return Work(policy, first[policy] + place * every[policy], np.full(len(policy), OVERHAUL))


class LastWork(NamedTuple):
    """Holds, for each policy, the months of its job's last work. An unknown test is NaN."""

    any_test: FloatArray
    full_test: FloatArray
    overhaul: FloatArray


@dataclass(frozen=True)
class Moments:
    """Holds instants at which to sample a figure, with a row for each gap in the work."""

    policy: IntArray  # of each row
    months: FloatArray
    since_any_test: FloatArray
    since_full_test: FloatArray
    overhauled: FloatArray  # for each row, the month of the plan's latest overhaul, or NaN
    weights: FloatArray
    tests_per_month: FloatArray  # two rows, for each policy's full and partial tests

    def mean(self, figure: FloatArray) -> FloatArray:
        """Return each policy's mean over the horizon, given its figure at each instant."""
        return np.bincount(self.policy, (figure * self.weights).sum(axis=1)).astype(float)


def moments(policies: Policies, dates: Dates, last: LastWork, horizon: int, nodes: int) -> Moments:
    """Return so many Gauss nodes in each gap between the policies' work.

    A test with no date is taken to lie one interval before the first that is scheduled. Where there
    is none of either, the time counts from the last overhaul.
    """
    count, cycle = len(policies), cycle_months(policies)
    pace = np.ones(count)  # the months of a test's cycle that pass in one month
    if (tests := dates.tests) is None:
        whole = np.where(cycle == NO_TEST, horizon, -(-horizon // np.maximum(cycle, 1)) * cycle)
        tests, pace = periodic_tests(policies, np.zeros(count), whole), whole / horizon
        tests = tests._replace(month=tests.month / pace[tests.policy])
    overhauls = dates.overhauls or _overhauls_when_due(policies, last.overhaul, horizon)
    starts = Work(np.arange(count), np.zeros(count), np.full(count, _START))
    policy, month, kind = Work._make(
        map(np.concatenate, zip(starts, tests, overhauls, strict=True))
    )
    order = np.argsort(policy * horizon + month, kind="stable")  # quick, as each part is sorted
    policy, month, kind = policy[order], month[order], kind[order]
    is_last = np.append(policy[1:] != policy[:-1], True)
    length = np.where(is_last, horizon, np.roll(month, -1)) - month
    gaps = np.flatnonzero(length > 0)
    own = policy[gaps]

    def latest(applies: BoolArray, before: FloatArray) -> FloatArray:
        row = np.maximum.accumulate(np.where(applies | (kind == _START), np.arange(len(kind)), 0))
        return np.where(kind[row[gaps]] == _START, before[own], month[row[gaps]])

    has_full, is_full = policies.full_months != NO_TEST, tests.kind == FULL_TEST
    first_full = np.full(count, float(horizon))
    np.minimum.at(first_full, tests.policy[is_full], tests.month[is_full])
    supposed = np.where(has_full, np.minimum(first_full - cycle, 0), np.minimum(last.overhaul, 0))
    last_full = np.where(np.isnan(last.full_test), supposed, last.full_test)
    points, weights = _nodes(nodes)
    months = month[gaps, None] + length[gaps, None] * points
    since_any = months - latest(kind <= FULL_TEST, np.fmax(last.any_test, last_full))[:, None]
    since_full = months - latest(kind == FULL_TEST, last_full)[:, None]
    counts = [np.bincount(tests.policy, each, count) for each in (is_full, ~is_full)]
    return Moments(
        own,
        months,
        since_any * pace[own, None],
        since_full * np.where(has_full, pace, 1)[own, None],
        latest(kind == OVERHAUL, np.full(count, np.nan)),
        length[gaps, None] * weights / horizon,
        np.stack(counts) / (horizon * pace),
    )


@cache
def _nodes(count: int) -> tuple[FloatArray, FloatArray]:
    """Return Gauss's points between 0 and 1, and their weights, which sum to 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2
