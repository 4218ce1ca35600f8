"""Calculate PFDavg as the average of the whole function's time-dependent unavailability.

The average is over whole test cycles, so that a short last cycle never dilutes it. For a mission
of 2.5 cycles it lies half way between the averages over two cycles and over three.

The survival of an MooN group is a signed sum of exponentials of its exposure, and so is that of
groups in series. Each exponential has a closed-form average over periodic tests. Where the signed
sum would lose its digits, or has too many terms, Gauss quadrature takes over.
"""

from functools import cache
from itertools import combinations
from math import ceil, comb

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import entries_of, starts_of
from models.safety_function.blocks import by_voting
from models.safety_function.groups import Intervals, VotedGroups, rows_and_places
from models.safety_function.instant import Exposures, pfd_at
from models.safety_function.voting import MOST_CHANNELS

_MOST_TERMS = 256
_MOST_CANCELLATION = 1e5  # leaves ten good digits
_TERMS_AT_ONCE = 8192  # bounds memory, and keeps the work in the processor's cache
_MOST_NODES = 200

# [M, N, k]: the weight of (a channel's survival) ** k in the survival of MooN.
_WEIGHTS = np.zeros((MOST_CHANNELS + 1,) * 3)
for _m in range(1, MOST_CHANNELS + 1):
    for _n in range(_m, MOST_CHANNELS + 1):
        _WEIGHTS[_m, _n, _m : _n + 1] = [
            (-1) ** (k - _m) * comb(k - 1, _m - 1) * comb(_n, k) for k in range(_m, _n + 1)
        ]


class ExactPfd:
    """This expands each function into its exponentials once, for any number of later calls."""

    def __init__(self, groups: VotedGroups, exposure: Exposures) -> None:
        self._groups, self._exposure = groups, exposure
        first, weights, exponents = survival_terms(groups, exposure)
        choices = np.diff(first)
        expandable = groups.total(np.log(choices)) < np.log(_MOST_TERMS + 0.5)
        products = np.multiply.reduceat(choices, groups.starts[:-1])
        self._term_count = np.where(expandable, products, 0)
        self._term_starts = starts_of(self._term_count)

        # A term picks one term from each group: the digits of its number, in mixed radix.
        function, digits = rows_and_places(self._term_count)
        self._weight = np.ones(len(function))
        self._exponent = np.zeros((4, len(function)))
        term, group = np.arange(len(function)), groups.starts[function]
        while len(term):
            digits, extra = np.divmod(digits, choices[group])
            self._weight[term] *= weights[first[group] + extra]
            for total, own in zip(self._exponent, exponents, strict=True):
                total[term] += own[first[group] + extra]
            more = group + 1 < groups.starts[function[term] + 1]
            term, group, digits = term[more], group[more] + 1, digits[more]
        # As rates: within a gap between tests, from gap to gap, and from full test to full test.
        self._exponent[:3] = np.cumsum(self._exponent[2::-1], axis=0)[::-1]

    def __call__(
        self, functions: IntArray, intervals: Intervals, running: FloatArray | None = None
    ) -> FloatArray:
        """Return each function's PFDavg.

        `running` is the fraction of each gap between tests, from its start, to average over.
        """
        pfd = np.empty(len(functions))
        work = np.cumsum(np.maximum(self._term_count[functions], 1))
        start = 0
        while start < len(functions):
            stop = int(np.searchsorted(work, work[start] + _TERMS_AT_ONCE))
            part = slice(start, stop)
            pfd[part] = self._closed_form(
                functions[part], intervals.take(part), None if running is None else running[part]
            )
            start = stop
        for row in np.flatnonzero(np.isnan(pfd)):
            own, share = intervals.take(slice(row, row + 1)), 1 if running is None else running[row]
            pfd[row] = self._by_quadrature(int(functions[row]), own, share)
        return np.clip(pfd, 0, 1)

    def _closed_form(
        self, functions: IntArray, intervals: Intervals, running: FloatArray | None
    ) -> FloatArray:
        """Return each function's PFDavg, or NaN where the signed sum cannot be trusted."""
        policy, blocks = _blocks(intervals)
        block, term = entries_of(self._term_starts, functions[policy])
        policy = policy[block]
        length, gaps, first_gap, cycles, first_cycle, share = (row[block] for row in blocks)
        in_gap, by_gap, by_cycle, repairs = self._exponent.take(term, axis=1)
        if running is not None:
            length = length * running[policy]
        # With no full test, what only that would find grows from cycle to cycle too.
        by_cycle = np.where(intervals.has_full_test[policy], by_cycle, by_gap)
        by_gap, by_cycle = by_gap * intervals.partial[policy], by_cycle * intervals.cycle[policy]

        mean = _log_mean_decay
        log_survival = (
            mean(in_gap * length)
            + (mean(by_gap * gaps) - mean(by_gap) - by_gap * first_gap)
            + (mean(by_cycle * cycles) - mean(by_cycle) - by_cycle * first_cycle)
            - repairs
        )
        parts = -np.expm1(log_survival) * self._weight[term] * share
        pfd = np.bincount(policy, parts, len(functions))
        magnitude = np.bincount(policy, np.abs(parts), len(functions))
        trusted = (self._term_count[functions] > 0) & (magnitude <= _MOST_CANCELLATION * pfd)
        return np.where(trusted, pfd, np.nan)

    def _by_quadrature(self, function: int, intervals: Intervals, running: float) -> float:
        own = slice(*self._groups.starts[function : function + 2])
        independent, common, unlike, starts = self._exposure
        rate = (independent[:3, own] * self._groups.channels[own] + common[:3, own]).sum()
        rate += unlike[:3, starts[own.start] : starts[own.stop]].sum()
        nodes = min(MOST_CHANNELS + ceil(rate * intervals.partial[0]), _MOST_NODES)
        ages, weights = _mission_nodes(intervals, nodes, running)
        of_groups = dict.fromkeys(range(own.start, own.stop), ages)
        return float(pfd_at(self._groups, self._exposure, of_groups) @ weights)


