"""Tells which wall thickness a header means, in the short and mixed wording of surveys."""

import re
from typing import NamedTuple

from portfolios.headers import vocabulary
from portfolios.schema.units import parse_unit, split_at_capitals, words

NOMINAL, RETIREMENT, MEASURED = "wall_thickness_mm", "min_wall_mm", "measured_wall_mm"


class Wall(NamedTuple):
    """Holds the column of wall thickness that a header means, and the unit that it states."""

    column: str  # "" for a header that says only "thickness"
    unit: str


def wall_named(header: str) -> Wall | None:
    """Return the wall that a header such as "t nom (in)" means, if any."""
    spaced = split_at_capitals(header)
    parts = words(re.sub(r"(?i)^t(?=(nom|act|req)\b)", "t ", spaced))
    if parts == ["last", "ut"]:  # a date, which a spreadsheet may have left as a number
        return None
    last = parse_unit(parts[-1]) if len(parts) > 1 else None
    unit = parts.pop() if last and last.dimension == "length" else ""
    rest = " ".join(word for word in parts if word != unit and not vocabulary.THICKNESS.match(word))
    if parts and not rest:
        return Wall("", unit)
    return next((Wall(name, unit) for name, p in vocabulary.WALLS.items() if p.match(rest)), None)


def point_named(header: str) -> Wall | None:
    """Return a measured wall if the header names one point of a survey, such as TML-2."""
    found = vocabulary.SURVEY_POINT.match(header)
    return Wall(MEASURED, found["unit"] or "") if found else None
