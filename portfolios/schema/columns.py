"""What a column is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any


class Kind(Enum):
    """What a cell holds, and so how a checked table stores it."""

    TEXT = auto()  # str; blank is ""
    CHOICE = auto()  # str, one of `choices`; blank is ""
    VOTING = auto()  # str: "2oo3" or "1oo2D"
    NUMBER = auto()  # float64; blank is NaN
    WHOLE = auto()  # float64 holding whole numbers; blank is NaN
    NUMBER_OR_NAME = auto()  # object: a float, or a str that names a row elsewhere; blank is NaN
    FLAG = auto()  # bool
    DATE = auto()  # datetime64; blank is NaT
    MONTH = auto()  # str: "2027-01"


@dataclass(frozen=True)
class Derived:
    """A default that depends on the rest of the site: one value, or one for each row."""

    meaning: str
    compute: Callable[[Any, str], Any]  # of the site's Tables, and the name of the column's own


@dataclass(frozen=True)
class Column:
    """One column or setting. Checks, templates and the format's docs all come from this."""

    name: str
    kind: Kind
    help: str
    unit: str = ""  # "per hour", "per year", "hours", "months", "years", "fraction", "money", "mm"
    required: bool = False
    default: float | str | bool | Derived | None = None  # fills blanks, and reports say so
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None
    choices: tuple[str, ...] = ()
