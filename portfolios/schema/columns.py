"""Defines how a column is declared: what its cells hold, and what they bear on."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from models.arrays import FloatArray


class Kind(Enum):
    """Says what a cell holds, and so how a checked table stores it."""

    TEXT = auto()  # str; blank is ""
    CHOICE = auto()  # str, one of `choices`; blank is ""
    VOTING = auto()  # str: "2oo3" or "1oo2D"
    NUMBER = auto()  # float64; blank is NaN
    WHOLE = auto()  # float64 holding whole numbers; blank is NaN
    NUMBER_OR_NAME = auto()  # object: a float, or a str that names a row elsewhere; blank is NaN
    FLAG = auto()  # bool
    DATE = auto()  # datetime64; blank is NaT
    MONTH = auto()  # str: "2027-01"


class Role(Enum):
    """Says what a column's value bears on.

    `Column.is_decisive` says which roles decide a verdict.
    """

    OTHER = auto()  # any other input of a figure, a limit or a due date
    TARGET = auto()  # the limit on the asset's figure
    HAZARD = auto()  # how often a failure becomes an event, and how grave that event is
    FAILURE_RATE = auto()  # of hidden dangerous failures, per hour; test records update it
    DETECTED_RATE = auto()  # of dangerous failures that diagnostics reveal
    CORROSION_RATE = auto()
    MEAN_LIFE = auto()  # the inverse of a failure rate
    MISS_PROBABILITY = auto()  # that a test does not find a failure
    COST = auto()  # the hours or the price of work
    PLANNING = auto()  # which intervals and months a plan may choose
    INFORMATION = auto()  # a name, a note, or an input of a figure that has no limit


@dataclass(frozen=True)
class Stress:
    """Describes a change that is tried on an assumed value, to find what depends on that value."""

    words: str  # names the value, with {} in its place
    otherwise: str  # says what the change is, after "If"
    change: Callable[[FloatArray], FloatArray] | None = None
    tightens_target_by: float = 1.0  # for a target or a class, which no model takes as an input


def doubled(words: str, most: float = np.inf) -> tuple[Stress, ...]:
    return (Stress(words, "it were twice that", lambda values: np.minimum(2 * values, most)),)


def halved(words: str) -> tuple[Stress, ...]:
    return (Stress(words, "it were half that", lambda values: values / 2),)


@dataclass(frozen=True)
class Derived:
    """Gives a default that depends on the rest of the site: one value, or one for each row."""

    meaning: str
    compute: Callable[[Any, str], Any]  # takes the site's Tables and the name of the column's table


@dataclass(frozen=True)
class Column:
    """Declares one column or setting.

    The checks, the template and the manual's tables follow from it.
    """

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
    role: Role = Role.OTHER
    topic: str = ""  # what an ALARP case calls the value when it asks for it. Blank: its name
    stresses: tuple[Stress, ...] = ()  # the worst of these ranks it among the values to check first
    # The least favourable value that each row could have, or NaN where the column does not apply.
    # The judge tries it in a cell that is blank or assumed.
    cautious_end: Callable[[Any], Any] | None = None

    @property
    def is_decisive(self) -> bool:
        """Return whether a wrong value could turn a verdict. It could, unless its role says no."""
        return self.role not in (Role.COST, Role.PLANNING, Role.INFORMATION)
