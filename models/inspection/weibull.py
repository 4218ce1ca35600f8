"""Model periodic inspection of many items with Weibull lives at once, for planning."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import FloatArray, IntArray
from models.inspection.replacement import cycle_times, periods_and_inspections

_TERMS, _MOST_TERMS = 40, 20_000  # at first, and in all


def weibull_scale(mean_life: FloatArray, shape: FloatArray) -> FloatArray:
    return np.asarray(mean_life / [math.gamma(1 + 1 / each) for each in shape.tolist()])


def inspections_per_life(
    mean_life: FloatArray, shape: FloatArray, interval: FloatArray
) -> FloatArray:
    """Return the expected inspections up to the first after a failure: the sum of R(k x interval).

    The sum lies between mean / interval and that plus one. Where it needs too many terms, the
    upper end is used, which understates readiness by less than one inspection in a life.
    """
    step = interval / weibull_scale(mean_life, shape)
    total = np.zeros_like(step)
    live, end = np.arange(len(step)), 0
    while len(live) and end < _MOST_TERMS:
        first, end = end, min(end + min(max(end, _TERMS), 400), _MOST_TERMS)
        ages = step[live, None] * np.arange(first, end)
        with np.errstate(over="ignore"):
            survival = np.exp(-(ages ** shape[live, None]))
        total[live] += survival.sum(axis=1)
        live = live[survival[:, -1] > 1e-16]
    total[live] = mean_life[live] / interval[live] + 1
    return total


def periodic_readiness(
    mean_life: FloatArray,
    shape: FloatArray,
    interval: FloatArray,
    inspection_time: FloatArray,
    replacement_time: FloatArray,
    miss_probability: FloatArray,
) -> FloatArray:
    """Return the fraction of time that each item works (Weiss's eq. 10). All times share a unit."""
    missed = miss_probability / (1 - miss_probability)
    inspections = inspections_per_life(mean_life, shape, interval) + missed
    return mean_life / (replacement_time + (inspection_time + interval) * inspections)


def replacement_readiness(
    mean_life: FloatArray,
    shape: FloatArray,
    interval: FloatArray,
    inspection_time: FloatArray,
    replacement_time: FloatArray,
    miss_probability: FloatArray,
    most_periods: int,
) -> tuple[FloatArray, FloatArray]:
    """Return readiness and the mean time between replacements, with a column for each N from 1."""
    from scipy.special import gammainc

    ages = (interval / weibull_scale(mean_life, shape))[:, None] * np.arange(most_periods + 1)
    hazard = ages ** shape[:, None]
    times = (interval, inspection_time, replacement_time, miss_probability)
    cycle = cycle_times(np.exp(-hazard[:, :-1]), *times)
    return mean_life[:, None] * gammainc(1 / shape[:, None], hazard[:, 1:]) / cycle, cycle


class Cycle(NamedTuple):
    """A cycle holds the expected amounts from one replacement to the next."""

    working_time: FloatArray
    periods: FloatArray
    inspections: FloatArray


def mean_cycle(
    mean_life: FloatArray,
    shape: FloatArray,
    interval: FloatArray,
    miss_probability: FloatArray,
    replaced_after: IntArray,
) -> Cycle:
    """Return each item's expected amounts from one replacement to the next.

    `replaced_after` counts periods, and is 0 where only a failure leads to replacement.
    """
    inspections = inspections_per_life(mean_life, shape, interval)
    inspections += miss_probability / (1 - miss_probability)
    cycle = Cycle(mean_life.copy(), inspections.copy(), inspections)
    if len(own := np.flatnonzero(replaced_after)):
        from scipy.special import gammainc

        rows, last = np.arange(len(own)), replaced_after[own]
        ages = (interval / weibull_scale(mean_life, shape))[own, None] * np.arange(last.max() + 1)
        hazard = ages ** shape[own, None]
        counts = periods_and_inspections(np.exp(-hazard), miss_probability[own])
        cycle.working_time[own] *= gammainc(1 / shape[own], hazard[rows, last])
        cycle.periods[own], cycle.inspections[own] = (each[rows, last - 1] for each in counts)
    return cycle
