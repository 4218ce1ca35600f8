"""Seeded histories of devices that fail, are tested and are renewed. It imports no product code."""

import heapq
import random
from dataclasses import dataclass

import numpy as np

MONTH = 730


@dataclass
class Cause:
    """Something that stops these channels of a vote until it is found."""

    channels: tuple
    rate: float = 0
    partial_coverage: float = 0
    full_coverage: float = 1
    life: int = 240
    left_failed: float = 0


def share_of_time_failed(votes, full, partial=None, months=240, bypass=(0, 0), histories=40_000):
    """`votes` holds (M, N, causes) for each vote in series. `bypass` has the hours before the end
    of a full test, and of a partial one, for which the function is defeated."""
    rng = np.random.default_rng(1)

    def next_failure(rate, now):
        return now + rng.exponential(1 / rate, histories) if rate else np.full(histories, np.inf)

    def modes(cause):
        some, most = cause.partial_coverage, cause.full_coverage
        return [cause.rate * share for share in (some, most - some, 1 - most)]

    causes = [cause for _, _, own in votes for cause in own]
    fails_at = {id(c): [next_failure(rate, 0) for rate in modes(c)] for c in causes}
    ends = [m for m in range(1, months + 1) if m % full % (partial or full) == 0]
    down, start = 0.0, 0
    for month in ends:
        end, is_full = month * MONTH, month % full == 0
        stops = {
            id(c): np.where(
                rng.random(histories) < c.left_failed, start, np.min(fails_at[id(c)], 0)
            )
            for c in causes
        }
        defeated = np.full(histories, end - bypass[0 if is_full else 1], dtype=float)
        for needed, count, own in votes:
            channels = [
                np.min([stops[id(c)] for c in own if n in c.channels], axis=0) for n in range(count)
            ]
            defeated = np.minimum(defeated, np.sort(channels, axis=0)[count - needed])
        down += (end - np.maximum(defeated, start)).mean()
        for cause in causes:
            for mode, rate in enumerate(modes(cause)):
                if (True, is_full, month % cause.life == 0)[mode]:
                    fails_at[id(cause)][mode] = next_failure(rate, end)
        start = end
    return down / start


def coincidences_per_hour(so_many, rates, repair_hours, common_rate=0.0, failures=60_000):
    """How often so many channels are down at once. Each time, all are restored."""
    rng = random.Random(1)
    now, count, down = 0.0, 0, set()

    def fresh():
        events = [(now + rng.expovariate(rate), n) for n, rate in enumerate(rates)]
        return sorted([*events, (now + rng.expovariate(common_rate or 1e-300), -1)])

    events = fresh()
    for _ in range(2 * failures):
        now, channel = heapq.heappop(events)
        down ^= {channel}
        if channel < 0 or len(down) == so_many:
            count, down, events = count + 1, set(), fresh()
        else:
            rate = 1 / repair_hours if channel in down else rates[channel]
            heapq.heappush(events, (now + rng.expovariate(rate), channel))
    return count / now


def fewest_faults_that_defeat(needed, channels, parts):
    """Breaks devices in random order until too few channels work."""
    rng, fewest = random.Random(1), channels * parts
    for _ in range(200):
        devices = rng.sample([n for n in range(channels) for _ in range(parts)], channels * parts)
        broken = next(n for n in range(1, 99) if channels - len(set(devices[:n])) < needed)
        fewest = min(fewest, broken)
    return fewest


def wearing_valve_down(mean_hours, shape, age_months, interval_months, histories=400_000):
    """The share of one interval for which a valve that passed its test at this age is failed."""
    lives = np.random.default_rng(1).weibull(shape, histories)
    lives *= mean_hours / lives.mean()
    start, length = age_months * MONTH, interval_months * MONTH
    return np.maximum(start + length - lives[lives > start], 0).mean() / length
