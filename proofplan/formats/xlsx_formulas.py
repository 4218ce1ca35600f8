"""Finds the formulas whose saved results go out of date when some cells of a workbook change.

Where a formula's references cannot be told exactly, it is taken to depend on more, never on less.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from portfolios.sources.sheets import column_index
from proofplan.formats.grid_edits import Place
from proofplan.formats.xlsx_package import Package, children

_FAR = 2**21  # past the last row and the last column
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_REFERENCE = re.compile(
    r"(?<![\w.])(?:(?P<sheet>'(?:[^']|'')+'|[\w.:\[\]]+)!)?"
    rf"(?:(?P<area>{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w(.\[])"
    r"|(?P<name>[^\W\d][\w.]*))"
)
_UNTRACEABLE = ("indirect", "offset")


class Area(NamedTuple):
    """Describes a block of cells, with both ends included.

    No sheet's name stands for every sheet.
    """

    sheet: str
    top: int
    left: int
    bottom: int
    right: int


_EVERYWHERE = Area("", 0, 0, _FAR, _FAR)


def area_of(reference: str, sheet: str = "", down: int = 0, across: int = 0) -> Area:
    """Return the area of "B2:C9", and all that it covers when it is filled down and across."""
    rows, columns = list[int](), list[int]()
    for end in reference.split(":"):
        fixes_column, letters, fixes_row, digits = re.findall(r"(\$?)([A-Z]*)(\$?)(\d*)", end)[0]
        row, column = int(digits or 1) - 1, column_index(letters or "A")
        rows += [row, row + down * (not fixes_row)] if digits else [0, _FAR]
        columns += [column, column + across * (not fixes_column)] if letters else [0, _FAR]
    return Area(sheet.casefold(), min(rows), min(columns), max(rows), max(columns))


def has_formulas(package: Package) -> bool:
    return any(_has_formulas(package, part) for part in package.sheet_parts.values())


def _has_formulas(package: Package, part: str) -> bool:
    return any(end in package.parts[part] for end in (b"</f>", b":f>"))


def dependent_areas(package: Package, changed: Mapping[str, list[Place]]) -> list[Area]:
    """Return the cells of every formula that depends on the changed cells, at any remove."""
    waiting, found = list(_formulas(package)), list[Area]()
    fresh = [Area(name.casefold(), *at, *at) for name, places in changed.items() for at in places]
    while fresh and waiting:
        is_touched = _overlap_test(fresh)
        depends = [any(map(is_touched, sources)) for _, sources in waiting]
        fresh = [own for (own, _), does in zip(waiting, depends, strict=True) if does]
        waiting = [each for each, does in zip(waiting, depends, strict=True) if not does]
        found += fresh
    return found


def _overlap_test(areas: list[Area]) -> Callable[[Area], bool]:
    """Return a function that says whether an area overlaps any of these."""
    sheets = np.array([area.sheet for area in areas])
    top, left, bottom, right = np.array([area[1:] for area in areas]).T

    @cache
    def is_touched(other: Area) -> bool:
        in_rows = (top <= other.bottom) & (bottom >= other.top)
        meets = in_rows & (left <= other.right) & (right >= other.left)
        return bool((sheets[meets] == other.sheet).any() if other.sheet else meets.any())

    return is_touched


def _formulas(package: Package) -> Iterator[tuple[Area, list[Area]]]:
    """Yield the cells that each formula fills, and the areas that it reads."""
    references = _References(package)
    for sheet, part in package.sheet_parts.items():
        for formula in package.read(part).iter("{*}f") if _has_formulas(package, part) else ():
            cell = formula.getparent()
            if formula.text and cell is not None and (place := formula.get("ref", cell.get("r"))):
                own = area_of(place, sheet)
                is_filled = formula.get("t") == "shared"
                spread = (own.bottom - own.top, own.right - own.left) if is_filled else (0, 0)
                yield own, list(references.of(formula.text, own, spread))


class _References:
    """Finds the areas that a formula reads, through the workbook's names and tables too."""

    def __init__(self, package: Package) -> None:
        self._names: dict[str, list[str]] = {}
        for name in children(package.book, "definedNames/definedName"):
            self._names.setdefault(name.get("name", "").casefold(), []).append(name.text or "")
        self._tables = {
            table.get("displayName", "").casefold(): area_of(table.get("ref", "A1"), sheet)
            for sheet, part in package.sheet_parts.items()
            for table in map(package.read, package.linked(part, "table").values())
        }

    def of(
        self, formula: str, own: Area, spread: tuple[int, int], through: tuple[str, ...] = ()
    ) -> Iterator[Area]:
        text = re.sub(r'"(?:[^"]|"")*"', '""', formula)
        for found in _REFERENCE.finditer(text):
            sheet = (found["sheet"] or own.sheet).strip("'").replace("''", "'")
            name = (found["name"] or "").casefold()
            if found["area"]:
                yield area_of(found["area"], "" if ":" in sheet else sheet, *spread)
            elif name in _UNTRACEABLE:
                yield _EVERYWHERE
            elif table := self._tables.get(name):
                is_own_row = text[found.end() :].startswith("[[#This Row]")
                top, bottom = (own.top, own.bottom) if is_own_row else (table.top, _FAR)
                yield table._replace(top=top, bottom=bottom)
            elif name not in through:
                for meaning in self._names.get(name, ()):
                    yield from self.of(meaning, own, (_FAR, _FAR), (*through, name))
