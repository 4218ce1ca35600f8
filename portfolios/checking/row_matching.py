"""Finds which rows of two versions of a table are the same row."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells import is_blank

Values = Mapping[str, NDArray[Any]]  # a table's typed columns, by name
Positions = NDArray[np.int64]
NO_ROW = -1
_MOST_PAIRS_COMPARED = 100_000  # beyond this, only rows in the same place are compared


def row_count(values: Values) -> int:
    return len(next(iter(values.values()), ()))


def are_equal(old: NDArray[Any], new: NDArray[Any]) -> NDArray[np.bool_]:
    """Return, for each pair of typed cells, whether they are equal or both blank."""
    equal = np.asarray(old == new, dtype=bool)
    unequal = np.flatnonzero(~equal)
    equal[unequal] = is_blank(old[unequal]) & is_blank(new[unequal])
    return equal


def plain_cells(values: NDArray[Any]) -> list[Any]:
    """Return typed cells as texts, numbers and dates, with None for a blank."""
    if values.dtype.kind == "M":
        return list(values.astype("datetime64[D]").tolist())
    return [None if value != value or value == "" else value for value in values.tolist()]


def match_rows(old: Values, new: Values, key: Sequence[str], may_rename: bool) -> Positions:
    """Return, for each new row, the position of its old self, or NO_ROW if it is new.

    Equal rows are paired first, and then those with the same `key`. With `may_rename`, a row that
    is left over is then paired with the one most like it, if most of their cells agree.
    """
    old_count, new_count = row_count(old), row_count(new)
    sources = np.full(new_count, NO_ROW, dtype=np.int64)
    head = _equal_run(old, new, min(old_count, new_count), step=1)
    tail = _equal_run(old, new, min(old_count, new_count) - head, step=-1)
    sources[:head] = np.arange(head)
    sources[new_count - tail :] = np.arange(old_count - tail, old_count)
    for names in filter(None, (list(new), key)):
        old_rest, new_rest = _unpaired(sources, old_count)
        sources[new_rest] = _pair(
            _rows(old, names, old_rest), _rows(new, names, new_rest), old_rest
        )
    if may_rename:
        _pair_alike(old, new, sources)
    return sources


def _pair_alike(old: Values, new: Values, sources: Positions) -> None:
    old_rest, new_rest = _unpaired(sources, row_count(old))
    if len(old_rest) * len(new_rest) > _MOST_PAIRS_COMPARED:
        olds = news = np.intersect1d(old_rest, new_rest)
    else:
        olds, news = (each.ravel() for each in np.meshgrid(old_rest, new_rest))
    differing, filled = np.zeros(len(olds)), np.zeros(len(olds))
    for name in new:
        was, now = old[name][olds], new[name][news]
        differing += ~are_equal(was, now)
        filled += ~(is_blank(was) & is_blank(now))
    best_first, taken = np.lexsort((abs(olds - news), differing)), set()
    for pair in best_first[((differing == 1) | (differing < filled / 2))[best_first]]:
        if sources[news[pair]] == NO_ROW and olds[pair] not in taken:
            sources[news[pair]] = olds[pair]
            taken.add(olds[pair])


def _equal_run(old: Values, new: Values, longest: int, step: int) -> int:
    """Return how many rows are equal, counted from the top (step 1) or the bottom (step -1)."""
    for name in new:
        equal = are_equal(old[name][::step][:longest], new[name][::step][:longest])
        longest = longest if equal.all() else int(equal.argmin())
    return longest


def _unpaired(sources: Positions, old_count: int) -> tuple[Positions, Positions]:
    is_free = np.ones(old_count, dtype=bool)
    is_free[sources[sources != NO_ROW]] = False
    return np.flatnonzero(is_free), np.flatnonzero(sources == NO_ROW)


def _rows(values: Values, names: Sequence[str], positions: Positions) -> Iterable[Hashable]:
    return zip(*(plain_cells(values[name][positions]) for name in names), strict=True)


def _pair(old: Iterable[Hashable], new: Iterable[Hashable], positions: Positions) -> list[int]:
    waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for row, position in zip(old, positions.tolist(), strict=True):
        waiting[row].append(position)
    return [waiting[row].popleft() if waiting.get(row) else NO_ROW for row in new]
