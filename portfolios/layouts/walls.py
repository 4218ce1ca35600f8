"""Reads pipe walls, whose unit is often missing or inches, and warns of implausible ones."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from portfolios.cells import read_column
from portfolios.cells.reader import Style
from portfolios.headers import vocabulary
from portfolios.headers.wall_headers import MEASURED, NOMINAL, RETIREMENT
from portfolios.layouts.columns import SheetColumns, Source
from portfolios.messages import message, option
from portfolios.schema.problems import Problem
from portfolios.schema.units import parse_unit

_WALLS = (NOMINAL, RETIREMENT, MEASURED, "measured_depth_mm")
# Our own estimate: process pipe is seldom thinner than 1.5 mm or thicker than 1.5 inches.
THINNEST_WALL_MM, THICKEST_WALL_MM = 1.5, 120
_RATE = "rate_scale_mm_per_year"
_WORST_OF_SEVERAL = {
    MEASURED: (-1, "the thinnest of each row is taken as its measured wall"),
    _RATE: (1, "the highest of each row is taken as its corrosion rate"),
}
_INCHES = re.compile(r"(?:(?:(\d+)[ -])?(\d+)/([1-9]\d*)|([\d.,]+)) ?(?:\"|\u201d|\u2033|''|in)")


def settle_wall_units(columns: SheetColumns, length_unit: str, style: Style) -> None:
    """Give `length_unit` to walls that have no unit, and question a wall that no pipe has."""
    walls = columns.sources_for(*_WALLS)
    for source in walls:
        source.cells = np.array([_inches_as_decimal(cell) for cell in source.cells], dtype=object)
        marked = "in" if re.search(r'["\u201d\u2033]', source.header) else ""
        if (unit := marked or length_unit) and source.match.heading.unit_is_missing:
            heading = replace(source.match.heading, unit=unit, unit_is_missing=False)
            source.match = replace(source.match, heading=heading, bad_unit="")
    _require_unit_of_rate(columns, walls)
    for name in _WORST_OF_SEVERAL:
        _keep_the_worst(columns, name, style)
    walls = columns.sources_for(*_WALLS)
    thickest = {source.header: _largest(source, style) for source in walls}
    nominals = [thickest[s.header] for s in walls if s.name == NOMINAL]
    nominal = max(nominals or thickest.values(), default=0)
    rate = columns.own(_RATE)
    if rate and THINNEST_WALL_MM <= nominal < (fastest := _largest(rate, style)):
        columns.warn(
            rate.header,
            f"A rate of {fastest:g} mm a year would go through the thickest wall within a year. "
            "Check the cell and its unit.",
        )
    measured = columns.own(MEASURED)
    if measured and THINNEST_WALL_MM <= thickest[measured.header] < nominal / 3:
        columns.warn(
            measured.header,
            f"No reading is a third of the thickest nominal wall, {nominal:g} mm. Check that the "
            "nominal wall is not the pipe's size.",
        )
    for source in walls:
        name, mm = source.name, thickest[source.header]
        # A retirement wall may be thin, but not a twentieth of the pipe's.
        is_thin = mm < (THINNEST_WALL_MM if mm == nominal or name == NOMINAL else nominal / 15)
        if name == "measured_depth_mm" or not mm or not (is_thin or mm > THICKEST_WALL_MM):
            continue
        likely_unit = "inches" if is_thin else "another unit"
        cause = f"Its thickest wall is {mm:g} mm: it looks like {likely_unit}"
        if source.match.heading.unit_is_missing:
            remedy = message(
                "Add (in) or (mm) to the header, or import with ", option(length_unit="in")
            )
            problem = Problem(columns.label, None, source.header, "", cause, remedy)
            columns.log.problems.append(problem)
        else:
            columns.warn(source.header, f"{cause}.")


def _keep_the_worst(columns: SheetColumns, name: str, style: Style) -> None:
    """Replace several columns in one unit by each row's worst cell, or by its faulty one."""
    several = columns.sources_for(name)
    if len(several) < 2 or len({source.match.heading for source in several}) > 1:
        return
    first, *rest = several
    sign, text = _WORST_OF_SEVERAL[name]
    cells = np.array([source.cells for source in several], dtype=object)
    read = read_column(cells.ravel(), first.match.column, first.match.heading, style)
    badness = np.nan_to_num(sign * read.values, nan=-np.inf)
    badness[list(read.errors)] = np.inf
    first.cells = cells[badness.reshape(cells.shape).argmax(axis=0), np.arange(cells.shape[1])]
    first.header = ", ".join(source.header for source in several)
    columns.note_conversion(first.header, text)
    columns.sources = [s for s in columns.sources if not any(s is other for other in rest)]


def _require_unit_of_rate(columns: SheetColumns, walls: list[Source]) -> None:
    """Refuse a corrosion rate with no unit beside walls in inches: it could be 25 times too low."""
    for rate in columns.sources if any(map(_is_imperial, walls)) else ():
        is_bare = rate.match.column.name == _RATE and rate.match.heading.unit_is_missing
        if not is_bare or not any(re.fullmatch(r"[\d.,eE+-]*\d", t) for t in rate.texts):
            continue
        cause = "The header gives no unit, and the walls are not in mm"
        remedy = message(
            "Add (in/yr), (mpy) or (mm/yr) to the header, or import with ",
            option(columns={rate.header: "corrosion rate (in/yr)"}),
        )
        columns.log.problems.append(Problem(columns.label, None, rate.header, "", cause, remedy))


def _is_imperial(wall: Source) -> bool:
    unit = parse_unit(wall.match.heading.unit)
    in_cells = any(re.search(r"(?i)\d ?(in|mil|thou)", text) for text in wall.texts)
    return in_cells or unit in (parse_unit("in"), parse_unit("mil"))


def warn_of_a_lone_minimum(columns: SheetColumns) -> None:
    """Warn of a "Minimum thickness" with no reading beside it, which may be the reading itself."""
    least = columns.own(RETIREMENT)
    has_reading = columns.sources_for(MEASURED, "measured_depth_mm")
    if least and not has_reading and vocabulary.MINIMUM_WALL.match(least.header):
        columns.warn(
            least.header,
            "This is read as the retirement wall, and no loss so far is counted. If it is the "
            "thinnest reading, give ",
            option(columns={least.header: "measured wall"}),
            ".",
        )


def _inches_as_decimal(cell: Any) -> Any:
    """Return a cell such as 3/8" as a decimal number of inches. Any other cell is unchanged."""
    if not isinstance(cell, str) or not (found := _INCHES.fullmatch(cell.strip())):
        return cell
    whole, above, below, decimal = found.groups()
    return f"{decimal} in" if decimal else f"{int(whole or 0) + int(above) / int(below):e} in"


def _largest(source: Source, style: Style) -> float:
    """Return the largest value in a column, in our unit, or 0 if it has none."""
    values = read_column(source.cells, source.match.column, source.match.heading, style).values
    return float(np.nanmax(values, initial=0))
