"""Turn votes of several rows, and rows with lives of their own, into plain blocks in series.

Where every channel must work, each row is a block. A redundant vote becomes a block for its
channels' independent failures, and others for their common cause.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, starts_of, starts_of_sorted
from models.safety_function.groups import VotedGroups, rows_and_places


class Role(IntEnum):
    WHOLE = 0
    INDEPENDENT = 1
    COMMON = 2


class Blocks(NamedTuple):
    """These are the functions as blocks in series. Each function's are in order of their lives."""

    groups: VotedGroups
    role: IntArray
    first_row: IntArray  # the rows that each block was made from
    end_row: IntArray
    # The channels of each block whose channels differ, as 1oo1 groups. Its own rates are 0.
    unlike: VotedGroups | None = None


class Channels(NamedTuple):
    """These are all the channels of some votes. Each is a series of `parts`."""

    parts: VotedGroups
    row: IntArray  # of each part
    starts: IntArray  # of each vote's channels

    @classmethod
    def of(cls, rows: VotedGroups, votes: IntArray) -> "Channels":
        sizes = rows.channels[rows.vote_starts[votes]]
        vote, place = rows_and_places(sizes)
        channel, row = entries_of(rows.vote_starts, votes[vote])
        number = rows.channel_number[row]
        inside = (number == 0) | (number == place[channel] + 1)
        row, starts = row[inside], starts_of_sorted(channel[inside], len(vote))
        return cls(rows.take(row, starts), row, starts_of(sizes))

    def common_cause(
        self, rate: FloatArray, common_rate: FloatArray, enough: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return each vote's common-cause rate, and each channel's own rate, from the parts' rates.

        A cause need reach only `enough` channels, so it counts for the worst set of so many. Only
        the cause that reaches every channel is taken off their own rates, which errs high.
        """
        total, sizes = self.parts.total(rate), np.diff(self.starts)
        beta = self.greatest_beta(rate, common_rate)
        of_all = self._shared_by_the_worst(total, beta, sizes)
        return self._shared_by_the_worst(total, beta, enough), total - of_all.repeat(sizes)

    def greatest_beta(self, rate: FloatArray, common_rate: FloatArray) -> FloatArray:
        """Return, for each vote, the greatest beta of any of its channels."""
        of_channels = ratio(self.parts.total(common_rate), self.parts.total(rate))
        return np.maximum.reduceat(of_channels, self.starts[:-1])

    def _shared_by_the_worst(
        self, rates: FloatArray, beta: FloatArray, count: IntArray
    ) -> FloatArray:
        """Return beta times the geometric mean of each vote's `count` greatest rates.

        That is never below beta times the least of them, and is capped at that least rate itself.
        """
        first, (vote, place) = self.starts[:-1], rows_and_places(np.diff(self.starts))
        falling = rates[np.lexsort((-rates, vote))]
        mean = np.multiply.reduceat(falling ** ((place < count[vote]) / count[vote]), first)
        return np.asarray(np.minimum(beta * mean, falling[first + count - 1]))


def ratio(part: FloatArray, whole: FloatArray) -> FloatArray:
    """Return the part over the whole.

    Where the whole is 0, return the part, which is then 0 too.
    """
    return np.asarray(part / np.where(whole > 0, whole, 1.0))


def by_voting(needed: IntArray, channels: IntArray) -> Iterator[tuple[int, int, IntArray]]:
    """Yield each M and N of an MooN vote that occurs, with its positions. N = 0 is skipped."""
    for n in np.unique(channels[channels > 0]).tolist():
        for m in np.unique(needed[channels == n]).tolist():
            yield m, n, np.flatnonzero((needed == m) & (channels == n))


def series_blocks(rows: VotedGroups) -> Blocks:
    every = np.arange(len(rows.needed))
    if not (rows.joins.any() or rows.channel_number.any() or rows.life_months.any()):
        return Blocks(rows, np.zeros_like(every), every, every + 1)
    edges, vote = rows.vote_starts, rows.vote
    redundant = rows.spare_channels[edges[:-1]] > 0
    differ = redundant & (rows.greatest_in_vote(rows.channel_number) > 0)
    of_parts = redundant & ~differ & (np.diff(edges) > 1)
    like, unlike = np.flatnonzero(of_parts), np.flatnonzero(differ)
    whole, parts = np.flatnonzero(~(of_parts | differ)[vote]), np.flatnonzero(of_parts[vote])

    own, common = _own_and_common(rows)
    own = _on_the_longest_life(own).take(parts, starts_of(np.diff(edges)[like]))
    no_rates, shared, channels = _unlike_votes(_on_the_longest_life(rows), unlike)
    pieces = [
        (no_rates, Role.INDEPENDENT, edges[unlike], edges[unlike + 1]),
        (shared, Role.COMMON, edges[unlike], edges[unlike + 1]),
        (_in_series(own), Role.INDEPENDENT, edges[like], edges[like + 1]),
        (common.take(parts, every), Role.COMMON, parts, parts + 1),
        (_as_1oo1(rows, rows.channel_number > 0).take(whole, every), Role.WHOLE, whole, whole + 1),
    ]
    groups = VotedGroups.joined([piece[0] for piece in pieces])
    role = np.concatenate([np.full(len(first), kind) for _, kind, first, _ in pieces])
    first_row = np.concatenate([piece[2] for piece in pieces])
    end_row = np.concatenate([piece[3] for piece in pieces])
    function = rows_and_places(np.diff(rows.starts))[0][first_row]
    order = np.lexsort((role, first_row, groups.life_months, function))
    groups = replace(
        groups.take(order, starts_of_sorted(function, len(rows.starts) - 1)),
        joins=np.zeros(len(order), dtype=bool),
        channel_number=np.zeros(len(order), dtype=np.int64),
    )
    blocks = Blocks(groups, role[order], first_row[order], end_row[order])
    if not len(unlike):
        return blocks
    is_unlike = order < len(unlike)
    channel = channels.members(order[is_unlike])[1]
    return blocks._replace(unlike=channels.take(channel, starts_of(groups.channels * is_unlike)))


def _as_1oo1(rows: VotedGroups, where: BoolArray | bool = True) -> VotedGroups:
    """Return the rows, with those marked by `where` as 1oo1 groups."""
    return replace(
        rows, needed=np.where(where, 1, rows.needed), channels=np.where(where, 1, rows.channels)
    )


def _own_and_common(rows: VotedGroups) -> tuple[VotedGroups, VotedGroups]:
    """Return each row's failures in one channel, and those in all channels at once."""
    none = np.zeros(len(rows.needed))

    def share(undetected: FloatArray, detected: FloatArray, left: FloatArray) -> VotedGroups:
        return replace(
            rows,
            lambda_du_per_hour=undetected * rows.lambda_du_per_hour,
            lambda_dd_per_hour=detected * rows.lambda_dd_per_hour,
            left_exposure=left * rows.left_exposure,
            beta=none,
            beta_d=none,
            beta_left_failed=none,
        )

    betas = rows.beta, rows.beta_d, rows.beta_left_failed
    return share(*(1 - each for each in betas)), _as_1oo1(share(*betas))


def _on_the_longest_life(rows: VotedGroups) -> VotedGroups:
    """Return the rows with each vote's longest life, and their coverage raised to suit.

    Take a part with a third of that life. Of the failures that no test finds, a third then stay for
    the whole life, and the rest until the next full test. That errs high: it makes every part
    oldest at the same time, and a little older on average than it is.
    """
    longest = rows.greatest_in_vote(rows.life_months)[rows.vote]
    renewed = np.where(longest > 0, 1 - ratio(rows.life_months, longest), 0)
    coverage = rows.full_coverage + renewed * (1 - rows.full_coverage)
    return replace(rows, life_months=longest, full_coverage=coverage)


def _in_series(parts: VotedGroups) -> VotedGroups:
    """Return one group for each series of parts.

    Rates add, and the other values are means weighted by rate.
    """
    undetected, detected = parts.lambda_du_per_hour, parts.lambda_dd_per_hour

    def mean(values: FloatArray, rate: FloatArray) -> FloatArray:
        return ratio(parts.total(values * rate), parts.total(rate))

    return replace(
        parts.take(parts.starts[:-1], np.arange(len(parts.starts))),
        lambda_du_per_hour=parts.total(undetected),
        lambda_dd_per_hour=parts.total(detected),
        left_exposure=parts.total(parts.left_exposure),
        partial_coverage=mean(parts.partial_coverage, undetected),
        full_coverage=mean(parts.full_coverage, undetected),
        mrt_hours=mean(parts.mrt_hours, undetected),
        mttr_hours=mean(parts.mttr_hours, detected),
        alarm_share=mean(parts.alarm_share, detected),
    )


def _unlike_votes(
    rows: VotedGroups, votes: IntArray
) -> tuple[VotedGroups, VotedGroups, VotedGroups]:
    """Return each vote with no rates, its common cause, and its channels without that cause.

    The common cause takes the least coverage and the longest repair of any channel.
    """
    channels = Channels.of(rows, votes)
    parts, first = channels.parts, channels.starts[:-1]
    each, defeating = _in_series(parts), rows.spare_channels[rows.vote_starts[votes]] + 1
    undetected, detected, left = (
        channels.common_cause(rate, beta * rate, defeating)
        for rate, beta in (
            (parts.lambda_du_per_hour, parts.beta),
            (parts.lambda_dd_per_hour, parts.beta_d),
            (parts.left_exposure, parts.beta_left_failed),
        )
    )
    heads, none = each.take(first, np.arange(len(votes) + 1)), np.zeros(len(votes))
    common = replace(
        _as_1oo1(heads),
        lambda_du_per_hour=undetected[0],
        lambda_dd_per_hour=detected[0],
        left_exposure=left[0],
        partial_coverage=np.minimum.reduceat(each.partial_coverage, first),
        full_coverage=np.minimum.reduceat(each.full_coverage, first),
        mrt_hours=np.maximum.reduceat(each.mrt_hours, first),
        mttr_hours=np.maximum.reduceat(each.mttr_hours, first),
        alarm_share=np.maximum.reduceat(each.alarm_share, first),
    )
    own = replace(
        _as_1oo1(each),
        starts=channels.starts,
        lambda_du_per_hour=undetected[1],
        lambda_dd_per_hour=detected[1],
        left_exposure=left[1],
    )
    no_rates = replace(heads, lambda_du_per_hour=none, lambda_dd_per_hour=none, left_exposure=none)
    return no_rates, common, own
