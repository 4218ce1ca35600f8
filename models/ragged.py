"""Keep rows of unequal length end to end in one array, with an array of their starts."""

import numpy as np

from models.arrays import FloatArray, IntArray


def starts_of(sizes: IntArray) -> IntArray:
    """Return where each row begins, and then where the last one ends."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    starts[1:] = np.cumsum(sizes)
    return starts


def starts_of_sorted(row_of_entry: IntArray, rows: int) -> IntArray:
    return starts_of(np.bincount(row_of_entry, minlength=rows))


def entries_of(starts: IntArray, rows: IntArray) -> tuple[IntArray, IntArray]:
    """Return, for every entry of these rows, its row's position in `rows` and its own index."""
    ends = starts[rows + 1]
    sizes = ends - starts[rows]
    position = np.arange(len(rows)).repeat(sizes)
    return position, np.arange(len(position)) + (ends - sizes.cumsum())[position]


def distinct_of(numbers: IntArray) -> tuple[IntArray, IntArray]:
    """Return what `np.unique` does with its inverse, without a sort, for small whole numbers."""
    is_used = np.bincount(numbers) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[numbers]


def distinct_rows(table: IntArray) -> tuple[IntArray, IntArray]:
    """Return what `np.unique` does along rows with its inverse, but far sooner."""
    order = np.lexsort(table.T[::-1])
    is_first = np.ones(len(table), dtype=bool)
    is_first[1:] = (table[order[1:]] != table[order[:-1]]).any(axis=1)
    inverse = np.empty(len(table), np.int64)
    inverse[order] = is_first.cumsum() - 1
    return table[order[is_first]], inverse


def row_minima(values: FloatArray, starts: IntArray) -> FloatArray:
    """Return each row's least value. No row may be empty."""
    return np.minimum.reduceat(values, starts[:-1])


def first_least(values: FloatArray, starts: IntArray) -> IntArray:
    """Return the index of each row's first least entry. No row may be empty."""
    least = np.flatnonzero(values == np.repeat(row_minima(values, starts), np.diff(starts)))
    return least[np.searchsorted(least, starts[:-1])]
