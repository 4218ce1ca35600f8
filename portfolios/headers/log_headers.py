"""Tells what a header of a log means, where it is one that a work pack or a system uses."""

import re
from functools import cache
from typing import NamedTuple

from portfolios.cells.reader import fold
from portfolios.headers import vocabulary
from portfolios.headers.matching import plain_words

# A log may have these beside the history's columns. They decide what a row is, and are not kept.
OWN_COLUMNS = (
    "status",
    "description",
    "location",
    "maintenance key",
    "planned date",
    "is a task",
    "renewed",
    "result after repair",
)
STATUS, DESCRIPTION, LOCATION, KEY, PLANNED, TASK, RENEWED, AS_LEFT = OWN_COLUMNS
_HINT = re.compile(r"\s*[(\[].*[)\]]\s*$")


class LogName(NamedTuple):
    """Holds the column that a log's header means. Of two for one column, the lower rank wins."""

    column: str
    rank: int
    target: str  # our header for it, with any unit or order of dates


def hint_in(header: str) -> str:
    """Return what a header says in brackets, which is a unit or the order of a date."""
    return found[0] if (found := _HINT.search(header)) else ""


def bare_name(header: str) -> str:
    """Return a header without its brackets, case, spaces or marks."""
    return fold(_HINT.sub("", header).strip(" ?:"))


@cache
def _names() -> dict[str, tuple[str, int]]:
    return {
        bare_name(header): (column, rank)
        for column, headers in vocabulary.LOG_COLUMNS.items()
        for rank, header in enumerate(headers)
    }


def name_of(header: str) -> LogName | None:
    """Return what a header of a log means, if it is a known one.

    >>> name_of("Least wall (in)").target, name_of("WO status").target
    ('measured wall (in)', 'status')
    """
    if header.startswith("#"):
        return None
    if known := _names().get(bare_name(header)):
        column, rank = known
        if column == "measured_wall_mm" and hint_in(header):
            return LogName(column, rank, f"measured wall {hint_in(header).strip()}")
        return LogName(column, rank, column + hint_in(header) * (column in ("date", "plugged")))
    patterns = {PLANNED: vocabulary.PLANNED_DATE, STATUS: vocabulary.STATUS}
    found = (name for name, each in patterns.items() if each.search(plain_words(header)))
    return LogName(name, len(_names()), name) if (name := next(found, "")) else None


def is_a_systems_own(header: str) -> bool:
    """Return whether a header shows that its list comes from SAP PM or Maximo."""
    return bare_name(header) in map(bare_name, vocabulary.OF_A_MAINTENANCE_SYSTEM)
