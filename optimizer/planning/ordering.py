"""Give the planner an order and figures that do not depend on the order of a site's rows."""

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray

# Fewer bits make it rarer still that noise shows, and move a figure further. These move it by one
# part in ten thousand million at most.
_BITS_KEPT = 34


def ranks_of(names: pd.Index) -> IntArray:
    """Return the place of each tag or name in their sorted order."""
    return np.argsort(np.argsort(names.to_numpy(str), kind="stable"))


def without_noise(sums: FloatArray) -> FloatArray:
    """Return the sums without their last bits, which depend on the order of adding."""
    fraction, exponent = np.frexp(sums)
    return np.asarray(np.ldexp(np.round(fraction * 2.0**_BITS_KEPT), exponent - _BITS_KEPT))


def in_order_met(numbers: IntArray) -> tuple[IntArray, IntArray]:
    """Return the distinct numbers in the order that they first appear, and each entry's place."""
    first = np.full(numbers.max() + 1, len(numbers))
    np.minimum.at(first, numbers, np.arange(len(numbers)))
    distinct = numbers[np.sort(first[first < len(numbers)])]
    first[distinct] = np.arange(len(distinct))
    return distinct, first[numbers]
