"""Applies the user's own word on a type of device, and lists the type that each service got."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from portfolios.layouts.header_rows import fits
from portfolios.schema.device_types import DEVICE_TYPES, RELIEF, DeviceType, type_named
from portfolios.schema.problems import InputError, quoted

BY_PATTERN, BY_DEFAULT = "by your pattern", "by default"


@dataclass(frozen=True)
class GenericType:
    """Says which generic data the rows with one service, type or kind of tag were given.

    `words` are those rows' own, and serve as a pattern to correct them.
    """

    words: str
    role: str
    rows: int
    taken_as: str
    basis: str
    rate_per_hour: float
    longest_interval_months: int | None = None


@cache
def type_called(name: str) -> DeviceType:
    """Return the generic type with this name, or with a word of it such as "steam"."""
    exact = (each for each in DEVICE_TYPES if each.name.casefold() == name.strip().casefold())
    if kind := next(exact, None) or type_named(name, RELIEF) or type_named(name):
        return kind
    names = ", ".join(each.name for each in DEVICE_TYPES)
    raise InputError(f"No type of device is called {quoted(name)}. Use one of: {names}.")


def type_given(types: Mapping[str, str], role: str, texts: Iterable[str]) -> DeviceType | None:
    """Return the type of the last pattern that fits any of a row's texts, and suits its role.

    A pattern has a bar between alternatives, and * for any text.
    """
    own = [text for text in texts if text] if types else []
    for pattern, name in reversed(list(types.items())):
        kind = type_called(name)
        is_suited = kind.role == role if role else kind.role != RELIEF
        if is_suited and any(fits(text, each) for each in pattern.split("|") for text in own):
            return kind
    return None
