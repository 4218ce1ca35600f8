"""The unit of a pipe's wall, which registers often leave out and often give in inches."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from portfolios.cells import read_column
from portfolios.cells.reader import Style
from portfolios.checking.drafts import Findings
from portfolios.reading.columns import SheetColumns, Source
from portfolios.schema.problems import Note, Problem

_WALLS = ("wall_thickness_mm", "min_wall_mm", "measured_wall_mm", "measured_depth_mm")
# Our own estimate: process pipe is seldom thinner than 1.5 mm or thicker than 1.5 inches.
THINNEST_WALL_MM, THICKEST_WALL_MM = 1.5, 120
_INCHES = re.compile(r"(?:(?:(\d+)[ -])?(\d+)/([1-9]\d*)|([\d.,]+)) ?(?:\"|\u201d|\u2033|''|in)")


def settle_wall_units(
    columns: SheetColumns, length_unit: str, style: Style, findings: Findings
) -> None:
    """Give `length_unit` to walls that have none, and question a wall that no pipe has."""
    walls = [source for source in columns.sources if source.match.column.name in _WALLS]
    for source in walls:
        source.cells = np.array([_spelled_out(cell) for cell in source.cells], dtype=object)
        marked = "in" if re.search(r'["\u201d\u2033]', source.header) else ""
        if (unit := marked or length_unit) and source.match.heading.unit_is_missing:
            heading = replace(source.match.heading, unit=unit, unit_is_missing=False)
            source.match = replace(source.match, heading=heading, bad_unit="")
    thickest = {source.header: _thickest_mm(source, style) for source in walls}
    nominals = [thickest[s.header] for s in walls if s.match.column.name == _WALLS[0]]
    nominal = max(nominals or thickest.values(), default=0)
    for source in walls:
        name, mm = source.match.column.name, thickest[source.header]
        # A retirement wall may be thin, but not a twentieth of the pipe's.
        is_thin = mm < (THINNEST_WALL_MM if mm == nominal or name == _WALLS[0] else nominal / 15)
        if name == "measured_depth_mm" or not mm or not (is_thin or mm > THICKEST_WALL_MM):
            continue
        cause = f"Its thickest wall is {mm:g} mm: it looks like " + (
            "inches" if is_thin else "another unit"
        )
        if source.match.heading.unit_is_missing:
            remedy = "Add (in) or (mm) to the header, or import with --length-unit in"
            findings.problems.append(Problem(columns.label, None, source.header, "", cause, remedy))
        else:
            findings.notes.append(Note("warning", columns.label, source.header, f"{cause}."))


def _spelled_out(cell: Any) -> Any:
    """Inch marks and fractions, as in 3/8"."""
    if not isinstance(cell, str) or not (found := _INCHES.fullmatch(cell.strip())):
        return cell
    whole, above, below, decimal = found.groups()
    return f"{decimal} in" if decimal else f"{int(whole or 0) + int(above) / int(below):e} in"


def _thickest_mm(source: Source, style: Style) -> float:
    values = read_column(source.cells, source.match.column, source.match.heading, style).values
    return float(np.nanmax(values, initial=0))