def survival_terms(
    groups: VotedGroups, exposure: Exposures
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Expand each group's chance of working into a sum of weight x exp(-exponent).

    Returns where each group's terms start, their weights, and their exponents as exposures. Like
    channels have a term for each number of them from M to N, and unlike ones for each such set.
    """
    unlike = [
        (group, _sets_of_channels(m, n))
        for m, n, group in by_voting(groups.needed, np.diff(exposure.unlike_starts))
    ]
    counts = groups.spare_channels + 1
    for group, sets in unlike:
        counts[group] = len(sets)
    first, (owner, extra) = starts_of(counts), rows_and_places(counts)
    needed, channels = groups.needed[owner], groups.channels[owner]
    power = np.minimum(needed + extra, channels)
    weights = _WEIGHTS[needed, channels, power]
    exponents = power * exposure.independent[:, owner] + exposure.common[:, owner]
    for group, sets in unlike:
        m, n, size = groups.needed[group[0]], sets.shape[1], sets.sum(axis=1)
        term = first[group, None] + np.arange(len(sets))
        weights[term] = _WEIGHTS[m, size, size]
        of_channels = exposure.unlike[:, exposure.unlike_starts[group, None] + np.arange(n)]
        exponents[:, term] += of_channels @ sets.T
    return first, weights, exponents


@cache
def _sets_of_channels(needed: int, channels: int) -> IntArray:
    """Return a row for each set of at least so many channels, with a 1 for each member."""
    every = range(channels)
    sets = (own for size in range(needed, channels + 1) for own in combinations(every, size))
    return np.array([[channel in own for channel in every] for own in sets], dtype=np.int64)


def _cycle_shares(intervals: Intervals) -> tuple[FloatArray, FloatArray]:
    """Return how many whole cycles a mission holds, and the weight in the average of one more."""
    cycles = intervals.mission / intervals.cycle
    whole_cycles = np.floor(cycles)
    return whole_cycles, (cycles - whole_cycles) / (whole_cycles + 1)


def _blocks(intervals: Intervals) -> tuple[IntArray, list[FloatArray]]:
    """Cut each mission into at most four blocks of equal gaps between tests.

    A mission is its whole cycles and one more; a cycle is whole partial-test gaps and a remainder.
    Returns each block's policy, and six rows: its gaps' length, their number in a cycle and the
    first one's place; its number of cycles and the first one's place; its share of the average.
    """
    partial, cycle = intervals.partial, intervals.cycle
    whole_cycles, extra_share = _cycle_shares(intervals)
    whole_gaps = np.floor(cycle / partial)
    last_gap = np.maximum(cycle - whole_gaps * partial, 0)
    zero, one, policies, kinds = np.zeros(len(cycle)), np.ones(len(cycle)), [], []
    for cycles, first_cycle, share in (
        (whole_cycles, zero, 1 - extra_share),
        (one, whole_cycles, extra_share),
    ):
        for length, gaps, first_gap in ((partial, whole_gaps, zero), (last_gap, one, whole_gaps)):
            weight = share * length * gaps / cycle
            policies.append(used := (weight != 0).nonzero()[0])
            rows = length, gaps, first_gap, cycles, first_cycle, weight
            kinds.append(rows if len(used) == len(cycle) else [row[used] for row in rows])
    return np.concatenate(policies), [np.concatenate(row) for row in zip(*kinds, strict=True)]


def _log_mean_decay(x: FloatArray) -> FloatArray:
    """Return log((1 - exp(-x)) / x), the log of the mean of exp(-u) over 0..x, precisely."""
    square = x * x
    series = 1 / 24 - square * (1 / 2880 - square * (1 / 181_440 - square * (1 / 9_676_800)))
    result = square * series - x * 0.5
    large = x[at := (x > 0.125).nonzero()]
    result[at] = np.log(-np.expm1(-large) / large)
    return result


_gauss_legendre = cache(np.polynomial.legendre.leggauss)


def _mission_nodes(
    intervals: Intervals, nodes: int, running: float
) -> tuple[FloatArray, FloatArray]:
    """Return one policy's three ages, in months, at Gauss nodes in every gap, and their weights.

    The weights sum to 1.
    """
    partial, cycle = intervals.partial[0], intervals.cycle[0]
    whole_cycles, extra_share = (each[0] for each in _cycle_shares(intervals))
    shares = np.append(np.full(int(whole_cycles), (1 - extra_share) / whole_cycles), extra_share)
    gap_starts = np.arange(0, cycle, partial)[:, None]
    length = np.minimum(partial, cycle - gap_starts)
    points, weights = _gauss_legendre(nodes)
    since_any = running * length * (points + 1) / 2
    in_cycle = gap_starts + since_any
    age = np.add.outer(cycle * np.arange(len(shares)), in_cycle)
    since_full = in_cycle if intervals.has_full_test[0] else age
    ages = np.stack(np.broadcast_arrays(since_any, since_full, age)).reshape(3, -1)
    return ages, np.multiply.outer(shares, length * weights / (2 * cycle)).ravel()
