"""Which wall a header speaks of, in the short and mixed wording of thickness surveys."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from numpy.typing import NDArray

from portfolios.cells.reader import BLANK_WORDS
from portfolios.schema.settings.plain import as_text
from portfolios.schema.units import parse_unit, split_at_capitals, words

NOMINAL, RETIREMENT, MEASURED = "wall_thickness_mm", "min_wall_mm", "measured_wall_mm"
_THICKNESS = r"t|thk|thick|thickness|wall|wt"
# What is left of a header without its unit and its words for thickness.
_QUALIFIERS = {
    NOMINAL: r"(nom|nominal|orig|original|initial)( design)?",
    RETIREMENT: r"(min )?(req|reqd|required|allowable|retire|retirement)( min)?",
    MEASURED: r"(min |lowest )?((act(ual)?|meas(ured)?|current|last|latest|ut|reading) ?)+(min)?",
}
# A survey may have a column for each point round the pipe: TML-2, 90°, 3 o'clock.
_POINT = re.compile(
    r"(?i)(([ct]ml|reading|point)\W?\d+|\d+ ?(°|deg|o.?clock)( or single)?) ?(\((?P<unit>.*)\))?"
)
# Points may also go by a number, a letter or a side, and surveys by their year.
_READING = re.compile(
    r"(?i)thick|\bthk|\bwall\b|reading"
    r"|^([a-z]?\d+|[a-z]|top|bottom|north|south|east|west|(in|ex)trados) ?(\(.*\))?$"
)
_DEPTH = re.compile(
    r"(?i)\bpit(s|ting)?\b|(corrosion|defect) depth|(wall|metal) loss(?!.*(rate|/))"
)
DATE_START = re.compile(r"\d+([-/. ])\w+\1\d")
_NOT_A_READING = re.compile(r"(?i)insul|coat|clad|lining|prev|date|temp|nom|orig|req|design|loss")


class Wall(NamedTuple):
    column: str  # "" for a thickness that says no more of itself
    unit: str


def wall_named(header: str) -> Wall | None:
    spaced = split_at_capitals(header)
    parts = words(re.sub(r"(?i)^t(?=(nom|act|req)\b)", "t ", spaced))
    if parts == ["last", "ut"]:  # a date, which a spreadsheet may have left as a number
        return None
    last = parse_unit(parts[-1]) if len(parts) > 1 else None
    unit = parts.pop() if last and last.dimension == "length" else ""
    rest = " ".join(word for word in parts if word != unit and not re.fullmatch(_THICKNESS, word))
    if parts and not rest:
        return Wall("", unit)
    names = (name for name, pattern in _QUALIFIERS.items() if re.fullmatch(pattern, rest))
    return next((Wall(name, unit) for name in names), None)


def point_named(header: str) -> Wall | None:
    found = _POINT.fullmatch(header)
    return Wall(MEASURED, found["unit"] or "") if found else None


def holds_numbers(cells: NDArray[Any]) -> bool:
    texts = [
        text for cell in cells if (text := as_text(cell).strip()).casefold() not in BLANK_WORDS
    ]
    numbers = (re.match(r"[<>~ ]*[.,]?\d", text) and not DATE_START.match(text) for text in texts)
    return sum(map(bool, numbers)) > len(texts) / 2


def may_be_a_reading(header: str, cells: NDArray[Any]) -> bool:
    wall = point_named(header) or wall_named(header)
    is_named = wall.column in ("", MEASURED) if wall else _READING.search(header)
    return bool(is_named) and not _NOT_A_READING.search(header) and holds_numbers(cells)


def may_be_the_thinnest_reading(header: str) -> bool:
    return bool(re.fullmatch(r"(?i)min(imum|\.)? (wall|thk|thick(ness)?| )+(\(.*\))?", header))


def may_be_a_depth(header: str, cells: NDArray[Any]) -> bool:
    return bool(_DEPTH.search(header)) and holds_numbers(cells)
