"""Follow items of a known age through their coming inspections and replacements."""

from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray
from models.inspection.weibull import Items, weibull_scale

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_SHARES = np.append((_POINTS + 1) / 2, 1)  # of a period: Gauss's points, and then its end


class Periods(NamedTuple):
    """These are each item's coming periods, in a row. Its unused ones come last, with no length."""

    edges: FloatArray  # where each begins, and where the last ends
    is_inspected: BoolArray  # at its end
    is_replaced: BoolArray  # at its end, whether or not it has failed


def working_and_total_times(
    items: Items, age: FloatArray, periods: Periods
) -> tuple[FloatArray, FloatArray]:
    """Return the time for which each item is expected to work in each period, and the whole time.

    An item has this age, and works, as its first period begins. One that is found to have failed is
    replaced. As in Weiss's model, inspections and replacements add to the whole time.
    """
    edges, lengths = periods.edges, np.diff(periods.edges)
    scale = weibull_scale(items.mean_life, items.shape)
    installed = np.column_stack([edges[:, 0] - age, edges[:, 1:]])
    # The chance that the unit which was installed at each edge is in place, and works.
    works = np.zeros_like(edges)
    works[:, 0], is_failed, working = 1, np.zeros(len(age)), np.zeros_like(lengths)
    total = lengths + periods.is_inspected * items.inspection_time[:, None]
    for period in range(lengths.shape[1]):
        own, units = np.flatnonzero(edges[:, period] < edges[:, -1]), slice(period + 1)
        total[own, period] += (period > 0) * works[own, period] * items.replacement_time[own]
        start = (edges[own, period, None] - installed[own, units])[..., None]
        ages = start + lengths[own, period, None, None] * _SHARES
        own_scale, shape = scale[own, None, None], items.shape[own, None, None]
        survival = np.exp((start / own_scale) ** shape - (ages / own_scale) ** shape)
        survival = survival * works[own, units, None]
        working[own, period] = survival[..., :-1].sum(axis=1) @ _WEIGHTS / 2 * lengths[own, period]
        is_failed[own] += (works[own, units] - survival[..., -1]).sum(axis=1)
        found = is_failed[own] * (1 - items.miss_probability[own])
        found *= periods.is_inspected[own, period]
        is_kept = ~periods.is_replaced[own, period]
        works[own, units] = survival[..., -1] * is_kept[:, None]
        works[own, period + 1] = np.where(is_kept, found, 1)
        is_failed[own] = (is_failed[own] - found) * is_kept
    return working, total
