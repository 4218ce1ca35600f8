"""Guesses at the columns of wall thicknesses and of pressures."""

from itertools import product

from portfolios.headers.matching import match_header
from portfolios.headers.wall_headers import MEASURED, point_named, wall_named
from portfolios.importing.guessing.proposal import Proposal
from portfolios.layouts.cell_contents import holds_numbers
from portfolios.schema.units import parse_unit, words


def guess_walls(sheet: Proposal) -> None:
    """Guess the walls of a survey. In a log, a thickness with no other word is the measured one."""
    numeric = [index for index in sheet.unclaimed() if holds_numbers(sheet.body[:, index])]
    for named in (wall_named, point_named):
        walls: dict[str, dict[int, str]] = {}
        for index in numeric:
            if index not in sheet.found and (wall := named(sheet.header.texts[index])):
                name = wall.column or (MEASURED if sheet.table == "history" else "")
                walls.setdefault(name, {})[index] = f" ({wall.unit})" if wall.unit else ""
        for name, units in walls.items():
            if (len(units) == 1 or name == MEASURED) and sheet.lacks(name):
                for index, unit in units.items():
                    sheet.guess(index, name.removesuffix("_mm") + unit)
            elif named is point_named:  # a point may be thinner than the column that sums them up
                summaries = sheet.indices_of(MEASURED, "known", "GUESS")
                for summary, (index, unit) in product(summaries, units.items()):
                    sheet.guess(index, f"measured_wall{unit}" if unit else sheet.found[summary][0])


def accept_pressures_in_one_unit(sheet: Proposal) -> None:
    """Read a pop pressure and a set pressure in any one unit, since only their ratio counts."""
    pair = {
        index: (match.column.name, parse_unit(match.bad_unit), words(match.bad_unit))
        for index in sheet.places("known")
        if (match := match_header(sheet.header.texts[index], sheet.table))
        if match.column.name in ("pop_pressure", "set_pressure")
    }
    units = [unit for _, *unit in pair.values()]
    if len(units) == 2 and units[0] == units[1] and units[0][0]:
        sheet.found |= {index: (name, "known") for index, (name, *_) in pair.items()}
