"""Count the trips that no demand asked for: M safe failures at one time trip an MooN vote."""

import numpy as np

from models.arrays import HOURS_PER_YEAR, FloatArray, IntArray
from models.safety_function.architecture import Ratings
from models.safety_function.blocks import Channels, by_voting, ratio
from models.safety_function.groups import VotedGroups


def spurious_trips_per_year(groups: VotedGroups, ratings: Ratings) -> FloatArray:
    """Return each vote's spurious trips a year.

    A safe rate or repair time that is not given counts as 0, and a result that is 0 only for that
    reason is NaN.

    A detected dangerous failure votes to trip too, unless it only raises an alarm. In 1oo2D a
    detected failure takes its channel out, so it trips only together with another.
    """
    heads = groups.vote_starts[:-1]
    channels = Channels.of(groups, np.arange(len(heads)))
    parts, beta = channels.parts, ratings.beta_s[channels.row]
    safe = np.nan_to_num(ratings.lambda_s_per_hour)[channels.row]
    safe_detected = parts.safe_detected_per_hour
    safe = np.maximum(safe - safe_detected, 0)
    detected = parts.lambda_dd_per_hour * (1 - parts.alarm_share)
    votes, switched = detected * ~parts.switches_over, detected * parts.switches_over

    needed = groups.needed[heads]
    trips = _per_hour(channels, needed, safe + votes, beta * safe + parts.beta_d * votes)
    if groups.switches_over.any():
        common = beta * safe_detected + parts.beta_d * switched
        trips += _per_hour(channels, groups.channels[heads], safe_detected + switched, common)
    unrepaired = (parts.needed > 1) & (parts.mttr_hours == 0) & (safe + votes > 0)
    lacks = unrepaired | np.isnan(ratings.lambda_s_per_hour)[channels.row]
    lacks_any = np.add.reduceat(parts.total(lacks), channels.starts[:-1]) > 0
    return np.where(lacks_any & (trips == 0), np.nan, trips * HOURS_PER_YEAR)


def total_trips(trips: FloatArray, firsts: IntArray) -> FloatArray:
    """Return the known trips of each series that begins at `firsts`, or NaN for a doubtful 0."""
    known = np.add.reduceat(np.nan_to_num(trips), firsts)
    return np.where(known > 0, known, np.add.reduceat(trips, firsts))


def _per_hour(
    channels: Channels, needed: IntArray, rate: FloatArray, common_rate: FloatArray
) -> FloatArray:
    parts = channels.parts
    # Where one channel is enough to trip, a common cause only makes several trips into one.
    enough = np.where(needed > 1, needed, np.diff(channels.starts))
    trips, own = channels.common_cause(rate, common_rate, enough)
    down = own * ratio(parts.total(rate * parts.mttr_hours), parts.total(rate))
    for m, n, votes in by_voting(needed, np.diff(channels.starts)):
        channel = channels.starts[votes] + np.arange(n)[:, None]
        trips[votes] += _independent_per_hour(m, own[channel], down[channel])
    return trips


def _independent_per_hour(needed: int, rates: FloatArray, odds_down: FloatArray) -> FloatArray:
    """Return one over the mean hours until so many channels are down, each repaired on its own.

    The arguments have a row for each channel. `odds[k]` are those of k channels being down, and
    `flow[k]` is that times the rate at which one more fails.
    """
    odds, flow = np.zeros((2, needed, rates.shape[1]))
    odds[0] = 1
    for rate, down in zip(rates, odds_down, strict=True):
        flow[1:] += down * flow[:-1]
        flow += rate * odds
        odds[1:] += down * odds[:-1]
    never = np.full_like(flow, np.inf)
    hours = np.divide(odds.cumsum(axis=0), flow, out=never, where=flow > 1e-300).sum(axis=0)
    return np.asarray(1 / hours)
