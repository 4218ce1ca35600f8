"""Find the smallest sets of tests whose hidden failures defeat every layer of protection."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product
from math import prod
from typing import TypeVar

# For one cause, and for one hazard. Five layers of six tests each have 7,776 cut sets.
MOST_LAYERS, MOST_CUT_SETS = 10, 50_000
_MOST_STEPS = 4 * MOST_CUT_SETS  # of the search, which can also meet dead ends

_Test = TypeVar("_Test", bound=Hashable)


class TooManyCutSetsError(ValueError):
    """Says that some layers have more cut sets than can be listed in good time."""


def cut_sets(layers: Sequence[Iterable[_Test]]) -> list[tuple[_Test, ...]]:
    """Return the minimal cut sets of some layers, each of which fails if any of its tests has.

    With no layers, the one cut set is empty.

    >>> cut_sets([["sensor A", "valve"], ["sensor B", "valve"]])
    [('sensor A', 'sensor B'), ('valve',)]
    """
    alike = _by_layers_served(layers)
    covers = _minimal_covers(tuple(sorted(alike)), len(layers))
    return [tests for cover in covers for tests in product(*(alike[each] for each in cover))]


def count_cut_sets(layers: Sequence[Iterable[_Test]]) -> int:
    """Return the number of minimal cut sets, without listing them."""
    alike = _by_layers_served(layers)
    covers = _minimal_covers(tuple(sorted(alike)), len(layers))
    return sum(prod(len(alike[each]) for each in cover) for cover in covers)


def timing_factor(growths: Sequence[float]) -> float:
    """Return the most by which the mean of a product of PFDs can exceed the product of means.

    Each PFD grows as this power of the time since its test: N - M + 1 for a MooN vote.

    >>> timing_factor([1]), timing_factor([1, 1, 1]), timing_factor([2, 1])
    (1.0, 2.0, 1.5)
    """
    return prod(each + 1 for each in growths) / (1 + sum(growths))


def _by_layers_served(layers: Sequence[Iterable[_Test]]) -> dict[int, list[_Test]]:
    """Return the tests, grouped by the layers that they serve. Each layer is one bit of the key."""
    served: dict[_Test, int] = {}
    for number, tests in enumerate(layers):
        for test in tests:
            served[test] = served.get(test, 0) | 1 << number
    alike: dict[int, list[_Test]] = {}
    for test, bits in served.items():
        alike.setdefault(bits, []).append(test)
    return alike


@lru_cache(maxsize=1024)
def _minimal_covers(groups: tuple[int, ...], layers: int) -> list[tuple[int, ...]]:
    """Return each set of groups that covers every layer, and of which none can be spared."""
    steps = 0

    def extended(
        chosen: tuple[int, ...], alone: list[int], left: int, offered: list[int]
    ) -> Iterator[tuple[int, ...]]:
        """`alone` has the layers that only that chosen group covers. `left` has the uncovered."""
        nonlocal steps
        if not left:
            yield chosen
            return
        first = left & -left
        later = [each for each in offered if not each & first]
        for group in (each for each in offered if each & first):
            if (steps := steps + 1) > _MOST_STEPS:
                raise TooManyCutSetsError
            still_alone = [each & ~group for each in alone]
            if all(still_alone):
                still_alone.append(group & left)
                yield from extended((*chosen, group), still_alone, left & ~group, later)
            later.append(group)

    return list(extended((), [], (1 << layers) - 1, list(groups)))
